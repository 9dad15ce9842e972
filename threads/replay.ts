// How the team would schedule chunks whose times are known.
import { EMPTY_RUNS, runStart } from './board.js';

/** Chunks in passes. A chunk waits for a range of earlier chunks, and for all passes up to the one before the last. */
export interface Dependencies {
  /** The first chunk of each pass, and the number of chunks at the end. */
  passStarts: ArrayLike<number>;
  /** Chunk c needs those from waits[2 c] up to waits[2 c + 1]. */
  waits: ArrayLike<number>;
}

/**
 * When the last of these chunks ends. Each thread begins at its clock, works through its own run and then through
 * its neighbours', and leaves its clock at the time that it ran out of work.
 */
export function replayRuns(times: ArrayLike<number>, clocks: Float64Array): number {
  const threads = clocks.length;
  const start = (owner: number) => runStart(owner, times.length, threads);
  const next = Array.from(clocks, (_, owner) => start(owner));
  /** How many runs each thread has left behind. */
  const passed = new Int32Array(threads);
  let end = 0;
  for (;;) {
    let t = -1;
    for (let other = 0; other < threads; other++) {
      if (passed[other] < threads && (t < 0 || clocks[other] < clocks[t])) t = other;
    }
    if (t < 0) return end;
    for (let empty = 1; passed[t] < threads; empty++) {
      const owner = (t + passed[t]) % threads;
      if (next[owner] < start(owner + 1)) {
        clocks[t] += times[next[owner]++];
        end = Math.max(end, clocks[t]);
        break;
      }
      passed[t] = t > 0 && empty === EMPTY_RUNS ? threads : passed[t] + 1;
    }
  }
}

/** The same for chunks that are taken in order, each by the first free thread, and begin `handover` after those they need. */
export function replayPasses(
  times: ArrayLike<number>,
  clocks: Float64Array,
  { passStarts, waits }: Dependencies,
  handover: number,
): number {
  const ends = new Float64Array(times.length);
  let [beforeLast, last, end] = [-Infinity, -Infinity, 0];
  for (let pass = 0; pass + 1 < passStarts.length; pass++) {
    for (let chunk = passStarts[pass]; chunk < passStarts[pass + 1]; chunk++) {
      let ready = beforeLast;
      for (let other = waits[2 * chunk]; other < waits[2 * chunk + 1]; other++) ready = Math.max(ready, ends[other]);
      let t = 0;
      for (let other = 1; other < clocks.length; other++) if (clocks[other] < clocks[t]) t = other;
      ends[chunk] = clocks[t] = Math.max(clocks[t], ready + handover) + times[chunk];
      end = Math.max(end, ends[chunk]);
    }
    [beforeLast, last] = [last, end];
  }
  return end;
}
