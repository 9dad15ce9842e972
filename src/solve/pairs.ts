import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { massQuotient } from '../linalg/mass.js';
import { type Pencil, removeAlong } from '../linalg/pencil.js';
import type { Measure } from '../linalg/residual.js';
import { copyBlock, dot, scaleVector } from '../linalg/tall.js';
import type { Outcome } from '../methods/method.js';

/** A constraint that keeps less of its squared length than this beside the others repeats them. */
const REPEATED = 1e-20;

/** A mass under this share of what the diagonal of M would give is rounding. */
const MASSLESS = 1e-14;

/** The user's constraints, and after them the pairs found so far, in the order of finding. All are M-orthonormal. */
export class Locked {
  readonly measures: Measure[] = [];
  private readonly Y: Block;
  private MY?: Block;
  private fixed = 0;
  /** Columns of MY that are up to date. */
  private multiplied = 0;

  constructor(
    private readonly job: Job,
    private readonly base: Pencil,
    pairs: number,
    constraints?: Block,
  ) {
    this.Y = Block.allocate(job, base, pairs + (constraints?.count ?? 0));
    for (let j = 0; constraints && j < constraints.count; j++) this.fix(constraints.columns(j, 1));
  }

  get count(): number {
    return this.measures.length;
  }

  get constraintCount(): number {
    return this.fixed;
  }

  get vectors(): Block {
    return this.Y.columns(this.fixed, this.count);
  }

  /** The problem as the user posed it. */
  get pencil(): Pencil {
    return this.constrainedBy(this.fixed);
  }

  /** The problem without the pairs found. */
  get deflated(): Pencil {
    return this.constrainedBy(this.fixed + this.count);
  }

  /** Places of the pairs, by ascending value. */
  get order(): number[] {
    return range(this.count).sort((i, j) => this.measures[i].value - this.measures[j].value);
  }

  add({ vectors, measures }: Outcome): void {
    copyBlock(this.job, vectors, this.Y.columns(this.fixed + this.count));
    this.measures.push(...measures);
  }

  /** Forgets the pair in this place. The last one found moves there. */
  remove(place: number): void {
    const last = this.count - 1;
    if (place < last) copyBlock(this.job, this.vectors.columns(last, 1), this.vectors.columns(place, 1));
    this.measures[place] = this.measures[last];
    this.measures.pop();
    this.multiplied = Math.min(this.multiplied, this.fixed + place);
  }

  clear(): void {
    this.measures.length = 0;
    this.multiplied = Math.min(this.multiplied, this.fixed);
  }

  private constrainedBy(count: number): Pencil {
    return count === 0
      ? this.base
      : { ...this.base, constraints: { Y: this.Y.columns(0, count), MY: this.massTimes(count) } };
  }

  private massTimes(count: number): Block {
    const { M } = this.base;
    if (!M) return this.Y.columns(0, count);
    this.MY ??= Block.allocate(this.job, this.base, this.Y.count);
    const stale = count - this.multiplied;
    if (stale > 0) M.apply(this.Y.columns(this.multiplied, stale), this.MY.columns(this.multiplied, stale));
    this.multiplied = Math.max(this.multiplied, count);
    return this.MY.columns(0, count);
  }

  /** Adds a constraint by Gram-Schmidt, twice over. One without mass, or in the span of the others, constrains nothing. */
  private fix(given: Block): void {
    const { job, fixed } = this;
    const y = this.Y.columns(fixed, 1);
    const mass = () => {
      const value = dot(job, y, this.massTimes(fixed + 1).columns(fixed, 1));
      this.multiplied = fixed;
      return value;
    };
    copyBlock(job, given, y);
    const before = mass();
    for (let pass = 0; pass < 2; pass++) removeAlong(job, this.Y.columns(0, fixed), this.massTimes(fixed), y);
    const after = mass();
    if (!(after > REPEATED * before && massQuotient(job, this.base, y) > MASSLESS)) return;
    scaleVector(job, y, 1 / Math.sqrt(after));
    this.fixed++;
  }
}
