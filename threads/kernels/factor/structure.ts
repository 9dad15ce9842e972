// The rows of each supernode, and where its children land in its front.
import { pieceEnd } from '../access';
import { add, int, put } from '../ints';
import { firstFrom, ownCount, Tree, tailIn } from './tree';

/** The graph of the ordering. The rows of a vertex have successive labels in one supernode. */
@unmanaged
class Pattern {
  tree: Tree;
  starts: usize;
  neighbours: usize;
  weights: usize;
  vertexOf: usize;
  /** The supernode of each vertex. */
  owner: usize;
  /** For each supernode, from zero: the rows listed so far, and the last label that reached it. */
  progress: usize;
}

export function patternBytes(): i32 {
  return offsetof<Pattern>() as i32;
}

export function bindPattern(
  record: usize,
  tree: usize,
  starts: usize,
  neighbours: usize,
  weights: usize,
  vertexOf: usize,
  owner: usize,
  progress: usize,
): void {
  const pattern = changetype<Pattern>(record);
  pattern.tree = changetype<Tree>(tree);
  pattern.starts = starts;
  pattern.neighbours = neighbours;
  pattern.weights = weights;
  pattern.vertexOf = vertexOf;
  pattern.owner = owner;
  pattern.progress = progress;
}

/**
 * Appends the labels from i on of vertex v to the tails that hold them: those on the paths from its earlier neighbours
 * up to its owner `top`. A neighbour that has no owner yet is a later one.
 */
function listVertex(pattern: Pattern, v: i32, i: i32, top: i32): void {
  const tree = pattern.tree;
  const neighbours = pattern.neighbours;
  const owner = pattern.owner;
  const progress = pattern.progress;
  const weight = int(pattern.weights, v);
  put(progress, 2 * top + 1, i);
  for (let e = int(pattern.starts, v), last = int(pattern.starts, v + 1); e < last; e++) {
    const start = int(owner, int(neighbours, e));
    for (let s = select(top, start, start < 0); int(progress, 2 * s + 1) !== i; s = int(tree.parent, s)) {
      const rows = tailIn(tree, tree.rows, s);
      for (let t = 0, filled = int(progress, 2 * s); t < weight; t++) put(rows, filled + t, i + t);
      add(progress, 2 * s, weight);
      put(progress, 2 * s + 1, i);
    }
  }
  put(owner, v, top);
}

/** Lists the labels of the supernodes from `begin` up to `end` in earlier tails, which so come out sorted. */
export function listRows(begin: i32, end: i32, record: usize): void {
  const pattern = changetype<Pattern>(record);
  const tree = pattern.tree;
  for (let s = begin; s < end; s++) {
    for (let i = int(tree.first, s); i < int(tree.first, s + 1); ) {
      const v = int(pattern.vertexOf, int(tree.permutation, i));
      listVertex(pattern, v, i, s);
      i += int(pattern.weights, v);
    }
  }
}

function placeChild(tree: Tree, c: i32, s: i32): void {
  const rows = tailIn(tree, tree.rows, c);
  const relative = tailIn(tree, tree.relative, c);
  const above = tailIn(tree, tree.rows, s);
  const tail = int(tree.tail, c);
  const first = int(tree.first, s);
  const own = ownCount(tree, s);
  let i = 0;
  for (; i < tail && int(rows, i) < first + own; i++) put(relative, i, int(rows, i) - first);
  put(tree.inner, c, i);
  for (let place = 0; i < tail; i++, place++) {
    place = firstFrom(above, place, int(tree.tail, s), int(rows, i));
    put(relative, i, own + place);
  }
  for (; (i & 7) !== 0; i++) put(rows, i, int(rows, i - 1));
}

/** Fills in `relative` and `inner` for one piece of the `count` supernodes, and pads their tails. */
export function placeChildren(chunk: i32, size: i32, count: i32, record: usize): void {
  const tree = changetype<Tree>(record);
  for (let c = chunk * size; c < pieceEnd(chunk, size, count); c++) {
    if (int(tree.parent, c) >= 0) placeChild(tree, c, int(tree.parent, c));
  }
}
