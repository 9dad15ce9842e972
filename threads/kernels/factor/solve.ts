// The triangular solves, one level of tasks at a time.
import { get } from '../access';
import { eliminated, height, slivers } from './layout';
import { addTo, Scalar } from './scalar';
import {
  BAND,
  backwardBeside,
  backwardHead,
  backwardTail,
  forwardBeside,
  forwardHead,
  forwardTail,
} from './substitute';
import { Tree, tailIn } from './tree';
import { isWide, Narrow, rowOf, setRow, Wide, Work } from './work';

/** A front with fewer entries is not worth cutting in parts. */
const SHARED_ENTRIES: f64 = 16384;

/** A part of a backward sweep reads at least so many columns of each sliver. */
const LEAST_COLUMNS: i32 = 24;

/**
 * `Sweep` in src/linalg/factor/solver.ts has the same values. A front that is cut in parts takes two sweeps for each
 * band of its head: one through the diagonal block, and a shared one between that and the next band, or the tail.
 */
enum Sweep {
  Forward = 0,
  ForwardShared = 1,
  BackwardShared = 2,
  Backward = 3,
}

@unmanaged
class Solver extends Work {
  tree: Tree;
  results: usize;
  /** For each task: its first supernode, its first slot and the first row of its head. */
  bounds: usize;
  slotStart: usize;
  headStart: usize;
  targets: usize;
  inbox: usize;
  inboxStart: usize;
}

export function solverBytes(): i32 {
  return offsetof<Solver>() as i32;
}

export function bindSolver(record: usize, tree: usize, results: usize, n: i32, scalar: i32, pivoted: bool): void {
  const solver = changetype<Solver>(record);
  solver.tree = changetype<Tree>(tree);
  solver.results = results;
  solver.n = n;
  solver.scalar = scalar;
  solver.pivoted = pivoted;
}

export function bindPlan(
  record: usize,
  bounds: usize,
  slotStart: usize,
  headStart: usize,
  targets: usize,
  inbox: usize,
  inboxStart: usize,
): void {
  const solver = changetype<Solver>(record);
  solver.bounds = bounds;
  solver.slotStart = slotStart;
  solver.headStart = headStart;
  solver.targets = targets;
  solver.inbox = inbox;
  solver.inboxStart = inboxStart;
}

/** Sets the work vector of the next pass. */
export function bindWork(record: usize, work: usize, planes: i32, planeBytes: usize, wide: bool): void {
  const solver = changetype<Solver>(record);
  solver.begin = work;
  solver.end = work + (planes as usize) * planeBytes;
  solver.planeBytes = planeBytes;
  solver.wide = wide;
}

/** Clears the task's own slots, and adds to its rows those of earlier tasks. */
function collectSlots<T, Row>(solver: Solver, task: i32, x: usize): void {
  for (let slot = get<i32>(solver.slotStart, task); slot < get<i32>(solver.slotStart, task + 1); slot++) {
    setRow<Row>(rowOf<Row>(x, slot), f64x2.splat(0), f64x2.splat(0));
  }
  const inbox = solver.inbox;
  for (let e = get<i32>(solver.inboxStart, task), end = get<i32>(solver.inboxStart, task + 1); e < end; e++) {
    const to = rowOf<Row>(x, get<i32>(inbox, 2 * e));
    const from = rowOf<Row>(x, get<i32>(inbox, 2 * e + 1));
    addTo<T>(to, v128.load(from));
    if (isWide<Row>()) addTo<T>(to + 16, v128.load(from, 16));
  }
}

// @inline
function share(count: i32, part: i32, parts: i32): i32 {
  return (((count as i64) * part) / parts) as i32;
}

/** The bands of a task that is one large front, and otherwise 0. */
export function countBands(record: usize, task: i32): i32 {
  const solver = changetype<Solver>(record);
  const s = get<i32>(solver.bounds, task);
  const front = eliminated(solver.results, s);
  const entries = (front.q as f64) * (get<i32>(solver.tree.tail, s) + (front.p > BAND ? front.p >> 1 : 0));
  return get<i32>(solver.bounds, task + 1) === s + 1 && entries >= SHARED_ENTRIES ? (front.p + BAND - 1) / BAND : 0;
}

