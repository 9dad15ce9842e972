/** Matrix Market, after Boisvert, Pozo and Remington, "The Matrix Market Exchange Formats: Initial Design" (1996). */
import type { Symmetry } from '../../linalg/assemble.js';
import type { CsrMatrix } from '../../linalg/matrix.js';
import { parseDecimal, quote, scanDecimal, scanIndex, whyNotNumber } from '../decimal.js';
import { Entries } from '../entries.js';
import { type Content, checkShape, type Format } from '../format.js';
import { Lines } from '../lines.js';

const LF = 0x0a;
const SPACE = 0x20;

/** Where the file's size cannot vouch for the header, room is made for this many entries, and more as they come. */
const TRUSTED_ENTRIES = 1 << 23;

const BLOCK_ENTRIES = 1 << 16;

const BANNER = /^\s*%{1,2} ?Matrix ?Market\b/i;

/** How many numbers make a value. */
const FIELDS = new Map([
  ['real', 1],
  ['double', 1],
  ['integer', 1],
  ['unsigned-integer', 1],
  ['complex', 2],
  ['pattern', 0],
]);

const SYMMETRIES: Symmetry[] = ['general', 'symmetric', 'hermitian', 'skew-symmetric'];

export interface Header {
  layout: 'coordinate' | 'array';
  /** Numbers in a value: 0 for a pattern, 2 for a complex one. */
  width: number;
  symmetry: Symmetry;
  rows: number;
  cols: number;
  /** The number of values that follow. */
  count: number;
}

export const matrixMarket: Format = {
  name: 'matrix-market',
  kind: 'text',
  matches: (head) => BANNER.test(head) || /^%%.* matrix +(coordinate|array) /i.test(head),
  async read(source, options): Promise<Content> {
    const lines = new Lines(source);
    const header = await readHeader(lines);
    checkShape(lines.place, [header.rows, header.cols], header.count, options);
    const entries = header.layout === 'array' ? await readDense(lines, header) : await readCoordinates(lines, header);
    return entries.toShape([header.rows, header.cols], header.symmetry);
  },
};

export async function readHeader(lines: Lines): Promise<Header> {
  const banner = await nextLine(lines, (text) => text.trim() !== '');
  if (!BANNER.test(banner)) throw lines.error('the banner %%MatrixMarket is missing or misspelt');
  const words = fields(banner.replace(BANNER, '').toLowerCase());
  const choose = <T extends string>(position: number, what: string, known: T[]): T => {
    const word = known.find((candidate) => candidate === words[position]);
    if (word) return word;
    const found = position < words.length ? `is ${quote(words[position])}` : 'is missing';
    throw lines.error(`the banner's ${what} ${found}; it must be one of: ${known.join(', ')}`);
  };
  choose(0, 'object', ['matrix']);
  const layout = choose(1, 'format', ['coordinate', 'array']);
  const width = FIELDS.get(choose(2, 'field', [...FIELDS.keys()])) ?? 1;
  const symmetry = choose(3, 'symmetry', SYMMETRIES);
  if (layout === 'array' && width === 0) throw lines.error('an array cannot have the field pattern');

  const sizeLine = await nextLine(lines, isData);
  const sizes = fields(sizeLine).map(parseDecimal);
  if (sizes.length !== (layout === 'array' ? 2 : 3) || !sizes.every((size) => Number.isInteger(size) && size >= 0)) {
    const wanted = layout === 'array' ? 'rows and columns' : 'rows, columns and entries';
    throw lines.error(`the size line must give ${wanted} as whole numbers, none negative, but is ${quote(sizeLine)}`);
  }
  const [rows, cols] = sizes;
  const triangle = (rows * (symmetry === 'skew-symmetric' ? rows - 1 : rows + 1)) / 2;
  const count = layout === 'coordinate' ? sizes[2] : symmetry === 'general' ? rows * cols : triangle;
  return { layout, width, symmetry, rows, cols, count };
}

