/** NumPy's .npy, versions 1 to 3 (numpy.lib.format): a Python dict that describes the array, then its bytes. */
import { cut, decodeNumbers, isNumberType } from '../binary.js';
import { fromFull, interleavedNumbers, type Numbers, realNumbers } from '../compressed.js';
import { quote } from '../decimal.js';
import { type Content, checkShape, type Format, type ReadOptions } from '../format.js';
import { fileError } from '../source.js';

export const NPY_MAGIC = '\x93NUMPY';

/** The data start at a multiple of this. */
const ALIGNMENT = 64;

export interface NpyArray {
  /** Such as `<f8`: byte order, kind, size. */
  descr: string;
  shape: number[];
  fortranOrder: boolean;
  data: Buffer;
}

export const npy: Format = {
  name: 'npy',
  kind: 'binary',
  matches: (head) => head.startsWith(NPY_MAGIC),
  read: async (source, options) => denseMatrix(source.name, parseNpy(source.name, await source.read()), options),
};

export function parseNpy(place: string, bytes: Buffer): NpyArray {
  if (cut(place, bytes, 0, 12).toString('latin1', 0, 6) !== NPY_MAGIC)
    throw fileError(place, 'it is not a NumPy array');
  const [start, length] = bytes[6] === 1 ? [10, bytes.readUInt16LE(8)] : [12, bytes.readUInt32LE(8)];
  const header = cut(place, bytes, start, length).toString('latin1', 0, 1 << 16);
  const descr = /'descr':\s*'([^']*)'/.exec(header)?.[1];
  const order = /'fortran_order':\s*(True|False)/.exec(header)?.[1];
  const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  if (descr === undefined || order === undefined || shape === undefined) {
    throw fileError(place, 'its NumPy header is damaged, or describes records and not numbers');
  }
  return {
    descr,
    shape: (shape.match(/\d+/g) ?? []).map(Number),
    fortranOrder: order === 'True',
    data: bytes.subarray(start + length),
  };
}

/** The elements in storage order; complex ones as two parts each. */
export function npyParts(place: string, { descr, shape, data }: NpyArray): ArrayLike<number> {
  if (descr.endsWith('O')) {
    throw fileError(
      place,
      'it holds a pickled Python object. Save a sparse matrix with scipy.sparse.save_npz, not numpy.save',
    );
  }
  const size = Number(descr.slice(2));
  const type = descr[1] === 'c' ? `f${size / 2}` : descr.slice(1);
  if (!isNumberType(type))
    throw fileError(place, `its type ${quote(descr)} is not read. Convert it with .astype(float)`);
  const length = shape.reduce((product, side) => product * side, size);
  return decodeNumbers(cut(place, data, 0, length), type, descr[0] !== '>');
}

export function npyNumbers(place: string, array: NpyArray): Numbers {
  return (array.descr[1] === 'c' ? interleavedNumbers : realNumbers)(npyParts(place, array));
}

export function denseMatrix(place: string, array: NpyArray, options: ReadOptions): Content {
  const values = npyNumbers(place, array);
  if (array.shape.length !== 2)
    throw fileError(place, `it is an array of shape (${array.shape.join(', ')}), not a matrix`);
  const [m, n] = array.shape;
  checkShape(place, [m, n], 0, options);
  return { matrix: fromFull(place, [m, n], array.fortranOrder ? 'column' : 'row', values) };
}

/** What precedes the data of an array in Fortran order. */
export function npyHeader(descr: string, rows: number, cols: number): Buffer {
  const dict = `{'descr': '${descr}', 'fortran_order': True, 'shape': (${rows}, ${cols}), }`;
  const length = Math.ceil((dict.length + 11) / ALIGNMENT) * ALIGNMENT - 10;
  const header = Buffer.from(`${NPY_MAGIC}\x01\0\0\0${dict.padEnd(length - 1)}\n`, 'latin1');
  header.writeUInt16LE(length, 8);
  return header;
}
