import { Arena } from './arena.js';
import * as B from './board.js';
import { promptCollection, promptWhenDue } from './collector.js';
import { availableCores, isCoreCountSure } from './cores.js';
import { Crew } from './crew.js';
import { LowmodeError } from './error.js';
import type { AddressBits } from './kernel.js';
import { KernelSet } from './kernel-set.js';
import { memoryBudget, PAGE_BYTES } from './memory.js';
import { allModules, moduleOf } from './modules.js';
import { bindScript, type ChunkFunction, type Script, type ScriptSource } from './script.js';

/** A team with no job goes back to the system after this long. Getting it again costs a call about 0.1 s. */
const IDLE_MS = 10_000;

/** An arena up to this size is kept, unless it has workers. */
const SMALL_BYTES = 16 * 2 ** 20;

const NAP_MS = 50;

/** After 30 s without a finished chunk, a worker that is not known to be running is taken to have stopped. */
const NAPS_UNTIL_LOST = 600;

/**
 * The calling thread and its workers, over one arena. A command runs to its end before `run` returns, so solves that
 * overlap share the team without a lock: they take turns whenever one of them awaits.
 */
export class Team {
  readonly arena: Arena;
  readonly kernels: KernelSet;
  private crew = this.newCrew();
  /** Jobs that are open, and calls that are running. */
  private jobs = 0;
  private users = 0;
  private idle?: NodeJS.Timeout;
  private readonly scripts = new Map<number, { source: ScriptSource; run: ChunkFunction }>();
  private lastScript = 0;
  /** Workers of an earlier shift do not know a new script, so none is summoned until they have all left. */
  private changingShift = 0;
  /** The board holds one command, so a script that itself begins a solve gets no workers for it meanwhile. */
  private commanding = false;

  private constructor(bits: AddressBits) {
    this.arena = new Arena(bits);
    this.kernels = new KernelSet(this.arena.memory, bits, (family) => moduleOf(family, bits));
  }

  private static readonly teams: Partial<Record<AddressBits, Team>> = {};

  /** There is one team for each address width. Both draw on one memory, so a large one without a job makes way. */
  static of(bits: AddressBits): Team {
    const other = Team.teams[bits === 32 ? 64 : 32];
    if (other?.jobs === 0 && other.arena.untouchedFrom > memoryBudget() / 8) other.retire();
    Team.teams[bits] ??= new Team(bits);
    return Team.teams[bits];
  }

  /** Keeps the team from retiring, until `letGo`. */
  hold(): void {
    this.jobs++;
  }

  letGo(): void {
    if (--this.jobs === 0) this.restartIdleTimer();
  }

  /**
   * Begins a piece of work. The returned function throws once a worker has been lost during it. News of a worker that
   * ended between two pieces may come late, so a crew from earlier work is replaced in silence until it has served this one.
   */
  enter(): () => void {
    this.users++;
    this.watch();
    let crew = this.livingCrew();
    let servedEarlier = crew.started ? crew.served : undefined;
    return () => {
      if (!crew.lost) return;
      if (crew.served !== servedEarlier) throw workerFailed(crew.lost);
      crew = this.livingCrew();
      servedEarlier = undefined;
    };
  }

  watch(): void {
    this.crew.watch();
  }

  leave(): void {
    if (--this.users > 0) return;
    void this.crew.dismiss();
    this.restartIdleTimer();
  }

  summon(threads: number): void {
    if (this.changingShift > 0 || this.crew.lost) return;
    try {
      this.crew.summon(threads - 1, () => [...this.scripts].map(([id, { source }]) => [id, source]));
    } catch (error) {
      this.crew.lose(error);
    }
  }

  async addScript(source: ScriptSource): Promise<Script> {
    const run = await bindScript(source, this.arena.memory);
    const id = --this.lastScript;
    this.scripts.set(id, { source, run });
    this.changingShift++;
    await this.crew.dismiss();
    this.changingShift--;
    return { id };
  }

  removeScript({ id }: Script): void {
    this.scripts.delete(id);
  }

  callable(id: number): ChunkFunction {
    return (id < 0 && this.scripts.get(id)?.run) || this.kernels.get(id);
  }

  /** Calls kernel `id` for every chunk; args[0] is the place of the chunk. Returns how many chunks workers took. */
  run(id: number, chunks: number, threads: number, args: number[]): number {
    const kernel = this.callable(id);
    if (threads > 1) this.summon(threads);
    // The workers of a lost crew are being ended, and one that ended with a chunk in hand would be waited for.
    if (threads === 1 || this.commanding || this.crew.lost) {
      for (args[0] = 0; args[0] < chunks; args[0]++) kernel(...(args as [number]));
      return 0;
    }
    this.commanding = true;
    try {
      return this.command(kernel, id, chunks, threads, args);
    } finally {
      this.commanding = false;
    }
  }

