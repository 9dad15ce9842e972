// Workers load this file, and start sooner for every module of Node's that it does without.
import { KERNEL_TABLE } from './generated/kernels.js';
import type { AddressBits } from './kernel.js';

export type Callable = (...args: number[]) => number;
export type Modules = Record<string, WebAssembly.Module>;

/** Growing by 0 pages makes this thread see what another has added. */
export function growMemory(memory: WebAssembly.Memory, pages: number): void {
  try {
    memory.grow(pages);
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
    (memory as unknown as { grow(pages: bigint): bigint }).grow(BigInt(pages));
  }
}

/** The kernels of one thread, bound to one memory. A family is instantiated when it is first called. */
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
