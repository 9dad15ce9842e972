import type { Job } from '../../threads/job.js';
import type { Block } from '../linalg/block.js';
import type { Constraints } from '../linalg/pencil.js';
import { restrict } from '../problem/constrained.js';
import type { Preconditioning } from './preconditioning.js';

/** With more constraints, the applications of T that a restriction costs would outweigh the search. */
const MOST_CONSTRAINTS = 64;

/**
 * T for the constrained problem. A projection of T r is not enough: where the constraints hold a free body, T r is
 * little but a rigid motion, and the same one at every step.
 */
export class Restricted {
  private built?: { scope: Job; name: string; shift: number; correct(z: Block): void };

  constructor(
    private readonly job: Job,
    private readonly T: Preconditioning,
    private readonly constraints: Constraints,
  ) {}

  get diagonal(): Float64Array | undefined {
    return this.T.diagonal;
  }

  get exact(): boolean {
    return this.T.exact;
  }

  get shift(): number {
    return this.T.shift;
  }

  /** Follows T, which may have become another. */
  async renew(): Promise<void> {
    const { T, constraints } = this;
    const { name, shift } = T;
    if (this.built?.name === name && this.built.shift === shift) return;
    this.built?.scope.close();
    this.built = undefined;
    if (T.diagonal || name === 'none' || name === 'function' || constraints.Y.count > MOST_CONSTRAINTS) return;
    const scope = this.job.scope();
    const { correct } = await restrict(scope, constraints, (r, z) => T.apply(r, z));
    this.built = { scope, name, shift, correct };
  }

  apply(r: Block, z: Block): void {
    this.T.apply(r, z);
    this.built?.correct(z);
  }

  countApplication(): void {
    this.T.countApplication();
  }
}
