import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Csr } from '../../linalg/csr.js';
import { NotDefinite } from '../preconditioner.js';
import { breadthFirst, isScattered, type Renumbering } from './renumber.js';
import { cut, type LevelMatrix } from './sparse.js';
import { withWholeNodes } from './supports.js';
import { findBlockSize } from './survey.js';

/** diagonal^-1/2, for every real unknown. */
export function scaleOf(job: Job, B: Csr): Float64Array {
  const parts = B.complex ? 2 : 1;
  const scale = job.f64(parts * B.n);
  const [chunks, size] = cut(B.n, B.rowPtr[B.n]);
  const faults = job.i32(chunks);
  job.run(kernels.scaleFine, chunks, size, B.n, parts, B.rowPtr, B.colIdx, B.values, scale, faults);
  const fault = faults.find((row) => row > 0);
  job.free(faults);
  if (fault) throw new NotDefinite(`the diagonal entry of row ${fault - 1} is not positive`);
  return scale;
}

/** B as a real matrix of nodes of `group` rows. A real scalar B is used where it lies. */
export function fineMatrix(job: Job, B: Csr, scale: Float64Array, group: number): LevelMatrix {
  const { n, rowPtr, colIdx } = B;
  const parts = B.complex ? 2 : 1;
  const b = group * parts;
  const rows = n / group;
  const matrixOf = (starts: Int32Array, index: Int32Array, values: Float64Array) => {
    const shape = { rows, columns: rows, height: b, width: b, entries: starts[rows] };
    return { ...shape, first: starts, end: starts.subarray(1), index, values, scale };
  };
  if (b === 1) return matrixOf(rowPtr, colIdx, B.values);

  const [chunks, size] = cut(rows, rowPtr[n]);
  const starts = job.i32(rows + 1);
  const cursors = job.i32(n);
  const source = [size, rows, group, parts, rowPtr, colIdx, B.values, cursors, starts] as const;
  job.run(kernels.groupRows, chunks, ...source, null, null);
  const entries = job.countsToStarts(starts);
  const index = job.i32(entries);
  const blocks = job.f64(entries * b * b);
  job.run(kernels.groupRows, chunks, ...source, index, blocks);
  job.free(cursors);
  return matrixOf(starts, index, blocks);
}

/** The finest level. B and `scale` have whole nodes of `group` rows, and A has them in the cycle's order too. */
export interface Finest {
  B: Csr;
  scale: Float64Array;
  group: number;
  A: LevelMatrix;
  /** From the caller's unknowns to those of A, if they differ. */
  order?: Renumbering;
}

/** The `order` goes to `job`, and all else to `scope`. */
export async function finestLevel(
  [job, scope]: [Job, Job],
  given: Csr,
  givenScale: Float64Array,
  blockSize?: number,
): Promise<Finest> {
  const whole = blockSize ? undefined : withWholeNodes(scope, given);
  const B = whole?.B ?? given;
  const scale = whole?.order.gather(scope, givenScale) ?? givenScale;
  const group = blockSize ?? whole?.group ?? findBlockSize(B);
  const A = fineMatrix(scope, B, scale, group);
  await job.pause();
  if (!isScattered(A)) return { B, scale, group, A, order: whole?.order.after(job) };
  const gathered = await breadthFirst(scope, A);
  return { B, scale, group, A: gathered.A, order: gathered.order.after(job, whole?.order) };
}
