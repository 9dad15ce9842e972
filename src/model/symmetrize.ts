import { LowmodeError } from '../../threads/error.js';
import { Entries } from '../io/entries.js';
import { flag } from '../io/words.js';
import { findEntry } from '../linalg/assemble.js';
import type { CsrMatrix } from '../linalg/matrix.js';

/** An entry this far below √|aᵢᵢ aⱼⱼ| may be the rounding of an export, whose mirror image came out as exactly zero. */
const NEGLIGIBLE = 1e-10;

/** (A + A*) / 2. A matrix with one triangle empty is mirrored instead, since averaging would halve its couplings. */
export function symmetrized(A: CsrMatrix, name: string, notes: string[]): CsrMatrix {
  const { n, rowPtr, colIdx, values, complex } = A;
  const { lower, upper } = triangles(A);
  if (lower !== upper) notes.push(`${name} has only its ${lower ? 'lower' : 'upper'} triangle, which was mirrored.`);

  const entries = new Entries(name, complex, 2 * rowPtr[n]);
  for (let i = 0; i < n; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const share = lower === upper || colIdx[p] === i ? 0.5 : 1;
      const real = share * values[complex ? 2 * p : p];
      const imaginary = complex ? share * values[2 * p + 1] : 0;
      entries.add(i, colIdx[p], real, imaginary);
      entries.add(colIdx[p], i, real, -imaginary);
    }
  }
  return entries.toMatrix(n).matrix;
}

/**
 * Refuses a matrix with entries in both triangles of which some have no mirror image, such as upper blocks with whole
 * diagonal blocks. Nothing tells whether those are to be halved or mirrored.
 */
export function checkPattern(A: CsrMatrix, name: string): void {
  const { lower, upper } = triangles(A);
  if (!lower || !upper) return;
  const roots = Float64Array.from({ length: A.n }, (_, i) => Math.sqrt(sizeAt(A, findEntry(A, i, i))));
  for (let i = 0; i < A.n; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      const j = A.colIdx[p];
      if (sizeAt(A, p) <= NEGLIGIBLE * roots[i] * roots[j] || sizeAt(A, findEntry(A, j, i)) > 0) continue;
      throw new LowmodeError(
        'INVALID_MATRIX',
        `${flag('symmetrize')} does not apply: the pattern of ${name} is neither symmetric nor one triangle. Row ${i + 1}, column ${j + 1} (from 1) has an entry and its mirror image has none, so averaging would halve it. Export the whole matrix, or one triangle. For a directed graph, add ${flag('laplacian')}.`,
      );
    }
  }
}

function sizeAt({ values, complex }: CsrMatrix, p: number): number {
  if (p < 0) return 0;
  return complex ? Math.hypot(values[2 * p], values[2 * p + 1]) : Math.abs(values[p]);
}

/** Which of them hold an entry that is not zero. */
function triangles(A: CsrMatrix): { lower: boolean; upper: boolean } {
  let [lower, upper] = [false, false];
  for (let i = 0; i < A.n; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) {
      if (sizeAt(A, p) === 0) continue;
      lower ||= A.colIdx[p] < i;
      upper ||= A.colIdx[p] > i;
    }
  }
  return { lower, upper };
}
