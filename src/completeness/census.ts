// Compares the pairs found with counts by inertia.
import type { Job } from '../../threads/job.js';
import type { Measure } from '../linalg/residual.js';
import { countUnder, countUpTo } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { clearOf } from './verify.js';

/** A point of the real line, and how many eigenvalues lie under it. */
export interface Mark {
  at: number;
  count: number;
}

export type Cell = [low: Mark, high: Mark];

/** Growth in a pivoted factorisation may make its rounding this many times the usual. */
const DOUBT = 64;

export class Census {
  /** How many blurs a mark keeps from the values found. */
  widen = 1;
  factorisations = 0;
  private readonly marks: Mark[] = [];

  /** `measures` are those of the pairs found, and grow. */
  constructor(
    private readonly job: Job,
    private readonly model: Model,
    private readonly measures: Measure[],
    private readonly tol: number,
  ) {}

  /** A count at one of the user's own points. An eigenvalue that equals it counts as lying on the side `ties`. */
  async exactly(at: number, ties: 1 | -1): Promise<Mark> {
    this.factorisations++;
    return { at, count: await (ties > 0 ? countUnder : countUpTo)(this.job, this.model, at) };
  }

  clear(x: number, direction: number): number {
    return clearOf(this.measures, this.tol, this.widen, x, direction);
  }

  /** A count at x, or as far from it in this direction as is clear of the values found. */
  async from(x: number, direction: number): Promise<Mark> {
    const at = this.clear(x, direction);
    return this.marks.find((mark) => mark.at === at) ?? this.note(await this.exactly(at, direction > 0 ? -1 : 1));
  }

  /** This mark if it is clear, or else the next in this direction. */
  async past(mark: Mark, direction: number): Promise<Mark> {
    return this.clear(mark.at, direction) === mark.at ? mark : this.from(mark.at, direction);
  }

  /** Whether a count at x is so near a value found that rounding may have falsified it. */
  isDoubtful(x: number): boolean {
    return clearOf(this.measures, this.tol, DOUBT * this.widen, x, 1) !== x;
  }

  note(mark: Mark): Mark {
    this.marks.push(mark);
    return mark;
  }

  /** The eigenvalues in a cell that have not been found. */
  missing([low, high]: Cell): number {
    return high.count - low.count - this.measures.filter(({ value }) => value > low.at && value < high.at).length;
  }

  /** The parts that the clear marks cut a cell into. */
  parts([low, high]: Cell): Cell[] {
    const inner = this.marks.filter(({ at }) => at > low.at && at < high.at && this.clear(at, 1) === at);
    const ends = [low, ...inner.sort((a, b) => a.at - b.at), high];
    return ends.slice(1).map((end, j) => [ends[j], end]);
  }
}
