// How the team would schedule chunks whose times are known.
import { EMPTY_RUNS, FAN_OUT, runStart, SPIN_MS } from './board.js';
import type { MeetingCosts } from './machine.js';
import type { Dependencies, RecordedCommand } from './rehearsal.js';

export interface ReplayedCommand {
  phase: string;
  /** The sum over its chunks. */
  aloneSeconds: number;
  /** Until the last chunk ends on the team. */
  sharedSeconds: number;
  /** The threads that take part. */
  threads: number;
}

/** The commands of a rehearsal on a team of this size. The costs are those between two threads. */
export function replay(commands: RecordedCommand[], team: number, costs: MeetingCosts): ReplayedCommand[] {
  /** How long each thread had been out of work when the last command ended. */
  const idle = new Float64Array(team).fill(Infinity);
  return commands.map(({ phase, gap, times, pieces, dependencies }) => {
    const aloneSeconds = times.reduce((sum, time) => sum + time, 0);
    const threads = Math.min(team, times.length);
    const isAsleep = (t: number) => idle[t] + gap > SPIN_MS / 1000;
    const clocks = new Float64Array(Math.min(threads, pieces ?? threads));
    for (let t = 1; t < clocks.length; t++) {
      if (isAsleep(t)) clocks[t] = clocks[Math.floor((t - 1) / FAN_OUT)] + costs.wakeSeconds;
    }
    const sharedSeconds = dependencies
      ? replayPasses(times, clocks, dependencies, costs.barrierSeconds)
      : replayRuns(pieces ? new Float64Array(pieces).fill(aloneSeconds / pieces) : times, clocks);
    // A worker that is awake begins to spin anew at every command, even one in which it has no part.
    for (let t = 0; t < team; t++) idle[t] = t >= threads && isAsleep(t) ? Infinity : sharedSeconds - (clocks[t] ?? 0);
    return { phase, aloneSeconds, sharedSeconds, threads };
  });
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
