// Products by diagonals, for grids and lattices. A slice is 16 real rows or 8 complex ones: eight registers either way.
//
// Its record has four counts, then that many steps: the uniform and the varying ones of the imaginary part, then those
// of the real part. A step is a distance in doubles from the slice's own place in x and, 8 bytes on, the one value of a
// uniform step; a varying one has a value for each row from byte 16 on. The real diagonal is kept apart, so slices that
// differ only in a potential share one record. The directory has two numbers a slice: where its record starts (or
// IRREGULAR), and from which row on its diagonal is stored.
import { at, get } from '../access';
import { madd, timesI, zero } from '../simd';
import { complexRows, rowsOne, rowsTwo } from './rows';
import { Sparse, Weights, weigh } from './sparse';

/** The slice is multiplied from the CSR arrays. */
export const IRREGULAR = -1;

/** The bytes of the counts, and of a uniform step. */
export const STEP: usize = 16;

// @inline
export function sliceRows(complex: bool): i32 {
  return complex ? 8 : 16;
}

// @inline
export function varyingBytes(complex: bool): usize {
  return STEP + at<f64>(0, sliceRows(complex));
}

// @inline
export function entryOf(A: Sparse, complex: bool, row: i32): usize {
  return at<i64>(A.directory as usize, row >> (complex ? 3 : 4));
}

// @inline
function source(x: usize, step: usize): usize {
  return x + (((load<i32>(step) as isize) << 3) as usize);
}

/**
 * The engines without relaxed SIMD issue all loads of an iteration before its arithmetic, which would push eight sums out
 * of the registers. Their build takes half as many at a time.
 */
const WHOLE = ASC_FEATURE_RELAXED_SIMD;

/** Vectors that can share the loads of a slice's values. */
export const MOST_VECTORS = WHOLE ? 4 : 2;

/** One register of the result, whose rows have the diagonal entries d. */
// @inline
function complete(d: v128, sum: v128, alpha: v128, beta: v128, gamma: v128, x: v128, z: v128): v128 {
  return weigh(alpha, sum, madd(beta, alpha, d), x, gamma, z);
}

