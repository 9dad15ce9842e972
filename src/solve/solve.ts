// One solve: sends each class of problem to its transformation.
import type { Job } from '../../threads/job.js';
import type { Held } from '../engines/problem.js';
import { IndefiniteMass } from '../linalg/mass.js';
import { invalidOption } from '../linalg/values.js';
import { partOf, type SolveOptions } from '../options.js';
import { typeOf } from '../policy/choice.js';
import type { Model } from '../problem/model.js';
import type { Result } from '../result.js';
import { solveDefinite } from '../transforms/buckling.js';
import { solveExtreme } from '../transforms/extreme.js';
import { solveFolded } from '../transforms/folded.js';
import { solveInterior } from '../transforms/interior.js';
import { checkMassExactly } from './mass-check.js';
import { type Answer, Course } from './monitor.js';
import { requireEntries } from './refusals.js';

export async function solve(job: Job, held: Held, options: SolveOptions): Promise<Result> {
  job.meter.enter('input');
  const model = await held.model(partOf(options) === 'largest' ? -1 : 1);
  for (const operator of [model.pencil.A, model.pencil.M]) if (operator) operator.products = 0;
  if (options.verify) requireEntries(model, 'verify', 'Pass a sparse matrix, or leave verify out.');
  const course = new Course(job, options);
  let answer: Answer;
  try {
    if (model.indefiniteMass) throw model.indefiniteMass;
    answer = await solveSemidefinite(course, held, model);
  } catch (error) {
    // Only the iteration may show that M is indefinite.
    if (!(error instanceof IndefiniteMass) || options.shift === undefined) throw error;
    model.indefiniteMass = error;
    answer = await solveDefinite(course, model, options.shift / model.valueUnit);
  }
  return course.conclude(model, answer);
}

/** With an M that is positive definite or semidefinite. */
async function solveSemidefinite(course: Course, held: Held, model: Model): Promise<Answer> {
  const { job, options } = course;
  const { preconditioner = 'auto', shift = 0, verify } = options;
  const part = partOf(options);
  if (part === 'smallest' || part === 'largest') {
    if (verify) await checkMassExactly(job, model);
    return solveExtreme(course, held, model);
  }

  const what = part === 'interval' ? part : `which: '${part}'`;
  if (typeof preconditioner === 'function' && part !== 'interval') {
    return solveFolded(course, model, part, shift / model.valueUnit, preconditioner);
  }
  const own = 'a function that approximates the inverse of A - shift M';
  requireEntries(model, what, part === 'interval' ? undefined : `Pass a sparse matrix, or as preconditioner ${own}.`);
  await checkMassExactly(job, model);
  const type = typeOf(preconditioner);
  if (type !== 'auto' && type !== 'cholesky') {
    const given = type === 'function' ? 'a function as preconditioner' : `the preconditioner '${type}'`;
    const other = part === 'interval' ? '' : `, or pass ${own}`;
    throw invalidOption(`${what} factorises A - shift M, and cannot use ${given}. Leave it out${other}.`);
  }
  return solveInterior(course, model, part);
}
