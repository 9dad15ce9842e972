// Splits a part into two sides and a separator, in short steps. Two kinds of cut compete: multilevel ones, which suit
// any graph, and the front of a breadth-first sweep, which finds the slanted cuts that are best on stencils.
import { at, get } from '../access';
import { fillNone, int, past, put } from '../ints';
import { contractPairs, Level, levelBytes, matchVertices, openLevel } from './coarsen';
import { PART_BYTES, Part } from './part';
import {
  adoptSweep,
  Cut,
  continueSweep,
  cutBytes,
  farthest,
  openCut,
  project,
  refine,
  SEPARATOR,
  startSweep,
} from './separator';

/** Coarsening ends at this many vertices, or when a level keeps this share of them, or when the room is used up. */
const COARSEST: i32 = 80;
const STALLED: f64 = 0.9;

/** Room for the hierarchy, in copies of the part. A mesh needs two to three. */
const HIERARCHY_ROOM: f64 = 3.5;

/** Cuts tried on the coarsest level. They are compared on a level this many times smaller than the part. */
const TRIALS: i32 = 4;
const TRIAL_REDUCTION: i32 = 30;

/**
 * Another hierarchy costs about 1,000 flops for each entry, and saves a few per cent of the flops that follow from a
 * separator, several times the cube of its weight. So it is built while that cube is this many times the entries read.
 */
const REPAYING_CUBE: f64 = 10_000;
const MAX_ATTEMPTS: i32 = 3;

/** Sweeps over the part itself. One is refined if it costs at most this many times the best cut so far. */
const SWEEPS: i32 = 2;
const PROMISING: f64 = 1.2;

/** Entries that one step reads. */
const STEP_WORK: f64 = 16384;

const EXTRACT: i32 = 0;
const MATCH: i32 = 1;
const CONTRACT: i32 = 2;
const TRY: i32 = 3;
const UNCOARSEN: i32 = 4;
const SWEEP: i32 = 5;

const HEADER_BYTES: usize = 192;

class Bisection {
  cut: Cut;
  finest: Level;
  level: Level;
  /** Where the workspace ends. */
  limit: usize;
  /** The best cut of the part itself. */
  finalSides: usize;
  finalCost: f64;
  /** Hierarchies that have given a cut. */
  attempts: i32;
  /** The best trial on this hierarchy, with its level and weights. */
  bestSides: usize;
  bestLevel: Level;
  bestCost: f64;
  bestWeight: i32;
  bestSeparator: i32;
  phase: i32;
  /** How far the phase has come: a vertex, or a trial. */
  cursor: i32;
  pairs: i32;
  sweeps: i32;
  /** Vertices in one step. */
  stride: i32;

  // @inline
  enter(phase: i32): void {
    this.phase = phase;
    this.cursor = 0;
  }

  /** Moves the cursor one step towards n. */
  // @inline
  stepTowards(n: i32): i32 {
    this.cursor += min(this.stride, n - this.cursor);
    return this.cursor;
  }

  keepIfFinal(): void {
    if (this.cut.cost >= this.finalCost && this.finalCost < Infinity) return;
    memory.copy(this.finalSides, this.cut.sides, this.finest.n as usize);
    this.finalCost = this.cut.cost;
  }

  keepIfBest(level: Level): void {
    if (this.cut.cost >= this.bestCost && this.bestCost < Infinity) return;
    memory.copy(this.bestSides, this.cut.sides, level.n as usize);
    this.bestLevel = level;
    this.bestCost = this.cut.cost;
    this.bestWeight = this.cut.weight;
    this.bestSeparator = this.cut.separator;
  }
}

// @inline
function aligned(address: usize): usize {
  return (address + 15) & ~(15 as usize);
}

export function bisectionBytes(count: i32, entries: i32): f64 {
  const fixed = (PART_BYTES + HEADER_BYTES + 64) as f64;
  return fixed + cutBytes(count) + 2 * (count as f64) + HIERARCHY_ROOM * levelBytes(count, entries);
}

/** Follows `openPart`. `entries` is from `countEntries`. */
export function openBisection(workspace: usize, entries: i32): void {
  const part = changetype<Part>(workspace);
  const b = changetype<Bisection>(workspace + PART_BYTES);
  const n = part.count;
  part.isLeaf = false;
  b.cut = openCut(workspace + PART_BYTES + HEADER_BYTES, n);
  b.cut.total = 0;
  b.bestSides = changetype<usize>(b.cut) + (cutBytes(n) as usize);
  b.finalSides = b.bestSides + (n as usize);
  b.finest = openLevel(aligned(b.finalSides + (n as usize)), n, 0);
  b.level = b.finest;
  b.limit = workspace + (bisectionBytes(n, entries) as usize);
  b.stride = 1 + (((STEP_WORK * (n as f64)) / ((n as f64) + (entries as f64))) as i32);
  b.bestCost = Infinity;
  b.finalCost = Infinity;
  b.attempts = 0;
  b.sweeps = 0;
  b.enter(EXTRACT);
}

/** Copies vertices of the part, with the edges inside it. Returns their weight. */
function extract(part: Part, level: Level, first: i32, end: i32): i32 {
  const neighbours = part.neighbours;
  const places = part.places;
  const edges = level.edges;
  const offset = part.first;
  const count = part.count as u32;
  let next = int(level.starts, first);
  let total = 0;
  for (let k = first; k < end; k++) {
    const v = part.vertex(k);
    for (let p = int(part.starts, v), last = int(part.starts, v + 1); p < last; p++) {
      const u = (int(places, int(neighbours, p)) - offset) as u32;
      store<u64>(at<u64>(edges, next), (u as u64) | ((1 as u64) << 32));
      next += i32(u < count);
    }
    put(level.starts, k + 1, next);
    put(level.weights, k, int(part.weights, v));
    total += int(part.weights, v);
  }
  return total;
}

