import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { cutTasks, type Tasks } from './tasks.js';
import type { Tree } from './tree.js';

/** Subtrees for a solve to share out. More balance more threads, and add slots. */
const SUBTREES = 256;

/** The least entries of L in such a subtree: about 0.1 ms. */
const LEAST_ENTRIES = 100_000;

/**
 * The order of the triangular solves, which depends on the tree alone. threads/kernels/factor/slots.ts explains the
 * slots.
 */
export interface SolvePlan {
  readonly tasks: Tasks;
  /** The tasks of each level, which need only earlier levels. */
  readonly levels: Int32Array[];
  readonly slotStart: Int32Array;
  readonly targets: Int32Array;
  readonly inbox: Int32Array;
  readonly inboxStart: Int32Array;
}

function sortByLevel(job: Job, { count, successor }: Tasks): Int32Array[] {
  const level = new Int32Array(count);
  const members: number[][] = [];
  for (let task = 0; task < count; task++) {
    members[level[task]] ??= [];
    members[level[task]].push(task);
    const next = successor[task];
    if (next >= 0) level[next] = Math.max(level[next], level[task] + 1);
  }
  const order = job.i32(count);
  order.set(members.flat());
  let end = 0;
  return members.map(({ length }) => {
    end += length;
    return order.subarray(end - length, end);
  });
}

export async function planSolves(job: Job, tree: Tree): Promise<SolvePlan> {
  const { n, record, solveCost } = tree;
  const tasks = cutTasks(job, tree, solveCost, Math.max(LEAST_ENTRIES, solveCost[tree.count] / SUBTREES));
  const { count, bounds } = tasks;
  let mostSlots = 0;
  for (let task = 0; task < count; task++) {
    mostSlots += Math.min(n, job.call(kernels.boundSlots, record, bounds[task], bounds[task + 1]));
  }
  const [slotStart, targets] = [job.i32(count + 1), job.uncleared<Int32Array>(Int32Array, tree.listedRows)];
  const [slotOf, slotRows] = [job.i32(n), job.i32(mostSlots)];
  slotStart[0] = n;
  for (let task = 0; task < count; task++) {
    const range = [record, bounds[task], bounds[task + 1]] as const;
    slotStart[task + 1] = job.call(kernels.assignSlots, ...range, n, slotStart[task], targets, slotOf, slotRows);
    await job.pause();
  }
  const slots = slotStart[count] - n;
  const [inbox, inboxStart] = [job.i32(2 * slots), job.i32(count + 2)];
  job.call(kernels.deliverSlots, record, bounds, count, slots, slotRows, slotOf, inbox, inboxStart);
  job.free(slotOf, slotRows);
  return { tasks, levels: sortByLevel(job, tasks), slotStart, targets, inbox, inboxStart };
}
