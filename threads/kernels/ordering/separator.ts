// A vertex separator of one level: found by a breadth-first sweep or taken from the coarser level, then refined.
import { get, set } from '../access';
import { fillNone, int, NONE, past, put } from '../ints';
import { EDGE_BYTES, Level } from './coarsen';

/** The sides are 0 and 1. */
export const SEPARATOR: u8 = 2;

/** Each side has at least this share of the weight, which bounds the depth of the recursion. */
const SMALLEST_SHARE: f64 = 0.125;

/** Moves are queued by their loss, in steps of a quarter of the mean vertex weight. */
const BUCKETS: i32 = 128;
const BUCKETS_PER_VERTEX: f32 = 4;
const NO_LOSS: i32 = 24;

/** Moves that a pass makes beyond its best separator. More find a way out of deeper hollows, and take longer. */
const PATIENCE: i32 = 120;
const MAX_PASSES: i32 = 12;

const HEADER_BYTES: usize = 256;

/** The separator's weight over the product of the sides', so that a little balance is traded for a smaller cut. */
// @inline
function costOf(side: i32, separator: i32, total: i32): f64 {
  const a = side as f64;
  const b = (total - side - separator) as f64;
  const smallest = SMALLEST_SHARE * (total as f64);
  return a < smallest || b < smallest ? Infinity : ((separator as f64) + 0.5) / (a * b);
}

export class Cut {
  sides: usize;
  /** The separator's vertices. */
  members: usize;
  /** What the separator would gain in weight if a member left it. */
  losses: usize;
  next: usize;
  previous: usize;
  buckets: usize;
  /** The moves of a pass, v out of the separator and ~v into it; or the queue of a sweep. */
  log: usize;
  cost: f64;
  scale: f32;
  count: i32;
  total: i32;
  /** Weights of side 0 and of the separator. */
  weight: i32;
  separator: i32;
  lowest: i32;
  /** A sweep's queue, where that stood at the cheapest cut, and the next seed for another component. */
  head: i32;
  tail: i32;
  bestHead: i32;
  bestTail: i32;
  unreached: i32;

  // @inline
  enqueue(v: i32, loss: i32): void {
    const bucket = min(BUCKETS - 1, max(0, ((loss as f32) * this.scale + (NO_LOSS as f32)) as i32));
    const head = int(this.buckets, bucket);
    put(this.losses, v, loss);
    put(this.next, v, head);
    put(this.previous, v, ~bucket);
    if (head !== NONE) put(this.previous, head, v);
    put(this.buckets, bucket, v);
    this.lowest = min(this.lowest, bucket);
  }

  // @inline
  dequeue(v: i32): void {
    const next = int(this.next, v);
    const previous = int(this.previous, v);
    if (next !== NONE) put(this.previous, next, previous);
    if (previous < 0) put(this.buckets, ~previous, next);
    else put(this.next, previous, next);
  }
}

// @inline
export function cutBytes(n: i32): f64 {
  return (HEADER_BYTES as f64) + 4 * (BUCKETS as f64) + 25 * (n as f64);
}

export function openCut(address: usize, n: i32): Cut {
  const cut = changetype<Cut>(address);
  cut.buckets = address + HEADER_BYTES;
  cut.members = past(cut.buckets, BUCKETS);
  cut.losses = past(cut.members, n);
  cut.next = past(cut.losses, n);
  cut.previous = past(cut.next, n);
  cut.log = past(cut.previous, n);
  cut.sides = past(cut.log, 2 * n);
  return cut;
}

/** A sweep moves vertices from side 1 to side 0 in breadth-first order. At every moment its queue is a separator. */
export function startSweep(cut: Cut, level: Level, seed: i32): void {
  memory.fill(cut.sides, 1, level.n as usize);
  cut.head = 0;
  cut.tail = 0;
  cut.bestHead = 0;
  cut.bestTail = 0;
  cut.weight = 0;
  cut.separator = 0;
  cut.cost = Infinity;
  cut.unreached = seed;
}

/** Takes vertices from the queue until `end` have been taken. */
export function continueSweep(cut: Cut, level: Level, end: i32): void {
  const sides = cut.sides;
  const queue = cut.log;
  const weights = level.weights;
  const total = cut.total;
  let tail = cut.tail;
  let weight = cut.weight;
  let separator = cut.separator;
  for (let head = cut.head; head < end; ) {
    if (head === tail) {
      while (get<u8>(sides, cut.unreached) !== 1) cut.unreached = (cut.unreached + 1) % level.n;
      set<u8>(sides, cut.unreached, 0);
      put(queue, tail++, cut.unreached);
      separator = int(weights, cut.unreached);
    }
    const v = int(queue, head++);
    weight += int(weights, v);
    separator -= int(weights, v);
    for (let edge = level.firstEdge(v), last = level.firstEdge(v + 1); edge < last; edge += EDGE_BYTES) {
      const u = load<i32>(edge);
      if (get<u8>(sides, u) === 0) continue;
      set<u8>(sides, u, 0);
      put(queue, tail++, u);
      separator += int(weights, u);
    }
    const cost = costOf(weight, separator, total);
    if (cost >= cut.cost) continue;
    cut.cost = cost;
    cut.bestHead = head;
    cut.bestTail = tail;
  }
  cut.head = end;
  cut.tail = tail;
  cut.weight = weight;
  cut.separator = separator;
}

/** The last vertex of a finished sweep is far from its seed, and so a good seed for the next. */
// @inline
export function farthest(cut: Cut, level: Level): i32 {
  return int(cut.log, level.n - 1);
}

