// Which preconditioner `auto` starts with, and which it moves to when the present one will lose.
import type { Job } from '../../threads/job.js';
import { estimateFactorBytes } from '../linalg/factor/index.js';
import { estimateAmgBytes } from '../preconditioners/amg/index.js';
import { choleskyTotal, multigridTotal, orderingCost, type Workload } from '../preconditioners/costs.js';
import { type Fill, guessFill } from '../preconditioners/fill.js';
import type { Model } from '../problem/model.js';
import { isDominant, seemsSemidefinite } from '../problem/shift.js';
import { withShifted } from '../problem/shifted.js';

export interface Pick {
  name: 'jacobi' | 'amg' | 'cholesky';
  reason: string;
}

/** A factor this cheap, for each of up to four pairs, is taken at once. It may cost more where multigrid is less sure to work. */
const NEGLIGIBLE = { dominant: 1e7, other: 5e7 };

/** In a graph of fewer levels, Jacobi's steps carry information across it quickly. */
const DEEP = 25;

/** From this many rows on, the serial search of `guessFill` waits until multigrid has proved slow. */
const LARGE = 400_000;

/** With less energy than this share of the diagonal's in the constant vector, Jacobi would need hundreds of steps. */
const SMOOTH = 0.03;

/**
 * An ordering is made when the guessed cost of a factor is under this multiple of the rival's. On the small meshes of
 * shells and frames the guess is often several times too high, and an ordering costs little.
 */
const DOUBT = { small: 6, other: 1.3 };

/** What it is worth to be sure of a doubtful answer: about a second, and so many solves. */
const CERTAINTY = { least: 1e9, solves: 3 };

export function workloadOf(model: Model): Workload {
  const { pencil, A, M } = model;
  const nonzeros: Workload['nonzeros'] = [A.csr.colIdx.length, M?.csr.colIdx.length ?? 0];
  return { n: pencil.n, complex: pencil.complex, nonzeros, dominant: isDominant(model) };
}

export class Auto {
  private readonly load: Workload;
  private k = 1;
  private guessed?: ReturnType<typeof guessFill>;
  /** From a real ordering. */
  private fill?: Fill & { bytes: number };

  constructor(
    private readonly job: Job,
    private readonly model: Model,
  ) {
    this.load = workloadOf(model);
  }

  /** `reserved` is the memory that the search itself will need. */
  async first(k: number, shift: number, reserved: number): Promise<Pick> {
    const { load, model } = this;
    const { A, M, facts, pencil } = model;
    this.k = k;
    if (A.isDiagonal && (M?.isDiagonal ?? true)) return { name: 'jacobi', reason: 'the matrices are diagonal' };
    if (
      load.n < LARGE &&
      (await this.factorPays(1, Math.min(k, 4) * NEGLIGIBLE[load.dominant ? 'dominant' : 'other'], shift, reserved))
    ) {
      return { name: 'cholesky', reason: `the factor is small (${this.factorSize})` };
    }
    // For a dominant matrix, the constant vector's quotient less Gershgorin's bound is the spread of the low spectrum.
    const spread = facts.smoothness - (load.dominant ? Math.max(0, facts.disc) / pencil.typical : 0);
    const barelyDominant = load.dominant && facts.disc < 1e-3 * pencil.typical;
    const smooth =
      seemsSemidefinite(model) && (barelyDominant || (Math.abs(spread) < SMOOTH && facts.smoothness > -1e-6));
    const strong =
      smooth && (load.n >= LARGE || this.guess.depth > DEEP)
        ? await this.strongest(k, Infinity, shift, reserved, true, load.n < LARGE)
        : undefined;
    return strong ?? { name: 'jacobi', reason: 'nothing shows yet that more is needed' };
  }

  /** A stronger preconditioner that would find k pairs for less than `remaining`. `spent` is what the present one has used. */
  async next(
    present: Pick['name'],
    k: number,
    costs: { remaining: number; spent: number },
    shift: number,
    reserved: number,
  ): Promise<Pick | undefined> {
    if (present === 'cholesky') return undefined;
    const { load } = this;
    if (costs.remaining < orderingCost(load)) return undefined;
    // The guess may be far too high, so the truth is bought once it costs little beside what was spent.
    const overdue = present === 'jacobi' || costs.spent > 1.5 * multigridTotal(load, this.k);
    const affordable = overdue && Math.min(costs.spent, costs.remaining) > 6 * orderingCost(load);
    if (affordable && load.n < 4 * LARGE) await this.order(shift, reserved);
    return this.strongest(k, costs.remaining, shift, reserved, present === 'jacobi', true);
  }

  /** Whether a factor would cost little beside the solve, or little at all. */
  affordsFactor(shift: number): Promise<boolean> {
    return this.factorPays(1, CERTAINTY.least + CERTAINTY.solves * multigridTotal(this.load, this.k), shift, 0);
  }

  private async strongest(
    k: number,
    budget: number,
    shift: number,
    reserved: number,
    amg: boolean,
    cholesky: boolean,
  ): Promise<Pick | undefined> {
    const { load, job } = this;
    const fits = estimateAmgBytes(load.n, load.nonzeros[0], load.complex) * 0.7 + reserved < job.freeBytes;
    const multigrid = amg && fits ? multigridTotal(load, k) : Infinity;
    if (cholesky && (await this.factorPays(k, Math.min(budget, multigrid), shift, reserved))) {
      return { name: 'cholesky', reason: `a factor (${this.factorSize}) is predicted to be cheapest` };
    }
    if (!(multigrid < budget)) return undefined;
    return {
      name: 'amg',
      reason: cholesky
        ? 'multigrid is predicted to cost less than a factor'
        : 'the matrix is large and like a Laplacian',
    };
  }

  private async factorPays(k: number, rival: number, shift: number, reserved: number): Promise<boolean> {
    const { load } = this;
    if (!this.fill) {
      if (!(orderingCost(load) < rival)) return false;
      const doubt =
        !load.dominant &&
        orderingCost(load) < (Math.min(this.k, 4) * NEGLIGIBLE.other) / 4 &&
        this.guess.depth > DEEP / 3
          ? DOUBT.small
          : DOUBT.other;
      if (!(orderingCost(load) + choleskyTotal(load, k, this.guess) < doubt * rival)) return false;
      await this.order(shift, reserved);
    }
    const { fill } = this;
    return fill !== undefined && fill.bytes + reserved < this.job.freeBytes && choleskyTotal(load, k, fill) < rival;
  }

  private async order(shift: number, reserved: number): Promise<void> {
    const { job, model, load } = this;
    const scratchBytes = 200 * load.n + 60 * load.nonzeros[0];
    if (this.fill || scratchBytes + reserved > job.freeBytes) return;
    const ordering = await withShifted(job, model, shift, 0, (B) => model.factors.ordering(B));
    this.fill = { ...ordering, bytes: 1.1 * estimateFactorBytes(ordering, load.complex) };
  }

  private get guess() {
    const { A, M } = this.model;
    this.guessed ??= guessFill(this.job, M && M.csr.colIdx.length > 2 * A.csr.colIdx.length ? M.csr : A.csr);
    return this.guessed;
  }

  private get factorSize(): string {
    return `${this.fill?.nonzeros.toPrecision(2).replace('e+', 'e')} nonzeros`;
  }
}
