// A hierarchy of ever smaller graphs, each made by contracting a matching of the one before.
import { at } from '../access';
import { add, int, NONE, past, put } from '../ints';

const HEADER_BYTES: usize = 64;

/** A weighted graph. Its arrays follow it in the workspace, the edges last. */
export class Level {
  starts: usize;
  weights: usize;
  /** The vertex of the next level that each belongs to. It never has a larger number. */
  coarse: usize;
  /** Pairs of a neighbour and the edge's weight. */
  edges: usize;
  finer: usize;
  n: i32;

  // @inline
  get end(): usize {
    return at<i64>(this.edges, int(this.starts, this.n));
  }

  // @inline
  firstEdge(v: i32): usize {
    return at<i64>(this.edges, int(this.starts, v));
  }
}

export const EDGE_BYTES: usize = 8;

// @inline
export function levelBytes(n: i32, entries: i32): f64 {
  return (HEADER_BYTES as f64) + 12 * (n as f64) + 8 * (entries as f64) + 16;
}

export function openLevel(address: usize, n: i32, finer: usize): Level {
  const level = changetype<Level>(address);
  level.n = n;
  level.finer = finer;
  level.starts = address + HEADER_BYTES;
  level.weights = past(level.starts, n + 1);
  level.coarse = past(level.weights, n);
  level.edges = past(level.coarse, n + 1 + (n & 1));
  put(level.starts, 0, 0);
  return level;
}

/**
 * Pairs each single vertex from `first` up to `end` with the single neighbour whose edge is heaviest for its weight.
 * Pair c is pairs[2c] and pairs[2c + 1], which may be one vertex. Returns `count`, the pairs so far, brought up to date.
 * A seed other than 0 shakes the edges' weights by up to a quarter.
 */
export function matchVertices(
  level: Level,
  first: i32,
  end: i32,
  heaviest: i32,
  pairs: usize,
  count: i32,
  seed: i32,
): i32 {
  const coarse = level.coarse;
  const weights = level.weights;
  for (let v = first; v < end; v++) {
    if (int(coarse, v) !== NONE) continue;
    const room = heaviest - int(weights, v);
    let mate = v;
    let bestEdge: i64 = 0;
    let bestWeight: i64 = 1;
    for (let edge = level.firstEdge(v), last = level.firstEdge(v + 1); edge < last; edge += EDGE_BYTES) {
      const u = load<i32>(edge);
      if (int(coarse, u) !== NONE) continue;
      const weight = int(weights, u);
      const strength = (load<i32>(edge, 4) as i64) * (256 + (((((u ^ v) * seed) as u32) * 0x9e3779b1) >>> 26));
      if (weight > room || strength * bestWeight <= bestEdge * weight) continue;
      mate = u;
      bestEdge = strength;
      bestWeight = weight;
    }
    put(coarse, v, count);
    put(coarse, mate, count);
    put(pairs, 2 * count, v);
    put(pairs, 2 * count + 1, mate);
    count++;
  }
  return count;
}

/** Adds the edges of v to the list of c, which runs from `start` up to `next`. Returns its new end. */
// @inline
function mergeEdges(fine: Level, v: i32, c: i32, edges: usize, start: i32, next: i32, slots: usize): i32 {
  const coarse = fine.coarse;
  for (let edge = fine.firstEdge(v), last = fine.firstEdge(v + 1); edge < last; edge += EDGE_BYTES) {
    const u = int(coarse, load<i32>(edge));
    if (u === c) continue;
    const slot = int(slots, u);
    if (slot >= start) add(at<i64>(edges, slot), 1, load<i32>(edge, 4));
    else {
      store<i32>(at<i64>(edges, next), u);
      store<i32>(at<i64>(edges, next), load<i32>(edge, 4), 4);
      put(slots, u, next++);
    }
  }
  return next;
}

/** Builds the vertices of `level` from `first` up to `end`. `slots`, at first NONE, is where each was last listed. */
export function contractPairs(level: Level, first: i32, end: i32, pairs: usize, slots: usize): void {
  const fine = changetype<Level>(level.finer);
  for (let c = first; c < end; c++) {
    const v = int(pairs, 2 * c);
    const mate = int(pairs, 2 * c + 1);
    const start = int(level.starts, c);
    let next = mergeEdges(fine, v, c, level.edges, start, start, slots);
    if (mate !== v) next = mergeEdges(fine, mate, c, level.edges, start, next, slots);
    put(level.starts, c + 1, next);
    put(level.weights, c, int(fine.weights, v) + (mate === v ? 0 : int(fine.weights, mate)));
  }
}
