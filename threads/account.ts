// Who holds how much of the arenas, and which calls may run side by side.
import { setTimeout as sleep } from 'node:timers/promises';
import { formatBytes } from './bytes.js';
import { promptCollection, watchKept } from './collector.js';
import { LowmodeError } from './error.js';
import type { AddressBits } from './kernel.js';
import { CAPACITY, memoryBudget, usableBytes } from './memory.js';

/** Bytes of a call, with those that its job holds already. */
export interface Need {
  /** With less it cannot succeed. */
  least: number;
  /** What is set aside for it. It may take more while there is more. */
  expected: number;
}

/** The place of a call that has been let in. */
interface Claim {
  expected: number;
  /** What the job held when the call began. */
  before: number;
  /** What the call could take if nothing else were running. */
  room: number;
  /** Another call has run beside it. */
  shared: boolean;
}

interface Waiter {
  account: Account;
  need: Need;
  resolve(): void;
  reject(error: unknown): void;
}

/** What the collector is given to find dropped solvers, before a call is refused for their sake. */
const COLLECTION_MS = 100;

const accounts = new Set<Account>();
const queue: Waiter[] = [];

/** The memory of one job. */
export class Account {
  bytes = 0;
  /** Whether the job's arrays outlast its calls, as a solver's do. Nobody waits for those. */
  lasting = true;
  /** The running call was refused memory that it might have had alone. Whatever it does from then on is void. */
  crowded = false;
  private claim?: Claim;

  constructor(private readonly bits: AddressBits) {
    accounts.add(this);
  }

  /** The most that the job may hold. Calls that are running do not count, so choices made by it repeat. */
  get room(): number {
    return this.claim?.room ?? this.leftBy((other) => other.kept);
  }

  /** Resolves when the call fits beside those that are running. Calls are let in in the order of asking. */
  async admit(need: Need, signal?: AbortSignal): Promise<void> {
    const { room, whole } = this;
    watchKept(whole - room);
    if (need.least > room && need.least <= whole) {
      promptCollection();
      await sleep(COLLECTION_MS);
    }
    this.checkRoom(need);
    if (!this.claim) await this.wait(need, queue.length, signal);
  }

  /** Gives up the place of a crowded call, and resolves when it has the memory to itself. */
  admitAlone({ least }: Need, signal?: AbortSignal): Promise<void> {
    this.claim = undefined;
    this.crowded = false;
    return this.wait({ least, expected: Infinity }, 0, signal);
  }

  /** Records that an allocation has failed. */
  refused(): void {
    if (this.claim?.shared) this.crowded = true;
  }

  /** Ends a call. One whose arrays do not last keeps its place until they are freed. */
  settle(): void {
    if (!this.lasting) return;
    this.claim = undefined;
    Account.letIn();
  }

  close(): void {
    this.claim = undefined;
    accounts.delete(this);
    Account.letIn();
  }

  private get whole(): number {
    return usableBytes(this.bits);
  }

  /** Bytes that no waiting will free. */
  private get kept(): number {
    return this.lasting ? (this.claim?.before ?? this.bytes) : 0;
  }

  /** What the other jobs leave, of this arena and of the memory that both arenas share. */
  private leftBy(taken: (other: Account) => number): number {
    let [ofArena, ofMemory] = [CAPACITY[this.bits], memoryBudget()];
    for (const other of accounts) {
      if (other === this) continue;
      ofMemory -= taken(other);
      if (other.bits === this.bits) ofArena -= taken(other);
    }
    return Math.min(ofArena, ofMemory);
  }

  private checkRoom({ least }: Need): void {
    const { room, whole } = this;
    if (least <= room) return;
    const wayOut = least <= whole ? 'Close some solvers, or ask' : 'Ask';
    const left = room < whole ? `open solvers leave ${formatBytes(Math.max(0, room))} of` : 'lowmode can use';
    throw new LowmodeError(
      'TOO_LARGE',
      `this call needs at least ${formatBytes(least)}, and ${left} ${formatBytes(whole)}. ${wayOut} for fewer pairs.`,
    );
  }

  private wait(need: Need, place: number, signal?: AbortSignal): Promise<void> {
    let leave = () => {};
    return new Promise<void>((resolve, reject) => {
      signal?.throwIfAborted();
      const waiter = { account: this, need, resolve, reject };
      leave = () => {
        if (!queue.includes(waiter)) return;
        queue.splice(queue.indexOf(waiter), 1);
        reject(signal?.reason);
        Account.letIn();
      };
      signal?.addEventListener('abort', leave);
      queue.splice(place, 0, waiter);
      Account.letIn();
    }).finally(() => signal?.removeEventListener('abort', leave));
  }

  private static letIn(): void {
    while (queue.length > 0) {
      const [{ account, need, resolve, reject }] = queue;
      const running = [...accounts].flatMap(({ claim }) => claim ?? []);
      const spare = account.leftBy(({ bytes, claim }) => Math.max(bytes, claim?.expected ?? 0));
      if (running.length > 0 && need.expected > spare) return;
      queue.shift();
      try {
        account.checkRoom(need);
      } catch (error) {
        reject(error);
        continue;
      }
      for (const claim of running) claim.shared = true;
      const { room, bytes } = account;
      account.claim = { expected: need.expected, before: bytes, room, shared: running.length > 0 };
      resolve();
    }
  }
}