/** Calls `visit` with each value of an array, column by column. Several values may share a line. */
export async function readArray(lines: Lines, header: Header, visit: (value: Float64Array) => void): Promise<void> {
  const value = new Float64Array(header.width);
  let count = 0;
  const take = () => {
    if (++count > header.count) throw tooMany(lines, header);
    visit(value);
  };
  while (await lines.fill()) {
    while (lines.ready) {
      if (lines.numbers(value)) {
        take();
        continue;
      }
      const numbers = fields(lines.text()).map((field) => toNumber(lines, field));
      if (numbers.length % header.width !== 0) throw lines.error('a complex value needs a real and an imaginary part');
      for (let k = 0; k < numbers.length; k += header.width) {
        value.set(numbers.slice(k, k + header.width));
        take();
      }
    }
  }
  if (count < header.count) throw tooFew(lines, header, count);
}

async function readDense(lines: Lines, header: Header): Promise<Entries> {
  const entries = new Entries(lines.source.name, header.width === 2);
  const firstRow = (j: number) =>
    header.symmetry === 'general' ? 0 : header.symmetry === 'skew-symmetric' ? j + 1 : j;
  let j = 0;
  let i = firstRow(0);
  await readArray(lines, header, (value) => {
    const imaginary = entries.complex ? value[1] : 0;
    if (value[0] !== 0 || imaginary !== 0) entries.add(i, j, value[0], imaginary);
    if (++i === header.rows) i = firstRow(++j);
  });
  return entries;
}

async function readCoordinates(lines: Lines, header: Header): Promise<Entries> {
  const { name, size } = lines.source.origin;
  const shortestLine = 2 * (2 + header.width);
  const room = size === undefined ? TRUSTED_ENTRIES : Math.ceil(size / shortestLine);
  const entries = new Entries(name, header.width === 2, Math.min(header.count, room));
  while (await lines.fill()) {
    while (lines.ready) {
      if (entries.count === entries.rows.length && entries.count < header.count) {
        entries.reserve(Math.min(header.count, 2 * entries.count + 16));
      }
      scanPlainEntries(lines, header, entries);
      if (lines.ready) readAnyEntry(lines, header, entries);
    }
  }
  if (entries.count < header.count) throw tooFew(lines, header, entries.count);
  return entries;
}

/** The entries of a file of any size, a block at a time. */
export async function* readCoordinateBlocks(lines: Lines, header: Header): AsyncGenerator<Entries> {
  let left = header.count;
  const nextBlock = () => new Entries(lines.source.name, header.width === 2, Math.min(left, BLOCK_ENTRIES));
  let entries = nextBlock();
  while (await lines.fill()) {
    while (lines.ready) {
      if (left > 0) scanPlainEntries(lines, header, entries);
      else if (isData(lines.text())) throw tooMany(lines, header);
      if (lines.ready && entries.count < entries.rows.length) readAnyEntry(lines, header, entries);
      if (left === 0 || entries.count < entries.rows.length) continue;
      yield entries;
      left -= entries.count;
      entries = nextBlock();
    }
  }
  if (left > 0) throw tooFew(lines, header, header.count - left + entries.count);
}

/** The hot loop: takes lines from the block for as long as they are plain, valid entries and there is room. */
function scanPlainEntries(lines: Lines, { rows: m, cols: n, width }: Header, entries: Entries): void {
  const { view, end } = lines;
  const { rows, cols, values } = entries;
  // Nothing follows the loop: code that has not run when V8 compiles the loop would discard that work at every block.
  for (let at = lines.position, k = entries.count; at < end && k < rows.length; ) {
    while (isBlank(view.getUint8(at))) at++;
    at = scanIndex(view, at, rows, k);
    if (!isBlank(view.getUint8(at++))) return;
    while (isBlank(view.getUint8(at))) at++;
    at = scanIndex(view, at, cols, k);
    if (--rows[k] < 0 || rows[k] >= m || --cols[k] < 0 || cols[k] >= n) return;
    let byte = view.getUint8(at);
    if (width === 0) values[k] = 1;
    for (let part = 0; part < width; part++) {
      if (!isBlank(byte)) return;
      while (isBlank(byte)) byte = view.getUint8(++at);
      at = scanDecimal(view, at, values, width * k + part);
      if (at < 0) return;
      byte = view.getUint8(at);
    }
    while (isBlank(byte)) byte = view.getUint8(++at);
    if (byte !== LF) return;
    lines.position = ++at;
    lines.line++;
    entries.count = ++k;
  }
}

