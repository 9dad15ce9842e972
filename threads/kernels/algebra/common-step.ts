// The passes of fused.ts for the commonest basis: x, one direction v, and z. Each is a single loop, whose arithmetic goes
// on while its loads wait for the memory. Without `mass`, M is the identity.
import { sumLanes } from '../access';
import { addProduct, zero } from '../simd';

/** The places in a chunk's sums, in bytes. */
export const ROW: usize = 40;
export const G_OFFSET: usize = 200;
export const NORMS_OFFSET: usize = 400;

// @inline
function put(p: usize, sum: v128): void {
  store<f64>(p, sumLanes(sum));
}

// @inline
function combination(c: usize, x: v128, v: v128, z: v128): v128 {
  return addProduct(
    addProduct(f64x2.mul(x, v128.load64_splat(c)), v, v128.load64_splat(c, 8)),
    z,
    v128.load64_splat(c, 16),
  );
}

// @inline
function advanceRows(
  hasMass: bool,
  first: usize,
  end: usize,
  stride: usize,
  u: usize,
  ru: usize,
  mu: usize,
  c: usize,
  change: f64,
  value: f64,
  mass: usize,
  stiffness: usize,
  diagonal: usize,
  sums: usize,
): void {
  const minus = f64x2.splat(-change);
  const size = f64x2.splat(abs(value));
  let hxx = zero();
  let hxv = hxx;
  let hvv = hxx;
  let gxx = hxx;
  let gxv = hxx;
  let gvv = hxx;
  let residual = hxx;
  let momentum = hxx;
  let backward = hxx;
  let energy = hxx;
  for (let p = first; p < end; p += 16) {
    let q = u + p;
    let a = v128.load(q);
    let b = v128.load(q + stride);
    let z = v128.load(q + 2 * stride);
    const x = combination(c, a, b, z);
    v128.store(q, x);
    const v = combination(c + ROW, a, b, z);
    v128.store(q + stride, v);
    let mx = x;
    let mv = v;
    if (hasMass) {
      q = mu + p;
      a = v128.load(q);
      b = v128.load(q + stride);
      z = v128.load(q + 2 * stride);
      mx = combination(c, a, b, z);
      v128.store(q, mx);
      mv = combination(c + ROW, a, b, z);
      v128.store(q + stride, mv);
    }
    q = ru + p;
    a = v128.load(q);
    b = v128.load(q + stride);
    z = v128.load(q + 2 * stride);
    const r = addProduct(combination(c, a, b, z), minus, mx);
    v128.store(q, r);
    const rv = addProduct(combination(c + ROW, a, b, z), minus, mv);
    v128.store(q + stride, rv);
    if (diagonal !== 0) v128.store(u + p + 2 * stride, f64x2.mul(v128.load(diagonal + p), r));
    hxx = addProduct(hxx, r, x);
    hxv = addProduct(hxv, r, v);
    hvv = addProduct(hvv, rv, v);
    gxx = addProduct(gxx, mx, x);
    gxv = addProduct(gxv, mx, v);
    gvv = addProduct(gvv, mv, v);
    const r2 = f64x2.mul(r, r);
    const m = hasMass ? v128.load(mass + p) : size;
    const weight = f64x2.add(v128.load(stiffness + p), hasMass ? f64x2.mul(size, m) : size);
    const inverse = f64x2.div(f64x2.splat(1), m);
    residual = hasMass ? addProduct(residual, r2, inverse) : f64x2.add(residual, r2);
    if (hasMass) momentum = addProduct(momentum, f64x2.mul(mx, mx), inverse);
    backward = f64x2.add(backward, f64x2.div(r2, weight));
    energy = addProduct(energy, f64x2.mul(x, x), weight);
  }
  put(sums, hxx);
  put(sums + 8, hxv);
  put(sums + ROW + 8, hvv);
  put(sums + G_OFFSET, gxx);
  put(sums + G_OFFSET + 8, gxv);
  put(sums + G_OFFSET + ROW + 8, gvv);
  put(sums + NORMS_OFFSET, residual);
  put(sums + NORMS_OFFSET + 8, hasMass ? momentum : gxx);
  put(sums + NORMS_OFFSET + 16, backward);
  put(sums + NORMS_OFFSET + 24, energy);
}

/** As `advance`, from x, v and z to x and v, on the bytes from `first` to `end` of each vector. */
export function advanceCommon(
  first: usize,
  end: usize,
  stride: usize,
  u: usize,
  ru: usize,
  mu: usize,
  c: usize,
  change: f64,
  value: f64,
  mass: usize,
  stiffness: usize,
  diagonal: usize,
  sums: usize,
): void {
  if (mass === 0) advanceRows(false, first, end, stride, u, ru, mu, c, change, value, 0, stiffness, diagonal, sums);
  else advanceRows(true, first, end, stride, u, ru, mu, c, change, value, mass, stiffness, diagonal, sums);
}

/** As `measure` after its products. u, ru and mu point at the chunk's first row of x. */
export function measureCommon(
  bytes: usize,
  stride: usize,
  u: usize,
  ru: usize,
  mu: usize,
  value: f64,
  sums: usize,
): void {
  const minus = f64x2.splat(-value);
  let hx = zero();
  let hv = hx;
  let hz = hx;
  let gx = hx;
  let gv = hx;
  let gz = hx;
  let rz = hx;
  for (let p: usize = 0, last: usize = 2 * stride; p < bytes; p += 16, last += 16) {
    const mz = v128.load(mu + last);
    const az = addProduct(v128.load(ru + last), minus, mz);
    v128.store(ru + last, az);
    const x = v128.load(u + p);
    const v = v128.load(u + p + stride);
    const z = v128.load(u + last);
    hx = addProduct(hx, az, x);
    hv = addProduct(hv, az, v);
    hz = addProduct(hz, az, z);
    gx = addProduct(gx, mz, x);
    gv = addProduct(gv, mz, v);
    gz = addProduct(gz, mz, z);
    rz = addProduct(rz, v128.load(ru + p), z);
  }
  const h = sums + 2 * ROW;
  put(h, hx);
  put(h + 8, hv);
  put(h + 16, hz);
  put(h + G_OFFSET, gx);
  put(h + G_OFFSET + 8, gv);
  put(h + G_OFFSET + 16, gz);
  put(sums + 16, rz);
}
