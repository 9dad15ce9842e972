/** MAT-files of level 4 (MathWorks, "MAT-File Format"): for each variable five integers, a name, and values by columns. */
import { cut, decodeNumbers, type NumberType } from '../binary.js';
import { fromCoordinates, fromFull, realNumbers, splitNumbers } from '../compressed.js';
import type { Content, Format } from '../format.js';
import { buildVariable, type Variable } from '../variables.js';

const HEADER_BYTES = 20;
const PRECISIONS: NumberType[] = ['f8', 'f4', 'i4', 'i2', 'u2', 'u1'];
const FULL = 0;
const SPARSE = 2;

interface Header {
  littleEndian: boolean;
  type: NumberType;
  kind: number;
  rows: number;
  cols: number;
  complex: boolean;
  nameLength: number;
}

export const matlab4: Format = {
  name: 'matlab-4',
  kind: 'binary',
  named: true,
  matches: (head, source) => parseHeader(source.head) !== undefined && /^[A-Za-z]\w*\0/.test(head.slice(HEADER_BYTES)),
  async read(source, options): Promise<Content> {
    const bytes = await source.read();
    const variables: Variable[] = [];
    for (let at = 0; at < bytes.length; ) {
      const header = parseHeader(cut(source.name, bytes, at, HEADER_BYTES));
      if (!header) throw source.error(`the variable at byte ${at} has a damaged header`);
      const { rows, cols, nameLength, type } = header;
      const length = rows * cols * Number(type[1]) * (header.complex ? 2 : 1);
      const label = cut(source.name, bytes, at + HEADER_BYTES, nameLength - 1).toString();
      const data = cut(source.name, bytes, at + HEADER_BYTES + nameLength, length);
      const numbers = () => Float64Array.from(decodeNumbers(data, type, header.littleEndian));
      if (header.kind === FULL) variables.push(fullVariable(label, header, numbers));
      if (header.kind === SPARSE && rows > 0 && (cols === 3 || cols === 4))
        variables.push(sparseVariable(label, header, numbers()));
      at += HEADER_BYTES + nameLength + length;
    }
    return buildVariable(source, variables, options);
  },
};

/** The first integer has the decimal digits: byte order, 0, precision, kind. */
function parseHeader(bytes: Buffer): Header | undefined {
  if (bytes.length < HEADER_BYTES) return undefined;
  const littleEndian = bytes.readUInt32LE(0) < 100;
  const [code, rows, cols, complex, nameLength] = Array.from(
    decodeNumbers(bytes.subarray(0, HEADER_BYTES), 'u4', littleEndian),
  );
  const type = PRECISIONS[Math.floor((littleEndian ? code : code - 1000) / 10)];
  if (!type || code % 10 > SPARSE || complex > 1 || nameLength < 1 || nameLength > 256) return undefined;
  return { littleEndian, type, kind: code % 10, rows, cols, complex: complex === 1, nameLength };
}

function fullVariable(name: string, { rows, cols, complex }: Header, read: () => Float64Array): Variable {
  const build = (place: string) => {
    const numbers = read();
    const values = complex ? splitNumbers(numbers, numbers.subarray(rows * cols)) : realNumbers(numbers);
    return { matrix: fromFull(place, [rows, cols], 'column', values) };
  };
  return { name, rows, cols, build };
}

/** A table of row, column, real and perhaps imaginary part, whose last row gives the shape. */
function sparseVariable(name: string, { rows: height, cols: width }: Header, table: Float64Array): Variable {
  const column = (k: number) => table.subarray(k * height, (k + 1) * height - 1);
  const [rows, cols] = [Math.trunc(table[height - 1]), Math.trunc(table[2 * height - 1])];
  const values = width === 4 ? splitNumbers(column(2), column(3)) : realNumbers(column(2));
  return {
    name,
    rows,
    cols,
    build: (place) => ({ matrix: fromCoordinates(place, [rows, cols], 1, [column(0), column(1)], values) }),
  };
}
