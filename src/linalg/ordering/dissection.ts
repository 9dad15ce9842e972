import { orderingKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Graph } from './graph.js';
import { SLICE_WORK } from './slices.js';
import { type Tree, treeOf } from './tree.js';

/** Parts up to this many vertices are left to minimum degree, which is nearly as good there and much faster. */
const LEAF_VERTICES = 300;

/** The same for the corners of a mesh, which stand for several vertices each. */
const LEAF_CORNERS = 100;

/** A run of the order that is still to be arranged. */
interface Part {
  first: number;
  count: number;
  isLeaf: boolean;
}

/** The graph, its order so far, and the inverse of that. */
interface Arrangement {
  graph: Graph;
  order: Int32Array;
  places: Int32Array;
}

/** A workspace in which one part after another is arranged. It opens with the two sides' sizes and a flag. */
class Lane {
  part?: Part;
  workspace: Int32Array;

  constructor(private readonly job: Job) {
    this.workspace = job.i32(0);
  }

  begin(part: Part, { graph, order, places }: Arrangement): void {
    const { job } = this;
    const { starts, neighbours } = graph;
    const { first, count, isLeaf } = part;
    const weights = (!isLeaf && graph.cutWeights) || graph.weights;
    const entries = job.call(kernels.countEntries, starts, order, first, count);
    const crossings = isLeaf ? job.call(kernels.countCrossings, starts, neighbours, order, places, first, count) : 0;
    const bytes = isLeaf
      ? job.call(kernels.leafBytes, count, entries, crossings)
      : job.call(kernels.bisectionBytes, count, entries);
    if (bytes > this.workspace.byteLength) {
      job.free(this.workspace);
      this.workspace = job.i32(Math.ceil(bytes / 4));
    }
    job.call(kernels.openPart, this.workspace, starts, neighbours, weights, order, places, first, count);
    if (isLeaf) job.call(kernels.openLeaf, this.workspace, entries, crossings);
    else job.call(kernels.openBisection, this.workspace, entries);
    this.part = part;
  }

  /** If the part is done, frees the lane and returns the parts that it leaves. */
  collect(graph: Graph): Part[] {
    const { part } = this;
    const [left, right, done] = this.workspace;
    if (!part || !done) return [];
    this.part = undefined;
    if (part.isLeaf) return [];
    // A part that is nearly a clique has no separator.
    if (left === 0 || right === 0) return [{ ...part, isLeaf: true }];
    return [partAt(graph, part.first + left, right), partAt(graph, part.first, left)];
  }
}

function partAt(graph: Graph, first: number, count: number): Part {
  return { first, count, isLeaf: count <= (graph.cutWeights ? LEAF_CORNERS : LEAF_VERTICES) };
}

/**
 * The vertices in nested dissection order: two sides, each ordered in the same way, then their separator.
 * What becomes of a part depends on that part alone, so the number of lanes does not change the result.
 */
export async function orderByDissection(job: Job, graph: Graph): Promise<Tree> {
  const order = job.i32(graph.n);
  const scratch = job.scope();
  const places = scratch.i32(graph.n);
  const waiting = [partAt(graph, 0, job.call(kernels.setHubsAside, graph.n, graph.starts, order, places))];
  // One thread takes turns on two lanes, so that the meter can tell the work that could be shared.
  const lanes = Array.from({ length: Math.max(2, job.session.width) }, () => new Lane(scratch));
  const workspaces = scratch.f64(lanes.length);
  for (;;) {
    let busy = 0;
    for (const lane of lanes) waiting.push(...lane.collect(graph));
    for (const lane of lanes) {
      const part = lane.part ? undefined : waiting.pop();
      if (part) lane.begin(part, { graph, order, places });
      if (lane.part) workspaces[busy++] = lane.workspace.byteOffset;
    }
    if (busy === 0) break;
    job.run(kernels.continuePart, busy, workspaces, SLICE_WORK);
    await job.pause();
  }
  scratch.close();
  return treeOf(job, graph, order);
}
