import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { NotDefinite } from '../preconditioner.js';
import type { Candidates } from './candidates.js';
import { makePooled } from './pool.js';
import { padded } from './prolongator.js';
import { arraysOf, bandwidth, cutRows, type LevelMatrix, numbersIn, type Sparse } from './sparse.js';

/** The batch of threads/kernels/amgSetup/accumulator.ts. */
const BATCH_BYTES = 5120;

/** Fine rows across a strip: several layers of them take about a megabyte of cache. Narrower strips are mostly halo. */
const STRIP_ROWS = 1200;

/** The layers of a wide band are cut in strips, so that a fine row is still cached when the next layer needs it. */
function stripsOf(R: Sparse, A: LevelMatrix): ((row: number) => number) | undefined {
  // Only the rows as given have layers of an exact size.
  if (A.first.length === A.rows) return undefined;
  const layer = bandwidth(A);
  if (layer < 2 * STRIP_ROWS || 8 * layer > A.rows) return undefined;
  return (row) => Math.floor((R.index[(R.first[row] + R.end[row]) >> 1] % layer) / STRIP_ROWS);
}

/** Roughly the multiply-adds of R Â P. */
export function galerkinWork(A: LevelMatrix, P: Sparse): number {
  return 2 * numbersIn(A) * (P.entries / P.rows) * P.width;
}

/**
 * The coarse matrix R Â P in `job`, summed in float64, or undefined if it has more than `mostEntries`.
 * The coarse candidates V are scaled with it. A diagonal entry counts as at least `floor` times its column's squared norm.
 */
export async function galerkin(
  job: Job,
  [R, A, P]: [Sparse<Float32Array>, LevelMatrix, Sparse<Float32Array>],
  V: Candidates,
  { mostEntries, floor }: { mostEntries: number; floor: number },
): Promise<LevelMatrix | undefined> {
  const { height: b, width: m, columns: rows } = P;
  const scalar = b * m === 1;
  const scale = job.f64(rows * m);
  const factors = [R.first, R.index, R.values, ...arraysOf(A), A.scale, ...arraysOf(P), scale] as const;
  const product = await makePooled(job, {
    shape: { rows, columns: rows, height: m, width: m },
    work: galerkinWork(A, P),
    mostEntries,
    strip: scalar ? stripsOf(R, A) : undefined,
    bits: scalar ? 10 : 11,
    scratchBytes: (bits) =>
      scalar ? 40 * 2 ** bits + BATCH_BYTES : 32 * 2 ** bits + 8 * padded(m) * ((b + m) * 2 ** (bits - 1) + b),
    allocate: (length) => job.uncleared(Float64Array, length),
    run(chunks, output) {
      if (scalar) job.run(kernels.galerkinScalar, chunks, ...output, ...factors);
      else job.run(kernels.galerkinBlocks, chunks, ...output, ...factors, b, m);
    },
  });
  if (!product) return undefined;
  const [chunks, size] = cutRows(product);
  const faults = job.i32(chunks);
  job.run(kernels.scaleCoarse, chunks, size, rows, m, ...arraysOf(product), floor, scale, ...V.arrays, faults);
  if (faults.some((row) => row > 0)) throw new NotDefinite('a coarse function has negative energy');
  return { ...product, scale };
}
