// Matrices and vectors as files that the ranks read, in program/files.py.
import { open, stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { LowmodeError } from '../../../threads/error.js';
import { type Header, matrixMarket, readCoordinateBlocks, readHeader } from '../../io/formats/matrix-market.js';
import { petscBytes } from '../../io/formats/petsc.js';
import { petscVectorBytes, petscVectorLayout, type VectorLayout } from '../../io/formats/petsc-vectors.js';
import { asText, Lines } from '../../io/lines.js';
import { withSource } from '../../io/source.js';
import type { Symmetry } from '../../linalg/assemble.js';
import type { CsrMatrix, SparseMatrix } from '../../linalg/matrix.js';
import { sortedCopy } from '../../linalg/sorted-copy.js';
import { invalidOption, isList } from '../../linalg/values.js';
import type { Matrix } from '../../problem/operand.js';
import type { Vectors } from '../../problem/vectors.js';
import type { Scratch } from './scratch.js';

const MATRIX_ID = 1_211_216;

interface MatrixSource {
  /** For messages. */
  name: string;
  path: string;
  /** 'csr' is PETSc's format. 'triplets' are records of two 32-bit indices and a value, little-endian, in any order. */
  layout: 'csr' | 'triplets';
  n: number;
  count: number;
  complex: boolean;
  indexBytes?: number;
  /** What the entries leave out. */
  symmetry: Symmetry | 'general or upper';
}

interface VectorSource extends VectorLayout {
  name: string;
  path: string;
}

/** A matrix of which only the size is known, until it is put where the ranks find it. */
export interface Operand extends Pick<MatrixSource, 'name' | 'n' | 'count' | 'complex'> {
  stage(scratch: Scratch, file: string, signal?: AbortSignal): Promise<MatrixSource>;
}

export type Start = (scratch: Scratch, signal?: AbortSignal) => Promise<VectorSource | undefined>;

export function matrixInMemory(matrix: Matrix, name: string): Operand {
  if (typeof matrix === 'object' && matrix !== null && ('apply' in matrix || 'module' in matrix)) {
    throw invalidOption(
      `the engine 'slepc' cannot apply a JavaScript operator. Give ${name} by its entries, or use the local engine.`,
    );
  }
  const csr = isWritable(matrix) ? matrix : sortedCopy(name, matrix);
  const size = { name, n: csr.n, count: csr.colIdx.length, complex: Boolean(csr.complex) };
  return {
    ...size,
    async stage(scratch, file, signal) {
      const path = await scratch.write(file, petscBytes(csr), signal);
      return { ...size, path, layout: 'csr', indexBytes: 4, symmetry: 'general' };
    },
  };
}

/** Such arrays need no copy: the ranks check, sort and sum the entries. */
function isWritable(matrix: SparseMatrix): matrix is CsrMatrix {
  const { n, rowPtr, colIdx, values, complex } = matrix ?? {};
  return (
    rowPtr instanceof Int32Array &&
    colIdx instanceof Int32Array &&
    values instanceof Float64Array &&
    n >= 1 &&
    (matrix.m ?? n) === n &&
    rowPtr.length === n + 1 &&
    rowPtr[n] === colIdx.length &&
    values.length === (complex ? 2 : 1) * colIdx.length &&
    rowPtr.every((pointer, i) => (i === 0 ? pointer === 0 : pointer >= rowPtr[i - 1]))
  );
}

/** One square, sparse matrix in PETSc's format or Matrix Market. Anything else is for the ordinary readers. */
export async function matrixInFile(path: string, signal?: AbortSignal): Promise<Operand | undefined> {
  const status = await stat(path).catch(() => undefined);
  if (!status?.isFile() || path === '-') return undefined;
  return withSource(path, { signal }, async (bytes) => {
    const source = bytes.origin.size === undefined ? undefined : petscMatrix(path, bytes.head, status.size);
    if (source) return { ...source, stage: async () => source };
    const text = await asText(bytes);
    if (!matrixMarket.matches(text.head.toString('latin1'), text)) return undefined;
    const header = await readHeader(new Lines(text));
    const isSquare = header.rows === header.cols && header.rows >= 1 && header.rows < 2 ** 31;
    return header.layout === 'coordinate' && isSquare ? matrixMarketOperand(path, header) : undefined;
  });
}

function petscMatrix(name: string, head: Buffer, size: number): MatrixSource | undefined {
  for (const indexBytes of [4, 8]) {
    if (head.length < 4 * indexBytes) return undefined;
    const [id, n, columns, count] = [0, 1, 2, 3].map((k) =>
      indexBytes === 4 ? head.readInt32BE(4 * k) : Number(head.readBigInt64BE(8 * k)),
    );
    const scalarBytes = (size - indexBytes * (4 + n + count)) / count;
    if (id !== MATRIX_ID || n !== columns || n < 1 || count < 1 || ![8, 16].includes(scalarBytes)) continue;
    const complex = scalarBytes === 16;
    return { name, path: resolve(name), layout: 'csr', n, count, complex, indexBytes, symmetry: 'general or upper' };
  }
  return undefined;
}

function matrixMarketOperand(name: string, { rows: n, count, width, symmetry }: Header): Operand {
  const size = { name, n, count, complex: width === 2 };
  return {
    ...size,
    stage: (scratch, file, signal) =>
      withSource(name, { signal }, async (bytes) => {
        const path = await scratch.write(file, triplets(new Lines(await asText(bytes))), signal);
        return { ...size, path, layout: 'triplets', symmetry };
      }),
  };
}

async function* triplets(lines: Lines): AsyncGenerator<Uint8Array> {
  for await (const { count, rows, cols, values, complex } of readCoordinateBlocks(lines, await readHeader(lines))) {
    const width = complex ? 2 : 1;
    const numbers = new Float64Array((1 + width) * count);
    const indices = new Int32Array(numbers.buffer);
    for (let k = 0, at = 0; k < count; k++, at += 1 + width) {
      indices[2 * at] = rows[k];
      indices[2 * at + 1] = cols[k];
      for (let part = 0; part < width; part++) numbers[at + 1 + part] = values[width * k + part];
    }
    yield new Uint8Array(numbers.buffer);
  }
}

type Shape = Pick<Operand, 'n' | 'complex'>;

/** A complex problem also takes real vectors. */
export function startInMemory(given: Vectors, { n, complex }: Shape): Start {
  const list = given.length > 0 && !isList(given[0]) ? [given] : Array.from(given as ArrayLike<Vectors>);
  const vectors = list.map((vector, j) => {
    const entries = vector as ArrayLike<number>;
    const length = complex ? 2 * n : n;
    if (!isList(vector) || ![n, length].includes(vector.length) || !Array.prototype.every.call(vector, Number.isFinite))
      throw invalidOption(`start[${j}] must be an array of ${length} finite numbers.`);
    if (vector.length === length) return vector instanceof Float64Array ? vector : Float64Array.from(entries);
    return Float64Array.from({ length }, (_, i) => (i % 2 ? 0 : entries[i / 2]));
  });
  return async (scratch, signal) => {
    if (vectors.length === 0) return undefined;
    const path = await scratch.write('start.petsc', petscVectorBytes(vectors, n), signal);
    return { name: 'start', path, n, complex, count: vectors.length, indexBytes: 4 };
  };
}

/** Undefined unless the file holds PETSc vectors, unpacked. */
export async function startInFile(name: string, shape: Shape): Promise<Start | undefined> {
  const status = await stat(name).catch(() => undefined);
  const file = status?.isFile() ? await open(name).catch(() => undefined) : undefined;
  if (!file || !status) return undefined;
  try {
    const read = async (position: number) => (await file.read({ buffer: Buffer.alloc(16), position })).buffer;
    const layout = await petscVectorLayout(name, status.size, read);
    if (!layout) return undefined;
    const refuse = (cause: string) => new LowmodeError('INVALID_FILE', `${name}: its vectors ${cause}`);
    if (layout.complex && !shape.complex) throw refuse('are complex, and the problem is real');
    if (layout.n !== shape.n) throw refuse(`have ${layout.n} rows, and the problem has ${shape.n}`);
    return async () => ({ name, path: resolve(name), ...layout });
  } finally {
    await file.close();
  }
}
