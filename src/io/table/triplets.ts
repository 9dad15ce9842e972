/** A table whose rows are entries: row, column and value, in that order unless a header says otherwise. */
import { quote } from '../decimal.js';
import { Entries } from '../entries.js';
import { type Content, pickByName, type ReadOptions, refuseName, type Sides } from '../format.js';
import { checkSize, LIMITS, tooLarge } from '../limits.js';
import type { Source } from '../source.js';
import { findColumn } from './layout.js';
import type { Table } from './rows.js';

export const ROW = /^(i|ii|ia|r|irn|irow|rows?(index|indices|idx|ind|id|no|num|number)?)$/;
export const COLUMN = /^(j|jj|ja|c|jcn|jcol|icol|col(umn)?s?(index|indices|idx|ind|id|no|num|number)?)$/;
const VALUE = /^(v|x|val|values?|data|entry|weight)$/;
const REAL = /^(re|real)(part)?$/;
const IMAGINARY = /^(im|imag|imaginary)(part)?$/;

/** A first row (n, n, m) followed by m rows is surely a size line from this many on; below, it may be chance. */
const CHANCE_COUNT = 20;

/** With more rows than this, and a hundred times more rows than entries, the indices are names and not positions. */
const SPARSE_IDS = 1_000_000;

const AS_ENTRY = 'If it is an entry, pass --format triplets (the option { format })';

interface Columns {
  row: number;
  col: number;
  real: number;
  imaginary?: number;
}

/** Whether the header names a column of rows and one of columns. */
export function namesTriplets(table: Table): boolean {
  return table.width >= 3 && findColumn(table.names, ROW) >= 0 && findColumn(table.names, COLUMN) >= 0;
}

/** `stated` is the size that the file gives elsewhere. */
export async function readTriplets(
  source: Source,
  table: Table,
  options: ReadOptions,
  stated?: { sides: Sides; entries: number },
): Promise<Content> {
  const columns = assignColumns(source, table, options);
  const { imaginary } = columns;
  const entries = new Entries(source.name, imaginary !== undefined);
  let firstLine = 0;
  await table.forEachRow((cells, line) => {
    const i = cells[columns.row];
    const j = cells[columns.col];
    if (!isIndex(i) || !isIndex(j)) {
      const index = isIndex(i) ? j : i;
      if (index > LIMITS.rows) checkSize(`${source.name}:${line}`, index, 0);
      throw source.error(
        `the index ${index} is not a whole number from 0 up, and the table is not square either`,
        line,
      );
    }
    if (
      imaginary !== undefined &&
      !(table.names || (options.rectangular && options.format)) &&
      i === j &&
      Math.abs(cells[imaginary]) > 1e-10 * Math.abs(cells[columns.real])
    ) {
      throw source.error(
        'four columns are row, column, real and imaginary part, but this diagonal entry is not real. Add a header that names the columns',
        line,
      );
    }
    firstLine ||= line;
    entries.add(i, j, cells[columns.real], imaginary === undefined ? 0 : cells[imaginary]);
  });

  if (stated && stated.entries !== entries.count) {
    throw source.error(
      `it has ${entries.count} entries, and its header states ${stated.entries}: it is truncated or damaged`,
    );
  }
  const isBare = !(stated || options.format || table.names || entries.complex);
  const size = isBare ? takeSizeLine(source, entries, firstLine, options) : undefined;
  const { rows, cols, count } = entries;
  let [lowest, lastRow, lastColumn] = [1, 0, 0];
  for (let k = 0; k < count; k++) {
    lowest = Math.min(lowest, rows[k], cols[k]);
    lastRow = Math.max(lastRow, rows[k]);
    lastColumn = Math.max(lastColumn, cols[k]);
  }
  const highest = Math.max(lastRow, lastColumn);
  const [m, n] =
    stated?.sides ?? size ?? [lastRow, lastColumn].map((last) => (options.rectangular ? last : highest) + 1 - lowest);
  if (lastRow - lowest >= m || lastColumn - lowest >= n)
    throw source.error(
      `it has indices from ${lowest} to ${highest}, but states ${m} rows${m === n ? '' : ` and ${n} columns`}`,
    );
  if (Math.max(m, n) > Math.max(SPARSE_IDS, 100 * count)) {
    throw tooLarge(
      source.name,
      `${count} entries with indices up to ${highest}. If they are the edges of a graph, pass --laplacian`,
    );
  }
  for (let k = 0; k < count; k++) {
    rows[k] -= lowest;
    cols[k] -= lowest;
  }
  const { matrix, notes = [] } = options.rectangular ? entries.toShape([m, n]) : entries.toUnmarkedMatrix(n);
  if (size) notes.unshift(`Line ${firstLine} was taken for a size line: rows, columns, entries.`);
  if (lowest === 0) notes.push('An index is 0, so indices count from 0.');
  return { matrix, notes, format: 'triplets' };
}

