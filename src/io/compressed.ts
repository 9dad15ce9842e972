import type { Symmetry } from '../linalg/assemble.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import { Entries } from './entries.js';
import type { Sides } from './format.js';
import { fileError } from './source.js';

/** A matrix by rows or by columns, as a file gives it: nothing about it is checked yet. */
interface Compressed {
  sides: Sides;
  by: 'row' | 'column';
  /** What the file's pointers and indices count from. */
  base: 0 | 1;
  pointers: ArrayLike<number>;
  indices: ArrayLike<number>;
  values: Numbers;
}

/** A list of real or complex numbers. */
export interface Numbers {
  length: number;
  real(k: number): number;
  imaginary?: (k: number) => number;
}

export function realNumbers(real: ArrayLike<number>): Numbers {
  return { length: real.length, real: (k) => real[k] };
}

export function splitNumbers(real: ArrayLike<number>, imaginary: ArrayLike<number>): Numbers {
  return { length: Math.min(real.length, imaginary.length), real: (k) => real[k], imaginary: (k) => imaginary[k] };
}

export function interleavedNumbers(parts: ArrayLike<number>): Numbers {
  return { length: Math.floor(parts.length / 2), real: (k) => parts[2 * k], imaginary: (k) => parts[2 * k + 1] };
}

/** Checks the pointers and indices, and builds the matrix. */
export function fromCompressed(
  place: string,
  compressed: Compressed,
  symmetry: Symmetry = 'general',
): { matrix: CsrMatrix; notes?: string[] } {
  const { sides, by, base, pointers, indices, values } = compressed;
  const [n, across] = by === 'row' ? sides : sides.toReversed();
  checkPointers(place, pointers, n, base, Math.min(indices.length, values.length));
  const entries = new Entries(place, values.imaginary !== undefined, pointers[n] - base);
  for (let major = 0; major < n; major++) {
    for (let p = pointers[major] - base; p < pointers[major + 1] - base; p++) {
      const minor = checkIndex(place, indices[p], across, base);
      if (by === 'row') entries.add(major, minor, values.real(p), values.imaginary?.(p));
      else entries.add(minor, major, values.real(p), values.imaginary?.(p));
    }
  }
  return entries.toShape(sides, symmetry);
}

/** Builds the matrix from all its values, leaving out zeros. */
export function fromFull(place: string, sides: Sides, by: 'row' | 'column', values: Numbers): CsrMatrix {
  const [n, across] = by === 'row' ? sides : sides.toReversed();
  if (values.length !== n * across)
    throw fileError(place, `it has ${values.length} values for ${sides.join(' x ')} entries`);
  const entries = new Entries(place, values.imaginary !== undefined);
  for (let major = 0, k = 0; major < n; major++) {
    for (let minor = 0; minor < across; minor++, k++) {
      const real = values.real(k);
      const imaginary = values.imaginary?.(k) ?? 0;
      if (real === 0 && imaginary === 0) continue;
      if (by === 'row') entries.add(major, minor, real, imaginary);
      else entries.add(minor, major, real, imaginary);
    }
  }
  return entries.toShape(sides).matrix;
}

/** Builds the matrix from lists of rows, columns and values. */
export function fromCoordinates(
  place: string,
  sides: Sides,
  base: 0 | 1,
  [rows, cols]: ArrayLike<number>[],
  values: Numbers,
): CsrMatrix {
  if (rows.length !== values.length || cols.length !== values.length) {
    throw fileError(place, `it has ${rows.length} rows and ${cols.length} columns for ${values.length} values`);
  }
  const entries = new Entries(place, values.imaginary !== undefined, values.length);
  for (let k = 0; k < values.length; k++) {
    entries.add(
      checkIndex(place, rows[k], sides[0], base),
      checkIndex(place, cols[k], sides[1], base),
      values.real(k),
      values.imaginary?.(k),
    );
  }
  return entries.toShape(sides).matrix;
}

export function checkPointers(
  place: string,
  pointers: ArrayLike<number>,
  n: number,
  base: number,
  stored: number,
): void {
  if (pointers.length !== n + 1) throw fileError(place, `it has ${pointers.length} pointers where ${n + 1} are due`);
  if (pointers[0] !== base) throw fileError(place, `its first pointer is ${pointers[0]}, not ${base}`);
  for (let k = 1; k <= n; k++) {
    if (!Number.isInteger(pointers[k]) || pointers[k] < pointers[k - 1] || pointers[k] - base > stored) {
      throw fileError(
        place,
        `pointer ${k + base} is ${pointers[k]}; pointers must rise from ${base} to ${stored + base}`,
      );
    }
  }
}

/** The index, counted from 0. */
export function checkIndex(place: string, index: number, n: number, base: number): number {
  if (Number.isInteger(index) && index >= base && index < n + base) return index - base;
  throw fileError(place, `the index ${index} is outside ${base} to ${n - 1 + base}`);
}
