// A request whose pairs follow from the lowest of another pencil. That has residuals of its own, and this holds it to the user's.
import { passes, WORST_ROUNDING } from '../methods/stopping.js';
import { Unfinished } from '../solve/monitor.js';
import type { Found } from '../solve/pairs.js';
import type { Lowest } from './lowest.js';
import type { Transform } from './transform.js';

/** Each round is a whole search. Pairs that are still short after so many are held up by rounding. */
const MAX_ROUNDS = 4;

/** The share of the tolerance that a round aims at. */
export const MARGIN = 0.3;

export function allPass({ measures, order }: Found, tol: number, rounding?: number): boolean {
  return order.every((place) => passes(measures[place], tol, rounding));
}

/**
 * `toUser` measures the user's pairs from the inner ones. `needs` says how many inner pairs it would take to have all
 * that are wanted, which may be more than there are so far.
 */
export function mapped(
  inner: Lowest,
  tol: number,
  toUser: (found: Found) => Promise<Found>,
  needs: (found: Found) => number = () => inner.k,
): Transform {
  let measured: Found | undefined;
  return {
    async search() {
      for (let rounds = 1; ; ) {
        measured = undefined;
        await inner.search();
        measured = await toUser(await inner.back());
        if (!allPass(measured, tol, rounds === MAX_ROUNDS ? WORST_ROUNDING : undefined)) {
          if (rounds === MAX_ROUNDS) throw new Unfinished('stalled');
          const { measures, order } = measured;
          const worst = Math.max(
            ...order.map((place) => (passes(measures[place], tol) ? 0 : measures[place].residual)),
          );
          inner.tighten(inner.tol * Math.max(1e-4, (MARGIN ** rounds++ * tol) / worst || 0));
        } else if (needs(measured) > inner.k) inner.k = needs(measured);
        else return;
      }
    },
    certify: () => inner.certify(),
    back: async () => measured ?? toUser(await inner.back()),
  };
}
