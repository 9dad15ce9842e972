import { rowChunks } from '../../../threads/chunks.js';
import { orderingKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Csr } from '../csr.js';

/** The pattern of a matrix without its diagonal. A vertex stands for `weights[v]` rows. */
export interface Graph {
  n: number;
  starts: Int32Array;
  neighbours: Int32Array;
  weights: Int32Array;
  /** What a vertex adds to a separator, if not its weight. */
  cutWeights?: Int32Array;
}

export interface RowGraph extends Graph {
  /** The vertex of each row. */
  vertexOf: Int32Array;
}

export function identity(job: Job, n: number): Int32Array {
  const array = job.i32(n);
  job.call(kernels.fillIdentity, n, array);
  return array;
}

/** Each chunk that lists neighbours takes two bytes for each vertex. */
const MAX_CHUNKS = 16;
const LEAST_CHUNK_ENTRIES = 50_000;

/** With `merges`, one vertex for each set of rows with about one pattern, such as the freedoms of a node. */
export async function graphOf(job: Job, { n: rows, rowPtr, colIdx }: Csr, merges = true): Promise<RowGraph> {
  const [vertexOf, weights] = [job.i32(rows), job.i32(rows)];
  const scratch = job.scope();
  const [record, firstRows] = [scratch.u8(job.call(kernels.rowsBytes)), scratch.i32(rows)];
  job.call(kernels.bindRows, record, rowPtr, colIdx, identity(scratch, rows), scratch.i32(rows), vertexOf);
  if (merges) {
    const { count, bounds } = rowChunks(scratch, rowPtr);
    job.run(kernels.joinSuccessive, count, bounds, record);
    job.run(kernels.findTwins, count, bounds, record);
    await job.pause();
  }
  const n = job.call(kernels.numberVertices, record, rows, weights, firstRows);
  const size = Math.ceil(n / Math.min(MAX_CHUNKS, Math.ceil((1 + rowPtr[rows]) / LEAST_CHUNK_ENTRIES)));
  const chunks = Math.ceil(n / size);
  const lists = [size, n, record, firstRows, scratch.uncleared(Uint16Array, chunks * n)] as const;
  const starts = job.i32(n + 1);
  job.run(kernels.connectVertices, chunks, ...lists, starts, null);
  const neighbours = job.uncleared<Int32Array>(Int32Array, job.countsToStarts(starts));
  await job.pause();
  job.run(kernels.connectVertices, chunks, ...lists, starts, neighbours);
  scratch.close();
  return { n, starts, neighbours, weights, vertexOf };
}

/** The rows in the order of their vertices, new to old. */
export function rowOrder(job: Job, graph: RowGraph, order: Int32Array): Int32Array {
  const rows = graph.vertexOf.length;
  const permutation = job.i32(rows);
  const places = job.i32(graph.n);
  job.call(kernels.expandOrder, graph.n, order, graph.weights, rows, graph.vertexOf, places, permutation);
  job.free(places);
  return permutation;
}
