import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { type Aggregates, isScalar, type Links } from './aggregate.js';
import type { Candidates } from './candidates.js';
import { makePooled } from './pool.js';
import { arraysOf, cut, cutRows, type LevelMatrix, numbersIn, type Sparse, transpose } from './sparse.js';

/** A level on its way to the next. */
export interface Coarsening {
  A: LevelMatrix;
  V: Candidates;
  links: Links;
  aggregates: Aggregates;
}

export interface Smoothing {
  omega: number;
  /** Links under this part of a node's heaviest do not widen P. */
  theta: number;
  /** Rows with more entries are left unsmoothed. */
  longest: number;
}

/** Kernels keep the columns of small dense matrices at an even height. */
export function padded(height: number): number {
  return height + (height % 2);
}

/** An orthonormal basis of the candidates on each aggregate. Their coordinates in it go to `coarse`. */
function localBases(job: Job, { A, V, aggregates }: Coarsening, coarse: Candidates) {
  const { count, kept, fixed } = V.kind;
  const basis = job.f64(V.n * padded(kept));
  const coefficients = job.f64(aggregates.count * count * padded(kept));
  const scratch = job.scope();
  const members = transpose(scratch, { rows: A.rows, columns: aggregates.count, index: aggregates.of });
  const work = scratch.f64(count * (V.n + (count + 1) * aggregates.count));
  const from = [aggregates.count, members.first, members.index, A.height, kept, A.scale, ...V.arrays, fixed] as const;
  const to = [basis, coefficients, coarse.data, coarse.stride] as const;
  job.run(kernels.orthonormalize, ...cut(aggregates.count, V.n * count * kept), ...from, work, ...to);
  scratch.close();
  return [basis, coefficients] as const;
}

/** Makes P in `job`, and writes into `coarse` the vectors that P maps to the smoothed candidates. */
export async function prolongator(
  job: Job,
  level: Coarsening,
  { omega, theta, longest }: Smoothing,
  coarse: Candidates,
): Promise<Sparse<Float32Array> | undefined> {
  const { A, V, links, aggregates } = level;
  const { kept, phased } = V.kind;
  const b = A.height;
  if (phased) {
    const tree = [aggregates.parent, aggregates.of] as const;
    job.run(kernels.alignPhases, ...cutRows(A), A.rows, b, ...arraysOf(A), ...tree, V.data, V.stride);
  }
  const scratch = job.scope();
  const bases = isScalar(A, V) ? undefined : localBases(scratch, level, coarse);
  // A single candidate needs no normalising: the coarse matrix is scaled anyway.
  if (!bases) job.run(kernels.fillCandidates, ...cut(coarse.n), coarse.n, 1, null, 1, coarse.data, coarse.stride);
  const strength = [links.weights, links.heaviest, theta] as const;
  const from = [...arraysOf(A), A.scale, ...strength, aggregates.of, omega, longest, phased] as const;
  const P = await makePooled(job, {
    shape: { rows: A.rows, columns: aggregates.count, height: b, width: kept },
    work: numbersIn(A) * Math.max(2, kept / 2),
    mostEntries: Number.POSITIVE_INFINITY,
    bits: 0,
    scratchBytes: () => (longest + 1) * (8 * b * padded(kept) + 4),
    allocate: (length) => job.uncleared(Float32Array, length),
    run(chunks, output) {
      if (bases)
        job.run(kernels.smoothBlocks, chunks, ...output, ...from, ...V.arrays, links.moduli, ...bases, b, kept);
      else job.run(kernels.smoothScalar, chunks, ...output, ...from, V.data);
    },
  });
  scratch.close();
  return P;
}
