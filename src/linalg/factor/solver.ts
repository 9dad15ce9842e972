import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Block } from '../block.js';
import type { Analysis } from './analysis.js';
import { type Kind, SCALARS } from './kind.js';

/** As in threads/kernels/factor/solve.ts. */
const Sweep = { forward: 0, forwardShared: 1, backwardShared: 2, backward: 3 } as const;

/** Vectors that one pass over L serves. */
const MAX_VECTORS = 16;

/** Vectors in 16 bytes of a row of the work vector. */
const VECTORS_IN_HALF = { complex: 1, double: 2, single: 4 };

/** Rows in a chunk of the copies in and out. */
const PIECE = 2048;

/** The triangular solves with one factor. */
export class Solver {
  private readonly record: Uint8Array;
  private readonly transfer: Uint8Array;
  /** What each vector is multiplied by on its way to or from float32. A complex one has two places. */
  private readonly gains: Float64Array;
  /** Rows in a plane of the work vector. */
  private readonly rows: number;
  /** For each level, the most bands in the head of a front that can be cut in parts. */
  private readonly bands: number[];
  private work: Float64Array;

  constructor(
    private readonly job: Job,
    private readonly analysis: Analysis,
    private readonly kind: Kind,
    results: Uint8Array,
    scale: Float64Array | null,
  ) {
    const { tree, plan } = analysis;
    const { count, bounds } = plan.tasks;
    const headStart = job.i32(count);
    this.rows = job.call(kernels.placeHeads, results, bounds, count, plan.slotStart[count], headStart);
    this.record = job.u8(job.call(kernels.solverBytes));
    this.work = job.f64(4 * this.rows);
    this.transfer = job.u8(job.call(kernels.transferBytes));
    this.gains = job.f64(2 * MAX_VECTORS);
    job.call(kernels.bindSolver, this.record, tree.record, results, tree.n, SCALARS[kind.scalar], kind.pivoted);
    job.call(
      kernels.bindPlan,
      this.record,
      bounds,
      plan.slotStart,
      headStart,
      plan.targets,
      plan.inbox,
      plan.inboxStart,
    );
    job.call(kernels.bindTransfer, this.transfer, this.record, tree.labelOf, scale, this.gains);
    this.bands = plan.levels.map((tasks) =>
      tasks.reduce((most, task) => Math.max(most, job.call(kernels.countBands, this.record, task)), 0),
    );
  }

  solve(b: Block, x: Block): void {
    const { n } = this.analysis.tree;
    if (
      [b, x].some((block) => block.n !== n || block.complex !== (this.kind.scalar === 'complex')) ||
      b.count !== x.count
    ) {
      throw new RangeError('the blocks of a solve must have the shape of the matrix, and as many vectors');
    }
    for (let first = 0; first < b.count; first += MAX_VECTORS) {
      const count = Math.min(MAX_VECTORS, b.count - first);
      this.pass(b.columns(first, count), x.columns(first, count));
    }
  }

  private pass(b: Block, x: Block): void {
    const { job, record, transfer, gains } = this;
    const halves = Math.ceil(b.count / VECTORS_IN_HALF[this.kind.scalar]);
    const [planes, wide] = [Math.ceil(halves / 2), halves > 1];
    const pieces = Math.ceil(b.n / PIECE);
    const work = this.reserve(planes);
    job.call(kernels.bindWork, record, work, planes, this.rows * (wide ? 32 : 16), wide);
    job.call(kernels.bindBlock, transfer, b.data, b.stride, b.count, true);
    if (this.kind.scalar === 'single') this.normalise(b.count);
    job.run(kernels.transferRows, pieces, PIECE, transfer);
    for (let level = 0; level < this.bands.length; level++) this.sweep(level, true);
    for (let level = this.bands.length - 1; level >= 0; level--) this.sweep(level, false);
    for (let j = 0; j < gains.length; j++) gains[j] = 1 / gains[j];
    job.call(kernels.bindBlock, transfer, x.data, x.stride, x.count, false);
    job.run(kernels.transferRows, pieces, PIECE, transfer);
  }

  /** Chooses powers of two that bring each vector's largest entry near 1, in the middle of the range of float32. */
  private normalise(count: number): void {
    const { gains } = this;
    this.job.run(kernels.largestEntries, count, this.transfer, gains);
    for (let j = 0; j < count; j++) gains[j] = 2 ** -Math.max(-1000, Math.min(1000, Math.round(Math.log2(gains[j]))));
    gains.fill(gains[count - 1], count);
  }

  private sweep(level: number, forward: boolean): void {
    const { job, record } = this;
    const tasks = this.analysis.plan.levels[level];
    // Where tasks are too few to share out, large fronts are cut in parts. That changes no sum.
    const { width } = job.session;
    const parts = this.bands[level] > 0 && tasks.length < 2 * width ? Math.max(2, width) : 1;
    const run = (sweep: number, band: number, chunks: number) =>
      job.run(kernels.sweepLevel, chunks, record, tasks, tasks.length, sweep, band, parts);
    const bands = parts > 1 ? this.bands[level] : 1;
    for (let i = 0; i < bands; i++) {
      const band = forward ? i : bands - 1 - i;
      if (forward) run(Sweep.forward, band, tasks.length);
      if (parts > 1) run(forward ? Sweep.forwardShared : Sweep.backwardShared, band, tasks.length * parts);
      if (!forward) run(Sweep.backward, band, tasks.length);
    }
  }

  private reserve(planes: number): Float64Array {
    if (this.work.length < 4 * planes * this.rows) {
      const larger = this.job.f64(4 * planes * this.rows);
      this.job.free(this.work);
      this.work = larger;
    }
    return this.work;
  }
}
