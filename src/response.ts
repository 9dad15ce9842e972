import { LowmodeError } from '../threads/error.js';
import type { Job } from '../threads/job.js';
import { during, openJob } from './engines/local.js';
import { Block } from './linalg/block.js';
import { invalidMatrix } from './linalg/values.js';
import { checkSomeOptions, type SolveOptions } from './options.js';
import { loadOperand, type Matrix, sizeOf } from './problem/operand.js';
import type { Result } from './result.js';
import { Monitor } from './solve/monitor.js';
import { complete } from './solve/solve.js';
import { lowestPositive, type Response, responseModel } from './transforms/response.js';

const OPTIONS = [
  'k',
  'tol',
  'maxSteps',
  'method',
  'preconditioner',
  'threads',
  'seed',
  'start',
  'signal',
  'onStep',
] as const;

export type ResponseOptions = Pick<SolveOptions, (typeof OPTIONS)[number]>;

/**
 * The k smallest positive eigenvalues of [0 K; M 0], where one of K and M is positive definite and the other at least
 * semidefinite. Each vector is [y; x], with K x = value y, M y = value x and x* y = 1.
 */
export async function linearResponse(K: Matrix, M: Matrix, options: ResponseOptions = {}): Promise<Result> {
  const settings = checkSomeOptions(options, [...OPTIONS], 'linearResponse');
  if (M === undefined) throw invalidMatrix('linearResponse needs both K and M.');
  const size = sizeOf(K, M, ['K', 'M']);
  const job = openJob(size, settings);
  try {
    return await during(job, size, settings, async (call) => {
      job.meter.enter('input');
      const [k, m] = [await loadOperand(job, K, 'K', size.complex), await loadOperand(job, M, 'M', size.complex)];
      const response = await responseModel(job, k, m);
      const monitor = new Monitor(job, call, response.model.pencil);
      const squared = await complete(monitor, response.model, await lowestPositive(monitor, response)).catch(
        (error) => {
          if (!(error instanceof LowmodeError && error.partial)) throw error;
          throw new LowmodeError(error.code, error.message, { partial: unsquare(job, response, error.partial) });
        },
      );
      return unsquare(job, response, squared);
    });
  } finally {
    job.close();
  }
}

/** From w^2 and p, with p* inverse(F) p = 1, to w and both halves. */
function unsquare(job: Job, { model, name, invertF, unit }: Response, result: Result): Result {
  const values = result.values.map(Math.sqrt);
  const [half, image] = [Block.allocate(job, model.pencil, 1), Block.allocate(job, model.pencil, 1)];
  const vectors = result.vectors.map((p, j) => {
    half.vector(0).set(p);
    invertF(half, image);
    const root = Math.sqrt(values[j]);
    const z = new Float64Array(2 * p.length);
    z.set(
      p.map((entry) => entry / root),
      name === 'K' ? p.length : 0,
    );
    z.set(
      image.vector(0).map((entry) => (entry / unit) * root),
      name === 'K' ? 0 : p.length,
    );
    return z;
  });
  return { ...result, values, vectors, errorBounds: result.errorBounds.map((bound, j) => bound / values[j]) };
}
