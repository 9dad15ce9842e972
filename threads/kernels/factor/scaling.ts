import { get, pieceEnd, set } from '../access';
import { firstFrom } from './tree';

/**
 * One symmetric Sinkhorn-Knopp step towards row sums of 1 in |S B S|. worst[chunk] receives the largest factor by
 * which a sum was off before it, or NaN if an entry is not finite. A row of zeros keeps its scale.
 */
export function balanceRows(
  chunk: i32,
  bounds: usize,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  complex: bool,
  scale: usize,
  next: usize,
  worst: usize,
): void {
  let off: f64 = 1;
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    let sum: f64 = 0;
    for (let e = get<i32>(rowPtr, i), end = get<i32>(rowPtr, i + 1); e < end; e++) {
      const size = complex ? modulusBound(get<v128>(values, e)) : abs(get<f64>(values, e));
      sum += size * get<f64>(scale, get<i32>(colIdx, e));
    }
    const own = get<f64>(scale, i);
    set<f64>(next, i, sum === 0 ? own : sqrt(own) / sqrt(sum));
    if (sum !== 0) off = sum <= f64.MAX_VALUE ? max(off, max(own * sum, 1 / (own * sum))) : NaN;
  }
  set<f64>(worst, chunk, off);
}

/** Within a factor of sqrt(2) of |z|, with no square to overflow. */
// @inline
function modulusBound(z: v128): f64 {
  return abs(f64x2.extract_lane(z, 0)) + abs(f64x2.extract_lane(z, 1));
}

/** Rounds to the nearest powers of two, so that scaling is exact. */
export function roundScale(chunk: i32, size: i32, n: i32, scale: usize): void {
  for (let i = chunk * size; i < pieceEnd(chunk, size, n); i++) {
    set<u64>(scale, i, (get<u64>(scale, i) + ((1 as u64) << 51)) & ((0x7ff as u64) << 52));
  }
}

/** The scale that gives a unit diagonal; 1 for a row whose diagonal entry is not a positive number. */
export function scaleDiagonal(
  chunk: i32,
  bounds: usize,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  scale: usize,
): void {
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    const end = get<i32>(rowPtr, i + 1);
    const e = firstFrom(colIdx, get<i32>(rowPtr, i), end, i);
    const diagonal = e < end && get<i32>(colIdx, e) === i ? get<f64>(values, e) : 0;
    set<f64>(scale, i, diagonal > 0 && diagonal <= f64.MAX_VALUE ? 1 / sqrt(diagonal) : 1);
  }
}
