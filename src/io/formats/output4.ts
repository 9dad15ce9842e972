/**
 * NASTRAN's OUTPUT4, as text or as Fortran records. A matrix is a header (columns, rows, form, type, name) and its
 * columns, each with its number, its first row and its length in words; one past the last closes the matrix. With a first
 * row of 0 the column is sparse: strings of values, each after its length and first row. Those two are packed in one word,
 * row + 65536 (length + 1), unless the matrix is BIGMAT.
 */
import { cut, decodeNumbers } from '../binary.js';
import { parseDecimal, quote, whyNotNumber } from '../decimal.js';
import { Entries } from '../entries.js';
import type { Content, Format } from '../format.js';
import { Lines } from '../lines.js';
import { fileError, type Source } from '../source.js';
import { buildVariable, type Variable } from '../variables.js';

const SYMMETRIC = 6;
const IDENTITY = 8;
const PACKED = 65_536;

/** The first two fields are twice as wide in a header that ends in |I16. */
const HEADER = /^([ \d]{8}|[ \d]{16})([ \d-]{8}|[ \d-]{16})( {6}[ \d]\d)( {7}[1-4])([A-Za-z].{0,7})(.*)/;

/** Collects the values of one matrix. Types 1 to 4 are real single, real double, complex single and complex double. */
class Matrix implements Variable {
  readonly rows: number;
  readonly complex: boolean;
  column = 0;
  private readonly entries: Entries;
  private row = 0;
  private real: number | undefined;

  constructor(
    private readonly place: string,
    readonly name: string,
    readonly cols: number,
    private readonly signedRows: number,
    private readonly form: number,
    type: number,
  ) {
    this.rows = Math.abs(signedRows);
    this.complex = type > 2;
    this.entries = new Entries(place, this.complex, 0);
  }

  get isBig(): boolean {
    return this.signedRows < 0 || this.rows >= PACKED;
  }

  get isClosed(): boolean {
    return this.column > this.cols;
  }

  /** The values that follow go down from here. Rows and columns count from 1. */
  moveTo(row: number, column = this.column): void {
    if (this.real !== undefined || column < Math.max(1, this.column) || column > this.cols + 1) throw this.damaged();
    [this.row, this.column] = [row, column];
  }

  add(value: number): void {
    if (this.isClosed) return;
    if (this.complex && this.real === undefined) {
      this.real = value;
      return;
    }
    if (!(this.row >= 1 && this.row <= this.rows)) throw this.damaged();
    const [real, imaginary] = this.real === undefined ? [value, 0] : [this.real, value];
    if (real !== 0 || imaginary !== 0) this.entries.add(this.row - 1, this.column - 1, real, imaginary);
    this.real = undefined;
    this.row++;
  }

  build(): Content {
    const { entries, rows, cols, form } = this;
    if (form === IDENTITY && entries.count === 0) for (let i = 0; i < Math.min(rows, cols); i++) entries.add(i, i, 1);
    return entries.toShape([rows, cols], form === SYMMETRIC && !entries.hasTwins(rows) ? 'symmetric' : 'general');
  }

  damaged() {
    return fileError(this.place, `${quote(this.name)} is truncated or damaged at its column ${this.column}`);
  }
}

export const output4: Format = {
  name: 'output4',
  kind: 'text',
  named: true,
  matches: (head) => HEADER.test(head),
  read: async (source, options) => buildVariable(source, await readText(source), options),
};

export const output4Binary: Format = {
  name: 'output4-binary',
  kind: 'binary',
  named: true,
  matches: (_, { head }) => recordLayout(head) !== undefined,
  read: async (source, options) => buildVariable(source, readRecords(source, await source.read()), options),
};

async function readText(source: Source): Promise<Matrix[]> {
  const lines = new Lines(source);
  const matrices: Matrix[] = [];
  while (await lines.fill()) {
    const text = lines.text('latin1');
    if (text.trim() === '') continue;
    const [, cols, rows, form, type, name, layout] = HEADER.exec(text) ?? [];
    if (!name) throw lines.error(`${quote(text)} is not the header of a matrix`);
    const matrix = new Matrix(source.name, name.trim(), Number(cols), Number(rows), Number(form), Number(type));
    await readTextColumns(lines, matrix, Number(/[ED]([1-9]\d*)\./i.exec(layout)?.[1] ?? 16));
    matrices.push(matrix);
  }
  return matrices;
}

