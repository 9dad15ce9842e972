// Products for short, scattered rows of a real matrix. A chunk's rows are sorted by length and taken four at a time, so
// that hardly a zero is padded and the processor foresees where each loop ends (SELL-C-sigma, Kreutzer et al. 2014).
//
// A chunk's records start with the value that all its entries off the diagonal have, as in a graph or a spin model, or 0.
// A slice has its four rows, their diagonal entries, its steps and whether it is split; then for each step four columns
// and, unless the value is common, four values. Padding points at the zero behind x. A split slice is one long row.
import { at } from '../access';
import { madd, zero } from '../simd';
import { gather, recordsOf, Sparse, scatter, spread, Weights, weigh } from './sparse';

export const DIAGONAL: usize = 16;
export const STEPS: usize = 48;
export const SPLIT: usize = 52;
export const HEAD: usize = 56;

// @inline
export function stepBytes(common: bool): usize {
  return common ? 16 : 48;
}

// @inline
function stopOf(common: bool, slice: usize): usize {
  return slice + HEAD + stepBytes(common) * (load<i32>(slice, STEPS) as usize);
}

// @inline
function total(s: v128, t: v128): v128 {
  const sum = f64x2.add(s, t);
  return f64x2.add(sum, f64x2.shuffle(sum, sum, 1, 0));
}

// @inline
function added(common: bool, sum: v128, value: v128, x: v128): v128 {
  return common ? f64x2.add(sum, x) : madd(sum, value, x);
}

/** Completes a slice of one vector. A split one names its row four times, so all is read before anything is written. */
// @inline
function complete(slice: usize, w: Weights, factor: v128, s: v128, t: v128, x: usize, y: usize, z: usize): void {
  const p0 = at<f64>(0, load<i32>(slice));
  const p1 = at<f64>(0, load<i32>(slice, 4));
  const p2 = at<f64>(0, load<i32>(slice, 8));
  const p3 = at<f64>(0, load<i32>(slice, 12));
  const alpha = f64x2.splat(w.alpha);
  const beta = f64x2.splat(w.beta);
  const gamma = f64x2.splat(w.gamma);
  let upper = s;
  let lower = t;
  if (load<i32>(slice, SPLIT) !== 0) upper = lower = total(s, t);
  const d01 = madd(beta, alpha, v128.load(slice, DIAGONAL));
  upper = weigh(factor, upper, d01, gather(x + p0, x + p1), gamma, gather(z + p0, z + p1));
  const d23 = madd(beta, alpha, v128.load(slice, DIAGONAL + 16));
  lower = weigh(factor, lower, d23, gather(x + p2, x + p3), gamma, gather(z + p2, z + p3));
  scatter(y + p0, y + p1, upper);
  scatter(y + p2, y + p3, lower);
}

/** One vector, or two that lie `stride` bytes apart. */
// @inline
function slices(
  common: bool,
  two: bool,
  A: Sparse,
  w: Weights,
  chunk: i32,
  x: usize,
  y: usize,
  z: usize,
  stride: usize,
): void {
  const records = recordsOf(A, chunk);
  const factor = f64x2.splat(common ? w.alpha * load<f64>(records) : w.alpha);
  const x1 = x + stride;
  for (let step = records + 8, end = recordsOf(A, chunk + 1); step < end; ) {
    const slice = step;
    const stop = stopOf(common, slice);
    let s0 = zero();
    let t0 = s0;
    let s1 = s0;
    let t1 = s0;
    for (step += HEAD; step < stop; step += stepBytes(common)) {
      let p = at<f64>(0, load<i32>(step));
      let q = at<f64>(0, load<i32>(step, 4));
      let a = common ? factor : v128.load(step, 16);
      s0 = added(common, s0, a, gather(x + p, x + q));
      if (two) s1 = added(common, s1, a, gather(x1 + p, x1 + q));
      p = at<f64>(0, load<i32>(step, 8));
      q = at<f64>(0, load<i32>(step, 12));
      a = common ? factor : v128.load(step, 32);
      t0 = added(common, t0, a, gather(x + p, x + q));
      if (two) t1 = added(common, t1, a, gather(x1 + p, x1 + q));
    }
    complete(slice, w, factor, s0, t0, x, y, z);
    if (two) complete(slice, w, factor, s1, t1, x1, y + stride, z + stride);
  }
}

// @inline
function isCommon(A: Sparse, chunk: i32): bool {
  return load<f64>(recordsOf(A, chunk)) !== 0;
}

export function sortedOne(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize, z: usize): void {
  if (isCommon(A, chunk)) slices(true, false, A, w, chunk, x, y, z, 0);
  else slices(false, false, A, w, chunk, x, y, z, 0);
}

export function sortedTwo(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize, z: usize, stride: usize): void {
  if (isCommon(A, chunk)) slices(true, true, A, w, chunk, x, y, z, stride);
  else slices(false, true, A, w, chunk, x, y, z, stride);
}

