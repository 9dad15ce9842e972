// Factors of A - x M. By Sylvester's law they gain one negative pivot at each eigenvalue that x passes, for a semidefinite M.
import { LowmodeError } from '../../threads/error.js';
import type { Job } from '../../threads/job.js';
import type { Csr } from '../linalg/csr.js';
import { countInertia, type Factor, factorDefinite, factorIndefinite, type Inertia } from '../linalg/factor/index.js';
import { MASS_ROUNDING } from '../linalg/mass.js';
import type { OrderingName } from '../linalg/ordering/index.js';
import type { Constraints } from '../linalg/pencil.js';
import { constrainFactor } from './constrained.js';
import { isMassRegular, isRegularBesideMassless, MASS_TIE } from './mass.js';
import type { Model } from './model.js';
import { holdsPattern, sum, withShifted } from './shifted.js';

/**
 * An eigenvalue equals x if a relative change of the diagonal by this much takes it there. Counts are made with that
 * change, in the direction that settles such a tie, so that it is not left to the rounding of the factorisation. The
 * same change gives a null vector of both A and M one sign at every x.
 */
export const TIE = 32 * Number.EPSILON;

/** Under constraints a zero pivot spoils the count, which is then made this much further off, up to the given tie. */
const RETREAT = 30;
const WIDEST_TIE = 1e-10;

/** An eigenvalue that equals the point counts as above it (1), or as under it (-1). */
export type Ties = 1 | -1;

/** A factor of A - at M, with the count there. */
export interface Pole extends Factor {
  at: number;
  count: number;
}

/** The point lies too near an eigenvalue of both the free and the constrained problem. */
export class Uncountable extends LowmodeError {}

export class Shifts {
  factorisations = 0;
  private nullity?: number;
  ordering: 'auto' | OrderingName = 'auto';
  /** For an indefinite M: sign (A - shift M) is positive definite, and counts run from there in both directions. */
  definite?: { shift: number; sign: 1 | -1 };

  constructor(
    private readonly job: Job,
    readonly model: Model,
  ) {}

  /** These shifts under other constraints. */
  beside(job: Job, constraints?: Constraints): Shifts {
    const { model, ordering, definite } = this;
    if (constraints === model.pencil.constraints) return this;
    this.factorisations++;
    return Object.assign(new Shifts(job, { ...model, pencil: { ...model.pencil, constraints } }), {
      ordering,
      definite,
    });
  }

  /** The eigenvalues under x, and for a singular M a constant: the infinite ones at which A is negative. */
  async count(x: number, ties: Ties, tie = TIE): Promise<number> {
    const { job, model } = this;
    if (!model.pencil.constraints) {
      const count = async (B: Csr) => countInertia(job, await this.analysis(B), B);
      return this.countFrom(await this.withMatrix(x, ties * tie, count), x, ties);
    }
    const pole = await this.factor(x, ties, tie);
    pole.close();
    if (pole.inertia.zero === 0 || (!model.pencil.regularMass && tie > TIE)) return pole.count;
    if (tie < WIDEST_TIE) return this.count(x, ties, RETREAT * tie);
    throw new Uncountable(
      'INVALID_OPTION',
      `the constraints leave the count of eigenvalues at ${model.valueUnit * x} to rounding. Eliminate them from A and M.`,
    );
  }

  /** The pivoted factor. A pole that need not settle a tie is left exact, unless A and M may share a null vector. */
  async factor(x: number, ties: Ties, tie = this.usualTie): Promise<Pole> {
    const factorise = async (B: Csr) => factorIndefinite(this.job, await this.analysis(B), B);
    return this.asPole(await this.withMatrix(x, ties * tie, factorise), x, ties, tie);
  }

  /** The factor whose count settles ties. */
  factorAtTie(x: number, ties: Ties): Promise<Pole> {
    return this.factor(x, ties, TIE);
  }

  /** Cholesky's factor, or null if there is none. */
  async factorDefinite(x: number): Promise<Pole | null> {
    const tie = this.usualTie;
    const factor = await this.withMatrix(x, tie, async (B) => factorDefinite(this.job, await this.analysis(B), B));
    return factor && this.asPole(factor, x, 1, tie);
  }

