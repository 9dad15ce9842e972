import type { Job } from '../../threads/job.js';
import type { Question } from '../completeness/curvature.js';
import { searchBytes } from '../engines/memory.js';
import type { Block } from '../linalg/block.js';
import type { Outline } from '../linalg/density.js';
import type { Constraints } from '../linalg/pencil.js';
import type { Measure } from '../linalg/residual.js';
import { METHODS } from '../methods/index.js';
import type { Preconditioning as Applied, Progress, Targets } from '../methods/method.js';
import type { PreconditionerChoice } from '../options.js';
import { Aiming } from '../policy/aiming.js';
import { Auto, type Pick as Chosen } from '../policy/auto.js';
import { type Choice, normalised, sameChoice } from '../policy/choice.js';
import { workloadOf } from '../policy/factor.js';
import { Rate } from '../policy/rate.js';
import { type Move, Reshifter, type Situation } from '../policy/reshift.js';
import { type PreconditionerFunction, wrapFunction } from '../preconditioners/callback.js';
import { directionCost, MULTIPLY_ADD, polynomialVectors } from '../preconditioners/costs.js';
import type { PreconditionerName, PreconditionerSettings } from '../preconditioners/index.js';
import { buildJacobi } from '../preconditioners/jacobi.js';
import { AIMED_APPLICATIONS, NotDefinite, type Preconditioner } from '../preconditioners/preconditioner.js';
import { restrict } from '../problem/constrained.js';
import type { Pole } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { firstShift, pastOutliers } from '../problem/shift.js';
import { setUp } from './setup.js';

/** The most vectors that a preconditioner is handed at once. */
const MAX_WIDTH = 16;

/** Steps on one pair before its rate is believed. */
const LEAST_STEPS = 5;

/** A forecast is believed up to this many times the work so far, which bounds both a wrong move and a late one. */
const TRUST = { jacobi: 12, other: 4 };

/** A new set-up must promise this multiple of its cost. */
const GAIN = 1.3;

/** With more constraints, the applications of T that a restriction costs would outweigh the search. */
const MOST_CONSTRAINTS = 64;

/** T as a search and its certification see it. */
export interface Guide extends Applied {
  readonly name: string;
  readonly outline?: Outline;
  /** Sees each step, with the number of pairs that are still to be found. */
  review(progress: Progress, wanted: number): Promise<void>;
  /** Sees the pairs that the next run will leave out. */
  pass?(found: Measure[]): Promise<void>;
  /** Nanoseconds of one step of the curvature test beside k pairs. */
  stepCost(k: number): number;
  forCurvature(job: Job): Partial<Pick<Question, 'T' | 'inverseWeights'>>;
}

/** Ends a run whose method does not suit the preconditioner that `auto` has moved to. */
export class Escalation extends Error {
  constructor(readonly to: PreconditionerName) {
    super(`the search moves to ${to}`);
  }
}

export interface Goal {
  k: number;
  tol: number;
  /** Whether the method may or must be Lanczos, for which an exact factor is not built here. */
  lanczos?: 'may' | 'must';
  constraints?: Constraints;
  /** Hears of each choice and why, and of what is in use after it. */
  report?(reason: string | undefined, name: string, shift: number): void;
}

/** The preconditioner of a problem over its solves: which it is, its shift, and when it gives way to another. */
export class Preconditioning implements Guide {
  name: PreconditionerName | 'function' = 'none';
  shift = 0;
  /** Applications to one vector each. */
  products = 0;
  /** The factor that shift-invert Lanczos has left for the next solve. It belongs to `job`. */
  pole?: Pole;
  readonly job: Job;
  private readonly choice: PreconditionerChoice | PreconditionerFunction;
  private readonly auto?: Auto;
  private single = false;
  /** The outliers that are locked, and their rows. */
  private pinned?: { count: number; rows: number[] };
  private chosen?: Chosen;
  private current?: Preconditioner;
  /** Makes T that of the constrained problem. A projection of T r would leave a free body's rigid motion in control. */
  private restriction?: { scope: Job; correct(z: Block): void };
  private goal: Goal = { k: 1, tol: 1 };
  private rate = new Rate(1);
  private applicationsEach = 1;
  private aiming: Aiming;
  private steps = 0;
  private lowest = Infinity;
  private reshifter = new Reshifter();

  constructor(
    job: Job,
    private readonly model: Model,
    choice: Choice,
  ) {
    this.job = job.scope();
    this.choice = normalised(choice);
    this.aiming = new Aiming(model);
    if (typeof this.choice !== 'function' && this.choice.type === 'auto') this.auto = new Auto(this.job, model);
  }

  get diagonal(): Float64Array | undefined {
    return this.current?.diagonal;
  }

  get exact(): boolean {
    return this.name === 'cholesky' && !this.single;
  }

  get outline(): Outline | undefined {
    return this.chosen?.outline;
  }

