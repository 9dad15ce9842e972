/** MAT-files of level 5, which MATLAB's versions 5 to 7 write (MathWorks, "MAT-File Format"). */
import { constants, inflateSync } from 'node:zlib';
import { cut, decodeNumbers, type NumberType, Unpacker } from '../binary.js';
import { fromCompressed, fromFull, realNumbers, splitNumbers } from '../compressed.js';
import type { Content, Format } from '../format.js';
import { fileError } from '../source.js';
import { buildVariable, type Variable } from '../variables.js';

const HEADER_BYTES = 128;

/** Types of data elements. */
const MATRIX = 14;
const COMPRESSED = 15;
const NUMBER_TYPES: Record<number, NumberType | undefined> = {
  1: 'i1',
  2: 'u1',
  3: 'i2',
  4: 'u2',
  5: 'i4',
  6: 'u4',
  7: 'f4',
  9: 'f8',
  12: 'i8',
  13: 'u8',
};

/** Classes of arrays: those from `SPARSE` to `LAST_NUMERIC` hold numbers. */
const CELL = 1;
const STRUCT = 2;
const SPARSE = 5;
const LAST_NUMERIC = 15;

const COMPLEX_FLAG = 0x800;
const LOGICAL_FLAG = 0x200;

/** Structs and cells are searched for matrices to this depth. */
const MAX_DEPTH = 8;

interface Element {
  type: number;
  data: Buffer;
}

/** What is needed to take a file apart. */
interface Context {
  place: string;
  littleEndian: boolean;
}

export const matlab: Format = {
  name: 'matlab',
  kind: 'binary',
  named: true,
  matches: (_, source) => source.startsWith('\0\x01IM', 124) || source.startsWith('\x01\0MI', 124),
  async read(source, options): Promise<Content> {
    const bytes = await source.read();
    const context = { place: source.name, littleEndian: source.startsWith('IM', 126) };
    const unpacker = new Unpacker(source.name, bytes.length);
    const variables: Variable[] = [];
    for (const stored of elements(context, bytes.subarray(HEADER_BYTES))) {
      const [element] =
        stored.type === COMPRESSED ? elements(context, await unpack(context, stored.data, unpacker)) : [stored];
      if (element?.type === MATRIX)
        for (const variable of findVariables(context, element.data)) variables.push(variable);
    }
    return buildVariable(source, variables, options);
  },
};

function word({ littleEndian }: Context, bytes: Buffer, at: number): number {
  return littleEndian ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);
}

/** An element is a type, a length and data padded to 8 bytes. Up to 4 bytes of data share those 8 with a short tag. */
function* elements(context: Context, bytes: Buffer): Generator<Element, undefined> {
  for (let at = 0; at < bytes.length; ) {
    const tag = cut(context.place, bytes, at, 8);
    const type = word(context, tag, 0);
    if (type > 0xffff) {
      yield { type: type & 0xffff, data: cut(context.place, tag, 4, type >>> 16) };
      at += 8;
    } else {
      const length = word(context, tag, 4);
      yield { type, data: cut(context.place, bytes, at + 8, length) };
      at += 8 + (type === COMPRESSED ? length : Math.ceil(length / 8) * 8);
    }
  }
}

/** The tag at the start of the packed data tells their size, so the limits apply before anything large is unpacked. */
function unpack(context: Context, packed: Buffer, unpacker: Unpacker): Promise<Buffer> {
  const start = inflateSync(packed.subarray(0, 1024), { finishFlush: constants.Z_SYNC_FLUSH });
  return unpacker.inflate(packed, 8 + word(context, cut(context.place, start, 0, 8), 4), 'zlib');
}

function* findVariables(context: Context, bytes: Buffer, path?: string, depth = 0): Generator<Variable> {
  if (bytes.length === 0 || depth > MAX_DEPTH) return;
  const parts = elements(context, bytes);
  const next = () => {
    const { value } = parts.next();
    if (!value) throw fileError(context.place, 'a variable in it is incomplete: it is damaged');
    return value;
  };
  const numbers = ({ type, data }: Element) => {
    const numberType = NUMBER_TYPES[type];
    if (!numberType) throw fileError(context.place, `it has data of the unknown type ${type}: it is damaged`);
    return decodeNumbers(data, numberType, context.littleEndian);
  };
  const flags = numbers(next())[0];
  const kind = flags & 0xff;
  if (kind !== CELL && kind !== STRUCT && !(kind >= SPARSE && kind <= LAST_NUMERIC)) return;
  const sides = numbers(next());
  const ownName = next().data.toString('utf8', 0, 256);
  const name = path ?? ownName;
  if (sides.length !== 2 || name === '') return;
  const [rows, cols] = [sides[0], sides[1]];

  if (kind === CELL) {
    let index = 0;
    for (const { data } of parts) yield* findVariables(context, data, `${name}{${++index}}`, depth + 1);
  } else if (kind === STRUCT) {
    const nameLength = numbers(next())[0];
    const names = next().data;
    const fieldCount = Math.floor(names.length / nameLength);
    if (!(fieldCount >= 1 && fieldCount <= names.length)) return;
    let index = 0;
    for (const { data } of parts) {
      const start = (index % fieldCount) * nameLength;
      const field = names.toString('utf8', start, start + Math.min(nameLength, 256)).split('\0')[0];
      const owner = rows * cols === 1 ? name : `${name}(${Math.floor(index / fieldCount) + 1})`;
      yield* findVariables(context, data, `${owner}.${field}`, depth + 1);
      index++;
    }
  } else {
    const readValues = (real: Element) =>
      flags & COMPLEX_FLAG ? splitNumbers(numbers(real), numbers(next())) : realNumbers(numbers(real));
    const build = (place: string) => {
      if (kind !== SPARSE) return { matrix: fromFull(place, [rows, cols], 'column', readValues(next())) };
      const [indices, pointers, stored] = [numbers(next()), numbers(next()), next()];
      // MATLAB tags the values of a logical sparse matrix as doubles, but stores a byte each.
      const areBytes = flags & LOGICAL_FLAG && stored.data.length < 8 * pointers[cols];
      const values = areBytes ? realNumbers(stored.data) : readValues(stored);
      return fromCompressed(place, { sides: [rows, cols], by: 'column', base: 0, pointers, indices, values });
    };
    yield { name, rows, cols, build };
  }
}
