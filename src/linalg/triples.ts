import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { Block } from './block.js';
import { constrain, constrainResidual, type Operator, type Pencil, removeAlong } from './pencil.js';
import { type Measure, measureFrom } from './residual.js';
import { SlicedMatrix } from './sliced.js';
import { pieces, scaleVector } from './tall.js';

/** The layout of the sums in threads/kernels/algebra/fused.ts. */
const SLOTS = 5;
const G_OFFSET = 25;
const NORMS_OFFSET = 50;
const SUMS = 56;

/** A vector of the basis's span, by its real coordinates. */
export type Coordinates = number[];
export type Gram = number[][];

/**
 * The basis of a single-vector method. Each vector u is kept as the triple (u, (A - lambda M) u, M u); the first is the
 * iterate x, whose second part is the residual r, and a new direction z joins at the end. A step is two fused passes,
 * `advance` and `join`, and one reduction.
 *
 * Complex vectors are combined with real coordinates. As in conjugate gradients for a Hermitian system, the best
 * coordinates become real as x converges.
 */
export class Triples {
  /** Vectors without z. */
  size = 1;
  lambda = 0;
  private readonly U: Block;
  private readonly R: Block;
  private readonly MU: Block;
  private readonly bounds: Int32Array;
  private readonly partials: Float64Array;
  private readonly sums: Float64Array;
  private readonly coordinates: Float64Array;

  /** `capacity` counts z. */
  constructor(
    private readonly job: Job,
    private readonly pencil: Pencil,
    capacity: number,
  ) {
    this.U = Block.allocate(job, pencil, capacity);
    this.R = Block.allocate(job, pencil, capacity);
    this.MU = pencil.M ? Block.allocate(job, pencil, capacity) : this.U;
    this.bounds = pencil.A instanceof SlicedMatrix ? pencil.A.chunks.bounds : evenBounds(job, pencil.n);
    this.partials = job.f64(this.chunks * SUMS);
    this.sums = job.f64(SUMS);
    this.coordinates = job.f64(SLOTS * SLOTS);
  }

  get x(): Block {
    return this.U.columns(0, 1);
  }

  get r(): Block {
    return this.R.columns(0, 1);
  }

  get z(): Block {
    return this.U.columns(this.size, 1);
  }

  /** The vectors without z. */
  get vectors(): Block {
    return this.U.columns(0, this.size);
  }

  /** The measure of x, as of the last reduction. */
  get measure(): Measure {
    return measureFrom(this.sums, NORMS_OFFSET, this.lambda, this.sums[G_OFFSET]);
  }

  /** u* (A - lambda M) v and u* M v over the basis with z, as of the last reduction. */
  grams(): { H: Gram; G: Gram } {
    const { size, sums } = this;
    const read = (offset: number): Gram => {
      const rows: Gram = [];
      for (let i = 0; i <= size; i++) {
        rows.push([]);
        for (let j = 0; j <= size; j++) {
          const [low, high] = i < j ? [i, j] : [j, i];
          // The row of x in H always comes from r, the most accurate of the products.
          const fromZ = high === size && (low > 0 || offset > 0);
          rows[i].push(sums[offset + (fromZ ? SLOTS * high + low : SLOTS * low + high)]);
        }
      }
      return rows;
    };
    return { H: read(0), G: read(G_OFFSET) };
  }

  /**
   * The basis with z becomes these combinations of it, and lambda moves by mu. A diagonal preconditioner given here
   * writes the next z in the same pass.
   */
  advance(combinations: Coordinates[], mu: number, diagonal?: Float64Array): void {
    combinations.forEach((c, j) => {
      this.coordinates.set(c, SLOTS * j);
    });
    this.size = combinations.length;
    this.lambda += mu;
    this.update(combinations[0].length, mu, diagonal);
  }

  /** Completes the triple of z and measures it against the others. It ends with the step's reduction. */
  join(): void {
    const { job, pencil, size, U, R, MU, z } = this;
    constrain(job, pencil, z);
    const fused = (operator: Operator | undefined, target: Block): Uint8Array | null => {
      if (
        operator instanceof SlicedMatrix &&
        operator.byChunks &&
        operator.chunks.bounds === this.bounds &&
        !pencil.constraints
      ) {
        return operator.pass(1);
      }
      operator?.apply(z, target.columns(size, 1));
      return null;
    };
    const [a, m] = [fused(pencil.A, R), fused(pencil.M, MU)];
    constrainResidual(job, pencil, R.columns(size, 1));
    job.meter.traffic += 8 * U.length * (size + (pencil.M ? 4 : 3));
    job.run(
      kernels.measure,
      this.chunks,
      this.bounds,
      U.complex,
      U.stride,
      U.data,
      R.data,
      MU.data,
      size,
      a,
      m,
      this.lambda,
      this.partials,
    );
    this.reduce();
  }

  /** z -= (x* M z) x, for a z so near to x that the Gram matrices cannot tell them apart. Call `join` again after it. */
  separate(): void {
    removeAlong(this.job, this.x, this.MU.columns(0, 1), this.z);
  }

  /** Replaces the recurred products by true ones, scales x to x* M x = 1 and sets lambda to its Rayleigh quotient. */
  refresh(): void {
    const { job, pencil, size, vectors } = this;
    constrain(job, pencil, vectors);
    pencil.A.apply(vectors, this.R.columns(0, size));
    pencil.M?.apply(vectors, this.MU.columns(0, size));
    constrainResidual(job, pencil, this.R.columns(0, size));
    this.update(0, this.lambda);
    this.reduce();
    const mass = this.sums[G_OFFSET];
    if (!(mass > 0 && Number.isFinite(mass))) return;
    const mu = this.sums[0] / mass;
    for (const block of new Set([this.U, this.R, this.MU])) {
      if (Math.abs(mass - 1) > 1e-14) scaleVector(job, block.columns(0, 1), 1 / Math.sqrt(mass));
    }
    this.lambda += mu;
    this.update(0, mu);
    this.reduce();
  }

  reduce(): void {
    this.job.reduce(this.partials, this.chunks, SUMS, this.sums);
  }

  private get chunks(): number {
    return this.bounds.length - 1;
  }

  private update(inputs: number, mu: number, diagonal?: Float64Array): void {
    const { U, R, MU, pencil } = this;
    this.job.meter.traffic += 8 * U.length * ((pencil.M ? 3 : 2) * (inputs + this.size) + (diagonal ? 3 : 1));
    this.job.run(
      kernels.advance,
      this.chunks,
      this.bounds,
      U.complex,
      U.stride,
      U.data,
      R.data,
      MU.data,
      inputs,
      this.size,
      this.coordinates,
      mu,
      this.lambda,
      pencil.mass ?? null,
      pencil.stiffness,
      diagonal ?? null,
      this.partials,
    );
  }
}

function evenBounds(job: Job, n: number): Int32Array {
  const [chunks, piece] = pieces(n);
  const bounds = job.i32(chunks + 1);
  for (let c = 1; c <= chunks; c++) bounds[c] = Math.min(n, c * piece);
  return bounds;
}
