// What the study tools return. It is all plain data, so that it can be printed as JSON or drawn.
// A series has one entry for each iterate, the start first; NaN stands where a quantity is not defined.

/** The eigenvalues that the bounds depend on. */
export interface Spectrum {
  lambda1: number;
  /** The lowest that differs from lambda1. */
  lambda2: number;
  /** The largest, estimated from below; Infinity where M may be singular. */
  lambdaN: number;
}

/** The quality of a preconditioner T for A - sigma M, in the symbols of Zhou and Neymeyr. */
export interface Quality extends Spectrum {
  sigma: number;
  /** The extreme eigenvalues of T (A - sigma M). */
  alphaMin: number;
  alphaMax: number;
  /** alphaMax / alphaMin. */
  kappa: number;
  /** They enclose the nonzero eigenvalues of T (A - lambda1 M). */
  betaMin: number;
  betaMax: number;
  /** betaMax / betaMin. */
  eta: number;
  /** The factor of one step of steepest descent, ((eta - 1) / (eta + 1))^2. */
  xi: number;
  /** The mean factor of a step under the Chebyshev bound, ((sqrt eta - 1) / (sqrt eta + 1))^2. */
  psiSquared: number;
}

/** One method's run from one start. */
export interface Run {
  /** The method's name, with its settings if it has any. */
  method: string;
  converged: boolean;
  /** The eigenvalues that it ended with. */
  eigenvalues: number[];
  steps: number;
  products: { A: number; M: number; T: number };
  barriers: number;
  reductions: number;
  /** Without the set-up, which all runs share. */
  seconds: number;
  /** The series of the Rayleigh quotient. */
  values: number[];
  /** The series of the relative residual. */
  residuals: number[];
  /** The places in the series at which an augmentation was renewed. */
  augmentations: number[];
}

/** A run for the lowest pair, watched closely. Its counts and seconds leave out what the watching cost. */
export interface Trace extends Run {
  /** 'goal' is `nu` or `tol`; 'rounding' also counts as converged. Where true products refute either, it is 'stalled'. */
  stoppedBy: 'goal' | 'rounding' | 'out of steps' | 'stalled' | 'overflow';
  /** Of all threads together. Other programs disturb it less than `seconds`. */
  processorSeconds: number;
  /** The series of |r| / |x|_M, with r from the scheme's own recurrence. */
  nu: number[];
  /** The last of these, from true products. */
  trueNu: number;
  /** The series of |cos| of the M-angle between x and the augmentation, or the start where there is none. */
  phi: number[];
  /** The series of x* M x, which only the heuristic PCG does not hold at 1. */
  masses: number[];
  /** On request, the series of the value that one step of steepest descent would reach. */
  descents?: number[] | undefined;
}

/** The series that Zhou and Neymeyr draw. */
export interface Diagnostics {
  /** lambda - lambda1. */
  errors: number[];
  nu: number[];
  phi: number[];
  /** sqrt |lambda / (the previous lambda) - 1|. */
  lambdaChanges: number[];
  /** |phi / (the previous phi) - 1|. */
  phiChanges: number[];
  /** The next error over this one. */
  factors: number[];
  /** The terms that the asymptotic estimates for LOPCG take to be O(sqrt error). They need `descents`. */
  delta1: number[];
  delta2: number[];
  delta3: number[];
}

/** The steps that one scheme took from one seed. */
export interface Start {
  seed: number;
  steps: number;
  converged: boolean;
}

export interface Sweep {
  method: string;
  starts: Start[];
  /** A start that did not converge ranks behind all that did. */
  median: Start;
  worst: Start;
}

/** Methods side by side, from the same start and with the same preconditioner. */
export interface Comparison {
  n: number;
  k: number;
  tol: number;
  seed: number;
  threads: number;
  preconditioner: string;
  setupSeconds: number;
  runs: Run[];
  /** Measured with the option `bounds`. */
  quality?: Quality;
  /** The residuals and the errors of the runs; with `bounds`, the paper's other figures too. */
  figures: Figure[];
}

/** One line of a figure. */
export interface Curve {
  label: string;
  /** `y[i]` belongs to step i. Leave out what is NaN, and on a log scale what is not positive. */
  y: number[];
  /** A `bound` is proved, and an `estimate` holds only asymptotically. */
  kind: 'measured' | 'bound' | 'estimate';
  /** Steps to mark on the line: the renewals of an augmentation. */
  marks?: number[];
}

/** Curves against the step. */
export interface Figure {
  title: string;
  caption: string;
  yLabel: string;
  scale: 'log' | 'linear';
  curves: Curve[];
  /** Horizontal lines, such as lambda2 - lambda1, xi or psi squared. */
  levels: { label: string; y: number }[];
}

export interface Table {
  title: string;
  caption: string;
  columns: string[];
  rows: string[][];
}

/** A page of tables and figures, as `npm run paper` makes. */
export interface Study {
  title: string;
  tables: Table[];
  figures: Figure[];
}
