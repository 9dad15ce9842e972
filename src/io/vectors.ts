/** Files of vectors, one a column: NumPy's .npy, a Matrix Market array, CSV, or PETSc's binary vectors. */

import { LowmodeError } from '../../threads/error.js';
import { checkWritable, type Piece, writeAtomically } from './atomic.js';
import { refuseForeign } from './foreign.js';
import { matrixMarket, readArray, readHeader } from './formats/matrix-market.js';
import { NPY_MAGIC, npyHeader, npyParts, parseNpy } from './formats/npy.js';
import { type Column, PIECE, petscVectorBytes, readPetscVectors, vectorIndexBytes } from './formats/petsc-vectors.js';
import { GrowingArray } from './growing.js';
import { checkSize } from './limits.js';
import { asText, Lines } from './lines.js';
import { type Source, toPath, withSource } from './source.js';
import { openTable } from './table/rows.js';

interface VectorOptions {
  /** Each vector interleaves real and imaginary parts. */
  complex?: boolean;
  /** Named columns that say what each row is, such as `{ node, freedom }`. CSV has them first; Matrix Market as comments. */
  labels?: Record<string, ArrayLike<string | number>>;
  signal?: AbortSignal;
}

interface VectorFile {
  vectors: Float64Array[];
  complex: boolean;
}

type Writer = (vectors: Column[], n: number, options: VectorOptions) => Iterable<Piece>;

const WRITERS = new Map<string, Writer>([
  ['npy', npyBytes],
  ['mtx', arrayText],
  ['csv', csvText],
  ['petsc', petscVectorBytes],
]);

const MODE_COLUMN = /^mode_\d+(_re|_im)?$/;

/** Writes vectors in the format that the extension names. The file appears whole or not at all. */
export async function writeColumns(path: string | URL, vectors: Column[], options: VectorOptions = {}): Promise<void> {
  const writer = writerFor(path);
  const [labels] = Object.values(options.labels ?? {});
  const n = vectors.length > 0 ? vectors[0].length / (options.complex ? 2 : 1) : (labels?.length ?? 0);
  await writeAtomically(path, writer(vectors, n, options), options);
}

/** Fails now if `writeColumns` would refuse `path` after a long solve. */
export async function checkColumnsWritable(path: string | URL): Promise<void> {
  writerFor(path);
  await checkWritable(path);
}

function writerFor(path: string | URL): Writer {
  const file = toPath(path);
  const writer = WRITERS.get(/\.(\w+?)(\.gz)?$/.exec(file.toLowerCase())?.[1] ?? '');
  if (writer) return writer;
  throw new LowmodeError(
    'INVALID_OPTION',
    `cannot write ${file}: a file of vectors must end in .npy, .mtx, .csv or .petsc`,
  );
}

function* piecesOf(vectors: Column[]): Generator<Float64Array> {
  for (const x of vectors) for (let at = 0; at < x.length; at += PIECE) yield x.subarray(at, at + PIECE);
}

function* npyBytes(vectors: Column[], n: number, { complex }: VectorOptions): Generator<Piece> {
  yield npyHeader(complex ? '<c16' : '<f8', n, vectors.length);
  for (const x of piecesOf(vectors)) yield new Uint8Array(x.buffer, x.byteOffset, x.byteLength);
}

function* arrayText(vectors: Column[], n: number, { complex, labels = {} }: VectorOptions): Generator<Piece> {
  yield `%%MatrixMarket matrix array ${complex ? 'complex' : 'real'} general\n`;
  const columns = Object.values(labels);
  const comment = (words: (string | number)[]) => `% ${words.join(' ').replace(/\p{C}/gu, ' ')}\n`;
  if (columns.length > 0) {
    yield comment(['row', ...Object.keys(labels)]);
    for (let i = 0; i < n; i++) yield comment([i + 1, ...columns.map((column) => column[i])]);
  }
  yield `${n} ${vectors.length}\n`;
  for (const x of piecesOf(vectors)) {
    for (let i = 0; i < x.length; i += complex ? 2 : 1) yield complex ? `${x[i]} ${x[i + 1]}\n` : `${x[i]}\n`;
  }
}

