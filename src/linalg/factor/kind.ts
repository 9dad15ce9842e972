import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Tree } from './tree.js';

/** As in threads/kernels/factor/scalar.ts. */
export const SCALARS = { double: 0, complex: 1, single: 2 } as const;

export type Precision = 'single' | 'double';

export interface Kind {
  readonly scalar: keyof typeof SCALARS;
  readonly pivoted: boolean;
  readonly keepsFactor: boolean;
}

/** A complex factor is always in float64. */
export function scalarOf(complex: boolean, precision: Precision = 'double'): Kind['scalar'] {
  return complex ? 'complex' : precision;
}

/** The record that all fronts of a factorisation share, as yet without its matrix. */
export function openProblem(job: Job, tree: Tree, { scalar, pivoted, keepsFactor }: Kind): Uint8Array {
  const problem = job.u8(job.call(kernels.problemBytes));
  job.call(kernels.bindProblem, problem, tree.record, SCALARS[scalar], pivoted, keepsFactor);
  return problem;
}
