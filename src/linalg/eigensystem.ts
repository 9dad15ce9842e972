// The dense Hermitian eigenproblem, by Householder reduction and implicit QR. All that costs m^3 runs on the team.
import { denseKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Block } from './block.js';
import { smallMatrix } from './tall.js';

/** Entries of the triangle in one task of the reduction, and the most tasks: each leaves a vector to be added up. */
const TASK_ENTRIES = 16384;
const MOST_TASKS = 32;

/** Rows times m^2 in one task of the eigenvectors: some tens of microseconds. */
const TASK_WORK = 1e5;

/** Multiply-adds between two pauses. */
const BATCH_WORK = 1e8;

/** Rotations that are applied together. They stay in the second-level cache. */
const ROTATIONS = 16384;

export interface Eigensystem {
  /** Descending. */
  values: number[];
  vectors: Block;
}

/** All eigenpairs of a Hermitian matrix, of which the lower triangle is read. C is overwritten. */
export function eigensystem(job: Job, C: Block): Promise<Eigensystem> {
  return eigenvaluesWithLastRows(job, C, C.n);
}

/** The same with only the last `rows` rows of the eigenvectors, which is all that the residuals of Lanczos need. */
export async function eigenvaluesWithLastRows(job: Job, C: Block, rows: number): Promise<Eigensystem> {
  const { n: m, complex, data } = C;
  const largest = job.call(kernels.largestSize, data, data.length);
  const unit = largest > 0 ? 2 ** Math.ceil(Math.log2(largest)) : 1;
  job.call(kernels.addScaled, data, 1 / unit, data, 0, data, data.length);
  const vectors = smallMatrix(job, C, rows, m);
  const scratch = job.scope();
  try {
    const slivers = Math.ceil(rows / (complex ? 4 : 8));
    const { problem, diagonal } = describe(scratch, C, rows, slivers);
    await reduce(scratch, problem, C);

    const group = Math.max(1, Math.floor(TASK_WORK / (8 * m * m)));
    const onRows = [Math.ceil(slivers / group), problem, group] as const;
    const batch = 2 * Math.ceil(BATCH_WORK / (32 * Math.max(1, slivers) * m));
    for (let first = 0; first < m; first += batch) {
      job.run(kernels.reflectSlivers, ...onRows, first, Math.min(m, first + batch));
      if (batch < m) await job.pause();
    }
    for (let left = m - 1; left > 0; ) {
      left = job.call(kernels.deflate, problem);
      job.run(kernels.turnSlivers, ...onRows);
      if (left > 0) await job.pause();
    }

    const order = scratch.i32(m);
    order.set(Array.from(order.keys()).sort((i, j) => diagonal[j] - diagonal[i]));
    job.run(kernels.unpackSlivers, ...onRows, order, vectors.data, vectors.stride);
    return { values: Array.from(order, (i) => unit * diagonal[i]), vectors };
  } finally {
    scratch.close();
  }
}

/** Tasks in step k of the reduction. */
function tasksAt({ n, complex }: Block, k: number): number {
  return Math.min(MOST_TASKS, Math.floor(((complex ? 2 : 0.5) * (n - k) ** 2) / TASK_ENTRIES));
}

/** The `Eigenproblem` record of the kernels, with its arrays. */
function describe(job: Job, C: Block, rows: number, slivers: number) {
  const { n: m, stride } = C;
  const [diagonal, off, phases, crosses] = [m, m, 2 * m, m].map((length) => job.f64(length));
  const work = job.f64(stride * (2 + tasksAt(C, 0)));
  const lines = job.uncleared(Float64Array, 8 * m * slivers);
  const list = job.uncleared(Float64Array, 2 * (m + Math.min(ROTATIONS, 2 * m * m)));
  const problem = job.f64(16);
  problem.set([
    ...[Number(C.complex), m, C.data.byteOffset, stride],
    ...[diagonal, off, phases, crosses, work, lines].map((array) => array.byteOffset),
    ...[rows, list.byteOffset, list.byteOffset + list.byteLength],
  ]);
  return { problem, diagonal };
}

async function reduce(job: Job, problem: Float64Array, C: Block): Promise<void> {
  let [k, tasks] = [0, 1];
  for (; tasksAt(C, k) > 1; k++) {
    job.call(kernels.beginColumn, problem, k, tasks);
    tasks = tasksAt(C, k);
    job.run(kernels.passColumns, tasks, problem, k, tasks);
    if (k % 8 === 7) await job.pause();
  }
  job.call(kernels.finishReduction, problem, k, tasks);
}
