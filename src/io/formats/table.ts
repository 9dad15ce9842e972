/** CSV and other text tables: triplets, or the matrix itself. Abaqus's FORMAT=COORDINATE is such triplets. */
import { LowmodeError } from '../../../threads/error.js';
import { type Content, type Format, type ReadOptions, refuseName } from '../format.js';
import { isHermitian } from '../hermitian.js';
import type { Source } from '../source.js';
import { readDense } from '../table/dense.js';
import { openTable, type Table } from '../table/rows.js';
import { namesTriplets, readTriplets } from '../table/triplets.js';

/** Typed and printed tables are symmetric to a few digits only. */
const ROUGHLY = 1e-3;

/** Complex triplets have this many columns; a wider table with no header is dense. */
const WIDEST_TRIPLETS = 4;

export const triplets: Format = { name: 'triplets', kind: 'text', named: true, matches: () => true, read };

/** Never chosen by the head alone: `read` tells the two apart. */
export const dense: Format = { ...triplets, name: 'dense', matches: () => false };

async function read(source: Source, options: ReadOptions): Promise<Content> {
  const table = await openTable(source, options);
  const asTriplets = () => readTriplets(source, table, options);
  const asDense = () => {
    refuseName(source, options);
    return readDense(source, table, options);
  };
  if (options.format === 'dense') return asDense();
  if (options.format || namesTriplets(table)) return asTriplets();
  if (options.rectangular) {
    const content = await asDense();
    return table.width < 3 || table.width > WIDEST_TRIPLETS ? content : orTriplets(source, table, options, content);
  }
  if (table.width > WIDEST_TRIPLETS) return asDense();
  if (!table.few) return asTriplets();
  if (table.width < 3) return asDense();

  // So few rows can be read both ways; a reading counts if it gives a symmetric matrix.
  const readings = await Promise.allSettled([asDense(), asTriplets()]);
  const valid = readings.flatMap((reading) => (reading.status === 'fulfilled' ? [reading.value] : []));
  for (const reading of readings) {
    if (reading.status === 'rejected' && !(reading.reason instanceof LowmodeError)) throw reading.reason;
  }
  const symmetric = valid.filter(({ matrix }) => isHermitian(matrix, ROUGHLY));
  if (symmetric.length === 1) return symmetric[0];
  if (valid.length === 1) return valid[0];
  if (valid.length === 0) {
    const hasIndices = table.few.every((row) =>
      row.slice(0, 2).every((index) => Number.isInteger(index) && index >= 0),
    );
    return hasIndices || table.few.length > table.width + 1 ? asTriplets() : asDense();
  }
  throw source.error(
    `its ${table.few.length} rows of ${table.width} numbers may be a dense matrix or triplets. Pass --format dense or --format triplets (the option { format })`,
  );
}

/**
 * Without symmetry to go by, a narrow table is triplets if its first two columns are positions: all different, from 0 or 1
 * on, and with few gaps. It is dense if they cannot be indices.
 */
async function orTriplets(source: Source, table: Table, options: ReadOptions, content: Content): Promise<Content> {
  const { n, m = n, rowPtr, colIdx, values } = content.matrix;
  if (n < table.width) return content;
  const cells = new Float64Array(m * n);
  for (let i = 0; i < m; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) cells[i * n + colIdx[p]] = values[p];
  const [rows, cols] = [0, 1].map((j) => new Float64Array(m).map((_, i) => cells[i * n + j]));
  if (![rows, cols].every((list) => list.every((index) => Number.isInteger(index) && index >= 0))) return content;
  const distinct = (list: Float64Array) => list.toSorted().filter((entry, i, all) => entry !== all[i - 1]);
  const isPacked = (used: Float64Array) => used[0] <= 1 && used[used.length - 1] < 2 * used.length;
  // The first row may be a size line.
  const places = rows.map((i, k) => 2 * m * i + cols[k]).subarray(1);
  const arePositions = [rows, cols].map(distinct).every(isPacked) && distinct(places).length === m - 1;
  if (table.few || !arePositions) {
    throw source.error(
      `its rows of ${n} numbers may be a dense matrix or triplets. Pass --format dense or --format triplets (the option { format })`,
    );
  }
  const forEachRow: Table['forEachRow'] = async (visit) => {
    for (let i = 0; i < m; i++) visit(cells.subarray(i * n, (i + 1) * n), i + 1);
  };
  const { notes = [], ...read } = await readTriplets(source, { ...table, forEachRow }, options);
  return { ...read, notes: ['Its first two columns were taken for the row and the column of an entry.', ...notes] };
}