  /**
   * With a singular M, an eigenvalue beyond this point cannot be told from an infinite one. Unless `checked`, it may be
   * too far out, which a second count would show.
   */
  async horizon(side: 1 | -1, checked = true): Promise<number> {
    const { A, M, pencil } = this.model;
    if (!M || (await isMassRegular(this.job, this.model))) return side * Infinity;
    let furthest = pencil.typical;
    for (let i = 0, width = pencil.complex ? 2 : 1; i < pencil.n; i++) {
      furthest = Math.max(furthest, (side * A.diagonal[i]) / (pencil.mass?.[width * i] ?? 1));
    }
    // Where all that is singular in M is rows without mass, counts hold however far out they are made.
    const { job, model } = this;
    if (model.massless.count > 0 && (!checked || (await isRegularBesideMassless(job, model))))
      return (side * furthest) / MASS_TIE;
    // Rounding brings the infinite eigenvalues of multipliers in to about 1 / sqrt(eps), unless they have rows of their own.
    // Where it does, counts depend on the direction of ties.
    let horizon = (side * furthest) / (10 * MASS_ROUNDING);
    const isBlurred = async () => (await this.ties(horizon)) !== (await this.sharedNullity());
    while (checked && !M.isDiagonal && side * horizon > 200 * furthest && (await isBlurred())) horizon /= 10;
    return horizon;
  }

  /** How many null vectors A and M have in common. They tie with every point. */
  async sharedNullity(): Promise<number> {
    const { job, model } = this;
    this.nullity ??= (await isMassRegular(job, model)) ? 0 : await this.ties(-Math.SQRT1_2 * model.pencil.typical);
    return this.nullity;
  }

  private async ties(x: number): Promise<number> {
    return (await this.count(x, -1)) - (await this.count(x, 1));
  }

  /** The count under all finite eigenvalues. */
  async baseline(): Promise<number> {
    const horizon = await this.horizon(-1);
    return horizon > -Infinity ? this.count(horizon, 1) : 0;
  }

  private get usualTie(): number {
    return this.model.pencil.regularMass || this.definite ? 0 : TIE;
  }

  private async asPole(whole: Factor, x: number, ties: Ties, tie: number): Promise<Pole> {
    const factor = await constrainFactor(this.job, this.model.pencil, whole);
    return { ...factor, at: x - ties * tie * Math.abs(x), count: this.countFrom(factor.inertia, x, ties) };
  }

  private countFrom({ negative, zero, positive }: Inertia, x: number, ties: Ties): number {
    const { definite } = this;
    if (definite) return Math.sign(x - definite.shift) * (definite.sign > 0 ? negative : positive);
    return ties > 0 ? negative : negative + zero;
  }

  private analysis(B: Csr) {
    return this.model.factors.analysis(B, this.ordering);
  }

  private async withMatrix<T>(x: number, tie: number, use: (B: Csr) => Promise<T>): Promise<T> {
    const { job, model } = this;
    const { M, pencil, massless } = model;
    this.factorisations++;
    const shift = x - tie * Math.abs(x);
    const plain = (pencil.regularMass || this.definite) && (shift !== 0 || !M || holdsPattern(job, model));
    if (plain) return withShifted(job, model, shift, tie, use);
    const scratch = job.scope();
    try {
      // The lift keeps its share of each pivot, and that of a multiplier falls as x grows.
      const weights = scratch.uncleared(Float64Array, pencil.stiffness.length);
      const width = pencil.complex ? 2 : 1;
      for (let i = 0; M && i < pencil.n; i++)
        weights[width * i] = pencil.stiffness[width * i] + Math.abs(x * M.diagonal[i]);
      for (const i of massless.saddle) {
        // Beside a penalty row the pivot is far smaller than the row, and the mass weight says how large.
        const pivot = Math.min(weights[width * i], 10 * pencil.typical * (pencil.mass?.[width * i] ?? 1));
        weights[width * i] = Math.max(-model.A.diagonal[i], pivot / (1 + Math.abs(x) / pencil.typical));
      }
      return await use(sum(scratch, model, { A: 1, M: -shift, lift: tie, weights }));
    } finally {
      scratch.close();
    }
  }
}
