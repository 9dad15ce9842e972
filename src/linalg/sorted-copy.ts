import { LowmodeError } from '../../threads/error.js';
import { sortAndSum } from './assemble.js';
import { fromTriplets } from './builders.js';
import type { CsrMatrix, SparseMatrix } from './matrix.js';
import { invalidMatrix } from './values.js';

/** A user's CSR arrays, checked and copied, with rows sorted and repeats summed. Messages name `caller`. */
export function sortedCopy(caller: string, A: SparseMatrix): CsrMatrix {
  if ((A?.m ?? A?.n) !== A?.n) throw invalidMatrix(`${caller}: the matrix must be square, and it is ${A.m} x ${A.n}.`);
  return sortedCopyOfAnyShape(caller, A);
}

export function sortedCopyOfAnyShape(caller: string, A: SparseMatrix): CsrMatrix {
  const refuse = (cause: string) => invalidMatrix(`${caller}: ${cause}.`);
  const { n, m = n, rowPtr, colIdx, values, complex } = A ?? {};
  if (!Number.isInteger(m) || rowPtr?.length !== m + 1 || !colIdx || !values) {
    throw refuse(
      `the argument must be a matrix { n, rowPtr, colIdx, values }, with ${m === n ? 'n' : 'm'} + 1 row pointers`,
    );
  }
  const rows = new Int32Array(colIdx.length);
  for (let i = 0; i <= m; i++) {
    const [start, end] = [i === 0 ? 0 : Number(rowPtr[i - 1]), Number(rowPtr[i])];
    const fits = Number.isInteger(end) && end >= start && (i > 0 || end === 0) && (i < m || end === colIdx.length);
    if (!fits)
      throw refuse(`rowPtr[${i}] is ${end}; the pointers must rise from 0 to ${colIdx.length}, the length of colIdx`);
    rows.fill(i - 1, start, end);
  }
  try {
    return fromTriplets(m === n ? n : [m, n], rows, colIdx, values, { complex: Boolean(complex) });
  } catch (error) {
    if (!(error instanceof LowmodeError)) throw error;
    throw new LowmodeError(error.code, error.message.replace('fromTriplets', caller).replace('cols', 'colIdx'));
  }
}

/** As `sortedCopy`, for a caller who only reads: real typed arrays that are in order are checked and not copied. */
export function sortedMatrix(caller: string, A: SparseMatrix): CsrMatrix {
  const { n, rowPtr, colIdx, values, complex } = A ?? {};
  const isTyped = rowPtr instanceof Int32Array && colIdx instanceof Int32Array && values instanceof Float64Array;
  if (!isTyped || complex || !(n >= 1) || rowPtr.length !== n + 1) return sortedCopy(caller, A);
  const order = orderOf({ n, rowPtr, colIdx, values });
  if (order === 'unsound') return sortedCopy(caller, A);
  if (order === 'sorted') return { n, rowPtr, colIdx, values };
  return sortAndSum({ n, rowPtr: rowPtr.slice(), colIdx: colIdx.slice(), values: values.slice() });
}

function orderOf({ n, rowPtr, colIdx, values }: CsrMatrix): 'sorted' | 'unsorted' | 'unsound' {
  const entries = colIdx.length;
  if (rowPtr[0] !== 0 || rowPtr[n] !== entries || values.length !== entries) return 'unsound';
  let order: 'sorted' | 'unsorted' = 'sorted';
  for (let i = 0; i < n; i++) {
    const end = rowPtr[i + 1];
    if (end < rowPtr[i] || end > entries) return 'unsound';
    for (let p = rowPtr[i], last = -1; p < end; last = colIdx[p++]) {
      if (colIdx[p] < 0 || colIdx[p] >= n || !Number.isFinite(values[p])) return 'unsound';
      if (colIdx[p] <= last) order = 'unsorted';
    }
  }
  return order;
}
