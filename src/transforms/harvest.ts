// Gathers eigenpairs around the poles of shift-and-invert runs. Whether they are the wanted ones is for counts to say.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { type Constraints, constrainResidual, freedoms, removeAlong } from '../linalg/pencil.js';
import type { Measure } from '../linalg/residual.js';
import { measureAll, orthonormalColumns, rayleighRitz } from '../linalg/ritz.js';
import { NotFinite, Unbounded } from '../linalg/subspace.js';
import { copyBlock } from '../linalg/tall.js';
import { methodFor, nameOf } from '../methods/index.js';
import type { Method, Outcome, Progress, Task } from '../methods/method.js';
import { EPS, LOCKING_MARGIN, passes, ROUNDING, WORST_ROUNDING } from '../methods/stopping.js';
import { chain, dots, type LinearMap, operatorOf, timesMass, withBlock } from '../problem/algebra.js';
import type { Model } from '../problem/model.js';
import { type Resolvent, type Side, withLiftedMass } from '../problem/resolvent.js';
import { unfold } from '../problem/unfold.js';
import type { Course } from '../solve/monitor.js';

/** Pairs 1,000 times further from the pole than the nearest drown in its rounding, and wait until that is known. */
const VISIBLE = 1e-12;

/** Steps after which a run is slower than moving its pole would be. */
const PATIENCE = 40;

export interface Patch {
  side: Side;
  count: number;
  /** Known pairs further than this from the pole cannot come before the wanted ones. */
  radius: number;
  start?: Block;
}

export class Harvest {
  readonly measures: Measure[] = [];
  private Y: Block;
  private MY: Block;
  /** Falls whenever a run has ended and its pairs then miss the tolerance. */
  private caution = 0.4;
  /** Set once rounding in the null space of M has broken a run. */
  private lifted = false;
  private readonly method: Method;

  /** `invertM` is the inverse of M, with which as T the search space of a run is a Krylov space. */
  constructor(
    private readonly course: Course,
    private readonly model: Model,
    private readonly invertM?: LinearMap,
  ) {
    const { method = 'auto' } = course.options;
    const choice = method === 'auto' ? 'davidson' : method;
    course.method = nameOf(choice);
    this.method = methodFor(choice);
    this.Y = this.MY = Block.allocate(course.job, model.pencil, 0);
  }

  get vectors(): Block {
    return this.Y.columns(0, this.measures.length);
  }

  /** Adds up to `count` pairs from around the pole. If the pole is too far off for that, resolves to a better one. */
  async gather(resolvent: Resolvent, { count, ...patch }: Patch): Promise<number | undefined> {
    const goal = Math.min(this.measures.length + count, freedoms(this.model.pencil));
    for (let { start } = patch; this.measures.length < goal && !this.course.outOfSteps; start = undefined) {
      const before = this.measures.length;
      const scratch = this.course.job.scope();
      const better = await this.run(scratch, resolvent, { ...patch, start, count: goal - before });
      scratch.close();
      if (better !== undefined || this.measures.length === before) return better;
    }
    return undefined;
  }

  /** Measures the pairs on the user's own pencil, and rotates them among each other if one is short. True if none is then. */
  async settle(): Promise<boolean> {
    const { job, tol } = this.course;
    const { pencil } = this.model;
    const values = this.measures.map(({ value }) => value);
    let measures = await measureAll(job, pencil, this.vectors, values);
    if (!measures.every((measure) => passes(measure, tol))) {
      measures = (await rayleighRitz(job, pencil, this.vectors)).measures;
      this.timesM(this.vectors, this.MY.columns(0, measures.length));
    }
    this.measures.splice(0, Infinity, ...measures);
    return measures.every((measure) => passes(measure, tol, WORST_ROUNDING));
  }

  private async run(job: Job, resolvent: Resolvent, patch: Patch): Promise<number | undefined> {
    const { course, model, method } = this;
    const { side } = patch;
    const { pole } = resolvent;
    const known = this.near(job, pole, patch.radius);
    const step = resolvent.map(known);
    const count = Math.min(patch.count, method.batch);
    const { start, unit, drowned } = await this.sound(job, known, step, count, patch.start);
    if (start.count === 0 || (side && drowned)) return undefined;

    const distance = (theta: number) => unit / Math.abs(theta) ** (side ? 1 : 0.5);
    // One more product with C M makes the user's residual that of the run times the distance from the pole.
    const suffices = ({ value, residual }: Measure) => {
      const d = distance(value);
      const size = Math.abs(side ? pole + side * d : Math.abs(pole) - d);
      const allowed = LOCKING_MARGIN * course.tol * size + EPS * model.pencil.typical;
      return residual <= this.caution * Math.min(1e-4, allowed / d);
    };
    const k = Math.min(count, start.count);
    let steps = 0;
    const observe = async (progress: Progress) => {
      const d = Math.min(distance(progress.measure.value), Number.MAX_VALUE);
      const converged = this.measures.length + progress.converged;
      const goOn = await course.record({ ...progress, converged }, model.valueUnit * (pole + (side || 1) * d));
      return goOn && ++steps < PATIENCE + 3 * k;
    };
    const T = { apply: chain(job, this.invertM), exact: false };
    const pencil = resolvent.pencilFor(job, known, side, unit);
    const task = { job, k, tol: 0, T, start, random: course.random, suffices, observe };
    const outcome = await this.iterate({ ...task, pencil });

    const X = outcome.vectors;
    if (X.count === 0) return undefined;
    removeAlong(job, known.Y, known.MY, X);
    if (!side) await unfold(job, model.pencil, step, X);
    resolvent.polish(X);
    const rejected = await this.admit(job, X);
    if (rejected.length === 0) return undefined;
    if (!outcome.failure) this.caution = Math.max(1e-6, this.caution / 30);
    if (!outcome.failure && rejected.length < X.count) return undefined;
    const [{ value, radius }] = rejected.sort((a, b) => Math.abs(a.value - pole) - Math.abs(b.value - pole));
    return value - Math.sign(value - pole) * Math.min(radius, Math.abs(value - pole) / 30);
  }

