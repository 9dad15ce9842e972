// A new order for nodes that lie scattered, so that rows which follow each other read the same part of a vector.
import { get, pieceEnd, set } from '../access';

/** Nodes that are sorted by the length of their rows, so that the four rows of a slice need little padding. */
const WINDOW = 64;

/**
 * Continues a breadth-first search until `stop` nodes have been visited, `head` of them before. It begins each component
 * at its first node. `progress` holds the length of the queue `order`, and the first node that may not be in it.
 */
export function visitNodes(
  head: i32,
  stop: i32,
  starts: usize,
  index: usize,
  seen: usize,
  order: usize,
  progress: usize,
): void {
  let tail = get<i32>(progress, 0);
  let root = get<i32>(progress, 1);
  for (; head < stop; head++) {
    if (head === tail) {
      while (get<u8>(seen, root)) root++;
      set<u8>(seen, root, 1);
      set<i32>(order, tail++, root);
    }
    const i = get<i32>(order, head);
    for (let k = get<i32>(starts, i), last = get<i32>(starts, i + 1); k < last; k++) {
      const j = get<i32>(index, k);
      if (get<u8>(seen, j)) continue;
      set<u8>(seen, j, 1);
      set<i32>(order, tail++, j);
    }
  }
  set<i32>(progress, 0, tail);
  set<i32>(progress, 1, root);
}

/**
 * Gives the rows their bounds in the new order. For the unknowns, b to a node, `origins` leads from the new number to
 * the old, and `places` back.
 */
export function placeNodes(
  chunk: i32,
  size: i32,
  nodes: i32,
  b: i32,
  order: usize,
  starts: usize,
  first: usize,
  end: usize,
  origins: usize,
  places: usize,
): void {
  const low = chunk * size;
  const high = pieceEnd(chunk, size, nodes);
  for (let i = low; i < high; i++) {
    const node = get<i32>(order, i);
    const start = get<i32>(starts, node);
    const length = get<i32>(starts, node + 1) - start;
    let q = i;
    for (; b === 1 && q > low && q % WINDOW > 0 && get<i32>(end, q - 1) - get<i32>(first, q - 1) > length; q--) {
      set<i32>(order, q, get<i32>(order, q - 1));
      set<i32>(first, q, get<i32>(first, q - 1));
      set<i32>(end, q, get<i32>(end, q - 1));
    }
    set<i32>(order, q, node);
    set<i32>(first, q, start);
    set<i32>(end, q, start + length);
  }
  for (let i = low; i < high; i++) {
    for (let r = 0; r < b; r++) {
      set<i32>(origins, i * b + r, get<i32>(order, i) * b + r);
      set<i32>(places, get<i32>(order, i) * b + r, i * b + r);
    }
  }
}

export function renameColumns(
  chunk: i32,
  size: i32,
  entries: i32,
  b: i32,
  places: usize,
  index: usize,
  renamed: usize,
): void {
  for (let k = chunk * size, last = pieceEnd(chunk, size, entries); k < last; k++) {
    const place = get<i32>(places, get<i32>(index, k) * b);
    set<i32>(renamed, k, b === 1 ? place : place / b);
  }
}

export function gatherDoubles(chunk: i32, size: i32, n: i32, origins: usize, x: usize, y: usize): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, n); i < last; i++) {
    set<f64>(y, i, get<f64>(x, get<i32>(origins, i)));
  }
}

/** With null `origins`, a copy. */
export function gatherWords(chunk: i32, size: i32, n: i32, origins: usize, x: usize, y: usize): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, n); i < last; i++) {
    set<i32>(y, i, get<i32>(x, origins ? get<i32>(origins, i) : i));
  }
}
