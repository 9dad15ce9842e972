// The smallest pairs, and the largest, which are the lowest of a model that holds -A.

import type { Held } from '../engines/problem.js';
import { MASS_ROUNDING, massQuotient } from '../linalg/mass.js';
import { Unbounded } from '../linalg/subspace.js';
import { invalidOption } from '../linalg/values.js';
import type { SolveOptions } from '../options.js';
import { choiceFor } from '../policy/choice.js';
import type { Model } from '../problem/model.js';
import type { Answer, Course } from '../solve/monitor.js';
import { hasEntries } from '../solve/refusals.js';
import { solveLowest } from './lowest.js';

export async function solveExtreme(course: Course, held: Held, model: Model): Promise<Answer> {
  const { k, tol, options } = course;
  const { pencil, valueUnit } = model;
  const [start, constraints] = [course.load('start', pencil), course.load('constraints', pencil)];
  const T = held.preconditioning(choiceFor(model, preconditionerAtShift(options)));
  const run = () =>
    solveLowest(course, model, T, { k, tol, start, constraints, toValue: (theta) => valueUnit * theta });
  return valueUnit > 0 || !model.M ? run() : finiteOnly(course, model, run);
}

/** At an end of the spectrum, `shift` is the sigma of the preconditioner, unless that names its own. */
function preconditionerAtShift({ preconditioner = 'auto', shift }: SolveOptions) {
  if (shift === undefined || typeof preconditioner === 'function') return preconditioner;
  return { shift, ...(typeof preconditioner === 'string' ? { type: preconditioner } : preconditioner) };
}

/** Where M has no mass and A is positive, the largest eigenvalue is infinite. */
async function finiteOnly({ job, options }: Course, model: Model, run: () => Promise<Answer>): Promise<Answer> {
  const infinite = (evidence: string) =>
    invalidOption(
      `which: 'largest' has no finite answer, because M is singular: ${evidence}. Ask for the values 'below' a shift.`,
    );
  const { A, M, pencil } = model;
  const exposed = hasEntries(model) && !options.constraints?.length;
  const row = exposed && M ? M.diagonal.findIndex((mass, i) => mass <= 0 && A.diagonal[i] < 0) : -1;
  if (row >= 0) throw infinite(`row ${row} has no mass`);
  const answer = await run().catch((error) => {
    throw error instanceof Unbounded ? infinite('the values grow without bound') : error;
  });
  const { vectors, order } = answer.pairs;
  if (order.length > 0 && massQuotient(job, pencil, vectors.columns(order[0], 1)) < 1e-4 * MASS_ROUNDING) {
    throw infinite('the highest mode has no mass');
  }
  return answer;
}