  get settings(): PreconditionerSettings {
    return typeof this.choice === 'function' ? {} : this.choice;
  }

  serves(choice: Choice): boolean {
    return sameChoice(this.choice, choice);
  }

  /** Chooses T and builds it, unless an earlier solve has left one. */
  async prepare(goal: Goal): Promise<void> {
    const { choice, model, auto } = this;
    Object.assign(this, { goal, rate: new Rate(goal.tol), steps: 0, lowest: Infinity, chosen: undefined });
    Object.assign(this, { aiming: new Aiming(model), reshifter: new Reshifter() });
    this.release();
    if (this.pinned) this.discard();
    this.pinned = undefined;
    let reason = '';
    if ((this.current || this.pole) && this.name !== 'none') reason = `${this.name} is kept from the last solve.`;
    else if (typeof choice === 'function') {
      this.name = 'function';
      this.current = wrapFunction(choice, model.pencil);
    } else {
      const method = goal.k === 1 ? METHODS.tpcga : METHODS.lopcg2;
      const reserved = searchBytes(model.pencil, model.M !== undefined, method, goal.k);
      this.chosen = await auto?.first(
        goal.k,
        reserved,
        goal.constraints && goal.lanczos === 'may' ? undefined : goal.lanczos,
      );
      reason = this.chosen ? `${this.chosen.name}, as ${this.chosen.reason}.` : '';
      this.discard();
      this.name = this.chosen?.name ?? (choice.type as PreconditionerName);
      this.single = this.chosen?.single === true;
      this.shift =
        choice.shift === undefined
          ? firstShift(model, this.single || this.name === 'amg')
          : choice.shift / model.valueUnit;
      if (this.single) reason += await this.build('cholesky', this.shift).then(() => '', this.brokeDown);
    }
    if (this.exact && goal.lanczos) this.discard(this.pole);
    else if (this.name !== 'function' && !this.current) await this.build(this.name, this.shift);
    else await this.restrict();
    goal.report?.(reason, this.name, this.shift);
  }

  /** Built under an outlier, T is no better than the identity. Once those are locked, it holds their rows still instead. */
  async pass(found: Measure[]): Promise<void> {
    const { name, model, current } = this;
    const beyond = current && this.settings.shift === undefined ? pastOutliers(model, found) : undefined;
    if (!beyond || beyond.count === this.pinned?.count || name === 'function' || name === 'none') return;
    [this.pinned, this.lowest, this.reshifter] = [beyond, Infinity, new Reshifter()];
    this.discard();
    await this.midRun(name, beyond.shift);
    this.goal.report?.(undefined, name, this.shift);
  }

  /** Watches a step, and moves to a better shift or a stronger preconditioner if that is predicted to end sooner. */
  async review(progress: Progress, wanted: number): Promise<void> {
    const { name, current, rate, model, chosen } = this;
    this.steps++;
    if (name === 'none' && chosen?.cost) {
      // Lanczos shows no steady rate, so it is given up only once it is long overdue.
      const spent = (chosen.cost * this.steps * progress.width) / polynomialVectors(this.goal.k);
      if (spent > 3 * chosen.cost) await this.escalate(wanted, spent - 2 * chosen.cost, this.shift);
    }
    if (!current || name === 'function' || name === 'none') return;
    rate.record(progress);
    this.lowest = Math.min(this.lowest, progress.measure.value);
    this.aiming.record(progress, rate);
    if (rate.steps < LEAST_STEPS) return;

    const { shift, exact, lowest } = this;
    const situation: Situation = { shift, exact, multigrid: name === 'amg', lowest, progress, rate };
    const free = this.settings.shift === undefined && !this.single;
    const forced = free && name !== 'jacobi' ? this.reshifter.forced(situation) : undefined;
    if (forced) return this.move(name, forced, situation);

    // The forecast, in the units of costs.ts.
    const each = this.directionCost(progress.width === 1 ? 1 : Math.max(2, wanted), this.applicationsEach);
    const remaining = each * rate.remaining(wanted, name === 'jacobi' ? TRUST.jacobi : TRUST.other);
    // Of an operator M only the diagonal is known, so A - shift M cannot be formed closely enough to move nearer.
    const move = free && !model.M?.free ? this.reshifter.nearer(situation) : undefined;
    if (await this.escalate(wanted, remaining / GAIN, move?.shift ?? shift)) return;
    const setup = MULTIPLY_ADD * current.setupWork;
    const worth =
      move && move.saving * remaining > GAIN * this.reshifter.caution * setup && each * rate.directions > setup / 4;
    // Jacobi's set-up is free, but each change of T spoils the directions that the method has gathered.
    if (worth && (name !== 'jacobi' || rate.directions > (this.steps * progress.width) / 2)) {
      await this.move(name, move, situation);
    }
  }

