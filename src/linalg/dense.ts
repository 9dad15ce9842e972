// Small dense matrices, real or complex, held as blocks.
import { denseKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Block } from './block.js';
import { combine, gram, product, smallMatrix } from './tall.js';

export { type Eigensystem, eigensystem, eigenvaluesWithLastRows } from './eigensystem.js';

/** Columns that are taken together in a triangle, as products on the team. A multiple of 4. */
const PANEL = 48;

export function realEntry(C: Block, i: number, j: number): number {
  return C.data[j * C.stride + (C.complex ? 2 * i : i)];
}

export function setRealEntry(C: Block, i: number, j: number, value: number): void {
  C.data[j * C.stride + (C.complex ? 2 * i : i)] = value;
}

/** The listed columns of C, each times its factor, with zeros added below up to `rows`. */
export function selectColumns(job: Job, C: Block, columns: number[], factors?: number[], rows = C.n): Block {
  const out = smallMatrix(job, C, rows, columns.length);
  const picks = job.uncleared(Float64Array, 2 * columns.length);
  const scales = picks.subarray(columns.length).fill(1);
  picks.set(columns);
  if (factors) scales.set(factors);
  job.call(kernels.pickColumns, C.data, C.stride, C.length, picks, scales, columns.length, out.data, out.stride);
  job.free(picks);
  return out;
}

export function identity(job: Job, scalars: Pick<Block, 'complex'>, m: number): Block {
  const out = smallMatrix(job, scalars, m, m);
  for (let j = 0; j < m; j++) setRealEntry(out, j, j, 1);
  return out;
}

/** C*. */
export function adjoint(job: Job, C: Block): Block {
  const out = smallMatrix(job, C, C.count, C.n);
  job.call(kernels.writeAdjoint, C.complex, C.data, C.stride, C.n, C.count, out.data, out.stride);
  return out;
}

/** [A B]. */
export function sideBySide(job: Job, A: Block, B: Block): Block {
  const out = smallMatrix(job, A, A.n, A.count + B.count);
  out.data.set(A.data);
  out.data.set(B.data, A.data.length);
  return out;
}

/** The Hermitian matrix that has H in its corner and `border` as its last columns. */
export function bordered(job: Job, H: Block, border: Block): Block {
  const out = smallMatrix(job, H, border.n, border.n);
  job.call(kernels.mirrorColumns, H.complex, H.data, H.stride, H.n, out.data, out.stride, 0);
  job.call(kernels.mirrorColumns, H.complex, border.data, border.stride, border.n - H.n, out.data, out.stride, H.n);
  return out;
}

/** The largest real or imaginary part, in size. NaN if there is one. */
export function largestSize(job: Job, C: Block): number {
  return job.call(kernels.largestSize, C.data, C.data.length);
}

/** H += C. */
export function addTo(job: Job, H: Block, C: Block): void {
  job.call(kernels.addScaled, H.data, 1, H.data, 1, C.data, C.data.length);
}

/** H - shift G. */
export function shifted(job: Job, H: Block, shift: number, G: Block): Block {
  const out = smallMatrix(job, H, H.n, H.count);
  job.call(kernels.addScaled, out.data, 1, H.data, -shift, G.data, out.data.length);
  return out;
}

/** C* H C for a Hermitian H, made exactly Hermitian. It is allocated in `job`, and its scratch is freed. */
export function congruence(job: Job, H: Block, C: Block): Block {
  const HC = product(job, H, C);
  const out = smallMatrix(job, H, C.count, C.count);
  // Only the upper triangle is formed.
  for (let first = 0; first < C.count; first += PANEL) {
    const count = Math.min(PANEL, C.count - first);
    const panel = gram(job, C.columns(0, first + count), HC.columns(first, count));
    job.call(kernels.mirrorColumns, H.complex, panel.data, panel.stride, count, out.data, out.stride, first);
    job.free(panel.data);
  }
  job.free(HC.data);
  return out;
}

export interface Orthonormalisation {
  /** Upper triangular, with W* K W = I on the columns whose share is above the floor. The others are not scaled. */
  W: Block;
  /** How much of each vector is new: 1 if it is orthogonal to those before it, 0 if dependent, negative if K is indefinite. */
  shares: Float64Array;
}

/** Gram-Schmidt on vectors of which only the Gram matrix K is known. */
export async function orthonormalise(job: Job, K: Block, floor: number): Promise<Orthonormalisation> {
  const W = smallMatrix(job, K, K.n, K.n);
  const shares = job.f64(K.n);
  const sizes = job.f64(K.n);
  for (let first = 0; first < K.n; first += PANEL) {
    const count = Math.min(PANEL, K.n - first);
    if (first > 0) {
      const done = W.columns(0, first).top(first);
      const C = gram(job, done, K.columns(first, count).top(first));
      job.call(kernels.takeShares, K.complex, C.data, C.stride, first, count, floor, shares);
      combine(job, done, C, W.columns(first, count).top(first));
      job.free(C.data);
      await job.pause();
    }
    job.call(
      kernels.orthonormalColumns,
      K.complex,
      K.data,
      W.data,
      K.stride,
      first,
      first + count,
      floor,
      shares,
      sizes,
    );
  }
  job.free(sizes);
  return { W, shares };
}

/** 0, 1, ..., count - 1, each plus `first`. */
export function range(count: number, first = 0): number[] {
  const list: number[] = [];
  for (let i = 0; i < count; i++) list.push(first + i);
  return list;
}
