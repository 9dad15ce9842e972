// Lanczos without a preconditioner: on F = inverse(M) A, or on a Chebyshev polynomial of F that damps the upper spectrum.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { invertByProducts } from '../linalg/cg.js';
import { type Outline, outlineOf } from '../linalg/density.js';
import { Krylov } from '../linalg/krylov.js';
import { addMultiple, chain, type LinearMap, operatorOf, scaleBlock, timesMass } from '../linalg/maps.js';
import { freedoms, type Operator, type Pencil } from '../linalg/pencil.js';
import { chebyshevFilter } from '../linalg/recurrence.js';
import { measureAll } from '../linalg/ritz.js';
import { copyBlock } from '../linalg/tall.js';
import type { Failure, Form, Method, Outcome, Task } from './method.js';
import { EPS, passes, StallDetector, WORST_ROUNDING } from './stopping.js';
import { type State, thickRestart } from './thick-restart.js';

/** Beyond this many pairs, a new run beside the locked ones is cheaper than a larger basis. */
const BATCH = 400;

/** Ritz vectors beyond the wanted ones, which shorten the test of completeness. */
const GUARDS = 8;

/** The degree over the reach. More costs products, and less costs orthogonalisation, of which one pair needs little. */
const steepness = (k: number) => (k === 1 ? 1.2 : 2.4);

/** Rounding in the recurrence grows with the degree. */
export const MAX_DEGREE = 120;

/** Runs from their own Ritz vectors, each a hundred times stricter, before true residuals count as stalled. */
const MAX_RUNS = 3;

const PATIENCE = 200;

/** One pair needs no reorthogonalisation while its relative error is above this. */
const SEMI_ORTHOGONAL = 1e-8;

function lanczosPlan(k: number): { width: number; capacity: number } {
  const width = k === 1 ? 1 : k < 12 ? 2 : 4;
  return { width, capacity: Math.ceil(2.4 * k) + 10 * width + 6 };
}

/** inverse(M) A. */
export function regularForm(job: Job, { A }: Pencil, invertM?: LinearMap): Operator {
  return invertM
    ? operatorOf(
        chain(job, (x, y) => A.apply(x, y), invertM),
        A.work,
      )
    : A;
}

/** The outline for k pairs and a few more, so that the last of them is well under the cut. */
export function outlineFor(job: Job, pencil: Pencil, F: Operator, k: number, most = MAX_DEGREE): Promise<Outline> {
  return outlineOf(job, pencil, F, {
    count: 1.3 * k + 3,
    most: most / steepness(k),
    kept: k === 1 ? lanczosPlan(k).capacity : 0,
  });
}

export function degreeFor({ reach }: Outline, k: number): number {
  // An odd degree sends values above the estimated spectrum away from the wanted end.
  return Math.min(MAX_DEGREE, Math.floor(steepness(k) * reach)) | 1;
}

export const lanczos: Method = {
  run,
  batch: BATCH,
  vectors: (k) => lanczosPlan(k).capacity + 5 * lanczosPlan(k).width,
};

/** p(F), where p is T_d on [cut, highest] and grows to the left. */
class Filter {
  private readonly centre: number;
  readonly halfWidth: number;

  constructor(
    private readonly F: Operator,
    readonly outline: Outline,
    readonly degree: number,
  ) {
    const { lowest, cut, highest } = outline;
    const from = degree > 1 ? cut : lowest;
    this.halfWidth = Math.max((highest - from) / 2, 1e-6 * Math.abs(highest)) || 1;
    this.centre = from + this.halfWidth;
  }

  /** The least value of p that belongs to only one eigenvalue. */
  get edge(): number {
    return this.degree > 1 ? 1 : -Infinity;
  }

  apply(job: Job, X: Block, Y: Block): Promise<void> {
    const { degree, centre, halfWidth } = this;
    return chebyshevFilter(job, this.F, { degree, centre, halfWidth, unitAt: centre - halfWidth }, X, Y);
  }

  at(value: number): number {
    const t = (this.centre - value) / this.halfWidth;
    return this.degree > 1 ? Math.cosh(this.degree * Math.acosh(t)) : t;
  }

  valueOf(theta: number): number {
    const t = this.degree > 1 ? Math.cosh(Math.acosh(Math.max(1, theta)) / this.degree) : theta;
    return this.centre - t * this.halfWidth;
  }

  /** M (p(tau) - p(F)), which has a negative direction wherever A - tau M has one, and is far better conditioned. */
  formAt({ M }: Pencil, tau: number): Form | undefined {
    if (this.degree === 1 || tau >= this.outline.cut) return undefined;
    return async (job, X, BX, images) => {
      const Y = M ? Block.allocate(job, X, X.count) : BX;
      if (images) copyBlock(job, images, Y);
      else await this.apply(job, X, Y);
      scaleBlock(job, Y, -1 / this.at(tau));
      addMultiple(job, 1, X, Y);
      M?.apply(Y, BX);
      if (M) job.free(Y.data);
    };
  }

