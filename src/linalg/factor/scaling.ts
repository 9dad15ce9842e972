import { rowChunks } from '../../../threads/chunks.js';
import { LowmodeError } from '../../../threads/error.js';
import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Csr } from '../csr.js';
import type { Kind } from './kind.js';

/**
 * Row sums must come within this factor of 1. At 1.5 three rows can lean on two columns, and the tiny entry that
 * keeps them independent is taken for rounding.
 */
const BALANCE = 1.1;

/** A step halves the exponent of a lone bad scale. A matrix that is singular by its pattern never settles. */
const MAX_STEPS = 64;

const PIECE = 16384;

/** So far below rounding that nothing is lost, and so far above underflow that a product of a few is a normal number. */
const FLOOR = { single: 2 ** -40, double: 2 ** -200 };

/**
 * Powers of two S for which |S B S| is nearly doubly stochastic (Knight, Ruiz and Uçar, 2014). Unlike equal row
 * maxima, that limit is the same however B was scaled, and it needs no diagonal.
 */
async function equilibrate(job: Job, B: Csr, uniform?: number): Promise<Float64Array> {
  if (uniform) return job.f64(B.n).fill(uniform);
  let scale = job.f64(B.n).fill(1);
  let next = job.f64(B.n);
  const { count, bounds } = rowChunks(job, B.rowPtr);
  const worst = job.f64(count);
  for (let step = 0, off = Infinity; step < MAX_STEPS && off > BALANCE; step++) {
    job.run(kernels.balanceRows, count, bounds, B.rowPtr, B.colIdx, B.values, B.complex, scale, next, worst);
    [scale, next] = [next, scale];
    off = Math.max(...worst);
    if (Number.isNaN(off)) throw overflowed();
    await job.pause();
  }
  job.run(kernels.roundScale, Math.ceil(B.n / PIECE), PIECE, B.n, scale);
  job.free(next, bounds, worst);
  return scale;
}

/** The S for which S B S has a unit diagonal, so that a definite B fits the range of float32. */
function scaleToUnitDiagonal(job: Job, B: Csr): Float64Array {
  const scale = job.f64(B.n);
  const { count, bounds } = rowChunks(job, B.rowPtr);
  job.run(kernels.scaleDiagonal, count, bounds, B.rowPtr, B.colIdx, B.values, scale);
  job.free(bounds);
  return scale;
}

function rangeOf(scale: Float64Array): [least: number, most: number] {
  let [least, most] = [Infinity, 0];
  for (let i = 0; i < scale.length; i++) {
    if (scale[i] < least) least = scale[i];
    if (scale[i] > most) most = scale[i];
  }
  return [least, most];
}

/**
 * The S with which B is factorised, and the floor under which entries of L D are dropped. The factor of a
 * well-conditioned matrix, such as M, decays through the whole range of the numbers, and subnormal ones are slow. In
 * float64 a dropped entry is negligible even in the row of the smallest scale.
 */
export async function scalingOf(job: Job, B: Csr, kind: Kind, uniform?: number) {
  if (kind.scalar === 'single') return { scale: scaleToUnitDiagonal(job, B), floor: FLOOR.single };
  const scale = kind.pivoted ? await equilibrate(job, B, uniform) : scaleToUnitDiagonal(job, B);
  const [least, most] = rangeOf(scale);
  if (kind.pivoted) return { scale, floor: FLOOR.double * (least / most) };
  job.free(scale);
  return { scale: null, floor: FLOOR.double / most ** 2 };
}

export function overflowed(): LowmodeError {
  const message = 'the shifted matrix has entries beyond the range of float64. Scale the matrices and the shift down.';
  return new LowmodeError('INVALID_MATRIX', message);
}
