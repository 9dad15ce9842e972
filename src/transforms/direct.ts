// How each request that is solved with factors begins: its first pole, its target, and its inner product.
import { Census } from '../completeness/census.js';
import type { Block } from '../linalg/block.js';
import { type LinearMap, scaled, shiftedOperator } from '../linalg/maps.js';
import { invalidMatrix } from '../linalg/values.js';
import { nameOf } from '../methods/index.js';
import { workloadOf } from '../policy/factor.js';
import { SlicePlan } from '../policy/slices.js';
import { factorOrdering } from '../preconditioners/index.js';
import { signAt } from '../problem/definite.js';
import type { Side } from '../problem/folded.js';
import { type Pole, Shifts, type Ties } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { firstShift, shiftsToTry } from '../problem/shift.js';
import { analysisOf } from '../problem/shifted.js';
import type { Monitor } from '../solve/monitor.js';
import { Pairs } from '../solve/pairs.js';
import type { Preconditioning } from '../solve/preconditioning.js';
import { notDefinite } from '../solve/refusals.js';
import { noLowest, shiftTooHigh } from '../solve/setup.js';
import { ShiftInvert } from './shift-invert.js';
import { beside, nearest } from './targets.js';
import type { Transform } from './transform.js';

/**
 * The first pole lies this share of the upper spectrum under its guess, so that a free body has a factor too. Constraints
 * that hold such a body cancel what is large in its inverse, and need more.
 */
const DROP = { free: 1e-12, constrained: 1e-7 };

async function prepare(monitor: Monitor, shifts: Shifts, ties: Ties, G?: LinearMap) {
  const { job, options } = monitor;
  const { model } = shifts;
  const { method = 'auto', preconditioner } = options;
  if (typeof preconditioner === 'object' && preconditioner.type === 'cholesky')
    shifts.ordering = factorOrdering(preconditioner);
  monitor.method = method === 'auto' ? 'lanczos' : nameOf(method);
  if (method === 'auto') monitor.explain('lanczos, the default with an exact factor.');
  job.meter.enter('preconditioner');
  const analysis = await analysisOf(job, model, shifts.ordering);
  const pairs = new Pairs(job, model.pencil, monitor.k, G);
  return {
    pairs,
    census: new Census(monitor, shifts, pairs, ties),
    plan: new SlicePlan(job, workloadOf(model), analysis),
  };
}

/** The lowest finite eigenvalues. T keeps the first factor for the next solve. */
export async function lowestByFactor(
  monitor: Monitor,
  model: Model,
  T: Preconditioning,
  start?: Block,
): Promise<Transform> {
  const { pencil, massless, valueUnit } = model;
  const shifts = new Shifts(T.job, model);
  const parts = await prepare(monitor, new Shifts(monitor.job, model), 1);
  const { census, pairs } = parts;
  shifts.ordering = census.shifts.ordering;
  const given = T.settings.shift;
  const guess =
    (given === undefined ? firstShift(model) : given / valueUnit) -
    DROP[pencil.constraints ? 'constrained' : 'free'] * pencil.typical;
  T.discard(pencil.constraints ? undefined : T.pole);
  let origin = { at: -Infinity, count: 0 };
  let checked = false;
  let pole: Pole | null | undefined = T.pole;
  for (const shift of pole ? [] : shiftsToTry(model, guess)) {
    const saddle = massless.saddle.length > 0;
    pole = origin.at === -Infinity && !saddle ? await shifts.factorDefinite(shift) : undefined;
    if (pole) break;
    // Where A is negative without mass, no shift is definite, and the finite eigenvalues begin at a count above 0.
    if (origin.at === -Infinity && !pencil.regularMass) {
      const horizon = await shifts.horizon(-1, false);
      if (horizon > -Infinity) origin = { at: horizon, count: await census.count(horizon) };
    }
    if (origin.at > -Infinity) {
      pole = await shifts.factor(shift, 1);
      // Where the two counts differ, the one at the horizon may be the one that is off.
      if (pole.count !== origin.count && !checked) {
        const at = await shifts.horizon(-1);
        if (at !== origin.at) origin = { at, count: await census.count(at) };
        checked = true;
      }
      if (pole.count <= origin.count) break;
      pole.close();
    }
    pole = undefined;
    if (given !== undefined && shift < guess - 1e-9 * pencil.typical) throw shiftTooHigh(model, given);
  }
  if (!pole) throw noLowest();
  const kept = origin.at === -Infinity && !pencil.constraints;
  if (kept) T.pole = pole;
  census.shifts.factorisations += shifts.factorisations;
  census.note(origin);
  census.note(pole);
  T.becomeExact();
  monitor.preconditioner = { name: origin.count > 0 ? 'ldl' : 'cholesky', shift: given ?? valueUnit * pole.at };
  const first = { pole, definite: origin.at === -Infinity, release: kept ? () => T.discard() : pole.close };
  return new ShiftInvert(monitor, { ...parts, target: beside(census, pairs, origin, 1, monitor.k), first, start });
}

