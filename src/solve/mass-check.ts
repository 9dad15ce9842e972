// Tests of M that go beyond its diagonal and its 2 x 2 minors.
import type { Job } from '../../threads/job.js';
import { testCurvature } from '../completeness/curvature.js';
import { Block } from '../linalg/block.js';
import { eigensystem } from '../linalg/dense.js';
import { reciprocals } from '../linalg/maps.js';
import { indefiniteMass, MASS_ROUNDING, massQuotient } from '../linalg/mass.js';
import type { Pencil } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import { threeTerm } from '../linalg/recurrence.js';
import { gram, scaleRows } from '../linalg/tall.js';
import { factorWithin } from '../policy/factor.js';
import { choleskyCost, MULTIPLY_ADD } from '../preconditioners/costs.js';
import { isMassAbove } from '../problem/mass.js';
import type { Model } from '../problem/model.js';
import { tooFew } from '../transforms/targets.js';
import { hasEntries } from './refusals.js';

/** The mass matrices of finite elements pass the curvature test within so many steps. After them a factor is considered. */
const USUAL_STEPS = 48;

/** An M that neither test can decide in so many steps is taken for semidefinite. */
const MAX_STEPS = 3072;

/** Eigenvalues of a Gram matrix of M under this share of the largest are rounding. */
const NO_MASS = 1e-13;

/** Finds out whether M, scaled to a unit diagonal, is regular, semidefinite to `MASS_ROUNDING`, or indefinite. */
export async function checkMass(job: Job, model: Model): Promise<void> {
  const { pencil, M } = model;
  const { M: operator, mass } = pencil;
  if (!M || !operator || !mass || M.isDiagonal || pencil.regularMass || model.indefiniteMass) return;
  const scratch = job.scope();
  const inverseWeights = reciprocals(scratch, pencil, (p) => mass[p]);
  const stepCost = MULTIPLY_ADD * (operator.work + 10 * pencil.n);
  let factorises = false;
  const test = (level: number, first: number) =>
    testCurvature(scratch, {
      pencil,
      inverseWeights,
      random: new RandomVectors(0),
      B(_, x, Bx) {
        scaleRows(scratch, mass, x, Bx);
        threeTerm(scratch, operator, { alpha: 1, beta: 0, gamma: -level }, x, Bx, Bx);
      },
      async goOn(steps) {
        if (hasEntries(model) && steps >= first && Number.isInteger(Math.log2(steps / first))) {
          const budget = steps < MAX_STEPS ? 16 * Math.max(steps, USUAL_STEPS) * stepCost : Infinity;
          factorises = !!(await factorWithin(job, model, budget, (fill) => choleskyCost(pencil, fill).setup));
        }
        return !factorises && steps < MAX_STEPS;
      },
    });
  let verdict = model.massless.count === 0 ? await test(MASS_ROUNDING, USUAL_STEPS) : undefined;
  pencil.regularMass = verdict?.is === 'definite';
  const isNegative = () =>
    verdict?.is === 'indefinite' && massQuotient(scratch, pencil, verdict.direction) < -MASS_ROUNDING;
  if (verdict?.is === 'indefinite' && M.free)
    model.singularMass = massQuotient(scratch, pencil, verdict.direction) < NO_MASS;
  if (!verdict || (verdict.is === 'indefinite' && !isNegative())) verdict = await test(-MASS_ROUNDING, USUAL_STEPS / 8);
  const indefinite = verdict.is === 'indefinite' || (factorises && !(await isMassAbove(job, model, -MASS_ROUNDING)));
  if (indefinite)
    model.indefiniteMass = indefiniteMass(`scaled to a unit diagonal, it has an eigenvalue under -${MASS_ROUNDING}`);
  scratch.close();
}

/** By a factor, which leaves nothing to chance. */
export async function checkMassExactly(job: Job, model: Model): Promise<void> {
  if (model.dominantMass || (await isMassAbove(job, model, -MASS_ROUNDING))) return;
  throw indefiniteMass('its Cholesky factorisation meets a negative pivot');
}

/** A singular M has as many finite eigenvalues as its rank. Throws if that is less than k and the constraints. */
export async function checkFiniteCount(job: Job, { pencil, M }: Model, k: number): Promise<void> {
  const constraints = pencil.constraints?.Y.count ?? 0;
  const needed = k + constraints;
  if (!M || pencil.regularMass) return;
  let rank = 0;
  for (let i = 0; i < pencil.n && rank < needed; i++) if (M.diagonal[i] > 0) rank++;
  if (rank > 1 && !M.isDiagonal) rank = Math.min(rank, await rankOnRandomVectors(job, pencil, needed + 4));
  if (rank < needed) throw tooFew(k, Math.max(0, rank - constraints), 0);
}

async function rankOnRandomVectors(job: Job, pencil: Pencil, count: number): Promise<number> {
  const scratch = job.scope();
  const X = Block.allocate(scratch, pencil, count);
  const MX = Block.allocate(scratch, pencil, count);
  new RandomVectors(0).fill(scratch, X, pencil.mass);
  pencil.M?.apply(X, MX);
  const { values } = await eigensystem(scratch, gram(scratch, X, MX));
  scratch.close();
  return values.filter((value) => value > NO_MASS * values[0]).length;
}
