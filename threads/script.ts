/**
 * A script is JavaScript that the team runs like a kernel. Every thread imports `module` and calls its
 * `bind(data, memory)`, which resolves to the function to call for each chunk.
 */
export interface ScriptSource {
  /** The URL of the module. */
  module: string;
  /** Cloned for each worker; shared arrays stay shared. */
  data: unknown;
}

export type ChunkFunction = (chunk: number, ...args: number[]) => void;

/** Scripts have negative ids, where kernels have their place in the kernel table. */
export interface Script {
  readonly id: number;
}

interface ScriptModule {
  bind(data: unknown, memory: WebAssembly.Memory): ChunkFunction | Promise<ChunkFunction>;
}

/** @internal */
export async function bindScript(source: ScriptSource, memory: WebAssembly.Memory): Promise<ChunkFunction> {
  const loaded: ScriptModule = await import(source.module);
  return loaded.bind(source.data, memory);
}
