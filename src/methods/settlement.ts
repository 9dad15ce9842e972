import { range } from '../linalg/dense.js';
import type { Measure } from '../linalg/residual.js';
import { NEAR_ROUNDING, passes, ROUNDING, StallDetector, WORST_ROUNDING } from './stopping.js';

/** Pairs settle this far inside the tolerance, since later steps still turn them a little. */
const MARGIN = 0.7;

/** Final measurements that may fail before the run is hopeless. */
const MAX_REVIEWS = 30;

/** Times that settled pairs may come open again, with no new one settling, before a cluster counts as entangled. */
const MAX_SETBACKS = 6;

interface Settled {
  /** The pair's value when it settled, and how far that may move before it must be another pair's. */
  value: number;
  slack: number;
  /** Its residual was nothing but rounding. */
  exact: boolean;
}

/** Which Ritz pairs of a block method need no more work. They stay in the space, and are all measured again at the end. */
export class Settlement {
  private settled: (Settled | undefined)[] = [];
  private margin = MARGIN;
  private rounding = ROUNDING / 4;
  private reviews = 0;
  private first = -1;
  private furthest = -1;
  private timesStuck = 0;
  private setbacks = 0;
  private copies = 1;
  private idle = false;
  private readonly progress = new StallDetector(12);

  constructor(private readonly tol: number) {}

  /** Those of the first `count` pairs that have not settled. */
  open(values: number[], count: number): number[] {
    const indices: number[] = [];
    for (let j = 0; j < count; j++) {
      const record = this.settled[j];
      if (!record || Math.abs(values[j] - record.value) > record.slack) indices.push(j);
    }
    return indices;
  }

  settles(j: number, value: number, measure: Measure): boolean {
    const settles = passes(measure, this.margin * this.tol, this.rounding);
    const slack = this.tol * Math.abs(value) + ROUNDING * measure.energy;
    this.settled[j] = settles ? { value, slack, exact: measure.backward <= this.rounding } : undefined;
    return settles;
  }

  /** Those of the first `count` pairs whose residual was nothing but rounding. */
  exact(values: number[], count: number): number[] {
    const open = new Set(this.open(values, count));
    return range(count).filter((j) => !open.has(j) && this.settled[j]?.exact);
  }

  /** Notes the lowest open pair, and tells whether it is a higher one than ever before. */
  movedOnTo(first: number): boolean {
    if (first !== this.first) this.progress.reset();
    if (first < this.first) this.setbacks++;
    this.first = first;
    if (first <= this.furthest) return false;
    this.furthest = first;
    this.timesStuck = this.setbacks = 0;
    this.copies = 1;
    return true;
  }

  /** Whether rounding seems to hold the lowest open pair up. If a rebuild has not helped, the rounding level rises. */
  stuck(measure: Measure): boolean {
    this.idle = this.progress.stalled(measure);
    if (!this.idle || measure.backward > NEAR_ROUNDING) return false;
    this.progress.reset();
    if (this.timesStuck++ > 0) this.rounding = Math.min(2 * this.rounding, WORST_ROUNDING / 2);
    return true;
  }

  /**
   * Whether the lowest open pair is held up among copies of its value. Rayleigh-Ritz mixes vectors whose values agree to
   * rounding, so each new copy spoils the finished ones. Only locking them gets past that.
   */
  entangled(values: number[], first: number, { energy }: Measure): boolean {
    const agrees = (j: number) => Math.abs(values[j] - values[first]) < WORST_ROUNDING * energy;
    const copies = range(values.length).filter(agrees).length;
    // While copies still arrive the run gains, though the residuals rise.
    if (copies > this.copies) {
      [this.copies, this.idle] = [copies, false];
      this.progress.reset();
    }
    return copies > 1 && (this.idle || this.setbacks >= MAX_SETBACKS);
  }

  /** Judges the final measures. After a failure all pairs are open again, and must settle further inside. */
  review(measures: Measure[], stalled: boolean): 'converged' | 'again' | 'hopeless' {
    const last = ++this.reviews === MAX_REVIEWS;
    const rounding = stalled || last ? WORST_ROUNDING : Math.max(ROUNDING, 2 * this.rounding);
    if (measures.every((measure) => passes(measure, this.tol, rounding))) return 'converged';
    this.settled = [];
    this.setbacks++;
    this.margin = Math.max(0.05, this.margin / 2);
    return last ? 'hopeless' : 'again';
  }
}
