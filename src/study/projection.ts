import type { MeetingCosts } from '../../threads/machine.js';
import type { PhaseCost } from '../../threads/meter.js';
import type { RecordedCommand } from '../../threads/rehearsal.js';
import { replay } from '../../threads/replay.js';

/** A model, not a measurement: a solve on one thread, with the times of its chunks replayed for many. */
export interface Projection {
  isModel: true;
  cores: number;
  bytesPerSecond: number;
  serialSeconds: number;
  /** For each phase, its replayed commands or its bytes over the bandwidth, whichever take longer. */
  sharedSeconds: number;
  /** The part of that in which a thread on average has no chunk, or waits for memory. */
  idleSeconds: number;
  /** The cost of a barrier is taken to grow in proportion to the threads that meet. */
  barrierSeconds: number;
  seconds: number;
  speedUp: number;
}

export interface Rehearsed {
  phases: PhaseCost[];
  commands: RecordedCommand[];
}

export interface Machine {
  cores: number;
  bytesPerSecond: number;
  barrierSecondsPerThread: number;
  /** Between two threads. */
  costs: MeetingCosts;
}

const sum = <T>(items: T[], of: (item: T) => number) => items.reduce((total, item) => total + of(item), 0);
const serialOf = ({ phases }: Rehearsed) => sum(phases, (phase) => phase.serialSeconds);

/**
 * One record from several of the same solve. A chunk during which the system ran something else would hold up all
 * threads of the replay, so each chunk counts at its fastest. The serial time is that of one whole run.
 */
export function steadiest(runs: Rehearsed[]): Rehearsed {
  const best = runs.reduce((a, b) => (serialOf(b) < serialOf(a) ? b : a));
  const isAlike = ({ commands }: Rehearsed) =>
    commands.length === best.commands.length &&
    commands.every(({ times }, i) => times.length === best.commands[i].times.length);
  const alike = runs.filter(isAlike);
  const commands = best.commands.map((command, i) => ({
    ...command,
    times: command.times.map((time, chunk) =>
      alike.reduce((least, run) => Math.min(least, run.commands[i].times[chunk]), time),
    ),
  }));
  return { phases: best.phases, commands };
}

/** `oneThreadSeconds` is of an ordinary solve, which is spared the work of planning for many threads. */
export function project(rehearsed: Rehearsed, machine: Machine, oneThreadSeconds: number): Projection {
  const { cores, bytesPerSecond, barrierSecondsPerThread, costs } = machine;
  const commands = replay(rehearsed.commands, cores, costs);
  const serialSeconds = serialOf(rehearsed);
  const sharedSeconds = sum(rehearsed.phases, ({ name, bytes }) => {
    const replayed = sum(commands, (command) => (command.phase === name ? command.sharedSeconds : 0));
    return Math.max(replayed, bytes / bytesPerSecond);
  });
  const workSeconds = sum(commands, ({ aloneSeconds }) => aloneSeconds);
  const idleSeconds = Math.max(0, sharedSeconds - workSeconds / cores);
  const barrierSeconds = sum(commands, ({ threads }) => threads) * barrierSecondsPerThread;
  const seconds = serialSeconds + sharedSeconds + barrierSeconds;
  const speedUp = Math.min(oneThreadSeconds, serialSeconds + workSeconds) / seconds;
  const parts = { serialSeconds, sharedSeconds, idleSeconds, barrierSeconds };
  return { isModel: true, cores, bytesPerSecond, ...parts, seconds, speedUp };
}
