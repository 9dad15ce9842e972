// Which preconditioner `auto` starts with, and which it moves to when the present one will lose.
import type { Job } from '../../threads/job.js';
import type { Outline } from '../linalg/density.js';
import { degreeFor, MAX_DEGREE, outlineFor, regularForm } from '../methods/lanczos.js';
import { estimateAmgBytes } from '../preconditioners/amg/index.js';
import {
  choleskyTotal,
  jacobiTotal,
  multigridTotal,
  polynomialTotal,
  singleTotal,
  type Workload,
} from '../preconditioners/costs.js';
import { invertMass } from '../problem/mass.js';
import type { Model } from '../problem/model.js';
import { seemsSemidefinite } from '../problem/shift.js';
import { factorWithin, guessOf, workloadOf } from './factor.js';
import { hasRegularForm } from './method.js';

export interface Pick {
  name: 'none' | 'jacobi' | 'amg' | 'cholesky';
  reason: string;
  /** The factor is made in float32, which leaves it a preconditioner. */
  single?: boolean;
  /** For 'none', which stands for Lanczos on a polynomial: the outline of the spectrum, and the predicted cost. */
  outline?: Outline;
  cost?: number;
}

/** A factor this cheap, for each of up to four pairs, is taken at once. It may cost more where multigrid is less sure to work. */
const NEGLIGIBLE = { dominant: 1e7, other: 3e7 };

/** In a graph of fewer levels, products carry information across it quickly, and coarse levels fill in. */
const DEEP = 20;

/** From this many rows on, the serial search of `guessFill` waits until multigrid has proved slow. */
const LARGE = 400_000;

/** With less energy than this share of the diagonal's in the constant vector, Jacobi would need hundreds of steps. */
const SMOOTH = 0.03;

/** Jacobi beats a polynomial where the spectrum is this many times wider than the softest rows alone would make it. */
const STRONG_DIAGONAL = 12;

/** A float32 factor may break down or be slow, so it must promise this much. */
const SINGLE_GAIN = 1.05;

export class Auto {
  private readonly load: Workload;

  constructor(
    private readonly job: Job,
    private readonly model: Model,
  ) {
    this.load = workloadOf(model);
  }

  /** `reserved` is the memory that the search itself will need. `lanczos` says whether that method may or must be taken. */
  async first(k: number, reserved: number, lanczos?: 'may' | 'must'): Promise<Pick> {
    const { load, model } = this;
    const { A, M } = model;
    if (A.isDiagonal && (M?.isDiagonal ?? true)) return { name: 'jacobi', reason: 'the matrices are diagonal' };
    const negligible = Math.min(k, 4) * NEGLIGIBLE[load.dominant ? 'dominant' : 'other'];
    const small = await this.factor(1, negligible, reserved, 'the factor is small');
    if (small) return small;

    if (lanczos === 'must') {
      const polynomial = hasRegularForm(model) ? await this.polynomial(k, Infinity) : undefined;
      const factor = await this.factor(k, polynomial?.cost ?? Infinity, reserved);
      return factor ?? polynomial ?? { name: 'none', reason: 'no factor fits' };
    }

    const meshLike = hasRegularForm(model) ? this.isSmooth && this.isDeep : seemsSemidefinite(model) && this.isDeep;
    const multigrid = meshLike ? this.multigridCost(k, reserved) : Infinity;
    if (multigrid < Infinity && load.n >= LARGE && k < 20)
      return { name: 'amg', reason: 'the matrix is large and like that of a mesh' };
    const polynomial = lanczos && hasRegularForm(model) ? await this.polynomial(k, multigrid) : undefined;
    const rival = Math.min(multigrid, polynomial?.cost ?? Infinity);
    const factor = await this.factor(k, rival < Infinity ? rival : jacobiTotal(load, k), reserved);
    const single = lanczos
      ? await this.single(k, factor ? this.exactCost(k) / SINGLE_GAIN : rival, reserved)
      : undefined;
    if (single) return single;
    if (factor || (polynomial && polynomial.cost === rival)) return factor ?? (polynomial as Pick);
    if (multigrid < Infinity) return { name: 'amg', reason: 'multigrid is predicted to cost less than a factor' };
    return { name: 'jacobi', reason: 'nothing shows yet that more is needed' };
  }

