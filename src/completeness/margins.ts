import { range } from '../linalg/dense.js';
import type { Measure } from '../linalg/residual.js';
import { ROUNDING } from '../methods/stopping.js';
import { Uncountable } from '../problem/inertia.js';
import { Unfinished } from '../solve/monitor.js';

/** A test that disagrees with the search is repeated this much further from the values, at most so many times. */
const WIDENING = 8;
const MAX_WIDENINGS = 4;

/** Growth in a pivoted factorisation may make its rounding this many times the usual. */
const DOUBT = 64;

/** A pair whose rounding is this many times wider than a test's own margin does not move the test. */
const FOREIGN = 30;

/** How far the tests keep from the values found. */
export class Margins {
  private widen = 1;

  /** `measures` are those of the pairs found, and grow. */
  constructor(
    private readonly measures: Measure[],
    private tol: number,
  ) {}

  /** How near to a value a skipped one counts as its copy. */
  of({ value, energy }: Measure, rounding = ROUNDING / 4): number {
    return 2 * this.tol * Math.abs(value) + this.widen * rounding * energy;
  }

  /** Of the wanted pairs, the one whose margin ends furthest on this side. A stiff mode's may lie behind many soft ones. */
  outermost(wanted: Measure[], distance: (value: number) => number, rounding?: number): Measure {
    const end = (measure: Measure) => distance(measure.value) - this.of(measure, rounding);
    return wanted.reduce((best, measure) => (end(measure) > end(best) ? measure : best));
  }

  /** The point short of the wanted pairs, as seen from this side, at which the curvature test is made. */
  tau(wanted: Measure[], side: number): number {
    const last = this.outermost(wanted, (value) => side * value, ROUNDING);
    return last.value - side * this.of(last, ROUNDING);
  }

  /** The same for a count, which must keep clear of the values found. */
  before(last: Measure, side: number, x = last.value - side * this.of(last)): number {
    return this.clear(x, -side, this.widen, FOREIGN * this.of(last));
  }

  /** The first point from x on, in this direction, that is clear of all values whose blur is under `most`. */
  clear(x: number, direction: number, widen = this.widen, most = Infinity): number {
    for (let point = x; ; ) {
      const close = this.covering(point, widen).find((place) => widen * this.blurOf(place) < most);
      if (close === undefined) return point;
      const next = this.measures[close].value + direction * 1.5 * widen * this.blurOf(close);
      if (next === point) return point;
      point = next;
    }
  }

  /** The places of the values that a count at x may see on either side. */
  covering(x: number, widen = this.widen): number[] {
    const { measures } = this;
    return range(measures.length).filter((place) => Math.abs(x - measures[place].value) < widen * this.blurOf(place));
  }

  isClear(x: number): boolean {
    return this.clear(x, 1) === x;
  }

  /** Whether a count at x is so near a value found that rounding may have falsified it. */
  isDoubtful(x: number): boolean {
    return this.clear(x, 1, DOUBT * this.widen) !== x;
  }

  /** Keeps ten times further off, or throws this error once that is too coarse. */
  coarsenOr(error: unknown): void {
    if (!(error instanceof Uncountable) || this.tol > 5e-6) throw error;
    this.tol = Math.max(10 * this.tol, 1e-8);
  }

  /** A value's error is of second order in its residual, which matters where that is large. */
  private blurOf(place: number): number {
    const { value, radius, energy } = this.measures[place];
    const share = Math.min(1, Math.max(1e-6 / this.tol, 30 * this.tol));
    return 2 * share * Math.min(radius, this.tol * Math.abs(value)) + (ROUNDING / 4) * energy;
  }

  widenOrFail(): void {
    this.widen *= WIDENING;
    if (this.widen > WIDENING ** MAX_WIDENINGS) throw new Unfinished('uncertified');
  }
}
