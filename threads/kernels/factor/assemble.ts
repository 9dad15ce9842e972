// A front is the sum of its entries of B and of what its children left. Each function fills one rectangle of it.
import { at, column, get, set } from '../access';
import { zero } from '../simd';
import { entry, Front, panelColumn } from './front';
import { complementColumn, eliminated, height, labelBytes, SLIVER } from './layout';
import { addScalar, addTo, conj, isComplex, isSingle, loadScalar, scaled, storeScalar } from './scalar';
import { firstFrom, tailIn } from './tree';

// @inline
function addEntry<T>(target: usize, place: i32, from: usize): void {
  const to = at<T>(target, place);
  if (isComplex<T>()) addTo<T>(to, v128.load(from));
  else if (isSingle<T>()) store<f32>(to, load<f32>(to) + load<f32>(from));
  else store<f64>(to, load<f64>(to) + load<f64>(from));
}

/** target[places[i]] += source[i] for i from `begin` up to `end`. The places ascend, mostly in runs. */
function scatter<T>(target: usize, places: usize, source: usize, begin: i32, end: i32): void {
  let p = at<i32>(places, begin);
  let from = at<T>(source, begin);
  const last = at<i32>(places, end);
  for (; !isComplex<T>() && p + 16 <= last; p += 16, from += 4 * sizeof<T>()) {
    const first = load<i32>(p);
    const fourth = load<i32>(p, 12);
    if (fourth - first === 3) {
      addTo<T>(at<T>(target, first), v128.load(from));
      if (!isSingle<T>()) addTo<T>(at<T>(target, first) + 16, v128.load(from, 16));
    } else {
      addEntry<T>(target, first, from);
      addEntry<T>(target, load<i32>(p, 4), from + sizeof<T>());
      addEntry<T>(target, load<i32>(p, 8), from + 2 * sizeof<T>());
      addEntry<T>(target, fourth, from + 3 * sizeof<T>());
    }
  }
  for (; p < last; p += 4, from += sizeof<T>()) addEntry<T>(target, load<i32>(p), from);
}

export function countDelayed(front: Front): i32 {
  const tree = front.problem.tree;
  let count = 0;
  for (let c = get<i32>(tree.child, front.s); c >= 0; c = get<i32>(tree.sibling, c)) {
    const child = eliminated(front.problem.results, c);
    count += child.p - child.q;
  }
  return count;
}

export function listCandidates(front: Front): void {
  const tree = front.problem.tree;
  const first = get<i32>(tree.first, front.s);
  let count = 0;
  for (; count < front.own; count++) set<i32>(front.labels, count, first + count);
  for (let c = get<i32>(tree.child, front.s); count < front.p; c = get<i32>(tree.sibling, c)) {
    const child = eliminated(front.problem.results, c);
    for (let j = 0; j < child.p - child.q; j++) set<i32>(front.labels, count++, get<i32>(child.delayed, j));
  }
}

/** Notes the row of the panel for each own row and each row of the tail. Other entries of `rowOf` stay stale. */
export function mapRows(front: Front): void {
  const tree = front.problem.tree;
  const rowOf = front.rowOf;
  const rows = tailIn(tree, tree.rows, front.s);
  const tailRow = front.tailRow;
  for (let i = 0, first = get<i32>(tree.first, front.s), own = front.own; i < own; i++) set<i32>(rowOf, first + i, i);
  for (let i = 0, r = front.m - front.p; i < r; i++) set<i32>(rowOf, get<i32>(rows, i), tailRow + i);
}

/** Sets the rows from `top` up to `bottom` of column j to those of B. Both bounds are those of slivers. */
function startColumn<T>(front: Front, j: i32, top: i32, bottom: i32): void {
  const target = panelColumn(front, j);
  for (let to = at<T>(target, max(top, j & -height<T>())), end = at<T>(target, bottom); to < end; to += SLIVER) {
    v128.store(to, zero());
    v128.store(to, zero(), 16);
  }
  if (j >= front.own) return;
  const problem = front.problem;
  const colIdx = problem.colIdx;
  const labelOf = problem.tree.labelOf;
  const rowOf = front.rowOf;
  const values = problem.values;
  const scale = problem.scale;
  const own = get<i32>(front.labels, j);
  const row = get<i32>(problem.tree.permutation, own);
  for (let e = get<i32>(problem.rowPtr, row), end = get<i32>(problem.rowPtr, row + 1); e < end; e++) {
    const label = get<i32>(labelOf, get<i32>(colIdx, e));
    const i = get<i32>(rowOf, max(label, own));
    if (i32(label < own) | i32(((i - top) as u32) >= ((bottom - top) as u32))) continue;
    let value = isComplex<T>() ? conj<T>(get<v128>(values, e)) : loadScalar<f64>(at<f64>(values, e));
    if (scale) value = scaled(scaled(value, get<f64>(scale, row)), get<f64>(scale, get<i32>(colIdx, e)));
    storeScalar<T>(at<T>(target, i), value);
  }
}

