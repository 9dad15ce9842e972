// Products of blocks, on the team. A small dense matrix is a block too: its columns are short vectors.
import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { Block, type Shape } from './block.js';

/** Doubles in a chunk, and chunks in a pass. Smaller chunks balance the threads better, and leave more sums to add up. */
const MIN_PIECE = 1024;
const MAX_PIECES = 1024;

/** From this many real columns of Y, or half as many complex ones, copying X into slivers pays. */
const WIDE = 20;

/** Doubles of a column in a sliver, and of all slivers of a strip: they stay in the second-level cache. */
const SLIVER = 8;
const STRIP = 24576;

/** Tasks that a product is cut into where its size allows, and the multiply-adds below which a task is not cut. */
const TASKS = 128;
const TASK_WORK = 131072;

/** As in threads/kernels/algebra/slots.ts. */
export const LOCK_SPACING = 32;

/** The first arguments of every kernel over vectors: how many chunks, the doubles in each, and in all. */
export type Pieces = [chunks: number, piece: number, length: number];

/** Cuts `length` doubles into chunks of at least `least`. The cut depends on nothing else, so sums repeat. */
export function pieces(length: number, least = MIN_PIECE): Pieces {
  const piece = 512 * Math.ceil(Math.max(MIN_PIECE, least, length / MAX_PIECES) / 512);
  return [Math.ceil(length / piece), piece, length];
}

/** As `pieces`, running on into the zeros behind a vector so that the length is a multiple of 4. */
export function paddedPieces(x: Block, least?: number): Pieces {
  return pieces(4 * Math.ceil(x.length / 4), least);
}

/** Doubles in a chunk of a pass over many vectors. Prefetchers want 4096; a short vector is cut finer, for the threads' sake. */
export function runFor({ length }: Block): number {
  return Math.min(4096, length / 16);
}

export function smallMatrix(job: Job, { complex }: Pick<Shape, 'complex'>, rows: number, columns: number): Block {
  return Block.allocate(job, { n: rows, complex }, columns);
}

/** How a product is cut into tasks: `piece` doubles of each vector, and `group` columns of X. */
interface Cut {
  piece: number;
  group: number;
}

/** The `Operands` record of the kernels, to be freed by the caller. */
export function operands(job: Job, X: Block, Y: Block, C: Pick<Block, 'data' | 'stride'>, cut: Cut): Float64Array {
  const record = job.uncleared(Float64Array, 11);
  record.set([
    Number(X.complex),
    4 * Math.ceil(X.length / 4),
    cut.piece,
    cut.group,
    8 * X.stride,
    X.data.byteOffset,
    X.count,
    Y.data.byteOffset,
    Y.count,
    C.data.byteOffset,
    8 * C.stride,
  ]);
  return record;
}

/** X* Y, or X* [Y Z] from one pass over X, where Z is as wide as Y. */
export function gram(job: Job, X: Block, Y: Block, Z?: Block): Block {
  const out = smallMatrix(job, X, X.count, Z ? 2 * Y.count : Y.count);
  if (X.count * Y.count * X.n === 0) return out;
  const [chunks, piece] = paddedPieces(X, Math.max(runFor(X), 128 * out.count));
  // Dividing X adds tasks without adding sums.
  const least = Math.max(16, TASK_WORK / (Math.min(piece, X.length) * out.count));
  const group = 4 * Math.ceil(Math.max(least, (X.count * chunks) / TASKS) / 4);
  job.meter.traffic += 8 * X.length * (X.count + out.count);
  const partials = chunks > 1 ? job.uncleared(Float64Array, chunks * out.data.length) : out.data;
  const record = operands(job, X, Y, { data: partials, stride: out.stride }, { piece, group });
  job.run(kernels.gram, chunks * Math.ceil(X.count / group), record, Z?.data ?? null);
  job.free(record);
  if (chunks > 1) {
    job.reduce(partials, chunks, out.data.length, out.data);
    job.free(partials);
  }
  return out;
}

/** The real part of x* y, for one vector each. */
export function dot(job: Job, x: Block, y: Block): number {
  const { data } = gram(job, x, y);
  const [real] = data;
  job.free(data);
  return real;
}

