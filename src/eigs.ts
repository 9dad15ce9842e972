import { type CallOptions, Engine } from './engines/local.js';
import { checkLocal, pointToSlepc, slepcOf } from './engines/slepc/options.js';
import { invalidOption, show } from './linalg/values.js';
import {
  checkCombination,
  checkOptions,
  checkSomeOptions,
  type EigsOptions,
  overlay,
  partOf,
  type SolveOptions,
} from './options.js';
import type { Matrix } from './problem/operand.js';
import { isOperator } from './problem/operator.js';
import type { Result } from './result.js';

/** Eigenpairs of A x = lambda M x: the lowest k, unless `which`, `shift` or `interval` asks for others. */
export async function eigs(A: Matrix, options: EigsOptions = {}): Promise<Result> {
  const { M, ...settings } = checkOptions(options);
  checkCombination(settings);
  if (slepcOf(settings)) return (await import('./engines/slepc/index.js')).eigsOnSlepc(A, { ...settings, M });
  const result = once(A, M, settings, (engine, call) => engine.solve(call));
  return isOperator(A) || isOperator(M) ? result : result.catch(pointToSlepc);
}

export type CountOptions = Pick<EigsOptions, 'M' | 'threads' | 'signal'>;

/** The number of eigenvalues under `shift`, by inertia. One that equals it to rounding is not under it. */
export async function countBelow(A: Matrix, shift: number, options: CountOptions = {}): Promise<number> {
  if (!Number.isFinite(shift)) throw invalidOption(`shift must be a finite number, not ${show(shift)}.`);
  const { M, ...settings } = checkSomeOptions(options, ['M', 'threads', 'signal'], 'countBelow');
  // A count needs the memory of a verification.
  return once(A, M, { ...settings, verify: true }, (engine) => engine.countBelow(shift));
}

/** @internal One call on a problem that is loaded for it alone. */
export async function once<T>(
  A: Matrix,
  M: Matrix | undefined,
  settings: CallOptions,
  call: (engine: Engine, options: SolveOptions) => Promise<T>,
) {
  const engine = new Engine(A, M, settings);
  try {
    return await engine.during(settings, async (options) => {
      await engine.load(A, M, options);
      return call(engine, options);
    });
  } finally {
    engine.close();
  }
}

/** A problem kept in memory with its preconditioner. Its calls run one after the other. */
export interface Solver extends AsyncDisposable {
  /** These options are laid over those that the solver was created with. */
  solve(options?: SolveOptions): Promise<Result>;
  /**
   * Takes new matrices; without M, the last one stays. The ordering is kept if the patterns are the same, and the next
   * solve starts from the last vectors. If it rejects, the solver still holds the old problem.
   */
  update(A: Matrix, options?: Pick<EigsOptions, 'M'>): Promise<void>;
  /** Frees the solver's memory, once the calls before this one have ended. */
  close(): Promise<void>;
}

export async function createSolver(A: Matrix, options: EigsOptions = {}): Promise<Solver> {
  const { M, ...defaults } = checkLocal(checkOptions(options));
  const engine = new Engine(A, M, defaults).keep();
  try {
    await engine.during(defaults, () => engine.load(A, M, defaults));
  } catch (error) {
    engine.close();
    throw error;
  }

  let closed = false;
  let last: Promise<unknown> = Promise.resolve();
  const inTurn = <T>(call: () => Promise<T> | T): Promise<T> => {
    const turn = last.then(call);
    last = turn.catch(() => {});
    return turn;
  };
  const checkOpen = () => {
    if (closed) throw invalidOption('this solver is closed. Create another with createSolver.');
  };
  const close = () => {
    closed = true;
    return inTurn(() => engine.close());
  };
  /** The last solve's vectors, and whether the matrices have changed since. */
  let memory: { part: string; vectors: Float64Array[]; updated: boolean } | undefined;
  return {
    async solve(overrides = {}) {
      checkOpen();
      const settings = overlay(defaults, checkLocal(checkOptions(overrides)));
      if ('M' in settings) throw invalidOption('M belongs to createSolver and update, not to solve.');
      checkCombination(settings);
      return inTurn(async () => {
        const part = partOf(settings);
        const warm = memory?.updated && memory.part === part && !overrides.start;
        const call = warm ? { ...settings, start: memory?.vectors } : settings;
        const result = await engine.during(call, (options) => engine.solve(options));
        memory = { part, vectors: result.vectors.map((vector) => vector.slice()), updated: false };
        return result;
      });
    },
    async update(nextA, given = {}) {
      checkOpen();
      const { M: nextM } = checkSomeOptions(given, ['M'], 'update');
      return inTurn(async () => {
        await engine.during(defaults, () => engine.load(nextA, nextM, defaults));
        memory = memory?.vectors[0]?.length === engine.vectorLength ? { ...memory, updated: true } : undefined;
      });
    },
    close,
    [Symbol.asyncDispose]: close,
  };
}
