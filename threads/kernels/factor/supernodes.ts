// From the elimination tree of columns to the tree of relaxed supernodes (Ashcraft and Grimes, 1989).
import { get, set } from '../access';
import { Tree } from './tree';

/** A front of its own costs a solve about as much as this many stored zeros. */
const FREE_ZEROS: f64 = 12;

/** The share of zeros that a larger supernode may hold to spare the assembly of a child. */
const ZERO_SHARE: f64 = 0.04;

/** Merges the supernode that ends in column c into that of its parent j, if few zeros come of it. Then width[c] = 0. */
function absorb(c: i32, j: i32, counts: usize, width: usize, zeros: usize): bool {
  const childTail = (get<i32>(counts, c) - 1) as f64;
  const tail = (get<i32>(counts, j) - 1) as f64;
  const columns = get<i32>(width, c) + get<i32>(width, j);
  const added = (get<i32>(width, c) as f64) * ((get<i32>(width, j) as f64) + tail - childTail);
  const allZeros = get<f64>(zeros, c) + get<f64>(zeros, j) + added;
  const entries = (columns as f64) * (tail + 0.5 * (columns + 1));
  if (added > FREE_ZEROS && (allZeros > ZERO_SHARE * entries || 4 * added > childTail * childTail)) return false;
  set<i32>(width, j, columns);
  set<i32>(width, c, 0);
  set<f64>(zeros, j, allZeros);
  return true;
}

/**
 * Lets the columns from `begin` up to `end` absorb children, the one with the longest column first.
 * Returns by how many the supernodes grew. `leftmost` receives the first column of each subtree.
 */
export function mergeColumns(
  begin: i32,
  end: i32,
  parent: usize,
  counts: usize,
  leftmost: usize,
  width: usize,
  zeros: usize,
): i32 {
  let supernodes = end - begin;
  for (let j = begin; j < end; j++) {
    set<i32>(width, j, 1);
    let longest = j - 1;
    let before = j - 1;
    for (; before >= 0 && get<i32>(parent, before) === j; before = get<i32>(leftmost, before) - 1) {
      if (get<i32>(counts, before) > get<i32>(counts, longest)) longest = before;
    }
    set<i32>(leftmost, j, before + 1);
    if (before === j - 1) continue;
    if (absorb(longest, j, counts, width, zeros)) supernodes--;
    for (let c = j - 1; c > before; c = get<i32>(leftmost, c) - 1) {
      if (c !== longest && absorb(c, j, counts, width, zeros)) supernodes--;
    }
  }
  return supernodes;
}

/** Numbers the supernodes as their last columns are ordered, which is a postorder again. */
export function numberSupernodes(record: usize, n: i32, counts: usize, width: usize, supernodeOf: usize): void {
  const tree = changetype<Tree>(record);
  for (let j = 0, s = 0; j < n; j++) {
    if (get<i32>(width, j) === 0) continue;
    const tail = get<i32>(counts, j) - 1;
    set<i32>(supernodeOf, j, s);
    set<i32>(tree.first, s + 1, get<i32>(tree.first, s) + get<i32>(width, j));
    set<i32>(tree.tail, s, tail);
    set<i32>(tree.tailStart, s, (tail + 7) & ~7);
    set<i32>(tree.child, s, -1);
    s++;
  }
}

/** Links the supernodes and gives the columns of each consecutive labels. `labelled` counts them, from zero. */
export function labelColumns(
  record: usize,
  n: i32,
  parent: usize,
  order: usize,
  width: usize,
  supernodeOf: usize,
  labelled: usize,
  labelOf: usize,
): void {
  const tree = changetype<Tree>(record);
  for (let j = n - 1; j >= 0; j--) {
    const above = get<i32>(parent, j) < 0 ? -1 : get<i32>(supernodeOf, get<i32>(parent, j));
    if (get<i32>(width, j) === 0) set<i32>(supernodeOf, j, above);
    else link(tree, get<i32>(supernodeOf, j), above);
    const s = get<i32>(supernodeOf, j);
    set<i32>(labelled, s, get<i32>(labelled, s) + 1);
    const label = get<i32>(tree.first, s + 1) - get<i32>(labelled, s);
    set<i32>(tree.permutation, label, get<i32>(order, j));
    set<i32>(labelOf, get<i32>(order, j), label);
  }
}

function link(tree: Tree, s: i32, parent: i32): void {
  set<i32>(tree.parent, s, parent);
  if (parent < 0) return;
  set<i32>(tree.sibling, s, get<i32>(tree.child, parent));
  set<i32>(tree.child, parent, s);
  set<u8>(tree.parity, s, get<u8>(tree.parity, parent) ^ 1);
}
