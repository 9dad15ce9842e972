// What all runs of one solve share: its tolerance, random numbers and budget of steps, and the record of them.
import type { Job } from '../../threads/job.js';
import type { Block, Shape } from '../linalg/block.js';
import type { Pencil } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import type { Failure, Progress } from '../methods/method.js';
import { DEFAULT_TOL, type SolveOptions } from '../options.js';
import { digest, listVectors, loadDirections } from '../problem/vectors.js';
import type { Products, Step } from '../result.js';
import { reportedResidual } from './export.js';

const STEPS_A_PAIR = 10_000;

export type Cause = Failure | 'uncertified';

/** Ends a search that has not converged. The solve turns it into NOT_CONVERGED, with the best pairs so far. */
export class Unfinished extends Error {
  constructor(readonly failure: Cause) {
    super(failure);
  }
}

export class Monitor {
  readonly tol: number;
  random: RandomVectors;
  private seed: number;
  readonly history: Step[] = [];
  /** The number of pairs wanted. For an interval it is known after a count. */
  k: number;
  method = 'none';
  /** Its shift is in the user's units. */
  preconditioner = { name: 'none', shift: 0 };
  readonly reasons = new Set<string>();
  readonly certification = { products: { A: 0, M: 0, T: 0 }, seconds: 0 };
  /** Those of the checks of the input and of the certification. */
  reductionsApart: number;
  private readonly counters = new Map<{ products: number }, keyof Products>();

  constructor(
    readonly job: Job,
    readonly options: SolveOptions,
    { A, M }: Pencil,
  ) {
    this.k = options.k ?? 1;
    this.tol = options.tol ?? DEFAULT_TOL;
    this.seed = options.seed ?? 0;
    this.random = new RandomVectors(this.seed);
    this.reductionsApart = job.meter.reductions;
    this.count(A, 'A');
    if (M) this.count(M, 'M');
  }

  get maxSteps(): number {
    return this.options.maxSteps ?? STEPS_A_PAIR * Math.max(1, this.k);
  }

  /** All so far, those of the certification included. */
  get products(): Products {
    const products = { A: 0, M: 0, T: 0 };
    for (const [counter, name] of this.counters) products[name] += counter.products;
    return products;
  }

  /** From now on, the products of this map count as those with A, M or T. */
  count(counter: { products: number }, name: keyof Products): void {
    if (!this.counters.has(counter)) counter.products = 0;
    this.counters.set(counter, name);
  }

  explain(reason: string): void {
    this.reasons.add(reason);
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
  async record(progress: Pick<Progress, 'measure' | 'converged' | 'augmented'>, value: number): Promise<boolean> {
    const step: Step = {
      step: this.history.length + 1,
      value,
      residual: reportedResidual(progress.measure),
      converged: Math.min(this.k, progress.converged),
    };
    if (progress.augmented) step.augmented = true;
    this.history.push(step);
    this.options.onStep?.({ ...step });
    await this.job.pause();
    return this.history.length < this.maxSteps;
  }

  /** Throws unless another run may begin. */
  requireSteps(): void {
    if (this.history.length >= this.maxSteps) throw new Unfinished('out of steps');
  }

  /** Books some work to the certification. */
  async certifying<T>(work: () => Promise<T>): Promise<T> {
    const { meter } = this.job;
    const phase = meter.enter('verification');
    const [before, reductions, began] = [this.products, meter.reductions, performance.now()];
    try {
      return await work();
    } finally {
      meter.enter(phase);
      const [spent, after] = [this.certification, this.products];
      for (const name of ['A', 'M', 'T'] as const) spent.products[name] += after[name] - before[name];
      this.reductionsApart += meter.reductions - reductions;
      spent.seconds += (performance.now() - began) / 1000;
    }
  }
}
