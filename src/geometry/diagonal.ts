import type { CsrMatrix } from '../linalg/matrix.js';

export function rowSums({ n, rowPtr, values }: CsrMatrix): Float64Array {
  const sums = new Float64Array(n);
  for (let i = 0; i < n; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sums[i] += values[p];
  return sums;
}

/**
 * Completes `factor` W, for a real W that stores nothing on its diagonal. `entry` gives a_ii from the sum of the rest of
 * row i.
 */
export function withDiagonal(W: CsrMatrix, entry: (rowSum: number) => number, factor = 1): CsrMatrix {
  const { n, rowPtr: starts, colIdx: columns, values: weights } = W;
  const entries = starts[n] + n;
  const A = { n, rowPtr: new Int32Array(n + 1), colIdx: new Int32Array(entries), values: new Float64Array(entries) };
  const { rowPtr, colIdx, values } = A;
  for (let i = 0; i < n; i++) {
    let diagonal = rowPtr[i];
    let sum = 0;
    for (let p = starts[i], end = starts[i + 1]; p < end; p++) {
      const q = columns[p] < i ? diagonal++ : p + i + 1;
      colIdx[q] = columns[p];
      values[q] = factor * weights[p];
      sum += values[q];
    }
    colIdx[diagonal] = i;
    values[diagonal] = entry(sum);
    rowPtr[i + 1] = starts[i + 1] + i + 1;
  }
  return A;
}
