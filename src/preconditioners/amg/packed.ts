import { amgCycleKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { type Lanes, type Operand, Storage } from './program.js';
import { arraysOf, cutRows, numbersIn, type Sparse } from './sparse.js';

/** A float32 vector with room for the rows that the last slice of a matrix reads and writes past its end. */
export function allocateVector(job: Job, n: number, lanes: Lanes): Float32Array {
  return job.f32((n + 8) * lanes);
}

/** A matrix C of the cycle, in float32. That of a level (the one kind with float64 values) loses its unit diagonal. */
export class Packed implements Operand {
  /** Multiply-adds of a product with one vector. */
  readonly work: number;
  readonly chunks: number;
  readonly layout: Operand['layout'];
  readonly reach: Int32Array;

  /** Packs diag(rowScale) source diag(columnScale). If `complex`, every block is [re -im; im re]. */
  constructor(
    job: Job,
    source: Sparse,
    rowScale: Float64Array | null,
    columnScale: Float64Array | null,
    complex: boolean,
  ) {
    const { rows, columns, height, width } = source;
    const [chunks, size] = cutRows(source);
    const starts = job.i32(chunks + 1);
    const reach = job.i32(2 * chunks);
    const square = source.values instanceof Float64Array;
    const arrays = arraysOf(source);
    let stream: Int32Array;
    if (height * width === 1) {
      const plan = job.uncleared(Int32Array, 2 * Math.ceil(rows / 4));
      const contiguous = source.first.length > rows;
      const from = [size, rows, columns, square, contiguous, ...arrays, rowScale] as const;
      job.run(kernels.planSlices, chunks, ...from, plan, starts, reach);
      stream = job.i32(job.countsToStarts(starts));
      job.run(kernels.packSlices, chunks, size, rows, square, ...arrays, rowScale, columnScale, plan, starts, stream);
      job.free(plan);
    } else if (complex) {
      const from = [size, rows, square, ...arrays, rowScale, columnScale, starts, reach] as const;
      job.run(kernels.packComplex, chunks, ...from, null);
      stream = job.i32(job.countsToStarts(starts));
      job.run(kernels.packComplex, chunks, ...from, stream);
    } else {
      const from = [size, rows, height, width, square, ...arrays, rowScale, columnScale, starts, reach] as const;
      job.run(kernels.packBlocks, chunks, ...from, null);
      stream = job.i32(job.countsToStarts(starts));
      job.run(kernels.packBlocks, chunks, ...from, stream);
    }
    this.chunks = chunks;
    this.reach = reach;
    const storage = height * width === 1 ? Storage.slices : complex ? Storage.complex : Storage.blocks;
    this.layout = [storage, size, rows, height, width, starts, stream];
    this.work = numbersIn(source);
  }

  get bytes(): number {
    return this.layout[6].byteLength;
  }

  /** The identity on the rows of a level's matrix, in the same chunks. */
  get identity(): Operand {
    const [, ...shape] = this.layout;
    return { chunks: this.chunks, layout: [Storage.identity, ...shape], reach: this.reach };
  }
}
