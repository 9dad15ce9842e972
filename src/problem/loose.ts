// Rows that are far softer than most: a body of their own, or strays, as in a graph with weights over hundreds of decades.
import type { Csr } from '../linalg/csr.js';
import { type RowFacts, sampledMedian, scaledCoupling } from './survey.js';

/** A row is loose under this share of the mean stiffness: all its own values lie within the rounding of a free motion. */
const LOOSE = 1e-13;

/** Scaled to a unit diagonal, a row that can move has other entries that sum to about 1. A penalty has none. */
const MOVABLE = 0.5;

/** The rows sum to zero if what is left is under this share of the diagonal. */
const FREE = 1e-13;

/** In a body that is not plainly free, loose rows keep their own scale unless they are this few, and one is this soft. */
const LOST = { share: 0.05, under: 1e-24 };

/** So many soft rows, with the middle half of them within this ratio and few rows next above, are a soft body with a spectrum of its own. */
const BODY = { rows: 8, spread: 1e3 };

/**
 * Stray loose rows of a free body have values that cannot be told from its zero, nor be found to their own rounding. Every
 * row then counts as having at least the mean stiffness of those that can move, which is returned. Otherwise nothing
 * changes, and the result is 0.
 */
export function levelLooseRows(
  csr: Csr,
  stiffness: Float64Array,
  mass: Float64Array | undefined,
  { softest, smoothness }: RowFacts,
): number {
  const { n, complex } = csr;
  const width = complex ? 2 : 1;
  const massOf = (i: number) => mass?.[width * i] ?? 1;
  const sizeOf = (i: number) => stiffness[width * i];
  const ratio = (i: number) => sizeOf(i) / massOf(i);
  if (!(softest < 100 * LOOSE * (sampledMedian(n, ratio, 1) ?? 0))) return 0;
  const sums = { ratios: 0, stiffness: 0, mass: 0, surplus: 0 };
  const coupled: number[] = [];
  for (let i = 0; i < n; i++) {
    const coupling = scaledCoupling(csr, i, sizeOf, MOVABLE);
    if (coupling > 0) coupled.push(ratio(i));
    sums.mass += massOf(i);
    sums.surplus += ratio(i) - scaledCoupling(csr, i, massOf, Infinity);
    if (coupling < MOVABLE) continue;
    sums.ratios += ratio(i);
    sums.stiffness += sizeOf(i);
  }
  // The rows sum to zero as they stand, or once M has a unit diagonal.
  const isFree = Math.abs(smoothness) < FREE || Math.abs(sums.surplus) < FREE * sums.ratios;
  // Tiny masses would inflate the first mean, and the units of the rows the second.
  const mean = Math.min(sums.ratios / n, sums.stiffness / sums.mass);
  const loose = Float64Array.from(coupled.filter((size) => size < LOOSE * mean)).sort();
  const isLost = loose[0] < LOST.under * mean && loose.length < LOST.share * n;
  if (loose.length === 0 || isBody(loose, coupled) || !(isFree || isLost)) return 0;
  for (let p = 0; p < width * n; p++) stiffness[p] = Math.max(stiffness[p], mean * (mass?.[p] ?? 1));
  return mean;
}

/** The scale of the upper spectrum: the median ratio of stiffness to mass. Where most rows are penalties, that of the others. */
export function typicalOf(n: number, ratio: (i: number) => number, softest: number): number {
  const median = sampledMedian(n, ratio) ?? 1;
  const gap = BODY.spread ** 3;
  if (!(gap * softest < median)) return median;
  const all = Array.from({ length: n }, (_, i) => ratio(i));
  const soft = Float64Array.from(all.filter((size) => gap * size < median)).sort();
  return isBody(soft, all) ? soft[soft.length >> 1] : Math.min(median, 1e12 * softest);
}

/** `soft` ascends. */
function isBody(soft: Float64Array, all: number[]): boolean {
  const quarter = soft.length >> 2;
  const edge = BODY.spread * soft[quarter];
  const next = all.filter((size) => size > edge && size < BODY.spread ** 2 * edge);
  return soft.length >= BODY.rows && soft[3 * quarter] < edge && next.length < quarter;
}
