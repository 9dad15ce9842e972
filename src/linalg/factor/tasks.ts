import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { type Kind, SCALARS } from './kind.js';
import type { Tree } from './tree.js';

/** Task t is the supernodes from bounds[t] up to bounds[t + 1]. The tasks form a forest of their own. */
export interface Tasks {
  readonly count: number;
  readonly bounds: Int32Array;
  /** The first task that needs each one, or -1. All others that need it come after that one. */
  readonly successor: number[];
}

/** Bytes that a range of supernodes needs while no pivot is delayed. */
export interface Needs {
  store: number;
  scratch: number;
  stack: number;
  handover: number;
  /** The last supernode that reads the handover. */
  lastReader: number;
}

export function taskOf(bounds: Int32Array, supernode: number): number {
  let low = 0;
  for (let high = bounds.length - 1; high - low > 1; ) {
    const middle = (low + high) >>> 1;
    if (bounds[middle] <= supernode) low = middle;
    else high = middle;
  }
  return low;
}

/** Cuts the tree into tasks of about `grain`, by the running sums `cost`. */
export function cutTasks(job: Job, tree: Tree, cost: Float64Array, grain: number): Tasks {
  const roomy = job.i32(tree.count + 1);
  const count = job.call(kernels.cutTasks, tree.record, tree.count, cost, grain, roomy);
  const bounds = job.i32(count + 1);
  bounds.set(roomy.subarray(0, count + 1));
  job.free(roomy);
  const successor = Array.from({ length: count }, (_, task) => {
    const parent = tree.parent[bounds[task + 1] - 1];
    return parent < 0 ? -1 : taskOf(bounds, parent);
  });
  return { count, bounds, successor };
}

/** The record that all fronts of a factorisation share, as yet without its matrix. */
export function openProblem(job: Job, tree: Tree, { scalar, pivoted, keepsFactor }: Kind): Uint8Array {
  const problem = job.u8(job.call(kernels.problemBytes));
  job.call(kernels.bindProblem, problem, tree.record, SCALARS[scalar], pivoted, keepsFactor);
  return problem;
}

export function measure(job: Job, tree: Tree, kind: Kind, begin = 0, end = tree.count): Needs {
  const [lane, sizes] = [job.u8(job.call(kernels.laneBytes)), job.f64(4)];
  const problem = openProblem(job, tree, kind);
  const lastReader = job.call(kernels.measureTask, problem, begin, end, lane, sizes);
  const [store, scratch, stack, handover] = sizes;
  job.free(lane, sizes, problem);
  return { store: kind.keepsFactor ? store : 0, scratch, stack, handover, lastReader };
}

/** What one thread needs besides L. A task keeps its stack and scratch to its end, hence the margin. */
export function workspaceBytes({ scratch, stack }: Needs): number {
  return 1.5 * (scratch + stack);
}
