// A or M as the user gives it, by its entries or as an operator, and as the arena holds it.
import { intakeKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { scaled } from '../linalg/maps.js';
import type { SparseMatrix } from '../linalg/matrix.js';
import { pieces } from '../linalg/tall.js';
import { invalidMatrix } from '../linalg/values.js';
import { checkLayout, loadMatrix } from './intake.js';
import { type CallbackOperator, checkOperator, isOperator, loadOperator, type TeamOperator } from './operator.js';
import type { Loaded } from './probe.js';
import type { Diagonal } from './survey.js';

export type Matrix = SparseMatrix | CallbackOperator | TeamOperator;

/** One of the two matrices, in the arena. */
export interface Operand extends Loaded, Diagonal {}

export interface Size {
  n: number;
  complex: boolean;
  /** Of A, and of M or 0. */
  nonzeros: [number, number];
}

/** Checks the layout of both matrices without reading their entries. */
export function sizeOf(A: Matrix, M?: Matrix, names = ['A', 'M']): Size {
  const entries = (matrix: Matrix, name: string) =>
    isOperator(matrix) ? checkOperator(matrix, name) : checkLayout(matrix, name);
  const nonzeros: Size['nonzeros'] = [entries(A, names[0]), M === undefined ? 0 : entries(M, names[1])];
  for (const [j, matrix] of [A, M].entries()) {
    if (!matrix || !('m' in matrix) || (matrix.m ?? matrix.n) === matrix.n) continue;
    throw invalidMatrix(
      `${names[j]} is ${matrix.m} x ${matrix.n}, so it has no eigenvalues. svds finds its singular values.`,
    );
  }
  if (M && M.n !== A.n) {
    throw invalidMatrix(`the sizes differ: ${names[0]} is ${A.n} x ${A.n}, and ${names[1]} is ${M.n} x ${M.n}.`);
  }
  return { n: A.n, complex: Boolean(A.complex || M?.complex), nonzeros };
}

/** A real matrix is made complex if `complex` is set. */
export function loadOperand(job: Job, matrix: Matrix, name: string, complex: boolean): Promise<Loaded> {
  return isOperator(matrix) ? loadOperator(job, matrix, name, complex) : loadMatrix(job, matrix, name, complex);
}

/** The same matrix of the user's, held with the other sign. The entries of `loaded` change in place. */
export function negate(job: Job, { csr, unit, free }: Loaded): Loaded {
  if (!free || free.hasDiagonal) job.run(kernels.scaleValues, ...pieces(csr.values.length, 8192), csr.values, -1);
  return { csr, unit: -unit, free: free && { ...free, operator: scaled(job, free.operator, -1) } };
}

export function samePattern(a?: Loaded, b?: Loaded): boolean {
  if (a === b || !a || !b) return a === b;
  const equal = (x: Int32Array, y: Int32Array) =>
    Buffer.from(x.buffer, x.byteOffset, x.byteLength).equals(Buffer.from(y.buffer, y.byteOffset, y.byteLength));
  return equal(a.csr.rowPtr, b.csr.rowPtr) && equal(a.csr.colIdx, b.csr.colIdx);
}
