// The register tiles behind all products of tall blocks. Strides and lengths are in bytes, lengths a multiple of 32.
import { sumLanes } from '../access';
import { madd, splatAt, zero } from '../simd';

// @inline
function addTo(p: usize, sum: v128): void {
  store<f64>(p, load<f64>(p) + sumLanes(sum));
}

const ONE = 0;
const TWO = 1;
const COMPLEX = 2;

// @inline
function swapped(z: v128): v128 {
  return f64x2.shuffle(z, z, 1, 0);
}

/** Adds the sums of column k of a tile. A complex t holds the two terms of the imaginary part. */
// @inline
function addSums(kind: i32, k: usize, s: v128, t: v128, out0: usize, out1: usize): void {
  if (kind === COMPLEX) {
    addTo(out0 + 16 * k, s);
    addTo(out0 + 16 * k + 8, v128.xor(t, f64x2(0.0, -0.0)));
  } else addTo(out0 + 8 * k, s);
  if (kind === TWO) addTo(out1 + 8 * k, t);
}

/** One real vector, two, or a complex one against `width` columns of b. */
// @inline
function dotTile(
  width: i32,
  kind: i32,
  a0: usize,
  a1: usize,
  b: usize,
  stride: usize,
  bytes: usize,
  out0: usize,
  out1: usize,
): void {
  let s0 = zero();
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  const gap0 = a0 - b;
  const gap1 = a1 - b;
  for (let b0 = b, end = b + bytes; b0 < end; b0 += 16) {
    const x = v128.load(b0 + gap0);
    const y = kind === TWO ? v128.load(b0 + gap1) : swapped(x);
    let bk = b0;
    let c = v128.load(bk);
    s0 = madd(s0, x, c);
    if (kind !== ONE) t0 = madd(t0, y, c);
    if (width > 1) {
      bk += stride;
      c = v128.load(bk);
      s1 = madd(s1, x, c);
      if (kind !== ONE) t1 = madd(t1, y, c);
    }
    if (width > 2) {
      bk += stride;
      c = v128.load(bk);
      s2 = madd(s2, x, c);
      if (kind !== ONE) t2 = madd(t2, y, c);
    }
    if (width > 3) {
      bk += stride;
      c = v128.load(bk);
      s3 = madd(s3, x, c);
      if (kind !== ONE) t3 = madd(t3, y, c);
    }
  }
  addSums(kind, 0, s0, t0, out0, out1);
  if (width > 1) addSums(kind, 1, s1, t1, out0, out1);
  if (width > 2) addSums(kind, 2, s2, t2, out0, out1);
  if (width > 3) addSums(kind, 3, s3, t3, out0, out1);
}

// @inline
function anyDots(
  width: i32,
  kind: i32,
  a0: usize,
  a1: usize,
  b: usize,
  stride: usize,
  bytes: usize,
  out0: usize,
  out1: usize,
): void {
  if (width === 4) dotTile(4, kind, a0, a1, b, stride, bytes, out0, out1);
  else if (width === 3) dotTile(3, kind, a0, a1, b, stride, bytes, out0, out1);
  else if (width === 2) dotTile(2, kind, a0, a1, b, stride, bytes, out0, out1);
  else dotTile(1, kind, a0, a1, b, stride, bytes, out0, out1);
}

/** out0[k] += a0 . b_k and out1[k] += a1 . b_k, for 1 to 4 columns. */
export function dots(
  width: i32,
  a0: usize,
  a1: usize,
  b: usize,
  stride: usize,
  bytes: usize,
  out0: usize,
  out1: usize,
): void {
  anyDots(width, TWO, a0, a1, b, stride, bytes, out0, out1);
}

/** out[k] += a . b_k, for 1 to 4 columns. */
export function dotsWithOne(width: i32, a: usize, b: usize, stride: usize, bytes: usize, out: usize): void {
  anyDots(width, ONE, a, a, b, stride, bytes, out, 0);
}

/** out[k] += b_k* a, for 1 to 4 complex columns. */
export function complexDots(width: i32, a: usize, b: usize, stride: usize, bytes: usize, out: usize): void {
  anyDots(width, COMPLEX, a, a, b, stride, bytes, out, 0);
}

/** One column of the target, for four rows: the sum of `count` sources, which are in registers, times their factors. */
// @inline
function streamColumn(
  count: i32,
  x0: v128,
  y0: v128,
  x1: v128,
  y1: v128,
  x2: v128,
  y2: v128,
  x3: v128,
  y3: v128,
  x4: v128,
  y4: v128,
  c: usize,
  out: usize,
): void {
  let f = splatAt(c);
  let s = f64x2.mul(x0, f);
  let t = f64x2.mul(y0, f);
  if (count > 1) {
    f = v128.load64_splat(c, 8);
    s = madd(s, x1, f);
    t = madd(t, y1, f);
  }
  if (count > 2) {
    f = v128.load64_splat(c, 16);
    s = madd(s, x2, f);
    t = madd(t, y2, f);
  }
  if (count > 3) {
    f = v128.load64_splat(c, 24);
    s = madd(s, x3, f);
    t = madd(t, y3, f);
  }
  if (count > 4) {
    f = v128.load64_splat(c, 32);
    s = madd(s, x4, f);
    t = madd(t, y4, f);
  }
  v128.store(out, s);
  v128.store(out, t, 16);
}

