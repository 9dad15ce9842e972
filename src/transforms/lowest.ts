// The lowest pairs of a pencil. Every class of problem but the sliced ones ends here.
import type { Job } from '../../threads/job.js';
import { verifyLowest } from '../completeness/verify.js';
import { searchBytes } from '../engines/memory.js';
import type { Block } from '../linalg/block.js';
import type { Pencil } from '../linalg/pencil.js';
import type { Measure } from '../linalg/residual.js';
import { NotFinite } from '../linalg/subspace.js';
import { invalidOption } from '../linalg/values.js';
import { METHODS, type MethodName, methodFor, nameOf } from '../methods/index.js';
import type { Method, Progress } from '../methods/method.js';
import { WORST_ROUNDING } from '../methods/stopping.js';
import type { SolveOptions } from '../options.js';
import { hasStiffFreePart, isLaplacianLike } from '../problem/contrast.js';
import { countUnder } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { lowerBound } from '../problem/shift.js';
import { checkFiniteCount } from '../solve/mass-check.js';
import type { Answer, Course } from '../solve/monitor.js';
import { Locked } from '../solve/pairs.js';
import type { Preconditioning } from '../solve/preconditioning.js';
import { hasEntries } from '../solve/refusals.js';
import { Restricted } from '../solve/restricted.js';
import { Search, type SearchSettings } from '../solve/search.js';

export interface Request extends Pick<SearchSettings, 'countUnder' | 'mayBeBlind' | 'makeExact'> {
  k: number;
  tol: number;
  start?: Block;
  constraints?: Block;
  /** The user's eigenvalue for one of the pencil's. */
  toValue(theta: number): number;
}

/** Room for k pairs, with one place more for a probe. */
export function lockFor({ job }: Course, pencil: Pencil, { k, constraints }: Request): Locked {
  const found = new Locked(job, pencil, k + 1, constraints);
  checkFreedoms(found, k);
  return found;
}

export function checkFreedoms({ constraintCount, pencil }: Locked, k: number): void {
  const left = pencil.n - constraintCount;
  if (k > left) throw invalidOption(`k is ${k}, but ${constraintCount} constraints leave only ${left} eigenvalues.`);
}

/** With a preconditioner that is built from the model, and may change on the way. */
export async function solveLowest(course: Course, model: Model, T: Preconditioning, request: Request): Promise<Answer> {
  const { job, options } = course;
  const { k, tol } = request;
  // A method that was asked for by name keeps the normal start, on which methods are compared.
  const positiveMode = model.positiveMode && (options.method ?? 'auto') === 'auto';
  const found = lockFor(course, { ...model.pencil, positiveMode }, request);
  await checkFiniteCount(job, model, k, found.constraintCount);
  job.meter.enter('preconditioner');
  await T.prepare({ k, tol });
  const { constraints } = found.pencil;
  const restricted = constraints && new Restricted(job, T, constraints);
  await restricted?.renew();
  const countable = hasEntries(model) && !constraints && !model.pencil.constraints;
  const count = async (x: number) =>
    countable && T.exact && job.freeBytes > job.session.bytes ? countUnder(job, model, x) : undefined;
  const makeExact = () => T.makeExact().finally(() => restricted?.renew());
  const mayBeBlind = (measures: Measure[]) => {
    // Nothing lies under the zeros of a graph.
    const lowest = measures.every(({ value, energy }) => value - lowerBound(model) <= WORST_ROUNDING * energy);
    const softest = measures.reduce((least, { energy }) => Math.min(least, energy), Infinity);
    let stiff: boolean | undefined;
    const doubted = (name: string) => {
      if (lowest || name === 'cholesky') return false;
      if (name === 'amg' && !isLaplacianLike(model)) return true;
      stiff ??= hasStiffFreePart(job, model, softest);
      return stiff;
    };
    return { now: doubted(T.name), earlier: T.replaced.some(doubted) };
  };
  const search = await searchLowest(
    course,
    found,
    restricted ?? T,
    { ...request, countUnder: count, makeExact, mayBeBlind },
    async (progress, wanted) => {
      await T.review(progress, wanted);
      await restricted?.renew();
    },
  );
  const verified = options.verify === true && (await verifyLowest(course, model, search, k));
  course.preconditioner = { name: T.name, shift: request.toValue(T.shift), applications: T.applications };
  course.explain(...T.reasons);
  return { pairs: found, verified, failure: search.failure };
}

/** Fills `found` with the lowest pairs of its pencil. `review` sees each step. */
export async function searchLowest(
  course: Course,
  found: Locked,
  T: SearchSettings['T'],
  { k, tol, start, toValue, countUnder, mayBeBlind, makeExact }: Request,
  review?: (progress: Progress, wanted: number) => Promise<void>,
): Promise<Search> {
  const { job, options, random } = course;
  const { name, method, reason } = chooseMethod(job, found.pencil, { ...options, k });
  course.method = name;
  if (reason) course.explain(reason);
  job.meter.enter('iteration');
  const observe = async (progress: Progress, wanted: number) => {
    const goOn = await course.record(progress, toValue(progress.measure.value));
    if (goOn) await review?.(progress, wanted);
    return goOn;
  };
  const search = new Search(job, found, {
    method,
    T,
    tol,
    random,
    maxSteps: course.maxSteps,
    observe,
    countUnder,
    mayBeBlind,
    makeExact,
  });
  try {
    await search.findLowest(k, start);
  } catch (error) {
    if (!(error instanceof NotFinite)) throw error;
    search.failure = 'overflow';
  }
  return search;
}

function chooseMethod(
  job: Job,
  pencil: Pencil,
  { k = 1, method = 'auto' }: SolveOptions,
): { name: MethodName; method: Method; reason?: string } {
  if (method !== 'auto') return { name: nameOf(method), method: methodFor(method) };
  if (k === 1) return { name: 'tpcga', method: METHODS.tpcga, reason: 'tpcga, the default for one pair.' };
  const fits = (candidate: Method) =>
    searchBytes(pencil, pencil.M !== undefined, candidate, Math.min(k, candidate.batch)) < 0.9 * job.freeBytes;
  // A request for most of a small spectrum is one dense solve.
  const whole = { ...METHODS.davidson, batch: 2 * k > pencil.n ? k : METHODS.davidson.batch };
  if (fits(whole)) return { name: 'davidson', method: whole, reason: 'davidson, the default for several pairs.' };
  for (let batch = Math.min(k, whole.batch) >> 1; batch > 1; batch >>= 1) {
    const smaller = { ...whole, batch };
    if (fits(smaller))
      return { name: 'davidson', method: smaller, reason: `davidson, ${batch} pairs at a time to fit in memory.` };
  }
  return { name: 'lopcg2', method: METHODS.lopcg2, reason: 'lopcg2, one pair at a time to fit in memory.' };
}
