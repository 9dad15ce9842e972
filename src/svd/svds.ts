import { LowmodeError } from '../../threads/error.js';
import type { Job } from '../../threads/job.js';
import { during, openJob } from '../engines/local.js';
import { checkCallOptions } from '../linalg/call-options.js';
import type { SparseMatrix } from '../linalg/matrix.js';
import { largestEntry, scaleVector } from '../linalg/tall.js';
import { invalidOption, show } from '../linalg/values.js';
import { checkOptions, type SolveOptions } from '../options.js';
import type { Model } from '../problem/model.js';
import type { Result, Stats } from '../result.js';
import { Monitor, Unfinished } from '../solve/monitor.js';
import { complete } from '../solve/solve.js';
import type { Transform } from '../transforms/transform.js';
import { gramModel, gramOperator } from './gram.js';
import { Largest } from './largest.js';
import { loadTall, type RectangularOperator, shapeOf } from './operand.js';
import { smallest, Unresolved } from './smallest.js';
import { Triplets } from './triplets.js';

export interface SvdsOptions extends Pick<SolveOptions, 'tol' | 'maxSteps' | 'threads' | 'seed' | 'signal' | 'onStep'> {
  /** The number of singular values, from 1 (the default) to the smaller of m and n. */
  k?: number | undefined;
  /** 'largest' by default. */
  which?: 'largest' | 'smallest' | undefined;
  /** Subtract its mean from each column, as for principal components. */
  center?: boolean | undefined;
}

export interface SvdsResult {
  /** Descending. */
  values: Float64Array;
  /** Orthonormal, of m entries each, with A right[j] = values[j] left[j]. */
  left: Float64Array[];
  /** Orthonormal, of n entries each. The largest entry of each is real and positive. */
  right: Float64Array[];
  /** The length of both residuals together, over the value; over the norm of A, for a value that is zero to rounding. */
  residuals: Float64Array;
  /** With `center`: of each column, and each value's square over m - 1. */
  mean?: Float64Array;
  explainedVariance?: Float64Array;
  stats: Stats;
}

const OPTIONS = {
  k: 'number' as const,
  which: ['largest', 'smallest'],
  center: 'boolean' as const,
  tol: 'number' as const,
  maxSteps: 'number' as const,
  threads: 'number' as const,
  seed: 'number' as const,
  signal: 'signal' as const,
  onStep: 'function' as const,
};

/** With so few columns, or rows, the smallest values are the last of all. That needs no factor and loses no digits. */
const FEW_COLUMNS = 64;

/** The rounding of A* A hides values under about this share of the largest. */
const HIDDEN = 1e-4;

/** Refuses what is wrong whatever the matrix. */
export function checkSvdsOptions(options: SvdsOptions): SolveOptions {
  checkCallOptions('svds', options, OPTIONS);
  const { which, center, ...shared } = options;
  return checkOptions(shared);
}

/** Singular values of A with their left and right vectors: the largest k, unless `which` asks for the smallest. */
export async function svds(A: SparseMatrix | RectangularOperator, options: SvdsOptions = {}): Promise<SvdsResult> {
  const settings = { ...checkSvdsOptions(options), preconditioner: 'none' as const };
  const { k = 1, which = 'largest', center } = options;
  const { m, n, complex, entries } = shapeOf(A);
  const rank = Math.min(m, n);
  if (k > rank) throw invalidOption(`k is ${show(k)}, but a ${m} x ${n} matrix has only ${rank} singular values.`);
  const count = which === 'smallest' && (rank <= FEW_COLUMNS || 2 * k > rank) ? rank : k;
  const isLargest = which === 'largest' || count === rank;

  // Memory is estimated as for a matrix that holds A and its adjoint, and whose vectors hold both sides.
  const size = { n: m + n, complex, nonzeros: [(isLargest ? 1 : 3) * entries, 0] as [number, number] };
  const job = openJob(size, settings);
  try {
    return await during(job, size, settings, async (call) => {
      job.meter.enter('input');
      const tall = await loadTall(job, A, center);
      const model = await gramModel(job, tall, gramOperator(job, tall, isLargest ? -1 : 1));
      const monitor = new Monitor(job, call, { ...model.pencil, A: tall });
      const triplets = new Triplets(job, tall, count, () => monitor.random);
      const transform = isLargest ? new Largest(monitor, model, triplets) : await smallest(monitor, model, triplets);
      return finish(monitor, { ...model, valueUnit: tall.unit }, transform, triplets);
    });
  } finally {
    job.close();
  }
}

