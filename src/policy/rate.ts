import type { Progress } from '../methods/method.js';
import { ROUNDING } from '../methods/stopping.js';

/** How much of the way the pairs behind the active ones have come on their own, in a block method. */
const CARRIED_ALONG = 0.4;

/** How fast the lowest open pair converges with the present preconditioner. */
export class Rate {
  /** Search directions since the preconditioner was built. */
  directions = 0;
  /** The logarithm of the factor by which the residual has still to fall: the least so far, at each step. */
  private distances: number[] = [];
  private values: number[] = [];
  private converged = -1;
  private width = 1;
  /** Pairs that had converged before this preconditioner, and those since, with the directions that they took. */
  private before?: number;
  private finished = { pairs: 0, directions: 0 };

  constructor(private readonly tol: number) {}

  /** Steps on the present pair. */
  get steps(): number {
    return this.distances.length;
  }

  /** The fall of the value over the later half of those steps. It exceeds the error that is left, unless the run has stalled. */
  get recentFall(): number {
    return this.values[this.halfway] - this.values[this.steps - 1];
  }

  /** The residual has not halved in three steps. */
  get stagnant(): boolean {
    return this.steps > 3 && this.distances[this.steps - 4] - this.distances[this.steps - 1] < Math.LN2;
  }

  record({ measure, converged, width }: Progress): void {
    if (converged !== this.converged) {
      this.before ??= converged;
      if (converged > this.before) this.finished = { pairs: converged - this.before, directions: this.directions };
      this.converged = converged;
      this.distances = [];
      this.values = [];
    }
    const distance = Math.log(Math.min(measure.residual / this.tol, measure.backward / ROUNDING));
    this.distances.push(Math.max(0, Math.min(distance, this.distances.at(-1) ?? Infinity)));
    this.values.push(measure.value);
    this.directions += width;
    this.width = width;
  }

  /** Search directions until `wanted` pairs have converged, at the recent rate, but at most `trust` times those so far. */
  remaining(wanted: number, trust: number): number {
    const { distances, steps, halfway, width } = this;
    const distance = distances[steps - 1];
    // A plateau says little, so the rate since the start counts too.
    const rate = Math.max(
      (distances[halfway] - distance) / (steps - 1 - halfway),
      (distances[0] - distance) / (4 * steps),
    );
    const later = Math.max(0, wanted - width) * (width > 1 ? 1 - CARRIED_ALONG : 1);
    const total = (width * distance - later * Math.log(this.tol || ROUNDING)) / rate;
    // Once pairs have converged, the others are expected to cost as much, until the present ones are overdue.
    const { pairs, directions } = this.finished;
    const each = pairs > 0 ? directions / pairs : 0;
    const overdue = Math.max(0, this.directions - directions - width * each);
    return Math.min(total >= 0 ? total : Infinity, wanted * each + trust * overdue);
  }

  private get halfway(): number {
    return (this.steps - 1) >> 1;
  }
}
