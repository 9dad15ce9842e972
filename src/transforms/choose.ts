// Sends each class of problem to its transform.
import type { Problem } from '../engines/problem.js';
import { MASS_ROUNDING, massQuotient } from '../linalg/mass.js';
import { Unbounded } from '../linalg/subspace.js';
import { invalidOption } from '../linalg/values.js';
import { nameOf } from '../methods/index.js';
import { partOf, type SolveOptions } from '../options.js';
import { choiceFor, typeOf } from '../policy/choice.js';
import { factorWithin } from '../policy/factor.js';
import { choleskyCost } from '../preconditioners/costs.js';
import { isMassRegular } from '../problem/mass.js';
import type { Model } from '../problem/model.js';
import { constrainedPencil } from '../solve/constraints.js';
import { checkFiniteCount, checkMassExactly } from '../solve/mass-check.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import { Escalation } from '../solve/preconditioning.js';
import { hasEntries, refuseConstraints, requireEntries } from '../solve/refusals.js';
import { buckling } from './buckling.js';
import { besideByFactor, bucklingByFactor, intervalByFactor, lowestByFactor } from './direct.js';
import { folded } from './folded.js';
import { Lowest, prepareFor } from './lowest.js';
import { type Transform, withFallback } from './transform.js';

/** For 'largest' the model holds -A, so both ends lie above its shift. */
const SIDES = { smallest: 1, largest: 1, above: 1, below: -1, nearest: 0 } as const;

/** The share of its length that a vector must have outside the null space of M, if it has converged only to rounding. */
const POLLUTED = 1e-4;

export async function chooseTransform(monitor: Monitor, problem: Problem, free: Model): Promise<Transform> {
  const { job, options } = monitor;
  const { preconditioner = 'auto', interval = [0, 0], verify } = options;
  const [part, type] = [partOf(options), typeOf(preconditioner)];
  const shift = (options.shift ?? 0) / free.valueUnit;
  const factorises = type === 'auto' || type === 'cholesky';
  if (verify) requireEntries(free, 'verify', 'Pass a sparse matrix, or leave verify out.');
  if (free.indefiniteMass) {
    if (options.shift === undefined || part === 'interval') throw free.indefiniteMass;
    refuseConstraints(options, 'an indefinite M');
    monitor.explain(`M is indefinite, so these are the pairs of a definite pencil beside the shift ${options.shift}.`);
    return (factorises && hasEntries(free) ? bucklingByFactor : buckling)(monitor, free, shift, SIDES[part]);
  }
  if (verify) await checkMassExactly(job, free);
  const atAnEnd = part === 'smallest' || part === 'largest';
  if (typeof preconditioner === 'function' && !atAnEnd && part !== 'interval')
    return folded(monitor, free, shift, SIDES[part], preconditioner);
  if (atAnEnd) return extreme(monitor, problem, free);

  const what = part === 'interval' ? part : `which: '${part}'`;
  const own = 'a function that approximates the inverse of A - shift M';
  requireEntries(free, what, part === 'interval' ? undefined : `Pass a sparse matrix, or as preconditioner ${own}.`);
  if (!factorises) {
    const given = type === 'function' ? 'a function as preconditioner' : `the preconditioner '${type}'`;
    const other = part === 'interval' ? '' : `, or pass ${own}`;
    throw invalidOption(`${what} factorises A - shift M, and cannot use ${given}. Leave it out${other}.`);
  }
  const model = { ...free, pencil: constrainedPencil(monitor, free) };
  if (part !== 'interval') return besideByFactor(monitor, model, shift, SIDES[part]);
  return intervalByFactor(monitor, model, interval[0] / model.valueUnit, interval[1] / model.valueUnit);
}

