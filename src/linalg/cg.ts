import type { Job } from '../../threads/job.js';
import { Block } from './block.js';
import { addMultiple, type LinearMap, reciprocals } from './maps.js';
import type { Pencil } from './pencil.js';
import { copyBlock, dot, scaleRows } from './tall.js';
import { invalidMatrix } from './values.js';

/** Conjugate gradients for B x = r, on one vector. The caller applies B, so that it may pause. r becomes the residual. */
export class ConjugateGradients {
  /** The direction, and the place for B p. */
  p: Block;
  Bp: Block;
  /** r* T r. */
  rho = Infinity;

  constructor(
    private readonly job: Job,
    private readonly T: LinearMap,
    private readonly r: Block,
  ) {
    this.p = Block.allocate(job, r, 1);
    this.Bp = Block.allocate(job, r, 1);
  }

  /** Finds the next direction, and returns r* T r. */
  turn(): number {
    const { job, r, p, Bp: z, rho: before } = this;
    this.T(r, z);
    this.rho = dot(job, r, z);
    if (before < Infinity) addMultiple(job, this.rho / before, p, z);
    [this.p, this.Bp] = [z, p];
    return this.rho;
  }

  /** Steps along p, and adds the step to x. False, with nothing changed, if the curvature p* B p is not positive. */
  step(x?: Block): boolean {
    const { job, p, Bp, rho } = this;
    const curvature = dot(job, p, Bp);
    if (!(curvature > 0)) return false;
    if (x) addMultiple(job, rho / curvature, p, x);
    addMultiple(job, -rho / curvature, Bp, this.r);
    return true;
  }
}

/** The inverse of a positive definite M to rounding level, from products alone. */
export function invertByProducts(job: Job, pencil: Pencil, name = 'M'): LinearMap {
  const inverse = reciprocals(job, pencil, (p) => pencil.mass?.[p] ?? 1);
  const solve = (scratch: Job, b: Block, x: Block) => {
    const r = Block.allocate(scratch, b, 1);
    copyBlock(job, b, r);
    job.clear(x.data);
    const cg = new ConjugateGradients(scratch, (from, to) => scaleRows(job, inverse, from, to), r);
    for (let step = 0, first = cg.turn(); cg.rho > Number.EPSILON ** 2 * first; step++, cg.turn()) {
      pencil.M?.apply(cg.p, cg.Bp);
      if (!cg.step(x) || step > 20 * pencil.n + 100)
        throw invalidMatrix(`${name} is not positive definite, or too near singular to be inverted.`);
    }
  };
  return (B, X) => {
    for (let j = 0; j < B.count; j++) {
      const scratch = job.scope();
      solve(scratch, B.columns(j, 1), X.columns(j, 1));
      scratch.close();
    }
  };
}
