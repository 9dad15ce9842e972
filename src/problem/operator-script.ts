// What every thread of the team runs for an operator given as a module.
import { LowmodeError } from '../../threads/error.js';
import type { ChunkFunction } from '../../threads/script.js';

export interface OperatorSource {
  name: string;
  n: number;
  complex: boolean;
  module: string;
  data: unknown;
}

interface OperatorModule {
  apply?(x: Float64Array, y: Float64Array, firstRow: number, endRow: number, data: unknown): unknown;
}

export async function bind(source: OperatorSource, memory: WebAssembly.Memory): Promise<ChunkFunction> {
  const { name, n, complex, module, data } = source;
  const { apply }: OperatorModule = await import(module).catch((cause) => {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new LowmodeError('INVALID_MATRIX', `${name}.module cannot be imported: ${reason}`, { cause });
  });
  if (typeof apply !== 'function') {
    throw new LowmodeError(
      'INVALID_MATRIX',
      `${name}.module must export a function apply(x, y, firstRow, endRow, data).`,
    );
  }
  const width = complex ? 2 : 1;
  return (chunk, firstChunk, rows, from, to, stride, count) => {
    const first = (firstChunk + chunk) * rows;
    const end = Math.min(n, first + rows);
    const { buffer } = memory;
    for (let j = 0; j < count; j++) {
      const x = new Float64Array(buffer, from + 8 * stride * j, width * n);
      const y = new Float64Array(buffer, to + 8 * stride * j, width * n).fill(0, width * first, width * end);
      checkProduct(name, apply(x, y, first, end, data), y, width * first, width * end);
    }
  };
}

/** Whether something looks like a product that is not zero: a list of at least so many numbers, or an object such as a matrix. */
function isProduct(returned: unknown, length: number): boolean {
  if (typeof returned !== 'object' || returned === null) return false;
  if (!('length' in returned)) return true;
  const list = returned as ArrayLike<number>;
  return list.length >= length && Array.prototype.some.call(list, (entry) => entry !== 0);
}

/** Throws unless an operator, which returned `returned`, has left finite numbers in y from `first` to `end`. */
export function checkProduct(name: string, returned: unknown, y: Float64Array, first: number, end: number): void {
  if (returned instanceof Promise) {
    returned.catch(() => {});
    throw new LowmodeError(
      'INVALID_MATRIX',
      `the operator ${name} returned a promise. It must write y before it returns.`,
    );
  }
  if (returned !== y && isProduct(returned, end - first) && y.subarray(first, end).every((entry) => entry === 0)) {
    throw new LowmodeError(
      'INVALID_MATRIX',
      `the operator ${name} returned a vector. It must write into y, its second argument.`,
    );
  }
  for (let i = first; i < end; i++) {
    if (Number.isFinite(y[i])) continue;
    throw new LowmodeError('INVALID_MATRIX', `the operator ${name} gave a non-finite entry: ${y[i]} in y[${i}].`);
  }
}
