// Whether a result is certified by a count, which is a proof, or by the curvature test.
import { choleskyCost } from '../preconditioners/costs.js';
import type { Model } from '../problem/model.js';
import type { Monitor } from '../solve/monitor.js';
import { factorWithin } from './factor.js';

/** A count that costs about so many nanoseconds is made whatever the test would cost. */
const NEGLIGIBLE = 3e7;

/** The steps that a curvature test typically takes with a good preconditioner. */
const USUAL_STEPS = 12;

/** `steps` are those that a test has taken without an end. Each costs `stepCost`. */
export async function countPays(
  { job, options }: Monitor,
  model: Model,
  stepCost: number,
  steps?: number,
): Promise<boolean> {
  if (options.verify || (options.verify === false && steps === undefined)) return options.verify;
  const budget = NEGLIGIBLE + (steps === undefined ? USUAL_STEPS : 2 * steps) * stepCost;
  return (await factorWithin(job, model, budget, (fill) => choleskyCost(model.pencil, fill).setup)) !== undefined;
}