/** An end of the spectrum: by iteration, or with a factor where that is cheaper or the pencil is not definite. */
async function extreme(monitor: Monitor, problem: Problem, free: Model): Promise<Transform> {
  const { job, options, k, tol } = monitor;
  const { method = 'auto' } = options;
  const start = monitor.load('start', free.pencil);
  const stored = hasEntries(free);
  const largestOfSingular =
    free.valueUnit < 0 && stored && free.massless.count === 0 && !(await isMassRegular(job, free));
  const model = { ...free, pencil: constrainedPencil(monitor, free) };
  const T = problem.preconditioning(choiceFor(model, preconditionerAtShift(options)));
  const byFactor = (reason?: string, from = start) => {
    if (reason) monitor.explain(reason);
    return lowestByFactor(monitor, model, T, from);
  };
  const irregular = 'A is not positive where M has no mass, so the finite eigenvalues are found with a pivoted factor.';
  if (stored && (model.massless.saddle.length > 0 || largestOfSingular)) return byFactor(irregular);

  // Lanczos moves its shift, so one that the user has fixed for the preconditioner rules it out as a default.
  const fixed = typeof options.preconditioner === 'object' && options.preconditioner.shift !== undefined;
  const allowed =
    method === 'auto' && !fixed ? 'may' : method !== 'auto' && nameOf(method) === 'lanczos' ? 'must' : undefined;
  const lanczos = stored ? allowed : undefined;
  const toValue = (theta: number) => model.valueUnit * theta;
  const request = { pencil: model.pencil, model, T, k, tol, start, toValue };
  try {
    await prepareFor(monitor, request, lanczos);
  } catch (error) {
    if (error instanceof Unbounded && stored && !model.pencil.regularMass) return byFactor(irregular);
    throw error;
  }
  if (T.exact && lanczos) return byFactor();
  await checkFiniteCount(job, model, k);
  const lowest = new Lowest(monitor, request);
  // Where A has no stiffness on the null space of M, a vector can grow there until anything passes for rounding.
  const finite = async () => {
    await lowest.search();
    const { vectors, measures } = lowest.pairs;
    for (const j of model.pencil.regularMass ? [] : lowest.pairs.order.slice(0, k)) {
      const least = stored && measures[j].residual > tol ? POLLUTED : 1e-4 * MASS_ROUNDING;
      if (massQuotient(job, model.pencil, vectors.columns(j, 1)) < least) throw infinite(model);
    }
  };
  return withFallback({ search: finite, certify: () => lowest.certify(), back: () => lowest.back() }, async (error) => {
    if (error instanceof Escalation) return byFactor(undefined, lowest.release());
    if (error instanceof Unbounded && !stored) throw infinite(model);
    if (error instanceof Unbounded) return byFactor(irregular, undefined);
    const stuck = error instanceof Unfinished && error.failure !== 'out of steps';
    if (!stuck || !stored) return undefined;
    // Whoever names a preconditioner has not asked for a factor at any price.
    const named = typeOf(options.preconditioner) !== 'auto' && !T.exact && model.pencil.regularMass;
    const budget = named ? 10 * monitor.history.length * T.stepCost(k) : Infinity;
    if (!(await factorWithin(job, model, budget, (fill) => choleskyCost(model.pencil, fill).setup))) return undefined;
    return byFactor(`The search with ${T.name} has not ended, so a factor takes over.`);
  });
}

/** At an end of the spectrum, `shift` is the sigma of the preconditioner, unless that names its own. */
function preconditionerAtShift({ preconditioner = 'auto', shift }: SolveOptions) {
  if (shift === undefined || typeof preconditioner === 'function') return preconditioner;
  return { shift, ...(typeof preconditioner === 'string' ? { type: preconditioner } : preconditioner) };
}

function infinite({ valueUnit }: Model): Unbounded {
  const end = valueUnit > 0 ? 'smallest' : 'largest';
  return new Unbounded(
    'INVALID_OPTION',
    `the ${end} eigenvalue is infinite, because M is singular. The finite ones need a factor: pass A and M as sparse matrices.`,
  );
}