/** By slivers, so Y may be X. */
function mixWide(job: Job, X: Block, C: Block, Y: Block, add: boolean): void {
  const wanted = Math.max(X.length / TASKS, TASK_WORK / (X.count * C.count), 2 * SLIVER);
  const strip = SLIVER * Math.ceil(Math.min(Math.max(STRIP / X.count, 2 * SLIVER), wanted, X.length) / SLIVER);
  const piece = strip * Math.ceil(Math.min(wanted, 32 * strip) / strip);
  const tasks = Math.ceil(X.length / piece);
  const slots = Math.min(tasks, job.session.width);
  const scratch = job.uncleared(Float64Array, slots * strip * X.count);
  const locks = job.i32(LOCK_SPACING * slots);
  const record = operands(job, X, Y, C, { piece, group: X.count });
  job.run(kernels.mix, tasks, record, add, scratch, strip, locks, slots);
  job.free(record, locks, scratch);
}

function mixInto(job: Job, X: Block, C: Block, Y: Block, add: boolean): void {
  if (X.count * C.count * X.n === 0) return;
  const target = Y.columns(0, C.count);
  job.meter.traffic += 8 * X.length * (X.count + (add ? 2 : 1) * C.count);
  if (C.count * (X.complex ? 2 : 1) >= WIDE) {
    mixWide(job, X, C, target, add);
    return;
  }
  const [tasks, piece] = paddedPieces(X, runFor(X));
  const record = operands(job, X, target, C, { piece, group: X.count });
  job.run(kernels.combine, tasks, record, add);
  job.free(record);
}

/** Y = X C. */
export function combine(job: Job, X: Block, C: Block, Y: Block): void {
  mixInto(job, X, C, Y, false);
}

/** Y -= X C. C is negated on the way. */
export function subtractCombination(job: Job, X: Block, C: Block, Y: Block): void {
  for (let p = 0; p < C.data.length; p++) C.data[p] = -C.data[p];
  mixInto(job, X, C, Y, true);
}

/** X C, as a new block. */
export function product(job: Job, X: Block, C: Block): Block {
  const Y = Block.allocate(job, X, C.count);
  combine(job, X, C, Y);
  return Y;
}

/** The first columns of X become X C, in place. */
export function rotate(job: Job, X: Block, C: Block): void {
  if (X.count * C.count * X.n === 0) return;
  job.meter.traffic += 8 * X.length * (X.count + C.count);
  mixWide(job, X, C, X.columns(0, C.count), false);
}

/** Copies X to the first columns of Y. */
export function copyBlock(job: Job, X: Block, Y: Block): void {
  job.copy(X.data, Y.data);
}

/** Moves the listed columns, which must ascend, to the front of X. */
export function keepColumns(job: Job, X: Block, columns: number[]): Block {
  columns.forEach((from, to) => {
    if (from !== to) copyBlock(job, X.columns(from, 1), X.columns(to, 1));
  });
  return X.columns(0, columns.length);
}

/** Y = diag(d) X, where d has a double for each of a vector's and is finite over the padding. */
export function scaleRows(job: Job, d: Float64Array, X: Block, Y: Block): void {
  job.run(kernels.scaleRows, ...paddedPieces(X), X.stride, X.count, d, X.data, Y.data);
}

/** Multiplies the one vector x by re + i im. */
export function scaleVector(job: Job, x: Block, re: number, im = 0): void {
  const factor = smallMatrix(job, x, 1, 1);
  factor.vector(0).set(x.complex ? [re, im] : [re]);
  combine(job, x, factor, x);
  job.free(factor.data);
}

/** Where the first entry of largest modulus starts in the one vector x, counted in doubles. */
export function largestEntry(job: Job, x: Block): number {
  const cut = pieces(x.length, 8192);
  const partials = job.uncleared(Float64Array, 2 * cut[0]);
  job.run(kernels.largestEntry, ...cut, x.complex, x.data, partials);
  let best = 0;
  for (let p = 2; p < partials.length; p += 2) if (partials[p] > partials[best]) best = p;
  const place = partials[best + 1];
  job.free(partials);
  return place;
}
