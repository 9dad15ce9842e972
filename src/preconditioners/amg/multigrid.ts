import { amgCycleKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Block } from '../../linalg/block.js';
import type { Aim, Preconditioner } from '../preconditioner.js';
import type { Builder } from './hierarchy.js';
import { type Level, SmoothedLevel } from './levels.js';
import { allocateVector } from './packed.js';
import { type Lanes, type Pass, Program, type Term } from './program.js';
import type { Renumbering } from './renumber.js';
import { cut } from './sparse.js';

/** A scaled residual whose largest entry is within this factor of 1 is far from both ends of float32. */
const SAFE_RANGE = 2 ** 40;

/** 1 / (0.55 + 1): the best for eigenvalues of T B from 0.55 to 1, as on a mesh. A poorer T loses little by it. */
const WEIGHT = 0.645;

/** The cycle as a preconditioner: T = diag(scale) (cycle for Â) diag(scale). */
export class Multigrid implements Preconditioner {
  readonly work: number;
  readonly setupWork: number;
  readonly diagonalBound: number;
  /** Bytes that one application to one vector reads and writes. */
  readonly bytes: number;
  /** From the finest level to the coarsest. A complex unknown counts as two. */
  readonly levels: readonly { n: number; nonzeros: number }[];
  /** Powers of two that bring the residuals into range. They are kept, since the next ones will be much alike. */
  private readonly factors: Float64Array;
  private readonly peaks: Float64Array;
  private readonly shares: Float32Array;
  private readonly plain: Partial<Record<Lanes, Program>> = {};
  private readonly aimed: Partial<Record<Lanes, { program: Program; middle: number }>> = {};
  /** Where there is an `order`: the vectors in that of B, and the mass and the scale in the new one. */
  private readonly outer: Partial<Record<Lanes, Float32Array>> = {};
  private moved?: [mass: Float64Array, scale: Float64Array];
  readonly applyAimed?: NonNullable<Preconditioner['applyAimed']>;

  constructor(
    private readonly job: Job,
    private readonly top: Level,
    private readonly scale: Float64Array,
    builder: Builder,
    /** The order of the levels' unknowns, if it is not that of B. */
    private readonly order?: Renumbering,
  ) {
    this.work = top.cost.work + 2 * top.n;
    this.bytes = top.cost.bytes + 36 * top.n;
    this.setupWork = builder.work;
    this.diagonalBound = top.bound;
    this.levels = builder.sizes;
    this.factors = job.f64(4).fill(1);
    this.peaks = job.f64(4 * cut(scale.length)[0]);
    this.shares = job.f32(4);
    if (top instanceof SmoothedLevel) this.applyAimed = (r, z, aim) => this.applyTwice(top, r, z, aim);
  }

  apply(r: Block, z: Block): void {
    this.inLanes(
      r,
      z,
      (lanes) => (this.plain[lanes] ??= this.program(lanes, (passes) => this.top.plan(lanes, passes))),
    );
  }

  close(): void {
    this.job.close();
  }

  /**
   * Two Chebyshev steps on (B - distance M) z = r, as z = T (r - WEIGHT (B - distance M) T r). That is positive definite
   * for any distance, since T B has no eigenvalue above 1 / WEIGHT.
   */
  private applyTwice(top: SmoothedLevel, r: Block, z: Block, { distances, mass, lumping }: Aim): void {
    const { shares } = this;
    const diagonals = this.inOrder(mass ?? null);
    this.inLanes(r, z, (lanes, first) => {
      const own = distances.slice(first, first + lanes);
      const most = Math.max(...own);
      shares.fill(0).set(own.map((distance) => (distance > 0 ? (WEIGHT * distance) / most : 0)));
      this.aimed[lanes] ??= this.twice(top, lanes);
      const { program, middle } = this.aimed[lanes];
      program.setMass(middle, [shares, lumping * most, ...diagonals]);
      return program;
    });
  }

  private inOrder(mass: Float64Array | null): [mass: Float64Array | null, scale: Float64Array] {
    const { job, order, scale } = this;
    if (!order) return [mass, scale];
    this.moved ??= [job.f64(this.top.n), order.gather(job, scale)];
    return [mass && order.gather(job, mass, this.moved[0]), this.moved[1]];
  }

  private input(lanes: Lanes): Float32Array {
    if (!this.order) return this.top.input(lanes);
    this.outer[lanes] ??= allocateVector(this.job, this.scale.length, lanes);
    return this.outer[lanes];
  }

  /** The passes that `plan` appends, between the changes of order. */
  private program(lanes: Lanes, plan: (passes: Pass[]) => Float32Array): Program {
    const { order, top } = this;
    const passes: Pass[] = order ? [{ C: order.toNew, y: top.input(lanes), x: [1, this.input(lanes)] }] : [];
    const solution = plan(passes);
    if (order) passes.push({ C: order.toOld, y: this.input(lanes), x: [1, solution] });
    return new Program(this.job, lanes, passes);
  }

  /** The pass `middle` lies between the two cycles. */
  private twice(top: SmoothedLevel, lanes: Lanes) {
    let middle = 0;
    const program = this.program(lanes, (passes) => {
      const r = top.input(lanes);
      const x: Term = [-WEIGHT, top.plan(lanes, passes)];
      middle = passes.push({ C: top.offDiagonal, y: r, u: [1, r], w: x, x }) - 1;
      return top.plan(lanes, passes);
    });
    return { program, middle };
  }

  /** Runs a program on four vectors of r at a time, from the `first` on. */
  private inLanes(r: Block, z: Block, programFor: (lanes: Lanes, first: number) => Program): void {
    for (let j = 0; j < r.count; j += 4) {
      const count = Math.min(4, r.count - j);
      const lanes = count === 1 ? 1 : 4;
      this.load(r.columns(j, count), lanes);
      const program = programFor(lanes, j);
      program.setOutlet([z.columns(j, count).data, z.stride, count, this.scale, this.factors]);
      program.run();
    }
  }

  private load(r: Block, lanes: Lanes): void {
    const { job, factors, peaks } = this;
    const n = this.scale.length;
    const from = [r.data, r.stride, r.count, this.scale, factors] as const;
    const narrow = () => job.run(kernels.narrow, ...cut(n), n, lanes, this.input(lanes), ...from, peaks);
    narrow();
    let inRange = true;
    for (let j = 0; j < r.count; j++) {
      let peak = 0;
      for (let k = j; k < peaks.length; k += 4) peak = Math.max(peak, peaks[k]);
      if (peak === 0 || !Number.isFinite(peak) || (peak < SAFE_RANGE && peak > 1 / SAFE_RANGE)) continue;
      factors[j] *= 2 ** -Math.round(Math.log2(peak));
      inRange = false;
    }
    if (!inRange) narrow();
  }
}
