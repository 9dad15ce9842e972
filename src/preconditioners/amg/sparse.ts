import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { spreadPlace } from '../../linalg/sample.js';

/** Work in a chunk, in multiply-adds: some microseconds in float32. */
const CHUNK_WORK = 16384;

/** A small level is still cut in a few chunks, down to this work in each. */
const LEAST_WORK = 4096;
const FEW_CHUNKS = 8;
const MAX_CHUNKS = 4096;

/**
 * A matrix of the set-up, of `rows` x `columns` blocks of `height` x `width` numbers. Row i is the entries from
 * first[i] up to end[i], in any order. A block is stored column by column. Where the rows lie one after the other,
 * `first` has rows + 1 entries.
 */
export interface Sparse<Values extends Float32Array | Float64Array = Float32Array | Float64Array> {
  readonly rows: number;
  readonly columns: number;
  readonly height: number;
  readonly width: number;
  readonly entries: number;
  readonly first: Int32Array;
  readonly end: Int32Array;
  readonly index: Int32Array;
  readonly values: Values;
}

/** The matrix of a level. It stands for Â = diag(scale) A diag(scale), whose diagonal is 1. */
export interface LevelMatrix extends Sparse<Float64Array> {
  readonly scale: Float64Array;
  /** Of a renumbered matrix, the old `index`, which ascends in each row. */
  readonly keys?: Int32Array;
}

/** The arguments by which a kernel takes a matrix. */
export function arraysOf({ first, end, index, values }: Sparse) {
  return [first, end, index, values] as const;
}

export function unknowns(A: Sparse): number {
  return A.rows * A.height;
}

export function numbersIn(A: Sparse): number {
  return A.entries * A.height * A.width;
}

/** Cuts rows that together take `work` into equal chunks of a multiple of four. Gives their count and their size. */
export function cut(rows: number, work = 2 * rows): [count: number, size: number] {
  const few = Math.min(FEW_CHUNKS, work / LEAST_WORK);
  const wanted = Math.floor(Math.max(1, few, Math.min(MAX_CHUNKS, work / CHUNK_WORK)));
  const size = 4 * Math.ceil(Math.max(rows, 1) / wanted / 4);
  return [Math.ceil(Math.max(rows, 1) / size), size];
}

export function cutRows(A: Sparse): [count: number, size: number] {
  return cut(A.rows, numbersIn(A) + 2 * unknowns(A));
}

/** A kernel's first call runs unoptimised, so it should be a small part of the work. */
const LEAST_PARTS = 8;

/** What can be transposed: a matrix, or one column number (or -1) for each row. */
type Transposable = Sparse<Float32Array> | { rows: number; columns: number; index: Int32Array };

/** The transpose has sorted rows that lie one after the other. */
export function transpose(job: Job, source: Transposable): Sparse<Float32Array> {
  const { rows, columns, index } = source;
  const { first, end, values, height, width, entries } =
    'values' in source ? source : { first: null, end: null, values: null, height: 0, width: 0, entries: rows };
  // The result is the same for any number of parts. Their counters may take as much room as the columns do.
  const wanted = Math.min(
    Math.max(job.session.threads, LEAST_PARTS),
    Math.floor(entries / columns),
    entries / CHUNK_WORK,
  );
  const size = Math.ceil(rows / Math.max(1, Math.floor(wanted)));
  const parts = Math.ceil(rows / size);
  const starts = job.i32(columns + 1);
  const result = {
    rows: columns,
    columns: rows,
    height: width,
    width: height,
    entries,
    first: starts,
    end: starts.subarray(1),
    index: job.uncleared(Int32Array, entries),
    values: job.uncleared(Float32Array, entries * height * width),
  };
  const counters = job.i32(parts * columns);
  const [count, span] = cut(columns, parts * columns);
  const totals = job.i32(count + 1);
  job.run(kernels.countColumns, parts, size, rows, columns, first, end, index, counters);
  job.run(kernels.sumColumns, count, span, columns, parts, counters, totals);
  job.countsToStarts(totals);
  job.run(kernels.placeColumns, count, span, columns, parts, counters, totals, result.end);
  const from = [first, end, index, values] as const;
  job.run(
    kernels.scatterColumns,
    parts,
    size,
    rows,
    columns,
    height,
    width,
    ...from,
    counters,
    result.index,
    result.values,
  );
  job.free(counters, totals);
  return result;
}

const SAMPLES = 15;

/** Rows spread over the matrix, out of step with any grid. */
export function samples(rows: number): number[] {
  return Array.from({ length: SAMPLES }, (_, sample) => spreadPlace(sample, rows, 0.3));
}

/** The median, over some rows, of the longest link. */
export function bandwidth({ rows, first, end, index }: LevelMatrix): number {
  const spans = Int32Array.from(samples(rows), (i) => {
    let span = 0;
    for (let k = first[i]; k < Math.min(end[i], first[i] + 100); k++) span = Math.max(span, Math.abs(index[k] - i));
    return span;
  });
  return spans.sort()[SAMPLES >> 1];
}
