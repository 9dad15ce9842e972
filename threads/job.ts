import type { Extent } from './arena.js';
import { LowmodeError } from './error.js';
import { memoryKernels } from './generated/kernels.js';
import type { AddressBits, ArenaArray, Argument, SerialKernel, TeamKernel } from './kernel.js';
import type { Meter } from './meter.js';
import type { Script, ScriptSource } from './script.js';
import { type CallSettings, Session } from './session.js';
import { Team } from './team.js';

/** Clearing and copying are cut in pieces of this size: some microseconds each. */
const PIECE_BYTES = 128 * 1024;

interface ArrayType<T extends ArenaArray> {
  new (buffer: ArrayBufferLike, byteOffset: number, length: number): T;
  BYTES_PER_ELEMENT: number;
}

/**
 * The handle through which all numerics reach the runtime: arrays in the arena, and kernels on the team.
 * A job owns the arrays that it allocates and the scopes that it opens; `close` frees them all.
 */
export class Job {
  /** @internal The declarations stop here, since a user's compiler may not know WebAssembly. */
  readonly session: Session;
  private readonly blocks = new Map<number, Extent>();
  private readonly scopes = new Set<Job>();
  private readonly scripts: Script[] = [];

  private constructor(
    session: Session,
    private readonly parent?: Job,
  ) {
    this.session = session;
  }

  static open(settings: CallSettings, bits: AddressBits = 32): Job {
    const session = new Session(Team.of(bits));
    session.begin(settings);
    return new Job(session);
  }

  get meter(): Meter {
    return this.session.meter;
  }

  /** Bytes that can still be allocated, beside open solvers. Other calls that are running do not change it. */
  get freeBytes(): number {
    const { room, bytes } = this.session.account;
    return room - bytes;
  }

  /** A job on the same threads whose arrays can be freed together. It is closed with this one at the latest. */
  scope(): Job {
    const scope = new Job(this.session, this);
    this.scopes.add(scope);
    return scope;
  }

  close(): void {
    this.empty();
    if (this.parent) this.parent.scopes.delete(this);
    else this.session.close();
  }

  /** Frees all that the job holds, and leaves it open. */
  empty(): void {
    for (const scope of this.scopes) scope.close();
    for (const start of this.blocks.keys()) this.release(start);
    for (const script of this.scripts.splice(0)) this.session.team.removeScript(script);
  }

  /** A zeroed array in the arena. */
  array<T extends ArenaArray>(type: ArrayType<T>, length: number): T {
    // A rehearsal stands for a later call, and must have the same commands each time.
    const untouchedFrom = this.session.rehearsal ? Infinity : this.session.team.arena.untouchedFrom;
    const array = this.uncleared(type, length);
    const start = array.byteOffset;
    const dirty = Math.min(this.blocks.get(start)?.end ?? 0, untouchedFrom) - start;
    if (dirty > PIECE_BYTES) {
      // How much must be cleared depends on earlier calls, so this meeting is not counted.
      const { barriers } = this.meter;
      this.run(memoryKernels.clear, Math.ceil(dirty / PIECE_BYTES), start, dirty, PIECE_BYTES);
      this.meter.barriers = barriers;
    } else if (dirty > 0) this.session.team.kernels.get(memoryKernels.clear.id)(0, start, dirty, dirty);
    return array;
  }

  /** An array that holds whatever was there before, for a caller who writes all of it before reading any. */
  uncleared<T extends ArenaArray>(type: ArrayType<T>, length: number): T {
    const { session } = this;
    const { arena } = session.team;
    if (!Number.isInteger(length) || length < 0) throw new RangeError(`cannot allocate ${length} elements`);
    const { untouchedFrom } = arena;
    const block = this.allocate(length * type.BYTES_PER_ELEMENT);
    this.blocks.set(block.start, block);
    session.account.bytes += block.end - block.start;
    session.meter.peakBytes = Math.max(session.meter.peakBytes, session.bytes);
    // A SIMD load may run past the end.
    const end = block.start + length * type.BYTES_PER_ELEMENT;
    if (end < untouchedFrom) new Uint8Array(arena.buffer, end, block.end - end).fill(0);
    return new type(arena.buffer, block.start, length);
  }

