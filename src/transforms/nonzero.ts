// The lowest eigenvalues above zero. A few zeros are found with them and left out, and many are stepped over by a factor.
import type { Job } from '../../threads/job.js';
import type { Problem } from '../engines/problem.js';
import { Block } from '../linalg/block.js';
import { outlineOf } from '../linalg/density.js';
import { operatorOf, reciprocals, withBlock } from '../linalg/maps.js';
import { freedoms } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import { chebyshevFilter } from '../linalg/recurrence.js';
import { dot, scaleRows } from '../linalg/tall.js';
import { invalidOption } from '../linalg/values.js';
import { typeOf } from '../policy/choice.js';
import { factorWithin } from '../policy/factor.js';
import { TIE } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { constrainedPencil } from '../solve/constraints.js';
import type { Monitor } from '../solve/monitor.js';
import type { Found } from '../solve/pairs.js';
import { hasEntries } from '../solve/refusals.js';
import { chooseTransform } from './choose.js';
import { besideByFactor } from './direct.js';
import type { Transform } from './transform.js';

/** The zeros that are expected of a connected graph, and of anything else: those of a free solid. */
const EXPECTED = { graph: 1, other: 6 };

/** Past so many zeros, a factor is made if one fits. */
const MANY = 48;

/** With this share of the spectrum under the reach of a polynomial of this degree, no iteration gets past it soon. */
const CROWD = { share: 0.02, degree: 25 };

export function tooFewNonzero(k: number, count: number) {
  const there = count === 1 ? 'is only 1 nonzero eigenvalue' : `are only ${count} nonzero eigenvalues`;
  return invalidOption(`k is ${k}, but there ${there}. Ask for no more than that.`);
}

/** `pieces` is the number of connected components, as far as it is known. */
export async function nonzero(monitor: Monitor, problem: Problem, model: Model, pieces = 1): Promise<Transform> {
  const { job, options, k } = monitor;
  if (model.indefiniteMass) throw model.indefiniteMass;
  const factorises = hasEntries(model) && ['auto', 'cholesky'].includes(typeOf(options.preconditioner));
  const constrained = { ...model, pencil: constrainedPencil(monitor, model) };
  const most = freedoms(constrained.pencil);
  const isGraph = hasEntries(model) && model.facts.nonPositive;
  let zeros = pieces * EXPECTED[isGraph ? 'graph' : 'other'];
  let crowded = factorises && !isGraph && zeros <= MANY && (await isCrowded(job, model));
  let inner: Transform;
  let sought = 0;
  let direct = false;
  /** Zeros that rounding has lifted past the count of a factor. */
  let strays = 0;
  const begin = async () => {
    // Of a singular M, nobody knows how many finite values there are to ask for.
    const isOdd = crowded || zeros > MANY || !model.pencil.regularMass;
    direct ||= factorises && isOdd && Boolean(await factorWithin(job, model, Infinity, () => 0));
    crowded = false;
    monitor.k = sought = Math.min(most, k + (direct ? strays : zeros));
    if (direct) monitor.explain('The null space may be large, so a factor steps over it.');
    inner = await (direct ? besideByFactor(monitor, constrained, 0, 1) : chooseTransform(monitor, problem, model));
  };
  let found: Found | undefined;
  const back = async () => {
    const all = await inner.back();
    const isPositive = (place: number) => {
      const { value, energy, mass } = all.measures[place];
      return value > Math.max(TIE * energy, roundingOfSums(model, all.vectors.vector(place)) / mass);
    };
    return { ...all, order: all.order.filter(isPositive).slice(0, k) };
  };
  await begin();
  return {
    search: () => inner.search(),
    async certify() {
      const proof = await inner.certify();
      if (!proof) return undefined;
      found = await back();
      const { length } = found.order;
      if (length === k) return proof;
      found = undefined;
      if (sought === most) throw tooFewNonzero(k, length);
      zeros = length > 0 ? sought - length : 2 * sought;
      if (direct) strays = zeros;
      inner.close?.();
      await begin();
      return undefined;
    },
    async back() {
      monitor.k = k;
      return found ?? back();
    },
  };
}

/**
 * How far x* A x may be off because the terms of a row all round the same way. At a hub of a graph that is far more than a
 * tie, both in its degree and in a product.
 */
function roundingOfSums({ A, pencil }: Model, x: Float64Array): number {
  const { rowPtr } = A.csr;
  let sum = 0;
  for (let p = 0; p < x.length; p++) {
    const i = pencil.complex ? p >> 1 : p;
    sum += (rowPtr[i + 1] - rowPtr[i]) * Math.abs(A.diagonal[i]) * x[p] * x[p];
  }
  return (Number.EPSILON / 2) * sum;
}

/** What a Chebyshev polynomial that is 1 at zero leaves of a random vector shows how much of the spectrum lies there. */
async function isCrowded(parent: Job, { pencil }: Model): Promise<boolean> {
  const job = parent.scope();
  const roots = reciprocals(job, pencil, (p) => Math.sqrt(pencil.stiffness[p]));
  const F = operatorOf((x, y) => {
    withBlock(job, x, (scaled) => {
      scaleRows(job, roots, x, scaled);
      pencil.A.apply(scaled, y);
    });
    scaleRows(job, roots, y, y);
  }, pencil.A.work);
  const { highest } = await outlineOf(job, { ...pencil, M: undefined, mass: undefined }, F, {
    count: 1,
    most: 0,
    kept: 0,
  });
  const [x, y] = [Block.allocate(job, pencil, 1), Block.allocate(job, pencil, 1)];
  new RandomVectors(7).fill(job, x);
  const [low, high] = [highest * (2 / CROWD.degree) ** 2, 1.1 * highest];
  await chebyshevFilter(
    job,
    F,
    { degree: CROWD.degree, centre: (high + low) / 2, halfWidth: (high - low) / 2, unitAt: 0 },
    x,
    y,
  );
  const share = dot(job, y, y) / dot(job, x, x);
  job.close();
  return !(share < CROWD.share);
}
