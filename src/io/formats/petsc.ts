/**
 * PETSc's binary matrix, as the manual page of MatLoad describes it. All is big-endian: a class id, rows, columns, the
 * number of entries, the length of each row, the columns, the values. The widths of integers and scalars are not recorded.
 * A viewer may write several objects to one file; its matrices are named 1, 2 and so on.
 */
import type { CsrMatrix } from '../../linalg/matrix.js';
import { Entries } from '../entries.js';
import { type Content, checkShape, type Format, pickByName } from '../format.js';
import { isHermitian } from '../hermitian.js';
import { checkSize } from '../limits.js';
import type { Source } from '../source.js';

const MATRIX_ID = 1_211_216;
const VECTOR_ID = 1_211_214;
const INDEX_SET_ID = 1_211_218;

/** The class ids of everything that PETSc writes lie in this range. */
const FIRST_ID = 1_211_211;
const LAST_ID = 1_211_230;

/** In place of the number of entries, it marks a dense matrix stored by rows. */
const DENSE = -1;

const SINGLE_ROUNDING = 1e-5;

const MISFIT = 'its length does not fit the sizes in its headers: it is truncated or damaged';

/** Values are written in pieces of this many, so that no second copy of the matrix is held. */
const PIECE = 1 << 17;

interface Layout {
  name: string;
  n: number;
  cols: number;
  count: number;
  isDense: boolean;
  /** Of an integer, in bytes. */
  width: number;
  /** Where the lengths of the rows start, and where the values do. */
  lengths: number;
  start: number;
  /** No symmetry is expected, so none is guessed. */
  asStored?: boolean;
}

interface Scalar {
  realBytes: 4 | 8;
  complex: boolean;
}

export const petsc: Format = {
  name: 'petsc',
  kind: 'binary',
  named: true,
  matches: (_, { head }) => indexWidth(head) !== undefined,
  async read(source, options): Promise<Content> {
    const bytes = await source.read();
    const width = indexWidth(bytes);
    if (!width) throw source.error('it is not a PETSc binary file');
    // Each object ends where the file ends or the next one starts, which tells the size of a scalar.
    const fitting = [8, 16, 4].flatMap((size) => listObjects(source, bytes, width, size) ?? []);
    const objects = fitting.find(({ isWhole }) => isWhole) ?? fitting[0];
    if (!objects) throw source.error(MISFIT);
    const { matrices, scalarBytes, isWhole } = objects;
    if (matrices.length === 0) throw source.error('it holds PETSc vectors, and no matrix');
    const layout = pickByName(source, matrices, options.name);
    checkShape(source.name, [layout.n, layout.cols], layout.count, options);
    const {
      matrix,
      notes = [],
      triangle,
    } = readOfUnknownScalar(source, bytes, { ...layout, asStored: options.rectangular }, scalarBytes);
    if (scalarBytes === (matrix.complex ? 8 : 4)) notes.push('The values are in single precision.');
    if (!isWhole) notes.push('It goes on with other PETSc objects, which could not be read.');
    return { matrix, notes, triangle };
  },
};

function indexWidth(bytes: Buffer): number | undefined {
  return [4, 8].find((width) => bytes.length >= width && [MATRIX_ID, VECTOR_ID].includes(readInteger(bytes, 0, width)));
}

function readInteger(bytes: Buffer, at: number, width: number): number {
  return width === 4 ? bytes.readInt32BE(at) : bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
}

/** The file's matrices if a scalar has `scalarBytes`; undefined if that does not fit their lengths. */
function listObjects(source: Source, bytes: Buffer, width: number, scalarBytes: number) {
  const matrices: Layout[] = [];
  let at = 0;
  /** Whether the last matrix was followed by the id of another kind of object. */
  let isPast = false;
  while (at + 2 * width <= bytes.length) {
    const integer = (k: number) => readInteger(bytes, at + k * width, width);
    const [id, n] = [integer(0), integer(1)];
    if (id < FIRST_ID || id > LAST_ID || n < 0) break;
    isPast = id !== MATRIX_ID && matrices.length > 0;
    if (id === VECTOR_ID || id === INDEX_SET_ID) {
      at += 2 * width + n * (id === VECTOR_ID ? scalarBytes : width);
      continue;
    }
    if (id !== MATRIX_ID) break;
    const lengths = at + 4 * width;
    if (lengths > bytes.length) return undefined;
    const [cols, isDense] = [integer(2), integer(3) === DENSE];
    const count = isDense ? n * cols : integer(3);
    if (count < 0) return undefined;
    if (at === 0) checkSize(source.name, n, count);
    const start = lengths + (isDense ? 0 : width * (n + count));
    matrices.push({ name: String(matrices.length + 1), n, cols, count, isDense, width, lengths, start });
    at = start + scalarBytes * count;
  }
  const isWhole = at === bytes.length;
  return isWhole || isPast ? { matrices, scalarBytes, isWhole } : undefined;
}

/**
 * The size of a scalar leaves two doubts: a complex single is as long as a double, and doubles cut off half way are as
 * long as singles. So single precision is believed only where it gives a Hermitian matrix.
 */
