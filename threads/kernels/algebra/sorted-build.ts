// Writes the records of sorted.ts.
import { at, column, get, set } from '../access';
import { DIAGONAL, HEAD, SPLIT, STEPS, stepBytes } from './sorted';
import { firstRow, recordsOf, rowStart, Sparse } from './sparse';

/** Rows with more entries than this off the diagonal are split. */
const LONGEST = 61;

/** A chunk's scratch, in words of 32 bits: its common value, and where the rows of each length end in its order. */
export function sortedScratch(): i32 {
  return LONGEST + 5;
}

// @inline
function bucket(scratch: usize, length: i32): usize {
  return at<i32>(scratch, 2 + min(length, LONGEST + 1));
}

/** Counts the entries off the diagonal in each row. Returns the value that all have, or 0. */
function measureRows(A: Sparse, first: i32, end: i32, lengths: usize): f64 {
  const colIdx = A.colIdx as usize;
  const values = A.values as usize;
  let common: f64 = 0;
  for (let i = first; i < end && common === 0; i++) {
    for (let p = rowStart(A, i); p < rowStart(A, i + 1); p++)
      if (get<i32>(colIdx, p) !== i) common = get<f64>(values, p);
  }
  const bits = reinterpret<u64>(common);
  let others = 0;
  for (let i = first; i < end; i++) {
    let length = 0;
    for (let p = rowStart(A, i), stop = rowStart(A, i + 1); p < stop; p++) {
      const off = i32(get<i32>(colIdx, p) !== i);
      length += off;
      others |= off & i32(get<u64>(values, p) !== bits);
    }
    set<i32>(lengths, i, length);
  }
  return others === 0 ? common : 0;
}

/** Whether the slice that starts at this place of the order is a split row: a long one, or one that is left over. */
// @inline
function isSplit(scratch: usize, place: i32): bool {
  return place + 4 > load<i32>(bucket(scratch, LONGEST));
}

// @inline
function stepsAt(split: bool, order: usize, lengths: usize, place: i32): i32 {
  return split ? (get<i32>(lengths, get<i32>(order, place)) + 3) >> 2 : get<i32>(lengths, get<i32>(order, place + 3));
}

/** Sorts a chunk's rows into `order`, and writes the doubles of its records to `starts`. */
export function planSorted(chunk: i32, matrix: usize, lengths: usize, order: usize, scratches: usize): void {
  const A = changetype<Sparse>(matrix);
  const first = firstRow(A, chunk);
  const end = firstRow(A, chunk + 1);
  const scratch = column<i32>(scratches, sortedScratch(), chunk);
  const common = measureRows(A, first, end, lengths);
  store<f64>(scratch, common);
  for (let i = first; i < end; i++) {
    const count = bucket(scratch, get<i32>(lengths, i));
    store<i32>(count, load<i32>(count) + 1);
  }
  for (let length = 0, start = first; length <= LONGEST + 1; length++) {
    const count = load<i32>(bucket(scratch, length));
    store<i32>(bucket(scratch, length), start);
    start += count;
  }
  for (let i = first; i < end; i++) {
    const next = bucket(scratch, get<i32>(lengths, i));
    set<i32>(order, load<i32>(next), i);
    store<i32>(next, load<i32>(next) + 1);
  }
  let bytes: usize = 8;
  for (let place = first; place < end; place += isSplit(scratch, place) ? 1 : 4)
    bytes += HEAD + stepBytes(common !== 0) * (stepsAt(isSplit(scratch, place), order, lengths, place) as usize);
  set<i32>(A.starts as usize, chunk, (bytes >> 3) as i32);
}

/** Writes a row's entries to every `gap`th cell of a slice, from cell `lane` on. Returns its diagonal entry. */
// @inline
function writeRow(A: Sparse, common: bool, row: i32, length: i32, slice: usize, lane: i32, gap: i32): f64 {
  const start = rowStart(A, row);
  const columns = at<i32>(A.colIdx as usize, start);
  const values = at<f64>(A.values as usize, start);
  const stored = rowStart(A, row + 1) - start - length;
  let left = 0;
  let cell = lane;
  for (let k = 0; k < length; k++, cell += gap) {
    const before = i32(get<i32>(columns, k) < row);
    const p = k + (stored & (before - 1));
    left += before;
    const step = slice + HEAD + stepBytes(common) * ((cell >> 2) as usize);
    set<i32>(step, cell & 3, get<i32>(columns, p));
    if (!common) set<f64>(step + 16, cell & 3, get<f64>(values, p));
  }
  for (; cell < 4 * load<i32>(slice, STEPS); cell += gap) {
    const step = slice + HEAD + stepBytes(common) * ((cell >> 2) as usize);
    set<i32>(step, cell & 3, A.n as i32);
    if (!common) set<f64>(step + 16, cell & 3, 0);
  }
  return stored === 0 ? 0 : get<f64>(values, left);
}

function writeSlice(A: Sparse, common: bool, rows: usize, lengths: usize, slice: usize): void {
  const split = load<i32>(slice, SPLIT) !== 0;
  let diagonal: f64 = 0;
  for (let lane = 0; lane < 4; lane++) {
    const row = get<i32>(rows, split ? 0 : lane);
    const length = get<i32>(lengths, row);
    if (!split)
      diagonal = common
        ? writeRow(A, true, row, length, slice, lane, 4)
        : writeRow(A, false, row, length, slice, lane, 4);
    else if (lane === 0) diagonal = writeRow(A, common, row, length, slice, 0, 1);
    set<i32>(slice, lane, row);
    set<f64>(slice + DIAGONAL, lane, diagonal);
  }
}

export function writeSorted(chunk: i32, matrix: usize, lengths: usize, order: usize, scratches: usize): void {
  const A = changetype<Sparse>(matrix);
  const scratch = column<i32>(scratches, sortedScratch(), chunk);
  const common = load<f64>(scratch) !== 0;
  store<f64>(recordsOf(A, chunk), load<f64>(scratch));
  let slice = recordsOf(A, chunk) + 8;
  for (let place = firstRow(A, chunk); place < firstRow(A, chunk + 1); place += isSplit(scratch, place) ? 1 : 4) {
    const steps = stepsAt(isSplit(scratch, place), order, lengths, place);
    store<i32>(slice, steps, STEPS);
    store<i32>(slice, i32(isSplit(scratch, place)), SPLIT);
    writeSlice(A, common, at<i32>(order, place), lengths, slice);
    slice += HEAD + stepBytes(common) * (steps as usize);
  }
}
