import type { Job } from '../../threads/job.js';
import { searchBytes } from '../engines/memory.js';
import type { Block } from '../linalg/block.js';
import { METHODS } from '../methods/index.js';
import type { Progress, Targets } from '../methods/method.js';
import type { PreconditionerChoice } from '../options.js';
import { Aiming } from '../policy/aiming.js';
import { Auto, type Pick, workloadOf } from '../policy/auto.js';
import { type Choice, normalised, sameChoice } from '../policy/choice.js';
import { Pace } from '../policy/rate.js';
import { type Move, passedBy, Reshifter, type Situation } from '../policy/reshift.js';
import { type PreconditionerFunction, wrapFunction } from '../preconditioners/callback.js';
import { directionCost, MULTIPLY_ADD } from '../preconditioners/costs.js';
import type { PreconditionerName, PreconditionerSettings } from '../preconditioners/index.js';
import { AIMED_APPLICATIONS, type Preconditioner } from '../preconditioners/preconditioner.js';
import type { Model } from '../problem/model.js';
import { firstShift } from '../problem/shift.js';
import { setUp } from './setup.js';

/** The most vectors that a preconditioner is handed at once. */
const MAX_WIDTH = 16;

/** Steps on one pair before its rate is believed. */
const LEAST_STEPS = 5;

/** A forecast is believed up to this many times the work so far, which bounds both a wrong move and a late one. */
const TRUST = { jacobi: 12, other: 4 };

/** A new set-up must promise this multiple of its cost. */
const GAIN = 1.3;

interface Goal {
  k: number;
  tol: number;
}

/** The preconditioner of a problem over its solves: which it is, its shift, and when it gives way to another. */
export class Preconditioning {
  name: PreconditionerName | 'function' = 'none';
  shift = 0;
  applications = 0;
  readonly reasons: string[] = [];
  /** The preconditioners that have given way to another during this solve. */
  readonly replaced: string[] = [];
  private readonly job: Job;
  private readonly choice: PreconditionerChoice | PreconditionerFunction;
  private auto?: Auto;
  private current?: Preconditioner;
  /** The last shift at which T was definite on the whole space, if the present one is not. */
  private definiteShift?: number;
  private goal: Goal = { k: 1, tol: 1 };
  private pace = new Pace(1);
  private applicationsEach = 1;
  private aiming: Aiming;
  private steps = 0;
  private lowest = Infinity;
  private readonly reshifter = new Reshifter();

  constructor(
    job: Job,
    private readonly model: Model,
    choice: Choice,
  ) {
    this.job = job.scope();
    this.choice = normalised(choice);
    this.aiming = new Aiming(model);
  }

  get diagonal(): Float64Array | undefined {
    return this.current?.diagonal;
  }

  get exact(): boolean {
    return this.name === 'cholesky';
  }

  serves(choice: Choice): boolean {
    return sameChoice(this.choice, choice);
  }

  /** Builds T, unless an earlier solve has left one. */
  async prepare(goal: Goal): Promise<void> {
    const { choice, model } = this;
    this.goal = goal;
    this.pace = new Pace(goal.tol);
    this.applications = this.steps = this.replaced.length = 0;
    this.lowest = Infinity;
    this.aiming = new Aiming(model);
    if (this.current && this.definiteShift === undefined) return;
    if (typeof choice === 'function') {
      this.name = 'function';
      this.current = wrapFunction(choice, model.pencil);
      return;
    }
    this.reasons.length = 0;
    const shift =
      this.definiteShift ?? (choice.shift === undefined ? firstShift(model) : choice.shift / model.valueUnit);
    if (choice.type !== 'auto') return this.build(choice.type, shift);
    this.auto ??= new Auto(this.job, model);
    const method = goal.k === 1 ? METHODS.tpcga : METHODS.lopcg2;
    const pick = await this.auto.first(goal.k, shift, searchBytes(model.pencil, model.M !== undefined, method, goal.k));
    this.reasons.push(`${pick.name}, as ${pick.reason}.`);
    await this.build(pick.name, shift);
  }

