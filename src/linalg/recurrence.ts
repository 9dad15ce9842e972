// Three-term recurrences with a Hermitian map: one pass and one meeting of the team a step, where it is a sparse matrix.
import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { Block } from './block.js';
import type { Operator } from './pencil.js';
import { interleaved, SlicedMatrix, type Weights } from './sliced.js';
import { copyBlock, pieces } from './tall.js';

/** The bytes of the vectors that are filtered together, where the matrix gains nothing from more: they stay in the cache. */
const CACHED_BYTES = 8 * 2 ** 20;

/** Y = alpha A X + beta X + gamma Z. Y may be Z, but not X. */
export function threeTerm(job: Job, A: Operator, weights: Weights, X: Block, Z: Block, Y: Block): void {
  const last = weights.gamma === 0 ? X : Z;
  if (A instanceof SlicedMatrix && A.byChunks) {
    A.step(weights, X, last, Y);
    return;
  }
  const AX = Block.allocate(job, X, X.count);
  const factors = job.f64(3);
  factors.set([weights.alpha, weights.beta, weights.gamma]);
  A.apply(X, AX);
  job.meter.traffic += 4 * X.data.byteLength;
  job.run(kernels.weighProduct, ...pieces(X.data.length, 4096), factors, X.data, AX.data, last.data, Y.data);
  job.free(AX.data, factors);
}

/** The Chebyshev polynomial of the interval centre ± halfWidth. */
export interface Chebyshev {
  degree: number;
  centre: number;
  halfWidth: number;
  /** A point outside the interval. The polynomial is divided by its value there, so that no degree overflows. */
  unitAt?: number;
}

/** With t the image of `unitAt`, the ratios T_k(t) / T_(k+1)(t) scale each step (Zhou and Saad, 2007). */
function stepsOf({ degree, centre, halfWidth, unitAt = centre + halfWidth }: Chebyshev): Weights[] {
  const t = (unitAt - centre) / halfWidth;
  const steps: Weights[] = [];
  for (let k = 0, ratio = 0; k < degree; k++) {
    const before = ratio;
    ratio = k === 0 ? 1 / t : 1 / (2 * t - before);
    const alpha = ((k === 0 ? 1 : 2) * ratio) / halfWidth;
    steps.push({ alpha, beta: -alpha * centre, gamma: -before * ratio });
  }
  return steps;
}

/** Y = T(A) X. X is kept. */
export async function chebyshevFilter(job: Job, A: Operator, T: Chebyshev, X: Block, Y: Block): Promise<void> {
  const steps = stepsOf(T);
  const scattered = A instanceof SlicedMatrix && A.form.name === 'sorted';
  const fitting = Math.ceil(CACHED_BYTES / (16 * X.length));
  const width = scattered ? 4 : A instanceof SlicedMatrix ? Math.max(A.passWidth, fitting) : X.count;
  for (let first = 0; first < X.count; first += width) {
    const count = Math.min(width, X.count - first);
    const [from, to] = [X.columns(first, count), Y.columns(first, count)];
    const scratch = job.scope();
    try {
      if (steps.length === 0) copyBlock(job, from, to);
      else if (scattered && count > 1) await recurInterleaved(scratch, A, steps, from, to);
      else await recur(scratch, A, steps, from, to);
    } finally {
      scratch.close();
    }
  }
}

/** Each step overwrites the one before last, and the last lands in Y. */
async function recur(job: Job, A: Operator, steps: Weights[], X: Block, Y: Block): Promise<void> {
  const other = steps.length > 1 ? Block.uncleared(job, X, X.count) : Y;
  let [before, current] = [X, X];
  for (let k = 0; k < steps.length; k++) {
    const next = (steps.length - k) % 2 === 1 ? Y : other;
    threeTerm(job, A, steps[k], current, before, next);
    before = current;
    current = next;
    await job.pause();
  }
}

/** A scattered column then costs one cache line for all vectors. */
async function recurInterleaved(job: Job, A: SlicedMatrix, steps: Weights[], X: Block, Y: Block): Promise<void> {
  const width = X.count > 2 ? 4 : 2;
  const rows = [interleaved(job, X, width), job.f64(width * (X.n + 1))];
  for (let k = 0; k < steps.length; k++) {
    A.stepInterleaved(steps[k], X.count, rows[k % 2], rows[1 - (k % 2)]);
    await job.pause();
  }
  job.run(kernels.interleave, ...pieces(X.n + 1), Y.data, Y.stride, X.count, rows[steps.length % 2], width, true);
}