/** The delayed columns of child c become the columns from `offset` on, and the rows from there on of own columns. */
function addDelayed<T>(front: Front, c: i32, offset: i32, begin: i32, end: i32): void {
  const tree = front.problem.tree;
  const child = eliminated(front.problem.results, c);
  const count = child.p - child.q;
  const r = get<i32>(tree.tail, c);
  const inner = get<i32>(tree.inner, c);
  const relative = tailIn(tree, tree.relative, c);
  const from = firstFrom(relative, 0, inner, begin);
  for (let j = 0; j < count; j++) {
    const source = column<T>(child.delayed + (labelBytes(count) as usize), count + r, j);
    const tail = at<T>(source, count);
    for (let i = from; i < inner && get<i32>(relative, i) < end; i++) {
      addScalar<T>(entry<T>(front, offset + j, get<i32>(relative, i)), conj<T>(loadScalar<T>(at<T>(tail, i))));
    }
    if (offset + j < begin || offset + j >= end) continue;
    for (let i = j; i < count; i++)
      addScalar<T>(entry<T>(front, offset + i, offset + j), loadScalar<T>(at<T>(source, i)));
    scatter<T>(entry<T>(front, front.p - front.own, offset + j), relative, tail, inner, r);
  }
}

/** The place among a front's own rows and tail of the first one from row i of its panel on. */
// @inline
function placeFrom(front: Front, i: i32): i32 {
  return i <= front.own ? i : max(front.own, i - (front.tailRow - front.own));
}

/** The columns from `begin` up to `end`, in the rows from `top` up to `bottom`: all rows, if a child has delayed any. */
export function assemblePanel<T>(front: Front, begin: i32, end: i32, top: i32, bottom: i32): void {
  const tree = front.problem.tree;
  for (let j = begin; j < end; j++) startColumn<T>(front, j, top, bottom);
  let offset = front.own;
  for (let c = get<i32>(tree.child, front.s); c >= 0; c = get<i32>(tree.sibling, c)) {
    const child = eliminated(front.problem.results, c);
    const r = get<i32>(tree.tail, c);
    const inner = get<i32>(tree.inner, c);
    const relative = tailIn(tree, tree.relative, c);
    const low = firstFrom(relative, 0, r, placeFrom(front, top));
    const high = firstFrom(relative, low, r, placeFrom(front, bottom));
    for (let j = firstFrom(relative, 0, inner, begin); j < inner && get<i32>(relative, j) < end; j++) {
      const source = complementColumn<T>(child.complement, r, j);
      const target = panelColumn(front, get<i32>(relative, j));
      if (low < inner) scatter<T>(target, relative, source, max(j, low), min(inner, high));
      if (high > inner) scatter<T>(at<T>(target, front.tailRow - front.own), relative, source, max(inner, low), high);
    }
    if (child.p > child.q) addDelayed<T>(front, c, offset, begin, end);
    offset += child.p - child.q;
  }
}

/** Adds the children's share to the complement. That comes last, so the product before it need not read or clear it. */
export function assembleComplement<T>(front: Front, begin: i32, end: i32, top: i32, bottom: i32): void {
  const tree = front.problem.tree;
  const own = front.own;
  const origin = eliminated(front.problem.results, front.s).complement - (own as usize) * sizeof<T>();
  for (let c = get<i32>(tree.child, front.s); c >= 0; c = get<i32>(tree.sibling, c)) {
    const complement = eliminated(front.problem.results, c).complement;
    const r = get<i32>(tree.tail, c);
    const inner = get<i32>(tree.inner, c);
    const relative = tailIn(tree, tree.relative, c);
    const low = firstFrom(relative, inner, r, own + top);
    const high = firstFrom(relative, low, r, own + bottom);
    for (let j = firstFrom(relative, inner, r, own + begin); j < high && get<i32>(relative, j) < own + end; j++) {
      const target = complementColumn<T>(origin, front.m - front.p, get<i32>(relative, j) - own);
      scatter<T>(target, relative, complementColumn<T>(complement, r, j), max(j, low), high);
    }
  }
}
