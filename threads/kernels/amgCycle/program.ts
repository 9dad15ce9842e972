// Passes that follow each other inside one command. A task is one chunk of one pass; tasks count on from pass to pass.
// It may start once a range of the pass before it is finished, and all of the pass before that one.
//
// Each thread has a shard: the same share of the rows in every pass, so that they stay in its cache. It takes a task
// only when that can start, from its own shard or else from another. So a late or absent thread holds up nobody.
import { at, get, set } from '../access';
import { passAt, runChunk } from './pass';

/** Words that different threads write lie this many apart. */
const SPACING = 32;

/**
 * Looks without finding work, about a third of a millisecond of them, after which all threads leave: some task's thread
 * has lost its core, and the team has a better way to wait for it. The caller then posts the command again.
 */
const PATIENCE = 16384;

@unmanaged
class Program {
  passes: usize;
  /** The first task of each pass, and the number of tasks. */
  starts: usize;
  /** For each task, the first and the end of the tasks that it waits for. */
  waits: usize;
  /** For each task, the last run in which it was finished. */
  stamps: usize;
  /** The next three are zero when a run begins. A word that tells the threads to leave. */
  stop: usize;
  /** The finished tasks of each pass. A thread may be late to add its own. */
  finished: usize;
  /** For each shard, its next task as (pass << 16 | place among the shard's chunks). */
  cursors: usize;
  count: i32;
}

export function programBytes(): i32 {
  return offsetof<Program>() as i32;
}

export function bindProgram(
  record: usize,
  count: i32,
  passes: usize,
  starts: usize,
  waits: usize,
  stamps: usize,
  stop: usize,
  finished: usize,
  cursors: usize,
): void {
  const program = changetype<Program>(record);
  program.count = count;
  program.passes = passes;
  program.starts = starts;
  program.waits = waits;
  program.stamps = stamps;
  program.stop = stop;
  program.finished = finished;
  program.cursors = cursors;
}

// @inline
function chunksOf(program: Program, p: i32): i32 {
  return get<i32>(program.starts, p + 1) - get<i32>(program.starts, p);
}

/**
 * Lets each chunk of pass p wait for the chunks of the pass before that write the unknowns in its `reach`, or for all
 * of them if that is null. Returns the share of them that a chunk waits for, on average.
 */
export function linkPass(record: usize, p: i32, reach: usize): f64 {
  const program = changetype<Program>(record);
  const before = passAt(program.passes, p - 1);
  const span = before.size * before.height;
  const origin = get<i32>(program.starts, p - 1);
  const waits = at<i32>(program.waits, 2 * get<i32>(program.starts, p));
  let total: f64 = 0;
  for (let c = 0; c < chunksOf(program, p); c++) {
    const first = reach ? get<i32>(reach, 2 * c) / span : 0;
    const end = reach ? (get<i32>(reach, 2 * c + 1) + span - 1) / span : chunksOf(program, p - 1);
    set<i32>(waits, 2 * c, origin + first);
    set<i32>(waits, 2 * c + 1, origin + end);
    total += (end - first) as f64;
  }
  return total / ((chunksOf(program, p) * chunksOf(program, p - 1)) as f64);
}

/** For one thread, which calls it for the tasks in their order. */
export function runInOrder(chunk: i32, record: usize): void {
  const program = changetype<Program>(record);
  let p = 0;
  for (let above = program.count; above - p > 1; ) {
    const middle = (p + above) >> 1;
    if (get<i32>(program.starts, middle) <= chunk) p = middle;
    else above = middle;
  }
  runChunk(passAt(program.passes, p), chunk - get<i32>(program.starts, p));
}

// @inline
function firstChunk(program: Program, p: i32, shard: i32, shards: i32): i32 {
  return (shard * chunksOf(program, p) + shards - 1) / shards;
}

function waitsAreOver(program: Program, task: i32, run: i32): bool {
  for (let t = get<i32>(program.waits, 2 * task), end = get<i32>(program.waits, 2 * task + 1); t < end; t++) {
    if (atomic.load<i32>(at<i32>(program.stamps, t)) !== run) return false;
  }
  return true;
}

/** Takes a shard's next task if it can start, as (pass << 16 | chunk), or gives -1. Passes under `open` are finished. */
function claim(program: Program, shard: i32, shards: i32, open: i32, run: i32): i32 {
  const cursor = at<i32>(program.cursors, SPACING * shard);
  const seen = atomic.load<i32>(cursor);
  let place = seen & 0xffff;
  let p = seen >> 16;
  if (p < open) {
    p = open;
    place = 0;
  }
  for (; p <= open + 1 && p < program.count; p++, place = 0) {
    const chunk = firstChunk(program, p, shard, shards) + place;
    if (chunk >= firstChunk(program, p, shard + 1, shards)) continue;
    if (p > open && !waitsAreOver(program, get<i32>(program.starts, p) + chunk, run)) break;
    return atomic.cmpxchg<i32>(cursor, seen, (p << 16) | (place + 1)) === seen ? (p << 16) | chunk : -1;
  }
  return -1;
}

/** Works until the program is finished, or until some thread has run out of patience. `run` differs from the last. */
export function runShard(chunk: i32, record: usize, shards: i32, run: i32): void {
  const program = changetype<Program>(record);
  let open = 0;
  let other = chunk;
  // Finished tasks of one pass that are not yet counted.
  let owed = 0;
  let owedTo = 0;
  for (let looks = 0; looks < PATIENCE && !atomic.load<i32>(program.stop); looks++) {
    while (atomic.load<i32>(at<i32>(program.finished, open)) === chunksOf(program, open)) {
      if (++open === program.count) return;
    }
    let task = claim(program, chunk, shards, open, run);
    if (task < 0) task = claim(program, other, shards, open, run);
    if (owed > 0 && task >> 16 !== owedTo) {
      atomic.add<i32>(at<i32>(program.finished, owedTo), owed);
      owed = 0;
    }
    if (task < 0) {
      other = other + 1 === shards ? 0 : other + 1;
      continue;
    }
    owedTo = task >> 16;
    runChunk(passAt(program.passes, owedTo), task & 0xffff);
    atomic.store<i32>(at<i32>(program.stamps, get<i32>(program.starts, owedTo) + (task & 0xffff)), run);
    owed++;
    looks = 0;
  }
  atomic.add<i32>(at<i32>(program.finished, owedTo), owed);
  atomic.store<i32>(program.stop, 1);
}
