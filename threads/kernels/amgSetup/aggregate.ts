// Aggregation after Vaněk, Mandel and Brezina. A link is strong for a node if it weighs at least theta times the
// node's heaviest, and mutual if it is strong for both ends. A root takes all its mutual neighbours; the other nodes
// then join a neighbour. `owner` is 0 for an undecided node, 1 + its root for a taken one, and REJECTED otherwise.
// For `wide` aggregates, a root whose links are all mutual makes the next ring of nodes NEAR: no other root may touch them.
import { get, pieceEnd, set } from '../access';

const REJECTED = -1;
const NEAR = -2;

/** Links followed from a node to its root. Each one but the last two gains a factor 1 / theta in weight. */
export const LONGEST_CHAIN = 12;

// @inline
function isMutual(weight: f32, theta: f32, own: f32, heaviest: usize, j: i32): bool {
  return weight >= theta * own && weight >= theta * get<f32>(heaviest, j);
}

/** Marks the undecided and rejected nodes that are linked to j. */
function markNear(
  j: i32,
  first: usize,
  end: usize,
  index: usize,
  weights: usize,
  heaviest: usize,
  theta: f32,
  owner: usize,
): void {
  for (let k = get<i32>(first, j), stop = get<i32>(end, j); k < stop; k++) {
    const l = get<i32>(index, k);
    if (isMutual(get<f32>(weights, k), theta, get<f32>(heaviest, j), heaviest, l) && get<i32>(owner, l) <= 0)
      set<i32>(owner, l, NEAR);
  }
}

// @inline
function reachesOutside(j: i32, lowest: i32, highest: i32, first: usize, end: usize, index: usize): bool {
  let k = get<i32>(first, j);
  const stop = get<i32>(end, j);
  while (k < stop && ((get<i32>(index, k) - lowest) as u32) < ((highest - lowest) as u32)) k++;
  return k < stop;
}

/**
 * Chooses roots greedily among the nodes from `low` up to `high`. A node with a mutual neighbour outside the range
 * from `lowest` up to `highest` stays undecided. Returns how many do.
 */
function chooseAmong(
  low: i32,
  high: i32,
  lowest: i32,
  highest: i32,
  first: usize,
  end: usize,
  index: usize,
  weights: usize,
  heaviest: usize,
  theta: f32,
  wide: bool,
  owner: usize,
): i32 {
  let undecided = 0;
  for (let i = low; i < high; i++) {
    if (get<i32>(owner, i) !== 0) continue;
    const own = get<f32>(heaviest, i);
    const start = get<i32>(first, i);
    const stop = get<i32>(end, i);
    let inside = 0;
    let outside = 0;
    let k = start;
    for (; k < stop; k++) {
      const j = get<i32>(index, k);
      if (!isMutual(get<f32>(weights, k), theta, own, heaviest, j)) continue;
      if (j < lowest || j >= highest) outside++;
      else if (get<i32>(owner, j) > 0 || get<i32>(owner, j) === NEAR) break;
      else inside++;
    }
    for (let q = start; wide && outside === 0 && k === stop && q < stop; q++) {
      outside += i32(reachesOutside(get<i32>(index, q), lowest, highest, first, end, index));
    }
    if (k < stop || inside + outside === 0) set<i32>(owner, i, REJECTED);
    else if (outside > 0) undecided++;
    else {
      set<i32>(owner, i, i + 1);
      for (k = start; k < stop; k++) {
        const j = get<i32>(index, k);
        if (!isMutual(get<f32>(weights, k), theta, own, heaviest, j)) continue;
        set<i32>(owner, j, i + 1);
        if (wide && inside + 1 >= stop - start) markNear(j, first, end, index, weights, heaviest, theta, owner);
      }
    }
  }
  return undecided;
}

/** Chooses the roots of one part, which starts at chunk * size - shift. Parts touch only their own `owner`. */
export function chooseRoots(
  chunk: i32,
  size: i32,
  shift: i32,
  nodes: i32,
  first: usize,
  end: usize,
  index: usize,
  weights: usize,
  heaviest: usize,
  theta: f32,
  wide: bool,
  owner: usize,
  undecided: usize,
): void {
  const low = max(0, chunk * size - shift);
  const high = pieceEnd(chunk, size, nodes + shift) - shift;
  let count = 0;
  for (let i = low; i < high; i += 256) {
    count += chooseAmong(i, min(i + 256, high), low, high, first, end, index, weights, heaviest, theta, wide, owner);
  }
  set<i32>(undecided, chunk, count);
}

/**
 * A taken node's parent is its root. Any other's is its heaviest strong neighbour, a taken one if there is any, or -1.
 * Counts the chunk's roots.
 */
export function findParents(
  chunk: i32,
  size: i32,
  nodes: i32,
  first: usize,
  end: usize,
  index: usize,
  weights: usize,
  heaviest: usize,
  theta: f32,
  owner: usize,
  parent: usize,
  roots: usize,
): void {
  let count = 0;
  for (let i = chunk * size, last = pieceEnd(chunk, size, nodes); i < last; i++) {
    let best = get<i32>(owner, i) - 1;
    if (best < 0) {
      best = -1;
      const least = theta * get<f32>(heaviest, i);
      let top: f32 = 0;
      for (let k = get<i32>(first, i), stop = get<i32>(end, i); k < stop; k++) {
        const weight = get<f32>(weights, k);
        if (weight < least) continue;
        const j = get<i32>(index, k);
        const state = get<i32>(owner, j);
        const merit = state > 0 ? weight : state === NEAR ? weight * theta * 0.75 : weight * theta * 0.5;
        // Ties go to the first, whatever the rounding.
        if (merit > top * 1.001) {
          top = merit;
          best = j;
        }
      }
    }
    set<i32>(parent, i, best);
    count += i32(best === i);
  }
  set<i32>(roots, chunk, count);
}

/** Writes each root's number into `numbers`, counting from starts[chunk]. */
export function numberRoots(chunk: i32, size: i32, nodes: i32, parent: usize, starts: usize, numbers: usize): void {
  let next = get<i32>(starts, chunk);
  for (let i = chunk * size, last = pieceEnd(chunk, size, nodes); i < last; i++) {
    set<i32>(numbers, i, next);
    next += i32(get<i32>(parent, i) === i);
  }
}

/** A node's aggregate is the number of the root that its parents lead to, or -1. */
export function labelNodes(chunk: i32, size: i32, nodes: i32, parent: usize, numbers: usize, aggregate: usize): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, nodes); i < last; i++) {
    let j = get<i32>(parent, i);
    if (j >= 0) j = get<i32>(parent, j);
    for (let links = 2; j >= 0 && get<i32>(parent, j) !== j; links++)
      j = links < LONGEST_CHAIN ? get<i32>(parent, j) : -1;
    set<i32>(aggregate, i, j < 0 ? -1 : get<i32>(numbers, j));
  }
}