function isIndex(value: number): boolean {
  return (value | 0) === value && value >= 0 && value <= LIMITS.rows;
}

function assignColumns(source: Source, table: Table, options: ReadOptions): Columns {
  const { names, width } = table;
  if (width < 3)
    throw source.error(
      `triplets are row, column and value, but its rows have ${width} numbers. For a list of edges, pass --laplacian`,
    );
  const [row, col] = namesTriplets(table) ? [findColumn(table.names, ROW), findColumn(table.names, COLUMN)] : [0, 1];
  if (!names) {
    refuseName(source, options);
    if (width > 4) throw source.error(`its rows have ${width} numbers; triplets have 3, or 4 if they are complex`);
    return { row, col, real: 2, imaginary: width === 4 ? 3 : undefined };
  }
  const others = names
    .map((name, column) => ({ name, column }))
    .filter(({ column }) => column !== row && column !== col);
  if (options.name === undefined) {
    const [value, real, imaginary] = [VALUE, REAL, IMAGINARY].map((pattern) => findColumn(table.names, pattern));
    if (imaginary >= 0 && Math.max(real, value) >= 0) return { row, col, real: real >= 0 ? real : value, imaginary };
    if (value >= 0 && namesTriplets(table)) return { row, col, real: value };
    if (width > 3 && !namesTriplets(table)) {
      throw source.error(
        `its header ${quote(names.join(' '))} does not tell the columns apart. Name them row, column and value`,
      );
    }
  }
  return { row, col, real: pickByName(source, others, options.name).column };
}

/** Matrix Market without its banner starts with (m, n, entries). This removes that row and gives the sides. */
function takeSizeLine(source: Source, entries: Entries, line: number, { rectangular }: ReadOptions): Sides | undefined {
  const { rows, cols, values } = entries;
  const [n, promised, rest] = [rows[0], values[0], entries.count - 1];
  let [highest, lowest, isRepeated] = [0, 1, false];
  for (let k = 1; k <= rest; k++) {
    highest = Math.max(highest, rows[k], cols[k]);
    lowest = Math.min(lowest, rows[k], cols[k]);
    isRepeated ||= rows[k] === n && cols[k] === cols[0];
  }
  if (n === 0 && cols[0] === 1 && promised === 2 && rest > 0 && (isRepeated || lowest > 0)) {
    throw source.error(`0, 1, 2 may be a header, as pandas writes it. If it is, delete it. ${AS_ENTRY}`, line);
  }
  const sides = [n, cols[0]] as const;
  const bounds = [rows, cols].every((list) => list.subarray(0, rest + 1).every((index) => index <= list[0]));
  if (rest === 0 || (cols[0] !== n && !rectangular) || !bounds || !Number.isInteger(promised)) return undefined;
  if (promised === rest && (isRepeated || rest >= CHANCE_COUNT || (lowest === 0 && highest < n))) {
    entries.removeFirst();
    return sides;
  }
  if (promised === rest || (promised >= n && (isRepeated || (promised > rest && Math.max(rows[1], cols[1]) <= 1)))) {
    throw source.error(
      `this may be a size line that promises ${promised} entries, and ${rest} follow. If it is, the banner %%MatrixMarket is missing${promised > rest ? ' and the file is truncated' : ''}. ${AS_ENTRY}`,
      line,
    );
  }
  return undefined;
}
