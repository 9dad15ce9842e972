// Sorted CSR from entries whose indices have been checked.
import { LowmodeError } from '../../threads/error.js';
import type { CsrMatrix, RectangularMatrix } from './matrix.js';
import { invalidMatrix } from './values.js';

/** Row pointers are 32-bit. */
export const MAX_INDEX = 2 ** 31 - 1;

/** Rows up to this long are sorted by insertion, which allocates nothing but is quadratic. */
const SHORT_ROW = 48;

/** Entries whose indices are known to be integers in [0, n). Complex `values` interleave real and imaginary parts. */
export interface Triplets {
  n: number;
  rows: ArrayLike<number>;
  cols: ArrayLike<number>;
  values: ArrayLike<number>;
  complex?: boolean;
}

/** What an entry a_ij off the diagonal says of a_ji: nothing, a_ij, its conjugate, or -a_ij. */
export type Symmetry = 'general' | 'symmetric' | 'hermitian' | 'skew-symmetric';

/** A matrix that was assembled with its rows for n, as one of so many columns. */
export function withColumns(A: CsrMatrix, columns: number): RectangularMatrix {
  return { ...A, m: A.n, n: columns };
}

/** Triplets to CSR by a counting sort. Repeats are summed in their given order, so mirrored sums agree to the bit. */
export function assemble(triplets: Triplets, symmetry: Symmetry = 'general'): CsrMatrix {
  const { n, complex } = triplets;
  const rowPtr = new Int32Array(n + 1);
  const total = countRows(triplets, symmetry, rowPtr);
  if (total > MAX_INDEX) {
    throw new LowmodeError('TOO_LARGE', `The matrix has ${total} entries; the limit is ${MAX_INDEX}.`);
  }
  accumulate(rowPtr);
  const values = new Float64Array(complex ? 2 * total : total);
  const A = { n, rowPtr, colIdx: new Int32Array(total), values, ...(complex && { complex }) };
  scatter(triplets, symmetry, A);
  return sortAndSum(A);
}

function countRows({ rows, cols }: Triplets, symmetry: Symmetry, counts: Int32Array): number {
  const mirror = symmetry !== 'general';
  let total = rows.length;
  for (let k = 0; k < rows.length; k++) {
    counts[rows[k]]++;
    if (mirror && rows[k] !== cols[k]) {
      counts[cols[k]]++;
      total++;
    }
  }
  return total;
}

function accumulate(counts: Int32Array): void {
  for (let i = 1; i < counts.length; i++) counts[i] += counts[i - 1];
}

/** The pointers start at the ends of their rows. Rows fill backwards, which leaves each pointer at its row's start. */
function scatter({ rows, cols, values, complex }: Triplets, symmetry: Symmetry, A: CsrMatrix): void {
  const { rowPtr, colIdx, values: entries } = A;
  const mirror = symmetry !== 'general';
  const realSign = symmetry === 'skew-symmetric' ? -1 : 1;
  const imaginarySign = symmetry === 'symmetric' ? 1 : -1;
  for (let k = rows.length - 1; k >= 0; k--) {
    const i = rows[k];
    const j = cols[k];
    const p = --rowPtr[i];
    colIdx[p] = j;
    if (complex) {
      entries[2 * p] = values[2 * k];
      entries[2 * p + 1] = values[2 * k + 1];
    } else entries[p] = values[k];
    if (!mirror || i === j) continue;
    const q = --rowPtr[j];
    colIdx[q] = i;
    if (complex) {
      entries[2 * q] = realSign * values[2 * k];
      entries[2 * q + 1] = imaginarySign * values[2 * k + 1];
    } else entries[q] = realSign * values[k];
  }
}

