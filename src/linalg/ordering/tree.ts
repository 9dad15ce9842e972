import { rowChunks } from '../../../threads/chunks.js';
import { orderingKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Graph, RowGraph } from './graph.js';
import { inSlices } from './slices.js';

/** An order of a graph's vertices, with its elimination tree and the nonzeros in the first column of each vertex. */
export interface Tree {
  order: Int32Array;
  parent: Int32Array;
  counts: Int32Array;
}

/** Renumbers a tree in place so that every subtree is a run. The fill stays the same. */
export function postorder(job: Job, { order, parent, counts }: Tree): void {
  const n = order.length;
  const scratch = job.scope();
  job.call(kernels.postorder, n, order, parent, counts, scratch.i32(n), scratch.i32(n), scratch.i32(n));
  scratch.close();
}

/** The tree of any order, in time nearly linear in the graph's size. `order` is postordered, and the lists are rearranged. */
export async function treeOf(job: Job, { n, starts, neighbours, weights }: Graph, order: Int32Array): Promise<Tree> {
  const [parent, counts] = [job.i32(n), job.i32(n)];
  const scratch = job.scope();
  const [ranks, links, forest] = [scratch.i32(n), scratch.i32(3 * n), scratch.u8(job.call(kernels.forestBytes))];
  job.call(kernels.bindForest, forest, starts, neighbours, scratch.i32(n), order, ranks, parent);
  job.call(kernels.invertOrder, n, order, ranks);
  const { count, bounds } = rowChunks(scratch, starts);
  job.run(kernels.partNeighbours, count, bounds, forest);
  await inSlices(job, starts, (first, end) => job.call(kernels.linkTree, forest, first, end, links));
  postorder(job, { order, parent, counts });
  links.fill(-1);
  await inSlices(job, starts, (first, end) =>
    job.call(kernels.countColumns, forest, first, end, n, weights, links, counts),
  );
  scratch.close();
  return { order, parent, counts };
}

export function costOf(job: Job, graph: Graph, { order, counts }: Tree): { nonzeros: number; operations: number } {
  const totals = job.f64(2);
  job.call(kernels.sumCounts, graph.n, order, graph.weights, counts, totals);
  const [nonzeros, operations] = totals;
  job.free(totals);
  return { nonzeros, operations };
}

/** The tree and the counts with a node for each row. */
export function rowTree(job: Job, graph: RowGraph, vertices: Tree): { parent: Int32Array; counts: Int32Array } {
  const { n, weights, vertexOf } = graph;
  const parent = job.i32(vertexOf.length);
  const counts = job.i32(vertexOf.length);
  const firsts = job.i32(n);
  job.call(kernels.expandTree, n, vertices.order, weights, vertices.parent, vertices.counts, firsts, parent, counts);
  job.free(firsts);
  return { parent, counts };
}
