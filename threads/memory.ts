import { installedMemory } from './cores.js';
import type { AddressBits } from './kernel.js';

export const PAGE_BYTES = 65536;
export const CAPACITY: Record<AddressBits, number> = { 32: 2 ** 32 - PAGE_BYTES, 64: 2 ** 34 };

/** What all arenas may hold together. A fifth of the memory is left for the user's own arrays and the results. */
export function memoryBudget(): number {
  return Math.floor((0.8 * installedMemory()) / PAGE_BYTES) * PAGE_BYTES;
}

/** What one arena may hold on this machine. */
export function usableBytes(bits: AddressBits): number {
  return Math.min(CAPACITY[bits], memoryBudget());
}

/** The smallest module that declares a 64-bit memory. */
const WIDE_PROBE = new Uint8Array([0, 97, 115, 109, 1, 0, 0, 0, 5, 3, 1, 4, 1]);

export function hasWideMemory(): boolean {
  return WebAssembly.validate(WIDE_PROBE);
}

export function createMemory(bits: AddressBits): WebAssembly.Memory {
  if (bits === 32) return new WebAssembly.Memory({ initial: 1, maximum: 65536, shared: true });
  const maximum = CAPACITY[64] / PAGE_BYTES;
  const create = (descriptor: object) => new WebAssembly.Memory(descriptor as WebAssembly.MemoryDescriptor);
  try {
    return create({ address: 'i64', initial: 1n, maximum: BigInt(maximum), shared: true });
  } catch {
    // The spelling of the draft standard, which Node 22 has.
    return create({ index: 'i64', initial: 1, maximum, shared: true });
  }
}