/** Sorts each row and sums its repeats, in place: `A` is spent. */
export function sortAndSum(A: CsrMatrix): CsrMatrix {
  const { n, rowPtr, colIdx } = A;
  let repeats = false;
  for (let i = 0; i < n; i++) {
    const start = rowPtr[i];
    const end = rowPtr[i + 1];
    if (isIncreasing(colIdx, start, end)) continue;
    if (end - start <= SHORT_ROW && !A.complex) sortShortRow(A, start, end);
    else sortLongRow(A, start, end);
    repeats ||= !isIncreasing(colIdx, start, end);
  }
  return repeats ? sumRepeats(A) : A;
}

/** Where a_ij is stored, or -1. */
export function findEntry({ rowPtr, colIdx }: CsrMatrix, i: number, j: number): number {
  let low = rowPtr[i];
  let high = rowPtr[i + 1];
  while (low < high) {
    const middle = low + ((high - low) >> 1);
    if (colIdx[middle] === j) return middle;
    if (colIdx[middle] < j) low = middle + 1;
    else high = middle;
  }
  return -1;
}

/** A position (i, j) off the diagonal that is given together with (j, i), if there is one. */
export function findTwin(triplets: Triplets): [number, number] | undefined {
  const { rows, cols } = triplets;
  let lower = false;
  let upper = false;
  for (let k = 0; k < rows.length; k++) {
    if (rows[k] > cols[k]) lower = true;
    else if (rows[k] < cols[k]) upper = true;
  }
  if (!lower || !upper) return undefined;
  const A = assemble(triplets);
  for (let k = 0; k < rows.length; k++) {
    if (rows[k] !== cols[k] && findEntry(A, cols[k], rows[k]) >= 0) return [rows[k], cols[k]];
  }
  return undefined;
}

function isIncreasing(colIdx: Int32Array, start: number, end: number): boolean {
  for (let p = start + 1; p < end; p++) if (colIdx[p] <= colIdx[p - 1]) return false;
  return true;
}

function sortShortRow({ colIdx, values }: CsrMatrix, start: number, end: number): void {
  for (let p = start + 1; p < end; p++) {
    const column = colIdx[p];
    const value = values[p];
    let q = p;
    for (; q > start && colIdx[q - 1] > column; q--) {
      colIdx[q] = colIdx[q - 1];
      values[q] = values[q - 1];
    }
    colIdx[q] = column;
    values[q] = value;
  }
}

/** Sorts 64-bit keys (column, position), so the engine's native sort does the work and equal columns keep their order. */
function sortLongRow({ colIdx, values, complex }: CsrMatrix, start: number, end: number): void {
  const width = complex ? 2 : 1;
  const keys = new BigUint64Array(end - start);
  const halves = new Uint32Array(keys.buffer);
  for (let k = 0; k < keys.length; k++) {
    halves[2 * k] = k;
    halves[2 * k + 1] = colIdx[start + k];
  }
  keys.sort();
  const unsorted = values.slice(width * start, width * end);
  for (let k = 0; k < keys.length; k++) {
    colIdx[start + k] = halves[2 * k + 1];
    for (let part = 0; part < width; part++)
      values[width * (start + k) + part] = unsorted[width * halves[2 * k] + part];
  }
}

function sumRepeats(A: CsrMatrix): CsrMatrix {
  const { n, rowPtr, colIdx, values } = A;
  const width = A.complex ? 2 : 1;
  let kept = 0;
  for (let i = 0, p = 0; i < n; i++) {
    for (; p < rowPtr[i + 1]; p++) {
      if (kept > rowPtr[i] && colIdx[kept - 1] === colIdx[p]) {
        for (let part = 0; part < width; part++) {
          values[width * (kept - 1) + part] += values[width * p + part];
          if (Number.isFinite(values[width * (kept - 1) + part])) continue;
          throw invalidMatrix(`The repeated entries at row ${i}, column ${colIdx[p]} (from 0) sum to infinity.`);
        }
      } else {
        for (let part = 0; part < width; part++) values[width * kept + part] = values[width * p + part];
        colIdx[kept++] = colIdx[p];
      }
    }
    rowPtr[i + 1] = kept;
  }
  return { ...A, colIdx: colIdx.slice(0, kept), values: values.slice(0, width * kept) };
}