/** Returns to the cheapest cut of a finished sweep. */
export function adoptSweep(cut: Cut, level: Level): void {
  cut.weight = 0;
  cut.separator = 0;
  cut.count = 0;
  for (let k = 0; k < cut.bestHead; k++) cut.weight += int(level.weights, int(cut.log, k));
  for (let k = cut.bestHead; k < cut.bestTail; k++) {
    const v = int(cut.log, k);
    set<u8>(cut.sides, v, SEPARATOR);
    put(cut.members, cut.count++, v);
    cut.separator += int(level.weights, v);
  }
  for (let k = cut.bestTail; k < level.n; k++) set<u8>(cut.sides, int(cut.log, k), 1);
}

/** Carries the cut from the next coarser level to `level`, in place. */
export function project(cut: Cut, level: Level): void {
  const sides = cut.sides;
  const coarse = level.coarse;
  let count = 0;
  for (let v = level.n - 1; v >= 0; v--) {
    const side = get<u8>(sides, int(coarse, v));
    set<u8>(sides, v, side);
    if (side === SEPARATOR) put(cut.members, count++, v);
  }
  cut.count = count;
}

/** The weight of v's neighbours on the side `from`, less its own. */
// @inline
function lossOf(sides: usize, level: Level, v: i32, from: u8): i32 {
  const weights = level.weights;
  let loss = -int(weights, v);
  for (let edge = level.firstEdge(v), last = level.firstEdge(v + 1); edge < last; edge += EDGE_BYTES) {
    const u = load<i32>(edge);
    loss += select(int(weights, u), 0, get<u8>(sides, u) === from);
  }
  return loss;
}

/** Brings v from its side into the separator. Its neighbours there need no longer pay for it. */
// @inline
function pull(cut: Cut, level: Level, v: i32, from: u8): void {
  const sides = cut.sides;
  const weight = int(level.weights, v);
  let loss = -weight;
  set<u8>(sides, v, SEPARATOR);
  for (let edge = level.firstEdge(v), last = level.firstEdge(v + 1); edge < last; edge += EDGE_BYTES) {
    const u = load<i32>(edge);
    const side = get<u8>(sides, u);
    if (side === from) loss += int(level.weights, u);
    else if (side === SEPARATOR) {
      cut.dequeue(u);
      cut.enqueue(u, int(cut.losses, u) - weight);
    }
  }
  cut.enqueue(v, loss);
}

/** Undoes the moves from `kept` up to `logged`, and lists the members anew. */
// @inline
function rollBack(cut: Cut, from: u8, kept: i32, logged: i32): void {
  const sides = cut.sides;
  for (let k = logged - 1; k >= kept; k--) {
    const move = int(cut.log, k);
    set<u8>(sides, move < 0 ? ~move : move, move < 0 ? from : SEPARATOR);
  }
  let count = 0;
  for (let k = 0; k < cut.count; k++) {
    const v = int(cut.members, k);
    if (get<u8>(sides, v) === SEPARATOR) put(cut.members, count++, v);
  }
  for (let k = 0; k < kept; k++) {
    const v = ~int(cut.log, k);
    if (v >= 0 && get<u8>(sides, v) === SEPARATOR) put(cut.members, count++, v);
  }
  cut.count = count;
}

/**
 * One pass in the manner of Fiduccia and Mattheyses: members leave for the side `to`, cheapest first and uphill too,
 * and pull in their neighbours from the other side. The best cut on the way is kept. Returns whether it is a new one.
 */
function push(cut: Cut, level: Level, to: u8): bool {
  const sides = cut.sides;
  const from: u8 = 1 - to;
  fillNone(cut.buckets, BUCKETS);
  cut.lowest = BUCKETS;
  for (let k = 0; k < cut.count; k++) {
    const v = int(cut.members, k);
    cut.enqueue(v, lossOf(sides, level, v, from));
  }
  let receiving = to === 0 ? cut.weight : cut.total - cut.weight - cut.separator;
  let separator = cut.separator;
  let logged = 0;
  let kept = 0;
  const patience = min(PATIENCE, 2 * cut.count);
  for (let futile = 0; futile < patience; futile++) {
    while (cut.lowest < BUCKETS && int(cut.buckets, cut.lowest) === NONE) cut.lowest++;
    if (cut.lowest === BUCKETS) break;
    const v = int(cut.buckets, cut.lowest);
    cut.dequeue(v);
    set<u8>(sides, v, to);
    put(cut.log, logged++, v);
    receiving += int(level.weights, v);
    separator += int(cut.losses, v);
    for (let edge = level.firstEdge(v), last = level.firstEdge(v + 1); edge < last; edge += EDGE_BYTES) {
      const u = load<i32>(edge);
      if (get<u8>(sides, u) !== from) continue;
      pull(cut, level, u, from);
      put(cut.log, logged++, ~u);
    }
    const cost = costOf(receiving, separator, cut.total);
    if (cost >= cut.cost) continue;
    cut.cost = cost;
    cut.separator = separator;
    cut.weight = to === 0 ? receiving : cut.total - receiving - separator;
    kept = logged;
    futile = -1;
  }
  rollBack(cut, from, kept, logged);
  return kept > 0;
}

/** Pushes the separator to and fro until neither way helps. Returns about how many vertices it visited. */
export function refine(cut: Cut, level: Level): i32 {
  cut.scale = (BUCKETS_PER_VERTEX * (level.n as f32)) / (cut.total as f32);
  let to: u8 = 2 * cut.weight < cut.total - cut.separator ? 0 : 1;
  let visited = 0;
  for (let pass = 0, failures = 0; pass < MAX_PASSES && failures < 2; pass++, to = 1 - to) {
    visited += cut.count + 4 * min(PATIENCE, 2 * cut.count);
    failures = push(cut, level, to) ? 0 : failures + 1;
  }
  return visited;
}