  f64(length: number): Float64Array {
    return this.array<Float64Array>(Float64Array, length);
  }

  f32(length: number): Float32Array {
    return this.array<Float32Array>(Float32Array, length);
  }

  i32(length: number): Int32Array {
    return this.array<Int32Array>(Int32Array, length);
  }

  u8(length: number): Uint8Array {
    return this.array<Uint8Array>(Uint8Array, length);
  }

  /** Frees arrays of this very scope before it closes. */
  free(...arrays: ArenaArray[]): void {
    for (const array of arrays) this.release(array.byteOffset);
  }

  /** Calls a kernel for the chunks 0 to `chunks` - 1, in any order and on any thread, and waits for them all. */
  run<Args extends Argument[]>(kernel: TeamKernel<Args>, chunks: number, ...args: NoInfer<Args>): void {
    this.session.run(kernel.id, chunks, this.lower(args, [0]));
  }

  /** As `run`, for a kernel whose chunks all take their work from one queue, in which `pieces` can run at once. */
  runQueue<Args extends Argument[]>(kernel: TeamKernel<Args>, chunks: number, pieces: number, ...args: NoInfer<Args>) {
    this.session.run(kernel.id, chunks, this.lower(args, [0]), Math.max(1, Math.ceil(pieces)));
  }

  call<Args extends Argument[]>(kernel: SerialKernel<Args>, ...args: NoInfer<Args>): number {
    return this.session.team.kernels.get(kernel.id)(...this.lower(args, []));
  }

  async loadScript(source: ScriptSource): Promise<Script> {
    const script = await this.session.team.addScript(source);
    this.scripts.push(script);
    return script;
  }

  /** As `run`. Arrays reach the script as their addresses. */
  runScript(script: Script, chunks: number, ...args: Argument[]): void {
    this.session.run(script.id, chunks, this.lower(args, [0]));
  }

  /** One reduction: totals[j] is the sum of partials[chunk * stride + j], added in chunk order. */
  reduce(partials: Float64Array, chunks: number, stride: number, totals: Float64Array): void {
    this.meter.reductions++;
    this.call(memoryKernels.addPartials, partials, chunks, stride, totals, totals.length);
  }

  /** Copies one array of the arena to the start of another that it does not overlap. */
  copy<T extends ArenaArray>(source: T, target: T): void {
    const bytes = source.byteLength;
    this.run(memoryKernels.copy, Math.ceil(bytes / PIECE_BYTES), source, target, bytes, PIECE_BYTES);
  }

  clear(array: ArenaArray): void {
    this.run(memoryKernels.clear, Math.ceil(array.byteLength / PIECE_BYTES), array, array.byteLength, PIECE_BYTES);
  }

  /** Turns n counts, in an array of n + 1, into where each starts. Returns the total. */
  countsToStarts(counts: Int32Array): number {
    const total = this.call(memoryKernels.countsToStarts, counts, counts.length - 1);
    if (total >= 2 ** 31) throw new LowmodeError('TOO_LARGE', `an array of ${total} entries passes the limit of 2^31`);
    return total;
  }

  /** Lets the event loop run if it has waited long, and throws after an abort or the loss of a worker. */
  pause(): Promise<void> {
    return this.session.pause();
  }

  private allocate(bytes: number): Extent {
    const { team, account } = this.session;
    try {
      return team.arena.allocate(bytes);
    } catch (error) {
      account.refused();
      throw error;
    }
  }

  private release(start: number): void {
    const block = this.blocks.get(start);
    if (!block) throw new RangeError('this array was not allocated by this scope');
    this.blocks.delete(start);
    this.session.account.bytes -= block.end - block.start;
    this.session.team.arena.release(block);
  }

  private lower(args: Argument[], lowered: number[]): number[] {
    const { arena } = this.session.team;
    for (const arg of args) {
      if (arg === null || typeof arg !== 'object') lowered.push(Number(arg));
      else if (arena.owns(arg)) lowered.push(arg.byteOffset);
      else throw new TypeError('a kernel was given an array from outside the arena');
    }
    return lowered;
  }
}
