import { findEntry } from '../linalg/assemble.js';
import type { CsrMatrix } from '../linalg/matrix.js';

/** Whether every entry is the conjugate of its mirror image, to `tolerance` of their size. */
export function isHermitian(A: CsrMatrix, tolerance = 0): boolean {
  const { n, m = n, rowPtr, colIdx, values, complex } = A;
  if (m !== n) return false;
  const real = (p: number) => (p < 0 ? 0 : values[complex ? 2 * p : p]);
  const imaginary = (p: number) => (p < 0 || !complex ? 0 : values[2 * p + 1]);
  for (let i = 0; i < n; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const q = findEntry(A, colIdx[p], i);
      const difference = Math.abs(real(p) - real(q)) + Math.abs(imaginary(p) + imaginary(q));
      if (difference > tolerance * Math.abs(real(p)) + tolerance * Math.abs(imaginary(p))) return false;
    }
  }
  return true;
}
