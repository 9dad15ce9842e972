import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Ordering } from '../ordering/index.js';
import { requireRoom } from './room.js';

/** The relaxed supernodes of an ordering. threads/kernels/factor/tree.ts describes the arrays behind `record`. */
export interface Tree {
  readonly record: Uint8Array;
  readonly n: number;
  readonly count: number;
  readonly parent: Int32Array;
  /** From a row of B to its place in the elimination order. */
  readonly labelOf: Int32Array;
  /** Running sums over the supernodes. */
  readonly factorCost: Float64Array;
  readonly solveCost: Float64Array;
  /** Entries of L, with the zeros that relaxing adds, and the multiply-adds that compute them. */
  readonly entries: number;
  readonly multiplyAdds: number;
  /** The length of the list of all supernodes' rows. */
  readonly listedRows: number;
}

/** Supernodes in a chunk. */
const PIECE = 256;

/** Calls a serial kernel on short ranges, between which V8 can optimise it and the event loop can run. */
async function inRanges(job: Job, count: number, visit: (begin: number, end: number) => void): Promise<void> {
  const RANGE = 2048;
  for (let begin = 0; begin < count; begin += RANGE) {
    visit(begin, Math.min(begin + RANGE, count));
    await job.pause();
  }
}

/** The arrays of the result belong to `job`. `scratch` is for the caller to close. */
export async function buildTree(job: Job, scratch: Job, ordering: Ordering): Promise<Tree> {
  const n = ordering.counts.length;
  const [width, spare] = [scratch.i32(n), scratch.i32(n)];
  const zeros = scratch.f64(n);
  let count = 0;
  await inRanges(job, n, (begin, end) => {
    count += job.call(kernels.mergeColumns, begin, end, ordering.parent, ordering.counts, spare, width, zeros);
  });
  scratch.free(zeros);

  const record = job.u8(job.call(kernels.treeBytes));
  const list = () => job.i32(count + 1);
  const [parent, tailStart, labelOf] = [list(), list(), job.i32(n)];
  const links = [parent, list(), list(), list(), job.u8(count)] as const;
  job.call(kernels.bindTree, record, list(), ...links, list(), tailStart, list(), job.i32(n));
  job.call(kernels.numberSupernodes, record, n, ordering.counts, width, spare);
  const columns = [ordering.parent, ordering.permutation, width, spare] as const;
  job.call(kernels.labelColumns, record, n, ...columns, scratch.i32(count), labelOf);

  const [factorCost, solveCost, totals] = [job.f64(count + 1), job.f64(count + 1), scratch.f64(3)];
  job.call(kernels.weighSupernodes, record, count, factorCost, solveCost, totals);
  const [entries, multiplyAdds, listedRows] = totals;
  requireRoom(job, 12 * listedRows, 'the structure of the factor');
  job.countsToStarts(tailStart);
  const rowList = () => job.uncleared(Int32Array, listedRows);
  job.call(kernels.bindRows, record, rowList(), rowList(), labelOf);
  const { starts, neighbours, weights, vertexOf } = ordering.graph;
  const pattern = scratch.u8(job.call(kernels.patternBytes));
  const progress = [spare.fill(-1), scratch.i32(2 * count)] as const;
  job.call(kernels.bindPattern, pattern, record, starts, neighbours, weights, vertexOf, ...progress);
  await inRanges(job, count, (begin, end) => job.call(kernels.listRows, begin, end, pattern));
  job.run(kernels.placeChildren, Math.ceil(count / PIECE), PIECE, count, record);
  return { record, n, count, parent, labelOf, factorCost, solveCost, entries, multiplyAdds, listedRows };
}
