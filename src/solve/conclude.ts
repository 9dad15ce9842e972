// The result of a solve, and the error that carries a partial one.
import { LowmodeError } from '../../threads/error.js';
import { WORST_ROUNDING } from '../methods/stopping.js';
import type { Model } from '../problem/model.js';
import type { Result, Stats } from '../result.js';
import type { Proof } from '../transforms/transform.js';
import { exportPairs, inUserOrder } from './export.js';
import type { Cause, Monitor } from './monitor.js';
import type { Found } from './pairs.js';
import { hasEntries } from './refusals.js';

const SETUP_PHASES = ['other', 'input', 'preconditioner'];

export async function conclude(monitor: Monitor, model: Model, found: Found, proof?: Proof): Promise<Result> {
  const { job, tol, history, preconditioner, certification, products } = monitor;
  const { meter, session } = job;
  meter.enter('output');
  const exported = await exportPairs(job, model, found);
  const phases = meter.phases();
  const seconds = (setup: boolean) =>
    phases.reduce((sum, phase) => sum + (SETUP_PHASES.includes(phase.name) === setup ? phase.seconds : 0), 0);
  for (const name of ['A', 'M', 'T'] as const) products[name] -= certification.products[name];
  const stats: Stats = {
    engine: 'local',
    method: monitor.method,
    preconditioner: preconditioner.name,
    reasons: [...monitor.reasons],
    preconditionerShift: preconditioner.shift + 0,
    stoppedBy: inUserOrder(model, found.order).map((place) => {
      const { residual, backward } = found.measures[place];
      return residual <= tol ? 'tolerance' : backward <= WORST_ROUNDING ? 'rounding' : 'nothing';
    }),
    certification: { by: proof ?? 'nothing', products: certification.products, seconds: certification.seconds },
    threads: session.threads,
    steps: history.length,
    products,
    barriers: meter.barriers,
    reductions: meter.reductions - monitor.reductionsApart,
    workerChunks: meter.workerChunks,
    arenaBytes: meter.peakBytes,
    setupSeconds: seconds(true),
    solveSeconds: seconds(false),
    phases,
  };
  return { ...exported, verified: proof === 'inertia' || proof === 'dimension', history, stats };
}

export function notConverged({ k }: Monitor, model: Model, failure: Cause, partial: Result): LowmodeError<Result> {
  const { steps, stoppedBy, preconditioner } = partial.stats;
  const done = stoppedBy.filter((test) => test !== 'nothing').length;
  const worst = partial.residuals.reduce((most, residual) => Math.max(most, residual), 0);
  const state =
    done >= k
      ? 'the pairs have converged, but it is not shown that none was skipped'
      : `${done} of ${k} pairs converged, and the worst residual is ${worst.toPrecision(2)}`;
  const remedies: Record<string, string> = {
    cholesky: 'another method or seed',
    ldl: 'another seed',
    function: 'a function that is closer to the inverse of A - shift M',
  };
  const stronger =
    remedies[preconditioner] ??
    (hasEntries(model) ? "the preconditioner 'cholesky'" : 'a function as preconditioner, or sparse matrices');
  const advice = {
    'out of steps': `not converged after ${steps} steps: ${state}. Raise maxSteps, go on with start: error.partial.vectors, or try ${stronger}.`,
    stalled: `the iteration stalled after ${steps} steps: ${state}. Try ${stronger}, or a looser tol.`,
    overflow: `the iteration overflowed after ${steps} steps. Scale the rows of A and M to like sizes, or try ${stronger}.`,
    uncertified: `the result cannot be certified after ${steps} steps: ${state}. Try ${stronger}, or a looser tol.`,
  };
  return new LowmodeError('NOT_CONVERGED', advice[failure], { partial });
}
