// Workers load this file, and start sooner for every module of Node's that it does without.
import { KERNEL_TABLE } from './generated/kernels.js';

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
export type Callable = (...args: number[]) => number;
/** @internal */
export type Modules = Record<string, WebAssembly.Module>;

/** A module whose one function is (v) => f64x2.relaxed_madd(v, v, v). */
const RELAXED_PROBE = Buffer.from('0061736d0100000001060160017b017b030201000a0d010b00200020002000fd87020b', 'hex');

/** Whether the engine has relaxed SIMD, as Node 22 and later do. */
export function hasFusedMultiplyAdd(): boolean {
  return WebAssembly.validate(RELAXED_PROBE);
}

/** @internal Growing by 0 pages makes this thread see what another has added. */
export function growMemory(memory: WebAssembly.Memory, pages: number): void {
  try {
    memory.grow(pages);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    (memory as unknown as { grow(pages: bigint): bigint }).grow(BigInt(pages));
  }
}

/** @internal The kernels of one thread, bound to one memory. A family is instantiated when it is first called. */
export class KernelSet {
  private readonly callables: (Callable | undefined)[] = new Array(KERNEL_TABLE.length).fill(undefined);
  private readonly instances = new Map<string, WebAssembly.Exports>();

  constructor(
    private readonly memory: WebAssembly.Memory,
    private readonly bits: AddressBits,
    private readonly moduleOf: (family: string) => WebAssembly.Module,
  ) {}

  get(id: number): Callable {
    return this.callables[id] ?? this.bind(id);
  }

  private bind(id: number): Callable {
    const { family, name, addresses } = KERNEL_TABLE[id];
    const exports =
      this.instances.get(family) ??
      new WebAssembly.Instance(this.moduleOf(family), { env: { memory: this.memory } }).exports;
    this.instances.set(family, exports);
    const kernel = exports[name] as (...args: (number | bigint)[]) => number;
    const widened = (...args: (number | bigint)[]) => {
      for (const i of addresses) args[i] = BigInt(args[i]);
      return kernel(...args);
    };
    this.callables[id] = this.bits === 32 ? kernel : widened;
    return this.callables[id];
  }
}
