/** Words that different threads write lie this many apart: 128 bytes, a pair of cache lines. */
const SPACING = 32;

export const MAX_THREADS = 1024;
const MAX_ARGUMENTS = 32;
const MESSAGE_BYTES = 2048;

/** Spinning bridges the small solve between two commands, where waking from a sleep takes tens of microseconds. */
export const SPIN_MS = 0.2;

/** A thread wakes this many others, so that 85 are up after three rounds and none makes more system calls. */
export const FAN_OUT = 4;

/** A worker gives up after this many empty runs in a row, so that a command's cost is linear in the threads. */
export const EMPTY_RUNS = 8;

/** Counts commands. Idle workers watch it, so it has its line to itself. */
export const EPOCH = 0;
/** Counts the times that the workers were sent home. */
export const SHIFT = SPACING;
/** The command: which kernel, with how many arguments, chunks and threads, and the size of the memory. */
export const KERNEL = SPACING + 1;
export const ARGUMENT_COUNT = SPACING + 2;
export const CHUNKS = SPACING + 3;
export const THREADS = SPACING + 4;
export const PAGES = SPACING + 5;
/** The threads under this number spin before they sleep. */
export const SPINNERS = SPACING + 6;
/** Chunks of this command that are finished. */
export const DONE = 2 * SPACING;
export const LEADER_ASLEEP = 2 * SPACING + 1;
export const FAILURE = 3 * SPACING;
const MESSAGE_LENGTH = 3 * SPACING + 1;
const RUNS = 4 * SPACING;

/** The values of FAILURE. */
export const THREW = 1;
export const DIED = 2;

/** The word that counts the unclaimed chunks in a thread's run. */
export function runOf(thread: number): number {
  return RUNS + 2 * thread * SPACING;
}

/** The word on which a worker sleeps. It is 1 from just before it sleeps until it is woken. */
function bellOf(thread: number): number {
  return runOf(thread) + SPACING;
}

/** The first chunk of a thread's run. */
export function runStart(thread: number, chunks: number, threads: number): number {
  return Math.floor((thread * chunks) / threads);
}

/** Looks at a word between two looks at the clock: about half a microsecond. */
const LOOKS = 64;

/** The words through which the calling thread and the workers meet. */
export class Board {
  readonly words: Int32Array;
  readonly args: Float64Array;
  private readonly text: Uint8Array;

  constructor(readonly buffer = new SharedArrayBuffer(4 * runOf(MAX_THREADS) + 8 * MAX_ARGUMENTS + MESSAGE_BYTES)) {
    this.words = new Int32Array(buffer, 0, runOf(MAX_THREADS));
    this.args = new Float64Array(buffer, this.words.byteLength, MAX_ARGUMENTS);
    this.text = new Uint8Array(buffer, this.words.byteLength + this.args.byteLength);
  }

  /**
   * Claims the next chunk of a thread's run, or returns -1. A claim pins the command, which cannot end before that
   * chunk is counted as done. So a late worker claims first and reads the command afterwards.
   */
  claim(owner: number): number {
    const { words } = this;
    if (Atomics.load(words, runOf(owner)) <= 0) return -1;
    const left = Atomics.sub(words, runOf(owner), 1);
    return left > 0 ? runStart(owner + 1, words[CHUNKS], words[THREADS]) - left : -1;
  }

  /** Spins until a word is no longer `value`, and tells whether that came about in time. */
  spinWhile(word: number, value: number): boolean {
    const { words } = this;
    for (let deadline = 0; ; ) {
      for (let look = 0; look < LOOKS; look++) if (Atomics.load(words, word) !== value) return true;
      const now = performance.now();
      deadline ||= now + SPIN_MS;
      if (now > deadline) return false;
    }
  }

  /** Sleeps until this worker is woken, unless a command has come since `epoch`. */
  sleep(thread: number, epoch: number): void {
    const { words } = this;
    Atomics.store(words, bellOf(thread), 1);
    if (Atomics.load(words, EPOCH) === epoch) Atomics.wait(words, bellOf(thread), 1);
    Atomics.store(words, bellOf(thread), 0);
  }

  wake(thread: number): void {
    const { words } = this;
    const bell = bellOf(thread);
    if (Atomics.load(words, bell) === 1 && Atomics.exchange(words, bell, 0) === 1) Atomics.notify(words, bell);
  }

  /**
   * V8 serves every wait and notify under one lock, so a thread that woke all the others would hold up itself and
   * them. Each wakes a few, down a tree, and only those that have a part in the command.
   */
  wakeChildren(thread: number, threads: number): void {
    const first = FAN_OUT * thread + 1;
    for (let child = first; child < Math.min(first + FAN_OUT, threads); child++) this.wake(child);
  }

  /** Records the first failure of a command. Errors lose their class between threads, so only the text travels. */
  fail(kind: number, message: string): void {
    if (Atomics.compareExchange(this.words, FAILURE, 0, kind) !== 0) return;
    const bytes = new TextEncoder().encode(message).subarray(0, MESSAGE_BYTES);
    this.text.set(bytes);
    Atomics.store(this.words, MESSAGE_LENGTH, bytes.length);
  }

  get message(): string {
    return new TextDecoder().decode(this.text.slice(0, Atomics.load(this.words, MESSAGE_LENGTH)));
  }
}
