// What each preconditioner is expected to cost. The unit is about a nanosecond on one core, but it is counted from
// sizes and never read from a clock, so that every run takes the same decisions.
import type { Shape } from '../linalg/block.js';
import type { Fill } from './fill.js';

/** The sizes that costs depend on. */
export interface Workload extends Shape {
  /** Of A, and of M or 0. */
  nonzeros: [number, number];
  /** A is diagonally dominant, like the Laplacians that multigrid was made for. */
  dominant: boolean;
}

export interface Cost {
  setup: number;
  /** Of one application to one vector, alone. */
  application: number;
}

/** A sparse multiply-add that streams. Preconditioners and methods report their work in these. */
export const MULTIPLY_ADD = 0.4;

/** Four vectors in one pass cost each this share of one alone. */
const SHARED_PASS = 0.35;

function scalarFactor({ complex }: Shape): number {
  return complex ? 3 : 1;
}

export function orderingCost({ n, nonzeros }: Workload): number {
  return 600 * n + 12 * nonzeros[0];
}

/** Without the ordering. A factor in float32 takes little over half the time. */
export function choleskyCost(load: Shape, { nonzeros, operations }: Fill, single = false): Cost {
  const factor = scalarFactor(load) * (single ? 0.55 : 1);
  return {
    setup: 200 * load.n + factor * (10 * nonzeros + 0.05 * operations),
    application: 30 * load.n + factor * 1.2 * nonzeros,
  };
}

function multigridCost(load: Workload): Cost {
  const { n, nonzeros } = load;
  const factor = scalarFactor(load);
  // Elements have fuller coarse levels than a Laplacian, and a structure has rotations to learn.
  const [setup, application] = load.dominant ? [25, 1.2] : [50, 2];
  return {
    setup: 2e6 + factor * (150 * n + setup * nonzeros[0]),
    application: factor * (6 * n + application * nonzeros[0]),
  };
}

/** What one more search direction costs in a search for k pairs: the application of T, and the method's share. */
export function directionCost(load: Workload, k: number, { application }: Cost): number {
  const { n, nonzeros } = load;
  const passes = k === 1 ? (nonzeros[1] > 0 ? 24 : 16) : 1.2 * (k + 16);
  const method = MULTIPLY_ADD * scalarFactor(load) * (nonzeros[0] + nonzeros[1] + passes * n);
  return method + (k === 1 ? 1 : SHARED_PASS) * application;
}

/** What one more vector costs in a Lanczos basis for k pairs, beside the map itself. */
export function basisCost(load: Shape, k: number): number {
  return scalarFactor(load) * load.n * (10 + 0.35 * Math.min(k, 150));
}

/** The set-up, and shift-invert Lanczos. */
export function choleskyTotal(load: Workload, k: number, fill: Fill): number {
  const { setup, application } = choleskyCost(load, fill);
  const each = (k === 1 ? 1 : SHARED_PASS) * application + 2 * MULTIPLY_ADD * load.nonzeros[1] + basisCost(load, k);
  return setup + (k === 1 ? 14 : 35 + 2.3 * k) * each;
}

/** The set-up in float32, and Davidson or TPCGa. */
export function singleTotal(load: Workload, k: number, fill: Fill): number {
  const cost = choleskyCost(load, fill, true);
  return cost.setup + (k === 1 ? 18 : 40 + 5 * k) * directionCost(load, k, cost);
}

/** How many vectors Lanczos passes through a polynomial, for k pairs and their certification. */
export function polynomialVectors(k: number): number {
  return k === 1 ? 32 : 40 + 3.2 * k;
}

/** Lanczos on a polynomial of this degree. */
export function polynomialTotal(load: Workload, k: number, degree: number): number {
  const product = scalarFactor(load) * (0.2 * load.nonzeros[0] + load.n);
  return polynomialVectors(k) * (degree * product + basisCost(load, k));
}

/** Where Jacobi serves well. Only a run shows whether it does. */
export function jacobiTotal(load: Workload, k: number): number {
  return (100 + 50 * k) * directionCost(load, k, { setup: 0, application: load.n });
}

/** With the curvature test. Away from Laplacians it allows for the risk that multigrid does not suit. */
export function multigridTotal(load: Workload, k: number): number {
  const cost = multigridCost(load);
  const directions = (load.dominant ? 1 : 2) * (k === 1 ? 26 : 50 + 15 * k);
  return cost.setup + directions * directionCost(load, k, cost);
}
