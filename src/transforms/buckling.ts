// The pairs beside a shift at which A - shift M is definite, where M is not, by any preconditioner.
import { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { IndefiniteMass } from '../linalg/mass.js';
import { measureAll, removeOverlaps } from '../linalg/ritz.js';
import { copyBlock } from '../linalg/tall.js';
import { ROUNDING, WORST_ROUNDING } from '../methods/stopping.js';
import { choiceFor } from '../policy/choice.js';
import { definiteModel, signAt } from '../problem/definite.js';
import type { Side } from '../problem/folded.js';
import type { Model } from '../problem/model.js';
import { checkMass } from '../solve/mass-check.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import type { Found } from '../solve/pairs.js';
import { Preconditioning } from '../solve/preconditioning.js';
import { notDefinite } from '../solve/refusals.js';
import { Lowest, prepareFor } from './lowest.js';
import { allPass, MARGIN, mapped } from './mapped.js';
import { byDistance, tooFew } from './targets.js';
import type { Proof, Transform } from './transform.js';

/** The share of the tolerance that the pairs of one side may use. The rest is for making them orthogonal in M. */
const ROOM = 0.6;

export async function buckling(monitor: Monitor, model: Model, shift: number, side: Side): Promise<Transform> {
  const { job, k, options } = monitor;
  const sides: Transform[] = [];
  for (const one of side ? [side] : [-1, 1]) sides.push(await oneSide(monitor, model, shift, one));
  const proofs = new Map<Transform, Proof | undefined>();
  const back = async () => merge(monitor, model, await Promise.all(sides.map((one) => one.back())), shift);
  return {
    async search() {
      try {
        for (const one of sides) if (!proofs.get(one)) await one.search();
      } catch (error) {
        throw error instanceof IndefiniteMass ? notDefinite(options) : error;
      }
    },
    async certify() {
      for (const one of sides) proofs.set(one, proofs.get(one) ?? (await one.certify()));
      const all = [...proofs.values()];
      if (all.includes(undefined)) return undefined;
      const found = await back();
      const { order, vectors } = found;
      job.free(vectors.data);
      if (!allPass(found, monitor.tol, WORST_ROUNDING)) throw new Unfinished('stalled');
      if (order.length < k) throw tooFew(k, order.length, side * Math.sign(model.valueUnit), options.shift);
      return all.includes('curvature') ? 'curvature' : all[0];
    },
    back,
  };
}

async function oneSide(monitor: Monitor, model: Model, shift: number, side: number): Promise<Transform> {
  const { job, options, k, tol } = monitor;
  const { pencil, valueUnit } = model;
  const transformed = await definiteModel(job, model, shift, signAt(job, model, shift), side);
  await checkMass(job, transformed);
  if (transformed.indefiniteMass || transformed.singularMass || transformed.massless.count > 0)
    throw notDefinite(options);
  const { A, M } = transformed.pencil;
  if (M && !transformed.A.free) {
    monitor.count(A, 'M');
    monitor.count(M, 'A');
  }
  // The user's sigma is not one of the transformed pencil.
  const { preconditioner = 'auto' } = options;
  const choice = typeof preconditioner === 'object' ? { ...preconditioner, shift: undefined } : preconditioner;
  const operator = !model.M?.free || model.A.free?.hasDiagonal === false ? 'A' : 'M';
  const T = new Preconditioning(job, transformed, choiceFor(transformed, choice, operator));
  const lambda = (theta: number) => shift - side / (transformed.valueUnit * theta);
  const toValue = (theta: number) => valueUnit * (theta < 0 ? lambda(theta) : shift);
  const request = {
    pencil: transformed.pencil,
    model: transformed,
    T,
    k,
    tol: MARGIN * tol,
    start: monitor.load('start', pencil),
    toValue,
  };
  await prepareFor(monitor, request);
  return mapped(new Lowest(monitor, request), ROOM * tol, async ({ vectors, measures, order }) => ({
    vectors,
    measures: await measureAll(
      job,
      pencil,
      vectors,
      measures.map(({ value }) => lambda(value)),
    ),
    // A theta of 0 is an infinite eigenvalue, and a positive one lies on the other side.
    order: order.filter((place) => measures[place].value < -ROUNDING * measures[place].energy),
  }));
}

/** The k pairs nearest the shift. They are orthogonal in A - shift M so far, and in M only to their residuals. */
async function merge({ job, k }: Monitor, { pencil }: Model, sides: Found[], shift: number): Promise<Found> {
  const chosen = sides
    .flatMap(({ vectors, measures, order }) =>
      order.map((place) => ({ x: vectors.columns(place, 1), measure: measures[place] })),
    )
    .sort((a, b) => byDistance(shift)(a.measure.value, b.measure.value))
    .slice(0, k)
    .sort((a, b) => a.measure.value - b.measure.value);
  const vectors = Block.allocate(job, pencil, chosen.length);
  chosen.forEach(({ x }, j) => void copyBlock(job, x, vectors.columns(j, 1)));
  removeOverlaps(job, pencil, vectors);
  const values = chosen.map(({ measure }) => measure.value);
  return { vectors, measures: await measureAll(job, pencil, vectors, values), order: range(chosen.length) };
}
