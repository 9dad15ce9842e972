// Products straight from the CSR arrays. Long rows wait for memory either way, so for them a copy would gain little.
import { at, get, set, sumLanes } from '../access';
import { madd, splatAt, timesI, zero } from '../simd';
import { finish, firstRow, gather, packedRow, rowStart, Sparse, spread, Weights, weigh } from './sparse';

/** One or two real vectors, `stride` bytes apart. */
// @inline
function realRows(
  width: i32,
  A: Sparse,
  w: Weights,
  first: i32,
  end: i32,
  x: usize,
  y: usize,
  z: usize,
  stride: usize,
): void {
  const rowPtr = A.rowPtr as usize;
  const x1 = x + stride;
  let index = at<i32>(A.colIdx as usize, get<i32>(rowPtr, first));
  let value = at<f64>(A.values as usize, get<i32>(rowPtr, first));
  for (let row = first; row < end; row++) {
    const stop = at<i32>(A.colIdx as usize, get<i32>(rowPtr, row + 1));
    let s0 = zero();
    let s1 = s0;
    if (width === 1) {
      for (; index + 12 < stop; index += 16, value += 32) {
        s0 = madd(s0, v128.load(value), gather(at<f64>(x, load<i32>(index)), at<f64>(x, load<i32>(index, 4))));
        s1 = madd(s1, v128.load(value, 16), gather(at<f64>(x, load<i32>(index, 8)), at<f64>(x, load<i32>(index, 12))));
      }
      s0 = f64x2.add(s0, s1);
    } else {
      for (; index + 4 < stop; index += 8, value += 16) {
        const p = at<f64>(0, load<i32>(index));
        const q = at<f64>(0, load<i32>(index, 4));
        const a = v128.load(value);
        s0 = madd(s0, a, gather(x + p, x + q));
        s1 = madd(s1, a, gather(x1 + p, x1 + q));
      }
    }
    for (; index < stop; index += 4, value += 8) {
      const p = at<f64>(0, load<i32>(index));
      const a = v128.load64_zero(value);
      s0 = madd(s0, a, v128.load64_zero(x + p));
      if (width > 1) s1 = madd(s1, a, v128.load64_zero(x1 + p));
    }
    const own = at<f64>(0, row);
    finish(w, sumLanes(s0), x, y, z, own);
    if (width > 1) finish(w, sumLanes(s1), x, y, z, own + stride);
  }
}

// A function for each width, so that V8 compiles only those that are used.
export function rowsOne(A: Sparse, w: Weights, first: i32, end: i32, x: usize, y: usize, z: usize): void {
  realRows(1, A, w, first, end, x, y, z, 0);
}

export function rowsTwo(A: Sparse, w: Weights, first: i32, end: i32, x: usize, y: usize, z: usize, by: usize): void {
  realRows(2, A, w, first, end, x, y, z, by);
}

export function complexRows(A: Sparse, w: Weights, first: i32, end: i32, x: usize, y: usize, z: usize): void {
  const rowPtr = A.rowPtr as usize;
  const alpha = f64x2.splat(w.alpha);
  const beta = f64x2.splat(w.beta);
  const gamma = f64x2.splat(w.gamma);
  let index = at<i32>(A.colIdx as usize, get<i32>(rowPtr, first));
  let value = at<v128>(A.values as usize, get<i32>(rowPtr, first));
  for (let row = first; row < end; row++) {
    let re = zero();
    let im = re;
    for (const stop = at<i32>(A.colIdx as usize, get<i32>(rowPtr, row + 1)); index < stop; index += 4, value += 16) {
      const xj = get<v128>(x, load<i32>(index));
      re = madd(re, splatAt(value), xj);
      im = madd(im, v128.load64_splat(value, 8), xj);
    }
    set<v128>(y, row, weigh(alpha, f64x2.add(re, timesI(im)), beta, get<v128>(x, row), gamma, get<v128>(z, row)));
  }
}

/** Y = A X for three or four real vectors that are also at hand interleaved: a scattered column costs one cache line. */
export function packedRows(A: Sparse, chunk: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  const first = firstRow(A, chunk);
  let index = at<i32>(A.colIdx as usize, rowStart(A, first));
  let value = at<f64>(A.values as usize, rowStart(A, first));
  for (let row = first, end = firstRow(A, chunk + 1); row < end; row++) {
    const stop = at<i32>(A.colIdx as usize, rowStart(A, row + 1));
    let s0 = zero();
    let t0 = s0;
    let s1 = s0;
    let t1 = s0;
    for (; index + 4 < stop; index += 8, value += 16) {
      const p = packedRow(packed, load<i32>(index));
      const a = splatAt(value);
      s0 = madd(s0, a, v128.load(p));
      t0 = madd(t0, a, v128.load(p, 16));
      const q = packedRow(packed, load<i32>(index, 4));
      const b = v128.load64_splat(value, 8);
      s1 = madd(s1, b, v128.load(q));
      t1 = madd(t1, b, v128.load(q, 16));
    }
    if (index < stop) {
      const p = packedRow(packed, load<i32>(index));
      s0 = madd(s0, splatAt(value), v128.load(p));
      t0 = madd(t0, splatAt(value), v128.load(p, 16));
      index += 4;
      value += 8;
    }
    spread(f64x2.add(s0, s1), f64x2.add(t0, t1), at<f64>(y, row), stride, count);
  }
}