function sweepWhole<T, Row>(solver: Solver, task: i32, forward: bool): void {
  const tree = solver.tree;
  const begin = get<i32>(solver.bounds, task);
  const end = get<i32>(solver.bounds, task + 1);
  const head = rowOf<Row>(0, get<i32>(solver.headStart, task));
  for (let i = begin; i < end; i++) {
    const s = forward ? i : begin + end - 1 - i;
    const front = eliminated(solver.results, s);
    const r = get<i32>(tree.tail, s);
    if (forward) {
      forwardHead<T, Row>(solver, front, head, 0, front.p);
      forwardTail<T, Row>(solver, front, head, tailIn(tree, solver.targets, s), 0, slivers<T>(r));
    } else {
      backwardTail<T, Row>(solver, front, head, tailIn(tree, tree.rows, s), r, 0, front.q);
      backwardHead<T, Row>(solver, front, head, 0, front.p);
    }
  }
}

/** One part of one sweep over a band. Every sum is that of `sweepWhole`. */
function sweepBand<T, Row>(solver: Solver, task: i32, sweep: Sweep, band: i32, part: i32, parts: i32): void {
  const tree = solver.tree;
  const s = get<i32>(solver.bounds, task);
  const front = eliminated(solver.results, s);
  const head = rowOf<Row>(0, get<i32>(solver.headStart, task));
  const r = get<i32>(tree.tail, s);
  const next = min(front.p, (band + 1) * BAND);
  if (sweep === Sweep.Forward) forwardHead<T, Row>(solver, front, head, band * BAND, next);
  else if (sweep === Sweep.Backward) backwardHead<T, Row>(solver, front, head, band * BAND, next);
  else if (sweep === Sweep.ForwardShared) {
    const count = slivers<T>(next < front.p ? min(BAND, front.p - next) : r);
    const begin = share(count, part, parts);
    const end = share(count, part + 1, parts);
    if (next === front.p) forwardTail<T, Row>(solver, front, head, tailIn(tree, solver.targets, s), begin, end);
    else forwardBeside<T, Row>(solver, front, head, next + begin * height<T>(), next + end * height<T>());
  } else {
    const count = min(next, front.q);
    const used = min(parts, max(1, count / LEAST_COLUMNS));
    if (part >= used) return;
    const begin = share(count, part, used);
    const end = share(count, part + 1, used);
    if (next === front.p) backwardTail<T, Row>(solver, front, head, tailIn(tree, tree.rows, s), r, begin, end);
    else backwardBeside<T, Row>(solver, front, head, next, begin, end);
  }
}

function sweepTask<T, Row>(solver: Solver, task: i32, sweep: Sweep, band: i32, part: i32, parts: i32): void {
  if (sweep === Sweep.Forward && band === 0) {
    for (let x = solver.begin; x < solver.end; x += solver.planeBytes) collectSlots<T, Row>(solver, task, x);
  }
  const bands = parts > 1 ? countBands(changetype<usize>(solver), task) : 0;
  if (band < bands) sweepBand<T, Row>(solver, task, sweep, band, part, parts);
  else if (band === 0 && !isShared(sweep)) sweepWhole<T, Row>(solver, task, sweep === Sweep.Forward);
}

// @inline
function isShared(sweep: Sweep): bool {
  return sweep === Sweep.ForwardShared || sweep === Sweep.BackwardShared;
}

// @inline
function sweepRows<T>(solver: Solver, task: i32, sweep: Sweep, band: i32, part: i32, parts: i32): void {
  if (solver.wide) sweepTask<T, Wide>(solver, task, sweep, band, part, parts);
  else sweepTask<T, Narrow>(solver, task, sweep, band, part, parts);
}

/** One sweep over the `count` tasks of a level, which `tasks` lists. A shared one has `parts` chunks for each. */
export function sweepLevel(
  chunk: i32,
  record: usize,
  tasks: usize,
  count: i32,
  sweep: i32,
  band: i32,
  parts: i32,
): void {
  const solver = changetype<Solver>(record);
  const chunks = isShared(sweep) ? parts : 1;
  const place = chunk / chunks;
  const task = get<i32>(tasks, sweep === Sweep.Backward ? count - 1 - place : place);
  const part = chunk % chunks;
  if (solver.scalar === Scalar.Complex) sweepRows<v128>(solver, task, sweep, band, part, parts);
  else if (solver.scalar === Scalar.Single) sweepRows<f32>(solver, task, sweep, band, part, parts);
  else sweepRows<f64>(solver, task, sweep, band, part, parts);
}
