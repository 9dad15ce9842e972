import { rowChunks } from '../../../threads/chunks.js';
import { orderingKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Graph } from './graph.js';
import { inSlices } from './slices.js';

/** Each chunk of the search takes a byte for each vertex. */
const MAX_CHUNKS = 32;
const LEAST_CHUNK_WORK = 50_000;

/**
 * The corners of quadratic elements have at most a third of the vertices and a fifth of the edges. Social networks have
 * many covered vertices too, but their corners keep most edges, and ordering those alone doubles the fill.
 */
const MOST_VERTICES = 0.5;
const MOST_EDGES = 0.25;

/** The graph of a mesh's corner nodes. threads/kernels/ordering/corners.ts says how they are told from the pattern. */
export interface Corners {
  graph: Graph;
  /** An order of all vertices from one of the corners. */
  expand(cornerOrder: Int32Array): Promise<Int32Array>;
}

/** Null unless the graph is like that of elements of higher order. */
export function findCorners(job: Job, { n, starts, neighbours, weights }: Graph): Corners | null {
  const scope = job.scope();
  const record = scope.u8(job.call(kernels.cornersBytes));
  job.call(kernels.bindCorners, record, n, starts, neighbours, scope.u8(neighbours.length), scope.i32(n));
  const { count, bounds } = rowChunks(scope, starts, 1, Math.max(LEAST_CHUNK_WORK, (n + starts[n]) / MAX_CHUNKS));
  const marks = scope.u8(count * n);
  job.run(kernels.findCovered, count, bounds, record, marks);
  scope.free(marks);
  const [vertices, cornerWeights] = [scope.i32(n), scope.i32(n)];
  const corners = job.call(kernels.numberCorners, record, weights, vertices, cornerWeights);
  const cornerStarts = scope.i32(corners + 1);
  const areFew = corners <= MOST_VERTICES * n;
  if (areFew) job.run(kernels.connectCorners, count, bounds, record, cornerStarts, null);
  if (!areFew || job.countsToStarts(cornerStarts) > MOST_EDGES * neighbours.length) {
    scope.close();
    return null;
  }
  const lists = scope.i32(cornerStarts[corners]);
  job.run(kernels.connectCorners, count, bounds, record, cornerStarts, lists);
  const cutWeights = scope.i32(corners);
  job.run(kernels.weighCorners, count, bounds, record, weights, cutWeights);
  return {
    graph: { n: corners, starts: cornerStarts, neighbours: lists, weights: cornerWeights, cutWeights },
    async expand(cornerOrder) {
      const [order, placed] = [job.i32(n), job.u8(n)];
      let length = 0;
      await inSlices(job, cornerStarts, (first, end) => {
        length = job.call(kernels.placeCovered, record, first, end, cornerOrder, vertices, placed, order, length);
      });
      job.free(placed);
      return order;
    },
  };
}