/** A slice of one vector, or the half of it whose values start `skip` bytes on. */
// @inline
function slice(
  complex: bool,
  counts: usize,
  diagonal: usize,
  skip: usize,
  w: Weights,
  x: usize,
  y: usize,
  z: usize,
): void {
  let step = counts + STEP;
  let s0 = zero();
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let s4 = s0;
  let s5 = s0;
  let s6 = s0;
  let s7 = s0;
  for (let part = complex && load<i64>(counts) !== 0 ? 0 : 2; ; part = 2) {
    for (const stop = step + STEP * (get<i32>(counts, part) as usize); step < stop; step += STEP) {
      const q = source(x, step);
      const a = v128.load64_splat(step, 8);
      s0 = madd(s0, a, v128.load(q));
      s1 = madd(s1, a, v128.load(q, 16));
      s2 = madd(s2, a, v128.load(q, 32));
      s3 = madd(s3, a, v128.load(q, 48));
      if (WHOLE) {
        s4 = madd(s4, a, v128.load(q, 64));
        s5 = madd(s5, a, v128.load(q, 80));
        s6 = madd(s6, a, v128.load(q, 96));
        s7 = madd(s7, a, v128.load(q, 112));
      }
    }
    for (let left = get<i32>(counts, part + 1); left > 0; left--, step += varyingBytes(complex)) {
      const q = source(x, step);
      const a = step + skip;
      s0 = madd(s0, complex ? v128.load64_splat(a, 16) : v128.load(a, 16), v128.load(q));
      s1 = madd(s1, complex ? v128.load64_splat(a, 24) : v128.load(a, 32), v128.load(q, 16));
      s2 = madd(s2, complex ? v128.load64_splat(a, 32) : v128.load(a, 48), v128.load(q, 32));
      s3 = madd(s3, complex ? v128.load64_splat(a, 40) : v128.load(a, 64), v128.load(q, 48));
      if (WHOLE) {
        s4 = madd(s4, complex ? v128.load64_splat(a, 48) : v128.load(a, 80), v128.load(q, 64));
        s5 = madd(s5, complex ? v128.load64_splat(a, 56) : v128.load(a, 96), v128.load(q, 80));
        s6 = madd(s6, complex ? v128.load64_splat(a, 64) : v128.load(a, 112), v128.load(q, 96));
        s7 = madd(s7, complex ? v128.load64_splat(a, 72) : v128.load(a, 128), v128.load(q, 112));
      }
    }
    if (!complex || part === 2) break;
    s0 = timesI(s0);
    s1 = timesI(s1);
    s2 = timesI(s2);
    s3 = timesI(s3);
    s4 = timesI(s4);
    s5 = timesI(s5);
    s6 = timesI(s6);
    s7 = timesI(s7);
  }
  const alpha = f64x2.splat(w.alpha);
  const beta = f64x2.splat(w.beta);
  const gamma = f64x2.splat(w.gamma);
  const own = diagonal + skip;
  let d = complex ? v128.load64_splat(own) : v128.load(own);
  v128.store(y, complete(d, s0, alpha, beta, gamma, v128.load(x), v128.load(z)));
  d = complex ? v128.load64_splat(own, 8) : v128.load(own, 16);
  v128.store(y, complete(d, s1, alpha, beta, gamma, v128.load(x, 16), v128.load(z, 16)), 16);
  d = complex ? v128.load64_splat(own, 16) : v128.load(own, 32);
  v128.store(y, complete(d, s2, alpha, beta, gamma, v128.load(x, 32), v128.load(z, 32)), 32);
  d = complex ? v128.load64_splat(own, 24) : v128.load(own, 48);
  v128.store(y, complete(d, s3, alpha, beta, gamma, v128.load(x, 48), v128.load(z, 48)), 48);
  if (WHOLE) {
    d = complex ? v128.load64_splat(own, 32) : v128.load(own, 64);
    v128.store(y, complete(d, s4, alpha, beta, gamma, v128.load(x, 64), v128.load(z, 64)), 64);
    d = complex ? v128.load64_splat(own, 40) : v128.load(own, 80);
    v128.store(y, complete(d, s5, alpha, beta, gamma, v128.load(x, 80), v128.load(z, 80)), 80);
    d = complex ? v128.load64_splat(own, 48) : v128.load(own, 96);
    v128.store(y, complete(d, s6, alpha, beta, gamma, v128.load(x, 96), v128.load(z, 96)), 96);
    d = complex ? v128.load64_splat(own, 56) : v128.load(own, 112);
    v128.store(y, complete(d, s7, alpha, beta, gamma, v128.load(x, 112), v128.load(z, 112)), 112);
  }
}

// @inline
function slices(complex: bool, A: Sparse, w: Weights, first: i32, end: i32, x: usize, y: usize, z: usize): void {
  const rows = sliceRows(complex);
  for (let row = first; row < end; row += rows) {
    const entry = entryOf(A, complex, row);
    if (row + rows > end || load<i32>(entry) === IRREGULAR) {
      if (complex) complexRows(A, w, row, min(end, row + rows), x, y, z);
      else rowsOne(A, w, row, min(end, row + rows), x, y, z);
      continue;
    }
    const p = complex ? at<v128>(0, row) : at<f64>(0, row);
    const counts = at<f64>(A.stream as usize, load<i32>(entry));
    const diagonal = at<f64>(A.diagonal as usize, load<i32>(entry, 4));
    slice(complex, counts, diagonal, 0, w, x + p, y + p, z + p);
    if (!WHOLE) slice(complex, counts, diagonal, complex ? 32 : 64, w, x + p + 64, y + p + 64, z + p + 64);
  }
}

export function realStencil(A: Sparse, w: Weights, first: i32, end: i32, x: usize, y: usize, z: usize): void {
  slices(false, A, w, first, end, x, y, z);
}

export function complexStencil(A: Sparse, w: Weights, first: i32, end: i32, x: usize, y: usize, z: usize): void {
  slices(true, A, w, first, end, x, y, z);
}

