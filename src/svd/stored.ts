// A rectangular matrix by its entries. Its adjoint is stored too, so that both products run by rows on any number of threads.
import { rowChunks } from '../../threads/chunks.js';
import { rectangularKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { allocateCsr, type Csr } from '../linalg/csr.js';
import type { LinearMap } from '../linalg/maps.js';
import { interleaved } from '../linalg/sliced.js';
import { unitFor } from '../problem/intake.js';

/** The entries that one call sorts, between two pauses. */
const BATCH = 1 << 17;

export async function adjointOf(job: Job, A: Csr, columns: number): Promise<Csr> {
  const { complex, rowPtr, colIdx, values } = A;
  const entries = {
    colIdx: job.uncleared(Int32Array, colIdx.length),
    values: job.uncleared(Float64Array, values.length),
  };
  const H = { n: columns, complex, rowPtr: job.i32(columns + 1), ...entries };
  const { count, bounds } = rowChunks(job, rowPtr, 1, BATCH);
  for (let c = 0; c < count; c++) {
    job.call(kernels.countEntries, rowPtr[bounds[c]], rowPtr[bounds[c + 1]], colIdx, H.rowPtr);
    await job.pause();
  }
  job.countsToStarts(H.rowPtr);
  const next = job.uncleared(Int32Array, columns + 1);
  next.set(H.rowPtr);
  for (let c = 0; c < count; c++) {
    job.call(kernels.placeAdjoint, bounds[c], bounds[c + 1], complex, rowPtr, colIdx, values, next, H.colIdx, H.values);
    await job.pause();
  }
  job.free(next, bounds);
  return H;
}

export function productWith(job: Job, { complex, rowPtr, colIdx, values }: Csr): LinearMap {
  const chunks = rowChunks(job, rowPtr, 1);
  const matrix = [chunks.bounds, complex, rowPtr, colIdx, values] as const;
  const most = complex ? 1 : 4;
  return (X, Y) => {
    for (let first = 0; first < X.count; first += most) {
      const count = Math.min(most, X.count - first);
      const [from, to] = [X.columns(first, count), Y.columns(first, count)];
      const x = count > 1 ? interleaved(job, from, count > 2 ? 4 : 2) : from.data;
      job.meter.traffic += colIdx.byteLength + values.byteLength + x.byteLength + to.data.byteLength;
      job.run(kernels.multiplyRectangular, chunks.count, ...matrix, x, to.data, to.stride, count);
      if (count > 1) job.free(x);
    }
  };
}

/**
 * Subtracts its mean from each column that stores all its entries, in A and in its adjoint H, and returns all means. Only
 * such a column can have a mean so far above its spread that the products would cancel.
 */
export function centreFullColumns(A: Csr, H: Csr): Float64Array {
  const width = A.complex ? 2 : 1;
  const [means, taken] = [new Float64Array(width * H.n), new Float64Array(width * H.n)];
  for (let q = 0; q < means.length; q++) {
    const [j, part] = [Math.floor(q / width), q % width];
    const [start, end] = [width * H.rowPtr[j] + part, width * H.rowPtr[j + 1]];
    // Sums about the first entry keep the digits of the spread, and are exact for a constant column.
    const isFull = H.rowPtr[j + 1] - H.rowPtr[j] === A.n;
    const origin = isFull ? H.values[start] : 0;
    let sum = 0;
    for (let p = start; p < end; p += width) sum += H.values[p] - origin;
    const mean = origin + sum / A.n;
    means[q] = part === 0 ? mean : 0 - mean;
    if (!isFull) continue;
    taken[q] = means[q];
    for (let p = start; p < end; p += width) H.values[p] -= mean;
  }
  if (!taken.some(Boolean)) return means;
  for (let p = 0; p < A.colIdx.length; p++) {
    for (let part = 0; part < width; part++) A.values[width * p + part] -= taken[width * A.colIdx[p] + part];
  }
  return means;
}

/** Divides the copies of a matrix by the unit that suits their entries, and returns it. */
export function rescale(copies: Csr[]): number {
  const { values } = copies[0];
  let largest = 0;
  for (let p = 0; p < values.length; p++) largest = Math.max(largest, Math.abs(values[p]));
  const unit = unitFor(largest);
  if (unit !== 1) for (const copy of copies) copy.values.set(copy.values.map((entry) => entry / unit));
  return unit;
}

/** [0 H; A 0], where H is the adjoint of A. Its eigenvalues are the singular values with both signs, and zeros. */
export function augmented(job: Job, A: Csr, H: Csr): Csr {
  const entries = A.colIdx.length;
  const B = allocateCsr(job, { n: H.n + A.n, complex: A.complex }, 2 * entries);
  B.rowPtr.set(H.rowPtr);
  for (let i = 1; i <= A.n; i++) B.rowPtr[H.n + i] = entries + A.rowPtr[i];
  for (let p = 0; p < entries; p++) B.colIdx[p] = H.n + H.colIdx[p];
  B.colIdx.set(A.colIdx, entries);
  B.values.set(H.values);
  B.values.set(A.values, H.values.length);
  return B;
}
