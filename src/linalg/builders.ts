// The user's ways to build a matrix, with their checks.
import { LowmodeError } from '../../threads/error.js';
import { assemble, findTwin, MAX_INDEX, withColumns } from './assemble.js';
import { checkCallOptions } from './call-options.js';
import type { CsrMatrix } from './matrix.js';
import { invalidMatrix, isList, show } from './values.js';

export interface TripletOptions {
  /** One triangle is given: every entry off the diagonal also stands for its conjugate across it. */
  mirror?: boolean | undefined;
  /** `values` interleaves real and imaginary parts. */
  complex?: boolean | undefined;
}

/** Builds a matrix of the size n or [m, n] from zero-based (row, column, value) triplets in any order. Repeats are summed. */
export function fromTriplets(
  size: number | readonly [m: number, n: number],
  rows: ArrayLike<number> | ArrayLike<bigint>,
  cols: ArrayLike<number> | ArrayLike<bigint>,
  values: ArrayLike<number>,
  options: TripletOptions = {},
): CsrMatrix {
  checkCallOptions('fromTriplets', options, { mirror: 'boolean', complex: 'boolean' });
  const { mirror, complex } = options;
  const isPair = Array.isArray(size) && size.length === 2;
  const [m, n] = (isPair ? size : [size, size]) as number[];
  for (const [name, side] of Object.entries({ n, m })) {
    if (!Number.isInteger(side) || side < 1)
      throw invalidMatrix(`fromTriplets: ${name} must be a positive integer, not ${show(side)}.`);
    if (side >= MAX_INDEX)
      throw new LowmodeError('TOO_LARGE', `fromTriplets: ${name} is ${side}; the limit is ${MAX_INDEX - 1}.`);
  }
  if (mirror && m !== n)
    throw invalidMatrix(`fromTriplets: only a square matrix can be mirrored, and this is ${m} x ${n}.`);
  for (const [name, list] of Object.entries({ rows, cols, values })) {
    if (!isList(list))
      throw invalidMatrix(`fromTriplets: ${name} must be an array or a typed array, not ${show(list)}.`);
  }
  if (cols.length !== rows.length || values.length !== (complex ? 2 : 1) * rows.length) {
    const hint = complex
      ? 'With { complex: true }, values holds two numbers an entry.'
      : values.length === 2 * rows.length
        ? 'Pass { complex: true } if values interleaves real and imaginary parts.'
        : 'They must be equally long.';
    throw invalidMatrix(
      `fromTriplets: rows, cols and values have ${rows.length}, ${cols.length} and ${values.length} elements. ${hint}`,
    );
  }
  const triplets = { n: m, rows: checkIndices('rows', rows, m), cols: checkIndices('cols', cols, n), values, complex };
  for (let k = 0; k < values.length; k++) {
    if (Number.isFinite(values[k])) continue;
    const entry = complex ? k >> 1 : k;
    throw invalidMatrix(
      `fromTriplets: values[${k}], at row ${rows[entry]} and column ${cols[entry]}, is ${show(values[k])}; entries must be finite numbers.`,
    );
  }
  if (!mirror) return isPair ? withColumns(assemble(triplets), n) : assemble(triplets);
  const twin = findTwin(triplets);
  if (twin) {
    const [i, j] = twin;
    throw invalidMatrix(
      `fromTriplets: both (${i}, ${j}) and (${j}, ${i}) are given, so mirroring would count them twice. Give one triangle, or drop { mirror: true }.`,
    );
  }
  return assemble(triplets, 'hermitian');
}

/** Builds a matrix from its rows, leaving out zeros. With `complex`, each row interleaves real and imaginary parts. */
export function fromDense(
  rows: ArrayLike<ArrayLike<number>>,
  options: { complex?: boolean | undefined } = {},
): CsrMatrix {
  checkCallOptions('fromDense', options, { complex: 'boolean' });
  const { complex } = options;
  if (!isList(rows) || rows.length === 0)
    throw invalidMatrix('fromDense needs a list of rows, such as [[2, -1], [-1, 2]].');
  const width = complex ? 2 : 1;
  const [m, n] = [rows.length, rows[0]?.length / width];
  const rowPtr = new Int32Array(m + 1);
  const isStored = (row: ArrayLike<number>, j: number) => row[width * j] !== 0 || row[width * j + width - 1] !== 0;
  for (let i = 0; i < m; i++) {
    const row = rows[i];
    if (!isList(row)) throw invalidMatrix(`fromDense: row ${i} is ${show(row)}, not a list of numbers.`);
    if (row.length === 0 || row.length % width !== 0)
      throw invalidMatrix(`fromDense: row ${i} has ${row.length} numbers${complex ? ', and an entry takes two' : ''}.`);
    if (row.length !== width * n)
      throw invalidMatrix(`fromDense: row ${i} has ${row.length / width} entries, and row 0 has ${n}.`);
    for (let k = 0; k < row.length; k++) {
      if (Number.isFinite(row[k])) continue;
      throw invalidMatrix(`fromDense: rows[${i}][${k}] is ${show(row[k])}; entries must be finite numbers.`);
    }
    rowPtr[i + 1] = rowPtr[i];
    for (let j = 0; j < n; j++) if (isStored(row, j)) rowPtr[i + 1]++;
  }
  const colIdx = new Int32Array(rowPtr[m]);
  const values = new Float64Array(width * rowPtr[m]);
  for (let i = 0, p = 0; i < m; i++) {
    for (let j = 0; j < n; j++) {
      if (!isStored(rows[i], j)) continue;
      for (let part = 0; part < width; part++) values[width * p + part] = rows[i][width * j + part];
      colIdx[p++] = j;
    }
  }
  return { ...(m !== n && { m }), n, rowPtr, colIdx, values, ...(complex && { complex }) };
}

function checkIndices(name: string, given: ArrayLike<number> | ArrayLike<bigint>, n: number): Int32Array {
  const indices = given instanceof Int32Array ? given : new Int32Array(given.length);
  for (let k = 0; k < given.length; k++) {
    const entry = given[k];
    const index = typeof entry === 'bigint' ? Number(entry) : entry;
    if (!Number.isInteger(index) || index < 0 || index >= n) {
      const hint = index === n ? ' Subtract 1 from indices that count from 1.' : '';
      throw invalidMatrix(
        `fromTriplets: ${name}[${k}] is ${show(entry)}; indices are integers from 0 to ${n - 1}.${hint}`,
      );
    }
    if (indices !== given) indices[k] = index;
  }
  return indices;
}
