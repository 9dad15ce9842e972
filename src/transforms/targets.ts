// Each request as a window of the real line: once no eigenvalue in it is missing, the answer is known.
import type { Census, Mark } from '../completeness/census.js';
import { invalidOption } from '../linalg/values.js';
import type { Side } from '../problem/folded.js';
import type { Pairs } from '../solve/pairs.js';

export interface Target {
  /** The pairs nearest this point are wanted, on this side of it. */
  centre: number;
  side: Side;
  /** Follows the pairs found. An end is infinite while fewer than k of them lie on its side. */
  window(): Promise<[low: number, high: number]>;
  /** The places of the wanted pairs so far, given the last window. */
  select(): number[];
}

/** Orders values by their distance from the shift, however far off that is. Of two equally far, the lower comes first. */
export function byDistance(shift: number): (a: number, b: number) => number {
  return (a, b) => Math.sign(a - b) * Math.sign((a + b) / 2 - shift) || a - b;
}

/** The first k eigenvalues beyond a mark. */
export function beside(census: Census, pairs: Pairs, origin: Mark, side: 1 | -1, k: number): Target {
  const { margins } = census;
  let near = origin;
  const select = () => {
    const skipped = Math.max(0, side * (origin.count - near.count));
    const ahead = pairs.order.filter((place) => side * (pairs.measures[place].value - near.at) > 0);
    return (side > 0 ? ahead : ahead.reverse()).slice(skipped, skipped + k);
  };
  return {
    centre: origin.at,
    side,
    async window() {
      // Values found at the origin are stepped over, unless some of them lie beyond it: then the counts say which.
      near = await census.from(origin.at, side);
      if (near.count !== origin.count) near = await census.from(origin.at, -side);
      const wanted = select().map((place) => pairs.measures[place]);
      const far =
        wanted.length < k
          ? side * Infinity
          : margins.before(
              margins.outermost(wanted, (value) => side * value),
              side,
            );
      return side > 0 ? [near.at, far] : [far, near.at];
    },
    select,
  };
}

export function nearest({ margins }: Census, pairs: Pairs, shift: number, k: number): Target {
  const { measures } = pairs;
  const select = () => pairs.order.sort((i, j) => byDistance(shift)(measures[i].value, measures[j].value)).slice(0, k);
  return {
    centre: shift,
    side: 0,
    async window() {
      const wanted = select().map((place) => measures[place]);
      if (wanted.length < k) return [-Infinity, Infinity];
      // From a shift that is far off, all distances round alike.
      const values = wanted.map(({ value }) => value).sort((a, b) => a - b);
      const from = Math.min(Math.max(shift, values[0]), values[k - 1]);
      const last = margins.outermost(wanted, (value) => Math.abs(value - from));
      const side = last.value < shift ? -1 : 1;
      const end = margins.before(last, side);
      const mirrored = margins.before(last, -side, 2 * shift - end);
      return side > 0 ? [mirrored, end] : [end, mirrored];
    },
    select,
  };
}

export function tooFew(k: number, count: number, side: number, shift?: number) {
  const there =
    count === 1 ? 'is only 1 finite eigenvalue' : `are ${count > 0 ? `only ${count}` : 'no'} finite eigenvalues`;
  if (shift === undefined || side === 0)
    return invalidOption(`k is ${k}, but M is singular, and there ${there}. Ask for no more than that.`);
  const where = side > 0 ? 'above' : 'below';
  return invalidOption(`k is ${k}, but there ${there} ${where} the shift ${shift}. Ask for fewer, or move the shift.`);
}
