import { LowmodeError } from '../../threads/error.js';
import { checkCallOptions } from '../linalg/call-options.js';
import type { SparseMatrix } from '../linalg/matrix.js';
import { sortedCopyOfAnyShape } from '../linalg/sorted-copy.js';
import { writeAtomically } from './atomic.js';
import { matrixMarketText } from './formats/matrix-market.js';
import { petscBytes } from './formats/petsc.js';
import { isHermitian } from './hermitian.js';
import { toPath } from './source.js';

export interface WriteOptions {
  /** By default PETSc binary for a name that ends in `.petsc`, `.bin` or `.dat`, and Matrix Market for any other. */
  format?: 'matrix-market' | 'petsc' | undefined;
  signal?: AbortSignal | undefined;
}

/** Formats that are read but not written: a file of that name must not be given other content. */
const READ_ONLY = /\.(mat|npz|npy|rb|rsa|rua|hb|csv|pch)(\.gz)?$/i;

/** Writes `A` so that it reads back exactly. The file appears whole or not at all, gzipped if its name ends in `.gz`. */
export async function writeMatrix(path: string | URL, A: SparseMatrix, options: WriteOptions = {}): Promise<void> {
  checkCallOptions('writeMatrix', options, { format: ['matrix-market', 'petsc'], signal: 'signal' });
  const file = toPath(path);
  if (!options.format && READ_ONLY.test(file)) {
    throw new LowmodeError(
      'INVALID_OPTION',
      `cannot write ${file}: matrices are written as Matrix Market (.mtx) or PETSc binary (.petsc)`,
    );
  }
  const format = options.format ?? (/\.(petsc|bin|dat)(\.gz)?$/i.test(file) ? 'petsc' : 'matrix-market');
  const sorted = sortedCopyOfAnyShape('writeMatrix', A);
  const content = format === 'petsc' ? petscBytes(sorted) : matrixMarketText(sorted, isHermitian(sorted));
  await writeAtomically(file, content, options);
}
