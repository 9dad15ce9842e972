export type ArenaArray = Float64Array | Float32Array | Int32Array | Uint32Array | Int16Array | Uint16Array | Uint8Array;

/** What a kernel's `usize` takes: an array in the arena, a byte count or address, or null for address 0. */
export type Address = ArenaArray | number | null;
export type Argument = Address | boolean;

/** A kernel whose first parameter is `chunk`. The team calls it once for every chunk. */
export interface TeamKernel<Args extends Argument[]> {
  readonly id: number;
  readonly onTeam: Args;
}

/** A kernel that runs once, on the calling thread, and may return a number. */
export interface SerialKernel<Args extends Argument[]> {
  readonly id: number;
  readonly serial: Args;
}

export interface KernelEntry {
  family: string;
  name: string;
  /** Positions of the `usize` parameters, which a 64-bit module takes as BigInt. */
  addresses: number[];
}

export type AddressBits = 32 | 64;

/** A module whose one function is (v) => f64x2.relaxed_madd(v, v, v). */
const RELAXED_PROBE = Buffer.from('0061736d0100000001060160017b017b030201000a0d010b00200020002000fd87020b', 'hex');

/** Whether the engine has relaxed SIMD, as Node 22 and later do. */
export function hasFusedMultiplyAdd(): boolean {
  return WebAssembly.validate(RELAXED_PROBE);
}