/** Values have a decimal point, and a line of integers is told by its length. */
async function readTextColumns(lines: Lines, matrix: Matrix, width: number): Promise<void> {
  let [words, values] = [0, 0];
  /** One or two, by the precision and by the writer. */
  let wordsOfValue: number | undefined;
  while (!matrix.isClosed) {
    if (!lines.ready && !(await lines.fill())) throw matrix.damaged();
    const text = lines.text('latin1').trimEnd();
    const integer = (k: number) => Number(text.slice(8 * k, 8 * k + 8));
    if (text.includes('.')) {
      for (let at = 0; at < text.length; at += width, values++) {
        const field = text.slice(at, at + width).trim();
        const value = parseDecimal(field);
        if (!Number.isFinite(value)) throw lines.error(whyNotNumber(field));
        matrix.add(value);
      }
    } else if (!/^[ \d]*$/.test(text)) throw lines.error(`${quote(text)} is neither values nor the start of a column`);
    else if (text.length > 16) {
      if (values > 0) wordsOfValue ??= words > values ? 2 : 1;
      if (words !== (wordsOfValue ?? 1) * values) throw matrix.damaged();
      matrix.moveTo(integer(1), integer(0));
      [words, values] = [integer(2), 0];
    } else if (text !== '') {
      matrix.moveTo(text.length === 16 ? integer(1) : Number(text) % PACKED);
      words -= text.length === 16 ? 2 : 1;
    }
  }
  // The closing column has one value, which means nothing.
  await lines.next();
}

/** The header is a record of six words, of 4 or 8 bytes, between two copies of its length. */
function recordLayout(head: Buffer): { word: number; littleEndian: boolean } | undefined {
  const length = head.length >= 56 ? head[0] + head[3] : 0;
  if ((length !== 24 && length !== 48) || head[1] + head[2] > 0) return undefined;
  const isFramed = head.readUInt32LE(0) === head.readUInt32LE(4 + length);
  const isNamed = /[A-Za-z]/.test(String.fromCharCode(head[4 + (4 * length) / 6]));
  return isFramed && isNamed ? { word: length / 6, littleEndian: head[0] > 0 } : undefined;
}

function readRecords(source: Source, bytes: Buffer): Matrix[] {
  const layout = recordLayout(bytes);
  if (!layout) throw source.error('it is not a binary OUTPUT4 file');
  const { word, littleEndian } = layout;
  const words = (record: Buffer, from: number, count: number) => cut(source.name, record, from * word, count * word);
  const integers = (part: Buffer) => Array.from(decodeNumbers(part, word === 4 ? 'i4' : 'i8', littleEndian));
  let at = 0;
  const nextRecord = () => {
    const [length] = Array.from(decodeNumbers(cut(source.name, bytes, at, 4), 'u4', littleEndian));
    at += length + 8;
    return cut(source.name, bytes, at - length - 4, length + 4).subarray(0, length);
  };
  const matrices: Matrix[] = [];
  while (at < bytes.length) {
    const header = nextRecord();
    const [cols, rows, form, type] = integers(words(header, 0, 4));
    const name = words(header, 4, 2).toString('latin1').replace(/[ \0]/g, '');
    const matrix = new Matrix(source.name, name, cols, rows, form, type);
    if (!(type >= 1 && type <= 4)) throw matrix.damaged();
    const add = (part: Buffer) => {
      const values = decodeNumbers(part, word === 4 && type % 2 === 1 ? 'f4' : 'f8', littleEndian);
      for (let k = 0; k < values.length; k++) matrix.add(values[k]);
    };
    while (!matrix.isClosed) {
      const record = nextRecord();
      const [column, row] = integers(words(record, 0, 3));
      matrix.moveTo(row, column);
      if (row !== 0) add(record.subarray(3 * word));
      for (let k = 3; row === 0 && !matrix.isClosed && k * word < record.length; ) {
        const lead = integers(words(record, k, matrix.isBig ? 2 : 1));
        const length = (matrix.isBig ? lead[0] : Math.floor(lead[0] / PACKED)) - 1;
        matrix.moveTo(lead[1] ?? lead[0] % PACKED);
        add(words(record, k + lead.length, length));
        k += lead.length + length;
      }
    }
    matrices.push(matrix);
  }
  return matrices;
}
