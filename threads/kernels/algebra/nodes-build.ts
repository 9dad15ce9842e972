// Writes the records of nodes.ts.
import { at, get, set } from '../access';
import { stepBytes } from './nodes';
import { firstRow, recordsOf, rowStart, SCALAR_NODES, Sparse } from './sparse';

/** Moves the entries of one row that lie in the block from column `left` on to `out`, unless that is 0. */
// @inline
function takeEntries(A: Sparse, from: i32, end: i32, left: i32, out: usize, second: i32): i32 {
  let p = from;
  for (; p < end && get<i32>(A.colIdx as usize, p) < left + 3; p++) {
    const k = get<i32>(A.colIdx as usize, p) - left;
    if (out !== 0) set<f64>(out, k === 2 ? 4 + second : k + 2 * second, get<f64>(A.values as usize, p));
  }
  return p;
}

// @inline
function columnAt(A: Sparse, p: i32, end: i32): i32 {
  return p < end ? get<i32>(A.colIdx as usize, p) : i32.MAX_VALUE;
}

/** Counts the blocks of the node at `row`, and writes its steps to `out`, which is zero, unless that is 0. */
function mergeRows(A: Sparse, row: i32, out: usize): i32 {
  let p0 = rowStart(A, row);
  const end0 = rowStart(A, row + 1);
  const end1 = rowStart(A, row + 2);
  const end2 = rowStart(A, row + 3);
  let p1 = end0;
  let p2 = end1;
  let blocks = 0;
  for (; ; blocks++) {
    const least = min(columnAt(A, p0, end0), min(columnAt(A, p1, end1), columnAt(A, p2, end2)));
    if (least === i32.MAX_VALUE) break;
    const left = least - (((least as u32) % 3) as i32);
    const step = out + stepBytes(false) * ((blocks >> 1) as usize);
    if (out !== 0) set<i32>(step, blocks & 1, left);
    p0 = takeEntries(A, p0, end0, left, out === 0 ? 0 : step + 8, blocks & 1);
    p1 = takeEntries(A, p1, end1, left, out === 0 ? 0 : step + 56, blocks & 1);
    p2 = takeEntries(A, p2, end2, left, out === 0 ? 0 : step + 104, blocks & 1);
  }
  return blocks;
}

/** Whether the second and third row of a node are its first, moved along the diagonal. */
function isScalar(A: Sparse, row: i32): bool {
  const colIdx = A.colIdx as usize;
  const values = A.values as usize;
  const start = rowStart(A, row);
  const length = rowStart(A, row + 1) - start;
  if (rowStart(A, row + 2) !== start + 2 * length || rowStart(A, row + 3) !== start + 3 * length) return false;
  for (let p = start; p < start + length; p++) {
    const j = get<i32>(colIdx, p);
    if ((j as u32) % 3 !== 0) return false;
    if (get<i32>(colIdx, p + length) !== j + 1 || get<i32>(colIdx, p + 2 * length) !== j + 2) return false;
    const value = get<f64>(values, p);
    if (get<f64>(values, p + length) !== value || get<f64>(values, p + 2 * length) !== value) return false;
  }
  return true;
}

/**
 * Writes the doubles of a chunk's records, in the form that the matrix names, to `starts`. Scalar blocks give -1 where
 * they do not fit.
 */
export function planNodes(chunk: i32, matrix: usize): void {
  const A = changetype<Sparse>(matrix);
  const scalar = A.form === SCALAR_NODES;
  const first = firstRow(A, chunk);
  let bytes: usize = 0;
  set<i32>(A.starts as usize, chunk, -1);
  for (let row = first - (first % 3); row < firstRow(A, chunk + 1); row += 3) {
    if (scalar && !isScalar(A, row)) return;
    const blocks = scalar ? rowStart(A, row + 1) - rowStart(A, row) : mergeRows(A, row, 0);
    bytes += 8 + stepBytes(scalar) * (((blocks + 1) >> 1) as usize);
  }
  set<i32>(A.starts as usize, chunk, (bytes >> 3) as i32);
}

function copyMultiples(A: Sparse, row: i32, out: usize): i32 {
  const start = rowStart(A, row);
  const blocks = rowStart(A, row + 1) - start;
  for (let k = 0; k < blocks; k++) {
    const step = out + stepBytes(true) * ((k >> 1) as usize);
    set<i32>(step, k & 1, get<i32>(A.colIdx as usize, start + k));
    store<f64>(at<f64>(step, k & 1), get<f64>(A.values as usize, start + k), 8);
  }
  return blocks;
}

export function writeNodes(chunk: i32, matrix: usize): void {
  const A = changetype<Sparse>(matrix);
  const scalar = A.form === SCALAR_NODES;
  const first = firstRow(A, chunk);
  let record = recordsOf(A, chunk);
  memory.fill(record, 0, recordsOf(A, chunk + 1) - record);
  for (let row = first - (first % 3); row < firstRow(A, chunk + 1); row += 3) {
    const steps = ((scalar ? copyMultiples(A, row, record + 8) : mergeRows(A, row, record + 8)) + 1) >> 1;
    store<i32>(record, steps);
    record += 8 + stepBytes(scalar) * (steps as usize);
  }
}