// @inline
function completeFour(w: Weights, diagonal: usize, s: v128, t: v128, x: usize, y: usize, z: usize): void {
  const alpha = f64x2.splat(w.alpha);
  const beta = f64x2.splat(w.beta);
  const gamma = f64x2.splat(w.gamma);
  v128.store(y, complete(v128.load(diagonal), s, alpha, beta, gamma, v128.load(x), v128.load(z)));
  v128.store(y, complete(v128.load(diagonal, 16), t, alpha, beta, gamma, v128.load(x, 16), v128.load(z, 16)), 16);
}

/** The four rows from byte `part` on of a real slice, for MOST_VECTORS vectors: each varying value is loaded once for all. */
function quarter(
  counts: usize,
  diagonal: usize,
  part: usize,
  w: Weights,
  x: usize,
  y: usize,
  z: usize,
  stride: usize,
): void {
  let s0 = zero();
  let t0 = s0;
  let s1 = s0;
  let t1 = s0;
  let s2 = s0;
  let t2 = s0;
  let s3 = s0;
  let t3 = s0;
  let step = counts + STEP;
  for (const stop = step + STEP * (get<i32>(counts, 2) as usize); step < stop; step += STEP) {
    let q = source(x, step);
    const a = v128.load64_splat(step, 8);
    s0 = madd(s0, a, v128.load(q));
    t0 = madd(t0, a, v128.load(q, 16));
    q += stride;
    s1 = madd(s1, a, v128.load(q));
    t1 = madd(t1, a, v128.load(q, 16));
    if (WHOLE) {
      q += stride;
      s2 = madd(s2, a, v128.load(q));
      t2 = madd(t2, a, v128.load(q, 16));
      q += stride;
      s3 = madd(s3, a, v128.load(q));
      t3 = madd(t3, a, v128.load(q, 16));
    }
  }
  for (
    const stop = step + varyingBytes(false) * (get<i32>(counts, 3) as usize);
    step < stop;
    step += varyingBytes(false)
  ) {
    let q = source(x, step);
    const a = v128.load(step + part, 16);
    const b = v128.load(step + part, 32);
    s0 = madd(s0, a, v128.load(q));
    t0 = madd(t0, b, v128.load(q, 16));
    q += stride;
    s1 = madd(s1, a, v128.load(q));
    t1 = madd(t1, b, v128.load(q, 16));
    if (WHOLE) {
      q += stride;
      s2 = madd(s2, a, v128.load(q));
      t2 = madd(t2, b, v128.load(q, 16));
      q += stride;
      s3 = madd(s3, a, v128.load(q));
      t3 = madd(t3, b, v128.load(q, 16));
    }
  }
  completeFour(w, diagonal + part, s0, t0, x, y, z);
  completeFour(w, diagonal + part, s1, t1, x + stride, y + stride, z + stride);
  if (!WHOLE) return;
  completeFour(w, diagonal + part, s2, t2, x + 2 * stride, y + 2 * stride, z + 2 * stride);
  completeFour(w, diagonal + part, s3, t3, x + 3 * stride, y + 3 * stride, z + 3 * stride);
}

export function stencilBlock(
  A: Sparse,
  w: Weights,
  first: i32,
  end: i32,
  x: usize,
  y: usize,
  z: usize,
  stride: usize,
): void {
  for (let row = first; row < end; row += 16) {
    const entry = entryOf(A, false, row);
    if (row + 16 > end || load<i32>(entry) === IRREGULAR) {
      for (let p: usize = 0; p < stride * MOST_VECTORS; p += 2 * stride)
        rowsTwo(A, w, row, min(end, row + 16), x + p, y + p, z + p, stride);
      continue;
    }
    const counts = at<f64>(A.stream as usize, load<i32>(entry));
    const diagonal = at<f64>(A.diagonal as usize, load<i32>(entry, 4));
    for (let part: usize = 0, p = at<f64>(0, row); part < 128; part += 32, p += 32)
      quarter(counts, diagonal, part, w, x + p, y + p, z + p, stride);
  }
}