function* csvText(vectors: Column[], n: number, { complex, labels = {} }: VectorOptions): Generator<Piece> {
  const columns = Object.values(labels);
  const names = vectors.flatMap((_, k) => (complex ? ['_re', '_im'] : ['']).map((part) => `mode_${k + 1}${part}`));
  yield `${[...Object.keys(labels).map(csvLabel), ...names].join(',')}\n`;
  const [width, rows] = [complex ? 2 : 1, Math.ceil(PIECE / (vectors.length + 1))];
  for (let first = 0; first < n; first += rows) {
    const pieces = vectors.map((x) => x.subarray(width * first, width * (first + rows)));
    for (let i = 0; i < rows && first + i < n; i++) {
      const values = pieces.map((x) => (complex ? `${x[2 * i]},${x[2 * i + 1]}` : x[i]));
      yield `${[...columns.map((column) => csvLabel(column[first + i])), ...values].join(',')}\n`;
    }
  }
}

/** A spreadsheet runs a cell that starts with = + - or @ as a formula, unless an apostrophe comes first. */
function csvLabel(label: string | number): string {
  if (typeof label === 'number' || /^(-?\d+|\w[\w.]*)$/.test(label)) return String(label);
  const text = /^\s*[=+\-@]|^[\t\r]/.test(label) ? `'${label}` : label;
  return `"${text.replaceAll('"', '""').replace(/[\r\n]/g, ' ')}"`;
}

/** Reads what `writeColumns` writes, or any array or table with a vector in each column. Labels are passed over. */
export async function readColumns(
  path: string | URL,
  options: { decimal?: '.' | ','; signal?: AbortSignal } = {},
): Promise<VectorFile> {
  return withSource(path, options, async (bytes) => {
    let file: VectorFile;
    if (bytes.startsWith(NPY_MAGIC)) file = await readNpy(bytes);
    else if (vectorIndexBytes(bytes.head)) file = await readPetscVectors(bytes);
    else {
      const source = await asText(bytes);
      refuseForeign(bytes, source);
      const isArray = matrixMarket.matches(source.head.toString('latin1'), source);
      file = isArray ? await readMatrixMarket(source) : await readCsv(source, options.decimal);
    }
    if (!file.vectors[0]?.length) throw bytes.error('it holds no vectors');
    const broken = file.vectors.findIndex((vector) => !vector.every(Number.isFinite));
    if (broken >= 0) throw bytes.error(`vector ${broken + 1} has an element that is not a finite number`);
    return file;
  });
}

async function readNpy(source: Source): Promise<VectorFile> {
  const array = parseNpy(source.name, await source.read());
  const parts = npyParts(source.name, array);
  const [n = 0, count = 1] = array.shape;
  if (array.shape.length > 2) throw source.error(`it has the shape (${array.shape.join(', ')}), not (n,) or (n, k)`);
  return toColumns(parts, { n, count, complex: array.descr[1] === 'c', byColumns: array.fortranOrder });
}

async function readMatrixMarket(source: Source): Promise<VectorFile> {
  const lines = new Lines(source);
  const header = await readHeader(lines);
  if (header.layout !== 'array' || header.symmetry !== 'general')
    throw source.error("vectors must be a Matrix Market 'array' that is 'general'");
  checkSize(lines.place, header.rows, header.count);
  const parts = new GrowingArray();
  await readArray(lines, header, (value) => parts.append(value));
  return toColumns(parts.values, { n: header.rows, count: header.cols, complex: header.width === 2, byColumns: true });
}

async function readCsv(source: Source, decimal?: '.' | ','): Promise<VectorFile> {
  const table = await openTable(source, { decimal }, MODE_COLUMN);
  const complex =
    table.width % 2 === 0 && (table.names ?? ['']).every((name, k) => name.endsWith(k % 2 ? '_im' : '_re'));
  const parts = new GrowingArray();
  await table.forEachRow((row) => parts.append(row));
  const n = parts.values.length / table.width;
  return toColumns(parts.values, { n, count: complex ? table.width / 2 : table.width, complex, byColumns: false });
}

function toColumns(
  parts: ArrayLike<number>,
  shape: { n: number; count: number; complex: boolean; byColumns: boolean },
): VectorFile {
  const { n, count, complex, byColumns } = shape;
  const width = complex ? 2 : 1;
  const vectors = Array.from({ length: n === 0 ? 0 : count }, (_, k) => {
    const vector = new Float64Array(width * n);
    for (let i = 0; i < n; i++) {
      const at = width * (byColumns ? k * n + i : i * count + k);
      for (let part = 0; part < width; part++) vector[width * i + part] = parts[at + part];
    }
    return vector;
  });
  return { vectors, complex };
}
