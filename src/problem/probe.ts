// What a few products with random vectors show of an operator: its symmetry, its scale, and the sizes of its rows.
import type { Job } from '../../threads/job.js';
import { Block, type Shape } from '../linalg/block.js';
import { allocateCsr, type Csr } from '../linalg/csr.js';
import { scaleBlock, scaled } from '../linalg/maps.js';
import type { Operator } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import { gram } from '../linalg/tall.js';
import { invalidMatrix } from '../linalg/values.js';
import { type LoadedMatrix, unitFor } from './intake.js';
import { sampledMedian } from './survey.js';

/** More probes estimate the rows better; with four, nine estimates in ten are within a factor 2.5. */
const PROBES = 4;

/** Asymmetry up to this share of |A| in the Frobenius norm is rounding. */
const ASYMMETRY = 1e-9;

export interface MatrixFree {
  operator: Operator;
  /** About the 2-norm of each row. */
  rowSizes: Float64Array;
  hasDiagonal: boolean;
}

export interface Loaded extends LoadedMatrix {
  /** Set for an operator. `csr` is then only a stand-in, which holds the diagonal or an estimate of it. */
  free?: MatrixFree;
}

export async function probeOperator(
  job: Job,
  operator: Operator,
  shape: Shape,
  name: string,
  diagonal?: Float64Array,
): Promise<Loaded> {
  const scratch = job.scope();
  const [X, Y] = [Block.allocate(scratch, shape, PROBES), Block.allocate(scratch, shape, PROBES)];
  new RandomVectors(1).fill(scratch, X);
  for (let j = 0; j < PROBES; j++) {
    operator.apply(X.columns(j, 1), Y.columns(j, 1));
    await job.pause();
  }
  let largest = 0;
  for (let p = 0; p < Y.data.length; p++) largest = Math.max(largest, Math.abs(Y.data[p]));
  const unit = unitFor(largest);
  scaleBlock(scratch, Y, 1 / unit);
  const rowSizes = job.f64(shape.n);
  checkSymmetry(gram(scratch, X, Y), measureRows(Y, rowSizes), name);
  scratch.close();

  if (!diagonal) {
    // Without a diagonal, rows within the noise of the estimate count as alike.
    const usual = sampledMedian(shape.n, (i) => rowSizes[i]) ?? 0;
    for (let i = 0; i < shape.n; i++) if (rowSizes[i] < 8 * usual && rowSizes[i] > usual / 64) rowSizes[i] = usual;
  }
  const csr = diagonalMatrix(job, shape, diagonal?.map((entry) => entry / unit) ?? rowSizes);
  const held = unit === 1 ? operator : scaled(job, operator, 1 / unit);
  return { csr, unit, free: { operator: held, rowSizes, hasDiagonal: diagonal !== undefined } };
}

/** The sizes of the rows with each freedom in the unit of its mass, so that a scaling of the freedoms changes nothing. */
export function rowSizesBeside(job: Job, operator: Operator, shape: Shape, mass: Float64Array): Float64Array {
  const scratch = job.scope();
  const [X, Y] = [Block.allocate(scratch, shape, PROBES), Block.allocate(scratch, shape, PROBES)];
  new RandomVectors(1).fill(scratch, X, mass);
  operator.apply(X, Y);
  const sizes = new Float64Array(shape.n);
  measureRows(Y, sizes);
  scratch.close();
  return sizes.map((size, i) => size * Math.sqrt(mass[shape.complex ? 2 * i : i]));
}

export function diagonalMatrix(job: Job, shape: Shape, diagonal: Float64Array): Csr {
  const csr = allocateCsr(job, shape, shape.n);
  for (let i = 0; i < shape.n; i++) {
    csr.rowPtr[i + 1] = i + 1;
    csr.colIdx[i] = i;
    csr.values[shape.complex ? 2 * i : i] = diagonal[i];
  }
  return csr;
}

/** For normal x, the mean of |(A x)_i|^2 is the squared norm of row i. Returns the Frobenius norm. */
function measureRows(Y: Block, sizes: Float64Array): number {
  const shift = Y.complex ? 1 : 0;
  for (let j = 0; j < Y.count; j++) {
    const y = Y.vector(j);
    for (let p = 0; p < y.length; p++) sizes[p >> shift] += (y[p] * y[p]) / (Y.count << shift);
  }
  let total = 0;
  for (let i = 0; i < Y.n; i++) {
    total += sizes[i];
    sizes[i] = Math.sqrt(sizes[i]);
  }
  return Math.sqrt(total);
}

/** For normal x and y, x* A y - (y* A x)* is about as large as A - A* in the Frobenius norm. */
function checkSymmetry({ n, complex, data, stride }: Block, norm: number, name: string): void {
  const width = complex ? 2 : 1;
  let worst = 0;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      const [p, q] = [j * stride + width * i, i * stride + width * j];
      worst = Math.max(worst, Math.hypot(data[p] - data[q], complex ? data[p + 1] + data[q + 1] : 0));
    }
  }
  if (worst <= ASYMMETRY * norm) return;
  throw invalidMatrix(
    `${name} is not ${complex ? 'Hermitian' : 'symmetric'}: for random vectors, x*${name}y and y*${name}x differ by ` +
      `${(worst / norm).toPrecision(2)} of the operator's norm. It must be linear, and compute in float64.`,
  );
}
