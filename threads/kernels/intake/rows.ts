// Checks and tidies the CSR arrays that a user brought. A search reports the first place in its chunk, or -1.
import { at, get, pieceEnd, set } from '../access';

export function findFallingPointer(chunk: i32, piece: i32, n: i32, rowPtr: usize, places: usize): void {
  let place = -1;
  for (let i = pieceEnd(chunk, piece, n) - 1; i >= chunk * piece; i--) {
    if (get<i32>(rowPtr, i + 1) < get<i32>(rowPtr, i)) place = i;
  }
  set<i32>(places, chunk, place);
}

// @inline
function moveEntry(
  complex: bool,
  colIdx: usize,
  values: usize,
  from: i32,
  toColumns: usize,
  toValues: usize,
  to: i32,
): void {
  set<i32>(toColumns, to, get<i32>(colIdx, from));
  if (complex) set<v128>(toValues, to, get<v128>(values, from));
  else set<f64>(toValues, to, get<f64>(values, from));
}

/** Shell sort, with gaps that grow by 9/4: in place, quick on short rows and not quadratic on a hub's. */
function sortRow(complex: bool, colIdx: usize, values: usize, start: i32, end: i32): void {
  for (let gap = end - start; gap > 1; ) {
    gap = gap < 12 ? 1 : (gap / 9) * 4 + 1;
    for (let p = start + gap; p < end; p++) {
      const j = get<i32>(colIdx, p);
      const value = complex ? get<v128>(values, p) : v128.load64_zero(at<f64>(values, p));
      let q = p;
      for (; q - gap >= start && get<i32>(colIdx, q - gap) > j; q -= gap)
        moveEntry(complex, colIdx, values, q - gap, colIdx, values, q);
      set<i32>(colIdx, q, j);
      if (complex) set<v128>(values, q, value);
      else set<f64>(values, q, f64x2.extract_lane(value, 0));
    }
  }
}

/** Sorts each row and sums its repeats at its start. lengths[i] is what remains of row i. */
export function sortRows(
  chunk: i32,
  bounds: usize,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  lengths: usize,
): void {
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    const start = get<i32>(rowPtr, i);
    const end = get<i32>(rowPtr, i + 1);
    sortRow(complex, colIdx, values, start, end);
    let last = start - 1;
    for (let p = start; p < end; p++) {
      if (p === start || get<i32>(colIdx, p) !== get<i32>(colIdx, last))
        moveEntry(complex, colIdx, values, p, colIdx, values, ++last);
      else if (complex) set<v128>(values, last, f64x2.add(get<v128>(values, last), get<v128>(values, p)));
      else set<f64>(values, last, get<f64>(values, last) + get<f64>(values, p));
    }
    set<i32>(lengths, i, last + 1 - start);
  }
}

/** Copies the start of each row into a matrix with shorter rows. */
export function packRows(
  chunk: i32,
  bounds: usize,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  toPtr: usize,
  toColumns: usize,
  toValues: usize,
): void {
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    let p = get<i32>(rowPtr, i);
    for (let q = get<i32>(toPtr, i); q < get<i32>(toPtr, i + 1); q++)
      moveEntry(complex, colIdx, values, p++, toColumns, toValues, q);
  }
}

export function scaleValues(chunk: i32, piece: i32, length: i32, values: usize, factor: f64): void {
  for (let i = chunk * piece, end = pieceEnd(chunk, piece, length); i < end; i++)
    set<f64>(values, i, factor * get<f64>(values, i));
}
