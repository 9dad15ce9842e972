/** What tables of numbers and lists of edges share: comments, the separator, titles and the header. */
import { quote } from '../decimal.js';
import type { Source } from '../source.js';
import { isNumeric, SEPARATORS, splitCells } from './cells.js';

/** The layout is judged from this many lines, and from this many cells of each. */
export const SAMPLE_LINES = 200;
const SAMPLE_CELLS = 64;

/** More lines of text than this above the rows are no title, but a file of another kind. */
const TITLE_LINES = 20;

/** A spreadsheet's error value, such as #N/A or #REF!, is a broken cell and no comment. */
export const COMMENT = /^\s*(#(?!N\/A|NV\b|##+[,;\t]|[A-Z/0]+[!?])|%|\/\/|\*\*|!|```)/;

/** Rules, Ctrl-Z and Excel's hint at the separator count as empty. */
export const EMPTY = /^[\s,;|"]*$|^[\s|:+=-]{3,}$|^\cZ$|^"?sep=.?"?\s*$/;

export interface SampleLine {
  text: string;
  line: number;
}

export interface Layout {
  separator: string;
  /** Of most rows. */
  cellCount: number;
  /** The rows in the sample. */
  body: SampleLine[];
  header?: string[];
  /** Whether the header stands in a comment, and so may be any remark. */
  isRemark?: boolean;
}

/** How a kind of table is told from the text above it. */
export interface Rules {
  /** Whether these cells are surely the header. */
  isHeader?(cells: string[]): boolean;
  /** Whether rows may be names throughout, and not mostly numbers. */
  mayBeNames?: boolean;
  /** Whether rows may be numbered under no header of their own, where the table's shape would not show it. */
  mayNumberRows?: boolean;
}

/** `sample` is the first lines that are not empty. The body is empty if nothing in them is a row. */
export function findLayout(
  source: Source,
  sample: SampleLine[],
  { isHeader, mayBeNames, mayNumberRows }: Rules = {},
): Layout {
  const content = sample.filter(({ text }) => !COMMENT.test(text));
  const named = isHeader && findHeader(source, content, isHeader);
  if (named) return named;
  const numbers = findSeparator(content, scoreNumbers);
  const ofNames = mayBeNames && 4 * numbers.score < content.length;
  const { separator, cellCount } = ofNames ? findSeparator(content, (cells) => +cells.some(Boolean)) : numbers;
  const rows = content.map(({ text }) => splitCells(text, separator));
  const start = ofNames ? findFirstNames(rows, separator, cellCount) : findFirstRow(rows, separator, cellCount);
  if (start < 0) return { separator, cellCount, body: [] };
  if (start > TITLE_LINES) {
    const { text, line } = content[0];
    throw source.error(
      `${quote(text)} and the ${start - 1} lines after it are no rows of a table, and too many for a title. If they are one, delete them`,
      line,
    );
  }
  const body = content.slice(start);
  const isNumbered =
    /^"1"[^"]*$/.test(body[0].text) || (Boolean(mayNumberRows) && hasRowNumbers(body, rows.slice(start)));
  // A comment between a title and the rows may be their header.
  const headings = [content[start - 1], sample[sample.indexOf(body[0]) - 1]].filter(Boolean).map(({ text }) => ({
    header: alignHeader(splitCells(text.replace(COMMENT, ''), separator), cellCount, isNumbered),
    isRemark: COMMENT.test(text),
  }));
  const fits = ({ header, isRemark }: (typeof headings)[0]) =>
    header?.length === cellCount || (header && !isRemark && separator !== ' ');
  return { separator, cellCount, body, ...(headings.find(fits) ?? headings[0]) };
}

/** Names are compared without case, punctuation or a unit in brackets. */
export function plainName(name: string): string {
  return name
    .slice(0, 80)
    .toLowerCase()
    .replace(/[([].*|[^a-z\d]/g, '');
}

export function findColumn(names: string[] | undefined, pattern: RegExp): number {
  return (names ?? []).findIndex((name) => pattern.test(plainName(name)));
}

/** Only titles may stand above it: a line of numbers is a row. */
function findHeader(source: Source, content: SampleLine[], isHeader: (cells: string[]) => boolean): Layout | undefined {
  for (const [k, { text, line }] of content.slice(0, TITLE_LINES + 1).entries()) {
    const cuts = SEPARATORS.map((separator) => ({ separator, header: splitCells(text, separator) }));
    const below = (separator: string) => splitCells(content[k + 1]?.text ?? text, separator);
    const found = cuts.find(({ separator, header }) => {
      // Blanks cut a title into words too, such as "from" and "to".
      return isHeader(header) && (separator !== ' ' || below(separator).length === header.length);
    });
    const above = content[k - 1];
    const isAmongNames = found && above?.line === line - 1 && !below(found.separator).some(isNumeric);
    if (isAmongNames && splitCells(above.text, found.separator).length === found.header.length) {
      throw source.error(
        `${quote(text)} may be a header, or a row like the one above it. Begin a title with #, or put the header first`,
        line,
      );
    }
    if (found) return { ...found, cellCount: found.header.length, body: content.slice(k + 1) };
    if (cuts.some(({ header }) => header.length > 1 && isData(header))) break;
  }
  return undefined;
}

/** A line with some text among its numbers counts half. */
function scoreNumbers(cells: string[]): number {
  if (!isData(cells)) return 0;
  return cells.slice(0, SAMPLE_CELLS).every((cell) => cell === '' || isNumeric(cell)) ? 1 : 0.5;
}

/** The separator that cuts most lines into equally many cells. */
function findSeparator(content: SampleLine[], scoreOf: (cells: string[]) => number) {
  let best = { separator: ' ', cellCount: 1, score: 0 };
  for (const separator of SEPARATORS) {
    const scores = new Map<number, number>();
    for (const { text } of content) {
      const cells = splitCells(text, separator);
      if (cells.length < 2) continue;
      const score = (scores.get(cells.length) ?? 0) + scoreOf(cells);
      scores.set(cells.length, score);
      // Names may hold blanks, so there any other separator that cuts most lines goes first.
      const isOutranked = separator === ' ' && scoreOf !== scoreNumbers && 2 * best.score > content.length;
      if (score > best.score && !(isOutranked && best.separator !== ' '))
        best = { separator, cellCount: cells.length, score };
    }
  }
  return best;
}

/** Among names, a header shows by its words above a column of numbers, and otherwise only a line of one cell is a title. */
function findFirstNames(rows: string[][], separator: string, cellCount: number): number {
  const top = rows.findIndex((cells) => cells.length === cellCount);
  const below = rows.slice(top + 1);
  const hasNumbers = (_: string, column: number) =>
    below.length > 0 && below.every((cells) => isNumeric(cells[column] ?? ''));
  if (top >= 0 && !rows[top].some(isNumeric) && rows[top].some(hasNumbers)) return top + 1;
  return separator === ' ' ? 0 : rows.findIndex((cells) => cells.length > 1);
}

/**
 * Titles and headers end at the first row of data, however broken: a row passed over would be an entry lost in silence.
 * Blanks cut a title into words, so there a number among them proves nothing.
 */
function findFirstRow(rows: string[][], separator: string, cellCount: number): number {
  const isHeader = (cells: string[] = []) => cells.length === cellCount && !cells.some(isNumeric);
  return rows.findIndex((cells, k) => {
    if (hasEmptyCorner(cells, rows[k + 1])) return false;
    return (
      isData(cells) ||
      (separator !== ' ' && (isNumeric(cells[0] ?? '') || (isHeader(rows[k - 1]) && cells.some(isNumeric))))
    );
  });
}

/** A row with a broken cell still counts, so that it is reported and not passed over as a title. */
function isData(cells: string[]): boolean {
  const filled = cells.filter((cell) => cell !== '').slice(0, SAMPLE_CELLS);
  const numeric = filled.filter(isNumeric).length;
  return 2 * numeric > filled.length || (numeric >= 2 && isNumeric(filled[0]) && isNumeric(filled[1]));
}

/** pandas heads a table with numbers, and leaves the cell above the row names empty. */
function hasEmptyCorner(cells: string[], below: string[] | undefined): boolean {
  const isCounting = cells.slice(1).every((cell, k) => cell === String(Number(cells[1]) + k));
  return cells[0] === '' && isCounting && below !== undefined && below[0] !== '';
}

/** R quotes its row numbers, and no other number. Unquoted, they show by counting rows too long to be triplets. */
function hasRowNumbers(body: SampleLine[], rows: string[][]): boolean {
  if (body.every(({ text }) => /^"\d+".(?!")/.test(text))) return true;
  return rows.length > 2 && rows.every((cells, k) => cells.length > 4 && cells[0] === String(k + 1));
}

/** A title is no header. R leaves out the cell above the row names. */
function alignHeader(cells: string[], cellCount: number, isNumbered: boolean): string[] | undefined {
  const isOfR = isNumbered || cells.every((cell) => /^([VX]\d+|i|j|x)$/.test(cell));
  if (cells.length === cellCount - 1 && isOfR) return ['', ...cells];
  return cells.length >= cellCount ? cells : undefined;
}
