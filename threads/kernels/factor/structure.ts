// The rows of each supernode, and where entries and children land in its front.
import { get, set } from '../access';
import { ownCount, Tree, tailIn } from './tree';

/**
 * Appends each label i from `begin` up to `end` to the tails that hold it: those on the paths from the entries of row i
 * up to its owner. So the tails come out sorted. `filled` and `seen` start from zero.
 */
export function listRows(
  begin: i32,
  end: i32,
  record: usize,
  rowPtr: usize,
  colIdx: usize,
  labelOf: usize,
  owner: usize,
  filled: usize,
  seen: usize,
): void {
  const tree = changetype<Tree>(record);
  for (let i = begin; i < end; i++) {
    const row = get<i32>(tree.permutation, i);
    const top = get<i32>(owner, i);
    const first = get<i32>(tree.first, top);
    for (let e = get<i32>(rowPtr, row), last = get<i32>(rowPtr, row + 1); e < last; e++) {
      const j = get<i32>(labelOf, get<i32>(colIdx, e));
      if (j >= first) continue;
      for (let s = get<i32>(owner, j); s !== top && get<i32>(seen, s) !== i; s = get<i32>(tree.parent, s)) {
        set<i32>(seen, s, i);
        set<i32>(tailIn(tree, tree.rows, s), get<i32>(filled, s), i);
        set<i32>(filled, s, get<i32>(filled, s) + 1);
      }
    }
  }
}

function placeChild(tree: Tree, c: i32, own: i32, placeOf: usize): void {
  const rows = tailIn(tree, tree.rows, c);
  const relative = tailIn(tree, tree.relative, c);
  let inner = 0;
  for (let i = 0, tail = get<i32>(tree.tail, c); i < tail; i++) {
    const place = get<i32>(placeOf, get<i32>(rows, i));
    set<i32>(relative, i, place);
    inner += (place < own) as i32;
  }
  set<i32>(tree.inner, c, inner);
}

/** Fills in `places`, `relative` and `inner` for the supernodes from `begin` up to `end`, and pads their tails. */
export function placeEntries(
  begin: i32,
  end: i32,
  record: usize,
  rowPtr: usize,
  colIdx: usize,
  labelOf: usize,
  placeOf: usize,
): void {
  const tree = changetype<Tree>(record);
  const places = tree.places;
  for (let s = begin; s < end; s++) {
    const first = get<i32>(tree.first, s);
    const own = ownCount(tree, s);
    const tail = get<i32>(tree.tail, s);
    const rows = tailIn(tree, tree.rows, s);
    for (let i = 0; i < own; i++) set<i32>(placeOf, first + i, i);
    for (let i = 0; i < tail; i++) set<i32>(placeOf, get<i32>(rows, i), own + i);
    for (let i = tail; (i & 7) !== 0; i++) set<i32>(rows, i, get<i32>(rows, i - 1));
    for (let j = first; j < first + own; j++) {
      const row = get<i32>(tree.permutation, j);
      for (let e = get<i32>(rowPtr, row), last = get<i32>(rowPtr, row + 1); e < last; e++) {
        const i = get<i32>(labelOf, get<i32>(colIdx, e));
        set<i32>(places, e, select<i32>(get<i32>(placeOf, i), -1, i >= j));
      }
    }
    for (let c = get<i32>(tree.child, s); c >= 0; c = get<i32>(tree.sibling, c)) placeChild(tree, c, own, placeOf);
  }
}
