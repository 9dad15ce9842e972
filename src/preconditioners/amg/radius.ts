import { amgCycleKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { allocateVector, type Packed } from './packed.js';
import { NOTHING, type Pass, Program, type Term } from './program.js';
import { cut } from './sparse.js';

/** Enough to see an eigenvalue that stands out from a million others by more than the smoother tolerates. */
export const LANCZOS_STEPS = 10;

/** Lanczos approaches the radius from below. */
const MARGIN = 1.06;

/** A bound within this factor of the estimate is as good, and certain. */
const TIGHT = 1.18;

/** The largest eigenvalue of a tridiagonal matrix, known to lie in [0, high], by bisection on its Sturm sequence. */
function largestEigenvalue(alpha: number[], beta: number[], high: number): number {
  let low = 0;
  while (high - low > 1e-3 * high) {
    const middle = (low + high) / 2;
    let pivot = -1;
    for (let k = 0; k < alpha.length && pivot < 0; k++) pivot = alpha[k] - middle - beta[k] ** 2 / pivot;
    if (pivot < 0) high = middle;
    else low = middle;
  }
  return high;
}

/** The spectral radius of I + `offDiagonal`, rather too large than too small, and at most `bound`. */
export async function spectralRadius(
  job: Job,
  offDiagonal: Packed,
  n: number,
  bound: number,
  steps = LANCZOS_STEPS,
): Promise<number> {
  const scratch = job.scope();
  const [squares, products] = [scratch.f64(offDiagonal.chunks), scratch.f64(offDiagonal.chunks)];
  const total = (partials: Float64Array) => partials.reduce((sum, part) => sum + part, 0);
  // The vectors keep their lengths: v is `norm` times a unit vector, and w = Â v.
  let [v, other] = [allocateVector(scratch, n, 1), allocateVector(scratch, n, 1)];
  const w = allocateVector(scratch, n, 1);
  const step = (y: Float32Array, x: Term, u: Term, before: Term): Pass[] => [
    { C: offDiagonal.identity, y, u, w: before, x, dot: [y, squares] },
    { C: offDiagonal, y: w, u: [1, y], x: [1, y], dot: [y, products] },
  ];
  scratch.run(kernels.randomize, ...cut(n), n, v);
  const program = new Program(scratch, 1, step(v, [1, v], NOTHING, NOTHING));
  const alpha: number[] = [];
  const beta: number[] = [];
  let [estimate, norm] = [1, Infinity];
  while (alpha.length < steps && TIGHT * estimate < bound) {
    await job.pause();
    program.run();
    const next = Math.sqrt(total(squares));
    if (!(next > 1e-4)) break;
    const diagonal = total(products) / next ** 2;
    beta.push(alpha.length > 0 ? next : 0);
    alpha.push(diagonal);
    estimate = Math.max(1, largestEigenvalue(alpha, beta, Math.min(bound, Math.max(...alpha) + 2 * Math.max(...beta))));
    const passes = step(other, [1 / next, w], [-diagonal / next, v], [-next / norm, other]);
    for (const [p, pass] of passes.entries()) program.set(p, pass);
    [v, other, norm] = [other, v, next];
  }
  scratch.close();
  return TIGHT * estimate < bound ? MARGIN * estimate : bound;
}
