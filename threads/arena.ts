import { formatBytes } from './bytes.js';
import { LowmodeError } from './error.js';
import type { AddressBits } from './kernel.js';
import { growMemory } from './kernel-set.js';
import { CAPACITY, createMemory, hasWideMemory, PAGE_BYTES, usableBytes } from './memory.js';

/** Blocks start on a cache line and have one to spare, so a SIMD load may run up to 64 bytes past an array. */
const LINE = 64;

/** Growth is a system call and a message to every worker; untouched pages cost nothing. */
const GROWTH_BYTES = 32 * 2 ** 20;

export interface Extent {
  start: number;
  end: number;
}

/** One shared WebAssembly memory, reused by every solve. Blocks are given first-fit and freed in any order. */
export class Arena {
  readonly memory: WebAssembly.Memory;
  buffer: ArrayBufferLike;
  used = 0;
  /** Bytes from here on were never handed out, so they are still zero. */
  untouchedFrom = LINE;
  /** Sorted by address. Address 0 stays unused, so that it can mean "no array". */
  private readonly gaps: Extent[];
  private readonly buffers = new WeakSet<ArrayBufferLike>();

  constructor(readonly bits: AddressBits) {
    try {
      this.memory = createMemory(bits);
    } catch (cause) {
      const message =
        'the system refused to reserve a WebAssembly memory. Lift the limit on address space (ulimit -v).';
      throw new LowmodeError('TOO_LARGE', message, { cause });
    }
    this.buffer = this.memory.buffer;
    this.buffers.add(this.buffer);
    this.gaps = [{ start: LINE, end: usableBytes(bits) }];
  }

  owns(array: ArrayBufferView): boolean {
    return array.buffer === this.buffer || this.buffers.has(array.buffer);
  }

  allocate(bytes: number): Extent {
    const size = Math.ceil(bytes / LINE + 1) * LINE;
    const { gaps } = this;
    let index = 0;
    while (index < gaps.length && gaps[index].end - gaps[index].start < size) index++;
    if (index === gaps.length) throw this.exhausted(size);
    const gap = gaps[index];
    const block = { start: gap.start, end: gap.start + size };
    if (block.end > this.buffer.byteLength) this.growTo(block.end);
    gap.start = block.end;
    if (gap.start === gap.end) gaps.splice(index, 1);
    this.used += size;
    this.untouchedFrom = Math.max(this.untouchedFrom, block.end);
    return block;
  }

  release({ start, end }: Extent): void {
    this.used -= end - start;
    const { gaps } = this;
    let i = 0;
    while (i < gaps.length && gaps[i].start < end) i++;
    const joinsBefore = i > 0 && gaps[i - 1].end === start;
    const joinsAfter = i < gaps.length && gaps[i].start === end;
    if (joinsBefore) gaps[i - 1].end = joinsAfter ? gaps.splice(i, 1)[0].end : end;
    else if (joinsAfter) gaps[i].start = start;
    else gaps.splice(i, 0, { start, end });
  }

  private growTo(end: number): void {
    const bytes = Math.min(usableBytes(this.bits), Math.ceil(end / GROWTH_BYTES) * GROWTH_BYTES);
    try {
      growMemory(this.memory, (bytes - this.buffer.byteLength) / PAGE_BYTES);
    } catch (cause) {
      throw new LowmodeError('TOO_LARGE', `the system refused ${formatBytes(bytes)} of memory`, { cause });
    }
    // Views of the earlier buffer stay valid: a shared memory grows in place.
    this.buffer = this.memory.buffer;
    this.buffers.add(this.buffer);
  }

  private exhausted(size: number): LowmodeError {
    const wayOut = hasWideMemory() || usableBytes(64) <= CAPACITY[32] ? '' : ' Node 22 has room for 16 GiB.';
    return new LowmodeError(
      'TOO_LARGE',
      `out of memory: ${formatBytes(size)} more do not fit beside the ${formatBytes(this.used)} in use, of at most ` +
        `${formatBytes(usableBytes(this.bits))}. Ask for fewer pairs or a lighter preconditioner, or close open solvers.${wayOut}`,
    );
  }
}