  /** A stronger preconditioner that would find k pairs for less than `remaining`. */
  async next(present: Pick['name'], k: number, remaining: number, amg: boolean): Promise<Pick | undefined> {
    if (present === 'cholesky') return this.factor(k, remaining, 0, 'one in float64 is predicted to end sooner');
    const multigrid = present === 'amg' || !amg ? Infinity : this.multigridCost(k, 0);
    const factor = await this.factor(k, Math.min(remaining, multigrid), 0);
    if (factor || !(multigrid < remaining)) return factor;
    return { name: 'amg', reason: 'multigrid is predicted to cost less than a factor' };
  }

  /** Semidefinite, with little energy in the constant vector. */
  private get isSmooth(): boolean {
    const { load, model } = this;
    const { facts, pencil } = model;
    // For a dominant matrix, the constant vector's quotient less Gershgorin's bound is the spread of the low spectrum.
    const spread = facts.smoothness - (load.dominant ? Math.max(0, facts.disc) / pencil.typical : 0);
    const barelyDominant = load.dominant && facts.disc < 1e-3 * pencil.typical;
    return seemsSemidefinite(model) && (barelyDominant || (Math.abs(spread) < SMOOTH && facts.smoothness > -1e-6));
  }

  /** A mesh has no hubs, so a large matrix without any is taken for one unseen. */
  private get isDeep(): boolean {
    const { load, model } = this;
    const even = model.facts.longestRow * load.n < 6 * load.nonzeros[0];
    return (load.n >= LARGE && even) || guessOf(this.job, model).depth > (even ? DEEP / 2.5 : DEEP);
  }

  private multigridCost(k: number, reserved: number): number {
    const { load, job } = this;
    if (estimateAmgBytes(load.n, load.nonzeros[0], load.complex) * 0.7 + reserved > job.freeBytes) return Infinity;
    return (this.isDeep ? 1 : 6) * multigridTotal(load, k);
  }

  private async factor(k: number, rival: number, reserved: number, why = 'a factor is predicted to be cheapest') {
    const fill = await factorWithin(
      this.job,
      this.model,
      rival,
      (known) => choleskyTotal(this.load, k, known),
      reserved,
    );
    const size = fill?.nonzeros.toPrecision(2).replace('e+', 'e');
    return fill && ({ name: 'cholesky', reason: `${why} (${size} nonzeros)` } satisfies Pick);
  }

  private exactCost(k: number): number {
    const { fill } = this.model.factors;
    return fill ? choleskyTotal(this.load, k, fill) : Infinity;
  }

  /** A float32 factor pays for few pairs, where the factorisation is most of the work. */
  private async single(k: number, rival: number, reserved: number): Promise<Pick | undefined> {
    const { job, model, load } = this;
    if (load.complex || !seemsSemidefinite(model) || !model.factors.fill || !(rival < Infinity)) return undefined;
    const fill = await factorWithin(job, model, rival, (known) => singleTotal(load, k, known), reserved, 0.55);
    return fill && { name: 'cholesky', single: true, reason: 'a factor in float32 is predicted to be cheapest' };
  }

  /** Nothing if Jacobi would do better, or if the outline shows before its end that the rival would. */
  private async polynomial(k: number, rival: number): Promise<Pick | undefined> {
    const { job, model, load } = this;
    const { pencil, facts } = model;
    const isStrong = (lowest: number, width: number) => width > STRONG_DIAGONAL * (facts.leastDiagonal - lowest);
    if (
      isStrong(
        Math.max(facts.disc, seemsSemidefinite(model) ? 0 : -Infinity),
        facts.largestDiagonal - facts.leastDiagonal,
      )
    )
      return undefined;
    let most = MAX_DEGREE;
    while (most > 1 && polynomialTotal(load, k, most) > rival) most = Math.floor(0.9 * most);
    // The degree that a mesh needs grows with its depth.
    if (rival < Infinity && most < guessOf(job, model).depth / (1.4 * Math.cbrt(k + 3))) return undefined;
    const F = regularForm(job, pencil, (await invertMass(job, model)) ?? undefined);
    const outline = await outlineFor(job, pencil, F, k, most);
    const { lowest, cut, highest } = outline;
    if (outline.skewed || degreeFor(outline, k) >= most || isStrong(2 * lowest - cut, (highest - lowest) / 2))
      return undefined;
    const cost = polynomialTotal(load, k, degreeFor(outline, k));
    return { name: 'none', reason: 'a polynomial of A is predicted to be cheapest', outline, cost };
  }
}
