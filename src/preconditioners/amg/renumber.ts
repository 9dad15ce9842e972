// A mesh generator's nodes lie scattered, and a pass over their rows waits for the cache. The cycle has its own order.
import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { type Operand, Storage } from './program.js';
import { bandwidth, cut, type LevelMatrix, samples, unknowns } from './sparse.js';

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

/** Another numbering of the unknowns, which may have empty places. */
export class Renumbering {
  constructor(
    /** The old number of each new unknown. That of an empty place is the first past the end, where vectors hold 0. */
    private readonly origins: Int32Array,
    /** The new number of each old unknown. */
    private readonly places: Int32Array,
  ) {}

  /** This one after the `earlier`, if there is any, in arrays of `job`. */
  after(job: Job, earlier?: Renumbering): Renumbering {
    const lookUp = (table: Int32Array, keys?: Int32Array) => {
      const { length } = keys ?? table;
      const found = job.uncleared(Int32Array, length);
      job.run(kernels.gatherWords, ...cut(length), length, keys ?? null, table, found);
      return found;
    };
    const origins = earlier ? lookUp(earlier.origins, this.origins) : lookUp(this.origins);
    return new Renumbering(origins, lookUp(this.places, earlier?.places));
  }

  /** x in the new order, written to y. */
  gather(job: Job, x: Float64Array, y = job.f64(this.origins.length)): Float64Array {
    job.run(kernels.gatherDoubles, ...cut(y.length), y.length, this.origins, x, y);
    return y;
  }

  get toNew(): Operand {
    return permutation(this.origins);
  }

  get toOld(): Operand {
    return permutation(this.places);
  }
}

function permutation(sources: Int32Array): Operand {
  const { length } = sources;
  const [chunks, size] = cut(length, 4 * length);
  return { chunks, layout: [Storage.permutation, size, length, 1, 1, null, sources], reach: null };
}

/** A in the order of Cuthill and McKee. The values stay where they are, and so does the order within a row. */
export async function breadthFirst(job: Job, A: LevelMatrix): Promise<{ A: LevelMatrix; order: Renumbering }> {
  const { rows, entries, height: b } = A;
  const [first, end, index, origins, places] = [rows, rows, entries, rows * b, rows * b].map((length) =>
    job.uncleared(Int32Array, length),
  );
  const scratch = job.scope();
  const [seen, queue, progress] = [scratch.u8(rows), scratch.i32(rows), scratch.i32(2)];
  for (let head = 0; head < rows; head += WAVE) {
    job.call(kernels.visitNodes, head, Math.min(rows, head + WAVE), A.first, A.index, seen, queue, progress);
    await job.pause();
  }
  job.run(kernels.placeNodes, ...cut(rows, 16 * rows), rows, b, queue, A.first, first, end, origins, places);
  job.run(kernels.renameColumns, ...cut(entries), entries, b, places, A.index, index);
  scratch.close();
  const order = new Renumbering(origins, places);
  return { A: { ...A, first, end, index, keys: A.index, scale: order.gather(job, A.scale) }, order };
}