/** Where a row of two interleaved vectors starts, or of four if `wide`. */
// @inline
function placeOf(wide: bool, row: i32): usize {
  return (row as u32 as usize) << (wide ? 5 : 4);
}

/** Into interleaved vectors, or with a `stride` into the `count` columns of a plain product. */
// @inline
function completeRow(
  wide: bool,
  lane: usize,
  slice: usize,
  w: Weights,
  factor: v128,
  s: v128,
  t: v128,
  x: usize,
  y: usize,
  stride: usize,
  count: i32,
): void {
  const row = load<i32>(slice + 4 * lane);
  const p = placeOf(wide, row);
  const d = f64x2.splat(w.beta + w.alpha * load<f64>(slice + 8 * lane, DIAGONAL));
  if (stride !== 0) {
    const upper = madd(f64x2.mul(factor, s), d, v128.load(x + p));
    spread(upper, madd(f64x2.mul(factor, t), d, v128.load(x + p, 16)), at<f64>(y, row), stride, count);
    return;
  }
  const gamma = f64x2.splat(w.gamma);
  v128.store(y + p, weigh(factor, s, d, v128.load(x + p), gamma, v128.load(y + p)));
  if (wide) v128.store(y + p, weigh(factor, t, d, v128.load(x + p, 16), gamma, v128.load(y + p, 16)), 16);
}

/** Interleaved vectors, whose entries of one row share a cache line. Here z is y. */
// @inline
function interleaved(
  common: bool,
  wide: bool,
  A: Sparse,
  w: Weights,
  chunk: i32,
  x: usize,
  y: usize,
  stride: usize,
  count: i32,
): void {
  const records = recordsOf(A, chunk);
  const factor = f64x2.splat(common ? w.alpha * load<f64>(records) : w.alpha);
  for (let step = records + 8, end = recordsOf(A, chunk + 1); step < end; ) {
    const slice = step;
    const stop = stopOf(common, slice);
    let s0 = zero();
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let t0 = s0;
    let t1 = s0;
    let t2 = s0;
    let t3 = s0;
    for (step += HEAD; step < stop; step += stepBytes(common)) {
      let q = x + placeOf(wide, load<i32>(step));
      let a = common ? factor : v128.load64_splat(step, 16);
      s0 = added(common, s0, a, v128.load(q));
      if (wide) t0 = added(common, t0, a, v128.load(q, 16));
      q = x + placeOf(wide, load<i32>(step, 4));
      a = common ? factor : v128.load64_splat(step, 24);
      s1 = added(common, s1, a, v128.load(q));
      if (wide) t1 = added(common, t1, a, v128.load(q, 16));
      q = x + placeOf(wide, load<i32>(step, 8));
      a = common ? factor : v128.load64_splat(step, 32);
      s2 = added(common, s2, a, v128.load(q));
      if (wide) t2 = added(common, t2, a, v128.load(q, 16));
      q = x + placeOf(wide, load<i32>(step, 12));
      a = common ? factor : v128.load64_splat(step, 40);
      s3 = added(common, s3, a, v128.load(q));
      if (wide) t3 = added(common, t3, a, v128.load(q, 16));
    }
    if (load<i32>(slice, SPLIT) !== 0) {
      s0 = f64x2.add(f64x2.add(s0, s1), f64x2.add(s2, s3));
      t0 = f64x2.add(f64x2.add(t0, t1), f64x2.add(t2, t3));
    } else {
      completeRow(wide, 1, slice, w, factor, s1, t1, x, y, stride, count);
      completeRow(wide, 2, slice, w, factor, s2, t2, x, y, stride, count);
      completeRow(wide, 3, slice, w, factor, s3, t3, x, y, stride, count);
    }
    completeRow(wide, 0, slice, w, factor, s0, t0, x, y, stride, count);
  }
}

export function interleavedTwo(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize): void {
  if (isCommon(A, chunk)) interleaved(true, false, A, w, chunk, x, y, 0, 0);
  else interleaved(false, false, A, w, chunk, x, y, 0, 0);
}

export function interleavedFour(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize): void {
  if (isCommon(A, chunk)) interleaved(true, true, A, w, chunk, x, y, 0, 0);
  else interleaved(false, true, A, w, chunk, x, y, 0, 0);
}

// Two functions, since within one the optimiser merges the cases again.
function packedCommon(A: Sparse, w: Weights, chunk: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  interleaved(true, true, A, w, chunk, packed, y, stride, count);
}

function packedValues(A: Sparse, w: Weights, chunk: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  interleaved(false, true, A, w, chunk, packed, y, stride, count);
}

/** As `packedRows`. */
export function packedSorted(
  A: Sparse,
  w: Weights,
  chunk: i32,
  packed: usize,
  y: usize,
  stride: usize,
  count: i32,
): void {
  if (isCommon(A, chunk)) packedCommon(A, w, chunk, packed, y, stride, count);
  else packedValues(A, w, chunk, packed, y, stride, count);
}
