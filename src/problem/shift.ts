// The sigma of the definite matrix A - sigma M that a preconditioner is built from.
import type { Model } from './model.js';

/** Each failed shift is followed by one this many times further down. Larger steps need fewer tries and overshoot more. */
const GROWTH = 30;

/** After so many drops only rows far stiffer than the typical one can be the cause, and the steps become long. */
const SHORT_DROPS = 20;
const LONG_GROWTH = 1e8;

/** The first step down, as a share of the typical eigenvalue. It covers a free body exported with ten digits. */
const FIRST_DROP = 1e-10;

/** A value this many times the typical one is an outlier. */
const OUTLYING = 1e3;

/** The first shift of a free structure for a preconditioner in float32, whose rounding would drown its rigid-body modes. */
const SINGLE_DROP = 2e-7;

/** Gershgorin's bound, where it holds. */
export function lowerBound({ M, facts, pencil }: Model): number {
  if (!M || (M.isDiagonal && pencil.regularMass)) return facts.disc;
  return facts.disc >= 0 ? 0 : -Infinity;
}

/** Apart from its massless rows, which may be multipliers. */
export function seemsSemidefinite({ A, M, facts, massless }: Model): boolean {
  if (massless.saddle.length > 0) return A.diagonal.every((entry, i) => entry >= 0 || !M?.diagonal[i]);
  return facts.leastDiagonal >= 0 && facts.indefiniteRow < 0;
}

/** A is diagonally dominant, up to an export's rounding. */
export function isDominant({ facts, pencil }: Model): boolean {
  return facts.disc > -1e-6 * pencil.typical;
}

/** The best guess before any step: Gershgorin's bound if that is positive, 0 if nothing speaks against it. */
export function firstShift(model: Model, single = false): number {
  const { facts, pencil } = model;
  if (single && !facts.nonPositive && Math.abs(facts.smoothness) < 1e-11) return -SINGLE_DROP * pencil.typical;
  const bound = lowerBound(model);
  if (seemsSemidefinite(model)) return Math.max(bound, 0);
  return Math.max(bound, Math.min(facts.leastDiagonal, 0) - pencil.typical);
}

/** If `found` holds the lowest outliers: how many, their rows, and a shift for the rest. */
export function pastOutliers({ A, M, pencil }: Model, found: { value: number }[]) {
  const outliers = found.map(({ value }) => value).filter((value) => value < -OUTLYING * pencil.typical);
  const edge = 0.2 * Math.max(...outliers);
  if (outliers.length === 0) return undefined;
  const rows: number[] = [];
  let least = 0;
  for (let i = 0; i < pencil.n; i++) {
    const ratio = A.diagonal[i] / (M?.diagonal[i] ?? 1);
    if (ratio < edge) rows.push(i);
    else if (ratio < least) least = ratio;
  }
  // A link has two rows. Where that hides an outlier that is still to be found, the certification shows it.
  return rows.length <= 2 * outliers.length ? { count: outliers.length, rows, shift: 1.01 * least } : undefined;
}

/** `target`, and then lower shifts: back towards `known`, which has worked, and from there ever further down. */
export function* shiftsToTry(model: Model, target: number, known?: number): Generator<number> {
  yield target;
  if (known !== undefined) yield* [1 / 64, 1 / 8, 1].map((share) => target + share * (known - target));
  const from = known ?? target;
  const bound = lowerBound(model);
  let drop = Math.max(FIRST_DROP * model.pencil.typical, Math.abs(from) / GROWTH);
  for (let tries = 0; tries < SHORT_DROPS || drop < model.facts.largestDiagonal; tries++) {
    yield from - drop < bound && bound < from - drop / GROWTH ? bound : from - drop;
    drop = Math.max(drop, Number.MIN_VALUE) * (tries < SHORT_DROPS ? GROWTH : LONG_GROWTH);
  }
}
