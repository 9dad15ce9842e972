import { rowChunks } from '../../threads/chunks.js';
import { intakeKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { assemble } from '../linalg/assemble.js';
import { type Csr, uploadCsr } from '../linalg/csr.js';
import { invalidMatrix } from '../linalg/values.js';

/** Asymmetry up to this share of sqrt|a_ii a_jj|, or of the entry, is rounding. */
export const ASYMMETRY_ROUNDING = 1e-10;

/** The same for entries that were computed in float32. */
const SINGLE_ROUNDING = 2 ** -21;

/** Whether all are float32 numbers, and some use its last bits for a fraction: whole numbers and halves are exact. */
function areRoundedSingles(values: Float64Array): boolean {
  const isRounded = (value: number) => !Number.isInteger(value) && Math.fround(17 * value) !== 17 * value;
  return values.every((value) => Math.fround(value) === value) && values.some(isRounded);
}

/** Averages rounding away, in place if the pattern is symmetric, and refuses anything more. Messages show `unit` times an entry. */
export async function makeHermitian(
  job: Job,
  csr: Csr,
  name: string,
  unit: number,
  rounding = areRoundedSingles(csr.values) ? SINGLE_ROUNDING : ASYMMETRY_ROUNDING,
): Promise<Csr> {
  const { complex, rowPtr, colIdx, values } = csr;
  const { count, bounds } = rowChunks(job, rowPtr);
  const findings = job.f64(5 * count);
  job.run(kernels.symmetrize, count, bounds, complex, rowPtr, colIdx, values, rounding, findings);
  let worst = 0;
  let balance = 0;
  let unmatched = 0;
  for (let p = 0; p < findings.length; p += 5) {
    if (findings[p] > findings[worst]) worst = p;
    balance += findings[p + 3];
    unmatched += findings[p + 4];
  }
  const [difference, i, j] = findings.subarray(worst, worst + 3);
  job.free(bounds, findings);
  const refuse = (cause: string) => invalidMatrix(`${name} is not ${complex ? 'Hermitian' : 'symmetric'}: ${cause}`);

  if (balance !== 0 || unmatched > 0) {
    const triangle = soleTriangle(csr);
    if (triangle) throw refuse(`only its ${triangle} triangle is stored. Pass { mirror: true } to fromTriplets.`);
    await job.pause();
    const padded = withMirroredPattern(csr);
    job.free(rowPtr, colIdx, values);
    return makeHermitian(job, uploadCsr(job, padded), name, unit, rounding);
  }
  if (difference <= rounding) return csr;
  const entry = (row: number, column: number) => {
    const p = colIdx.indexOf(column, rowPtr[row]);
    const [re, im] = complex ? [values[2 * p], values[2 * p + 1]] : [values[p], 0];
    return `${name}[${row}, ${column}] is ${unit * re}${im === 0 ? '' : `${im < 0 ? '' : '+'}${unit * im}i`}`;
  };
  const pair = i === j ? `${entry(i, i)}, which is not real` : `${entry(i, j)} but ${entry(j, i)}`;
  throw refuse(`${pair} (counted from 0). If that is rounding, average the matrix with its transpose (--symmetrize).`);
}

/** The triangle that holds all entries off the diagonal, if they are more than rounding. */
function soleTriangle({ n, complex, rowPtr, colIdx, values }: Csr): 'lower' | 'upper' | undefined {
  const size = (p: number) => (complex ? Math.hypot(values[2 * p], values[2 * p + 1]) : Math.abs(values[p]));
  let [lower, upper, diagonal] = [0, 0, Infinity];
  for (let i = 0; i < n; i++) {
    let own = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (colIdx[p] < i) lower = Math.max(lower, size(p));
      else if (colIdx[p] > i) upper = Math.max(upper, size(p));
      else own = size(p);
    }
    diagonal = Math.min(diagonal, own);
  }
  if (Math.min(lower, upper) > 0 || Math.max(lower, upper) <= ASYMMETRY_ROUNDING * diagonal) return undefined;
  return lower > 0 ? 'lower' : 'upper';
}

/** The same matrix with a zero stored opposite every entry. */
function withMirroredPattern({ n, complex, rowPtr, colIdx, values }: Csr) {
  const count = colIdx.length;
  const rows = new Int32Array(2 * count);
  const cols = new Int32Array(2 * count);
  const entries = new Float64Array(2 * values.length);
  for (let i = 0; i < n; i++) rows.fill(i, rowPtr[i], rowPtr[i + 1]);
  cols.set(colIdx);
  entries.set(values);
  rows.set(colIdx, count);
  cols.set(rows.subarray(0, count), count);
  return assemble({ n, rows, cols, values: entries, complex });
}