/** The eigenvalues nearest a shift, or those on one side of it. */
export async function besideByFactor(monitor: Monitor, model: Model, shift: number, side: Side): Promise<Transform> {
  const shifts = new Shifts(monitor.job, model);
  const parts = await prepare(monitor, shifts, side > 0 ? -1 : 1);
  const { census, pairs } = parts;
  const start = monitor.load('start', model.pencil);
  monitor.preconditioner = { name: 'ldl', shift: model.valueUnit * shift };
  if (side === 0)
    return new ShiftInvert(monitor, { ...parts, target: nearest(census, pairs, shift, monitor.k), start });
  // One factor both settles which values lie beyond the shift, and finds them.
  const pole = await shifts.factorAtTie(shift, census.ties);
  const usable = pole.inertia.zero === 0 && Math.abs(shift) < 1e30 * model.pencil.typical;
  if (!usable) pole.close();
  const origin = usable || !model.pencil.constraints ? census.note(pole) : await census.at(shift);
  const first = usable ? { pole, onShift: true, release: pole.close } : undefined;
  return new ShiftInvert(monitor, { ...parts, target: beside(census, pairs, origin, side, monitor.k), first, start });
}

export async function intervalByFactor(monitor: Monitor, model: Model, low: number, high: number): Promise<Transform> {
  const shifts = new Shifts(monitor.job, model);
  const parts = await prepare(monitor, shifts, 1);
  const { census, pairs } = parts;
  monitor.preconditioner = { name: 'ldl', shift: 0 };
  const within = async (x: number) => {
    const side = x < 0 ? -1 : 1;
    return Math.abs(x) > 100 * model.pencil.typical
      ? side * Math.min(side * x, side * (await shifts.horizon(side)))
      : x;
  };
  const [origin, to] = [await census.at(await within(low)), await within(high)];
  const end = await monitor.certifying(async () => (await shifts.count(to, -1)) - (await shifts.sharedNullity()));
  monitor.k = end - origin.count;
  if (monitor.k < 0)
    throw invalidMatrix(
      'rounding makes the counts at the ends of the interval disagree: A - x M is nearly singular at every x.',
    );
  if (to > origin.at) census.note({ at: to, count: end });
  const start = monitor.load('start', model.pencil);
  return new ShiftInvert(monitor, { ...parts, target: beside(census, pairs, origin, 1, monitor.k), start });
}

/** With an indefinite M, the inner product is that of the definite matrix A - shift M. */
export async function bucklingByFactor(monitor: Monitor, model: Model, shift: number, side: Side): Promise<Transform> {
  const { job } = monitor;
  const sign = signAt(job, model, shift);
  const shifts = new Shifts(job, model);
  shifts.definite = { shift, sign };
  const parts = await prepare(monitor, shifts, 1, scaled(job, shiftedOperator(job, model.pencil, shift), sign).apply);
  const { census, pairs } = parts;
  const pole = await (sign > 0 ? shifts.factorDefinite(shift) : shifts.factor(shift, 1));
  if (!pole || pole.inertia[sign > 0 ? 'positive' : 'negative'] < model.pencil.n) throw notDefinite(monitor.options);
  monitor.preconditioner = { name: 'cholesky', shift: model.valueUnit * shift };
  const origin = census.note({ at: pole.at, count: 0 });
  const target = side === 0 ? nearest(census, pairs, shift, monitor.k) : beside(census, pairs, origin, side, monitor.k);
  const first = { pole, definite: sign > 0, release: pole.close };
  return new ShiftInvert(monitor, { ...parts, target, first, start: monitor.load('start', model.pencil) });
}