  private async iterate(task: Task): Promise<Pick<Outcome, 'vectors' | 'failure'>> {
    try {
      return await this.method.run(this.lifted ? { ...task, pencil: withLiftedMass(task.job, task.pencil) } : task);
    } catch (error) {
      if (!(error instanceof Unbounded || error instanceof NotFinite)) throw error;
      if (this.lifted || task.pencil.regularMass)
        return { vectors: task.start ?? this.vectors.columns(0, 0), failure: 'stalled' };
      this.lifted = true;
      return this.iterate(task);
    }
  }

  /** Two steps of inverse iteration on a block. They give a start, about the least distance, and how many pairs show. */
  private async sound(job: Job, known: Constraints, step: LinearMap, count: number, given?: Block) {
    const { pencil } = this.model;
    const X = Block.allocate(job, pencil, Math.min(Math.max(count, 4), freedoms(pencil) - known.Y.count));
    this.course.random.fill(job, X, pencil.mass);
    // A given vector may be anything, so one stays random.
    if (given) copyBlock(job, given.columns(0, Math.min(given.count, X.count - 1)), X.columns(1));
    for (let pass = 0; pass < 2; pass++) removeAlong(job, known.Y, known.MY, X);
    const unit = withBlock(job, X, (Y) => {
      step(X, Y);
      step(Y, X);
      const [before, after] = [this.masses(job, Y), this.masses(job, X)];
      return Math.sqrt(Math.min(...before.map((mass, j) => mass / after[j]).filter((ratio) => ratio > 0)));
    });
    await job.pause();
    const start = Number.isFinite(unit) ? await orthonormalColumns(job, pencil, X, VISIBLE) : X.columns(0, 0);
    return { start, unit, drowned: start.count < X.count };
  }

  /** Keeps the Ritz pairs of X that have converged, and returns the measures of the others. */
  private async admit(job: Job, X: Block): Promise<Measure[]> {
    const { course, measures } = this;
    const all = { Y: this.vectors, MY: this.MY.columns(0, measures.length) };
    for (let pass = 0; pass < 2; pass++) removeAlong(job, all.Y, all.MY, X);
    const { pencil } = this.model;
    const A = operatorOf((x, y) => {
      pencil.A.apply(x, y);
      constrainResidual(job, pencil, y);
    }, pencil.A.work);
    const ritz = await rayleighRitz(job, { ...pencil, A, constraints: all }, X);
    const rounding = this.caution > 1e-4 ? ROUNDING / 2 : WORST_ROUNDING / 2;
    // When the steps have run out, these are the best that there is to report.
    const good = (measure: Measure) => course.outOfSteps || passes(measure, LOCKING_MARGIN * course.tol, rounding);
    this.reserve(measures.length + X.count);
    ritz.measures.forEach((measure, j) => {
      if (!good(measure) || !Number.isFinite(measure.value)) return;
      copyBlock(job, ritz.vectors.columns(j, 1), this.Y.columns(measures.length, 1));
      this.timesM(ritz.vectors.columns(j, 1), this.MY.columns(measures.length, 1));
      measures.push(measure);
    });
    return ritz.measures.filter((measure) => !good(measure) && Number.isFinite(measure.value));
  }

  /** The known pairs within this distance of the pole. */
  private near(job: Job, pole: number, radius: number): Constraints {
    const places = range(this.measures.length).filter((j) => Math.abs(this.measures[j].value - pole) <= radius);
    const pick = (from: Block) => {
      if (places.length === this.measures.length) return from.columns(0, places.length);
      const picked = Block.allocate(job, from, places.length);
      places.forEach((place, j) => void copyBlock(job, from.columns(place, 1), picked.columns(j, 1)));
      return picked;
    };
    const Y = pick(this.Y);
    return { Y, MY: this.model.M ? pick(this.MY) : Y };
  }

  private reserve(count: number): void {
    if (count <= this.Y.count) return;
    const { job, k } = this.course;
    const capacity = Math.min(this.model.pencil.n, Math.max(k + 4, Math.ceil(1.25 * count)));
    const grow = (old: Block) => {
      const larger = Block.allocate(job, old, Math.max(count, capacity));
      copyBlock(job, old, larger);
      if (old.count > 0) job.free(old.data);
      return larger;
    };
    this.Y = grow(this.Y);
    this.MY = this.model.M ? grow(this.MY) : this.Y;
  }

  private timesM(X: Block, MX: Block): void {
    this.model.pencil.M?.apply(X, MX);
  }

  private masses(job: Job, X: Block): number[] {
    return withBlock(job, X, (MX) => {
      chain(job, timesMass(this.model.pencil))(X, MX);
      return dots(job, X, MX);
    });
  }
}
