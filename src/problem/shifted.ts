import { intakeKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Csr } from '../linalg/csr.js';
import type { Analysis } from '../linalg/factor/index.js';
import type { OrderingName } from '../linalg/ordering/index.js';
import type { Model } from './model.js';

/**
 * Lends `use` the matrix A - shift M + lift diag(stiffness), with every diagonal entry stored. Where only the diagonal
 * changes, it is A itself, changed for the time being: `use` may keep no part of it, and may not apply the pencil.
 */
export async function withShifted<T>(
  job: Job,
  model: Model,
  shift: number,
  lift: number,
  use: (B: Csr) => Promise<T>,
): Promise<T> {
  const { A, M, chunks, pencil } = model;
  const { count, bounds } = chunks;
  const { complex, rowPtr, colIdx, values } = A.csr;
  const inPlace = A.storesDiagonal && (!M || M.isDiagonal || shift === 0);
  const setDiagonal = (beta: number, gamma: number) =>
    job.run(
      kernels.writeDiagonal,
      count,
      bounds,
      complex,
      rowPtr,
      colIdx,
      values,
      A.diagonal,
      beta,
      M?.diagonal ?? null,
      gamma,
      pencil.stiffness,
    );
  const scratch = job.scope();
  try {
    if (inPlace) setDiagonal(-shift, lift);
    return await use(inPlace ? A.csr : sum(scratch, model, { A: 1, M: -shift, lift, weights: pencil.stiffness }));
  } finally {
    scratch.close();
    if (inPlace) setDiagonal(0, 0);
  }
}

export interface Terms {
  A: number;
  M: number;
  lift: number;
  weights: Float64Array;
}

/** The same, with the diagonal of some rows raised by three times their size, which makes a penalty of either sign positive. */
export async function withPinned<T>(
  job: Job,
  model: Model,
  { shift, lift, pinned }: { shift: number; lift: number; pinned: number[] },
  use: (B: Csr) => Promise<T>,
): Promise<T> {
  const { stiffness, complex } = model.pencil;
  const scratch = job.scope();
  const weights = scratch.f64(stiffness.length);
  weights.set(stiffness.map((size) => lift * size));
  for (const i of pinned) weights[complex ? 2 * i : i] = 3 * stiffness[complex ? 2 * i : i];
  return use(sum(scratch, model, { A: 1, M: -shift, lift: 1, weights })).finally(() => scratch.close());
}

/** Lends `use` a matrix with the pattern of all the model's shifted matrices. */
export function withPattern<T>(job: Job, model: Model, use: (B: Csr) => Promise<T>): Promise<T> {
  return withShifted(job, model, model.M && !holdsPattern(job, model) ? 1 : 0, 0, use);
}

/** The analysis that serves all of them. */
export async function analysisOf(job: Job, model: Model, choice: 'auto' | OrderingName = 'auto'): Promise<Analysis> {
  const { factors } = model;
  const analysis = factors.ofSum.get(choice) ?? (await withPattern(job, model, (B) => factors.analysis(B, choice)));
  factors.ofSum.set(choice, analysis);
  return analysis;
}

/** Whether M has no entry where A has none. */
export function holdsPattern(job: Job, model: Model): boolean {
  return sumStarts(job, model)[model.pencil.n] === model.A.csr.colIdx.length;
}

function operands({ A, M, chunks }: Model, terms: Terms) {
  const a = [terms.A, A.csr.rowPtr, A.csr.colIdx, A.csr.values] as const;
  const m = [terms.M, M?.csr.rowPtr ?? null, M?.csr.colIdx ?? null, M?.csr.values ?? null] as const;
  return [chunks.count, chunks.bounds, A.csr.complex, ...a, ...m, terms.lift, terms.weights] as const;
}

function sumStarts(job: Job, model: Model): Int32Array {
  const { factors, pencil } = model;
  if (factors.sumStarts) return factors.sumStarts;
  const starts = factors.job.i32(pencil.n + 1);
  job.run(kernels.addRows, ...operands(model, { A: 1, M: 1, lift: 0, weights: pencil.stiffness }), starts, null, null);
  job.countsToStarts(starts);
  factors.sumStarts = starts;
  return starts;
}

/** The combination of A, M and diag(weights) with these factors, on the union of their patterns. */
export function sum(job: Job, model: Model, terms: Terms): Csr {
  const { csr } = model.A;
  const rowPtr = sumStarts(job, model);
  const colIdx = holdsPattern(job, model) ? csr.colIdx : job.uncleared(Int32Array, rowPtr[csr.n]);
  const values = job.uncleared(Float64Array, (csr.complex ? 2 : 1) * colIdx.length);
  job.run(kernels.addRows, ...operands(model, terms), rowPtr, colIdx, values);
  return { n: csr.n, complex: csr.complex, rowPtr, colIdx, values };
}
