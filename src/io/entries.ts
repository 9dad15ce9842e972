import {
  assemble,
  findEntry,
  findTwin,
  type Symmetry,
  sortAndSum,
  type Triplets,
  withColumns,
} from '../linalg/assemble.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import type { Content, Sides } from './format.js';
import { checkMemory, checkSize } from './limits.js';
import { fileError } from './source.js';

/** Entries as a reader meets them, in typed arrays that grow. */
export class Entries {
  count = 0;
  rows = new Int32Array(0);
  cols = new Int32Array(0);
  values = new Float64Array(0);

  /** `place` names the file in messages. */
  constructor(
    readonly place: string,
    readonly complex = false,
    capacity = 1024,
  ) {
    this.reserve(capacity);
  }

  add(row: number, col: number, real: number, imaginary = 0): void {
    if (!Number.isFinite(real) || !Number.isFinite(imaginary)) {
      throw fileError(this.place, `the entry at row ${row + 1}, column ${col + 1} (from 1) is not a finite number`);
    }
    if (this.count === this.rows.length) this.reserve(2 * this.count + 16);
    const k = this.count++;
    this.rows[k] = row;
    this.cols[k] = col;
    if (this.complex) {
      this.values[2 * k] = real;
      this.values[2 * k + 1] = imaginary;
    } else this.values[k] = real;
  }

  /** Drops the first entry, by moving the last into its place. */
  removeFirst(): void {
    const width = this.complex ? 2 : 1;
    const last = --this.count;
    this.rows[0] = this.rows[last];
    this.cols[0] = this.cols[last];
    this.values.copyWithin(0, width * last, width * last + width);
  }

  reserve(capacity: number): void {
    const width = this.complex ? 2 : 1;
    checkSize(this.place, 0, this.count);
    if (capacity > 1 << 20) checkMemory(this.place, (12 + 16 * width) * capacity);
    const { rows, cols, values } = this;
    this.rows = new Int32Array(capacity);
    this.cols = new Int32Array(capacity);
    this.values = new Float64Array(width * capacity);
    this.rows.set(rows);
    this.cols.set(cols);
    this.values.set(values);
  }

  /**
   * The n x n matrix. With a symmetry, either triangle may be stored; a file that stores a position in both is taken
   * at its word once, and not doubled. The matrix may take over the arrays.
   */
  toMatrix(n: number, symmetry: Symmetry = 'general'): Content {
    const inPlace = symmetry === 'general' && this.asRows(n);
    if (inPlace) return { matrix: inPlace };
    const triplets = this.triplets(n);
    if (symmetry === 'general' || !this.hasTwins(n)) return { matrix: assemble(triplets, symmetry) };
    const notes = [`The file is marked ${symmetry} but stores both triangles; each entry was counted once.`];
    return { matrix: this.completed(assemble(triplets), symmetry), notes };
  }

  /** As `toMatrix`, for any shape. */
  toShape([m, n]: Sides, symmetry: Symmetry = 'general'): Content {
    if (m === n) return this.toMatrix(n, symmetry);
    if (symmetry !== 'general')
      throw fileError(this.place, `it is marked ${symmetry}, but has ${m} rows and ${n} columns`);
    return { matrix: withColumns(this.toMatrix(m).matrix, n) };
  }

  /** The matrix of a file with no symmetry marker: entries that all lie in one triangle are mirrored. */
  toUnmarkedMatrix(n: number): Content {
    let lower = false;
    let upper = false;
    for (let k = 0; k < this.count; k++) {
      if (this.rows[k] > this.cols[k]) lower = true;
      else if (this.rows[k] < this.cols[k]) upper = true;
    }
    if (lower === upper) return this.toMatrix(n);
    const notes = [`All entries lie in the ${lower ? 'lower' : 'upper'} triangle, so they were mirrored.`];
    return { ...this.toMatrix(n, 'hermitian'), notes };
  }

  /** Whether some position is given on both sides of the diagonal. */
  hasTwins(n: number): boolean {
    return findTwin(this.triplets(n)) !== undefined;
  }

  /** Entries that come row by row and fill their arrays are CSR already, but for the pointers. */
  private asRows(n: number): CsrMatrix | undefined {
    const { rows, count, complex } = this;
    if (count < rows.length) return undefined;
    const rowPtr = new Int32Array(n + 1);
    let i = 0;
    for (let k = 0; k < count; k++) {
      if (rows[k] < i) return undefined;
      while (i < rows[k]) rowPtr[++i] = k;
    }
    rowPtr.fill(count, i + 1);
    return sortAndSum({ n, rowPtr, colIdx: this.cols, values: this.values, ...(complex && { complex }) });
  }

  private triplets(n: number): Triplets {
    const { count, complex } = this;
    const values = this.values.subarray(0, complex ? 2 * count : count);
    return { n, rows: this.rows.subarray(0, count), cols: this.cols.subarray(0, count), values, complex };
  }

  /** `stored`, with the mirror image of every entry that lacks one. */
  private completed(stored: CsrMatrix, symmetry: Symmetry): CsrMatrix {
    const { n, rowPtr, colIdx, values } = stored;
    const realSign = symmetry === 'skew-symmetric' ? -1 : 1;
    const imaginarySign = symmetry === 'symmetric' ? 1 : -1;
    const whole = new Entries(this.place, this.complex, rowPtr[n]);
    for (let i = 0; i < n; i++) {
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
        const real = values[this.complex ? 2 * p : p];
        const imaginary = this.complex ? values[2 * p + 1] : 0;
        whole.add(i, colIdx[p], real, imaginary);
        if (findEntry(stored, colIdx[p], i) < 0) whole.add(colIdx[p], i, realSign * real, imaginarySign * imaginary);
      }
    }
    return assemble(whole.triplets(n));
  }
}
