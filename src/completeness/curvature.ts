// The negative-curvature test: whether a Hermitian B is positive definite beside some vectors, with any preconditioner T.
//
// Conjugate gradients solve B y = r for noise r = sqrt(D) g. Until they meet a direction with p* B p <= 0, their residual
// polynomial has only positive roots, so it never shrinks the part of r along a negative direction v of T B. With
// v* inverse(T) v = 1 that part is a normal number of variance v* D v, which is at least 1 / c if inverse(T) <= c D.
// So sqrt(r* T r) falls under a small bound only if there is no such v, or with a chance in proportion to that bound.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { ConjugateGradients } from '../linalg/cg.js';
import { orthonormalise, range, selectColumns } from '../linalg/dense.js';
import { addMultiple, type LinearMap, scaleBlock, withBlock } from '../linalg/maps.js';
import { constrain, constrainResidual, constrainTwice, type Pencil, removeAlong } from '../linalg/pencil.js';
import type { RandomVectors } from '../linalg/random.js';
import { copyBlock, dot, gram, product, rotate, scaleRows } from '../linalg/tall.js';
import type { Form } from '../methods/method.js';

/** The chance that one negative direction passes. Each factor of ten costs about a sixth more steps. */
const RISK = 1e-3;

/** A standard normal number lies within t of zero with a chance of t times this. */
const DENSITY = Math.sqrt(2 / Math.PI);

/** A guard with a smaller share of its own repeats the others. */
const INDEPENDENT = 1e-6;

export interface Question {
  /** Only its shape and its constraints matter: the test keeps to the vectors that meet those. */
  pencil: Pencil;
  B: Form;
  /** The reciprocals of D. */
  inverseWeights: Float64Array;
  /** A fixed positive definite T, with its c if that is known. By default the inverse of D. */
  T?: { apply: LinearMap; bound?: number };
  /** Rough vectors of the least positive directions. The test is as sure without them, but slower. They are overwritten. */
  guards?: Block;
  images?: Block;
  random: RandomVectors;
  /** Asked before each step, with the steps so far. */
  goOn(steps: number): Promise<boolean> | boolean;
}

export type Verdict = { is: 'definite' | 'undecided' } | { is: 'indefinite'; direction: Block };

/** A direction of negative curvature belongs to `job`. */
export async function testCurvature(job: Job, question: Question): Promise<Verdict> {
  const scratch = job.scope();
  try {
    const verdict = await descend(scratch, question);
    if (verdict.is !== 'indefinite') return verdict;
    const direction = Block.allocate(job, question.pencil, 1);
    copyBlock(job, verdict.direction, direction);
    return { ...verdict, direction };
  } finally {
    scratch.close();
  }
}

async function descend(job: Job, question: Question): Promise<Verdict> {
  const { pencil, B, inverseWeights, random, goOn } = question;
  const { W, BW, direction } = await deflation(job, question);
  if (direction) return { is: 'indefinite', direction };
  const r = Block.allocate(job, pencil, 1);
  random.fill(job, r, inverseWeights);
  constrainResidual(job, pencil, r);
  removeAlong(job, BW, W, r);
  const { apply, bound } = await bounded(job, question, r);
  const precondition: LinearMap = (from, z) => {
    constrainResidual(job, pencil, from);
    apply(from, z);
    constrain(job, pencil, z);
    removeAlong(job, W, BW, z);
  };
  const cg = new ConjugateGradients(job, precondition, r);
  const clear = (RISK / DENSITY) ** 2 / bound;
  for (let steps = 0; !(Math.abs(cg.turn()) <= clear); steps++) {
    await job.pause();
    if (!(cg.rho > 0 && cg.rho < Infinity && (await goOn(steps)))) return { is: 'undecided' };
    await B(job, cg.p, cg.Bp);
    if (!cg.step()) return { is: 'indefinite', direction: cg.p };
  }
  return { is: 'definite' };
}

/**
 * The guards as W with W* B W = I. B is definite exactly if it is so on the vectors that are B-orthogonal to them, however
 * rough they are: that is the Schur complement. Or else a direction among them that is not positive.
 */
async function deflation(
  job: Job,
  { pencil, B, guards, images }: Question,
): Promise<{ W: Block; BW: Block; direction?: Block }> {
  const BW = Block.uncleared(job, pencil, guards?.count ?? 0);
  if (!guards?.count) return { W: BW, BW };
  constrainTwice(job, pencil, guards);
  await B(job, guards, BW, images);
  constrainResidual(job, pencil, BW);
  const { W: C, shares } = await orthonormalise(job, gram(job, guards, BW), INDEPENDENT);
  const negative = shares.findIndex((share) => share < -INDEPENDENT);
  if (negative >= 0) return { W: guards, BW, direction: product(job, guards, C.columns(negative, 1)) };
  const kept = selectColumns(
    job,
    C,
    range(C.count).filter((j) => shares[j] > INDEPENDENT),
  );
  if (kept.count > 0) for (const block of [guards, BW]) rotate(job, block, kept);
  return { W: guards.columns(0, kept.count), BW: BW.columns(0, kept.count) };
}

/** A T of unknown scale is fitted to B on the noise, and then gains a share of the inverse of D, which bounds it. */
async function bounded(job: Job, { pencil, B, T, inverseWeights }: Question, r: Block) {
  const diagonal: LinearMap = (from, z) => scaleRows(job, inverseWeights, from, z);
  if (!T) return { apply: diagonal, bound: 1 };
  if (T.bound) return { apply: T.apply, bound: T.bound };
  const [z, Bz] = [Block.allocate(job, r, 1), Block.allocate(job, r, 1)];
  T.apply(r, z);
  constrain(job, pencil, z);
  await B(job, z, Bz);
  const scale = Math.abs(dot(job, r, z) / dot(job, z, Bz)) || 0;
  const bound = 4;
  const apply: LinearMap = (from, to) => {
    T.apply(from, to);
    scaleBlock(job, to, scale);
    withBlock(job, from, (scaled) => {
      diagonal(from, scaled);
      addMultiple(job, 1 / bound, scaled, to);
    });
  };
  return { apply, bound };
}
