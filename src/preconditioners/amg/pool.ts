import type { Job } from '../../../threads/job.js';
import { cut, type Sparse } from './sparse.js';

/** The words of the plan, as threads/kernels/amgSetup/pool.ts reads them. */
const [RESERVED, ENTRIES, CRAMPED, SETTINGS, OFFSET, ORDER] = [0, 1, 2, 16, 21, 32];
const SLOT_HEADER = 64;

/** One row in so many is made beforehand to size the pool. A prime, so as not to beat with a grid. */
const SAMPLE_STEP = 37;

/** Room beyond the sample's estimate. A pool that proves too small costs a second pass. */
const HEADROOM = 1.1;

/** Rows in a page. Half a row is lost at the end of each, and half a page for each thread. */
const PAGE_ROWS = 128;

/** Multiply-adds between two pauses, for each thread. */
const WAVE_WORK = 1e7;

/** Rows in a chunk when they are made by strips. */
const STRIP_PIECE = 24;

type Output<Values> = [plan: Int32Array, slots: Float64Array, Int32Array, Int32Array, Int32Array, Values];

/** How to make a matrix whose row lengths are not known beforehand. */
export interface Recipe<Values extends Float32Array | Float64Array> {
  shape: Pick<Sparse, 'rows' | 'columns' | 'height' | 'width'>;
  /** Roughly its multiply-adds. */
  work: number;
  /** More entries than this, and the matrix is given up. */
  mostEntries: number;
  /** The scratch first holds rows of 2^bits / 2 entries. */
  bits: number;
  /** Rows are made strip by strip, where that keeps what they read in the cache. Strips count from 0. */
  strip?: (row: number) => number;
  scratchBytes(bits: number): number;
  allocate(length: number): Values;
  run(chunks: number, output: Output<Values>): void;
}

/** A counting sort of 0 to count - 1. */
function orderOf(count: number, keyOf: (k: number) => number): Int32Array {
  const keys = new Int32Array(count);
  let most = 0;
  for (let k = 0; k < count; k++) {
    keys[k] = keyOf(k);
    most = Math.max(most, keys[k]);
  }
  const starts = new Int32Array(most + 2);
  for (let k = 0; k < count; k++) starts[keys[k] + 1]++;
  for (let key = 0; key < most; key++) starts[key + 1] += starts[key];
  const order = new Int32Array(count);
  for (let k = 0; k < count; k++) order[starts[keys[k]]++] = k;
  return order;
}

/** Makes a matrix in `job`, or gives undefined if it has too many entries. */
export async function makePooled<Values extends Float32Array | Float64Array>(
  job: Job,
  recipe: Recipe<Values>,
): Promise<Sparse<Values> | undefined> {
  const { shape, work, mostEntries } = recipe;
  const { rows } = shape;
  const first = job.i32(rows);
  const end = job.i32(rows);
  let { bits } = recipe;

  /** Makes every `step`-th row. */
  async function pass(step: number, page: number, index: Int32Array, values: Values) {
    const strip = step === 1 ? recipe.strip : undefined;
    const [chunks, size] = strip
      ? [Math.ceil(rows / STRIP_PIECE), STRIP_PIECE]
      : cut(Math.ceil(rows / step), work / step);
    const order = orderOf(chunks, (chunk) => strip?.(chunk * size) ?? 0);
    const threads = Math.min(job.session.threads, chunks);
    const wave = Math.min(chunks, Math.ceil((WAVE_WORK * threads * chunks * step) / Math.max(work, 1)));
    for (; ; bits += 2) {
      const scratch = job.scope();
      const plan = scratch.i32(ORDER + chunks);
      plan.set(order, ORDER);
      const slots = scratch.f64(threads);
      const bytes = SLOT_HEADER * Math.ceil(2 + recipe.scratchBytes(bits) / SLOT_HEADER);
      const { byteOffset } = scratch.f64((threads * bytes) / 8);
      for (let s = 0; s < threads; s++) slots[s] = byteOffset + s * bytes;
      plan.set([index.length, page, rows, size * step, step], SETTINGS);
      for (let offset = 0; offset < chunks && !plan[CRAMPED]; offset += wave) {
        const count = Math.min(wave, chunks - offset);
        plan.set([offset, count, threads, bits], OFFSET);
        recipe.run(count, [plan, slots, first, end, index, values]);
        await job.pause();
      }
      const outcome = { cramped: plan[CRAMPED], reserved: plan[RESERVED] >>> 0, entries: plan[ENTRIES] >>> 0 };
      scratch.close();
      if (!outcome.cramped) return outcome;
    }
  }

  const sample = await pass(SAMPLE_STEP, 0x10000, job.i32(0), recipe.allocate(0));
  const estimate = (sample.entries * rows) / Math.ceil(rows / SAMPLE_STEP);
  if (estimate > 2 * mostEntries) return undefined;
  const page = Math.ceil((PAGE_ROWS * estimate) / rows);
  const lastPages = page * Math.min(job.session.threads, cut(rows, work)[0]);
  for (let capacity = Math.ceil(HEADROOM * estimate) + lastPages; ; ) {
    const index = job.uncleared(Int32Array, capacity);
    const values = recipe.allocate(capacity * shape.height * shape.width);
    const { reserved, entries } = await pass(1, page, index, values);
    if (entries <= mostEntries && reserved <= capacity) return { ...shape, entries, first, end, index, values };
    job.free(index, values);
    if (entries > mostEntries) return undefined;
    capacity = Math.ceil(HEADROOM * reserved);
  }
}
