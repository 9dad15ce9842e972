// Sparse LDL* of a Hermitian matrix by the multifrontal method. docs/factorisation.md has the design.
import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Block } from '../block.js';
import type { Csr } from '../csr.js';
import { type Analysis, peakBytes } from './analysis.js';
import { type Kind, type Precision, scalarOf } from './kind.js';
import { type Inertia, Multifrontal } from './multifrontal.js';
import { requireRoom } from './room.js';
import { overflowed, scalingOf } from './scaling.js';
import { Solver } from './solver.js';
import { measure, openProblem } from './tasks.js';

export { type Analysis, analyse } from './analysis.js';
export type { Precision } from './kind.js';
export type { Inertia } from './multifrontal.js';
export { estimateFactorBytes } from './room.js';

/** It keeps no reference to the matrix, and needs its analysis to stay open. */
export interface Factor {
  readonly inertia: Inertia;
  /**
   * Solves B x = b for each vector; x may be b. With zero pivots it gives some solution where there is one, and finite
   * numbers where there is none.
   */
  solve(b: Block, x: Block): void;
  close(): void;
}

/**
 * Cholesky's factorisation, without square roots. Resolves to null at the first pivot that is not positive.
 * In single precision a real factor takes half the time and memory, and is only a preconditioner: its solves are right
 * to about 1e-7 times the condition number, and neither it nor a null says whether B is definite.
 */
export function factorDefinite(
  job: Job,
  analysis: Analysis,
  B: Csr,
  { precision }: { precision?: Precision } = {},
): Promise<Factor | null> {
  return factorise(job, analysis, B, { scalar: scalarOf(B.complex, precision), pivoted: false, keepsFactor: true });
}

/** With 1 x 1 and 2 x 2 threshold pivots, for any Hermitian B. */
export async function factorIndefinite(job: Job, analysis: Analysis, B: Csr): Promise<Factor> {
  const factor = await factorise(job, analysis, B, { scalar: scalarOf(B.complex), pivoted: true, keepsFactor: true });
  if (!factor) throw overflowed();
  return factor;
}

/** The inertia that `factorIndefinite` finds, without the memory for L. */
export async function countInertia(job: Job, analysis: Analysis, B: Csr): Promise<Inertia> {
  const scope = job.scope();
  try {
    const { inertia } = await eliminate(scope, analysis, B, {
      scalar: scalarOf(B.complex),
      pivoted: true,
      keepsFactor: false,
    });
    if (!inertia) throw overflowed();
    return inertia;
  } finally {
    scope.close();
  }
}

async function factorise(job: Job, analysis: Analysis, B: Csr, kind: Kind): Promise<Factor | null> {
  const scope = job.scope();
  let factor: Factor | null = null;
  try {
    const { inertia, results, scale } = await eliminate(scope, analysis, B, kind);
    if (inertia) factor = asFactor(scope, inertia, new Solver(scope, analysis, kind, results, scale));
    return factor;
  } finally {
    if (!factor) scope.close();
  }
}

function asFactor(scope: Job, inertia: Inertia, solver: Solver): Factor {
  return { inertia, solve: (b, x) => solver.solve(b, x), close: () => scope.close() };
}

async function eliminate(job: Job, { tree, patternSize, uniformScale }: Analysis, B: Csr, kind: Kind) {
  if (B.n !== tree.n || B.rowPtr[B.n] !== patternSize) throw new RangeError('the analysis is of another pattern');
  const needs = measure(job, tree, kind);
  requireRoom(job, peakBytes(tree, needs), `a factorisation with ${tree.entries.toExponential(1)} nonzeros`);
  const { scale, floor } = await scalingOf(job, B, kind, uniformScale);
  const results = job.u8(tree.count * job.call(kernels.eliminatedBytes));
  const problem = openProblem(job, tree, kind);
  job.call(kernels.bindMatrix, problem, B.rowPtr, B.colIdx, B.values, scale, floor, results);
  const inertia = await new Multifrontal(job, tree, kind, problem, needs).run();
  return { inertia, results, scale };
}
