import { Account } from './account.js';
import { usefulThreads } from './cores.js';
import { LowmodeError } from './error.js';
import { Meter } from './meter.js';
import type { Rehearsal } from './rehearsal.js';
import type { Team } from './team.js';
import { isTurnOver, nextTurn } from './turns.js';

export interface CallSettings {
  threads: number;
  signal?: AbortSignal;
  /** The call is planned for `threads`, but runs on the calling thread and is timed chunk by chunk. */
  rehearsal?: Rehearsal;
}

/** Starting workers costs the calling thread some milliseconds, so a job does this much shareable work alone first. */
const ALONE_MS = 15;

/** @internal What all scopes of a job share: the team, the account, and the threads, signal and meter of the call in progress. */
export class Session {
  meter = new Meter();
  /** As the call asked. */
  threads = 1;
  /** How many of them run at once. */
  width = 1;
  rehearsal?: Rehearsal;
  readonly account: Account;
  private signal?: AbortSignal;
  private checkCrew?: () => void;
  private eager = false;
  private closed = false;

  constructor(readonly team: Team) {
    this.account = new Account(team.arena.bits);
    team.hold();
  }

  /** Bytes of the arena that the job holds. */
  get bytes(): number {
    return this.account.bytes;
  }

  begin({ threads, signal, rehearsal }: CallSettings): void {
    this.end();
    this.checkCrew = this.team.enter();
    this.meter = new Meter();
    this.meter.peakBytes = this.bytes;
    this.threads = threads;
    this.width = rehearsal ? threads : usefulThreads(threads);
    this.signal = signal;
    this.rehearsal = rehearsal;
  }

  end(): void {
    if (this.checkCrew) this.team.leave();
    this.checkCrew = this.signal = this.rehearsal = undefined;
    this.threads = this.width = 1;
  }

  close(): void {
    if (this.closed) return;
    this.closed = true;
    this.end();
    this.account.close();
    this.team.letGo();
  }

  startWorkers(): void {
    this.eager = true;
    if (this.width > 1 && !this.rehearsal) this.team.summon(this.width);
  }

  /** `pieces` is given where the chunks only take their work from a queue of so many. */
  run(id: number, chunks: number, args: number[], pieces?: number): void {
    if (chunks <= 1) {
      this.rehearsal?.nextHas(undefined);
      this.team.run(id, chunks, 1, args);
      return;
    }
    const { meter, team, rehearsal } = this;
    const threads = this.eager || meter.parallelMs > ALONE_MS ? this.width : 1;
    const began = performance.now();
    if (rehearsal) rehearsal.run(team.callable(id), chunks, args, meter.phase, pieces);
    else meter.workerChunks += team.run(id, chunks, threads, args);
    meter.parallelMs += performance.now() - began;
    meter.barriers++;
  }

  async pause(): Promise<void> {
    if (isTurnOver()) {
      await nextTurn();
      this.team.watch();
    }
    this.signal?.throwIfAborted();
    this.checkCrew?.();
    if (this.account.crowded) throw new LowmodeError('TOO_LARGE', 'other calls hold the memory that this one needs');
  }
}
