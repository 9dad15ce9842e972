// One solve: transform the request, search, and certify that nothing was skipped.
import type { Job } from '../../threads/job.js';
import type { Problem } from '../engines/problem.js';
import { partOf, type SolveOptions } from '../options.js';
import type { Model } from '../problem/model.js';
import type { Result } from '../result.js';
import { chooseTransform } from '../transforms/choose.js';
import { withoutNull } from '../transforms/components.js';
import type { Proof, Transform } from '../transforms/transform.js';
import { conclude, notConverged } from './conclude.js';
import { Monitor, Unfinished } from './monitor.js';

export async function solve(job: Job, problem: Problem, options: SolveOptions): Promise<Result> {
  job.meter.enter('input');
  const model = await problem.model(partOf(options) === 'largest' ? -1 : 1);
  const monitor = new Monitor(job, options, model.pencil);
  const choose = options.skipNull ? withoutNull : chooseTransform;
  return complete(monitor, model, await choose(monitor, problem, model, solve));
}

export async function complete(monitor: Monitor, model: Model, transform: Transform): Promise<Result> {
  let proof: Proof | undefined;
  try {
    while (!proof) {
      await transform.search();
      proof = await transform.certify();
    }
  } catch (error) {
    if (!(error instanceof Unfinished)) throw error;
    throw notConverged(monitor, model, error.failure, await conclude(monitor, model, await transform.back()));
  }
  return conclude(monitor, model, await transform.back(), proof);
}
