// A mesh generator's nodes lie scattered, and a pass over their rows waits for the cache. The cycle has its own order.
import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { bandwidth, samples } from './aggregate.js';
import { type Operand, Storage } from './program.js';
import { cut, type LevelMatrix, unknowns } from './sparse.js';

/** Four vectors of fewer unknowns stay in a core's own cache in any order. */
const CACHED_UNKNOWNS = 32768;

/** Nodes between two chances for the event loop. */
const WAVE = 4096;

/** Whether the links are long, and not because the matrix is the stencil of a flat grid, which is best left as it is. */
export function isScattered(A: LevelMatrix): boolean {
  const { rows, first, end, index } = A;
  if (unknowns(A) < CACHED_UNKNOWNS || 8 * bandwidth(A) < rows) return false;
  const repeats = (i: number) => {
    const length = end[i] - first[i];
    return index.subarray(first[i], end[i]).every((j, k) => index[first[i] + length + k] === j + 1);
  };
  const sample = samples(rows);
  return 2 * sample.filter(repeats).length < sample.length;
}

/** The order of Cuthill and McKee, from the first node. */
export class Renumbering {
  /** The old number of each unknown. */
  private readonly origins: Int32Array;
  /** The new number of each unknown. */
  private readonly places: Int32Array;

  constructor(
    private readonly job: Job,
    private readonly n: number,
  ) {
    this.origins = job.i32(n);
    this.places = job.i32(n);
  }

  /** Finds the order, and gives A in it. The values stay where they are, and so does the order within a row. */
  async of(job: Job, A: LevelMatrix): Promise<LevelMatrix> {
    const { rows, entries, height: b } = A;
    const [first, end, index, scale] = [job.i32(rows), job.i32(rows), job.i32(entries), job.f64(this.n)];
    const scratch = job.scope();
    const [seen, order, progress] = [scratch.u8(rows), scratch.i32(rows), scratch.i32(2)];
    for (let head = 0; head < rows; head += WAVE) {
      job.call(kernels.visitNodes, head, Math.min(rows, head + WAVE), A.first, A.index, seen, order, progress);
      await job.pause();
    }
    job.run(
      kernels.placeNodes,
      ...cut(rows, 16 * rows),
      rows,
      b,
      order,
      A.first,
      first,
      end,
      this.origins,
      this.places,
    );
    job.run(kernels.renameColumns, ...cut(entries), entries, b, this.places, A.index, index);
    scratch.close();
    return { ...A, first, end, index, keys: A.index, scale: this.gather(A.scale, scale) };
  }

  /** Writes x in the new order to y, and returns that. */
  gather(x: Float64Array, y: Float64Array): Float64Array {
    this.job.run(kernels.gatherDoubles, ...cut(this.n), this.n, this.origins, x, y);
    return y;
  }

  get toNew(): Operand {
    return this.permutation(this.origins);
  }

  get toOld(): Operand {
    return this.permutation(this.places);
  }

  private permutation(sources: Int32Array): Operand {
    const [chunks, size] = cut(this.n, 4 * this.n);
    return { chunks, layout: [Storage.permutation, size, this.n, 1, 1, null, sources], reach: null };
  }
}
