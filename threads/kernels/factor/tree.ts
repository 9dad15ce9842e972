import { at, get } from '../access';

/**
 * The tree of supernodes, in postorder. Rows and columns go by their label: their place in the elimination order.
 * Only kernels read a record such as this one, so its fields may have the width of a pointer.
 */
@unmanaged
export class Tree {
  /** Supernode s owns the labels from first[s] up to first[s + 1]. */
  first: usize;
  /** -1 ends each of these three. */
  parent: usize;
  child: usize;
  sibling: usize;
  /** The first supernode of each subtree. */
  leftmost: usize;
  /** Whether the depth is odd. */
  parity: usize;
  /** How many rows lie below the own ones: the tail. */
  tail: usize;
  /** Where a tail starts in `rows` and `relative`. It is padded to a multiple of 8 with its last row. */
  tailStart: usize;
  rows: usize;
  /** For each row of a tail, its place among the parent's own rows and tail. */
  relative: usize;
  /** How many rows of a tail the parent owns. */
  inner: usize;
  /** From a label to the row of B, and back. */
  permutation: usize;
  labelOf: usize;
}

export function treeBytes(): i32 {
  return offsetof<Tree>() as i32;
}

export function bindTree(
  record: usize,
  first: usize,
  parent: usize,
  child: usize,
  sibling: usize,
  leftmost: usize,
  parity: usize,
  tail: usize,
  tailStart: usize,
  inner: usize,
  permutation: usize,
): void {
  const tree = changetype<Tree>(record);
  tree.first = first;
  tree.parent = parent;
  tree.child = child;
  tree.sibling = sibling;
  tree.leftmost = leftmost;
  tree.parity = parity;
  tree.tail = tail;
  tree.tailStart = tailStart;
  tree.inner = inner;
  tree.permutation = permutation;
}

export function bindRows(record: usize, rows: usize, relative: usize, labelOf: usize): void {
  const tree = changetype<Tree>(record);
  tree.rows = rows;
  tree.relative = relative;
  tree.labelOf = labelOf;
}

// @inline
export function ownCount(tree: Tree, s: i32): i32 {
  return get<i32>(tree.first, s + 1) - get<i32>(tree.first, s);
}

/** The part of `list`, which is laid out like `rows`, that belongs to supernode s. */
// @inline
export function tailIn(tree: Tree, list: usize, s: i32): usize {
  return at<i32>(list, get<i32>(tree.tailStart, s));
}

/** The first i from `low` up to `high` with sorted[i] >= value. */
// @inline
export function firstFrom(sorted: usize, low: i32, high: i32, value: i32): i32 {
  if (low < high && get<i32>(sorted, high - 1) < value) return high;
  while (low < high && get<i32>(sorted, low) < value) {
    const middle = (low + high) >>> 1;
    if (get<i32>(sorted, middle) < value) low = middle + 1;
    else high = middle;
  }
  return low;
}
