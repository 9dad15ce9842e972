// Vector operations in float32 for the iterations of the set-up: the spectral radius, and the near-null space.
import { address, column, get, pieceEnd, set, sumLanes } from '../access';
import { madd32 } from '../simd';
import { blend, quad, single } from './lanes';

/** Entries in [-1, 1) that depend on their position alone (the finaliser of MurmurHash3). */
export function randomize(chunk: i32, size: i32, length: i32, x: usize): void {
  for (let i = chunk * size, end = pieceEnd(chunk, size, length); i < end; i++) {
    let h = ((i + 1) as u32) * 0x9e3779b1;
    h = (h ^ (h >>> 16)) * 0x85ebca6b;
    h = (h ^ (h >>> 13)) * 0xc2b2ae35;
    set<f32>(x, i, ((h ^ (h >>> 16)) as i32 as f32) / 2147483648);
  }
}

// @inline
function sumFloats(v: v128): f64 {
  return sumLanes(f64x2.add(f64x2.promote_low_f32x4(v), f64x2.promote_low_f32x4(v128.shuffle<f64>(v, v, 1, 1))));
}

/** The part of x.y from row `first` up to `end`, for one lane. */
export function productSum(first: i32, end: i32, x: usize, y: usize): f64 {
  let sum = f32x4.splat(0);
  for (let i = first; i < end; i += 4) sum = madd32(sum, v128.load(x + single(i)), v128.load(y + single(i)));
  return sumFloats(sum);
}

/** y = a u + b w + c x on the rows from `first` up to `end`. */
export function blendRows(
  first: i32,
  end: i32,
  lanes: i32,
  y: usize,
  a: f32,
  u: usize,
  b: f32,
  w: usize,
  c: f32,
  x: usize,
): void {
  const alpha = f32x4.splat(a);
  const beta = f32x4.splat(b);
  const gamma = f32x4.splat(c);
  for (let o = single(first * lanes), last = single(end * lanes); o < last; o += 16) {
    v128.store(y + o, blend(o, alpha, u, beta, w, gamma, v128.load(x + o)));
  }
}

// @inline
function addTo(sums: usize, v: v128): void {
  v128.store(sums, f64x2.add(v128.load(sums), f64x2.promote_low_f32x4(v)));
  v128.store(sums, f64x2.add(v128.load(sums, 16), f64x2.promote_low_f32x4(v128.shuffle<f64>(v, v, 1, 1))), 16);
}

/** For each pair (X, Y) of four-lane vectors in `table`, the chunk's part of the 4 x 4 matrix X* Y, by rows. */
export function gramLanes(chunk: i32, size: i32, n: i32, table: usize, pairs: i32, partials: usize): void {
  const end = pieceEnd(chunk, size, n);
  for (let pair = 0; pair < pairs; pair++) {
    const X = address(table, 2 * pair);
    const Y = address(table, 2 * pair + 1);
    const sums = column<f64>(partials, 16, chunk * pairs + pair);
    memory.fill(sums, 0, 128);
    // Short runs in float32, added up in float64.
    for (let i = chunk * size; i < end; ) {
      let s0 = f32x4.splat(0);
      let s1 = s0;
      let s2 = s0;
      let s3 = s0;
      for (const stop = min(i + 32, end); i < stop; i++) {
        const y = v128.load(Y + quad(i));
        s0 = madd32(s0, v128.load32_splat(X + quad(i)), y);
        s1 = madd32(s1, v128.load32_splat(X + quad(i), 4), y);
        s2 = madd32(s2, v128.load32_splat(X + quad(i), 8), y);
        s3 = madd32(s3, v128.load32_splat(X + quad(i), 12), y);
      }
      addTo(sums, s0);
      addTo(sums + 32, s1);
      addTo(sums + 64, s2);
      addTo(sums + 96, s3);
    }
  }
}

/** A row of four vectors, at x, times the 4 x 4 matrix whose rows are c0 to c3. */
// @inline
function rowTimes(x: usize, c0: v128, c1: v128, c2: v128, c3: v128): v128 {
  const low = madd32(f32x4.mul(v128.load32_splat(x), c0), v128.load32_splat(x, 4), c1);
  return f32x4.add(low, madd32(f32x4.mul(v128.load32_splat(x, 8), c2), v128.load32_splat(x, 12), c3));
}

/** A step of LOBPCG on four-lane vectors: P = W C1 + P C2, then X = X C0 + P. C has the 4 x 4 matrices by rows. */
export function advanceLanes(chunk: i32, size: i32, n: i32, X: usize, W: usize, P: usize, C: usize): void {
  const x0 = v128.load(C);
  const x1 = v128.load(C, 16);
  const x2 = v128.load(C, 32);
  const x3 = v128.load(C, 48);
  const w0 = v128.load(C, 64);
  const w1 = v128.load(C, 80);
  const w2 = v128.load(C, 96);
  const w3 = v128.load(C, 112);
  const p0 = v128.load(C, 128);
  const p1 = v128.load(C, 144);
  const p2 = v128.load(C, 160);
  const p3 = v128.load(C, 176);
  for (let o = quad(chunk * size), end = quad(pieceEnd(chunk, size, n)); o < end; o += 16) {
    const p = f32x4.add(rowTimes(W + o, w0, w1, w2, w3), rowTimes(P + o, p0, p1, p2, p3));
    v128.store(X + o, f32x4.add(rowTimes(X + o, x0, x1, x2, x3), p));
    v128.store(P + o, p);
  }
}

/** R = AX - NX diag(values), for four-lane vectors. */
export function residualLanes(chunk: i32, size: i32, n: i32, AX: usize, NX: usize, values: usize, R: usize): void {
  const factors = f32x4.neg(v128.load(values));
  for (let o = quad(chunk * size), end = quad(pieceEnd(chunk, size, n)); o < end; o += 16) {
    v128.store(R + o, madd32(v128.load(AX + o), factors, v128.load(NX + o)));
  }
}

/** Y = X less, on each aggregate and for each freedom c, its projection on candidate c. X and Y have four lanes. */
export function removeMeans(
  chunk: i32,
  size: i32,
  aggregates: i32,
  starts: usize,
  members: usize,
  b: i32,
  V: usize,
  stride: i32,
  X: usize,
  Y: usize,
): void {
  for (let I = chunk * size, last = pieceEnd(chunk, size, aggregates); I < last; I++) {
    const stop = get<i32>(starts, I + 1);
    for (let c = 0; c < b; c++) {
      const v = column<f32>(V, stride, c);
      let sum = f32x4.splat(0);
      let squares = f32x4.splat(f32.MIN_NORMAL_VALUE);
      for (let k = get<i32>(starts, I); k < stop; k++) {
        const row = get<i32>(members, k) * b + c;
        const weight = v128.load32_splat(v + single(row));
        sum = madd32(sum, weight, v128.load(X + quad(row)));
        squares = madd32(squares, weight, weight);
      }
      const mean = f32x4.neg(f32x4.div(sum, squares));
      for (let k = get<i32>(starts, I); k < stop; k++) {
        const row = get<i32>(members, k) * b + c;
        v128.store(Y + quad(row), madd32(v128.load(X + quad(row)), mean, v128.load32_splat(v + single(row))));
      }
    }
  }
}
