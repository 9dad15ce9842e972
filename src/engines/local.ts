import { dropped, releaseFrames } from '../../threads/collector.js';
import { availableCores } from '../../threads/cores.js';
import { Job } from '../../threads/job.js';
import type { CallSettings } from '../../threads/session.js';
import { invalidOption } from '../linalg/values.js';
import { partOf, type SolveOptions } from '../options.js';
import { Shifts } from '../problem/inertia.js';
import type { Size } from '../problem/operand.js';
import { type Matrix, sizeOf } from '../problem/operand.js';
import type { Result, Step } from '../result.js';
import { checkMassExactly } from '../solve/mass-check.js';
import { requireEntries } from '../solve/refusals.js';
import { solve } from '../solve/solve.js';
import { chooseAddressBits, estimateCall, needOf } from './memory.js';
import { Problem } from './problem.js';

/** Below this many rows and nonzeros, times k, a solve ends before a worker could start. */
const SMALL_WORK = 40_000;

/** Above this many the workers start at once. In between, they start when the solve turns out to be long. */
const LARGE_WORK = 600_000;

/** The k that an interval counts as, before its pairs are counted. */
const INTERVAL_PAIRS = 16;

/** A call's options, and those that only lowmode's own studies give. */
export type CallOptions = SolveOptions & Pick<CallSettings, 'rehearsal'>;

/** The job for a problem of this size. It is to be closed after one call, unless its account is made `lasting`. */
export function openJob(size: Size, options: SolveOptions): Job {
  checkCount(size, options);
  const job = Job.open({ threads: 1 }, chooseAddressBits(estimateCall(size, options)));
  job.session.end();
  job.session.account.lasting = false;
  return job;
}

/**
 * Runs one call of the user's on the threads that it asks for, once it fits beside the calls that are running. What it
 * will take is only estimated. If it is then crowded out, it is run again with the memory to itself.
 */
export async function during<T, Options extends CallOptions>(
  job: Job,
  size: Size,
  options: Options,
  call: (options: Options) => Promise<T>,
): Promise<T> {
  const { account } = job.session;
  const held = account.bytes;
  const need = needOf(size, options, held);
  let [reported, steps] = [0, 0];
  const onStep = (step: Step) => {
    if (++steps <= reported) return;
    reported = steps;
    options.onStep?.(step);
  };
  const attempt = () => onThreads(job, size, options, () => call(options.onStep ? { ...options, onStep } : options));
  try {
    options.signal?.throwIfAborted();
    await account.admit(need, options.signal);
    try {
      const result = await attempt();
      if (!account.crowded) return result;
    } catch (error) {
      if (!account.crowded) throw error;
    }
    if (held === 0) job.empty();
    steps = 0;
    await account.admitAlone(need, options.signal);
    return await attempt();
  } catch (error) {
    releaseFrames(error);
    throw error;
  } finally {
    account.settle();
  }
}

async function onThreads<T>(job: Job, size: Size, options: CallOptions, call: () => Promise<T>): Promise<T> {
  const { k = options.interval ? INTERVAL_PAIRS : 1, threads = availableCores(), signal, rehearsal } = options;
  signal?.throwIfAborted();
  const { session } = job;
  const work = k * (size.n + size.nonzeros[0] + size.nonzeros[1]);
  session.begin({ threads: work < SMALL_WORK ? 1 : threads, signal, rehearsal });
  try {
    if (work > LARGE_WORK) session.startWorkers();
    return await call();
  } finally {
    session.end();
  }
}

/** Keeps an engine from the collector while a call runs on it. */
const busy = new Set<Engine>();

/** One problem in the arena, with what is kept from one solve to the next. */
export class Engine {
  private size: Size;
  /** A closed engine lets go of it, so that a solver which is kept after `close` does not keep the arena. */
  private open?: Job;
  private held?: Problem;

  constructor(A: Matrix, M: Matrix | undefined, options: SolveOptions) {
    this.size = sizeOf(A, M);
    this.open = openJob(this.size, options);
  }

  /** Makes this the engine of a solver: it holds its problem between calls, until it is closed or collected. */
  keep(): this {
    this.job.session.account.lasting = true;
    dropped.register(this, this.job, this);
    return this;
  }

  /** The doubles in one of the problem's vectors. */
  get vectorLength(): number {
    return this.size.complex ? 2 * this.size.n : this.size.n;
  }

  async during<T>(options: CallOptions, call: (options: SolveOptions) => Promise<T>): Promise<T> {
    const wasEmpty = !this.held;
    busy.add(this);
    try {
      return await during(this.job, this.size, options, (settings) => {
        if (wasEmpty) this.held = undefined;
        return call(settings);
      });
    } finally {
      busy.delete(this);
    }
  }

  /** Takes the place of the problem held, if it is sound. Without M, the M held stays. */
  async load(A: Matrix, M: Matrix | undefined, options: SolveOptions): Promise<void> {
    const size = sizeOf(A, M ?? this.held?.givenM);
    this.job.meter.enter('input');
    const next = new Problem(this.job, this.held);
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
      const shifts = new Shifts(scope, model);
      const count = await shifts.count(shift / model.valueUnit, 1);
      return count && Math.max(0, count - (await shifts.baseline()));
    });
  }

  close(): void {
    dropped.unregister(this);
    this.open?.close();
    this.open = this.held = undefined;
  }

  private get job(): Job {
    if (!this.open) throw new Error('the engine is closed');
    return this.open;
  }

  private async scoped<T>(call: (scope: Job, held: Problem) => Promise<T>): Promise<T> {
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