function coarsenOrTry(b: Bisection): void {
  const level = b.level;
  const fits = (level.end as f64) + levelBytes(level.n, int(level.starts, level.n)) <= (b.limit as f64);
  fillNone(level.coarse, level.n);
  b.pairs = 0;
  b.enter(level.n > COARSEST && fits ? MATCH : TRY);
}

/** Until there is a cut, its arrays hold the pairs and the slots of the coarsening. */
function match(b: Bisection, first: i32): void {
  const level = b.level;
  const heaviest = 2 * (b.cut.total / COARSEST) + 1;
  b.pairs = matchVertices(level, first, b.stepTowards(level.n), heaviest, b.cut.log, b.pairs, b.attempts);
  if (b.cursor < level.n) return;
  if ((b.pairs as f64) > STALLED * (level.n as f64)) b.enter(TRY);
  else {
    b.level = openLevel(level.end, b.pairs, changetype<usize>(level));
    fillNone(b.cut.losses, b.pairs);
    b.enter(CONTRACT);
  }
}

/** One cut from the coarsest level up to where the trials are compared. Returns the vertices visited. */
function tryCut(b: Bisection): i32 {
  const cut = b.cut;
  let level = b.level;
  startSweep(cut, level, (level.n / TRIALS) * b.cursor);
  continueSweep(cut, level, level.n);
  adoptSweep(cut, level);
  let visited = level.n + refine(cut, level);
  while (level.finer && level.n < b.finest.n / TRIAL_REDUCTION) {
    level = changetype<Level>(level.finer);
    project(cut, level);
    visited += refine(cut, level);
  }
  b.keepIfBest(level);
  if (++b.cursor < TRIALS) return visited;
  b.level = b.bestLevel;
  memory.copy(cut.sides, b.bestSides, level.n as usize);
  cut.cost = b.bestCost;
  cut.weight = b.bestWeight;
  cut.separator = b.bestSeparator;
  b.enter(UNCOARSEN);
  return visited;
}

/** Returns the vertices visited. */
function uncoarsen(b: Bisection): i32 {
  if (b.level.finer) {
    b.level = changetype<Level>(b.level.finer);
    project(b.cut, b.level);
    return b.level.n / 8 + refine(b.cut, b.level);
  }
  b.bestCost = Infinity;
  b.keepIfFinal();
  b.attempts++;
  const weight = b.cut.separator as f64;
  const entries = (int(b.finest.starts, b.finest.n) as f64) * b.attempts;
  if (b.attempts < MAX_ATTEMPTS && weight * weight * weight > REPAYING_CUBE * entries) coarsenOrTry(b);
  else {
    startSweep(b.cut, b.finest, 0);
    b.enter(SWEEP);
  }
  return 0;
}

/** Rearranges the part as side 0, side 1 and the separator, each in its old order, which keeps neighbours near. */
function split(part: Part, sides: usize, scratch: usize): void {
  let left = 0;
  let right = 0;
  for (let k = 0; k < part.count; k++) {
    left += i32(get<u8>(sides, k) === 0);
    right += i32(get<u8>(sides, k) === 1);
  }
  part.left = left;
  part.right = right;
  memory.copy(scratch, past(part.order, part.first), past(0, part.count));
  for (let k = 0, a = 0, b = left, s = left + right; k < part.count; k++) {
    const side = get<u8>(sides, k);
    part.place(int(scratch, k), side === SEPARATOR ? s++ : side === 0 ? a++ : b++);
  }
  part.done = 1;
}

function sweep(b: Bisection, part: Part): void {
  const cut = b.cut;
  const level = b.finest;
  continueSweep(cut, level, b.stepTowards(level.n));
  if (b.cursor < level.n) return;
  const seed = farthest(cut, level);
  if (cut.cost < PROMISING * b.finalCost) {
    adoptSweep(cut, level);
    refine(cut, level);
    b.keepIfFinal();
  }
  if (++b.sweeps === SWEEPS) split(part, b.finalSides, cut.log);
  else {
    startSweep(cut, level, seed);
    b.enter(SWEEP);
  }
}

/** Takes steps until about `budget` entries have been read, or the part is split. */
export function continueBisection(part: Part, budget: f64): void {
  const b = changetype<Bisection>(changetype<usize>(part) + PART_BYTES);
  while (budget > 0 && !part.done) {
    const first = b.cursor;
    const n = b.level.n;
    let visited = min(b.stride, n - first);
    if (b.phase === EXTRACT) {
      const weight = extract(part, b.level, first, b.stepTowards(n));
      b.cut.total += weight;
      if (b.cursor === n) coarsenOrTry(b);
    } else if (b.phase === MATCH) match(b, first);
    else if (b.phase === CONTRACT) {
      contractPairs(b.level, first, b.stepTowards(n), b.cut.log, b.cut.losses);
      visited *= 3;
      if (b.cursor === n) coarsenOrTry(b);
    } else if (b.phase === TRY) visited = tryCut(b);
    else if (b.phase === UNCOARSEN) visited = uncoarsen(b);
    else sweep(b, part);
    budget -= (STEP_WORK * (visited as f64)) / (b.stride as f64);
  }
}
