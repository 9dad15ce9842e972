import type { PhaseCost } from '../threads/meter.js';

/** The state after one step, as `onStep` gets it and `history` keeps it. */
export interface Step {
  /** Counted from 1, through all pairs. */
  step: number;
  /** The value and relative residual of the lowest pair that has not converged. */
  value: number;
  residual: number;
  /** How many pairs have converged. */
  converged: number;
  /** Set where TPCGa or LOPCGa renewed its augmentation. */
  augmented?: true;
}

/** Applications to one vector each. */
export interface Products {
  A: number;
  M: number;
  T: number;
}

/** What has shown that no eigenvalue was skipped. Its work is left out of the other counts of steps, products and reductions. */
export interface Certification {
  /** A count, the curvature test, or that all pairs were found. 'nothing' in a partial result. */
  by: 'inertia' | 'curvature' | 'dimension' | 'nothing';
  products: Products;
  seconds: number;
}

export interface Stats {
  engine: 'local' | 'slepc';
  method: string;
  /** The one in use at the end. */
  preconditioner: string;
  /** Why these were chosen, and each change on the way, in sentences. */
  reasons: string[];
  /** The sigma of the A - sigma M that the preconditioner was last built from. */
  preconditionerShift: number;
  /** For each pair, the test that it passed: the residual is within `tol`, or as small as rounding lets it be. */
  stoppedBy: ('tolerance' | 'rounding' | 'nothing')[];
  certification: Certification;
  threads: number;
  steps: number;
  products: Products;
  /** Meetings of the threads. The count is the same for any number of them. */
  barriers: number;
  /** Times that partial sums of the threads were added up. */
  reductions: number;
  /** Chunks of work that threads other than the calling one took. */
  workerChunks: number;
  /** The most that the call held of the shared memory. */
  arenaBytes: number;
  setupSeconds: number;
  solveSeconds: number;
  phases: PhaseCost[];
}

export interface Result {
  /** Ascending. */
  values: Float64Array;
  /** M-orthonormal, each with its largest entry real and positive. */
  vectors: Float64Array[];
  /** |A x - value M x| / (|value| |M x|) from true products; for a value that is zero to rounding, the backward error. */
  residuals: Float64Array;
  /** How far each value may be from an eigenvalue of its own. */
  errorBounds: Float64Array;
  /** An inertia count has shown that no eigenvalue was skipped. */
  verified: boolean;
  history: Step[];
  stats: Stats;
}
