// The smallest singular values: from A* A where that resolves them soon enough, and else without squaring.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { addMultiple, dots, type LinearMap, scaleBlock } from '../linalg/maps.js';
import { ROUNDING, WORST_ROUNDING } from '../methods/stopping.js';
import { factorWithin, workloadOf } from '../policy/factor.js';
import { choleskyTotal, MULTIPLY_ADD } from '../preconditioners/costs.js';
import { Factors } from '../problem/factors.js';
import { buildModel, type Model } from '../problem/model.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import type { Found } from '../solve/pairs.js';
import { type Transform, withFallback } from '../transforms/transform.js';
import { byFactor } from './factored.js';
import { gramSearch } from './gram.js';
import { augmented } from './stored.js';
import type { Triplets } from './triplets.js';

/** Ends a search on A* A whose values are lost in its rounding. */
export class Unresolved extends Unfinished {
  constructor() {
    super('uncertified');
  }
}

/** A factor that costs so many nanoseconds is made without trying anything else. */
const NEGLIGIBLE = 3e7;

/** The way by factors costs about so many definite ones: it makes nine or more, and a zero diagonal delays their pivots. */
const FACTORS = 20;

export async function smallest(monitor: Monitor, model: Model, triplets: Triplets): Promise<Transform> {
  const { job, k } = monitor;
  const { A } = triplets;
  const whole =
    A.entries &&
    (await buildModel(
      job,
      { csr: augmented(job, A.entries[0], A.entries[1]), unit: A.unit },
      undefined,
      new Factors(job),
    ));
  const factorPays = async (budget: number) =>
    whole && factorWithin(job, whole, budget, (fill) => FACTORS * choleskyTotal(workloadOf(whole), k, fill));
  // The iteration goes on until it has cost as much as a factor would, or until the default steps are half gone.
  let due = NEGLIGIBLE;
  let lastStep = monitor.options.maxSteps ? Infinity : monitor.maxSteps / 2;
  const review = async () => {
    const spent = NEGLIGIBLE + MULTIPLY_ADD * A.work * A.products;
    const isLate = monitor.history.length >= lastStep;
    if (spent < due && !isLate) return;
    due = 2 * spent;
    if (isLate) lastStep = Infinity;
    if (await factorPays(isLate ? Infinity : spent)) throw new Unresolved();
  };
  const request = {
    model,
    A,
    sign: 1 as const,
    operator: model.pencil.A,
    k,
    tol: monitor.tol,
    norm: A.leastNorm,
    review,
  };
  const { lowest, top } = await gramSearch(monitor, request);
  triplets.norm = Math.max(top, A.leastNorm);
  const isZero = triplets.isRounding(top);
  let taken = false;
  const take = async () => {
    await fromRightVectors(monitor, triplets, await lowest.back(), top);
    taken = true;
  };
  const squared: Transform = {
    async search() {
      taken = false;
      if (isZero) return fromRightVectors(monitor, triplets);
      await lowest.search();
      await take();
      if (!triplets.pass(monitor.tol)) throw new Unresolved();
    },
    certify: async () => (isZero ? 'dimension' : lowest.certify()),
    async back() {
      if (!taken && !isZero) await take();
      return triplets.found;
    },
  };
  return withFallback(squared, async (error) => {
    if (!(error instanceof Unfinished) || error.failure === 'out of steps') return undefined;
    return whole && (await factorPays(Infinity)) ? byFactor(monitor, whole, triplets) : undefined;
  });
}

/** Without `found`, A is zero. Values go in descending order, so that no u inherits the larger error of a smaller one. */
async function fromRightVectors(monitor: Monitor, triplets: Triplets, found?: Found, top = 0): Promise<void> {
  const { job, random } = monitor;
  const { A, U, V, norm } = triplets;
  const places = found?.order.toReversed() ?? [];
  const end = found ? places.length : triplets.count;
  const nonzero = places.filter((place) => found && found.measures[place].value > WORST_ROUNDING * norm * top).length;
  if (found) triplets.place(found, places);
  await triplets.multiply(0, nonzero);
  await triplets.orthonormalise(U, 0, nonzero);
  random.fill(job, U.columns(nonzero));
  // A zero has no A v to give its u. Each round leaves the rounding of what it took away, so there are two.
  const steps = 50 + Math.min(A.products, 4 * V.n);
  let gains = true;
  for (let round = 0; round < 2 && nonzero < end && gains; round++) {
    for (const [X, Y, B, H] of [[V, U, A.apply, A.applyAdjoint] as const, [U, V, A.applyAdjoint, A.apply] as const]) {
      for (let j = nonzero; j < end && gains; j++) {
        const run = async () => {
          // The triplets at hand are the directions that the iteration would lose last.
          await triplets.orthonormalise(X, j, j + 1);
          return annihilate(job, { B, H, norm, steps }, X.columns(j, 1), Y);
        };
        gains = (await run()) || (await run());
      }
      await triplets.orthonormalise(X, nonzero, end);
    }
  }
  await triplets.measure(0, end);
}

/**
 * Moves x towards the null space of B, by conjugate gradients on |B x|. H is the adjoint, and B x is shaped like `image`.
 * Resolves to false if that gains too few digits for another run to gain the rest, as among values that are not zero.
 */
async function annihilate(
  parent: Job,
  { B, H, norm, steps }: { B: LinearMap; H: LinearMap; norm: number; steps: number },
  x: Block,
  image: Block,
): Promise<boolean> {
  const job = parent.scope();
  const [r, Bp, g, p] = [image, image, x, x].map((shape) => Block.allocate(job, shape, 1));
  const squared = (z: Block) => dots(job, z, z)[0];
  const goal = ((ROUNDING / 64) * norm) ** 2 * squared(x);
  B(x, r);
  const halfWay = WORST_ROUNDING * norm * Math.sqrt(squared(x) * squared(r));
  for (let step = 0, before = Infinity; step < steps && squared(r) > goal; step++) {
    H(r, g);
    const rho = squared(g);
    scaleBlock(job, p, rho / before);
    addMultiple(job, 1, g, p);
    B(p, Bp);
    const alpha = rho / squared(Bp);
    // A gradient at the level of rounding shows that the rest of r is rounding too.
    if (!(rho > (ROUNDING * norm) ** 2 * squared(r) && alpha < Infinity)) break;
    addMultiple(job, -alpha, p, x);
    addMultiple(job, -alpha, Bp, r);
    before = rho;
    await job.pause();
  }
  const gains = squared(r) <= Math.max(halfWay, goal);
  job.close();
  return gains;
}
