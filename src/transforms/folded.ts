// Interior pairs without a factor of A, from the user's approximation C of the inverse of A - shift M.
import { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { IndefiniteMass } from '../linalg/mass.js';
import { rayleighRitz } from '../linalg/ritz.js';
import { Unbounded } from '../linalg/subspace.js';
import { copyBlock } from '../linalg/tall.js';
import { invalidOption } from '../linalg/values.js';
import { callPreconditioner, type PreconditionerFunction } from '../preconditioners/callback.js';
import { chain, type LinearMap, scaleBlock, shiftedOperator, timesMass } from '../problem/algebra.js';
import { foldedPencil } from '../problem/folded.js';
import { invertOperator } from '../problem/inverse.js';
import type { Model } from '../problem/model.js';
import { invertMass, type Side } from '../problem/resolvent.js';
import { tame } from '../problem/tame.js';
import { unfold } from '../problem/unfold.js';
import { checkMassExactly } from '../solve/mass-check.js';
import type { Answer, Course } from '../solve/monitor.js';
import { allPass, type Round, refine } from '../solve/refine.js';
import { refuseConstraints } from '../solve/refusals.js';
import { SIDES } from './interior.js';
import { lockFor, searchLowest } from './lowest.js';
import { tooFew } from './targets.js';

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

class TooSlow extends Error {}

export async function solveFolded(
  course: Course,
  model: Model,
  part: keyof typeof SIDES,
  shift: number,
  approximateInverse: PreconditionerFunction,
): Promise<Answer> {
  const invertM = await exactInverse(course, model);
  refuseConstraints(course.options, `which: '${part}' and a preconditioner function`);
  if (course.options.verify) {
    throw invalidOption(
      `verify with which: '${part}' factorises A - shift M, so leave the preconditioner function out.`,
    );
  }
  course.preconditioner = { name: 'function', shift: model.valueUnit * shift, applications: 0 };
  course.explain("the folded form, with T = C M C from the user's C.");
  const { C, dominant } = await tame(
    course.job,
    model.pencil,
    wrapInverse(course, model, approximateInverse),
    course.k + COPIES,
  );
  const folding = new Folding(course, model, shift, C, invertM);
  const side = SIDES[part];
  if (side === 0) return folding.nearest(course.k, dominant ?? folding.given);
  if (dominant) return folding.bothSides(side, dominant);
  const answer = await folding.oneSide(side).catch((error) => {
    if (!(error instanceof Unbounded || error instanceof IndefiniteMass || error instanceof TooSlow)) throw error;
  });
  if (answer && (!answer.failure || answer.failure === 'out of steps')) return answer;
  course.explain('an eigenvalue lies too near the shift for the one-sided form, so both sides are searched.');
  return folding.bothSides(side);
}

class Folding {
  readonly given?: Block;

  constructor(
    private readonly course: Course,
    private readonly model: Model,
    private readonly shift: number,
    private readonly C: LinearMap,
    private readonly invertM?: LinearMap,
  ) {
    this.given = course.load('start', model.pencil);
  }

  /** An eigenvalue this near the shift is on neither side. */
  private get tie(): number {
    return TIE * Math.abs(this.shift) + TIE_AT_ZERO * this.model.pencil.typical;
  }

  nearest(k: number, first?: Block): Promise<Answer> {
    const { course, model, shift } = this;
    const { pencil } = model;
    return refine(course, async (tol, start = first) => {
      const round = await this.round(0, shift, k, tol, start);
      if (round.failure || allPass(round.pairs, course.tol)) return round;
      const X = round.pairs.vectors;
      await unfold(course.job, pencil, this.timesK(shift), X, UNFOLDABLE * (pencil.typical + Math.abs(shift)));
      return this.withPairs(round, X, k);
    });
  }

  oneSide(side: 1 | -1): Promise<Answer> {
    const { course, model } = this;
    const pole = this.shift + side * this.tie;
    return refine(course, async (tol, start = this.given) => {
      const round = await this.round(side, pole, course.k, tol, start);
      const { vectors, measures } = round.pairs;
      const beyond = measures.filter(({ value }) => side * (value - pole) > 0).length;
      if (round.failure) return round;
      if (beyond < course.k) {
        if (!allPass(round.pairs, course.tol)) return { ...round, failure: 'stalled' };
        throw tooFew(course.k, beyond, side, model.valueUnit * this.shift);
      }
      if (allPass(round.pairs, course.tol)) return round;
      // Q hardly sees an eigenvector at the shift, and one product with K removes it.
      const purged = Block.allocate(course.job, vectors, vectors.count);
      this.timesK(pole)(vectors, purged);
      return this.withPairs(round, purged, course.k);
    });
  }

  /** Takes ever more of the nearest pairs, until k of them lie on this side. */
  async bothSides(side: 1 | -1, first?: Block): Promise<Answer> {
    const { course, model, shift } = this;
    const { k } = course;
    let start = first;
    for (let count = 2 * k + 2; ; count *= 2) {
      const answer = await this.nearest(Math.min(count, model.pencil.n), start);
      const { measures, order, vectors } = answer.pairs;
      const beyond = order.filter((place) => side * (measures[place].value - shift) > this.tie);
      const pairs = { vectors, measures, order: side > 0 ? beyond.slice(0, k) : beyond.slice(-k) };
      if (answer.failure || beyond.length >= k) return { ...answer, pairs };
      if (count >= model.pencil.n) throw tooFew(k, beyond.length, side, model.valueUnit * shift);
      if (count > k + MOST_PASSED_OVER) return { ...answer, pairs, failure: 'stalled' };
      start = vectors;
    }
  }

  /** One search on a folded pencil, and the Ritz pairs that it gives for the user's. */
  private async round(side: Side, pole: number, k: number, tol: number, start?: Block): Promise<Round> {
    const { course, model, C } = this;
    const { job } = course;
    const { pencil, valueUnit } = model;
    const toValue = (theta: number) => valueUnit * (side ? pole - side / theta : pole + Math.sqrt(Math.abs(theta)));
    const request = { k, tol, start, toValue };
    const found = lockFor(course, foldedPencil(job, pencil, pole, side, this.invertM), request);
    const T = { apply: chain(job, C, timesMass(pencil), C), exact: false };
    const deadline = side ? course.history.length + ONE_SIDED_STEPS * (k + 6) : Infinity;
    const { failure } = await searchLowest(course, found, T, request, async () => {
      if (course.history.length > deadline) throw new TooSlow();
    });
    const X = Block.allocate(job, pencil, found.count);
    copyBlock(job, found.vectors, X);
    return this.withPairs({ start: found.vectors, failure }, X, k);
  }

  private async withPairs({ start, failure }: Pick<Round, 'start' | 'failure'>, X: Block, k: number): Promise<Round> {
    const { vectors, measures } = await rayleighRitz(this.course.job, this.model.pencil, X);
    const order = range(measures.length).sort((i, j) => measures[i].value - measures[j].value);
    const lost = order.length < k ? 'stalled' : undefined;
    return { pairs: { vectors, measures, order }, start, verified: false, failure: failure ?? lost };
  }

  /** inverse(M) (A - pole M). */
  private timesK(pole: number): LinearMap {
    const { job } = this.course;
    return chain(job, shiftedOperator(job, this.model.pencil, pole).apply, this.invertM);
  }
}

/** An inexact inverse of M inside Q would change the eigenvectors. */
async function exactInverse({ job }: Course, model: Model): Promise<LinearMap | undefined> {
  const { M } = model;
  const inverse = M?.free ? await invertOperator(job, M, 'M') : await invertMass(job, model, 0);
  if (inverse !== null) return inverse;
  if (!M?.free) await checkMassExactly(job, model);
  throw invalidOption(
    'a preconditioner function for interior eigenvalues needs a positive definite M. Pass sparse matrices, and leave it out.',
  );
}

/** C is Hermitian and indefinite. It works on copies, and is scaled so that C M C stays in range. */
function wrapInverse(course: Course, { pencil }: Model, inverse: PreconditionerFunction): LinearMap {
  const r = new Float64Array(pencil.complex ? 2 * pencil.n : pencil.n);
  const z = new Float64Array(r.length);
  const largest = (x: Float64Array) => x.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0);
  let unit = 0;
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
    scaleBlock(course.job, Z, 1 / (unit || 1));
    course.preconditioner.applications += R.count;
  };
}
