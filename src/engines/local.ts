import { availableCores } from '../../threads/cores.js';
import { Job } from '../../threads/job.js';
import { invalidOption } from '../linalg/values.js';
import { partOf, type SolveOptions } from '../options.js';
import { typeOf } from '../policy/choice.js';
import { countFiniteUnder } from '../problem/inertia.js';
import type { Size } from '../problem/model.js';
import { type Matrix, sizeOf } from '../problem/operand.js';
import type { Result } from '../result.js';
import { checkMassExactly } from '../solve/mass-check.js';
import { requireEntries } from '../solve/refusals.js';
import { solve } from '../solve/solve.js';
import { chooseAddressBits, estimateBytes } from './memory.js';
import { Held } from './problem.js';

/** Below this many rows and nonzeros, times k, a solve ends before a worker could start. */
const SMALL_WORK = 40_000;

/** Above this many the workers start at once. In between, they start when the solve turns out to be long. */
const LARGE_WORK = 600_000;

/** The k that an interval counts as, before its pairs are counted. */
const INTERVAL_PAIRS = 16;

/** What a factor that the options demand may take for each nonzero of A, as in a large three-dimensional mesh. */
const FACTOR_BYTES = 600;

/** The job for a problem of this size. */
export function openJob(size: Size, options: SolveOptions): Job {
  checkCount(size, options);
  const { preferred, least } = estimateBytes(size, options);
  const part = partOf(options);
  const type = typeOf(options.preconditioner);
  const interior = part !== 'smallest' && part !== 'largest' && type !== 'function';
  const factorises = interior || options.verify || type === 'cholesky';
  const factor = factorises ? FACTOR_BYTES * (size.complex ? 2 : 1) * size.nonzeros[0] : 0;
  return Job.open({ threads: 1 }, chooseAddressBits({ preferred: preferred + factor, least }));
}

/** Runs one call of the user's on the threads that it asks for. */
export async function during<T>(job: Job, size: Size, options: SolveOptions, call: () => Promise<T>): Promise<T> {
  const { k = options.interval ? INTERVAL_PAIRS : 1, threads = availableCores(), signal } = options;
  signal?.throwIfAborted();
  const { session } = job;
  const work = k * (size.n + size.nonzeros[0] + size.nonzeros[1]);
  session.begin({ threads: work < SMALL_WORK ? 1 : threads, signal });
  try {
    if (work > LARGE_WORK) session.startWorkers();
    return await call();
  } finally {
    session.end();
  }
}

/** One problem in the arena, with what is kept from one solve to the next. */
export class Engine {
  private size: Size;
  private readonly job: Job;
  private held?: Held;

  constructor(A: Matrix, M: Matrix | undefined, options: SolveOptions) {
    this.size = sizeOf(A, M);
    this.job = openJob(this.size, options);
  }

  /** The doubles in one of the problem's vectors. */
  get vectorLength(): number {
    return this.size.complex ? 2 * this.size.n : this.size.n;
  }

  during<T>(options: SolveOptions, call: () => Promise<T>): Promise<T> {
    return during(this.job, this.size, options, call);
  }

  /** Takes the place of the problem held, if it is sound. Without M, the M held stays. */
  async load(A: Matrix, M: Matrix | undefined, options: SolveOptions): Promise<void> {
    const size = sizeOf(A, M ?? this.held?.givenM);
    this.job.meter.enter('input');
    const next = new Held(this.job, this.held);
    try {
      await next.load(A, M, size.complex);
      const { indefiniteMass } = await next.model(partOf(options) === 'largest' ? -1 : 1);
      if (indefiniteMass && options.shift === undefined) throw indefiniteMass;
    } catch (error) {
      next.close();
      throw error;
    }
    this.held?.close();
    this.held = next;
    this.size = size;
  }

  solve(options: SolveOptions): Promise<Result> {
    checkCount(this.size, options);
    return this.scoped((scope, held) => solve(scope, held, options));
  }

  countBelow(shift: number): Promise<number> {
    return this.scoped(async (scope, held) => {
      const model = await held.model(1);
      requireEntries(model, 'countBelow');
      await checkMassExactly(scope, model);
      return countFiniteUnder(scope, model, shift / model.valueUnit);
    });
  }

  close(): void {
    this.job.close();
  }

  private async scoped<T>(call: (scope: Job, held: Held) => Promise<T>): Promise<T> {
    if (!this.held) throw new Error('no problem is loaded');
    const scope = this.job.scope();
    try {
      return await call(scope, this.held);
    } finally {
      scope.close();
    }
  }
}

function checkCount({ n }: Size, { k = 1 }: SolveOptions): void {
  if (k > n) throw invalidOption(`k is ${k}, but a matrix with n = ${n} has only ${n} eigenvalues.`);
}
