import type { Job } from '../../threads/job.js';
import type { Block, Shape } from './block.js';
import { gram, subtractCombination } from './tall.js';

/** A Hermitian map. */
export interface Operator {
  /** y = A x for each vector of the block. */
  apply(x: Block, y: Block): void;
  /** Multiply-adds for one vector. */
  readonly work: number;
  /** The vectors that it was applied to. */
  products: number;
}

/** M-orthonormal vectors Y, with M Y. The search stays M-orthogonal to them. */
export interface Constraints {
  Y: Block;
  MY: Block;
}

/** A x = lambda M x, with M positive semidefinite, as the methods see it. They find its lowest pairs. */
export interface Pencil extends Shape {
  readonly A: Operator;
  /** Absent for the identity. */
  readonly M?: Operator;
  /** Positive weights for the stopping test, one for each double of a vector and its padding: about the diagonal of M. */
  readonly mass?: Float64Array;
  /** The same for A: about |a_ii|, or the size of the row where that is larger. */
  readonly stiffness: Float64Array;
  /** A typical ratio of the two weights: the scale of the upper spectrum. */
  readonly typical: number;
  /** M is known to have no null space to speak of. */
  regularMass: boolean;
  /** The signs of the entries show that the lowest eigenvalue has a vector without negative entries (Perron and Frobenius). */
  readonly positiveMode?: boolean;
  readonly constraints?: Constraints;
}

/** Z -= Y (MY* Z): what is left is M-orthogonal to the constraints. */
export function constrain(job: Job, { constraints }: Pencil, Z: Block): void {
  if (constraints) removeAlong(job, constraints.Y, constraints.MY, Z);
}

/** The same for a Z that may lie mostly along the constraints: the second pass removes the rounding of the first. */
export function constrainTwice(job: Job, pencil: Pencil, Z: Block): void {
  constrain(job, pencil, Z);
  constrain(job, pencil, Z);
}

/** R -= MY (Y* R): a residual without the forces that hold the constraints. */
export function constrainResidual(job: Job, { constraints }: Pencil, R: Block): void {
  if (constraints) removeAlong(job, constraints.MY, constraints.Y, R);
}

/** Z -= U (V* Z). */
export function removeAlong(job: Job, U: Block, V: Block, Z: Block): void {
  if (U.count === 0 || Z.count === 0) return;
  const C = gram(job, V, Z);
  subtractCombination(job, U, C, Z);
  job.free(C.data);
}

/** The dimension of the space that is searched. */
export function freedoms(pencil: Pencil): number {
  return pencil.n - (pencil.constraints?.Y.count ?? 0);
}