/**
 * Up to five columns of a block become up to four combinations of them, in place. Prefetchers follow an instruction that
 * walks through one array, so every column has instructions of its own.
 */
// @inline
export function streamTile(
  count: i32,
  width: i32,
  block: usize,
  c: usize,
  cStride: usize,
  stride: usize,
  bytes: usize,
): void {
  for (let p: usize = 0; p < bytes; p += 32) {
    const from = block + p;
    const x0 = v128.load(from);
    const y0 = v128.load(from, 16);
    const x1 = count > 1 ? v128.load(from + stride) : x0;
    const y1 = count > 1 ? v128.load(from + stride, 16) : x0;
    const x2 = count > 2 ? v128.load(from + 2 * stride) : x0;
    const y2 = count > 2 ? v128.load(from + 2 * stride, 16) : x0;
    const x3 = count > 3 ? v128.load(from + 3 * stride) : x0;
    const y3 = count > 3 ? v128.load(from + 3 * stride, 16) : x0;
    const x4 = count > 4 ? v128.load(from + 4 * stride) : x0;
    const y4 = count > 4 ? v128.load(from + 4 * stride, 16) : x0;
    streamColumn(count, x0, y0, x1, y1, x2, y2, x3, y3, x4, y4, c, from);
    if (width > 1) streamColumn(count, x0, y0, x1, y1, x2, y2, x3, y3, x4, y4, c + cStride, from + stride);
    if (width > 2) streamColumn(count, x0, y0, x1, y1, x2, y2, x3, y3, x4, y4, c + 2 * cStride, from + 2 * stride);
    if (width > 3) streamColumn(count, x0, y0, x1, y1, x2, y2, x3, y3, x4, y4, c + 3 * cStride, from + 3 * stride);
  }
}

/** y -= factor x. */
export function subtractMultiple(y: usize, factor: f64, x: usize, bytes: usize): void {
  const f = f64x2.splat(-factor);
  for (let p: usize = 0; p < bytes; p += 32) {
    v128.store(y + p, madd(v128.load(y + p), f, v128.load(x + p)));
    v128.store(y + p, madd(v128.load(y + p, 16), f, v128.load(x + p, 16)), 16);
  }
}

/** z_i = d_i r_i. */
export function multiplyEntries(z: usize, d: usize, r: usize, bytes: usize): void {
  for (let p: usize = 0; p < bytes; p += 16) v128.store(z + p, f64x2.mul(v128.load(d + p), v128.load(r + p)));
}

// @inline
function normsTile(
  unitMass: bool,
  x: usize,
  r: usize,
  mx: usize,
  mass: usize,
  stiffness: usize,
  value: f64,
  bytes: usize,
  out: usize,
): void {
  const one = f64x2.splat(1);
  const size = f64x2.splat(abs(value));
  let residual = zero();
  let momentum = residual;
  let backward = residual;
  let energy = residual;
  for (let p: usize = 0; p < bytes; p += 16) {
    const xi = v128.load(x + p);
    const ri = v128.load(r + p);
    const r2 = f64x2.mul(ri, ri);
    const x2 = f64x2.mul(xi, xi);
    const m = unitMass ? one : v128.load(mass + p);
    const weight = f64x2.add(v128.load(stiffness + p), unitMass ? size : f64x2.mul(size, m));
    if (unitMass) {
      residual = f64x2.add(residual, r2);
      momentum = f64x2.add(momentum, x2);
    } else {
      const inverse = f64x2.div(one, m);
      const mxi = v128.load(mx + p);
      residual = madd(residual, r2, inverse);
      momentum = madd(momentum, f64x2.mul(mxi, mxi), inverse);
    }
    backward = f64x2.add(backward, f64x2.div(r2, weight));
    energy = madd(energy, x2, weight);
  }
  addTo(out, residual);
  addTo(out + 8, momentum);
  addTo(out + 16, backward);
  addTo(out + 24, energy);
}

/**
 * Adds the four sums of the stopping test to out: r^2/m, (Mx)^2/m, r^2/w and w x^2, where w = stiffness + |value| m.
 * All vectors are read from byte `first` on. Without `mass`, m is 1.
 */
export function norms(
  x: usize,
  r: usize,
  mx: usize,
  mass: usize,
  stiffness: usize,
  value: f64,
  first: usize,
  bytes: usize,
  out: usize,
): void {
  if (mass === 0) normsTile(true, x + first, r + first, 0, 0, stiffness + first, value, bytes, out);
  else normsTile(false, x + first, r + first, mx + first, mass + first, stiffness + first, value, bytes, out);
}
