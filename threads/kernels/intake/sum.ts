// alpha A + beta M + lift diag(weights), on the union of the two patterns and the diagonal.
import { get, set } from '../access';
import { find, imaginaryPart, realPart, storeEntry } from './entries';

/** Row i, with `extra` on its diagonal, from the place `start` on. Returns where it ends. */
// @inline
function mergeRows(
  complex: bool,
  write: bool,
  i: i32,
  alpha: f64,
  aPtr: usize,
  aColumns: usize,
  aValues: usize,
  beta: f64,
  mPtr: usize,
  mColumns: usize,
  mValues: usize,
  extra: f64,
  start: i32,
  toColumns: usize,
  toValues: usize,
): i32 {
  let p = get<i32>(aPtr, i);
  const aEnd = get<i32>(aPtr, i + 1);
  let q = mPtr === 0 ? 0 : get<i32>(mPtr, i);
  const mEnd = mPtr === 0 ? 0 : get<i32>(mPtr, i + 1);
  let out = start;
  for (let pending = i; ; out++) {
    // Stiffness and mass often share their pattern.
    for (; p < aEnd && q < mEnd; p++, q++, out++) {
      const shared = get<i32>(aColumns, p);
      if (shared !== get<i32>(mColumns, q) || shared >= pending) break;
      if (!write) continue;
      const re = alpha * realPart(complex, aValues, p) + beta * realPart(complex, mValues, q);
      const im = alpha * imaginaryPart(complex, aValues, p) + beta * imaginaryPart(complex, mValues, q);
      set<i32>(toColumns, out, shared);
      storeEntry(complex, toValues, out, re, im);
    }
    const inM = q < mEnd ? get<i32>(mColumns, q) : i32.MAX_VALUE;
    const j = min(pending, inM);
    for (; p < aEnd && get<i32>(aColumns, p) < j; p++, out++) {
      if (!write) continue;
      set<i32>(toColumns, out, get<i32>(aColumns, p));
      storeEntry(
        complex,
        toValues,
        out,
        alpha * realPart(complex, aValues, p),
        alpha * imaginaryPart(complex, aValues, p),
      );
    }
    if (j === i32.MAX_VALUE) break;
    let re: f64 = 0;
    let im: f64 = 0;
    if (p < aEnd && get<i32>(aColumns, p) === j) {
      if (write) re = alpha * realPart(complex, aValues, p);
      if (write) im = alpha * imaginaryPart(complex, aValues, p);
      p++;
    }
    if (inM === j) {
      if (write) re += beta * realPart(complex, mValues, q);
      if (write) im += beta * imaginaryPart(complex, mValues, q);
      q++;
    }
    if (j === i) {
      re += extra;
      pending = i32.MAX_VALUE;
    }
    if (!write) continue;
    set<i32>(toColumns, out, j);
    storeEntry(complex, toValues, out, re, im);
  }
  return out;
}

/** Without `toColumns`, writes the length of each row to `toPtr`. An absent M is the identity, and absent weights are 1. */
export function addRows(
  chunk: i32,
  bounds: usize,
  complex: bool,
  alpha: f64,
  aPtr: usize,
  aColumns: usize,
  aValues: usize,
  beta: f64,
  mPtr: usize,
  mColumns: usize,
  mValues: usize,
  lift: f64,
  weights: usize,
  toPtr: usize,
  toColumns: usize,
  toValues: usize,
): void {
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    if (toColumns === 0) {
      set<i32>(toPtr, i, mergeRows(false, false, i, 0, aPtr, aColumns, 0, 0, mPtr, mColumns, 0, 0, 0, 0, 0));
      continue;
    }
    const extra = (mPtr === 0 ? beta : 0) + lift * (weights === 0 ? 1 : get<f64>(weights, complex ? 2 * i : i));
    const start = get<i32>(toPtr, i);
    if (complex)
      mergeRows(
        true,
        true,
        i,
        alpha,
        aPtr,
        aColumns,
        aValues,
        beta,
        mPtr,
        mColumns,
        mValues,
        extra,
        start,
        toColumns,
        toValues,
      );
    else
      mergeRows(
        false,
        true,
        i,
        alpha,
        aPtr,
        aColumns,
        aValues,
        beta,
        mPtr,
        mColumns,
        mValues,
        extra,
        start,
        toColumns,
        toValues,
      );
  }
}

/** a_ii = diagonal_i + beta m_i + lift weights_i in place, where absent arrays are 1. Every row must store its diagonal. */
export function writeDiagonal(
  chunk: i32,
  bounds: usize,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  diagonal: usize,
  beta: f64,
  m: usize,
  lift: f64,
  weights: usize,
): void {
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    const extra =
      beta * (m === 0 ? 1 : get<f64>(m, i)) + lift * (weights === 0 ? 1 : get<f64>(weights, complex ? 2 * i : i));
    storeEntry(complex, values, find(rowPtr, colIdx, i, i), get<f64>(diagonal, i) + extra, 0);
  }
}
