import { LowmodeError } from '../../threads/error.js';
import type { Job } from '../../threads/job.js';
import { applyGram, type Products } from './applied.js';
import { Block } from './block.js';
import {
  addTo,
  adjoint,
  bordered,
  congruence,
  eigensystem,
  largestSize,
  type Orthonormalisation,
  orthonormalise,
  range,
  realEntry,
  selectColumns,
  shifted,
} from './dense.js';
import { checkMassOf, MASS_ROUNDING } from './mass.js';
import { constrain, constrainTwice, freedoms, type Pencil } from './pencil.js';
import { allocateProducts } from './residual.js';
import { combine, copyBlock, gram, keepColumns, product, rotate, smallMatrix } from './tall.js';

/** A new vector with a smaller share is orthogonalised in full; above it, the Gram matrices lose at most four digits. */
const INDEPENDENT = 1e-4;
/** A vector with a smaller share is too poorly known to orthogonalise the next ones against. */
const UNRELIABLE = 1e-8;
/** A share below this is rounding. */
const DEPENDENT = 1e-13;
/** A share below this shows an indefinite inner product. */
const INDEFINITE = -1e-6;
/** The least share at which H - s G serves as an inner product. */
const DEFINITE = 1e-10;

export interface Ritz {
  /** Ascending; infinite for a direction without mass. */
  values: number[];
  /** Coordinates of the Ritz vectors, orthonormal in K. */
  Y: Block;
  /** H - shift G, which is positive definite. */
  K: Block;
  shift: number;
}

/** Coordinates of the listed Ritz vectors, scaled to x* M x = 1. */
export function unitMass(job: Job, { Y, values, shift }: Ritz, indices: number[]): Block {
  return selectColumns(
    job,
    Y,
    indices,
    indices.map((j) => Math.sqrt(values[j] - shift)),
  );
}

/** An operator or preconditioner gave NaN or infinity. */
export class NotFinite extends Error {}

/**
 * A search space V with H = V* A V and G = V* M V. Neither A V nor M V is kept: a sparse product is cheaper than a pass
 * over them, and residuals cannot drift. V is only kept well conditioned, not orthonormal.
 */
export class Subspace {
  size = 0;
  readonly room: Products;
  private readonly V: Block;
  private H: Block;
  private G: Block;
  /** H - floor G is the inner product that decides independence. Unlike G it sees directions without mass. */
  private floor: number;

  constructor(
    private readonly job: Job,
    private readonly pencil: Pencil,
    capacity: number,
    width: number,
  ) {
    this.V = Block.allocate(job, pencil, capacity);
    this.room = allocateProducts(job, pencil, width);
    this.H = smallMatrix(job, pencil, 0, 0);
    this.G = smallMatrix(job, pencil, 0, 0);
    this.floor = -pencil.typical;
  }

  get vectors(): Block {
    return this.V.columns(0, this.size);
  }

  /** The place of the next vectors. */
  spare(count: number): Block {
    return this.V.columns(this.size, count);
  }

  /**
   * Adds the vectors in `spare(count)`, which must meet the constraints, without those that add nothing.
   * One of which less than the share `least` is new is orthogonalised first.
   */
  async extend(count: number, least = INDEPENDENT): Promise<void> {
    const end = this.size + count;
    for (let next = this.size; next < end && this.size < freedoms(this.pencil); ) {
      const width = Math.min(this.room.R.count, end - next, freedoms(this.pencil) - this.size);
      for (let j = 0; j < width && next > this.size; j++) {
        copyBlock(this.job, this.V.columns(next + j, 1), this.V.columns(this.size + j, 1));
      }
      const scratch = this.job.scope();
      await this.admit(scratch, width, least);
      scratch.close();
      next += width;
      await this.job.pause();
    }
  }

  /** V becomes V C. */
  restart(C: Block): void {
    rotate(this.job, this.vectors, C);
    this.replace(congruence(this.job, this.H, C), congruence(this.job, this.G, C));
  }

  /** Measures H and G anew, which sheds the rounding that restarts have gathered. */
  async rebuild(): Promise<void> {
    const { job, pencil, size } = this;
    constrain(job, pencil, this.vectors);
    this.replace(smallMatrix(job, pencil, 0, 0), smallMatrix(job, pencil, 0, 0));
    await this.extend(size);
  }

  /**
   * Rayleigh-Ritz, as G y = mu (H - s G) y with theta = s + 1 / mu. In this form the lowest pairs are the largest, so
   * they keep their digits however stiff the space is, and a singular G does no harm. s is `depth` below `lowest`, or
   * as much further as it takes to lie below all Ritz values.
   */
  async ritz(scratch: Job, lowest: number, depth: number): Promise<Ritz> {
    for (let distance = depth; ; distance *= 16) {
      const last = !(distance > 0 && lowest - distance > this.floor);
      const shift = last ? this.floor : lowest - distance;
      const K = shifted(scratch, this.H, shift, this.G);
      const { W, shares } = await orthonormalise(scratch, K, DEPENDENT);
      if (!last && !shares.every((share) => share > DEFINITE)) continue;
      const independent = range(this.size).filter((j) => shares[j] > DEPENDENT);
      const basis = independent.length === this.size ? W : selectColumns(scratch, W, independent);
      const { values: mu, vectors } = await eigensystem(scratch, congruence(scratch, this.G, basis));
      const Y = product(scratch, basis, vectors);
      if (mu[mu.length - 1] < -MASS_ROUNDING * Math.abs(mu[0]))
        this.checkMass(scratch, this.vectors, Y.columns(Y.count - 1));
      // The floor stays clear of the spectrum, or the lowest mode would seem to have no length.
      if (mu[0] > 0) this.floor = Math.min(this.floor, 2 * (shift + 1 / mu[0]));
      return { values: mu.map((m) => (m > 0 ? shift + 1 / m : Infinity)), Y, K, shift };
    }
  }

