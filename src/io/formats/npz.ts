/** A zip archive: a sparse matrix from scipy.sparse.save_npz, dense ones from numpy.savez, or zipped files of any format. */
import type { CsrMatrix } from '../../linalg/matrix.js';
import { checkIndex, checkPointers, fromCompressed, fromCoordinates, type Numbers } from '../compressed.js';
import { quote } from '../decimal.js';
import { Entries } from '../entries.js';
import { type Content, checkShape, type Format, pickByName, type ReadOptions, refuseName } from '../format.js';
import { fileError, Source } from '../source.js';
import { listZip, type ZipMember } from '../zip.js';
import { denseMatrix, type NpyArray, npyNumbers, npyParts, parseNpy } from './npy.js';

/** The arrays of one sparse matrix. */
interface Archive {
  place: string;
  m: number;
  n: number;
  /** The shape of `data`. */
  shape: number[];
  fortranOrder: boolean;
  values: Numbers;
  integers(key: string): Promise<ArrayLike<number>>;
}

const LAYOUTS = new Map<string, (archive: Archive) => Promise<CsrMatrix>>([
  ['csr', (archive) => readCompressed(archive, 'row')],
  ['csc', (archive) => readCompressed(archive, 'column')],
  ['coo', readCoordinates],
  ['dia', readDiagonals],
  ['bsr', readBlocks],
]);

export const npz: Format = {
  name: 'npz',
  kind: 'binary',
  named: true,
  matches: (head) => head.startsWith('PK\x03\x04'),
  async read(source, options, readInner): Promise<Content> {
    const members = (await listZip(source.name, await source.read())).filter(
      ({ name }) => !/\/$|^__MACOSX\//.test(name),
    );
    if (members.some(({ name }) => name === '[Content_Types].xml' || name === 'mimetype')) {
      throw source.error('it is a spreadsheet or an office document. Save the sheet as CSV');
    }
    if (members.some(({ name }) => name === 'format.npy')) {
      refuseName(source, options);
      return { matrix: await readSparse(source.name, members, options) };
    }
    if (!members.every(({ name }) => name.endsWith('.npy'))) {
      const member = pickByName(source, members, options.name);
      const inner = await Source.of(`${source.name}(${quote(member.name)})`, await member.read());
      if (inner.startsWith('PK\x03\x04')) throw inner.error('it is an archive inside an archive. Unpack it first');
      return readInner(inner, {
        ...options,
        name: undefined,
        format: options.format === npz.name ? undefined : options.format,
      });
    }
    const matrices: (NpyArray & { name: string })[] = [];
    for (const member of members) {
      const array = parseNpy(source.name, await member.read());
      const isMatrix =
        array.descr.endsWith('O') ||
        (array.shape.length === 2 && (options.rectangular || array.shape[0] === array.shape[1]));
      if (isMatrix) matrices.push({ ...array, name: member.name.slice(0, -4) });
    }
    if (matrices.length === 0) {
      throw source.error(
        `it is a NumPy archive with no sparse matrix and no ${options.rectangular ? 'two-dimensional' : 'square'} array. Save one with scipy.sparse.save_npz`,
      );
    }
    return denseMatrix(source.name, pickByName(source, matrices, options.name), options);
  },
};

async function readSparse(place: string, members: ZipMember[], options: ReadOptions): Promise<CsrMatrix> {
  const find = (key: string) => members.find(({ name }) => name === `${key}.npy`);
  const load = async (key: string) => {
    const member = find(key);
    if (!member) throw fileError(place, `the array '${key}' of the sparse matrix is missing`);
    return parseNpy(place, await member.read());
  };
  const integers = async (key: string): Promise<ArrayLike<number>> => {
    if (!find('coords') || (key !== 'row' && key !== 'col')) return npyParts(place, await load(key));
    const coords = Float64Array.from(await integers('coords'));
    return key === 'row' ? coords.subarray(0, coords.length / 2) : coords.subarray(coords.length / 2);
  };
  const layout = (await load('format')).data.toString('latin1', 0, 64).replaceAll('\0', '');
  const read = LAYOUTS.get(layout);
  if (!read) throw fileError(place, `its sparse layout ${quote(layout)} is unknown. Convert the matrix with .tocsr()`);
  const sides = await integers('shape');
  if (sides.length !== 2 || !Array.from(sides).every(Number.isInteger))
    throw fileError(place, 'its shape is not that of a matrix');
  checkShape(place, [sides[0], sides[1]], 0, options);
  const data = await load('data');
  return read({ place, m: sides[0], n: sides[1], ...data, values: npyNumbers(place, data), integers });
}

async function readCompressed({ place, m, n, values, integers }: Archive, by: 'row' | 'column'): Promise<CsrMatrix> {
  const [pointers, indices] = [await integers('indptr'), await integers('indices')];
  return fromCompressed(place, { sides: [m, n], by, base: 0, pointers, indices, values }).matrix;
}

async function readCoordinates({ place, m, n, values, integers }: Archive): Promise<CsrMatrix> {
  return fromCoordinates(place, [m, n], 0, [await integers('row'), await integers('col')], values);
}

/** data[d, j] is the entry of column j on the diagonal offsets[d]. */
async function readDiagonals({ place, m, n, shape, fortranOrder, values, integers }: Archive): Promise<CsrMatrix> {
  const offsets = await integers('offsets');
  if (shape.length !== 2 || shape[0] !== offsets.length)
    throw fileError(place, 'its diagonals and offsets do not agree');
  const entries = new Entries(place, values.imaginary !== undefined);
  for (let d = 0; d < offsets.length; d++) {
    for (let j = Math.max(0, offsets[d]); j < Math.min(shape[1], n, m + offsets[d]); j++) {
      const k = fortranOrder ? d + shape[0] * j : d * shape[1] + j;
      const [real, imaginary] = [values.real(k), values.imaginary?.(k) ?? 0];
      if (real !== 0 || imaginary !== 0) entries.add(j - offsets[d], j, real, imaginary);
    }
  }
  return entries.toShape([m, n]).matrix;
}

/** data[p, r, c] is entry (r, c) of block p; the blocks are placed as the entries of a CSR matrix are. */
async function readBlocks({ place, m, n, shape, fortranOrder, values, integers }: Archive): Promise<CsrMatrix> {
  const [count, height, width] = shape;
  if (shape.length !== 3 || m % height !== 0 || n % width !== 0)
    throw fileError(place, 'its blocks do not tile the matrix');
  const [pointers, indices] = [await integers('indptr'), await integers('indices')];
  checkPointers(place, pointers, m / height, 0, Math.min(count, indices.length));
  const entries = new Entries(place, values.imaginary !== undefined, values.length);
  for (let blockRow = 0; blockRow < m / height; blockRow++) {
    for (let p = pointers[blockRow]; p < pointers[blockRow + 1]; p++) {
      const blockColumn = checkIndex(place, indices[p], n / width, 0);
      for (let r = 0; r < height; r++) {
        for (let c = 0; c < width; c++) {
          const k = fortranOrder ? p + count * (r + height * c) : (p * height + r) * width + c;
          entries.add(blockRow * height + r, blockColumn * width + c, values.real(k), values.imaginary?.(k));
        }
      }
    }
  }
  return entries.toShape([m, n]).matrix;
}
