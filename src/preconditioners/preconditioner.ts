import type { Block } from '../linalg/block.js';

export const AIMED_APPLICATIONS = 2;

/** The eigenvalues that some residuals belong to. */
export interface Aim {
  /** How far above sigma each lies. */
  distances: number[];
  /** M is about `lumping` times this diagonal, or times the identity, on smooth vectors. */
  mass?: Float64Array;
  lumping: number;
}

/** T, a positive definite approximation of the inverse of B = A - sigma M. Any positive multiple serves as well. */
export interface Preconditioner {
  /** z = T r for each vector of the block. r is not changed, and does not overlap z. */
  apply(r: Block, z: Block): void;
  /** A c with inverse(T) <= c diag(B), where one is known. */
  readonly diagonalBound?: number;
  /** As `apply`, nearer to the inverse of A - value M for each vector's own value. It costs `AIMED_APPLICATIONS`. */
  applyAimed?(r: Block, z: Block, aim: Aim): void;
  /** Multiply-adds of one application to one vector. */
  readonly work: number;
  /** Bytes that one application moves, where that is not about 8 for each multiply-add. */
  readonly bytes?: number;
  /** Multiply-adds that the set-up took, or their equal in other work. */
  readonly setupWork: number;
  /** Set where z_i = diagonal_i r_i, which a method may fold into a pass of its own. */
  readonly diagonal?: Float64Array;
  /** Frees its arrays. */
  close(): void;
}

/** Thrown by a set-up that finds B not positive definite. The caller lowers the shift and tries again. */
export class NotDefinite extends Error {}
