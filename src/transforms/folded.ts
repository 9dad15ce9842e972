// Interior pairs without a factor of A, from the user's approximation C of the inverse of A - shift M.
import { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { chain, gatherColumns, type LinearMap, scaleBlock, shiftedOperator, timesMass } from '../linalg/maps.js';
import { IndefiniteMass } from '../linalg/mass.js';
import { rayleighRitz } from '../linalg/ritz.js';
import { Unbounded } from '../linalg/subspace.js';
import { invalidOption } from '../linalg/values.js';
import { callPreconditioner, type PreconditionerFunction } from '../preconditioners/callback.js';
import { foldedPencil, type Side } from '../problem/folded.js';
import { invertMass } from '../problem/mass.js';
import type { Model } from '../problem/model.js';
import { tame } from '../problem/tame.js';
import { unfold } from '../problem/unfold.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import type { Found } from '../solve/pairs.js';
import type { Guide } from '../solve/preconditioning.js';
import { refuseConstraints } from '../solve/refusals.js';
import { Lowest } from './lowest.js';
import { allPass, MARGIN, mapped } from './mapped.js';
import { tooFew } from './targets.js';
import { type Transform, withFallback } from './transform.js';

/** Within these shares of the shift and of the upper spectrum, an eigenvalue equals the shift. */
const TIE = 1e-11;
const TIE_AT_ZERO = 1e-13;

/** Nearer to the shift than this share of the spectrum, the two sides cannot be told apart by a product with K. */
const UNFOLDABLE = 1e-7;

/** The most pairs on the wrong side that a search of both sides finds before it gives up. */
const MOST_PASSED_OVER = 200;

/** A one-sided search that takes more steps than this for each pair is held up by rounding, not by a weak C. */
const ONE_SIDED_STEPS = 100;

/** An exact inverse at an eigenvalue is handled up to about this multiplicity. Each copy costs one application. */
const COPIES = 16;

export async function folded(
  monitor: Monitor,
  model: Model,
  shift: number,
  side: Side,
  approximateInverse: PreconditionerFunction,
): Promise<Transform> {
  const { job, options, k } = monitor;
  // An inexact inverse of M inside Q would change the eigenvectors.
  const invertM = await invertMass(job, model);
  if (invertM === null) {
    throw invalidOption(
      'a preconditioner function for interior eigenvalues needs a positive definite M. Pass sparse matrices, and leave it out.',
    );
  }
  refuseConstraints(options, 'a shift and a preconditioner function');
  if (options.verify)
    throw invalidOption('verify at a shift factorises A - shift M, so leave the preconditioner function out.');
  monitor.preconditioner = { name: 'function', shift: model.valueUnit * shift };
  monitor.explain("the folded form, with T = C M C from the user's C.");
  const { C, dominant } = await tame(job, model.pencil, wrapInverse(monitor, model, approximateInverse), k + COPIES);
  const folding = new Folding(monitor, model, shift, C, invertM);
  const start = dominant ?? monitor.load('start', model.pencil);
  if (side === 0 || dominant) return folding.bothSides(side, start);
  return withFallback(folding.oneSide(side, start), async (error) => {
    const stuck = error instanceof Unfinished && error.failure !== 'out of steps';
    if (!(stuck || error instanceof Unbounded || error instanceof IndefiniteMass)) return undefined;
    monitor.explain('an eigenvalue lies too near the shift for the one-sided form, so both sides are searched.');
    return folding.bothSides(side);
  });
}

class Folding {
  constructor(
    private readonly monitor: Monitor,
    private readonly model: Model,
    private readonly shift: number,
    private readonly C: LinearMap,
    private readonly invertM?: LinearMap,
  ) {}

  /** An eigenvalue this near the shift is on neither side. */
  private get tie(): number {
    return TIE * Math.abs(this.shift) + TIE_AT_ZERO * this.model.pencil.typical;
  }

  oneSide(side: 1 | -1, start?: Block): Transform {
    const { job, k, tol, options } = this.monitor;
    const pole = this.shift + side * this.tie;
    const toUser = async ({ vectors, order }: Found) => {
      const found = await this.ritzPairs(gatherColumns(job, vectors, order));
      if (allPass(found, tol)) return found;
      // Q hardly sees an eigenvector at the shift, and one product with K removes it.
      const purged = Block.allocate(job, vectors, found.vectors.count);
      this.timesK(pole)(found.vectors, purged);
      return this.ritzPairs(purged);
    };
    return mapped(this.lowest(side, pole, k, start), tol, toUser, (found) => {
      const beyond = found.measures.filter(({ value }) => side * (value - pole) > 0).length;
      if (beyond < this.requireAll(found, k)) throw tooFew(k, beyond, side, options.shift);
      return k;
    });
  }

  /** Takes the nearest pairs, and ever more of them until k lie on this side. */
  bothSides(side: Side, start?: Block): Transform {
    const { monitor, model, shift } = this;
    const { job, k, tol, options } = monitor;
    const { pencil } = model;
    const inner = this.lowest(0, shift, side ? Math.min(2 * k + 2, pencil.n) : k, start);
    const toUser = async ({ vectors, order }: Found) => {
      let found = await this.ritzPairs(gatherColumns(job, vectors, order));
      if (!allPass(found, tol)) {
        await unfold(job, pencil, this.timesK(shift), found.vectors, UNFOLDABLE * (pencil.typical + Math.abs(shift)));
        found = await this.ritzPairs(found.vectors);
      }
      const beyond = found.order.filter((place) => !side || side * (found.measures[place].value - shift) > this.tie);
      return { ...found, order: side < 0 ? beyond.slice(-k) : beyond.slice(0, k) };
    };
    return mapped(inner, tol, toUser, (found) => {
      if (found.order.length === k || !side) return this.requireAll(found, inner.k);
      if (inner.k === pencil.n) throw tooFew(k, found.order.length, side, options.shift);
      if (inner.k > k + MOST_PASSED_OVER) throw new Unfinished('stalled');
      return Math.min(2 * inner.k, pencil.n);
    });
  }

  /** Unfolding may lose a vector. */
  private requireAll({ measures }: Found, count: number): number {
    if (measures.length < count) throw new Unfinished('stalled');
    return count;
  }

  private lowest(side: Side, pole: number, k: number, start?: Block): Lowest {
    const { monitor, model, C } = this;
    const { job, history } = monitor;
    const { pencil, valueUnit } = model;
    const toValue = (theta: number) => valueUnit * (side ? pole - side / theta : pole + Math.sqrt(Math.abs(theta)));
    const apply = chain(job, C, timesMass(pencil), C);
    const deadline = side ? history.length + ONE_SIDED_STEPS * (k + 6) : Infinity;
    const T: Guide = {
      name: 'function',
      exact: false,
      apply,
      async review() {
        if (history.length > deadline) throw new Unfinished('uncertified');
      },
      stepCost: () => 0,
      forCurvature: () => ({ T: { apply } }),
    };
    const folded = foldedPencil(job, pencil, pole, side, this.invertM);
    return new Lowest(monitor, { pencil: folded, T, k, tol: MARGIN * monitor.tol, start, toValue });
  }

  private async ritzPairs(X: Block): Promise<Found> {
    const { vectors, measures } = await rayleighRitz(this.monitor.job, this.model.pencil, X);
    return { vectors, measures, order: range(measures.length).sort((i, j) => measures[i].value - measures[j].value) };
  }

  /** inverse(M) (A - pole M). */
  private timesK(pole: number): LinearMap {
    const { job } = this.monitor;
    return chain(job, shiftedOperator(job, this.model.pencil, pole).apply, this.invertM);
  }
}

/** C is Hermitian and indefinite. It works on copies, and is scaled so that C M C stays in range. */
function wrapInverse(monitor: Monitor, { pencil }: Model, inverse: PreconditionerFunction): LinearMap {
  const r = new Float64Array(pencil.complex ? 2 * pencil.n : pencil.n);
  const z = new Float64Array(r.length);
  const largest = (x: Float64Array) => x.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  let unit = 0;
  const counter = { products: 0 };
  monitor.count(counter, 'T');
  return (R, Z) => {
    for (let j = 0; j < R.count; j++) {
      r.set(R.vector(j));
      callPreconditioner(inverse, r, z);
      const [before, after] = [largest(R.vector(j)), largest(z)];
      if (!Number.isFinite(after))
        throw invalidOption(`the preconditioner returned ${after}; it must give finite numbers.`);
      if (after === 0 && before > 0)
        throw invalidOption('the preconditioner left z zero. It must write into z, its second argument.');
      if (before > 0) unit ||= 2 ** Math.round(Math.log2(after / before));
      Z.vector(j).set(z);
    }
    scaleBlock(monitor.job, Z, 1 / (unit || 1));
    counter.products += R.count;
  };
}
