// What all runs of one solve share: its tolerance, random numbers and budget of steps, and the record of them.
import { LowmodeError } from '../../threads/error.js';
import type { Job } from '../../threads/job.js';
import type { Block, Shape } from '../linalg/block.js';
import { RandomVectors } from '../linalg/random.js';
import type { Failure, Progress } from '../methods/method.js';
import { WORST_ROUNDING } from '../methods/stopping.js';
import { DEFAULT_TOL, type SolveOptions } from '../options.js';
import type { Model } from '../problem/model.js';
import { digest, listVectors, loadDirections } from '../problem/vectors.js';
import type { Result, Stats, Step } from '../result.js';
import { exportPairs, inUserOrder, type Pairs, reportedResidual } from './export.js';

const STEPS_A_PAIR = 10_000;

/** With a looser tolerance a run can end before a repeated or close eigenvalue has shown itself. */
const LOOSEST_TOL = 1e-6;

const SETUP_PHASES = ['other', 'input', 'preconditioner'];

/** Pairs measured on the user's own pencil, and how far they can be trusted. */
export interface Answer {
  pairs: Pairs;
  verified: boolean;
  failure?: Failure;
}

export class Course {
  readonly tol: number;
  random: RandomVectors;
  private seed: number;
  readonly history: Step[] = [];
  /** The number of pairs wanted. For an interval it is known after a count. */
  k: number;
  method = 'none';
  /** Its shift is in the user's units. */
  preconditioner = { name: 'none', shift: 0, applications: 0 };
  private readonly reasons = new Set<string>();

  constructor(
    readonly job: Job,
    readonly options: SolveOptions,
  ) {
    this.k = options.k ?? 1;
    this.tol = Math.min(options.tol ?? DEFAULT_TOL, LOOSEST_TOL);
    this.seed = options.seed ?? 0;
    this.random = new RandomVectors(this.seed);
  }

  get outOfSteps(): boolean {
    return this.history.length >= this.maxSteps;
  }

  get maxSteps(): number {
    return this.options.maxSteps ?? STEPS_A_PAIR * Math.max(1, this.k);
  }

  explain(...reasons: string[]): void {
    for (const reason of reasons) this.reasons.add(reason);
  }

  /**
   * The vectors of an option, if it has any. They may come from a solve with the same seed, whose random vectors hold
   * nothing of a repeated eigenvalue but the copies already found. So they change the stream.
   */
  load(name: 'start' | 'constraints', shape: Shape): Block | undefined {
    const vectors = listVectors(this.options[name] ?? [], shape, name);
    if (vectors.length === 0) return undefined;
    const block = loadDirections(this.job, vectors, shape);
    this.seed = digest(this.seed, block);
    this.random = new RandomVectors(this.seed);
    return block;
  }

  /** Notes a step whose value, to the user, is `value`. Resolves to false when no step is left. */
  async record({ measure, converged, augmented }: Progress, value: number): Promise<boolean> {
    const step: Step = {
      step: this.history.length + 1,
      value,
      residual: reportedResidual(measure),
      converged: Math.min(this.k, converged),
    };
    if (augmented) step.augmented = true;
    this.history.push(step);
    this.options.onStep?.({ ...step });
    await this.job.pause();
    return !this.outOfSteps;
  }

  /** The result, or the error that carries it. */
  async conclude(model: Model, { pairs, verified, failure }: Answer): Promise<Result> {
    const { job, tol, history, preconditioner } = this;
    const { meter, session } = job;
    const { A, M } = model.pencil;
    meter.enter('output');
    const exported = await exportPairs(job, model, pairs);
    const phases = meter.phases();
    const seconds = (setup: boolean) =>
      phases.reduce((sum, phase) => sum + (SETUP_PHASES.includes(phase.name) === setup ? phase.seconds : 0), 0);
    const stats: Stats = {
      method: this.method,
      preconditioner: preconditioner.name,
      reasons: [...this.reasons],
      preconditionerShift: preconditioner.shift + 0,
      stoppedBy: inUserOrder(model, pairs.order).map((place) => {
        const { residual, backward } = pairs.measures[place];
        return residual <= tol ? 'tolerance' : backward <= WORST_ROUNDING ? 'rounding' : 'nothing';
      }),
      threads: session.threads,
      steps: history.length,
      products: { A: A.products, M: M?.products ?? 0, T: preconditioner.applications },
      barriers: meter.barriers,
      reductions: meter.reductions,
      workerChunks: meter.workerChunks,
      arenaBytes: meter.peakBytes,
      setupSeconds: seconds(true),
      solveSeconds: seconds(false),
      phases,
    };
    const result = { ...exported, verified: verified && !failure, history, stats };
    if (failure) throw notConverged(failure, this.k, result);
    return result;
  }
}

function notConverged(failure: Failure, k: number, partial: Result): LowmodeError<Result> {
  const { steps, stoppedBy, preconditioner } = partial.stats;
  const done = stoppedBy.filter((test) => test !== 'nothing').length;
  const worst = partial.residuals.reduce((most, residual) => Math.max(most, residual), 0);
  const state =
    done >= k
      ? 'the search for skipped eigenvalues did not end'
      : `${done} of ${k} pairs converged, and the worst residual is ${worst.toPrecision(2)}`;
  const remedies: Record<string, string> = {
    cholesky: 'another method',
    ldl: 'another method or seed',
    function: 'a function that is closer to the inverse of A - shift M',
  };
  const stronger = remedies[preconditioner] ?? "a stronger preconditioner ('amg', 'cholesky')";
  const advice = {
    'out of steps': `not converged after ${steps} steps: ${state}. Raise maxSteps, go on with start: error.partial.vectors, or try ${stronger}.`,
    stalled: `the iteration stalled after ${steps} steps: ${state}. Try ${stronger}, or a looser tol.`,
    overflow: `the iteration overflowed after ${steps} steps. Scale the rows of A and M to like sizes, or try another preconditioner.`,
  };
  return new LowmodeError('NOT_CONVERGED', advice[failure], { partial });
}
