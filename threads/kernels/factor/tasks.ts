// Cutting the postorder into tasks, and the memory that each needs.
import { get, set } from '../access';
import { Front, layOutOrdered, layOutSearch, Problem } from './front';
import { complementBytes, factorBytes } from './layout';
import { Scalar } from './scalar';
import { ownCount, Tree } from './tree';

/** The fixed price of a front, in multiply-adds of the factorisation and in entries read by a solve. */
const FRONT_WORK: f64 = 4000;
const FRONT_ENTRIES: f64 = 40;

/**
 * Fills in `leftmost`, and running sums over the supernodes of the cost of factorising and of solving.
 * `totals` receives the entries of L, the multiply-adds that compute them, and the padded length of all tails.
 */
export function weighSupernodes(record: usize, count: i32, factorCost: usize, solveCost: usize, totals: usize): void {
  const tree = changetype<Tree>(record);
  for (let s = 0; s < count; s++) {
    const child = get<i32>(tree.child, s);
    set<i32>(tree.leftmost, s, child < 0 ? s : get<i32>(tree.leftmost, child));
    const p = ownCount(tree, s) as f64;
    const r = get<i32>(tree.tail, s) as f64;
    const entries = p * (r + 0.5 * (p + 1));
    const operations = (p * (p * p + 3 * r * (p + r))) / 6;
    set<f64>(factorCost, s + 1, get<f64>(factorCost, s) + operations + 30 * entries + 5 * r * r + FRONT_WORK);
    set<f64>(solveCost, s + 1, get<f64>(solveCost, s) + entries + 2 * r + FRONT_ENTRIES);
    set<f64>(totals, 0, get<f64>(totals, 0) + entries);
    set<f64>(totals, 1, get<f64>(totals, 1) + operations);
    set<f64>(totals, 2, get<f64>(totals, 2) + get<i32>(tree.tailStart, s));
  }
}

// @inline
function isHeavy(tree: Tree, s: i32, cost: usize, grain: f64): bool {
  return get<f64>(cost, s + 1) - get<f64>(cost, get<i32>(tree.leftmost, s)) > grain;
}

function heavyChildren(tree: Tree, s: i32, cost: usize, grain: f64): i32 {
  let count = 0;
  for (let c = get<i32>(tree.child, s); c >= 0; c = get<i32>(tree.sibling, c))
    count += i32(isHeavy(tree, c, cost, grain));
  return count;
}

/**
 * Cuts the supernodes into ranges and returns how many. Subtrees that cost at most `grain` stay whole, and neighbours
 * are joined up to that cost. The supernodes above them are joined less, since a task waits for all that it needs,
 * unless they are small and form a chain, which is serial anyway.
 */
export function cutTasks(record: usize, count: i32, cost: usize, grain: f64, bounds: usize): i32 {
  const tree = changetype<Tree>(record);
  let tasks = 0;
  let waits = false;
  let endsSmall = false;
  for (let s = 0, begin = 0; s < count; s++) {
    const parent = get<i32>(tree.parent, s);
    if (parent >= 0 && !isHeavy(tree, parent, cost, grain)) continue;
    const heavy = isHeavy(tree, s, cost, grain);
    const opensBranch = get<i32>(tree.leftmost, heavy || parent < 0 ? s : parent) === begin && (heavy || parent >= 0);
    const small = get<f64>(cost, s + 1) - get<f64>(cost, begin) <= (heavy ? grain / 4 : grain / 16);
    const chains = waits && endsSmall && small && (!heavy || heavyChildren(tree, s, cost, grain) < 2);
    const limit = chains ? Infinity : heavy || waits ? grain / 4 : grain;
    if (
      tasks === 0 ||
      (opensBranch && waits) ||
      get<f64>(cost, s + 1) - get<f64>(cost, get<i32>(bounds, tasks - 1)) > limit
    ) {
      set<i32>(bounds, tasks++, begin);
      waits = false;
    }
    waits = waits || heavy;
    endsSmall = small;
    begin = s + 1;
  }
  set<i32>(bounds, tasks, count);
  return tasks;
}

function measure<T>(problem: Problem, begin: i32, end: i32, front: Front, sizes: usize): i32 {
  const tree = problem.tree;
  let store: f64 = 0;
  let handover: f64 = 0;
  let scratch: i64 = 0;
  let stack: i64 = 0;
  let peak: i64 = 0;
  let lastParent = -1;
  for (let s = begin; s < end; s++) {
    const p = ownCount(tree, s);
    const r = get<i32>(tree.tail, s);
    const parent = get<i32>(tree.parent, s);
    store += factorBytes<T>(p, p, r, problem.pivoted) as f64;
    scratch = max(scratch, layOutOrdered<T>(front, 0, p, p + r, problem.keepsFactor));
    if (problem.pivoted) scratch = max(scratch, layOutSearch<T>(front, 0, p, p + r, problem.keepsFactor));
    lastParent = max(lastParent, parent);
    if (parent >= end) handover += complementBytes<T>(r) as f64;
    else stack += complementBytes<T>(r);
    peak = max(peak, stack);
    for (let c = get<i32>(tree.child, s); c >= 0; c = get<i32>(tree.sibling, c)) {
      if (c >= begin) stack -= complementBytes<T>(get<i32>(tree.tail, c));
    }
  }
  set<f64>(sizes, 0, store);
  set<f64>(sizes, 1, scratch as f64);
  set<f64>(sizes, 2, peak as f64);
  set<f64>(sizes, 3, handover);
  return lastParent;
}

/**
 * Writes the bytes of L, scratch, stack and handover that a range needs if no pivot is delayed. Returns the last
 * supernode that has a child in it. `lane` is any spare record.
 */
export function measureTask(record: usize, begin: i32, end: i32, lane: usize, sizes: usize): i32 {
  const problem = changetype<Problem>(record);
  const front = changetype<Front>(lane);
  if (problem.scalar === Scalar.Complex) return measure<v128>(problem, begin, end, front, sizes);
  if (problem.scalar === Scalar.Single) return measure<f32>(problem, begin, end, front, sizes);
  return measure<f64>(problem, begin, end, front, sizes);
}
