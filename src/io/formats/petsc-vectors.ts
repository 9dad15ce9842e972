/** PETSc's binary vectors, one after the other: a class id, the length and the values of each, all big-endian. */
import { fileError, type Source } from '../source.js';

const VECTOR_ID = 1_211_214;

/** Vectors are moved in pieces of this many numbers. */
export const PIECE = 1 << 17;

/** A vector in memory or in a file. */
export interface Column {
  length: number;
  subarray(from: number, to: number): Float64Array;
}

export interface VectorLayout {
  n: number;
  count: number;
  complex: boolean;
  indexBytes: number;
}

function integer(bytes: Buffer, k: number, width: number): number | undefined {
  if (bytes.length < (k + 1) * width) return undefined;
  return width === 4 ? bytes.readInt32BE(4 * k) : Number(bytes.readBigInt64BE(8 * k));
}

/** The width of the integers, if these bytes start a vector. */
export function vectorIndexBytes(head: Buffer): number | undefined {
  return [4, 8].find((width) => integer(head, 0, width) === VECTOR_ID);
}

/** The size of a scalar is not recorded: it is the one at which headers recur. `read` gives 16 bytes at a position. */
export async function petscVectorLayout(
  name: string,
  size: number,
  read: (position: number) => Promise<Buffer>,
): Promise<VectorLayout | undefined> {
  const head = await read(0);
  const indexBytes = vectorIndexBytes(head);
  if (!indexBytes) return undefined;
  const n = integer(head, 1, indexBytes) ?? 0;
  for (const complex of n > 0 ? [false, true] : []) {
    const stride = 2 * indexBytes + (complex ? 16 : 8) * n;
    let count = 0;
    while (
      count * stride < size &&
      head.compare(await read(count * stride), 0, 2 * indexBytes, 0, 2 * indexBytes) === 0
    )
      if (++count * stride + 2 * indexBytes > size) break;
    if (count * stride === size) return { n, count, complex, indexBytes };
  }
  throw fileError(name, 'it is truncated, or holds more than PETSc vectors of one length in double precision');
}

export async function readPetscVectors(source: Source): Promise<{ vectors: Float64Array[]; complex: boolean }> {
  const bytes = await source.read();
  const layout = await petscVectorLayout(source.name, bytes.length, async (at) => bytes.subarray(at, at + 16));
  if (!layout) throw source.error('it holds no PETSc vectors');
  const { n, count, complex, indexBytes } = layout;
  const vectors = Array.from({ length: count }, (_, j) => {
    const vector = new Float64Array(complex ? 2 * n : n);
    const target = Buffer.from(vector.buffer);
    bytes.copy(target, 0, j * (bytes.length / count) + 2 * indexBytes);
    target.swap64();
    return vector;
  });
  return { vectors, complex };
}

/** For a PETSc with 32-bit indices and double precision. */
export function* petscVectorBytes(vectors: Column[], n: number): Generator<Uint8Array> {
  for (const x of vectors) {
    yield Buffer.from(Int32Array.of(VECTOR_ID, n).buffer).swap32();
    for (let at = 0; at < x.length; at += PIECE) yield Buffer.from(x.subarray(at, at + PIECE).slice().buffer).swap64();
  }
}
