// Methods side by side, each through `eigs` as a user would run it.
import { createSolver, type Solver } from '../eigs.js';
import { invalidOption } from '../linalg/values.js';
import { METHODS, type MethodChoice, nameOf } from '../methods/index.js';
import { DEFAULT_TOL, type EigsOptions, type PreconditionerChoice, type SolveOptions } from '../options.js';
import { type Outcome, outcomeOf } from '../outcome.js';
import type { Matrix } from '../problem/operand.js';
import { errorFigure, residualFigure } from './figures.js';
import { investigate } from './investigate.js';
import { checkMethods, checkStudyOptions, labelOf } from './options.js';
import type { Comparison, Run } from './types.js';

const SHARED = ['M', 'k', 'which', 'shift', 'tol', 'maxSteps', 'preconditioner', 'threads', 'seed', 'signal'] as const;

export interface CompareOptions extends Pick<EigsOptions, (typeof SHARED)[number]> {
  methods?: MethodChoice[] | undefined;
  /** Also measure the preconditioner, and add the figures of `investigate`. For the lowest pair only. */
  bounds?: boolean | undefined;
  /** Called before each run, with the method's label. */
  onRun?: ((method: string) => void) | undefined;
}

const FOR_ONE_PAIR: MethodChoice[] = ['tpcga', 'lopcg2', 'lopcga', 'tpcg', 'lopcg', 'davidson'];
const FOR_SEVERAL: MethodChoice[] = ['davidson', 'lobpcg', 'lopcg2', 'tpcga'];

/** Refuses what is wrong whatever the matrix. */
export function checkComparison(options: CompareOptions): void {
  checkStudyOptions(options, [...SHARED, 'methods', 'bounds', 'onRun'], 'compare');
  checkMethods(options.methods ?? []);
  if (options.bounds && !isLowestPair(options)) {
    throw invalidOption('the bounds are for the lowest pair alone, so they do not go with k, which or shift.');
  }
}

function isLowestPair({ k = 1, which = 'smallest', shift }: CompareOptions): boolean {
  return k === 1 && which === 'smallest' && shift === undefined;
}

export async function compare(A: Matrix, options: CompareOptions = {}): Promise<Comparison> {
  checkComparison(options);
  const { methods: chosen, bounds, onRun, ...shared } = options;
  const { M, k = 1, tol = DEFAULT_TOL, seed = 0, maxSteps, threads, signal } = shared;
  const methods = chosen ?? (k === 1 ? FOR_ONE_PAIR : FOR_SEVERAL);
  const solver = await createSolver(A, shared);
  const runs: Run[] = [];
  let setUp: Awaited<ReturnType<typeof warmUp>>;
  try {
    setUp = await warmUp(solver, shared);
    for (const method of methods) {
      onRun?.(labelOf(method));
      const outcome = await outcomeOf(solver.solve({ method, preconditioner: setUp.preconditioner }));
      runs.push(runOf(method, setUp.stats.preconditioner, outcome));
    }
  } finally {
    await solver.close();
  }

  const { stats, preconditioner } = setUp;
  const comparison: Comparison = {
    n: A.n,
    k,
    tol,
    seed,
    threads: stats.threads,
    preconditioner: stats.preconditioner,
    setupSeconds: stats.setupSeconds,
    runs,
    figures: [residualFigure(runs)],
  };
  if (bounds) {
    const single = methods.filter((method) => METHODS[nameOf(method)].batch === 1);
    const settings = { M, preconditioner, tol, seed, maxSteps, threads, signal };
    onRun?.('the bounds');
    const { quality, figures } = await investigate(A, single.length > 0 ? single : ['lopcg'], settings);
    return { ...comparison, quality, figures: [...comparison.figures, ...figures.slice(1)] };
  }
  const found = runs.flatMap(({ converged, eigenvalues }) => (converged ? eigenvalues : []));
  if (isLowestPair(options) && found.length > 0)
    comparison.figures.push(errorFigure(runs, { lambda1: Math.min(...found) }));
  return comparison;
}

/**
 * A solve that is not counted compiles the code and settles the preconditioner. Left alone, that would go on changing
 * its kind and its shift during a slow method's run, so it is held to those that it ends this solve with.
 */
async function warmUp(solver: Solver, { preconditioner: given = 'auto', which, shift, k = 1 }: SolveOptions) {
  // Lanczos, which `auto` may take, would settle on no preconditioner at all.
  const method = k === 1 ? 'tpcga' : 'davidson';
  const { stats, values } = (await outcomeOf(solver.solve({ method }))).result;
  if (typeof given === 'function' || ['none', 'ldl'].includes(stats.preconditioner)) {
    return { stats, preconditioner: given };
  }
  const settings = typeof given === 'object' ? given : { type: given };
  const isUnder = (which ?? 'smallest') === 'smallest' && shift === undefined && stats.preconditionerShift < values[0];
  const preconditioner = {
    ...settings,
    type: stats.preconditioner,
    ...(isUnder && { shift: stats.preconditionerShift }),
  } as PreconditionerChoice;
  return {
    stats: (await outcomeOf(solver.solve({ method, preconditioner, maxSteps: 1 }))).result.stats,
    preconditioner,
  };
}

/** A run that another method or preconditioner had to finish has not converged. */
function runOf(method: MethodChoice, preconditioner: string, { result, failure }: Outcome): Run {
  const { history, values, residuals, stats } = result;
  const { steps, products, barriers, reductions, solveSeconds } = stats;
  // The history tells of each step's starting point, so the result ends the series.
  const closed = (series: number[], last: Float64Array) => (last.length === 1 ? [...series, last[0]] : series);
  return {
    method: labelOf(method),
    converged: !failure && stats.preconditioner === preconditioner && stats.method === nameOf(method),
    eigenvalues: [...values],
    steps,
    products,
    barriers,
    reductions,
    seconds: solveSeconds,
    values: closed(
      history.map(({ value }) => value),
      values,
    ),
    residuals: closed(
      history.map(({ residual }) => residual),
      residuals,
    ),
    augmentations: history.flatMap(({ augmented }, i) => (augmented ? [i] : [])),
  };
}
