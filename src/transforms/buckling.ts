// The pairs beside a shift at which A - shift M is definite, where M is not.
import { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { IndefiniteMass } from '../linalg/mass.js';
import { measureAll } from '../linalg/ritz.js';
import { copyBlock } from '../linalg/tall.js';
import { invalidMatrix } from '../linalg/values.js';
import { ROUNDING } from '../methods/stopping.js';
import { partOf } from '../options.js';
import { choiceFor, typeOf } from '../policy/choice.js';
import { definiteModel, signAt } from '../problem/definite.js';
import { isMassAbove, massInertia } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { checkMass } from '../solve/mass-check.js';
import type { Answer, Course } from '../solve/monitor.js';
import { Preconditioning } from '../solve/preconditioning.js';
import { refine } from '../solve/refine.js';
import { hasEntries, refuseConstraints } from '../solve/refusals.js';
import { solveLowest } from './lowest.js';
import { byDistance, tooFew } from './targets.js';

/** The unit-diagonal A - shift M is singular to rounding if it has an eigenvalue under this. */
const SINGULAR = 16 * Number.EPSILON;

export async function solveDefinite(course: Course, model: Model, shift: number): Promise<Answer> {
  const { job, k, options } = course;
  refuseConstraints(options, 'an indefinite M');
  const part = partOf(options);
  // For 'largest' the model holds -A, which turns the sides round.
  const sides = part === 'nearest' ? [-1, 1] : [part === 'below' ? -1 : 1];
  const sign = signAt(job, model, shift);
  course.explain(`M is indefinite, so these are the pairs of a definite pencil beside the shift ${options.shift}.`);
  // B is definite, so each side has as many eigenvalues as M has of one sign.
  const type = typeOf(options.preconditioner);
  const exact = hasEntries(model) && (options.verify || type === 'auto' || type === 'cholesky');
  const inertia = exact ? await massInertia(job, model) : undefined;
  const available = (side: number) => (inertia ? inertia[side * sign > 0 ? 'positive' : 'negative'] : k);

  const answers: Answer[] = [];
  try {
    for (const side of sides) {
      const transformed = await definiteModel(job, model, shift, sign, side);
      await checkDefinite(course, transformed, exact);
      const count = Math.min(k, available(side));
      const wanted = sides.length > 1 || count === k;
      if (count > 0 && wanted) answers.push(await solveSide(course, model, transformed, { shift, side, count }));
    }
  } catch (error) {
    throw error instanceof IndefiniteMass ? notDefinite(course) : error;
  }
  const merged = merge(course, model, answers, shift);
  if (merged.failure || merged.pairs.order.length === k) return merged;
  const side = sides.length > 1 ? 0 : sides[0];
  const count = answers.length > 0 || side === 0 ? merged.pairs.order.length : available(side);
  throw tooFew(k, count, side * Math.sign(model.valueUnit), options.shift ?? 0);
}

async function checkDefinite(course: Course, transformed: Model, exact: boolean): Promise<void> {
  const { job } = course;
  if (transformed.indefiniteMass || transformed.M?.diagonal.some((entry) => entry <= 0)) throw notDefinite(course);
  if (!exact) await checkMass(job, transformed);
  else if (!(await isMassAbove(job, transformed, SINGULAR))) throw notDefinite(course);
}

function notDefinite({ options }: Course) {
  return invalidMatrix(
    `M is not positive definite or semidefinite, and A - shift M is not definite at the shift ${options.shift} either. ` +
      'An indefinite M needs a shift at which it is.',
  );
}

async function solveSide(
  course: Course,
  { pencil, valueUnit }: Model,
  transformed: Model,
  { shift, side, count }: { shift: number; side: number; count: number },
): Promise<Answer> {
  const { job, options } = course;
  const { preconditioner = 'auto' } = options;
  // The user's sigma is not one of the transformed pencil.
  const choice = typeof preconditioner === 'object' ? { ...preconditioner, shift: undefined } : preconditioner;
  const T = new Preconditioning(job, transformed, choiceFor(transformed, choice));
  const lambda = (theta: number) => shift - side / (transformed.valueUnit * theta);
  const given = course.load('start', pencil);
  let applications = course.preconditioner.applications;
  const answer = await refine(course, async (tol, start = given) => {
    const request = {
      k: count,
      tol,
      start,
      toValue: (theta: number) => valueUnit * (theta < 0 ? lambda(theta) : shift),
    };
    const { pairs, ...verdict } = await solveLowest(course, transformed, T, request);
    applications += T.applications;
    const { vectors } = pairs;
    const measures = await measureAll(
      job,
      pencil,
      vectors,
      pairs.measures.map(({ value }) => lambda(value)),
    );
    // A theta of 0 is an infinite eigenvalue, and a positive one lies on the other side.
    const order = pairs.order.filter((place) => pairs.measures[place].value < -ROUNDING * pairs.measures[place].energy);
    return { ...verdict, pairs: { vectors, measures, order }, start: vectors };
  });
  for (const name of ['A', 'M'] as const) {
    const [own, other] = [pencil[name], transformed.pencil[name === 'A' ? 'M' : 'A']];
    if (own && other && !transformed.A.free) own.products += other.products;
  }
  course.preconditioner = { ...course.preconditioner, applications };
  T.close();
  return answer;
}

/** The k pairs nearest the shift. */
function merge({ job, k }: Course, { pencil }: Model, answers: Answer[], shift: number): Answer {
  const all = answers.flatMap(({ pairs }) =>
    pairs.order.map((place) => ({ vector: pairs.vectors.columns(place, 1), measure: pairs.measures[place] })),
  );
  const chosen = all
    .sort((a, b) => byDistance(shift)(a.measure.value, b.measure.value))
    .slice(0, k)
    .sort((a, b) => a.measure.value - b.measure.value);
  const vectors = Block.allocate(job, pencil, chosen.length);
  chosen.forEach(({ vector }, j) => void copyBlock(job, vector, vectors.columns(j, 1)));
  return {
    pairs: { vectors, measures: chosen.map(({ measure }) => measure), order: range(chosen.length) },
    verified: answers.every(({ verified }) => verified),
    failure: answers.find(({ failure }) => failure)?.failure,
  };
}
