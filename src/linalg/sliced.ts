import type { Chunks } from '../../threads/chunks.js';
import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Block } from './block.js';
import type { Csr } from './csr.js';
import type { Operator } from './pencil.js';
import { type Form, FormBuilder } from './sparse-forms.js';

/** From this many entries a row, the CSR arrays multiply nearly as fast as a copy would. */
const LONG_ROWS = 24;

/** By this many passes over the CSR arrays of long rows, a copy would have paid. Beside an exact factor, A seldom gets there. */
const PASSES_BEFORE_COPY = 64;

/** The bytes that such a copy may take for an entry, as the estimate of memory allows. */
const COPY_BYTES = 10;

/** A stencil whose repeats bring it under this many bytes an entry is worth having from the start. */
const SMALL_STENCIL = 5;

/** A matrix of fewer bytes is read again from the cache, which costs less than scattered reads of many vectors at once. */
const CACHED_MATRIX = 16 * 2 ** 20;

/** Tasks in a product, if the matrix has that many chunks; and the most chunks in a task, which then outweighs its call. */
const TASKS = 128;
const LARGEST_GROUP = 8;

/** A sparse matrix in the form that multiplies fastest. The CSR arrays must outlive it. */
export class SlicedMatrix implements Operator {
  products = 0;
  readonly work: number;
  form: Form;
  private readonly builder: FormBuilder;
  private readonly weights: Float64Array;
  private passesBeforeCopy = Infinity;

  constructor(
    private readonly job: Job,
    private readonly csr: Csr,
    readonly chunks: Chunks,
  ) {
    const { n, complex, rowPtr } = csr;
    const entries = rowPtr[n];
    this.work = entries * (complex ? 3 : 1);
    this.weights = job.f64(3);
    const builder = new FormBuilder(job, csr, chunks);
    this.builder = builder;
    const multiples = () => builder.nodes('scalar nodes', 6 * entries);
    if (complex) this.form = builder.stencil(SMALL_STENCIL * entries) ?? builder.rows();
    else if (entries < LONG_ROWS * n)
      this.form = builder.stencil(14 * entries) ?? multiples() ?? builder.sorted() ?? builder.rows();
    else {
      this.form = builder.stencil(SMALL_STENCIL * entries) ?? multiples() ?? builder.rows();
      if (this.form.name === 'rows') this.passesBeforeCopy = PASSES_BEFORE_COPY;
    }
  }

  /** The bytes that a product reads of the matrix. */
  get bytes(): number {
    return this.form.bytes;
  }

  /** The vectors for which one pass over the matrix is cheaper than a pass for each. */
  get passWidth(): number {
    const { name, bytes } = this.form;
    if (name === 'stencil' && bytes < 24 * this.csr.n) return 1;
    return name === 'sorted' && bytes < CACHED_MATRIX ? 2 : Infinity;
  }

  /** Books a pass over the matrix for `count` vectors, and gives the record by which a kernel makes it. */
  pass(count: number): Uint8Array {
    const { builder, job } = this;
    const most = COPY_BYTES * this.work;
    // A factor may have taken the room since.
    if (this.passesBeforeCopy-- === 0 && job.freeBytes > 3 * most)
      this.form = builder.nodes('nodes', most) ?? builder.stencil(most) ?? builder.rows();
    this.products += count;
    job.meter.traffic += this.bytes;
    return builder.table;
  }

  apply(x: Block, y: Block): void {
    this.step({ alpha: 1, beta: 0, gamma: 0 }, x, x, y);
  }

  /** Y = alpha A X + beta X + gamma Z, in one pass. Y may be Z. */
  step(weights: Weights, X: Block, Z: Block, Y: Block): void {
    if (X.count === 0) return;
    const width = Math.min(X.count, this.passWidth);
    const [tasks, ...head] = this.command(weights, X.count, Math.ceil(X.count / width));
    this.job.meter.traffic += (Z === X ? 2 : 3) * X.data.byteLength;
    this.job.run(
      kernels.multiply,
      tasks * Math.ceil(X.count / width),
      ...head,
      width,
      X.data,
      Y.data,
      Z.data,
      X.stride,
      X.count,
    );
  }

  /** The same with Y for Z, on two or four interleaved vectors with a row of zeros behind them. The form must be 'sorted'. */
  stepInterleaved(weights: Weights, count: number, X: Float64Array, Y: Float64Array): void {
    this.job.meter.traffic += 3 * X.byteLength;
    this.job.run(kernels.multiplyInterleaved, ...this.command(weights, count), count > 2 ? 4 : 2, X, Y);
  }

  private command({ alpha, beta, gamma }: Weights, count: number, passes = 1) {
    const { weights, chunks } = this;
    weights[0] = alpha;
    weights[1] = beta;
    weights[2] = gamma;
    const group = Math.max(1, Math.min(LARGEST_GROUP, Math.round((chunks.count * passes) / TASKS)));
    return [Math.ceil(chunks.count / group), this.pass(count), weights, group] as const;
  }
}

/** Of the three terms A X, X and Z. */
export interface Weights {
  alpha: number;
  beta: number;
  gamma: number;
}
