import type { Job } from '../../threads/job.js';
import type { Csr } from '../linalg/csr.js';
import { type Analysis, factorDefinite } from '../linalg/factor/index.js';
import { choleskyCost, MULTIPLY_ADD } from './costs.js';
import { NotDefinite, type Preconditioner } from './preconditioner.js';

/** Scaled to a unit diagonal, the matrices of meshes and graphs have no eigenvalue much above this. */
export const FACTOR_BOUND = 4;

/** T is the inverse of B itself, to float32 if `single`. The analysis stays the caller's, and must stay open as long as T. */
export async function buildCholesky(job: Job, B: Csr, analysis: Analysis, single = false): Promise<Preconditioner> {
  const factor = await factorDefinite(job, analysis, B, { precision: single ? 'single' : 'double' });
  if (!factor) throw new NotDefinite('the factorisation met a pivot that is not positive');
  const { setup, application } = choleskyCost(B, analysis, single);
  return {
    apply: factor.solve,
    diagonalBound: FACTOR_BOUND,
    work: application / MULTIPLY_ADD,
    setupWork: setup / MULTIPLY_ADD,
    close: factor.close,
  };
}
