/**
 * Harwell-Boeing and Rutherford-Boeing (Duff, Grimes and Lewis, 1992 and 1997): four or five header lines, then column
 * pointers, row indices and values, each in the Fortran format that the header gives.
 */
import type { Symmetry } from '../../linalg/assemble.js';
import { fromCompressed, interleavedNumbers, realNumbers } from '../compressed.js';
import { parseDecimal, quote, whyNotNumber } from '../decimal.js';
import { type Content, checkShape, type Format } from '../format.js';
import { GrowingArray } from '../growing.js';
import { Lines } from '../lines.js';

const SYMMETRIES: Record<string, Symmetry> = {
  s: 'symmetric',
  h: 'hermitian',
  z: 'skew-symmetric',
  u: 'general',
  r: 'general',
};

/** An edit descriptor such as (16I5) or (1P,3D24.15). */
interface Descriptor {
  perLine: number;
  width: number;
  /** The factor kP: a number with no exponent is divided by 10^k. */
  scale: number;
}

export const harwellBoeing: Format = {
  name: 'harwell-boeing',
  kind: 'text',
  matches: (head) => /^.*\r?\n[ \d]+\r?\n[rcpiq][suhzr][ae] +\d+ +\d+ +\d/i.test(head),
  async read(source, options): Promise<Content> {
    const lines = new Lines(source);
    const headerLine = async () => {
      const text = await lines.next('latin1');
      if (text === undefined) throw lines.error('the file ends inside its header: it is truncated');
      return text.slice(0, 256).trim().toLowerCase();
    };
    await headerLine();
    const rightHandSideLines = Number((await headerLine()).split(/\s+/)[4] ?? 0);
    const [type, ...sizes] = (await headerLine()).split(/\s+/);
    const [m, n, count] = sizes.map(Number);
    if (!/^[rcpiq][suhzr][ae]$/.test(type) || ![m, n, count].every((size) => Number.isInteger(size) && size >= 0)) {
      throw lines.error('this line must give a type such as RSA, and the numbers of rows, columns and entries');
    }
    if (type[2] === 'e')
      throw lines.error(`the type ${type.toUpperCase()} holds unassembled elements. Export the assembled matrix`);
    if (type[0] === 'q')
      throw lines.error(`the type ${type.toUpperCase()} keeps its values in another file. Export them with the matrix`);
    checkShape(lines.place, [m, n], count, options);

    const descriptors = ((await headerLine()).match(/\((?:[^()]|\([^()]*\))*\)/g) ?? []).slice(
      0,
      type[0] === 'p' ? 2 : 3,
    );
    if (descriptors.length < (type[0] === 'p' ? 2 : 3)) throw lines.error('a Fortran format such as (16I5) is missing');
    const formats = descriptors.map((text) => parseDescriptor(lines, text));
    if (rightHandSideLines > 0) await headerLine();

    const pointers = await readSection(lines, 'column pointers', n + 1, formats[0]);
    if (pointers[n] !== count + 1)
      throw lines.error(`the last column pointer is ${pointers[n]}, but ${count} entries make it ${count + 1}`);
    const indices = await readSection(lines, 'row indices', count, formats[1]);
    const values =
      type[0] === 'p'
        ? { length: count, real: () => 1 }
        : type[0] === 'c'
          ? interleavedNumbers(await readSection(lines, 'values', 2 * count, formats[2]))
          : realNumbers(await readSection(lines, 'values', count, formats[2]));
    await source.skip();
    return fromCompressed(
      source.name,
      { sides: [m, n], by: 'column', base: 1, pointers, indices, values },
      SYMMETRIES[type[1]],
    );
  },
};

function parseDescriptor(lines: Lines, text: string): Descriptor {
  const match =
    /^\((?:([+-]?\d{1,2})p,?)?(\d*)\(?(?:([+-]?\d{1,2})p,?)?(?:e[sn]|[iedfg])(\d+)(?:\.\d+)?(?:e\d+)?\)+$/.exec(
      text.replaceAll(' ', ''),
    );
  const [perLine, width] = [Number(match?.[2] || 1), Number(match?.[4])];
  if (!match || perLine < 1 || width < 1) throw lines.error(`the Fortran format ${quote(text)} is not understood`);
  return { perLine, width, scale: Number(match[1] ?? match[3] ?? 0) };
}

async function readSection(lines: Lines, what: string, count: number, format: Descriptor): Promise<Float64Array> {
  const numbers = new GrowingArray();
  while (numbers.length < count) {
    if (!lines.ready && !(await lines.fill())) {
      throw lines.error(`the file ends after ${numbers.length} of its ${count} ${what}: it is truncated`);
    }
    const text = lines.text('latin1');
    const fields = splitFields(text, Math.min(format.perLine, count - numbers.length), format.width);
    if (!fields) throw lines.error(`the line is too short for its ${what}: the file is truncated or damaged`);
    for (const field of fields) {
      const value = parseField(field, format);
      if (!Number.isFinite(value)) throw lines.error(`among the ${what}, ${whyNotNumber(field)}`);
      numbers.push(value);
    }
  }
  return numbers.values;
}

/** Fields may touch, so they are cut by width; but some writers, SciPy among them, part them by blanks and miss the width. */
function splitFields(text: string, count: number, width: number): string[] | undefined {
  const words = text.match(/\S+/g) ?? [];
  if (words.length === count && words.every((word) => word.length <= width)) return words;
  if (text.trimEnd().length <= (count - 1) * width) return words.length === count ? words : undefined;
  // Fortran ignores blanks inside a field, and old files spell an exponent 'E 03'.
  const fields = Array.from({ length: count }, (_, k) =>
    text
      .slice(k * width, (k + 1) * width)
      .trim()
      .replace(/([ed]) /i, '$1+'),
  );
  return words.length === count && words.every((word) => !Number.isNaN(parseDecimal(word))) ? words : fields;
}

function parseField(field: string, { scale }: Descriptor): number {
  // Fortran would put an implied point into a bare integer, but the writers of such files mean the integer.
  return scale !== 0 && field.includes('.') && !/[\d.][ed+-]/i.test(field)
    ? parseDecimal(`${field}e${-scale}`)
    : parseDecimal(field);
}
