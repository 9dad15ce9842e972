// What a factor would cost: guessed from breadth-first levels, and known from an ordering once the guess is in reach.
import type { Job } from '../../threads/job.js';
import { orderingCost, type Workload } from '../preconditioners/costs.js';
import { type Fill, guessFill } from '../preconditioners/fill.js';
import type { Model } from '../problem/model.js';
import { isDominant } from '../problem/shift.js';
import { withPattern } from '../problem/shifted.js';

/** The guess is close for a dominant matrix, and on shells, frames and quadratic elements often many times too high. */
const DOUBT = { dominant: 1.3, other: 6 };

/** An ordering that costs under this share of the budget is made whatever the guess says. */
const NEGLIGIBLE_SHARE = 0.04;

/** With more than this share gone on the ordering, no factor fits in the rest. */
const LARGEST_SHARE = 0.4;

export function workloadOf(model: Model): Workload {
  const { pencil, A, M } = model;
  const nonzeros: Workload['nonzeros'] = [A.csr.colIdx.length, M?.csr.colIdx.length ?? 0];
  return { n: pencil.n, complex: pencil.complex, nonzeros, dominant: isDominant(model) };
}

export function guessOf(job: Job, { A, M, factors }: Model): Fill & { depth: number } {
  factors.guess ??= guessFill(job, M && M.csr.colIdx.length > 2 * A.csr.colIdx.length ? M.csr : A.csr);
  return factors.guess;
}

/** The size of the factor, if that `share` of its bytes fits beside the `reserved` ones and its `cost` is under the budget. */
export async function factorWithin(
  job: Job,
  model: Model,
  budget: number,
  cost: (fill: Fill) => number,
  reserved = 0,
  share = 1,
): Promise<Fill | undefined> {
  const { factors } = model;
  const load = workloadOf(model);
  if (!factors.fill) {
    const ordering = orderingCost(load);
    if (!(ordering < LARGEST_SHARE * budget) || 200 * load.n + 60 * load.nonzeros[0] + reserved > job.freeBytes)
      return undefined;
    const doubt = DOUBT[load.dominant ? 'dominant' : 'other'];
    if (ordering > NEGLIGIBLE_SHARE * budget && !(ordering + cost(guessOf(job, model)) / doubt < budget))
      return undefined;
    await withPattern(job, model, (B) => factors.ordering(B));
  }
  const { fill } = factors;
  return fill && share * fill.bytes + reserved < job.freeBytes && cost(fill) < budget ? fill : undefined;
}
