// The sizes of shift-invert runs, from what the factor and the basis cost.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { basisCost, type Cost, choleskyCost, MULTIPLY_ADD, type Workload } from '../preconditioners/costs.js';
import type { Fill } from '../preconditioners/fill.js';

/** Lanczos vectors that a run needs for each pair, and for each column of its block before the first converges. */
const VECTORS = { pair: 3, column: 12 };

/** Steps without a new pair before a run may ask for another pole, however cheap a factor is. */
const LEAST_PATIENCE = 16;

/** Nanoseconds a row under which a solve costs less than the passes over a block of four. */
const CHEAP_SOLVE = 150;

export class SlicePlan {
  private readonly factor: Cost;
  readonly solveBytes: number;
  readonly factorBytes: number;

  constructor(
    private readonly job: Job,
    private readonly load: Workload,
    fill: Fill & { bytes: number },
  ) {
    this.factor = choleskyCost(load, fill);
    this.factorBytes = fill.bytes;
    this.solveBytes = (load.complex ? 32 : 16) * fill.nonzeros;
  }

  /** The most pairs of one run, out of k. Its orthogonalisation grows with their square, and each run costs a factor. */
  slice(k: number): number {
    const fixed = 1.5 * this.factor.setup + VECTORS.column * this.stepCost(4, 50);
    const balanced = Math.max(32, Math.sqrt(fixed / (0.5 * this.load.n * (this.load.complex ? 3 : 1))));
    const fitting = (this.vectorsFree - k - 4 * VECTORS.column) / (VECTORS.pair + 1);
    return Math.max(1, Math.floor(Math.min(k <= 1.8 * balanced ? k : balanced, fitting)));
  }

  /** A wider block reads the factor less often, and needs more solves. */
  basis(count: number): { width: number; capacity: number } {
    const width =
      count === 1 ? 1 : count < (this.factor.application < CHEAP_SOLVE * this.load.n ? 7 : 4) ? 2 : count < 160 ? 4 : 8;
    const roomy = Math.ceil(VECTORS.pair * count) + VECTORS.column * width + 8;
    const tight = count + 4 * width + 6;
    return {
      width,
      capacity: Math.max(tight, Math.min(roomy, Math.floor(0.8 * this.vectorsFree) - count - 4 * width)),
    };
  }

  /** Nanoseconds of a block step in a run for `count` pairs. */
  stepCost(width: number, count: number): number {
    const { factor, load } = this;
    return (
      (0.7 + 0.3 * width) * factor.application + width * (2 * MULTIPLY_ADD * load.nonzeros[1] + basisCost(load, count))
    );
  }

  /** Steps that cost as much as a new factor. */
  patience(stepCost: number): number {
    return LEAST_PATIENCE + this.factor.setup / stepCost;
  }

  private get vectorsFree(): number {
    return this.job.freeBytes / (8 * Block.strideFor(this.load));
  }
}
