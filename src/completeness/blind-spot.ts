// A search amplifies the modes that T sees by so much that one which it misses can sink under the tolerance, and be
// skipped although it is lower. A linear solve amplifies nothing, so conjugate gradients on noise show such modes.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { constrainResidual, constrainTwice } from '../linalg/pencil.js';
import type { RandomVectors } from '../linalg/random.js';
import { copyBlock, dot, scaleRows } from '../linalg/tall.js';
import type { Preconditioning } from '../methods/method.js';
import { NEAR_ROUNDING } from '../methods/stopping.js';
import { addMultiple, chain, shiftedOperator, timesMass } from '../problem/algebra.js';
import type { Locked } from '../solve/pairs.js';

/** T is blind to a mode that it corrects by less than this share of what it does for the highest pair found. */
const BLIND = 0.03;

/** The noise holds about 1 of each mode, and less than this once in a hundred times. */
const LEAST_CONTENT = 0.01;

/** A solve is stopped when it would leave less than this of a mode at the edge of blindness. */
const KEPT = 0.25;

/** The shift stays this share of the highest pair's energy under it, so that copies of it do not look blind. */
const CLEARANCE = 1e-7;

export interface Inquiry {
  found: Locked;
  T: Preconditioning;
  random: RandomVectors;
  maxSteps: number;
}

type Ending = 'vanished' | 'reached the edge' | 'indefinite' | 'out of steps';

/** Whether T, beside the pairs found, corrects every mode. That takes few steps whatever the gaps are. */
export async function seesEveryMode(job: Job, inquiry: Inquiry): Promise<boolean> {
  const { found, T } = inquiry;
  const scratch = job.scope();
  const [z, Mx] = [0, 1].map(() => Block.allocate(scratch, found.pencil, 1));
  const place = found.order[found.count - 1];
  const { value, energy } = found.measures[place];
  const sigma = Math.min(T.shift ?? 0, value - CLEARANCE * energy);
  chain(scratch, timesMass(found.pencil))(found.vectors.columns(place, 1), Mx);
  T.apply(Mx, z);
  const edge = BLIND * (value - sigma) * dot(scratch, Mx, z);
  scratch.close();
  return edge > 0 && (await dissolve(job, inquiry, { sigma, edge })) === 'vanished';
}

/**
 * Whether another eigenvalue lies under the highest one found, by more than `tol` of it. This holds for any T, but has
 * to resolve the modes that T misses. If there is one, `lower` becomes a vector whose Rayleigh quotient lies there too.
 */
export async function seekLower(job: Job, inquiry: Inquiry, tol: number, lower: Block): Promise<Ending> {
  const { found } = inquiry;
  const { value, energy } = found.measures[found.order[found.count - 1]];
  // Any nearer, the other rigid-body modes of a free structure would make B indefinite by rounding.
  const sigma = value - Math.max(tol * Math.abs(value), NEAR_ROUNDING * energy);
  return dissolve(job, inquiry, { sigma, edge: 0, lower });
}

/**
 * Solves B y = 0 beside the pairs found, with B = A - sigma M, by conjugate gradients from noise. Each eigenvector of T B
 * is multiplied by a polynomial of its eigenvalue that is 1 at 0 and falls from left to right up to its first root. So if
 * y vanishes while that is still large at `edge`, no eigenvalue of T B lies under the edge.
 */
async function dissolve(
  parent: Job,
  { found, T, random, maxSteps }: Inquiry,
  { sigma, edge, lower }: { sigma: number; edge: number; lower?: Block },
): Promise<Ending> {
  const pencil = found.deflated;
  const job = parent.scope();
  let [y, r, z, p] = [0, 1, 2, 3].map(() => Block.allocate(job, pencil, 1));
  const B = sigma === 0 ? pencil.A : shiftedOperator(job, pencil, sigma);
  const timesB = (x: Block, Bx: Block) => {
    B.apply(x, Bx);
    constrainResidual(job, pencil, Bx);
  };
  // The recurrences of y and p, for a single mode at the edge.
  const atEdge = { y: 1, p: 0 };
  try {
    random.fill(job, y, pencil.stiffness);
    constrainTwice(job, pencil, y);
    timesB(y, r);
    for (let step = 0, rho = Infinity; step < maxSteps; step++) {
      await job.pause();
      T.apply(r, z);
      constrainTwice(job, pencil, z);
      const previous = rho;
      rho = dot(job, r, z);
      const beta = rho / previous;
      addMultiple(job, beta, p, z);
      [p, z] = [z, p];
      timesB(p, z);
      const alpha = rho / dot(job, p, z);
      if (!(alpha > 0 && alpha < Infinity)) {
        if (lower) copyBlock(job, alpha < 0 && rho > 0 ? p : y, lower);
        return 'indefinite';
      }
      atEdge.p = edge * atEdge.y + beta * atEdge.p;
      atEdge.y -= alpha * atEdge.p;
      if (atEdge.y < KEPT) return 'reached the edge';
      addMultiple(job, -alpha, p, y);
      addMultiple(job, -alpha, z, r);
      scaleRows(job, pencil.stiffness, y, z);
      if (dot(job, y, z) <= (KEPT * LEAST_CONTENT) ** 2) return 'vanished';
    }
    return 'out of steps';
  } finally {
    job.close();
  }
}
