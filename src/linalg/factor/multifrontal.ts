import { factorKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Kind } from './kind.js';
import { cutTasks, measure, type Needs, type Tasks, taskOf } from './tasks.js';
import type { Tree } from './tree.js';

/** Why a lane has stopped, as in threads/kernels/factor/lane.ts. */
const Status = { running: 0, sharing: 1, needsStore: 2, needsScratch: 3, finished: 4, failed: 5 } as const;

/** More tasks balance the threads better and free their workspace sooner; each costs a barrier. */
const TASKS_PER_LANE = 8;

/** The least multiply-adds in a task: about a millisecond. */
const LEAST_WORK = 1e7;

/** Delayed pivots make L and the fronts grow. Memory is added in steps of this share. */
const GROWTH = 0.125;

export interface Inertia {
  negative: number;
  zero: number;
  positive: number;
}

/** The kernels write every entry that they use, so nothing is cleared. */
function room(job: Job, bytes: number): Float64Array {
  return job.uncleared<Float64Array>(Float64Array, Math.ceil(bytes / 8));
}

/** A task in progress. */
interface Lane {
  readonly task: number;
  readonly record: Uint8Array;
  readonly needs: Needs;
  readonly workspace: Job;
  scratch?: Float64Array;
}

/**
 * Hands the tasks of a factorisation to lanes, one for each thread, and gives them memory. How the tree is cut and who
 * takes what depend on the threads; the arithmetic of a front does not.
 */
export class Multifrontal {
  private readonly scratch: Job;
  private readonly width: number;
  private readonly tasks: Tasks;
  /** How many tasks each one still waits for. */
  private readonly waiting: Int32Array;
  /** In descending order. Taking the first in postorder keeps the fewest complements alive. */
  private readonly ready: number[] = [];
  /** The complements that can go when each task ends. */
  private readonly handovers: Float64Array[][];
  private readonly lanes = new Set<Lane>();
  private readonly table: Float64Array;
  private readonly stopped: Int32Array;
  /** Bytes of L that no task has been given yet. */
  private storeToCome: number;
  private negative = 0;
  private zero = 0;

  /** L goes to `job`. */
  constructor(
    private readonly job: Job,
    private readonly tree: Tree,
    private readonly kind: Kind,
    private readonly problem: Uint8Array,
    private readonly whole: Needs,
  ) {
    this.scratch = job.scope();
    // One thread takes turns on two lanes, so that the meter can tell the work that could be shared.
    this.width = Math.max(2, job.session.width);
    const grain = Math.max(LEAST_WORK, tree.factorCost[tree.count] / (TASKS_PER_LANE * this.width));
    this.tasks = cutTasks(this.scratch, tree, tree.factorCost, grain);
    this.waiting = new Int32Array(this.tasks.count);
    for (const next of this.tasks.successor) if (next >= 0) this.waiting[next]++;
    for (let task = this.tasks.count - 1; task >= 0; task--) if (this.waiting[task] === 0) this.ready.push(task);
    this.handovers = this.tasks.successor.map(() => []);
    this.table = this.scratch.f64(this.width);
    this.stopped = this.scratch.i32(1);
    this.storeToCome = whole.store;
  }

  /** Resolves to null at a pivot that cannot be taken. */
  async run(): Promise<Inertia | null> {
    try {
      for (this.startTasks(); this.lanes.size > 0; this.startTasks()) {
        if (!this.round()) return null;
        await this.job.pause();
      }
      return { negative: this.negative, zero: this.zero, positive: this.tree.n - this.negative - this.zero };
    } finally {
      this.scratch.close();
    }
  }

  private round(): boolean {
    const { job, table, width } = this;
    const lanes = [...this.lanes];
    table.set(lanes.map(({ record }) => record.byteOffset));
    this.stopped[0] = 0;
    const shares = 2 * lanes.length <= width;
    const inTurns = job.session.width === 1 || job.session.rehearsal;
    const quorum = shares || inTurns ? lanes.length : Math.ceil(lanes.length / 8);
    job.run(kernels.advanceLanes, lanes.length, table, this.stopped, quorum, shares);
    let [sharing, tiles] = [0, 0];
    for (const lane of lanes) {
      const status = job.call(kernels.laneStatus, lane.record);
      if (status === Status.failed) return false;
      if (status === Status.sharing) {
        table[sharing++] = lane.record.byteOffset;
        tiles += job.call(kernels.tilesLeft, lane.record);
      } else if (status === Status.finished) this.finish(lane);
      else if (status !== Status.running) this.grow(lane, status);
    }
    if (sharing > 0) job.runQueue(kernels.helpLanes, width, tiles, table, sharing);
    return true;
  }

  private startTasks(): void {
    while (this.lanes.size < this.width && this.ready.length > 0) {
      // Short of memory, fewer tasks run at once and the team shares their fronts.
      const spare = this.job.freeBytes - this.storeToCome;
      if (this.lanes.size > 0 && spare < 2 * (this.whole.scratch + this.whole.stack)) return;
      const [task] = this.ready.splice(-1);
      this.start(task);
    }
  }

  private start(task: number): void {
    const { job, scratch, tree, kind } = this;
    const { bounds, count } = this.tasks;
    const [begin, end] = [bounds[task], bounds[task + 1]];
    const needs = count === 1 ? this.whole : measure(scratch, tree, kind, begin, end);
    const workspace = scratch.scope();
    const lane: Lane = { task, needs, workspace, record: workspace.u8(job.call(kernels.laneBytes)) };
    this.grantStore(lane, needs.store);
    this.storeToCome -= needs.store;
    const handover = needs.handover > 0 ? room(scratch, needs.handover) : null;
    if (handover) this.handovers[taskOf(bounds, needs.lastReader)].push(handover);
    const stack = room(workspace, needs.stack);
    job.call(kernels.startLane, lane.record, this.problem, begin, end, room(workspace, 4 * tree.n));
    job.call(kernels.grantStack, lane.record, stack, needs.stack, handover);
    this.grantScratch(lane, needs.scratch);
    this.lanes.add(lane);
  }

  private grow(lane: Lane, status: number): void {
    const wanted = this.job.call(kernels.wantedBytes, lane.record);
    if (status === Status.needsScratch) this.grantScratch(lane, (1 + GROWTH) * wanted);
    else this.grantStore(lane, wanted + Math.max(GROWTH * lane.needs.store, 2 ** 18));
  }

  private grantStore(lane: Lane, bytes: number): void {
    const store = room(this.job, bytes);
    this.job.call(kernels.grantStore, lane.record, store, store.byteLength);
  }

  private grantScratch(lane: Lane, bytes: number): void {
    if (lane.scratch) lane.workspace.free(lane.scratch);
    lane.scratch = room(lane.workspace, bytes);
    this.job.call(kernels.grantScratch, lane.record, lane.scratch, lane.scratch.byteLength);
  }

  private finish(lane: Lane): void {
    this.negative += this.job.call(kernels.negativePivots, lane.record);
    this.zero += this.job.call(kernels.zeroPivots, lane.record);
    lane.workspace.close();
    this.lanes.delete(lane);
    for (const handover of this.handovers[lane.task]) this.scratch.free(handover);
    const next = this.tasks.successor[lane.task];
    if (next < 0 || --this.waiting[next] > 0) return;
    this.ready.splice(this.ready.findLastIndex((task) => task > next) + 1, 0, next);
  }
}
