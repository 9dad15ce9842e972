// The proof by inertia that a search for the lowest pairs has skipped none.
import { freedoms } from '../linalg/pencil.js';
import type { Measure } from '../linalg/residual.js';
import { ROUNDING } from '../methods/stopping.js';
import { countUnder } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import type { Course } from '../solve/monitor.js';
import type { Search } from '../solve/search.js';

/** A count that disagrees with the search is repeated this much further from the values, at most so many times. */
export const WIDENING = 8;
export const MAX_WIDENINGS = 3;

/** How far a point must be from a value for a count there to see the eigenvalue on the same side. */
function blurOf({ value, radius, energy }: Measure, tol: number): number {
  return 2 * Math.min(radius, tol * Math.abs(value)) + (ROUNDING / 4) * energy;
}

/** The first point from x on, in this direction, that is clear of all values by `widen` times their blur. */
export function clearOf(measures: Measure[], tol: number, widen: number, x: number, direction: number): number {
  for (let point = x; ; ) {
    const close = measures.find((measure) => Math.abs(point - measure.value) < widen * blurOf(measure, tol));
    if (!close) return point;
    const next = close.value + direction * 1.5 * widen * blurOf(close, tol);
    if (next === point) return point;
    point = next;
  }
}

/**
 * Counts the eigenvalues under a point just short of the last value and its copies. If the search holds as many, all
 * further eigenvalues lie beyond that point, and Ritz values bound them from the other side. So one count suffices,
 * also where k cuts a cluster. A pair that is missing is found, and takes the place of the last.
 */
export async function verifyLowest(course: Course, model: Model, search: Search, k: number): Promise<boolean> {
  const { job, tol } = course;
  const { found } = search;
  for (let widenings = 0; !search.failure; ) {
    const last = () => found.measures[found.order[k - 1]];
    const point = clearOf(found.measures, tol, WIDENING ** widenings, last().value, -1);
    job.meter.enter('verification');
    const counted = await countUnder(job, { ...model, pencil: found.pencil }, point);
    const held = () => found.measures.filter(({ value }) => value < point).length;
    const before = held();
    if (counted === before) return true;

    job.meter.enter('iteration');
    while (held() < Math.min(counted, k) && k < freedoms(found.pencil) && !search.failure) {
      await search.findNext();
      if (found.count === k) break;
      const missed = found.measures[k].value < point;
      found.remove(missed ? found.order[k] : k);
      if (!missed) break;
    }
    await search.settle(k);
    if (held() > before)
      course.explain(`the count by inertia showed ${counted - before} skipped, and the search went on.`);
    else if (++widenings > MAX_WIDENINGS) search.failure ??= 'stalled';
  }
  return false;
}
