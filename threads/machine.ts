// What the machine gives the team: the speed of its memory, and the cost of a meeting.
import { SPIN_MS } from './board.js';
import { memoryKernels } from './generated/kernels.js';
import { Job } from './job.js';

export interface MeetingCosts {
  /** What a command with a chunk for each thread takes beyond the time of one chunk. */
  barrierSeconds: number;
  /** What it takes beyond that when the workers have fallen asleep. */
  wakeSeconds: number;
}

export interface MachineSpeed extends MeetingCosts {
  /** Of the triad, counting its two reads and one write. */
  triadBytesPerSecond: number;
}

const PIECE_BYTES = 2 ** 16;
/** Of each of the three arrays. Together they are larger than the caches of all but the largest servers. */
const ARRAY_BYTES = 2 ** 27;
const SWEEPS = 8;
const MEETINGS = 200;
/** Rounds of `dawdle`, of a nanosecond or two. A chunk must outlast a worker's coming, or the caller takes them all. */
const SHORT_CHUNK = 4000;
const LONG_CHUNK = 250_000;
/** A pool is up in about 50 ms. Threads beyond the cores may never get a chunk, so the wait has an end. */
const START_MS = 1000;

export async function measureMachine(threads: number, signal?: AbortSignal): Promise<MachineSpeed> {
  const job = Job.open({ threads, signal });
  try {
    job.session.startWorkers();
    const pieces = Math.min(ARRAY_BYTES, Math.floor(job.freeBytes / 4)) / PIECE_BYTES;
    const [a, b, c] = [0, 1, 2].map(() => job.uncleared(Uint8Array, Math.floor(pieces) * PIECE_BYTES));
    const triad = (chunks: number) => job.run(memoryKernels.triad, chunks, a, b, c, PIECE_BYTES);
    const sweep = () => triad(a.length / PIECE_BYTES);
    // Pages that were never written all map to one page of zeros, which stays in the cache.
    for (const array of [a, b, c]) job.clear(array);
    const deadline = performance.now() + START_MS;
    while (threads > 1 && job.meter.workerChunks === 0 && performance.now() < deadline) await timeOnce(job, sweep);

    const [fastest] = await sortedTimes(job, SWEEPS, sweep);
    const costs = threads > 1 ? await measureMeetings(job, job.session.width) : { barrierSeconds: 0, wakeSeconds: 0 };
    return { triadBytesPerSecond: (3 * a.length) / fastest, ...costs };
  } finally {
    job.close();
  }
}

async function measureMeetings(job: Job, threads: number): Promise<MeetingCosts> {
  const sink = job.i32(32 * threads);
  /** The median of what the threads take, a chunk each, beyond one thread for one chunk. They rest before each turn. */
  const excess = async (rounds: number, restMs: number) => {
    const time = (chunks: number) => {
      job.run(memoryKernels.dawdle, chunks, SHORT_CHUNK, sink);
      for (const end = performance.now() + restMs; performance.now() < end; );
      job.meter.workerChunks = 0;
      const began = performance.now();
      job.run(memoryKernels.dawdle, chunks, rounds, sink);
      return (performance.now() - began) / 1000;
    };
    const [met, missed]: number[][] = [[], []];
    for (let i = 0; i < MEETINGS; i++, await job.pause()) {
      const alone = time(1);
      const difference = time(threads) - alone;
      (job.meter.workerChunks > 0 ? met : missed).push(difference);
    }
    const differences = Float64Array.from(met.length > 0 ? met : missed).sort();
    return Math.max(0, differences[differences.length >> 1]);
  };
  // The first meetings run unoptimised code, which a solve soon leaves behind.
  for (let i = 0; i < 25 * MEETINGS; i++, await job.pause()) job.run(memoryKernels.dawdle, threads, SHORT_CHUNK, sink);
  const barrierSeconds = await excess(SHORT_CHUNK, 0);
  return { barrierSeconds, wakeSeconds: Math.max(0, (await excess(LONG_CHUNK, 2 * SPIN_MS)) - barrierSeconds) };
}

async function timeOnce(job: Job, action: () => void): Promise<number> {
  await job.pause();
  const began = performance.now();
  action();
  return (performance.now() - began) / 1000;
}

async function sortedTimes(job: Job, count: number, action: () => void): Promise<Float64Array> {
  const times = new Float64Array(count);
  for (let i = 0; i < count; i++) times[i] = await timeOnce(job, action);
  return times.sort();
}
