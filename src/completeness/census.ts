// Compares the pairs found with counts by inertia.
import type { Job } from '../../threads/job.js';
import type { Shifts, Ties } from '../problem/inertia.js';
import type { Monitor } from '../solve/monitor.js';
import type { Pairs } from '../solve/pairs.js';
import { Margins } from './margins.js';

/** A point of the real line, and how many eigenvalues lie under it. */
export interface Mark {
  at: number;
  count: number;
  /** How many pairs whose rounding covers the point were left out of the factorisation, and added by their values. */
  blurred?: number;
}

export type Cell = [low: Mark, high: Mark];

/** A count at x by these shifts. The pairs that it may see on either side are taken out as constraints. */
export async function markAt(
  job: Job,
  shifts: Shifts,
  pairs: Pairs,
  margins: Margins,
  x: number,
  ties: Ties,
): Promise<Mark> {
  const places = margins.covering(x);
  const scratch = job.scope();
  const count = await shifts.beside(scratch, pairs.deflating(scratch, places)).count(x, ties);
  scratch.close();
  const values = places.map((place) => pairs.measures[place].value);
  const origin = shifts.definite?.shift ?? -Infinity;
  const between = values.filter((value) => value < x !== value < origin).length;
  return { at: x, count: count + Math.sign(x - origin) * between, blurred: places.length };
}

export class Census {
  readonly margins: Margins;
  private readonly marks: Mark[] = [];

  /** All marks settle ties alike, so that their counts can be compared. */
  constructor(
    private readonly monitor: Monitor,
    readonly shifts: Shifts,
    private readonly pairs: Pairs,
    readonly ties: Ties,
  ) {
    this.margins = new Margins(pairs.measures, monitor.tol);
  }

  /** A count at x itself. */
  async at(x: number): Promise<Mark> {
    const { monitor, shifts, pairs, margins, ties } = this;
    const known = this.marks.find((mark) => mark.at === x && this.holds(mark));
    return known ?? this.note(await monitor.certifying(() => markAt(monitor.job, shifts, pairs, margins, x, ties)));
  }

  /** The same, without a mark. */
  count(x: number): Promise<number> {
    return this.monitor.certifying(() => this.shifts.count(x, this.ties));
  }

  /** A count at x, or as far from it in this direction as is clear of the values found. */
  from(x: number, direction: number): Promise<Mark> {
    return this.at(this.margins.clear(x, direction));
  }

  note({ at, count, blurred }: Mark): Mark {
    const mark = { at, count, blurred };
    this.marks.push(mark);
    return mark;
  }

  /** The values found between two points. */
  within(low: number, high: number): number[] {
    return this.pairs.measures.map(({ value }) => value).filter((value) => value > low && value < high);
  }

  /** The eigenvalues in a cell that have not been found. */
  missing([low, high]: Cell): number {
    return high.count - low.count - this.within(low.at, high.at).length;
  }

  /** The cells between the clear marks. Beyond the outermost the counts are not known, and stand as infinite. */
  cells(): Cell[] {
    const marks = this.marks.filter((mark) => this.holds(mark)).sort((a, b) => a.at - b.at);
    const ends = [{ at: -Infinity, count: -Infinity }, ...marks, { at: Infinity, count: Infinity }];
    return ends.slice(1).flatMap((end, j): Cell[] => (ends[j].at < end.at ? [[ends[j], end]] : []));
  }

  private holds({ at, blurred = 0 }: Mark): boolean {
    return this.margins.covering(at).length === blurred;
  }
}
