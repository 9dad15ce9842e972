import { memoryKernels } from './generated/kernels.js';
import type { Job } from './job.js';

/**
 * Work in a chunk, as nonzeros plus rows: some microseconds, against 50 ns to claim it. A million rows of a 7-point
 * stencil make 1,024 chunks, enough for 128 threads.
 */
const CHUNK_WORK = 7680;

/** Larger problems get larger chunks instead, so that adding the partial sums stays cheap. */
const MAX_CHUNKS = 4096;

/** Chunk c is the rows from bounds[c] up to bounds[c + 1]. Chunks depend on the matrix alone, never on the threads. */
export interface Chunks {
  count: number;
  bounds: Int32Array;
  /** The rows of the largest chunk. */
  longest: number;
}

/** Cuts rows into chunks of equal work. Inner bounds are multiples of `align`; a chunk may be empty. */
export function rowChunks(job: Job, rowPtr: Int32Array, align = 16, work = CHUNK_WORK): Chunks {
  const n = rowPtr.length - 1;
  const total = rowPtr[n] + n;
  const count = Math.max(1, Math.min(MAX_CHUNKS, Math.floor(total / work)));
  const bounds = job.i32(count + 1);
  return { count, bounds, longest: job.call(memoryKernels.cutRows, rowPtr, n, align, count, bounds) };
}
