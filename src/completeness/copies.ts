// What the values found, in ascending order, say of copies that a search may have missed.
import type { Measure } from '../linalg/residual.js';
import { ROUNDING } from '../methods/stopping.js';
import type { Mark } from './census.js';

/** Values within this many tolerances of each other may be copies of one, of which there may be more. */
const CLUSTER = 1e3;

/** A probe needs many steps to tell values apart that are nearer than this, relatively. */
const CROWDED = 1e-2;

/** How far from this value another must be to count as different. */
function resolution({ value, energy }: Measure, tol: number): number {
  return tol * Math.abs(value) + (ROUNDING / 16) * energy;
}

/** Whether a lies under b, and is no copy of it. */
export function isBelow(a: Measure, b: Measure, tol: number): boolean {
  return a.value < b.value - resolution(b, tol);
}

/** The highest value that was found `copies` times, apart from the last: a further copy of that would change nothing. */
export function highestRepeated(sorted: Measure[], copies: number, tol: number): number | undefined {
  const last = sorted[sorted.length - 1];
  const heads = (measure: Measure, j: number) =>
    sorted[j + copies - 1]?.value - measure.value <= CLUSTER * resolution(measure, tol) && isBelow(measure, last, tol);
  return sorted.findLast(heads)?.value;
}

/** If that repeated value crowds the last one: the middle of the gap under the last, and how many were found below it. */
export function gapInCrowd(sorted: Measure[], repeated: number, tol: number): Mark | undefined {
  const last = sorted[sorted.length - 1];
  if (last.value - repeated > CROWDED * Math.abs(last.value)) return undefined;
  const count = sorted.findIndex((measure) => !isBelow(measure, last, tol));
  return { at: (sorted[count - 1].value + sorted[count].value) / 2, count };
}
