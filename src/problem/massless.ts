// The rows of a pencil that have no mass: rotations, supports and Lagrange multipliers, and the weights that they get.
import { intakeKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Csr } from '../linalg/csr.js';
import { pieces } from '../linalg/tall.js';
import type { Operand } from './operand.js';
import { allocateWeights, sampledMedian, scaledCoupling } from './survey.js';

/** A mass under this share of the usual ones, and of what its row's stiffness would carry, is the rounding of a zero, unless the row is a penalty. */
const NOISE = 1e-14;
const PENALTY_COUPLING = 1e-4;

/** Neighbours belong to one part unless their ratios of stiffness to mass differ by more than this. */
const ALIKE = 1e3;

export interface Massless {
  count: number;
  /** Those on which A is not positive either. With any of them, A - sigma M is definite for no sigma. */
  saddle: number[];
}

/**
 * The diagonal of M, as weights. A massless row's residual must still count, so it gets the mass that suits its stiffness.
 * A plainly indefinite M is weighed by its rows. A massless row that is coupled to no other is a support, and the sign of its entry in A is made positive.
 */
export function weighMass(job: Job, A: Operand, M?: Operand): { mass?: Float64Array; massless: Massless } {
  const massless: Massless = { count: 0, saddle: [] };
  if (!M) return { massless };
  const { n, complex } = A.csr;
  const width = complex ? 2 : 1;
  const [a, m] = [A.free?.rowSizes ?? A.diagonal, M.diagonal];
  const usual = sampledMedian(n, (i) => Math.max(m[i], excessOf(M, a, i)), 0.9) ?? 1;
  let indefinite = false;
  const ratio = (i: number) => {
    const excess = excessOf(M, a, i);
    indefinite ||= excess > 1e-3 * usual;
    return Math.max(m[i], excess) > NOISE * usual ? Math.abs(a[i]) / Math.max(m[i], excess) : 0;
  };
  const typical = sampledMedian(n, ratio) ?? 1;
  const sizeOf = (j: number) => Math.abs(a[j]);
  const mass = allocateWeights(job, A.csr);
  job.run(kernels.massWeights, ...pieces(n, 8192), complex, m, a, typical, usual, mass);
  const light: number[] = [];
  for (let i = 0; i < n; i++) {
    const excess = indefinite ? Math.max(m[i], excessOf(M, a, i)) : 0;
    if (excess > NOISE * usual) mass.fill(excess, width * i, width * (i + 1));
    if (Math.max(m[i], excess) > NOISE * usual || (m[i] > 0 && m[i] * typical > NOISE * a[i])) continue;
    if (m[i] > 0 && !A.free && scaledCoupling(A.csr, i, sizeOf, PENALTY_COUPLING) < PENALTY_COUPLING) continue;
    light.push(i);
  }
  const stiff = inStiffParts(A.csr, light, a, m, NOISE * usual);
  for (const i of light) {
    if (stiff.has(i)) continue;
    massless.count++;
    let size = Math.abs(a[i]);
    if (!A.free && a[i] <= 0) {
      const coupling = couplingOf(A.csr, i, (j) => Math.max(Math.abs(a[j]), typical * m[j]));
      const supports = m[i] === 0 && coupling === undefined && makePositive(A, i, size || typical * usual);
      if (!supports) massless.saddle.push(i);
      size = Math.max(Math.abs(a[i]), coupling ?? 0);
    }
    mass.fill(size / typical || usual, width * i, width * (i + 1));
  }
  return { mass, massless };
}

/** The light rows that a chain of like neighbours joins to a mass above `least`. Only their units make them light. */
function inStiffParts({ rowPtr, colIdx }: Csr, light: number[], a: Float64Array, m: Float64Array, least: number) {
  const follows = (i: number, j: number) => a[i] > 0 && m[i] > 0 && a[i] * m[j] < ALIKE * a[j] * m[i];
  const row = (i: number) => colIdx.subarray(rowPtr[i], rowPtr[i + 1]);
  const found = new Set(light.filter((i) => m[i] > 0 && row(i).some((j) => m[j] > least && follows(i, j))));
  for (const j of found) for (const i of row(j)) if (m[i] <= least && follows(i, j)) found.add(i);
  return found;
}

/** The largest entry of a row that no semidefinite M could have, with the freedoms in the units of A's diagonal. */
function excessOf({ csr: { rowPtr, colIdx, values, complex }, diagonal }: Operand, a: Float64Array, i: number): number {
  let excess = Math.max(0, -diagonal[i]);
  for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
    const j = colIdx[p];
    const size = complex ? Math.hypot(values[2 * p], values[2 * p + 1]) : Math.abs(values[p]);
    if (a[j] !== 0 && size * size > 4 * Math.abs(diagonal[i] * diagonal[j]))
      excess = Math.max(excess, size * Math.sqrt(Math.abs(a[i] / a[j])));
  }
  return excess;
}

/** The size of the pivot that row i has once its neighbours are eliminated. Nothing if it has no neighbour. */
function couplingOf({ rowPtr, colIdx, values, complex }: Csr, i: number, size: (j: number) => number) {
  let pivot: number | undefined;
  for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
    const square = complex ? values[2 * p] ** 2 + values[2 * p + 1] ** 2 : values[p] ** 2;
    if (colIdx[p] !== i && square > 0) pivot = Math.max(pivot ?? 0, square / (size(colIdx[p]) || Infinity));
  }
  return pivot;
}

/** Every eigenvector is zero in such a row, whatever stands there. False if the entry is not stored. */
function makePositive({ csr, diagonal }: Operand, i: number, entry: number): boolean {
  const place = csr.colIdx.subarray(csr.rowPtr[i], csr.rowPtr[i + 1]).indexOf(i);
  if (place < 0) return false;
  diagonal[i] = csr.values[(csr.complex ? 2 : 1) * (csr.rowPtr[i] + place)] = entry;
  return true;
}
