import { LowmodeError } from '../../threads/error.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import { quote } from './decimal.js';
import { checkSize } from './limits.js';
import type { Source } from './source.js';

export interface ReadOptions {
  /** Picks one of several matrices in a file. */
  name?: string | undefined;
  /** Names the format where the content leaves doubt: `'triplets'` or `'dense'` for a table of three rows, say. */
  format?: string | undefined;
  /** The decimal mark of a text table, where a number such as 1,234 leaves doubt. */
  decimal?: '.' | ',' | undefined;
  /** Takes a matrix of any shape, as for `svds`. A triangle is then mirrored only where the file says so. */
  rectangular?: boolean | undefined;
  signal?: AbortSignal | undefined;
}

/** The node and the freedom of each row of a finite element export. Freedoms 1 to 3 are translations, 4 to 6 rotations. */
export type RowLabels = { node: Int32Array; freedom: Int32Array };

export interface MatrixFile {
  matrix: CsrMatrix;
  format: string;
  /** What was assumed in reading, as sentences for the user. */
  notes: string[];
  /** The triangle that was mirrored, where `writeMatrix` could have written it. */
  triangle?(): CsrMatrix;
  labels?: RowLabels;
  /** The vertex of each row, as an edge list names it. */
  names?: string[];
}

/** What a reader returns; `format` only where it can say more than the table does. */
export type Content = Pick<MatrixFile, 'matrix'> & Partial<MatrixFile>;

export interface Format {
  name: string;
  /** Whether `source` is bytes as they are, or has been through `asText`. */
  kind: 'binary' | 'text';
  /** Whether a file may hold several matrices, so that the option `name` applies. */
  named?: boolean;
  /** `head` is the source's head, one character a byte. */
  matches(head: string, source: Source): boolean;
  /** `readInner` reads a member of an archive, in whatever format that has. */
  read(source: Source, options: ReadOptions, readInner: Reader): Promise<Content>;
}

type Reader = (source: Source, options: ReadOptions) => Promise<MatrixFile>;

/** Rows and columns. */
export type Sides = readonly [m: number, n: number];

/** Refuses a shape that is past the limits, or has no eigenvalues where those are wanted. */
export function checkShape(
  place: string,
  [rows, cols]: Sides,
  entries: number,
  { rectangular }: ReadOptions = {},
): void {
  if (rows !== cols && !rectangular) {
    throw new LowmodeError(
      'INVALID_MATRIX',
      `${place}: the matrix is not square: it has ${rows} rows and ${cols} columns. For its singular values, run lowmode svd (the option { rectangular: true })`,
    );
  }
  if (!(rows >= 1)) throw new LowmodeError('INVALID_MATRIX', `${place}: the matrix is empty: it has no rows`);
  if (!(cols >= 1)) throw new LowmodeError('INVALID_MATRIX', `${place}: the matrix is empty: it has no columns`);
  checkSize(place, Math.max(rows, cols), entries);
}

/** The one of `matrices` that `name` asks for, in any letter case; without a name, the only one. */
export function pickByName<T extends { name: string }>(source: Source, matrices: T[], name: string | undefined): T {
  if (matrices.length === 0) throw source.error('it holds no matrix');
  const found =
    name === undefined
      ? matrices
      : [
          matrices.filter((matrix) => matrix.name === name),
          matrices.filter((matrix) => matrix.name.toLowerCase() === name.toLowerCase()),
        ].find((list) => list.length > 0);
  if (found?.length === 1) return found[0];
  const names = matrices.slice(0, 20).map((matrix) => quote(matrix.name));
  const cause = found ? 'it holds several matrices' : `it holds no matrix named ${quote(name ?? '')}`;
  throw source.error(`${cause}. Pick one of ${names.join(', ')} with --name or --mass-name, or the option { name }`);
}

/** For a file that holds one matrix: a name is refused, since ignoring it could pass one matrix off as another. */
export function refuseName(source: Source, { name }: ReadOptions): void {
  if (name === undefined) return;
  throw new LowmodeError(
    'INVALID_OPTION',
    `${source.name}: it holds one matrix, which has no name. Leave the name out.`,
  );
}