/** Runs the transform, and adds the left vectors to what the driver makes of the right ones. */
async function finish(monitor: Monitor, model: Model, transform: Transform, triplets: Triplets): Promise<SvdsResult> {
  const { job, k } = monitor;
  const { transposed, mean } = triplets.A;
  const left: Float64Array[] = [];
  let cause: unknown;
  const noting = (error: unknown) => {
    cause = error;
    throw error;
  };
  const both: Transform = {
    search: () => transform.search().catch(noting),
    certify: () => transform.certify().catch(noting),
    async back() {
      const found = await transform.back();
      const order = found.order.slice(0, k);
      for (const place of order) {
        left.unshift(leftVector(job, triplets, place));
        await job.pause();
      }
      return { ...found, order };
    },
  };
  const asSingular = ({ values, vectors, residuals, stats }: Result): SvdsResult => {
    const rows = (transposed ? triplets.V : triplets.U).n;
    return {
      values: values.reverse(),
      left,
      right: vectors.reverse(),
      residuals: residuals.reverse(),
      ...(mean && { mean, explainedVariance: values.map((value) => value ** 2 / Math.max(1, rows - 1)) }),
      stats: { ...stats, stoppedBy: stats.stoppedBy.reverse() },
    };
  };
  try {
    return asSingular(await complete(monitor, model, both));
  } catch (error) {
    if (!(error instanceof LowmodeError && cause instanceof Unfinished)) throw error;
    const partial = asSingular(error.partial as Result);
    throw new LowmodeError(error.code, explain(cause, triplets, partial, transform instanceof Largest), { partial });
  }
}

/** Turned as the right vector will be. */
function leftVector(job: Job, { A, U, V }: Triplets, place: number): Float64Array {
  const [u, v] = (A.transposed ? [V, U] : [U, V]).map((X) => X.columns(place, 1));
  const at = largestEntry(job, v);
  const [re, im] = [v.data[at], v.complex ? v.data[at + 1] : 0];
  scaleVector(job, u, re / Math.hypot(re, im), -im / Math.hypot(re, im));
  return u.vector(0).slice();
}

function explain(cause: Unfinished, { A, norm }: Triplets, { values, stats }: SvdsResult, isLargest: boolean): string {
  const isHidden = !isLargest && stats.preconditioner === 'none' && Math.min(...values) < HIDDEN * A.unit * norm;
  if (cause.failure === 'out of steps') {
    const doubt =
      isHidden && !A.entries
        ? ' Values so far under the largest may be lost to rounding in A* A, unless they are zero.'
        : '';
    return `not converged after ${stats.steps} steps. Raise maxSteps, or use a looser tol.${doubt}`;
  }
  if (!(cause instanceof Unresolved || isHidden))
    return `the iteration cannot ${cause.failure === 'uncertified' ? 'certify' : 'resolve'} the singular values after ${stats.steps} steps: they lie too close together, or the products round too much. Try a looser tol.`;
  const why = A.entries ? 'whose factor does not fit in memory' : A.mean ? 'that is centred' : 'that is an operator';
  return `the smallest singular values lie so far under the largest that they are lost to rounding in A* A. That is the only way to them for a matrix ${why}. Try a looser tol${A.entries ? '' : ', or a stored matrix without center'}.`;
}
