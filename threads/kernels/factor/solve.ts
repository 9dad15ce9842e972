// The triangular solves, one level of tasks at a time.
import { get } from '../access';
import { eliminated, slivers } from './layout';
import { addTo, Scalar } from './scalar';
import { backwardHead, backwardTail, forwardHead, forwardTail } from './substitute';
import { Tree, tailIn } from './tree';
import { isWide, Narrow, rowOf, setRow, Wide, Work } from './work';

/** A tail with fewer entries is not worth cutting in parts. */
const SHARED_ENTRIES: f64 = 16384;

/** `Sweep` in src/linalg/factor/solver.ts has the same values. Tails are swept apart only where they are in parts. */
enum Sweep {
  Forward = 0,
  ForwardTails = 1,
  BackwardTails = 2,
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
  nextSlot: usize;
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
  nextSlot: usize,
): void {
  const solver = changetype<Solver>(record);
  solver.bounds = bounds;
  solver.slotStart = slotStart;
  solver.headStart = headStart;
  solver.targets = targets;
  solver.inbox = inbox;
  solver.nextSlot = nextSlot;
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
  const end = get<i32>(solver.tree.first, get<i32>(solver.bounds, task + 1));
  for (let i = get<i32>(solver.tree.first, get<i32>(solver.bounds, task)); i < end; i++) {
    for (let slot = get<i32>(inbox, i); slot !== 0; slot = get<i32>(solver.nextSlot, slot - solver.n)) {
      const to = rowOf<Row>(x, i);
      const from = rowOf<Row>(x, slot);
      addTo<T>(to, v128.load(from));
      if (isWide<Row>()) addTo<T>(to + 16, v128.load(from, 16));
    }
  }
}

// @inline
function share(count: i32, part: i32, parts: i32): i32 {
  return (((count as i64) * part) / parts) as i32;
}

function sweepTask<T, Row>(solver: Solver, sweep: Sweep, task: i32, part: i32, parts: i32): void {
  const tree = solver.tree;
  const begin = get<i32>(solver.bounds, task);
  const end = get<i32>(solver.bounds, task + 1);
  const tailEntries = (eliminated(solver.results, begin).q as f64) * get<i32>(tree.tail, begin);
  const isInParts = parts > 1 && end === begin + 1 && tailEntries >= SHARED_ENTRIES;
  if (!isInParts && (sweep === Sweep.ForwardTails || sweep === Sweep.BackwardTails)) return;
  const head = rowOf<Row>(0, get<i32>(solver.headStart, task));
  if (sweep === Sweep.Forward) {
    for (let x = solver.begin; x < solver.end; x += solver.planeBytes) collectSlots<T, Row>(solver, task, x);
  }
  for (let i = begin; i < end; i++) {
    const s = sweep === Sweep.Backward ? begin + end - 1 - i : i;
    const front = eliminated(solver.results, s);
    const r = get<i32>(tree.tail, s);
    const targets = tailIn(tree, solver.targets, s);
    const rows = tailIn(tree, tree.rows, s);
    if (sweep === Sweep.Forward) {
      forwardHead<T, Row>(solver, front, head);
      if (!isInParts) forwardTail<T, Row>(solver, front, head, targets, 0, slivers<T>(r));
    } else if (sweep === Sweep.Backward) {
      if (!isInParts) backwardTail<T, Row>(solver, front, head, rows, r, 0, front.q);
      backwardHead<T, Row>(solver, front, head);
    } else if (sweep === Sweep.ForwardTails) {
      const count = slivers<T>(r);
      forwardTail<T, Row>(solver, front, head, targets, share(count, part, parts), share(count, part + 1, parts));
    } else {
      backwardTail<T, Row>(solver, front, head, rows, r, share(front.q, part, parts), share(front.q, part + 1, parts));
    }
  }
}

// @inline
function sweepRows<T>(solver: Solver, sweep: Sweep, task: i32, part: i32, parts: i32): void {
  if (solver.wide) sweepTask<T, Wide>(solver, sweep, task, part, parts);
  else sweepTask<T, Narrow>(solver, sweep, task, part, parts);
}

/** One sweep over the tasks of `order` from `first` on. A sweep over tails has `parts` chunks for each task. */
export function sweepLevel(chunk: i32, record: usize, sweep: i32, order: usize, first: i32, parts: i32): void {
  const solver = changetype<Solver>(record);
  const chunks = sweep === Sweep.Forward || sweep === Sweep.Backward ? 1 : parts;
  const task = get<i32>(order, first + chunk / chunks);
  const part = chunk % chunks;
  if (solver.scalar === Scalar.Complex) sweepRows<v128>(solver, sweep, task, part, parts);
  else if (solver.scalar === Scalar.Single) sweepRows<f32>(solver, sweep, task, part, parts);
  else sweepRows<f64>(solver, sweep, task, part, parts);
}