  /**
   * Corrects H, by no more than its rounding, so that (H - theta G) y is V* r for these Ritz pairs. R has the residuals
   * of the first ones, scaled to x* M x = 1; those of the others count as zero, unless V* r exceeds `rounding` times
   * the length of the basis vector. Without this, H and r carry different rounding errors, and a stiff problem stalls a
   * thousand times above the rounding level.
   */
  reconcile(scratch: Job, { Y: coordinates, values, shift }: Omit<Ritz, 'K'>, R: Block, rounding: number): void {
    const { H, G } = this;
    const all = range(values.length);
    const Y = selectColumns(scratch, coordinates, all, undefined, this.size);
    const GY = product(scratch, G, Y);
    const HY = product(scratch, H, Y);
    const dual = shifted(scratch, HY, shift, GY);
    const E = shifted(scratch, selectColumns(scratch, GY, all, values), 1, HY);
    const scales = values.map((value) => 1 / Math.sqrt(value - shift));
    addTo(scratch, E, selectColumns(scratch, gram(scratch, this.vectors, R), range(R.count), scales.slice(0, R.count)));
    for (let j = R.count; j < E.count; j++) {
      const bound = (i: number) =>
        rounding ** 2 * Math.abs(realEntry(G, i, i)) + Number.EPSILON * rounding * Math.abs(realEntry(H, i, i));
      const column = E.vector(j);
      if (column.some((entry, p) => (values[j] - shift) * entry ** 2 > bound(E.complex ? p >> 1 : p))) column.fill(0);
    }
    // With dual* Y = I and F = E - dual (Y* E) / 2, adding F dual* + dual F* to H adds E to H Y.
    const F = shifted(scratch, E, 0.5, product(scratch, dual, gram(scratch, Y, E)));
    const half = product(scratch, F, adjoint(scratch, dual));
    addTo(scratch, H, shifted(scratch, half, -1, adjoint(scratch, half)));
  }

  private async admit(scratch: Job, width: number, least: number): Promise<void> {
    const { job, pencil, size } = this;
    for (let count = width, pass = 1; count > 0; pass++) {
      const Z = this.spare(count);
      const all = this.V.columns(0, size + count);
      const AZ = this.room.R.columns(0, count);
      const border = applyGram(scratch, pencil, all, Z, this.room);
      if (!Number.isFinite(largestSize(job, border))) throw new NotFinite();
      const H = bordered(job, this.H, border.columns(0, count));
      const G = bordered(job, this.G, border.columns(count));
      const { W, shares } = await this.independence(scratch, H, G);
      const independent = range(count).filter((j) => shares[size + j] > (pass === 1 ? least : INDEPENDENT));
      if (independent.length === count) {
        this.replace(H, G);
        return;
      }
      job.free(H.data, G.data);
      const negative = firstNegative(shares);
      if (negative >= 0) this.checkMass(scratch, all, W.columns(negative, 1));
      if (pass >= 4) {
        if (negative >= size && !pencil.regularMass) throw unbounded();
        count = keepColumns(job, Z, independent).count;
        continue;
      }
      combine(job, all, W.columns(size), AZ);
      copyBlock(job, AZ, Z);
      constrainTwice(job, pencil, Z);
    }
  }

  /** Gram-Schmidt in H - floor G. The floor is lowered if that makes an indefinite product definite. */
  private async independence(scratch: Job, H: Block, G: Block): Promise<Orthonormalisation> {
    const at = (floor: number) => orthonormalise(scratch, shifted(scratch, H, floor, G), UNRELIABLE);
    const definite = ({ shares }: Orthonormalisation) => firstNegative(shares) < 0;
    const first = await at(this.floor);
    for (let factor = 8; !definite(first) && factor < 1e12; factor *= 8) {
      if (!definite(await at(factor * this.floor))) continue;
      this.floor *= 2 * factor;
      return at(this.floor);
    }
    return first;
  }

  private checkMass(scratch: Job, V: Block, y: Block): void {
    const x = product(scratch, V, y);
    checkMassOf(scratch, this.pencil, x);
    scratch.free(x.data);
  }

  private replace(H: Block, G: Block): void {
    this.job.free(this.H.data, this.G.data);
    this.H = H;
    this.G = G;
    this.size = H.n;
  }
}

/** The first vector of negative length, or -1. After a nearly dependent one, rounding may feign that. */
function firstNegative(shares: Float64Array): number {
  let error = INDEFINITE;
  return shares.findIndex((share) => {
    if (share > UNRELIABLE) error = Math.min(error, -1e-11 / share);
    return share < error;
  });
}

/** The pencil has no lowest eigenvalue. */
export class Unbounded extends LowmodeError {}

function unbounded(): Unbounded {
  return new Unbounded(
    'INVALID_MATRIX',
    'A is not positive where M has no mass, so there is no lowest eigenvalue. Pass A and M as sparse matrices: the finite eigenvalues of such a pencil need a factor.',
  );
}
