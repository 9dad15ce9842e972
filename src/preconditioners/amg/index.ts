// Smoothed aggregation multigrid with a Chebyshev smoother. docs/multigrid.md describes it.
import { LowmodeError } from '../../../threads/error.js';
import type { Job } from '../../../threads/job.js';
import type { Block } from '../../linalg/block.js';
import type { Csr } from '../../linalg/csr.js';
import { constantCandidates, givenCandidates } from './candidates.js';
import { fineMatrix, finestLevel, scaleOf } from './fine.js';
import { Builder, DENSE_UNKNOWNS, type Start } from './hierarchy.js';
import { descendLearning } from './learn.js';
import { Multigrid } from './multigrid.js';
import { seemsQuadratic } from './quadratic.js';
import { hasMixedSigns, misfits, typicalScale } from './survey.js';

export interface AmgSettings {
  /** Vectors that B nearly annihilates, such as the rigid-body modes. */
  nearNullSpace?: Block;
  /** The rows of a node. Found from the pattern if absent. */
  blockSize?: number;
  /** Of the smoother's polynomial, on every level. Without it, each level has its own. */
  degree?: number;
}

const MOST_DEGREE = 8;
const MOST_BLOCK_SIZE = 16;

function checkSettings(B: Csr, { nearNullSpace, blockSize, degree }: AmgSettings): void {
  const refuse = (message: string) => new LowmodeError('INVALID_OPTION', `amg: ${message}`);
  const isWithin = (value: number, most: number) => Number.isInteger(value) && value >= 1 && value <= most;
  if (degree !== undefined && !isWithin(degree, MOST_DEGREE)) {
    throw refuse(`degree is ${degree}; give a whole number from 1 to ${MOST_DEGREE}`);
  }
  if (blockSize !== undefined && !(isWithin(blockSize, MOST_BLOCK_SIZE) && B.n % blockSize === 0)) {
    throw refuse(`blockSize is ${blockSize}; give a whole number up to ${MOST_BLOCK_SIZE} that divides n = ${B.n}`);
  }
  if (nearNullSpace && !isWithin(nearNullSpace.count, MOST_BLOCK_SIZE)) {
    throw refuse(`nearNullSpace has ${nearNullSpace.count} vectors; give 1 to ${MOST_BLOCK_SIZE}`);
  }
}

/** A constant with a larger misfit is no null vector, and gets more sweeps to become one. */
const POOR_FIT = 0.05;
const SWEEPS = { good: 2, poor: 6 };

/** Past this misfit of the constant, the unknowns are no values at nodes: they may be slopes, or hierarchical. */
const NODAL_FIT = 0.1;

/** Nodes of these sizes are taken to be those of a structure, which can rotate. */
const STRUCTURAL_NODES = [2, 3, 6];

async function build(job: Job, B: Csr, settings: AmgSettings): Promise<Multigrid> {
  const builder = new Builder(settings.degree);
  const scale = scaleOf(job, B);
  const fine = job.scope();
  if (scale.length <= DENSE_UNKNOWNS) {
    const level = builder.dense(job, fineMatrix(fine, B, scale, 1), 0);
    fine.close();
    return new Multigrid(job, level, scale, builder);
  }
  const given = settings.nearNullSpace;
  const finest = await finestLevel([job, fine], B, scale, settings.blockSize);
  const { A, group, order } = finest;
  const phased = !given && group === 1 && (B.complex || hasMixedSigns(B, scale));
  const { natural, scaled } = misfits(finest.B, finest.scale, group, phased);
  const unit = typicalScale(B, scale);
  const V = given
    ? givenCandidates(fine, A, given, unit, order)
    : constantCandidates(fine, A, phased, 2 * scaled < natural ? undefined : unit);
  const sweeps = !given && Math.min(natural, scaled) > POOR_FIT ? SWEEPS.poor : SWEEPS.good;
  const learns = !given && !B.complex && STRUCTURAL_NODES.includes(group);
  const below = (start: Start) => aggregated(job, builder, start, sweeps, learns);
  const start = { A, V, scope: fine };
  const quadratic = !B.complex && !phased && group <= 3 && natural < NODAL_FIT && seemsQuadratic(job, A);
  const top = (quadratic && (await builder.overVertices(job, start, unit, below))) || (await below(start));
  return new Multigrid(job, top, scale, builder, order);
}

/** The levels of smoothed aggregation. If it `learns`, rotations join the candidates. */
async function aggregated(job: Job, builder: Builder, { A, V, scope }: Start, sweeps: number, learns: boolean) {
  if (V.n <= DENSE_UNKNOWNS) {
    const level = builder.dense(job, A, 0);
    scope.close();
    return level;
  }
  const stage = await builder.prepare(job, A, V, 0, sweeps);
  const spent = [stage.scope, scope];
  return learns && stage.aggregates.count > 0
    ? descendLearning(job, builder, stage, spent)
    : builder.descend(job, stage, spent);
}

/** Builds T for a Hermitian B that is positive definite, or singular to rounding. Keeps nothing of B. */
export async function buildAmg(job: Job, B: Csr, settings: AmgSettings = {}): Promise<Multigrid> {
  checkSettings(B, settings);
  const scope = job.scope();
  try {
    return await build(scope, B, settings);
  } catch (error) {
    scope.close();
    throw error;
  }
}

/** The share of `estimateAmgBytes` that the cycle keeps once the set-up is over. */
export const AMG_KEPT_SHARE = 0.6;

/** Bytes of the arena at the peak of the set-up, B apart. */
export function estimateAmgBytes(n: number, nonzeros: number, complex: boolean): number {
  return complex ? 200 * n + 80 * nonzeros : 105 * n + 17 * nonzeros;
}
