// Compares the pairs found with counts by inertia.
import type { Measure } from '../linalg/residual.js';
import { ROUNDING } from '../methods/stopping.js';
import { type Shifts, type Ties, Uncountable } from '../problem/inertia.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';

/** A point of the real line, and how many eigenvalues lie under it. */
export interface Mark {
  at: number;
  count: number;
}

export type Cell = [low: Mark, high: Mark];

/** A test that disagrees with the search is repeated this much further from the values, at most so many times. */
const WIDENING = 8;
const MAX_WIDENINGS = 4;

/** Growth in a pivoted factorisation may make its rounding this many times the usual. */
const DOUBT = 64;

/** How far the tests keep from the values found. */
export class Margins {
  private widen = 1;

  /** `measures` are those of the pairs found, and grow. */
  constructor(
    private readonly measures: Measure[],
    private tol: number,
  ) {}

  /** The point before a value, as seen from this side, past which a skipped eigenvalue would count as its copy. */
  before({ value, energy }: Measure, side: number, rounding = ROUNDING / 4): number {
    return value - side * (2 * this.tol * Math.abs(value) + this.widen * rounding * energy);
  }

  /** The first point from x on, in this direction, at which a count sees every value found on its true side. */
  clear(x: number, direction: number, widen = this.widen): number {
    // A value's error is of second order in its residual, which matters where that is large.
    const share = Math.min(1, Math.max(1e-6 / this.tol, 30 * this.tol));
    const blurOf = ({ value, radius, energy }: Measure) =>
      widen * (2 * share * Math.min(radius, this.tol * Math.abs(value)) + (ROUNDING / 4) * energy);
    for (let point = x; ; ) {
      const close = this.measures.find((measure) => Math.abs(point - measure.value) < blurOf(measure));
      const next = close && close.value + direction * 1.5 * blurOf(close);
      if (next === undefined || next === point) return point;
      point = next;
    }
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

  widenOrFail(): void {
    this.widen *= WIDENING;
    if (this.widen > WIDENING ** MAX_WIDENINGS) throw new Unfinished('uncertified');
  }
}

export class Census {
  readonly margins: Margins;
  private readonly marks: Mark[] = [];

  /** All marks settle ties alike, so that their counts can be compared. */
  constructor(
    private readonly monitor: Monitor,
    readonly shifts: Shifts,
    private readonly measures: Measure[],
    readonly ties: Ties,
  ) {
    this.margins = new Margins(measures, monitor.tol);
  }

  /** A count at x itself. */
  async at(x: number): Promise<Mark> {
    const known = this.marks.find(({ at }) => at === x);
    return known ?? this.note({ at: x, count: await this.count(x) });
  }

  /** The same, without a mark. */
  count(x: number): Promise<number> {
    return this.monitor.certifying(() => this.shifts.count(x, this.ties));
  }

  /** A count at x, or as far from it in this direction as is clear of the values found. */
  from(x: number, direction: number): Promise<Mark> {
    return this.at(this.margins.clear(x, direction));
  }

  note({ at, count }: Mark): Mark {
    const mark = { at, count };
    this.marks.push(mark);
    return mark;
  }

  /** The values found between two points. */
  within(low: number, high: number): number[] {
    return this.measures.map(({ value }) => value).filter((value) => value > low && value < high);
  }

  /** The eigenvalues in a cell that have not been found. */
  missing([low, high]: Cell): number {
    return high.count - low.count - this.within(low.at, high.at).length;
  }

  /** The cells between the clear marks. Beyond the outermost the counts are not known, and stand as infinite. */
  cells(): Cell[] {
    const marks = this.marks.filter(({ at }) => this.margins.isClear(at)).sort((a, b) => a.at - b.at);
    const ends = [{ at: -Infinity, count: -Infinity }, ...marks, { at: Infinity, count: Infinity }];
    return ends.slice(1).flatMap((end, j): Cell[] => (ends[j].at < end.at ? [[ends[j], end]] : []));
  }
}
