import type { Job } from '../../threads/job.js';
import type { Block } from '../linalg/block.js';
import type { Outline } from '../linalg/density.js';
import type { LinearMap } from '../linalg/maps.js';
import type { Pencil } from '../linalg/pencil.js';
import type { RandomVectors } from '../linalg/random.js';
import type { Measure } from '../linalg/residual.js';

/** The Ritz values that some residuals belong to, and the lowest of all. */
export interface Targets {
  values: number[];
  lowest: number;
}

/** T as a method sees it. It may become another between two steps. */
export interface Preconditioning {
  /** Given targets, T may do more work to suit each. That pays where a step costs more than T. */
  apply(r: Block, z: Block, targets?: Targets): void;
  /** A method that applies T by this array itself says so through `countApplication`. */
  readonly diagonal?: Float64Array;
  countApplication?(): void;
  /** T is the inverse of A - sigma M, so the search space is a Krylov space. */
  readonly exact: boolean;
  /** The sigma of that matrix; 0 if absent. */
  readonly shift?: number;
}

/** What a method tells after each step. */
export interface Progress {
  /** Of the lowest pair that has not converged. */
  measure: Measure;
  converged: number;
  /** The Ritz values from that pair's on, ascending. */
  values: number[];
  /** Search directions that the step adds. */
  width: number;
  /** The step renewed an augmentation. */
  augmented?: boolean;
  /** While the steps are damped because rounding misled the run: how often that has happened. */
  dampings?: number;
  /** Of a single-vector method: the rule's `cosine`, the new iterate, and its recurred residual. */
  cosine?: number;
  x?: Block;
  r?: Block;
}

/** The lowest k pairs of a pencil are wanted. */
export interface Task {
  /** Holds the method's arrays, and the outcome's vectors, until the caller closes it. */
  job: Job;
  pencil: Pencil;
  k: number;
  tol: number;
  T: Preconditioning;
  start?: Block;
  random: RandomVectors;
  /** A single-vector method leaves it to `observe` to tell when rounding is reached. */
  unbounded?: boolean;
  /** Nothing is left to try, so a single-vector method sits out long plateaus, and never takes one for rounding. */
  patient?: boolean;
  /** How many of the pencil's constraints are eigenvectors. */
  found?: number;
  /** For Lanczos: an inverse of M, and the outline of the spectrum if the policy has drawn it. */
  invertM?: LinearMap;
  outline?: Outline;
  /** Another method may take over, so Lanczos gives up at once on a spectrum that does not suit it. */
  yields?: boolean;
  /** Resolves to false when no step is left. */
  observe(progress: Progress): Promise<boolean>;
}

/** BX = B X for a Hermitian B. The `images` of an outcome's guards spare the work. */
export type Form = (job: Job, X: Block, BX: Block, images?: Block) => Promise<void> | void;

export type Failure = 'out of steps' | 'stalled' | 'overflow';

/**
 * M-orthonormal vectors, lowest first, measured by true products. Without a failure they have all converged, but may be
 * fewer than k: the caller locks them and asks again for the rest.
 */
export interface Outcome {
  vectors: Block;
  measures: Measure[];
  failure?: Failure;
  /** Rough vectors of the next values. */
  guards?: Block;
  images?: Block;
  /** A form with the inertia of A - tau M, on the scale of M, that needs no preconditioner. */
  form?(tau: number): Form | undefined;
}

export interface Method {
  run(task: Task): Promise<Outcome>;
  /** The most pairs that one run should be asked for. */
  batch: number;
  /** How many vectors a run for k pairs allocates. */
  vectors(k: number, hasMass: boolean): number;
}
