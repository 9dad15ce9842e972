import { LowmodeError } from '../threads/error.js';
import type { Job } from '../threads/job.js';
import { during, openJob } from './engines/local.js';
import { Block } from './linalg/block.js';
import { MASS_ROUNDING } from './linalg/mass.js';
import { invalidMatrix, invalidOption } from './linalg/values.js';
import { ROUNDING } from './methods/stopping.js';
import { checkSomeOptions, type SolveOptions } from './options.js';
import { choiceFor } from './policy/choice.js';
import { loadOperand, type Matrix, sizeOf } from './problem/operand.js';
import { type Response, responseModel } from './problem/response.js';
import { listVectors, loadDirections } from './problem/vectors.js';
import type { Result } from './result.js';
import { type Answer, Course } from './solve/monitor.js';
import { Preconditioning } from './solve/preconditioning.js';
import { solveLowest } from './transforms/lowest.js';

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
      const course = new Course(job, call);
      const answer = await lowestPositive(course, response);
      const squared = await course.conclude(response.model, answer).catch((error) => {
        if (!(error instanceof LowmodeError && error.partial)) throw error;
        throw new LowmodeError(error.code, error.message, { partial: unsquare(job, response, error.partial) });
      });
      return unsquare(job, response, squared);
    });
  } finally {
    job.close();
  }
}

/** A semidefinite E has zeros before the wanted values. The search is repeated for as many more pairs as it has met. */
async function lowestPositive(course: Course, { model, name }: Response): Promise<Answer> {
  const { job, options, k, tol } = course;
  const { n, complex } = model.pencil;
  const T = new Preconditioning(job, model, choiceFor(model, options.preconditioner ?? 'auto', name));
  const toValue = (theta: number) => Math.sqrt(Math.max(0, model.valueUnit * theta));
  const halves = listVectors(options.start ?? [], { n: 2 * n, complex }, 'start').map((z) => {
    const whole = Float64Array.from(z);
    return name === 'K' ? whole.subarray(z.length / 2) : whole.subarray(0, z.length / 2);
  });
  let start = halves.length > 0 ? loadDirections(job, halves, model.pencil) : undefined;
  for (let count = k; ; ) {
    const answer = await solveLowest(course, model, T, { k: count, tol: tol / 2, start, toValue });
    const { vectors, measures, order } = answer.pairs;
    if (measures.some(({ value, energy }) => value < -MASS_ROUNDING * energy)) {
      throw invalidMatrix(`${name} is not positive semidefinite, so [0 K; M 0] has imaginary eigenvalues.`);
    }
    const positive = order.filter((place) => measures[place].value > ROUNDING * measures[place].energy);
    if (answer.failure || positive.length >= k)
      return { ...answer, pairs: { vectors, measures, order: positive.slice(0, k) } };
    if (count === n) {
      throw invalidOption(
        `k is ${k}, but ${name} is singular, and there are only ${positive.length} positive eigenvalues.`,
      );
    }
    count = Math.min(n, positive.length > 0 ? count + k - positive.length : 2 * count + 1);
    start = vectors;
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
