import type { Job } from '../../../threads/job.js';
import type { Csr } from '../csr.js';
import { findCorners } from './corners.js';
import { orderByDegree } from './degree.js';
import { orderByDissection } from './dissection.js';
import { type Graph, graphOf, identity, type RowGraph, rowOrder } from './graph.js';
import { costOf, rowTree, type Tree, treeOf } from './tree.js';

export type OrderingName = 'natural' | 'amd' | 'nested-dissection';

/** An order of elimination, and the shape of the Cholesky factor L that it gives. */
export interface Ordering {
  name: OrderingName;
  /** The pattern that is eliminated: that of B, with the same one for all rows of a vertex. */
  graph: RowGraph;
  /** New to old. Every subtree of the elimination tree is a run that ends in its root. */
  permutation: Int32Array;
  /** The elimination tree in the new numbering, with -1 at roots. */
  parent: Int32Array;
  /** Nonzeros of each column of L, with its diagonal. */
  counts: Int32Array;
  nonzeros: number;
  /** The sum of the squared counts: the flops of a real factorisation. */
  operations: number;
}

/**
 * Dissection takes as long as about 5,000 flops of a factorisation for each entry of the graph, and where it helps it
 * saves a third of the cost. A cheaper factor cannot repay it.
 */
const BREAK_EVEN_FLOPS = 15_000;

/** What a nonzero of L costs in the triangular solves of a typical run, in flops of the factorisation. */
const SOLVE_FLOPS = 250;

type Choice = 'auto' | OrderingName;

/** Each vertex of a separator stands for `magnified` times its weight. */
async function orderGraph(
  job: Job,
  graph: Graph,
  choice: Choice,
  magnified = 1,
): Promise<Tree & { name: OrderingName }> {
  if (choice === 'natural') return { name: choice, ...(await treeOf(job, graph, identity(job, graph.n))) };
  if (choice === 'nested-dissection') return { name: choice, ...(await orderByDissection(job, graph)) };
  const byDegree = { name: 'amd' as const, ...(await orderByDegree(job, graph)) };
  if (choice === 'amd') return byDegree;
  const { operations, nonzeros } = costOf(job, graph, byDegree);
  const cost = operations * magnified ** 3 + SOLVE_FLOPS * nonzeros * magnified ** 2;
  if (cost < BREAK_EVEN_FLOPS * (graph.n + graph.neighbours.length)) return byDegree;
  const byDissection = await orderGraph(job, graph, 'nested-dissection');
  return costOf(job, graph, byDissection).operations < operations ? byDissection : byDegree;
}

async function orderMesh(job: Job, graph: Graph, choice: Choice): Promise<Tree & { name: OrderingName }> {
  const corners = choice === 'natural' ? null : findCorners(job, graph);
  if (!corners) return orderGraph(job, graph, choice);
  // For each corner a quadratic mesh has 4 nodes in a plane and 8 in a solid, and its separators 2 and 4.
  const { name, order } = await orderGraph(job, corners.graph, choice, graph.n / corners.graph.n / 2);
  return { name, ...(await treeOf(job, graph, await corners.expand(order))) };
}

/** Orders B for a factorisation, from its pattern alone. The arrays of the result belong to `job`. */
export async function orderForFactor(job: Job, B: Csr, choice: Choice = 'auto'): Promise<Ordering> {
  const [kept, scratch] = [job.scope(), job.scope()];
  try {
    const graph = await graphOf(kept, B, choice !== 'natural');
    const tree = await orderMesh(scratch, graph, choice);
    const permutation = rowOrder(kept, graph, tree.order);
    return { name: tree.name, graph, permutation, ...rowTree(kept, graph, tree), ...costOf(job, graph, tree) };
  } catch (error) {
    kept.close();
    throw error;
  } finally {
    scratch.close();
  }
}

/** The approximate minimum degree order of B's rows, new to old, postordered. */
export async function minimumDegree(job: Job, B: Csr): Promise<Int32Array> {
  const scratch = job.scope();
  try {
    const graph = await graphOf(scratch, B);
    const { order } = await orderByDegree(scratch, graph);
    return rowOrder(job, graph, order);
  } finally {
    scratch.close();
  }
}