function isBlank(byte: number): boolean {
  return byte === SPACE || byte === 0x09 || byte === 0x0d;
}

/** Takes one line of any kind: a comment, an entry in an unusual spelling, or a fault to be named. */
function readAnyEntry(lines: Lines, header: Header, entries: Entries): void {
  const text = lines.text();
  if (!isData(text)) return;
  const words = fields(text);
  if (entries.count === header.count) throw tooMany(lines, header);
  if (words.length !== 2 + header.width) {
    const wanted = ['row and column', 'row, column and value', 'row, column, real and imaginary part'][header.width];
    throw lines.error(`an entry is ${2 + header.width} numbers (${wanted}), but this line has ${words.length}`);
  }
  const [i, j, real = 1, imaginary = 0] = words.map((word) => toNumber(lines, word));
  for (const [what, index, most] of [['row', i, header.rows] as const, ['column', j, header.cols] as const]) {
    if (index === 0) throw lines.error(`${what} index 0; Matrix Market counts from 1`);
    if (!Number.isInteger(index)) throw lines.error(`${what} index ${index} is not a whole number`);
    if (index < 1 || index > most) throw lines.error(`${what} index ${index} is outside 1 to ${most}`);
  }
  entries.add(i - 1, j - 1, real, imaginary);
}

/** The words of a line before any comment. */
function fields(text: string): string[] {
  return text.split('%', 1)[0].match(/\S+/g) ?? [];
}

function isData(text: string): boolean {
  return /^\s*[^%\s]/.test(text);
}

async function nextLine(lines: Lines, isWanted: (text: string) => boolean): Promise<string> {
  while (await lines.fill()) {
    while (lines.ready) {
      const text = lines.text();
      if (isWanted(text)) return text;
    }
  }
  throw lines.error('the file ends before its size line: it is truncated');
}

function toNumber(lines: Lines, word: string): number {
  const value = parseDecimal(word);
  if (Number.isFinite(value)) return value;
  throw lines.error(whyNotNumber(word) + (/^[+-]?\d+,\d/.test(word) ? '; Matrix Market takes a decimal point' : ''));
}

function tooMany(lines: Lines, { count }: Header): Error {
  return lines.error(`there are more entries than the ${count} that the size line promises`);
}

function tooFew(lines: Lines, { count }: Header, found: number): Error {
  return lines.error(
    `the file ends after ${found} of the ${count} entries that the size line promises: it is truncated`,
  );
}

/** The text of `A`, with the shortest digits that read back exactly. A Hermitian matrix is given by its lower triangle. */
export function* matrixMarketText(A: CsrMatrix, isHermitian: boolean): Generator<string> {
  const { n, m = n, rowPtr, colIdx, values, complex } = A;
  const isWritten = (i: number, p: number) => !isHermitian || colIdx[p] <= i;
  let count = 0;
  for (let i = 0; i < m; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) if (isWritten(i, p)) count++;
  const symmetry = !isHermitian ? 'general' : complex ? 'hermitian' : 'symmetric';
  yield `%%MatrixMarket matrix coordinate ${complex ? 'complex' : 'real'} ${symmetry}\n${m} ${n} ${count}\n`;
  for (let i = 0; i < m; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1] && isWritten(i, p); p++) {
      yield `${i + 1} ${colIdx[p] + 1} ${complex ? `${values[2 * p]} ${values[2 * p + 1]}` : values[p]}\n`;
    }
  }
}
