// The elimination tree of an ordered graph, and the column counts of its Cholesky factor.
// order[k] is the vertex eliminated k-th and ranks is its inverse; all other arrays are indexed by k.
import { add, int, NONE, past, put } from '../ints';

export function invertOrder(n: i32, order: usize, ranks: usize): void {
  for (let k = 0; k < n; k++) put(ranks, int(order, k), k);
}

@unmanaged
class Forest {
  starts: usize;
  neighbours: usize;
  /** Where the neighbours of each vertex that are eliminated after it start. */
  later: usize;
  order: usize;
  ranks: usize;
  parent: usize;
}

export function forestBytes(): i32 {
  return offsetof<Forest>() as i32;
}

export function bindForest(
  record: usize,
  starts: usize,
  neighbours: usize,
  later: usize,
  order: usize,
  ranks: usize,
  parent: usize,
): void {
  const forest = changetype<Forest>(record);
  forest.starts = starts;
  forest.neighbours = neighbours;
  forest.later = later;
  forest.order = order;
  forest.ranks = ranks;
  forest.parent = parent;
}

/** Puts each vertex's earlier neighbours first in its list. They are its descendants, and so stay earlier in a postorder. */
export function partNeighbours(chunk: i32, bounds: usize, record: usize): void {
  const forest = changetype<Forest>(record);
  const neighbours = forest.neighbours;
  const ranks = forest.ranks;
  for (let v = int(bounds, chunk), last = int(bounds, chunk + 1); v < last; v++) {
    const rank = int(ranks, v);
    let later = int(forest.starts, v);
    for (let p = later, end = int(forest.starts, v + 1); p < end; p++) {
      const u = int(neighbours, p);
      put(neighbours, p, int(neighbours, later));
      put(neighbours, later, u);
      later += i32(int(ranks, u) < rank);
    }
    put(forest.later, v, later);
  }
}

/** Liu's algorithm: k adopts the root of every tree that holds an earlier neighbour. `shortcuts` lead to the roots. */
export function linkTree(record: usize, first: i32, end: i32, shortcuts: usize): void {
  const forest = changetype<Forest>(record);
  const neighbours = forest.neighbours;
  const ranks = forest.ranks;
  const parent = forest.parent;
  for (let k = first; k < end; k++) {
    const v = int(forest.order, k);
    put(parent, k, NONE);
    put(shortcuts, k, k);
    for (let p = int(forest.starts, v), last = int(forest.later, v); p < last; p++) {
      for (let j = int(ranks, int(neighbours, p)); j < k; ) {
        const above = int(shortcuts, j);
        put(shortcuts, j, k);
        if (above === j) {
          put(parent, j, k);
          break;
        }
        j = above;
      }
    }
  }
}

/** Renumbers a tree so that every subtree is a run. Siblings keep their order. The last three arrays are scratch. */
export function postorder(
  n: i32,
  order: usize,
  parent: usize,
  counts: usize,
  sizes: usize,
  places: usize,
  ends: usize,
): void {
  for (let k = 0; k < n; k++) put(sizes, k, 1);
  for (let k = 0; k < n; k++) {
    if (int(parent, k) !== NONE) add(sizes, int(parent, k), int(sizes, k));
  }
  // Each subtree takes the end of the room that its parent has left.
  for (let k = n - 1, forestEnd = n; k >= 0; k--) {
    const above = int(parent, k);
    const end = above === NONE ? forestEnd : int(ends, above);
    if (above === NONE) forestEnd -= int(sizes, k);
    else put(ends, above, end - int(sizes, k));
    put(places, k, end - 1);
    put(ends, k, end - 1);
  }
  for (let k = 0; k < n; k++) {
    const above = int(parent, k);
    put(sizes, int(places, k), int(order, k));
    put(ends, int(places, k), above === NONE ? NONE : int(places, above));
  }
  memory.copy(order, sizes, past(0, n));
  memory.copy(parent, ends, past(0, n));
  for (let k = 0; k < n; k++) put(sizes, int(places, k), int(counts, k));
  memory.copy(counts, sizes, past(0, n));
}

/**
 * Row i of L is the union of the paths from its entries in A up to i (Gilbert, Ng and Peyton, 1994). Put the row's
 * weight on each entry, and take it off where two successive paths meet and above i: then the sum over the subtree of k
 * is the count of column k. An entry whose subtree holds an earlier one adds no path. Needs a postorder.
 * `scratch` has three entries for each of the n vertices, all NONE.
 */
export function countColumns(
  record: usize,
  first: i32,
  end: i32,
  n: i32,
  weights: usize,
  scratch: usize,
  counts: usize,
): void {
  const forest = changetype<Forest>(record);
  const neighbours = forest.neighbours;
  const latest = scratch;
  const sets = past(latest, n);
  const leftmost = past(sets, n);
  for (let k = first; k < end; k++) {
    const v = int(forest.order, k);
    const isLeaf = int(leftmost, k) === NONE;
    const subtree = isLeaf ? k : int(leftmost, k);
    let count = isLeaf ? int(weights, v) : 0;
    for (let p = int(forest.later, v), last = int(forest.starts, v + 1); p < last; p++) {
      const u = int(neighbours, p);
      let meeting = int(latest, u);
      put(latest, u, k);
      if (meeting >= subtree) continue;
      count += int(weights, u);
      if (meeting === NONE) continue;
      // Finished columns point towards their parents, so the first unfinished ancestor is the common one.
      while (meeting < k) {
        let above = int(sets, meeting);
        if (above < k) above = int(sets, above);
        put(sets, meeting, above);
        meeting = above;
      }
      add(counts, meeting, -int(weights, u));
    }
    add(counts, k, count);
    const above = int(forest.parent, k);
    if (above === NONE) continue;
    put(sets, k, above);
    if (int(leftmost, above) === NONE) put(leftmost, above, subtree);
    add(counts, above, int(counts, k) - int(weights, v));
  }
}

/** totals = [nonzeros, sum of squared counts] of the factor, in which a vertex is a chain of columns. */
export function sumCounts(n: i32, order: usize, weights: usize, counts: usize, totals: usize): void {
  let nonzeros: f64 = 0;
  let operations: f64 = 0;
  for (let k = 0; k < n; k++) {
    for (let t = 0, weight = int(weights, int(order, k)); t < weight; t++) {
      const count = (int(counts, k) - t) as f64;
      nonzeros += count;
      operations += count * count;
    }
  }
  store<f64>(totals, nonzeros);
  store<f64>(totals, operations, 8);
}

/** Turns the tree of vertices into that of rows. `firsts` is scratch. */
export function expandTree(
  n: i32,
  order: usize,
  weights: usize,
  parent: usize,
  counts: usize,
  firsts: usize,
  rowParent: usize,
  rowCounts: usize,
): void {
  for (let k = 0, row = 0; k < n; k++) {
    put(firsts, k, row);
    row += int(weights, int(order, k));
  }
  for (let k = 0; k < n; k++) {
    const first = int(firsts, k);
    const weight = int(weights, int(order, k));
    for (let t = 0; t < weight; t++) {
      put(rowParent, first + t, first + t + 1);
      put(rowCounts, first + t, int(counts, k) - t);
    }
    put(rowParent, first + weight - 1, int(parent, k) === NONE ? NONE : int(firsts, int(parent, k)));
  }
}
