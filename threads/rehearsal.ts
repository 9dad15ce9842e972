// A solve on one thread that tells how long each of its commands would take on many.
import { FAN_OUT, SPIN_MS } from './board.js';
import type { MeetingCosts } from './machine.js';
import { type Dependencies, replayPasses, replayRuns } from './replay.js';
import type { ChunkFunction } from './script.js';

export interface Command {
  chunks: number;
  /** Where the chunks take their work from a shared queue, its length. The work then divides in so many equal parts. */
  pieces?: number;
  threads: number;
  phase: string;
}

export interface ReplayedCommand {
  phase: string;
  /** The sum over its chunks. */
  aloneMs: number;
  /** Until the last chunk ends on the team. */
  sharedMs: number;
  /** The threads that take part. */
  threads: number;
}

/** Times every chunk, and replays the command as the team would schedule it. */
export class Rehearsal {
  readonly commands: ReplayedCommand[] = [];
  /** How long each thread had been out of work when the last command ended. */
  private readonly idleMs: number[] = [];
  private ended = performance.now();
  private dependencies?: Dependencies;

  /** The costs are those of two threads. */
  constructor(private readonly costs: MeetingCosts) {}

  /** Tells that the chunks of the next command wait for each other. */
  nextHas(dependencies: Dependencies | undefined): void {
    this.dependencies = dependencies;
  }

  run(kernel: ChunkFunction, args: number[], { chunks, pieces, threads: team, phase }: Command): void {
    let times = new Float64Array(chunks);
    const began = performance.now();
    let now = began;
    for (args[0] = 0; args[0] < chunks; args[0]++) {
      const before = now;
      kernel(...(args as [number]));
      now = performance.now();
      times[args[0]] = now - before;
    }
    const aloneMs = now - began;
    if (pieces) times = new Float64Array(pieces).fill(aloneMs / pieces);
    const threads = Math.min(team, chunks, times.length);
    const clocks = this.arrivals(threads, began - this.ended);
    const { dependencies } = this;
    this.dependencies = undefined;
    const sharedMs = dependencies
      ? replayPasses(times, clocks, dependencies, 1000 * this.costs.barrierSeconds)
      : replayRuns(times, clocks);
    for (let t = 0; t < team; t++) {
      // A worker that is awake begins to spin anew at every command, even one in which it has no part.
      const asleep = (this.idleMs[t] ?? Infinity) + began - this.ended > SPIN_MS;
      this.idleMs[t] = t < threads ? sharedMs - clocks[t] : asleep ? Infinity : sharedMs;
    }
    this.commands.push({ phase, aloneMs, sharedMs, threads });
    this.ended = performance.now();
  }

  /** When each thread reaches a command that comes `gapMs` after the last. One that sleeps is woken by its parent. */
  private arrivals(threads: number, gapMs: number): Float64Array {
    const clocks = new Float64Array(threads);
    for (let t = 1; t < threads; t++) {
      const asleep = (this.idleMs[t] ?? Infinity) + gapMs > SPIN_MS;
      if (asleep) clocks[t] = clocks[Math.floor((t - 1) / FAN_OUT)] + 1000 * this.costs.wakeSeconds;
    }
    return clocks;
  }
}
