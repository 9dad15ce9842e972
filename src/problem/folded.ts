// The folded forms of Zhou and Neymeyr's appendix. With K = A - shift M, they rest on Q = K inverse(M) K.
import type { Job } from '../../threads/job.js';
import { chain, type LinearMap, operatorOf, scaled, shiftedOperator } from '../linalg/maps.js';
import type { Pencil } from '../linalg/pencil.js';
import { allocateWeights } from './survey.js';

/** Above a point (1), below it (-1), or on both sides (0). */
export type Side = 1 | -1 | 0;

/** Squaring costs digits, so runs on Q go this much nearer to its rounding level than others do. */
const FINER = 1 / 16;

/**
 * On one side, the pencil (-side K, Q), with the values -1 / distance. On both, (Q, M), with the squared distances.
 * `invertM` is absent for the identity.
 */
export function foldedPencil(job: Job, pencil: Pencil, shift: number, side: Side, invertM?: LinearMap): Pencil {
  const K = shiftedOperator(job, pencil, shift);
  const Q = operatorOf(chain(job, K.apply, invertM, K.apply), 2 * K.work);
  const [sizes, squares] = [allocateWeights(job, pencil), allocateWeights(job, pencil)];
  for (let p = 0; p < (pencil.complex ? 2 : 1) * pencil.n; p++) {
    const mass = pencil.mass?.[p] ?? 1;
    const size = pencil.stiffness[p] + Math.abs(shift) * mass;
    sizes[p] = FINER * size;
    squares[p] = (FINER * size * size) / mass;
  }
  const scale = pencil.typical + Math.abs(shift);
  if (side === 0) return { ...pencil, A: Q, stiffness: squares, typical: FINER * scale ** 2 };
  return {
    ...pencil,
    A: scaled(job, K, -side),
    M: Q,
    stiffness: sizes,
    mass: squares,
    typical: 1 / scale,
    regularMass: false,
  };
}
