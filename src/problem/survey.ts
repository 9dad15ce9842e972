// Cheap facts about a pencil, and the weights of its stopping test.
import type { Chunks } from '../../threads/chunks.js';
import { intakeKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { Block, type Shape } from '../linalg/block.js';
import type { Csr } from '../linalg/csr.js';
import { spreadPlace } from '../linalg/sample.js';
import { pieces } from '../linalg/tall.js';

/** Rows looked at for a median. */
const SAMPLE = 255;

export interface Diagonal {
  diagonal: Float64Array;
  /** Every row stores its diagonal entry, so the diagonal can be changed in place. */
  storesDiagonal: boolean;
  isDiagonal: boolean;
}

export function readDiagonal(
  job: Job,
  { n, complex, rowPtr, colIdx, values }: Csr,
  { count, bounds }: Chunks,
): Diagonal {
  const diagonal = job.uncleared(Float64Array, n);
  const findings = job.f64(2 * count);
  job.run(kernels.readDiagonal, count, bounds, complex, rowPtr, colIdx, values, diagonal, findings);
  const none = (kind: number) => findings.every((found, p) => p % 2 !== kind || found === 0);
  const facts = { diagonal, storesDiagonal: none(0), isDiagonal: none(1) };
  job.free(findings);
  return facts;
}

/** What one pass over the rows of a matrix shows. Ratios are to the mass weights. */
export interface RowFacts {
  /** The lowest point of the Gershgorin discs. It bounds the spectrum from below if M is diagonal, or if it is 0. */
  disc: number;
  /** The least diagonal entry: at least the lowest eigenvalue. */
  leastDiagonal: number;
  largestDiagonal: number;
  /** The least size of a row that is not zero. */
  softest: number;
  /** The sum of all entries over the sum of the diagonal: near 0 if the constant vector has little energy. */
  smoothness: number;
  /** A row in an indefinite 2 x 2 minor, or -1. */
  indefiniteRow: number;
  emptyRows: number;
  longestRow: number;
  /** No entry off the diagonal is positive, or none is negative. A complex one counts as both. */
  nonPositive: boolean;
  nonNegative: boolean;
}

/** Also writes each row's size to `stiffness`, if given. */
export function surveyRows(
  job: Job,
  csr: Csr,
  { count, bounds }: Chunks,
  diagonal: Float64Array,
  mass?: Float64Array,
  stiffness?: Float64Array,
): RowFacts {
  const findings = job.f64(10 * count);
  job.run(
    kernels.surveyRows,
    count,
    bounds,
    csr.complex,
    csr.rowPtr,
    csr.colIdx,
    csr.values,
    diagonal,
    mass ?? null,
    stiffness ?? null,
    findings,
  );
  const fold = (kind: number, join: (a: number, b: number) => number) => {
    let all = findings[kind];
    for (let p = 10 + kind; p < findings.length; p += 10) all = join(all, findings[p]);
    return all;
  };
  const sum = (a: number, b: number) => a + b;
  const softest = fold(2, Math.min);
  const facts = {
    disc: fold(0, Math.min),
    leastDiagonal: fold(1, Math.min),
    largestDiagonal: fold(9, Math.max),
    softest: Number.isFinite(softest) ? softest : 1,
    smoothness: fold(3, sum) / fold(4, sum),
    indefiniteRow: fold(5, Math.max),
    emptyRows: fold(6, sum),
    longestRow: fold(7, Math.max),
    nonPositive: fold(8, (a, b) => (a | b) & 1) % 2 === 0,
    nonNegative: fold(8, (a, b) => (a | b) & 2) < 2,
  };
  job.free(findings);
  return facts;
}

/** Weights to be filled in. The padding is 1, so that kernels may divide by it. */
export function allocateWeights(job: Job, shape: Shape): Float64Array {
  return job.uncleared(Float64Array, Block.strideFor(shape)).fill(1, shape.complex ? 2 * shape.n : shape.n);
}

/** The median of the positive, finite `ratio(i)` over rows spread through the matrix, or nothing if none has one. */
export function sampledMedian(n: number, ratio: (i: number) => number, share = 0.5): number | undefined {
  const usable = (value: number) => value > 0 && value < Infinity;
  const sample: number[] = [];
  for (let s = 0; s < Math.min(n, SAMPLE); s++) sample.push(ratio(n <= SAMPLE ? s : spreadPlace(s, n)));
  const found = Float64Array.from(sample.filter(usable)).sort();
  if (found.length > 0) return found[Math.floor(share * (found.length - 1))];
  for (let i = 0; i < n; i++) if (usable(ratio(i))) return ratio(i);
  return undefined;
}

/** The sum of a row's other entries, with the matrix scaled so that these sizes become 1. A penalty row has next to none. It stops at `enough`. */
export function scaledCoupling(
  { rowPtr, colIdx, values, complex }: Csr,
  i: number,
  size: (j: number) => number,
  enough: number,
): number {
  let coupling = 0;
  for (let p = rowPtr[i]; p < rowPtr[i + 1] && coupling < enough; p++) {
    const entry = complex ? Math.hypot(values[2 * p], values[2 * p + 1]) : Math.abs(values[p]);
    if (colIdx[p] !== i && entry > 0) coupling += entry / Math.sqrt(size(i)) / Math.sqrt(size(colIdx[p]));
  }
  return coupling;
}

/** Gives the zero rows of A, such as a graph's isolated vertices, the weight of the softest other row. */
export function fillEmptyRows(
  job: Job,
  stiffness: Float64Array,
  mass: Float64Array | undefined,
  softest: number,
): void {
  job.run(kernels.fillWeights, ...pieces(stiffness.length, 8192), mass ?? null, softest, stiffness);
}
