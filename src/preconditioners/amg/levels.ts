import { amgCycleKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { NotDefinite } from '../preconditioner.js';
import { allocateVector, type Packed } from './packed.js';
import { type Lanes, type Operand, type Pass, runOnce, Storage, type Term } from './program.js';
import { arraysOf, cut, type LevelMatrix, unknowns } from './sparse.js';

/** What a cycle costs for one vector, from a level down. */
export interface Cost {
  /** Multiply-adds. */
  work: number;
  bytes: number;
}

/** An approximate inverse of a level's Â, symmetric and positive definite. */
export interface Level {
  readonly n: number;
  readonly cost: Cost;
  /** No eigenvalue of the level's solve lies under the inverse of this. */
  readonly bound: number;
  /** Where the right-hand side goes. */
  input(lanes: Lanes): Float32Array;
  /** Appends the passes of a solve. The last one writes the solution to a vector of the level's own, which is returned. */
  plan(lanes: Lanes, passes: Pass[]): Float32Array;
}

/** A level's work vectors for one lane and for four, each allocated when first needed. */
class Workspace {
  private readonly sets: Partial<Record<Lanes, Float32Array[]>> = {};

  constructor(
    private readonly job: Job,
    private readonly n: number,
    private readonly count: number,
  ) {}

  vectors(lanes: Lanes): Float32Array[] {
    this.sets[lanes] ??= Array.from({ length: this.count }, () => allocateVector(this.job, this.n, lanes));
    return this.sets[lanes];
  }
}

/** A pivot under this is no rounding, even after division by a pivot at the floor. */
const NEGATIVE_PIVOT = -1e-3;

/** The coarsest level, solved by a dense Cholesky factor whose pivots are at least `floor`. */
export class DenseLevel implements Level {
  readonly n: number;
  readonly cost: Cost;
  readonly bound: number;
  private readonly inverse: Operand;
  private readonly workspace: Workspace;

  constructor(job: Job, A: LevelMatrix, floor: number) {
    const n = unknowns(A);
    this.n = n;
    this.cost = { work: n * n, bytes: 8 * n * n };
    // The trace of Â.
    this.bound = n;
    const factor = job.f64(n * n);
    this.inverse = { chunks: 1, layout: [Storage.dense, n, n, 1, 1, job.f64(n), factor], reach: null };
    this.workspace = new Workspace(job, n, 2);
    const least = job.call(kernels.factorDense, A.rows, A.height, ...arraysOf(A), A.scale, floor, factor);
    if (!(least >= NEGATIVE_PIVOT)) throw new NotDefinite('the coarsest matrix has a negative pivot');
  }

  input(lanes: Lanes): Float32Array {
    return this.workspace.vectors(lanes)[0];
  }

  plan(lanes: Lanes, passes: Pass[]): Float32Array {
    const [r, x] = this.workspace.vectors(lanes);
    passes.push({ C: this.inverse, y: x, x: [1, r] });
    return x;
  }
}

/** The way to the next level and back. */
export interface Descent {
  restriction: Packed;
  prolongation: Packed;
  next: Level;
  /** The factor of the coarse correction. */
  gain: number;
}

export interface Smoother {
  degree: number;
  /** At least the spectral radius of Â. */
  radius: number;
}

/**
 * The steps x += omega (r - Â x) whose error polynomial is Chebyshev's of the fourth kind on [0, radius] (Lottes,
 * "Optimal polynomial smoothers for multigrid V-cycles"). Short and long steps alternate, so that no iterate grows.
 */
function chebyshevSteps(degree: number, radius: number): number[] {
  return Array.from({ length: degree }, (_, step) => {
    const root = step % 2 === 0 ? degree - step / 2 : (step + 1) / 2;
    return 1 / Math.fround(radius * Math.sin((root * Math.PI) / (2 * degree + 1)) ** 2);
  });
}

function cycleCost(n: number, offDiagonal: Packed, degree: number, descent: Descent | undefined, rounds: number): Cost {
  const passes = 2 * degree - (descent ? 0 : 1) + (rounds - 1) * (degree + 1);
  const cost = { work: passes * offDiagonal.work, bytes: passes * (offDiagonal.bytes + 12 * n) - 4 * n };
  if (descent) {
    const { restriction, prolongation, next } = descent;
    cost.work += rounds * (restriction.work + prolongation.work + next.cost.work);
    cost.bytes += rounds * (restriction.bytes + prolongation.bytes + 12 * n + 8 * next.n + next.cost.bytes);
  }
  return cost;
}

/** A level that smooths, corrects from the next level if there is one, and smooths again. Â = I + `offDiagonal`. */
export class SmoothedLevel implements Level {
  /** Coarse corrections, with a smoothing after each. */
  rounds = 1;
  readonly bound: number;
  private readonly steps: number[];
  private readonly workspace: Workspace;

  constructor(
    job: Job,
    readonly n: number,
    readonly offDiagonal: Packed,
    { degree, radius }: Smoother,
    private readonly descent?: Descent,
  ) {
    this.workspace = new Workspace(job, n, 3);
    this.steps = chebyshevSteps(degree, radius);
    // The solve is at least its two smoothings, (1 - p²) / λ for their polynomial p, and that is least at the radius.
    this.bound = radius / (1 - (2 * degree + 1) ** -2);
  }

  get cost(): Cost {
    return cycleCost(this.n, this.offDiagonal, this.steps.length, this.descent, this.rounds);
  }

  /**
   * Whether the solve, repeated, would shrink the error on the smoothest vectors. It does not where their energy is lost
   * in the rounding of Â to float32, as that of null vectors is. A second round would then make the solve indefinite.
   */
  contracts(job: Job): boolean {
    const { n, offDiagonal } = this;
    const { identity, chunks } = offDiagonal;
    const scratch = job.scope();
    const [r, e] = [this.input(1), allocateVector(scratch, n, 1)];
    const squares = [scratch.f64(chunks), scratch.f64(chunks)];
    const passes: Pass[] = [];
    const x = this.plan(1, passes);
    passes.push({ C: identity, y: e, x: [1, x], dot: [e, squares[0]] }, { C: offDiagonal, y: r, u: [1, e], x: [1, e] });
    const y = this.plan(1, passes);
    passes.push({ C: identity, y: e, u: [1, e], x: [-1, y], dot: [e, squares[1]] });
    scratch.run(kernels.randomize, ...cut(n), n, r);
    runOnce(scratch, 1, passes);
    const [before, after] = squares.map((partials) => partials.reduce((sum, part) => sum + part));
    scratch.close();
    return after < before;
  }

  input(lanes: Lanes): Float32Array {
    return this.workspace.vectors(lanes)[0];
  }

  plan(lanes: Lanes, passes: Pass[]): Float32Array {
    const { offDiagonal, steps, descent } = this;
    const [r, even, odd] = this.workspace.vectors(lanes);
    // The first step from zero is a multiple of r, and is never formed.
    let x: Term = [steps[0], r];
    let y = even;
    const smooth = (omega: number) => {
      const [factor, vector] = x;
      y = vector === even ? odd : even;
      passes.push({
        C: offDiagonal,
        y,
        u: [(1 - omega) * factor, vector],
        w: [omega, r],
        x: [-omega * factor, vector],
      });
      x = [1, y];
    };
    for (let k = 1; k < steps.length; k++) smooth(steps[k]);
    for (let round = 0; descent && round < this.rounds; round++) {
      if (round > 0) for (const omega of steps) smooth(omega);
      const residual = y === even ? odd : even;
      const minusX: Term = [-x[0], x[1]];
      passes.push({ C: offDiagonal, y: residual, u: minusX, w: [1, r], x: minusX });
      passes.push({ C: descent.restriction, y: descent.next.input(lanes), x: [1, residual] });
      const correction = descent.next.plan(lanes, passes);
      passes.push({ C: descent.prolongation, y, u: x, x: [descent.gain, correction] });
      x = [1, y];
    }
    for (const omega of steps) smooth(omega);
    return y;
  }
}
