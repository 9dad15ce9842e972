// Rows that are softer than the rounding of the others, as in a graph with weights over hundreds of decades.
import type { Csr } from '../linalg/csr.js';
import { sampledMedian, scaledCoupling } from './survey.js';

/** A row is loose under this share of the mean stiffness: all its own values lie within the rounding of a free motion. */
const LOOSE = 1e-13;

/** Scaled to a unit diagonal, a row that can move has other entries that sum to about 1. A penalty has none. */
const MOVABLE = 0.5;

/**
 * If a loose row is coupled to others, no vector can be right to that row's own rounding. Every row then counts as having
 * at least the mean stiffness of those that can move, which is returned. Otherwise nothing changes, and the result is 0.
 */
export function levelLooseRows(
  csr: Csr,
  stiffness: Float64Array,
  mass: Float64Array | undefined,
  softest: number,
): number {
  const { n, complex } = csr;
  const width = complex ? 2 : 1;
  const massOf = (i: number) => mass?.[width * i] ?? 1;
  const ratio = (i: number) => stiffness[width * i] / massOf(i);
  if (!(softest < 100 * LOOSE * (sampledMedian(n, ratio, 1) ?? 0))) return 0;
  const sums = { ratios: 0, stiffness: 0, mass: 0 };
  let softestCoupled = Infinity;
  for (let i = 0; i < n; i++) {
    const coupling = scaledCoupling(csr, i, (j) => stiffness[width * j], MOVABLE);
    if (coupling > 0) softestCoupled = Math.min(softestCoupled, ratio(i));
    sums.mass += massOf(i);
    if (coupling < MOVABLE) continue;
    sums.ratios += ratio(i);
    sums.stiffness += stiffness[width * i];
  }
  // Tiny masses would inflate the first mean, and the units of the rows the second.
  const mean = Math.min(sums.ratios / n, sums.stiffness / sums.mass);
  if (!(softestCoupled < LOOSE * mean)) return 0;
  for (let p = 0; p < width * n; p++) stiffness[p] = Math.max(stiffness[p], mean * (mass?.[p] ?? 1));
  return mean;
}