  /** Watches a step, and moves to a better shift or a stronger preconditioner if that is predicted to end sooner. */
  async review(progress: Progress, wanted: number): Promise<void> {
    const { name, current, pace, model } = this;
    this.steps++;
    if (!current || name === 'function' || name === 'none') return;
    pace.record(progress);
    this.lowest = Math.min(this.lowest, progress.measure.value);
    this.aiming.record(progress, pace);
    if (pace.steps < LEAST_STEPS) return;

    const situation: Situation = {
      shift: this.shift,
      exact: this.exact,
      multigrid: name === 'amg',
      lowest: this.lowest,
      progress,
      pace,
    };
    const free = this.settings.shift === undefined;
    const forced = free && name !== 'jacobi' ? this.reshifter.forced(situation) : undefined;
    if (forced) return this.move(name, forced, situation);

    // The forecast, in the units of costs.ts.
    const k = progress.width === 1 ? 1 : Math.max(2, wanted);
    const each = directionCost(workloadOf(model), k, {
      setup: 0,
      application: this.applicationsEach * MULTIPLY_ADD * current.work,
    });
    const remaining = each * pace.remaining(wanted, name === 'jacobi' ? TRUST.jacobi : TRUST.other);
    const spent = each * pace.directions;
    // Of an operator M only the diagonal is known, so A - shift M cannot be formed closely enough to move nearer.
    const movable = free && !model.M?.free;
    const move = movable ? this.reshifter.nearer(situation) : undefined;
    const setup = MULTIPLY_ADD * current.setupWork;
    const costs = { remaining: remaining / GAIN, spent };
    const pick = await this.auto?.next(name as Pick['name'], Math.max(1, wanted), costs, this.shift, 0);
    if (pick) {
      this.reasons.push(`Step ${this.steps}: ${name} is slow, and ${pick.reason}.`);
      this.replaced.push(name);
      const nearer = movable ? this.reshifter.nearer({ ...situation, exact: false }) : undefined;
      return this.midRun(() => this.build(pick.name, nearer?.shift ?? this.shift));
    }
    const worth = move && move.saving * remaining > GAIN * this.reshifter.caution * setup && spent > setup / 4;
    // Jacobi's set-up is free, but each change of T spoils the directions that the method has gathered.
    if (worth && (name !== 'jacobi' || pace.directions > (this.steps * progress.width) / 2)) {
      await this.move(name, move, situation);
    }
  }

  /** Moves `auto` to a factor, which is blind to no mode, if one is affordable. */
  async makeExact(): Promise<boolean> {
    if (!(await this.auto?.affordsFactor(this.shift))) return false;
    this.reasons.push(`Step ${this.steps}: cholesky, as ${this.name} is blind to some modes.`);
    await this.midRun(() => this.build('cholesky', this.shift));
    return true;
  }

  apply(r: Block, z: Block, targets?: Targets): void {
    const { current } = this;
    if (!current) return;
    const aim = targets && current.applyAimed && this.aiming.at(targets, this.shift);
    this.applicationsEach = aim ? AIMED_APPLICATIONS : 1;
    this.applications += this.applicationsEach * r.count;
    // One pass over the matrices of T serves up to four vectors.
    this.job.meter.traffic += this.applicationsEach * Math.ceil(r.count / 4) * (current.bytes ?? 8 * current.work);
    if (aim) {
      current.applyAimed?.(r, z, aim);
      return;
    }
    for (let first = 0; first < r.count; first += MAX_WIDTH) {
      const count = Math.min(MAX_WIDTH, r.count - first);
      current.apply(r.columns(first, count), z.columns(first, count));
    }
  }

  countApplication(): void {
    this.applications++;
  }

  close(): void {
    this.job.close();
  }

  private get settings(): PreconditionerSettings {
    return typeof this.choice === 'function' ? {} : this.choice;
  }

  private async move(name: PreconditionerName, { shift, reason }: Move, situation: Situation): Promise<void> {
    await this.midRun(() => this.build(name, shift, (tried) => passedBy(tried, situation)));
    this.reshifter.ended(situation, shift, this.shift);
    if (name === 'jacobi' || this.shift === situation.shift) return;
    const to = Number((this.model.valueUnit * this.shift).toPrecision(8));
    this.reasons.push(`Step ${this.steps}: the shift moves to ${to}, as ${reason}.`);
  }

  /** Books a set-up in mid-run to its own phase. */
  private async midRun(setup: () => Promise<void>): Promise<void> {
    const phase = this.job.meter.enter('preconditioner');
    await setup();
    this.job.meter.enter(phase);
  }

  /** The old T is freed first, so that the two never need room together. */
  private async build(name: PreconditionerName, target: number, passed = (_shift: number) => 0): Promise<void> {
    const known = this.current && this.shift < target ? this.shift : undefined;
    const definite = this.definiteShift ?? this.shift;
    this.current?.close();
    this.current = this.definiteShift = undefined;
    this.pace = new Pace(this.goal.tol);
    const { T, shift } = await setUp(this.job, this.model, { name, settings: this.settings, target, known, passed });
    this.current = T;
    this.name = name;
    this.shift = shift;
    if (passed(shift) > 0) this.definiteShift = definite;
  }
}
