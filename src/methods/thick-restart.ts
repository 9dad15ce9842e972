// Block Lanczos with thick restarts (Wu and Simon), for any self-adjoint map and any choice among its Ritz values.
import type { Krylov, RitzValues } from '../linalg/krylov.js';

/** Nanoseconds of a dense eigenproblem, over the cube of its order. */
const DENSE_COST = 0.2;

/** Ritz values are computed whenever the steps since the last time have cost this many times as much. */
const PATIENT = 12;

/** Lanczos needs at least about this many more vectors for each pair that has not converged. */
const VECTORS_A_PAIR = 1.2;

export interface Goal {
  /** The places of the Ritz values, in the order in which they are wanted, how many of those are wanted, and how many pairs are waited for. */
  rank(values: number[]): { order: number[]; count: number; wanted: number };
  /** The error at which a Ritz value has converged. */
  allowed(value: number): number;
  /** Nanoseconds of one step. */
  stepCost: number;
}

export interface State {
  ritz: RitzValues;
  order: number[];
  /** The places of the wanted pairs that have converged, and of the others that exist yet. */
  converged: number[];
  open: number[];
  /** Every wanted pair has converged, or no step can follow. */
  done: boolean;
  /** Brings the rest up to date, where the last steps have gone without a dense eigenproblem. */
  refresh(): Promise<void>;
}

/** Yields after each step. The state is one object. */
export async function* thickRestart(krylov: Krylov, goal: Goal): AsyncGenerator<State> {
  let [unseen, due, wanted] = [0, 0, 0];
  const state = { refresh } as State;
  async function refresh(): Promise<void> {
    if (unseen === 0) return;
    const ritz = await krylov.ritz();
    const { order, count, wanted: total } = goal.rank(ritz.values);
    const passes = (place: number) => ritz.errors[place] <= goal.allowed(ritz.values[place]);
    const first = order.slice(0, count);
    const converged = first.filter(passes);
    const done = converged.length === total || krylov.width === 0 || krylov.polluted;
    Object.assign(state, { ritz, order, converged, open: first.filter((place) => !passes(place)), done });
    [unseen, wanted, due] = [0, total, VECTORS_A_PAIR * (total - converged.length)];
  }

  while (krylov.width > 0) {
    if (krylov.size + krylov.width > krylov.capacity) {
      const keep = Math.min(Math.ceil(0.6 * wanted + 0.4 * krylov.size), krylov.capacity - 2 * krylov.width);
      await krylov.restart(state.order.slice(0, keep));
    }
    due -= krylov.width;
    await krylov.step();
    const { size, width, capacity, polluted } = krylov;
    const cheap = ++unseen * goal.stepCost > PATIENT * DENSE_COST * size ** 3;
    if (cheap || due <= 0 || width === 0 || polluted || size + width > capacity) await refresh();
    yield state;
  }
}
