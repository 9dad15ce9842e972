/** Finds the numeric columns of a text table, and reads its rows. */
import { quote } from '../decimal.js';
import type { ReadOptions } from '../format.js';
import { checkSize, tooLarge } from '../limits.js';
import { Lines } from '../lines.js';
import type { Source } from '../source.js';
import { count } from '../words.js';
import { isNumeric, MAX_COLUMNS, NumberReader, splitCells } from './cells.js';
import { COMMENT, EMPTY, findLayout, SAMPLE_LINES, type SampleLine } from './layout.js';

/** The sample ends early if its lines are long. */
const SAMPLE_LENGTH = 1 << 17;

/** A dense table of this many rows or fewer could also be triplets, so the sample always holds more. */
const FEW_ROWS = 6;

export interface Table {
  /** The header's name for each numeric column, if there is a header. */
  names?: string[];
  /** The header's names of the columns that were passed over. */
  others: string[];
  /** The number of numeric columns. */
  width: number;
  /** The rows, if there are no more than `FEW_ROWS`. */
  few?: Float64Array[];
  /** `row` is overwritten by the next. It may be called again only if there are few rows. */
  forEachRow(visit: (row: Float64Array, line: number) => void): Promise<void>;
}

/** If there is a header with names that match `only`, just those columns are read. */
export async function openTable(source: Source, options: ReadOptions, only?: RegExp): Promise<Table> {
  const lines = new Lines(source);
  const sample = await takeSample(lines);
  const isHeader = only && ((cells: string[]) => cells.some((name) => only.test(name)));
  const { separator, cellCount, body, header } = findLayout(source, sample, {
    isHeader,
    mayNumberRows: options.rectangular,
  });
  if (cellCount > MAX_COLUMNS) throw tooLarge(source.name, `a table may have ${count(MAX_COLUMNS)} columns`);
  if (!options.rectangular) checkSize(source.name, 0, cellCount ** 2);
  if (body.length === 0)
    throw source.error('it is not a matrix in a format that lowmode knows: it has no banner and no rows of numbers');
  const bodyCells = body.map(({ text }) => splitCells(text, separator));
  const typical = bodyCells.filter((cells) => cells.length === cellCount);
  const wanted = (header ?? []).flatMap((name, column) => (only?.test(name) ? [column] : []));
  const columns = wanted.length > 0 ? wanted : numericColumns(typical, header, cellCount);

  const numbers = new NumberReader(options.decimal, separator !== ';');
  for (const cells of bodyCells) for (const column of columns) numbers.learn(cells[column] ?? '');
  const row = new Float64Array(columns.length);
  const parse = (cells: string[], line: number) => {
    if (cells.length <= (columns.at(-1) ?? 0) || cells.slice(cellCount).some(isNumeric)) {
      const hint =
        separator === ',' && cells.length > cellCount ? ' (a decimal comma between commas needs quotes)' : '';
      throw source.error(
        `${quote(cells.join(separator))} has ${cells.length} cells, and most rows have ${cellCount}${hint}`,
        line,
      );
    }
    columns.forEach((column, k) => {
      const value = numbers.read(cells[column]);
      if (typeof value === 'string') throw source.error(`in column ${column + 1}, ${value}`, line);
      row[k] = value;
    });
    return row;
  };

  const isRead = new Set(columns);
  const isPlain = columns.length === cellCount;
  const byte = separator.charCodeAt(0);
  return {
    names: header && columns.map((column) => header[column] ?? ''),
    others: (header ?? []).filter((name, column) => name !== '' && !isRead.has(column)),
    width: columns.length,
    few:
      body.length <= FEW_ROWS && !(await lines.fill())
        ? body.map(({ line }, k) => parse(bodyCells[k], line).slice())
        : undefined,
    async forEachRow(visit) {
      for (const { text, line } of sample) if (line > body[0].line) refuseSecondVariable(source, text, line);
      for (const [k, { line }] of body.entries()) visit(parse(bodyCells[k], line), line);
      while (await lines.fill()) {
        while (lines.ready) {
          if (isPlain && numbers.plainMark !== byte && lines.numbers(row, byte, numbers.plainMark)) {
            if (!numbers.mark && separator !== ';' && !row.every(Number.isInteger)) numbers.mark = '.';
            visit(row, lines.line);
            continue;
          }
          const text = lines.text();
          refuseSecondVariable(source, text, lines.line);
          if (!COMMENT.test(text) && !EMPTY.test(text))
            visit(parse(splitCells(text, separator), lines.line), lines.line);
        }
      }
    },
  };
}

async function takeSample(lines: Lines): Promise<SampleLine[]> {
  const sample: SampleLine[] = [];
  let count = 0;
  let length = 0;
  while (
    count < SAMPLE_LINES &&
    (length < SAMPLE_LENGTH || count <= 2 * FEW_ROWS) &&
    (lines.ready || (await lines.fill()))
  ) {
    const text = lines.text();
    if (EMPTY.test(text)) continue;
    if (!COMMENT.test(text)) {
      count++;
      length += text.length;
    } else if (sample.length - count > SAMPLE_LINES && COMMENT.test(sample[sample.length - 1].text)) sample.pop();
    sample.push({ text, line: lines.line });
  }
  return sample;
}

/** All columns but empty ones, row names at the left, and headed columns of text beside three or more of numbers. */
function numericColumns(rows: string[][], header: string[] | undefined, cellCount: number): number[] {
  const all = Array.from({ length: cellCount }, (_, column) => column);
  const filled = all.filter((column) => rows.length === 0 || rows.some((cells) => cells[column] !== ''));
  const hasNumbers = (column: number) => rows.some((cells) => isNumeric(cells[column]));
  const hasRowNames = filled.length > 1 && rows.length > 0 && (!hasNumbers(filled[0]) || header?.[filled[0]] === '');
  const columns = hasRowNames ? filled.slice(1) : filled;
  const numeric = columns.filter(hasNumbers);
  return header && numeric.length >= 3 ? numeric : columns;
}

/** Octave's text format parts its variables by comments alone, and their entries must not be summed. */
function refuseSecondVariable(source: Source, text: string, line: number): void {
  if (/^[#%] name:/.test(text)) throw source.error('a second variable starts here. Save one matrix to a file', line);
}