  private command(kernel: ChunkFunction, id: number, chunks: number, threads: number, args: number[]): number {
    const { crew } = this;
    const { board } = crew;
    const runs = this.post(id, chunks, threads, args);
    let mine = 0;
    const errors: unknown[] = [];
    for (let owner = 0; owner < runs; owner++) {
      for (args[0] = board.claim(owner); args[0] >= 0; args[0] = board.claim(owner)) {
        mine++;
        try {
          if (errors.length === 0) kernel(...(args as [number]));
        } catch (error) {
          errors.push(error);
        }
      }
    }
    crew.served += chunks - mine;
    this.join(crew, chunks - mine);
    const failure = Atomics.exchange(board.words, B.FAILURE, 0);
    if (failure === B.DIED) crew.lose(new Error(board.message));
    if (errors.length > 0) throw errors[0];
    if (failure === B.THREW && id < 0) throw new Error(board.message);
    if (failure) throw workerFailed(new Error(board.message));
    return chunks - mine;
  }

  /** Returns the number of runs in which the chunks are laid out. */
  private post(id: number, chunks: number, threads: number, args: number[]): number {
    const { board } = this.crew;
    const { words, args: posted } = board;
    const runs = Math.min(threads, chunks);
    for (let i = 1; i < args.length; i++) posted[i - 1] = args[i];
    words[B.KERNEL] = id;
    words[B.ARGUMENT_COUNT] = args.length - 1;
    words[B.CHUNKS] = chunks;
    words[B.THREADS] = runs;
    words[B.PAGES] = this.arena.buffer.byteLength / PAGE_BYTES;
    // Without a core of its own, a thread that spins keeps the others from their work.
    words[B.SPINNERS] = threads > availableCores() && isCoreCountSure() ? 0 : threads;
    words[B.DONE] = 0;
    for (let t = 0; t < runs; t++) {
      Atomics.store(words, B.runOf(t), B.runStart(t + 1, chunks, runs) - B.runStart(t, chunks, runs));
    }
    Atomics.add(words, B.EPOCH, 1);
    board.wakeChildren(0, runs);
    return runs;
  }

  /** Waits for chunks, not for workers: one that is late or asleep delays nobody. */
  private join(crew: Crew, chunks: number): void {
    const { words } = crew.board;
    for (;;) {
      const done = Atomics.load(words, B.DONE);
      if (done === chunks) return;
      if (words[B.SPINNERS] === 0 || !crew.board.spinWhile(B.DONE, done)) break;
    }
    Atomics.store(words, B.LEADER_ASLEEP, 1);
    for (let naps = 0, done = Atomics.load(words, B.DONE); done !== chunks; done = Atomics.load(words, B.DONE)) {
      naps = Atomics.wait(words, B.DONE, done, NAP_MS) === 'timed-out' ? naps + 1 : 0;
      if (naps > 0 && !crew.watch() && naps >= NAPS_UNTIL_LOST) crew.lose(new Error('it stopped answering'));
      if (crew.lost) {
        // The other workers are being ended too, and must be out of the arena before its arrays are freed.
        Atomics.wait(words, B.LEADER_ASLEEP, 1, NAP_MS);
        throw workerFailed(crew.lost);
      }
    }
    Atomics.store(words, B.LEADER_ASLEEP, 0);
  }

  private restartIdleTimer(): void {
    this.idle ??= setTimeout(() => this.rest(), IDLE_MS).unref();
    this.idle.refresh();
  }

  private rest(): void {
    if (this.users > 0) return;
    if (this.jobs > 0) {
      // What is still open may be a solver that was dropped.
      if (!promptWhenDue()) this.restartIdleTimer();
    } else if (this.crew.started || this.arena.untouchedFrom > SMALL_BYTES) this.retire();
  }

  /** A shared memory cannot shrink. It is unmapped once its workers have ended and the collector has found it. */
  private retire(): void {
    clearTimeout(this.idle);
    delete Team.teams[this.arena.bits];
    void this.crew.disband().then(collectSoon);
  }

  private livingCrew(): Crew {
    if (this.crew.lost) this.crew = this.newCrew();
    return this.crew;
  }

  private newCrew(): Crew {
    return new Crew(() => ({ memory: this.arena.memory, bits: this.arena.bits, modules: allModules(this.arena.bits) }));
  }
}

/** From a timer, when no frame or promise refers to the team any more. */
function collectSoon(): void {
  setTimeout(promptCollection, 100).unref();
}

function workerFailed(cause: Error): LowmodeError {
  return new LowmodeError(
    'WORKER_FAILED',
    `a worker thread failed: ${cause.message}. The call can be repeated; on one thread it needs no worker.`,
    {
      cause,
    },
  );
}
