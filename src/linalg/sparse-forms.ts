// The forms in which a sparse matrix is multiplied. threads/kernels/algebra has a file for each, with its layout.
import type { Chunks } from '../../threads/chunks.js';
import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Csr } from './csr.js';
import type { Pieces } from './tall.js';

/** In the order of the constants in threads/kernels/algebra/sparse.ts. */
const FORMS = ['rows', 'stencil', 'sorted', 'nodes', 'scalar nodes', 'single nodes'] as const;
export type FormName = (typeof FORMS)[number];

/** Slices that are looked at before a stencil is planned, and the most cells that they may take for an entry. */
const SAMPLES = 48;
const MOST_CELLS = 1.7;

/** Tasks that plan a stencil. Fewer find more repeats, and more keep more threads busy. */
const STENCIL_TASKS = 128;
const LEAST_GROUP = 16;

/** Chunks of the matrix for each task over nodes. */
const NODE_GROUP = 4;

export interface Form {
  name: FormName;
  /** What a product reads of the matrix. */
  bytes: number;
  /** How the nodes are cut, in a form that has its own order. */
  nodes?: Pieces;
}

interface Arrays {
  stream?: Float64Array;
  starts?: Int32Array;
  directory?: Int32Array;
  diagonal?: Float64Array;
  order?: Int32Array;
  places?: Int32Array;
}

/** Builds a form beside the CSR arrays, and points the kernels' record of the matrix at it. */
export class FormBuilder {
  /** The `Sparse` record of the kernels. */
  readonly table: Uint8Array;
  /** The `Weights` record that it points at. */
  readonly weights: Float64Array;

  constructor(
    private readonly job: Job,
    private readonly csr: Csr,
    private readonly chunks: Chunks,
  ) {
    this.table = job.u8(8 * 15);
    this.weights = job.f64(4);
  }

  rows(): Form {
    const { rowPtr, colIdx, values } = this.csr;
    this.describe('rows', {});
    return { name: 'rows', bytes: rowPtr.byteLength + colIdx.byteLength + values.byteLength };
  }

  /** Nothing, if the rows do not lie on few diagonals or the records would pass `mostBytes`. */
  stencil(mostBytes: number): Form | undefined {
    const { job, table, csr, chunks } = this;
    const group = Math.max(LEAST_GROUP, Math.ceil(chunks.count / STENCIL_TASKS));
    const tasks = Math.ceil(chunks.count / group);
    const scratch = job.uncleared(Uint8Array, tasks * job.call(kernels.stencilScratch));
    const spared = job.i32(tasks);
    try {
      this.describe('stencil', {});
      if (job.call(kernels.sampleStencil, table, SAMPLES, scratch) > MOST_CELLS) return undefined;
      const directory = job.uncleared(Int32Array, 2 * Math.ceil(csr.n / (csr.complex ? 8 : 16)));
      const arrays = { starts: job.i32(tasks + 1), directory, diagonal: job.uncleared(Float64Array, csr.n) };
      this.describe('stencil', arrays);
      job.run(kernels.planStencil, tasks, table, group, scratch, spared);
      const form = this.allocate('stencil', arrays, mostBytes);
      if (!form) return undefined;
      job.run(kernels.writeStencil, tasks, table, group, scratch);
      return { ...form, bytes: spared.reduce((bytes, rows) => bytes - 8 * rows, form.bytes) };
    } finally {
      job.free(scratch, spared);
    }
  }

  /** For a real matrix. */
  sorted(): Form | undefined {
    const { job, table, csr, chunks } = this;
    const scratch = job.scope();
    const [lengths, order] = [scratch.uncleared(Int32Array, csr.n), scratch.uncleared(Int32Array, csr.n)];
    const buckets = scratch.i32(chunks.count * job.call(kernels.sortedScratch));
    const starts = job.i32(chunks.count + 1);
    this.describe('sorted', { starts });
    job.run(kernels.planSorted, chunks.count, table, lengths, order, buckets);
    const form = this.allocate('sorted', { starts }, Infinity);
    if (form) job.run(kernels.writeSorted, chunks.count, table, lengths, order, buckets);
    scratch.close();
    return form;
  }

  /** For a real matrix. Nothing, if it has no such blocks or they would pass `mostBytes`. */
  nodes(name: 'nodes' | 'scalar nodes' | 'single nodes', mostBytes: number): Form | undefined {
    const { job, table, csr, chunks } = this;
    const count = name === 'single nodes' ? csr.n : csr.n / 3;
    if (!Number.isInteger(count)) return undefined;
    const piece = Math.ceil(count / Math.ceil(chunks.count / NODE_GROUP));
    const nodes: Pieces = [Math.ceil(count / piece), piece, count];
    const [blocks, bytes] = [job.uncleared(Int32Array, count), job.f64(nodes[0])];
    try {
      this.describe(name, {});
      job.run(kernels.countBlocks, ...nodes, table, blocks, bytes);
      if (bytes.reduce((sum, part) => sum + part) > mostBytes) return undefined;
      const arrays = { starts: job.i32(nodes[0] + 1), order: job.i32(count), places: job.i32(count) };
      this.describe(name, arrays);
      job.call(kernels.orderNodes, piece, count, table, blocks);
      const form = this.allocate(name, arrays, Infinity);
      if (form) job.run(kernels.writeNodes, ...nodes, table);
      return form && { ...form, nodes };
    } finally {
      job.free(blocks, bytes);
    }
  }

  /** Makes room for the records that a plan has counted in `starts`, or frees the plan if they are too many. */
  private allocate(name: FormName, arrays: Arrays & { starts: Int32Array }, mostBytes: number): Form | undefined {
    const { job } = this;
    const doubles = arrays.starts.reduce((sum, count) => sum + count, 0);
    if (8 * doubles > mostBytes || doubles >= 2 ** 31) {
      job.free(...Object.values(arrays));
      return undefined;
    }
    const all = { ...arrays, stream: job.uncleared(Float64Array, job.countsToStarts(arrays.starts)) };
    this.describe(name, all);
    return { name, bytes: Object.values(all).reduce((sum, array) => sum + array.byteLength, 0) };
  }

  private describe(name: FormName, { stream, starts, directory, diagonal, order, places }: Arrays): void {
    const { csr, chunks, table } = this;
    const arrays = [
      chunks.bounds,
      csr.rowPtr,
      csr.colIdx,
      csr.values,
      this.weights,
      stream,
      starts,
      directory,
      diagonal,
      order,
      places,
    ];
    const words = [FORMS.indexOf(name), Number(csr.complex), csr.n, chunks.count];
    for (const array of arrays) words.push(array?.byteOffset ?? 0);
    new BigUint64Array(table.buffer, table.byteOffset, words.length).set(words.map(BigInt));
  }
}