function readOfUnknownScalar(source: Source, bytes: Buffer, layout: Layout, scalarBytes: number): Content {
  const read = (scalar: Scalar) => readEntries(source, bytes, layout, scalar);
  if (scalarBytes === 16) return read({ realBytes: 8, complex: true });
  if (scalarBytes === 8) {
    const doubles = read({ realBytes: 8, complex: false });
    if (isHermitian(doubles.matrix) || !areSingles(bytes, layout.start, 2 * layout.count)) return doubles;
    const singles = read({ realBytes: 4, complex: true });
    return isHermitian(singles.matrix) ? singles : doubles;
  }
  if (areSingles(bytes, layout.start, layout.count)) {
    const singles = read({ realBytes: 4, complex: false });
    const endsFile = layout.start + 4 * layout.count === bytes.length;
    const isDoubtful = endsFile && mayBeHalves(bytes.subarray(layout.start));
    if (!isDoubtful && (layout.asStored || isHermitian(singles.matrix, SINGLE_ROUNDING))) return singles;
  }
  throw source.error(MISFIT);
}

function areSingles(bytes: Buffer, start: number, count: number): boolean {
  for (let k = 0; k < count; k++) if (!Number.isFinite(bytes.readFloatBE(start + 4 * k))) return false;
  return true;
}

/** Read as singles, the low halves of doubles are all zero, or else noise of any magnitude. */
function mayBeHalves(bytes: Buffer): boolean {
  let areZero = true;
  for (let at = 4; at < bytes.length; at += 8) {
    const size = Math.abs(bytes.readFloatBE(at));
    if (size > 1e25 || (size > 0 && size < 1e-30)) return true;
    areZero &&= size === 0;
  }
  return areZero;
}

function readEntries(source: Source, bytes: Buffer, layout: Layout, { realBytes, complex }: Scalar): Content {
  const { n, cols, count, isDense, width, lengths, start } = layout;
  const view = new DataView(bytes.buffer, bytes.byteOffset + start);
  const real = (k: number) => (realBytes === 8 ? view.getFloat64(8 * k) : view.getFloat32(4 * k));
  const integer = (k: number) => readInteger(bytes, lengths + k * width, width);
  const entries = new Entries(source.name, complex, isDense ? n : count);
  let p = 0;
  for (let i = 0; i < n; i++) {
    const length = isDense ? cols : integer(i);
    if (length < 0 || p + length > count) {
      throw source.error(`the length of row ${i}, ${length}, does not fit the ${count} entries of its header`);
    }
    for (let k = 0; k < length; k++, p++) {
      const j = isDense ? k : integer(n + p);
      if (j < 0 || j >= cols) throw source.error(`row ${i} has the column index ${j}, outside 0 to ${cols - 1}`);
      const re = real(complex ? 2 * p : p);
      const im = complex ? real(2 * p + 1) : 0;
      if (!isDense || re !== 0 || im !== 0) entries.add(i, j, re, im);
    }
  }
  if (p !== count) throw source.error(`its rows hold ${p} entries, but its header promises ${count}`);
  const size = isDense || layout.asStored ? undefined : upperBlockSize(entries, n);
  if (!size) return entries.toShape([n, cols]);
  const stored = size > 1 ? `blocks of ${size} x ${size}` : 'triangle';
  const notes = [`It stores only the upper ${stored}, as PETSc's SBAIJ does; the rest was mirrored.`];
  const triangle = size === 1 ? () => entries.toMatrix(n).matrix : undefined;
  return { matrix: entries.toMatrix(n, 'hermitian').matrix, notes, triangle };
}

/** SBAIJ is written as it is stored, with no mark: the blocks on and above the diagonal, each of them whole. */
function upperBlockSize({ rows, cols, count }: Entries, n: number): number | undefined {
  let size = 1;
  for (let k = 0; k < count; k++) size = Math.max(size, rows[k] - cols[k] + 1);
  if (n % size !== 0 || count % size ** 2 !== 0) return undefined;
  let hasCoupling = false;
  for (let k = 0; k < count; k++) {
    const offset = Math.floor(cols[k] / size) - Math.floor(rows[k] / size);
    if (offset < 0 || cols[k] % size !== k % size) return undefined;
    hasCoupling ||= offset > 0;
  }
  return hasCoupling ? size : undefined;
}

/** The bytes of `A` for a PETSc with 32-bit indices and double precision, real or complex as `A` is. */
export function* petscBytes({ n, m = n, rowPtr, colIdx, values }: CsrMatrix): Generator<Uint8Array> {
  const lengths = rowPtr.subarray(1).map((end, i) => end - rowPtr[i]);
  for (const array of [Int32Array.of(MATRIX_ID, m, n, rowPtr[m]), lengths, colIdx, values]) {
    for (let at = 0; at < array.length; at += PIECE) {
      const piece = Buffer.from(array.slice(at, at + PIECE).buffer);
      yield array === values ? piece.swap64() : piece.swap32();
    }
  }
}