  /** About |F x - value x| for an error of 1 in p(F). */
  radius(theta: number): number {
    return this.halfWidth / (this.degree > 1 ? Math.max(theta, 1) - 0.5 : 1);
  }
}

async function run(task: Task): Promise<Outcome> {
  const { job, pencil, k, found = 0, invertM = pencil.M && invertByProducts(job, pencil) } = task;
  const F = regularForm(job, pencil, invertM);
  const locked = pencil.constraints?.Y.count ?? 0;
  // A polynomial of F keeps to the complement of eigenvectors only.
  const plain = locked > found || lanczosPlan(k).capacity > freedoms(pencil) / 3;
  const outline = (found === 0 && task.outline) || (await outlineFor(job, pencil, F, k + found, plain ? 0 : undefined));
  if (outline.skewed && task.yields)
    return { vectors: Block.allocate(job, pencil, 0), measures: [], failure: 'stalled' };
  let filter = new Filter(F, outline, plain || outline.skewed ? 1 : degreeFor(outline, k));
  let start = task.start ?? (found === 0 ? outline.vector : undefined);
  for (let runs = 1; ; runs++) {
    const outcome = await iterate({ ...task, start }, filter, 0.5 / 100 ** (runs - 1));
    const rounding = runs === MAX_RUNS ? WORST_ROUNDING : undefined;
    const short = outcome.measures.some((measure) => !passes(measure, task.tol, rounding));
    if (outcome.failure || (!short && outcome.measures.length > 0)) return outcome;
    if (runs === MAX_RUNS) return { ...outcome, failure: 'stalled' };
    if (!short) filter = new Filter(F, outline, 1);
    start = outcome.vectors;
  }
}

async function iterate(task: Task, filter: Filter, margin: number): Promise<Outcome> {
  const { job, pencil, k, tol } = task;
  const { width, capacity } = lanczosPlan(k);
  const S = {
    ...pencil,
    apply: (V: Block, _: Block, W: Block) => filter.apply(job, V, W),
    G: timesMass(pencil),
    weights: pencil.mass,
    locked: pencil.constraints,
  };
  const dimension = freedoms(pencil);
  const krylov = new Krylov(job, S, task.random, Math.min(capacity, dimension), Math.min(width, dimension));
  await krylov.begin(task.start);
  const allowed = (theta: number) =>
    theta > filter.edge
      ? (margin * Math.max(tol * Math.abs(filter.valueOf(theta)), 128 * EPS * filter.halfWidth)) / filter.radius(theta)
      : -1;
  let filled = 0;
  const rank = (values: number[]) => {
    // Values that are still above the cut after several fillings of the basis are left to a run with a higher cut.
    const under = filled > 3 * capacity ? values.filter((theta) => theta > filter.edge).length : k;
    return { order: values.map((_, place) => place), count: Math.min(k, under), wanted: Math.min(k, under) };
  };
  const stepCost = 0.3 * width * (filter.degree * pencil.A.work + capacity * pencil.n);
  const stall = new StallDetector(PATIENCE);
  let failure: Failure | undefined;
  let state: State | undefined;
  for await (state of thickRestart(krylov, { rank, allowed, stepCost })) {
    filled += width;
    // The loss is about eps over the error, and a restart would carry it into the kept vectors.
    krylov.reorthogonalises =
      k > 1 ||
      filter.degree === 1 ||
      filled >= capacity ||
      !(state.ritz.errors[0] > SEMI_ORTHOGONAL * state.ritz.values[0]);
    const measure = estimate(state, filter);
    const converged = state.converged.length;
    const goOn = await task.observe({ measure, converged, values: [measure.value], width });
    if (!goOn) failure = 'out of steps';
    else if (stall.stalled({ ...measure, value: -converged, energy: 0 }) && !state.done) failure = 'stalled';
    if (failure || state.done) break;
  }
  if (!state) return { vectors: Block.allocate(job, pencil, 0), measures: [] };
  await state.refresh();
  const { ritz, order, converged, open, done } = state;
  const values = order.slice(0, converged.length + open.length).map((place) => filter.valueOf(ritz.values[place]));
  const count = Math.min(k === 1 ? GUARDS / 2 : GUARDS, (krylov.size - values.length) >> 1);
  const X = await krylov.finish(job, order.slice(0, values.length + count), 0, count);
  const vectors = X.columns(0, values.length);
  const measures = await measureAll(job, pencil, vectors, values);
  const form = (tau: number) => filter.formAt(pencil, tau);
  const [guards, images] = [X.columns(values.length, count), X.columns(values.length + count)];
  return { vectors, measures, guards, images, failure: done ? undefined : failure, form };
}

/** The measure of the first pair that is open, as the recurrence knows it. */
function estimate({ ritz, open, converged }: State, filter: Filter) {
  const place = open[0] ?? converged.at(-1) ?? 0;
  const value = filter.valueOf(ritz.values[place]);
  const radius = ritz.errors[place] * filter.radius(ritz.values[place]);
  const energy = filter.halfWidth + Math.abs(value);
  return { value, radius, energy, residual: radius / Math.abs(value), backward: radius / energy, mass: 1 };
}
