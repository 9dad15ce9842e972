// Tests of M that go beyond its diagonal and its 2 x 2 minors.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { eigensystem } from '../linalg/dense.js';
import { indefiniteMass, MASS_ROUNDING } from '../linalg/mass.js';
import type { Operator, Pencil } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import { gram, scaleRows } from '../linalg/tall.js';
import { invalidOption } from '../linalg/values.js';
import { lopcg } from '../methods/lopcg.js';
import type { Progress } from '../methods/method.js';
import { buildJacobi } from '../preconditioners/jacobi.js';
import { isMassAbove } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';

/** The search for a negative direction goes on while every so many steps lower its value by a third. */
const STRIDE = 6;
const MAX_STEPS = 120;

/** Eigenvalues of a Gram matrix of M under this share of the largest are rounding. */
const NO_MASS = 1e-13;

/** Looks for a vector of negative mass, by a few steps towards the lowest eigenvalue of M x = mu diag(M) x. */
export async function checkMass(job: Job, { pencil, M }: Model): Promise<void> {
  const { M: operator, mass } = pencil;
  if (!M || !operator || !mass || M.isDiagonal || pencil.regularMass) return;
  const scratch = job.scope();
  const diagonal: Operator = { apply: (x, y) => scaleRows(scratch, mass, x, y), work: pencil.n, products: 0 };
  const scaled: Pencil = { ...pencil, A: operator, M: diagonal, stiffness: mass, typical: 1, regularMass: true };
  const T = buildJacobi(scratch, scaled, { A: M.diagonal }, 0);
  const values: number[] = [];
  const observe = async ({ measure: { value } }: Progress) => {
    await job.pause();
    const falling = values.push(value) <= 2 * STRIDE || value < (2 / 3) * values[values.length - 1 - STRIDE];
    return value >= -MASS_ROUNDING && falling && values.length < MAX_STEPS;
  };
  const { measures } = await lopcg.run({
    job: scratch,
    pencil: scaled,
    k: 1,
    tol: 1e-3,
    T: { apply: T.apply, diagonal: T.diagonal, exact: false },
    random: new RandomVectors(0),
    observe,
  });
  scratch.close();
  const [{ value }] = measures;
  if (value < -MASS_ROUNDING)
    throw indefiniteMass(`scaled to a unit diagonal, it has an eigenvalue under ${value.toPrecision(2)}`);
}

/** The test that a count by inertia rests on. */
export async function checkMassExactly(job: Job, model: Model): Promise<void> {
  if (model.pencil.regularMass || (await isMassAbove(job, model, -MASS_ROUNDING))) return;
  throw indefiniteMass('its Cholesky factorisation meets a negative pivot');
}

/** A singular M has as many finite eigenvalues as its rank. Throws if that is less than k and the constraints. */
export async function checkFiniteCount(job: Job, model: Model, k: number, constraints: number): Promise<void> {
  const { pencil, M } = model;
  const needed = k + constraints;
  if (!M || (pencil.regularMass && (M.isDiagonal || 2 * needed < pencil.n))) return;
  let rank = 0;
  for (let i = 0; i < pencil.n && rank < needed; i++) if (M.diagonal[i] > 0) rank++;
  if (rank > 1 && !M.isDiagonal) rank = Math.min(rank, await rankOnRandomVectors(job, pencil, needed + 4));
  if (rank >= needed) return;
  const finite = Math.max(0, rank - constraints);
  throw invalidOption(
    `k is ${k}, but M is singular with rank ${rank}, so it leaves only ${finite} finite eigenvalue${finite === 1 ? '' : 's'}. Ask for no more than that.`,
  );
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
