import type { Chunks } from '../../threads/chunks.js';
import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Block } from './block.js';
import type { Csr } from './csr.js';
import type { Operator } from './pencil.js';
import { type Form, FormBuilder } from './sparse-forms.js';
import { type Pieces, pieces } from './tall.js';

/** From this many entries a row, the CSR arrays multiply nearly as fast as a copy would. */
const LONG_ROWS = 24;

/** Four vectors of more rows than this leave the cache, and then wait for every scattered column. */
const CACHED_ROWS = 150_000;

/** By this many passes over the CSR arrays of long rows, a copy would have paid. Beside an exact factor, A seldom gets there. */
const PASSES_BEFORE_COPY = { cached: 64, large: 8 };

/** The bytes that a copy of blocks or diagonals may take for an entry. */
const COPY_BYTES = 10;

/** A stencil whose repeats bring it under this many bytes an entry is worth having from the start. */
const SMALL_STENCIL = 5;

/** The vectors that are interleaved for one pass over the matrix. More would push each other out of the cache. */
const MOST_PACKED = 4;

const PLAIN = { alpha: 1, beta: 0, gamma: 0 };

/** Tasks in a product, if the matrix has that many chunks; and the most chunks in a task, which then outweighs its call. */
const TASKS = 128;
const LARGEST_GROUP = 8;

/** A sparse matrix in the form that multiplies fastest. The CSR arrays must outlive it. */
export class SlicedMatrix implements Operator {
  products = 0;
  readonly work: number;
  form: Form;
  private readonly builder: FormBuilder;
  private passesBeforeCopy = Infinity;

  constructor(
    private readonly job: Job,
    private readonly csr: Csr,
    readonly chunks: Chunks,
  ) {
    const { n, complex, rowPtr } = csr;
    const entries = rowPtr[n];
    this.work = entries * (complex ? 3 : 1);
    const builder = new FormBuilder(job, csr, chunks);
    this.builder = builder;
    const multiples = () => builder.nodes('scalar nodes', 6 * entries);
    if (complex) this.form = builder.stencil(SMALL_STENCIL * entries) ?? builder.rows();
    else if (entries < LONG_ROWS * n)
      this.form = builder.stencil(14 * entries) ?? multiples() ?? builder.sorted() ?? builder.rows();
    else {
      this.form = builder.stencil(SMALL_STENCIL * entries) ?? multiples() ?? builder.rows();
      if (this.form.name === 'rows') this.passesBeforeCopy = PASSES_BEFORE_COPY[n > CACHED_ROWS ? 'large' : 'cached'];
    }
  }

  /** The bytes that a product reads of the matrix. */
  get bytes(): number {
    return this.form.bytes;
  }

  /** The vectors for which one pass over the matrix is cheaper than a pass for each. */
  get passWidth(): number {
    return this.form.name === 'stencil' && this.bytes < 24 * this.csr.n ? 1 : Infinity;
  }

  /** Whether a kernel can multiply the rows of one chunk, as `pass` and `step` need. It may change between products. */
  get byChunks(): boolean {
    return !this.form.nodes && this.passesBeforeCopy > 0;
  }

  /** Whether a product with so many vectors gains from having them interleaved, in groups of four. */
  wantsPacked(count: number): boolean {
    return count > 2 && !this.csr.complex && this.form.name !== 'stencil';
  }

  /** Books a pass over the matrix for `count` vectors, and gives the record by which a kernel makes it. */
  pass(count: number, packed?: Float64Array, { alpha, beta, gamma } = PLAIN): Uint8Array {
    this.passesBeforeCopy--;
    this.products += count;
    this.job.meter.traffic += this.bytes;
    this.builder.weights.set([alpha, beta, gamma, packed && this.wantsPacked(count) ? packed.byteOffset : 0]);
    return this.builder.table;
  }

  apply(x: Block, y: Block): void {
    if (this.passesBeforeCopy <= 0) this.copy();
    const most = this.wantsPacked(x.count) ? MOST_PACKED : x.count;
    for (let first = 0; first < x.count; first += most) {
      const count = Math.min(most, x.count - first);
      const [X, Y] = [x.columns(first, count), y.columns(first, count)];
      if (this.form.nodes) {
        this.multiplyNodes(this.form.nodes, X, Y);
        continue;
      }
      const packed = this.wantsPacked(count) ? interleaved(this.job, X, 4) : undefined;
      this.multiply(this.pass(count, packed), X, X, Y);
      if (packed) this.job.free(packed);
    }
  }

  /** Y = alpha A X + beta X + gamma Z, in one pass. Y may be Z. */
  step(weights: Weights, X: Block, Z: Block, Y: Block): void {
    if (X.count > 0) this.multiply(this.pass(X.count, undefined, weights), X, Z, Y);
  }

  /** The same with Y for Z, on two or four interleaved vectors. The form must be 'sorted'. */
  stepInterleaved(weights: Weights, count: number, X: Float64Array, Y: Float64Array): void {
    const { tasks, group } = this.cut(1);
    this.job.meter.traffic += 3 * X.byteLength;
    this.job.run(
      kernels.multiplyInterleaved,
      tasks,
      this.pass(count, undefined, weights),
      group,
      count > 2 ? 4 : 2,
      X,
      Y,
    );
  }

  private copy(): void {
    const { builder, work, csr } = this;
    const most = COPY_BYTES * work;
    this.passesBeforeCopy = Infinity;
    // A factor may have taken the room since the solve was planned.
    if (this.job.freeBytes < 3 * most) return;
    const renumbered = () => (csr.n > CACHED_ROWS ? builder.nodes('single nodes', 2 * most) : undefined);
    this.form = builder.nodes('nodes', most) ?? builder.stencil(most) ?? renumbered() ?? builder.rows();
  }

  private multiplyNodes(nodes: Pieces, X: Block, Y: Block): void {
    const { job } = this;
    const table = this.pass(X.count);
    const packed = job.uncleared(Float64Array, (X.count > 2 ? 4 : 2) * X.n);
    job.meter.traffic += 2 * (X.data.byteLength + packed.byteLength);
    job.run(kernels.packNodes, ...pieces(nodes[2]), table, X.data, 8 * X.stride, X.count, packed);
    job.run(kernels.multiplyNodes, nodes[0], nodes[1], table, packed, Y.data, 8 * X.stride, X.count);
    job.free(packed);
  }

  private multiply(table: Uint8Array, X: Block, Z: Block, Y: Block): void {
    const width = Math.min(X.count, this.passWidth);
    const { tasks, group } = this.cut(X.count / width);
    this.job.meter.traffic += (Z === X ? 2 : 3) * X.data.byteLength;
    this.job.run(kernels.multiply, tasks, table, group, width, X.data, Y.data, Z.data, X.stride, X.count);
  }

  private cut(passes: number) {
    const { count } = this.chunks;
    const group = Math.max(1, Math.min(LARGEST_GROUP, Math.round((count * passes) / TASKS)));
    return { tasks: passes * Math.ceil(count / group), group };
  }
}

/** The real vectors X in groups of two or four, row by row, with a row of zeros behind each group. */
export function interleaved(job: Job, X: Block, width: number): Float64Array {
  const rows = job.uncleared(Float64Array, width * Math.ceil(X.count / width) * (X.n + 1));
  job.meter.traffic += 2 * rows.byteLength;
  job.run(kernels.interleave, ...pieces(X.n + 1), X.data, X.stride, X.count, rows, width, false);
  return rows;
}

/** Of the three terms A X, X and Z. */
export interface Weights {
  alpha: number;
  beta: number;
  gamma: number;
}