  apply(r: Block, z: Block, targets?: Targets): void {
    const { current, restriction } = this;
    if (!current) return;
    const aim = targets && !restriction && current.applyAimed && this.aiming.at(targets, this.shift);
    this.applicationsEach = aim ? AIMED_APPLICATIONS : 1;
    this.products += this.applicationsEach * r.count;
    // One pass over the matrices of T serves up to four vectors.
    this.job.meter.traffic += this.applicationsEach * Math.ceil(r.count / 4) * (current.bytes ?? 8 * current.work);
    if (aim) current.applyAimed?.(r, z, aim);
    for (let first = 0; !aim && first < r.count; first += MAX_WIDTH) {
      const count = Math.min(MAX_WIDTH, r.count - first);
      current.apply(r.columns(first, count), z.columns(first, count));
    }
    restriction?.correct(z);
  }

  countApplication(): void {
    this.products++;
  }

  stepCost(k: number): number {
    return this.directionCost(1, 1) + 4 * MULTIPLY_ADD * k * this.model.pencil.n;
  }

  forCurvature(job: Job): ReturnType<Guide['forCurvature']> {
    const { name, model, diagonal, current } = this;
    if (name === 'none' || diagonal) return { inverseWeights: diagonal };
    const T = {
      apply: (r: Block, z: Block) => this.apply(r, z),
      bound: this.pinned ? undefined : current?.diagonalBound,
    };
    if (name === 'function') return { T };
    const diagonals = { A: model.A.diagonal, M: model.M?.diagonal };
    return { T, inverseWeights: buildJacobi(job, model.pencil, diagonals, this.shift).diagonal };
  }

  private readonly brokeDown = (error: unknown): string => {
    if (!(error instanceof NotDefinite)) throw error;
    this.single = false;
    return ' It broke down, so float64 is taken.';
  };

  /** Notes that Lanczos has taken over with a factor of its own. */
  becomeExact(): void {
    [this.name, this.single] = ['cholesky', false];
  }

  /** Frees T, and the pole unless it is the one given. */
  discard(kept?: Pole): void {
    this.release();
    this.current?.close();
    if (this.pole !== kept) this.pole?.close();
    this.current = undefined;
    this.pole = kept;
  }

  close(): void {
    this.job.close();
  }

  private directionCost(k: number, applications: number): number {
    const application = applications * MULTIPLY_ADD * (this.current?.work ?? 0);
    return directionCost(workloadOf(this.model), k, { setup: 0, application });
  }

  /** Moves `auto` to a stronger preconditioner, if one would find the wanted pairs for less than `remaining`. */
  private async escalate(wanted: number, remaining: number, shift: number): Promise<boolean> {
    const { name, goal } = this;
    const amg = goal.lanczos !== 'must';
    const next = this.exact
      ? undefined
      : await this.auto?.next(name as Chosen['name'], Math.max(1, wanted), remaining, amg);
    if (!next) return false;
    const reason = `Step ${this.steps}: ${name === 'none' ? 'the polynomial' : name} is slow, and ${next.reason}.`;
    const handsOver = next.name === 'cholesky' && goal.lanczos;
    if (!handsOver) await this.midRun(next.name, shift);
    goal.report?.(reason, next.name, this.shift);
    if (handsOver || name === 'none') throw new Escalation(next.name);
    return true;
  }

  private async move(name: PreconditionerName, { shift, reason }: Move, situation: Situation): Promise<void> {
    await this.midRun(name, shift);
    this.reshifter.ended(situation, shift, this.shift);
    const to = Number((this.model.valueUnit * this.shift).toPrecision(8));
    const told = name !== 'jacobi' && this.shift !== situation.shift;
    this.goal.report?.(
      told ? `Step ${this.steps}: the shift moves to ${to}, as ${reason}.` : undefined,
      name,
      this.shift,
    );
  }

  /** Books a set-up in mid-run to its own phase. */
  private async midRun(name: PreconditionerName, shift: number): Promise<void> {
    const phase = this.job.meter.enter('preconditioner');
    await this.build(name, shift);
    this.job.meter.enter(phase);
  }

  /** The old T is freed first, so that the two never need room together. */
  private async build(name: PreconditionerName, target: number): Promise<void> {
    const known = this.current && this.shift < target ? this.shift : undefined;
    this.discard();
    this.rate = new Rate(this.goal.tol);
    const { T, shift } = await setUp(this.job, this.model, {
      name,
      settings: this.settings,
      target,
      known,
      single: this.single,
      pinned: this.pinned?.rows,
    });
    Object.assign(this, { current: T, name, shift });
    await this.restrict();
  }

  private async restrict(): Promise<void> {
    const {
      name,
      diagonal,
      goal: { constraints },
    } = this;
    if (!constraints || diagonal || name === 'none' || name === 'function' || constraints.Y.count > MOST_CONSTRAINTS)
      return;
    const scope = this.job.scope();
    this.restriction = { scope, ...(await restrict(scope, constraints, (r, z) => this.apply(r, z))) };
  }

  private release(): void {
    this.restriction?.scope.close();
    this.restriction = undefined;
  }
}
