/** A table that is the matrix itself. */
import { quote } from '../decimal.js';
import { Entries } from '../entries.js';
import { type Content, checkShape, type ReadOptions } from '../format.js';
import type { Source } from '../source.js';
import { findColumn } from './layout.js';
import type { Table } from './rows.js';

const ROW_NUMBERS = /^(id|index|idx|row|no|nr|unnamed0|)$/;

export async function readDense(source: Source, table: Table, options: ReadOptions): Promise<Content> {
  const { width } = table;
  const entries = new Entries(source.name);
  const firstColumn: number[] = [];
  let firstRow: number[] = [];
  await table.forEachRow((row, line) => {
    const i = firstColumn.length;
    if (i > width && !options.rectangular)
      throw source.error(`the table is not square: it has ${width} columns and more rows than that`, line);
    if (i === 0) firstRow = [...row];
    firstColumn.push(row[0]);
    for (let j = 0; j < width; j++) if (row[j] !== 0) entries.add(i, j, row[j]);
  });

  // A first row or column that only numbers the others shows by being one too many. In a table of any shape, it
  // shows by its header, or by standing above fractions.
  const height = firstColumn.length;
  const [isTopExtra, isLeftExtra] = options.rectangular
    ? [
        !table.names && !options.format && isNumberedHeader(source, firstRow, entries),
        findColumn(table.names, ROW_NUMBERS) === 0,
      ]
    : [height === width + 1, height === width - 1 && table.names];
  const top = isTopExtra && isCounting(firstRow) ? 1 : 0;
  const left = isLeftExtra && isCounting(firstColumn) ? 1 : 0;
  const sides = [height - top, width - left] as const;
  checkShape(source.name, sides, 0, options);
  // A square matrix would lose its shape with a column, but data does not.
  const others = options.rectangular ? table.others : [];
  const notes = others.length > 0 ? [`Columns without numbers were left out: ${quote(others.join(', '))}.`] : [];
  if (top + left === 0) return { matrix: entries.toShape(sides).matrix, notes, format: 'dense' };
  const inner = new Entries(source.name, false, entries.count);
  for (let k = 0; k < entries.count; k++) {
    if (entries.rows[k] >= top && entries.cols[k] >= left)
      inner.add(entries.rows[k] - top, entries.cols[k] - left, entries.values[k]);
  }
  notes.push(`The first ${top ? 'row numbers the columns' : 'column numbers the rows'} and was left out.`);
  return { matrix: inner.toShape(sides).matrix, notes, format: 'dense' };
}

/** pandas heads columns that have no names with 0, 1, 2 and so on. */
function isNumberedHeader(source: Source, row: number[], { values, count }: Entries): boolean {
  if (row[0] !== 0 || !isCounting(row)) return false;
  if (!values.subarray(0, count).every(Number.isInteger)) return true;
  throw source.error(
    'its first row 0, 1, ... may be a header. If it is, delete it. If not, pass --format dense (the option { format })',
  );
}

function isCounting(numbers: number[]): boolean {
  return (
    numbers.length > 1 &&
    (numbers[0] === 0 || numbers[0] === 1) &&
    numbers.every((value, k) => value === numbers[0] + k)
  );
}
