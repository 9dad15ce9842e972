// The conjugate transpose of CSR arrays, by a counting sort.
import { at, get, set } from '../access';

export function countEntries(first: i32, end: i32, colIdx: usize, counts: usize): void {
  for (let p = first; p < end; p++) {
    const count = at<i32>(counts, get<i32>(colIdx, p));
    store<i32>(count, load<i32>(count) + 1);
  }
}

/** Moves the entries of some rows to the places in `next`. Rows must come in order, so that the result is sorted. */
export function placeAdjoint(
  first: i32,
  end: i32,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  next: usize,
  outIdx: usize,
  outValues: usize,
): void {
  for (let i = first; i < end; i++) {
    for (let p = get<i32>(rowPtr, i), stop = get<i32>(rowPtr, i + 1); p < stop; p++) {
      const place = at<i32>(next, get<i32>(colIdx, p));
      const q = load<i32>(place);
      store<i32>(place, q + 1);
      set<i32>(outIdx, q, i);
      if (complex) set<v128>(outValues, q, f64x2.mul(get<v128>(values, p), f64x2(1, -1)));
      else set<f64>(outValues, q, get<f64>(values, p));
    }
  }
}
