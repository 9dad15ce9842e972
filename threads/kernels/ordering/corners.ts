// A vertex is covered by a neighbour that has all of its neighbours and more, as the midside node of a quadratic
// element is by both ends of its edge. Joined to any such neighbour it adds no edge. So the uncovered vertices, the
// corners, can be ordered alone, and each covered one goes just before the first corner that covers it.
import { get, set } from '../access';
import { int, NONE, put } from '../ints';

/** Vertices that go with one corner are only sorted by degree, so a corner with more neighbours covers none. */
const MOST_NEIGHBOURS: i32 = 400;

@unmanaged
class Corners {
  starts: usize;
  neighbours: usize;
  /** A byte for each entry: whether its vertex covers that neighbour. */
  covers: usize;
  /** For each vertex: first whether it is covered, then its number among the corners, or NONE. */
  numbers: usize;
  n: i32;

  // @inline
  degree(v: i32): i32 {
    return int(this.starts, v + 1) - int(this.starts, v);
  }
}

export function cornersBytes(): i32 {
  return offsetof<Corners>() as i32;
}

/** `covers` and `numbers` start from zero. */
export function bindCorners(
  record: usize,
  n: i32,
  starts: usize,
  neighbours: usize,
  covers: usize,
  numbers: usize,
): void {
  const graph = changetype<Corners>(record);
  graph.n = n;
  graph.starts = starts;
  graph.neighbours = neighbours;
  graph.covers = covers;
  graph.numbers = numbers;
}

function findCoveredBy(graph: Corners, a: i32, marks: usize): void {
  const starts = graph.starts;
  const neighbours = graph.neighbours;
  const first = int(starts, a);
  const end = int(starts, a + 1);
  set<u8>(marks, a, 1);
  for (let p = first; p < end; p++) set<u8>(marks, int(neighbours, p), 1);
  for (let p = first; p < end; p++) {
    const v = int(neighbours, p);
    let low = int(starts, v);
    let high = int(starts, v + 1) - 1;
    if (high - low + 1 >= end - first) continue;
    // Numberings are local, so the ends of a list are the likeliest to be missing.
    while (low <= high && get<u8>(marks, int(neighbours, low)) & get<u8>(marks, int(neighbours, high))) {
      low++;
      high--;
    }
    if (low <= high) continue;
    set<u8>(graph.covers, p, 1);
    put(graph.numbers, v, 1);
  }
  set<u8>(marks, a, 0);
  for (let p = first; p < end; p++) set<u8>(marks, int(neighbours, p), 0);
}

/** `marks` has n zero bytes for each chunk. */
export function findCovered(chunk: i32, bounds: usize, record: usize, marks: usize): void {
  const graph = changetype<Corners>(record);
  const own = marks + (chunk as usize) * (graph.n as usize);
  for (let a = int(bounds, chunk), last = int(bounds, chunk + 1); a < last; a++) {
    // What a covered vertex covers, so does its cover. Whether that is known yet changes no result.
    if (graph.degree(a) <= MOST_NEIGHBOURS && int(graph.numbers, a) === 0) findCoveredBy(graph, a, own);
  }
}

/** Lists the corners in `vertices`, with their weights. Returns how many there are. */
export function numberCorners(record: usize, weights: usize, vertices: usize, cornerWeights: usize): i32 {
  const graph = changetype<Corners>(record);
  let count = 0;
  for (let v = 0; v < graph.n; v++) {
    const isCorner = int(graph.numbers, v) === 0;
    put(graph.numbers, v, isCorner ? count : NONE);
    put(vertices, count, v);
    put(cornerWeights, count, int(weights, v));
    count += i32(isCorner);
  }
  return count;
}

/** A separator through a corner also takes some of what that covers. Each of those counts half, as for an edge's ends. */
export function weighCorners(chunk: i32, bounds: usize, record: usize, weights: usize, cutWeights: usize): void {
  const graph = changetype<Corners>(record);
  for (let v = int(bounds, chunk), last = int(bounds, chunk + 1); v < last; v++) {
    if (int(graph.numbers, v) === NONE) continue;
    let covered = 0;
    for (let p = int(graph.starts, v), end = int(graph.starts, v + 1); p < end; p++) {
      covered += (get<u8>(graph.covers, p) as i32) * int(weights, int(graph.neighbours, p));
    }
    put(cutWeights, int(graph.numbers, v), int(weights, v) + (covered >> 1));
  }
}

/** With `lists` null, counts the corners beside each corner in `starts`; otherwise lists them from there. */
export function connectCorners(chunk: i32, bounds: usize, record: usize, starts: usize, lists: usize): void {
  const graph = changetype<Corners>(record);
  const numbers = graph.numbers;
  const neighbours = graph.neighbours;
  for (let v = int(bounds, chunk), last = int(bounds, chunk + 1); v < last; v++) {
    const corner = int(numbers, v);
    if (corner === NONE) continue;
    let next = lists ? int(starts, corner) : 0;
    for (let p = int(graph.starts, v), end = int(graph.starts, v + 1); p < end; p++) {
      const other = int(numbers, int(neighbours, p));
      if (lists && other !== NONE) put(lists, next, other);
      next += i32(other !== NONE);
    }
    if (!lists) put(starts, corner, next);
  }
}

/**
 * Appends the corners from place `first` up to `end` of their order to `order`, which has `length` vertices, each
 * after those that it is the first to cover. Returns the new length. `placed` has a byte for each vertex, from zero.
 */
export function placeCovered(
  record: usize,
  first: i32,
  end: i32,
  cornerOrder: usize,
  vertices: usize,
  placed: usize,
  order: usize,
  length: i32,
): i32 {
  const graph = changetype<Corners>(record);
  for (let k = first; k < end; k++) {
    const a = int(vertices, int(cornerOrder, k));
    const begin = length;
    for (let p = int(graph.starts, a), last = int(graph.starts, a + 1); p < last; p++) {
      const v = int(graph.neighbours, p);
      if (get<u8>(graph.covers, p) <= get<u8>(placed, v)) continue;
      set<u8>(placed, v, 1);
      let i = length++;
      for (; i > begin && graph.degree(int(order, i - 1)) > graph.degree(v); i--) put(order, i, int(order, i - 1));
      put(order, i, v);
    }
    put(order, length++, a);
  }
  return length;
}
