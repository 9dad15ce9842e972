/** Cells of a text table, and numbers as people and spreadsheets spell them. */
import { parseDecimal, quote, whyNotNumber } from '../decimal.js';

/** In order of preference. A blank stands for any run of blanks. */
export const SEPARATORS = ['\t', ';', ',', '|', ' '];

type Mark = '.' | ',';

const CELL = new Map(
  SEPARATORS.map((separator) => [
    separator,
    new RegExp(` *"((?:[^"]|"")*)" *(?:[${separator}]|$)|([^${separator}]*)(?:[${separator}]|$)`, 'y'),
  ]),
);

/** Past this length a line is not searched for quoted cells with a pattern that could exhaust the stack. */
const MAX_QUOTED = 1 << 20;

/** A wider table is refused, so further cells need not be cut. */
export const MAX_COLUMNS = 250_000;

/** The trimmed, unquoted cells of a line, without a closing comment or empty cells at its end. */
export function splitCells(line: string, separator: string): string[] {
  let text = line.includes('"') ? line : line.replace(/\s(#|%|\/\/)\s.*/, '');
  if (separator === ' ') text = text.trim().replace(/[ \t]+/g, ' ');
  const pattern = CELL.get(separator);
  let cells: string[] = [];
  if (pattern && text.includes('"') && text.length < MAX_QUOTED) {
    for (pattern.lastIndex = 0; pattern.lastIndex < text.length; ) {
      const match = pattern.exec(text);
      if (!match) break;
      cells.push(match[1]?.replaceAll('""', '"') ?? match[2]);
    }
  } else cells = text.split(separator, MAX_COLUMNS + 1);
  cells = cells.map(unwrap);
  while (cells.at(-1) === '') cells.pop();
  return cells;
}

/** Without invisible characters, and the marks by which spreadsheets keep a cell as text. */
function unwrap(cell: string): string {
  if (!/['"\u200b\ufeff]/.test(cell)) return cell.trim();
  return cell
    .replace(/[\u200b\ufeff]/g, '')
    .trim()
    .replace(/^'(.*)'$|^=?"(.*)"$|^'/, '$1$2');
}

/** In ASCII with a leading minus, and without the groups of thousands that cannot be taken for a decimal mark. */
function simplify(cell: string): string {
  const signed = cell
    .replace(/[\uff0b-\uff19]/g, (wide) => wide.normalize('NFKC'))
    .replace(/^([\d.,]+)-$/, '-$1')
    .replace(/[\u2212\u2013]/g, '-')
    .replace(/^\(([\d.,' \u00a0\u202f]+)\)$/, '-$1');
  return /^[+-]?[1-9]\d{0,2}(['\u2019 \u00a0\u202f]\d{3})+([.,]\d+)?$/.test(signed)
    ? signed.replace(/[^\d.,+-]/g, '')
    : signed;
}

const GROUPED = { '.': /^[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, ',': /^[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/ };

/** Most cells are like this, and need none of the care below. */
const PLAIN = {
  '.': /^-?\d{1,20}(\.\d*)?(e[+-]?\d\d?)?$/i,
  ',': /^-?\d{1,20}(,\d*)?(e[+-]?\d\d?)?$/i,
  none: /^-?\d{1,20}$/,
};

/** The value of a cell if `mark` is the decimal mark, or NaN. */
function valueWith(mark: Mark, cell: string): number {
  const other = mark === '.' ? ',' : '.';
  if (cell.includes(other) && !GROUPED[mark].test(cell)) return Number.NaN;
  return parseDecimal(cell.replaceAll(other, '').replace(',', '.'));
}

/** Whether a cell is a number with either mark. A sign inside it makes it a range or a date, not Fortran. */
export function isNumeric(cell: string): boolean {
  const text = simplify(cell);
  if (/[\d.][+-]\d{1,2}$/.test(text)) return false;
  return !Number.isNaN(valueWith('.', text)) || !Number.isNaN(valueWith(',', text));
}

/** Reads cells as numbers, and learns the file's decimal mark from those that allow only one. */
export class NumberReader {
  mark: Mark | undefined;
  /** Whether the file is known to group thousands, so that 1,234 beside 0.5 is 1234 and no slip. */
  private groups: boolean;

  /** `pointIsUsual`: whether 1.234 may be read with a decimal point when nothing else tells. */
  constructor(
    given: Mark | undefined,
    private readonly pointIsUsual: boolean,
  ) {
    this.mark = given;
    this.groups = given !== undefined;
  }

  /** The byte of the mark with which plain numbers can be taken as they stand; -1 allows only integers. */
  get plainMark(): number {
    return (this.mark ?? (this.pointIsUsual ? '.' : undefined))?.charCodeAt(0) ?? -1;
  }

  learn(cell: string): void {
    const text = simplify(cell);
    const marks = (['.', ','] as const).filter((mark) => !Number.isNaN(valueWith(mark, text)));
    if (marks.length !== 1) return;
    this.mark ??= marks[0];
    this.groups ||= this.mark === marks[0] && GROUPED[this.mark].test(text);
  }

  /** The value of a cell, or why it has none. */
  read(cell: string): number | string {
    if (PLAIN[this.mark ?? 'none'].test(cell)) return Number(cell.replace(',', '.'));
    if (!isNumeric(cell)) return whyNotNumber(cell);
    const text = simplify(cell);
    if (/[.,]/.test(text) && (!this.mark || !this.groups)) this.learn(cell);
    if (!this.mark && this.pointIsUsual && text.includes('.')) this.mark = '.';
    const value = valueWith(this.mark ?? '.', text);
    const isForeign = this.mark ? text.includes(this.mark === '.' ? ',' : '.') : /[.,]/.test(text);
    if (isForeign && Number.isNaN(value))
      return `${quote(cell)} does not have the decimal mark '${this.mark}' of the other numbers`;
    if (isForeign && !this.groups) {
      return `${quote(cell)} may have a decimal mark or a thousands separator. Name the decimal mark with --decimal , or --decimal . (the option { decimal })`;
    }
    return Number.isFinite(value) ? value : `${quote(cell)} is not a finite number`;
  }
}
