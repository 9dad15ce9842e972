// Brings a user's CSR arrays into the arena, checked and tidied. The user's own arrays are only read.
import { rowChunks } from '../../threads/chunks.js';
import { copyIn } from '../../threads/copy-in.js';
import { intakeKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { allocateCsr, type Csr } from '../linalg/csr.js';
import type { SparseMatrix } from '../linalg/matrix.js';
import { pieces } from '../linalg/tall.js';
import { invalidMatrix, isList, show } from '../linalg/values.js';
import { makeHermitian } from './symmetry.js';

/** Entries beyond 2 to this power, or all below its inverse, are rescaled so that no sum of squares overflows. */
const SAFE_EXPONENT = 120;

/** The power of 4 to divide by, given the largest entry. */
export function unitFor(largest: number): number {
  const exponent = largest > 0 ? 2 * Math.floor(Math.log2(largest) / 2) : 0;
  return Math.abs(exponent) > SAFE_EXPONENT ? 2 ** Math.max(exponent, -1022) : 1;
}

export interface LoadedMatrix {
  csr: Csr;
  /** The user's matrix is this power of 4 times `csr`. */
  unit: number;
}

/** Of a matrix or an operator. */
export function checkShape({ m, n, complex }: Pick<SparseMatrix, 'm' | 'n' | 'complex'>, name: string): void {
  if (m !== undefined && (!Number.isInteger(m) || m < 1))
    throw invalidMatrix(`${name}.m must be a positive integer, not ${show(m)}.`);
  if (!Number.isInteger(n) || n < 1) throw invalidMatrix(`${name}.n must be a positive integer, not ${show(n)}.`);
  if (complex !== undefined && typeof complex !== 'boolean') {
    throw invalidMatrix(`${name}.complex must be true or false, not ${show(complex)}.`);
  }
}

/** Checks what needs no pass over the entries, and returns the number of nonzeros. */
export function checkLayout(matrix: SparseMatrix, name: string): number {
  if (Array.isArray(matrix)) throw invalidMatrix(`${name} is a list of rows. Convert it with fromDense(${name}).`);
  if (typeof matrix !== 'object' || matrix === null || !('rowPtr' in matrix)) {
    const hint =
      (matrix as unknown) instanceof Promise
        ? ' It is a promise: await it.'
        : ' Build one with fromTriplets or readMatrix, or convert it with fromMlMatrix, fromMathjs or fromGraphology.';
    throw invalidMatrix(
      `${name} must be a matrix { n, rowPtr, colIdx, values } or an operator { n, apply }, not ${show(matrix)}.${hint}`,
    );
  }
  const { n, m = n, rowPtr, colIdx, values, complex } = matrix;
  checkShape(matrix, name);
  for (const [key, list] of Object.entries({ rowPtr, colIdx, values })) {
    if (!isList(list)) throw invalidMatrix(`${name}.${key} must be an array or a typed array, not ${show(list)}.`);
  }
  if (rowPtr.length !== m + 1) {
    const shape = matrix.m === undefined ? `a square matrix with n = ${n}` : `a matrix with m = ${m} rows`;
    throw invalidMatrix(`${name}.rowPtr has ${rowPtr.length} elements, where ${shape} has ${m + 1}.`);
  }
  if (Number(rowPtr[0]) !== 0) throw invalidMatrix(`${name}.rowPtr starts at ${show(rowPtr[0])}; CSR counts from 0.`);
  const nonzeros = Number(rowPtr[m]);
  if (colIdx.length !== nonzeros) {
    throw invalidMatrix(`${name}.rowPtr ends at ${show(rowPtr[m])}, but ${name}.colIdx has ${colIdx.length} elements.`);
  }
  if (values.length !== (complex ? 2 : 1) * nonzeros) {
    const hint = values.length === 2 * nonzeros ? ' Set complex: true if it interleaves real and imaginary parts.' : '';
    const kind = complex ? 'complex entries of two numbers each' : 'entries';
    throw invalidMatrix(`${name}.values has ${values.length} elements for ${nonzeros} ${kind}.${hint}`);
  }
  return nonzeros;
}

/** The matrix as a sorted, Hermitian `Csr` of `job`. A real one is made complex if `complex` is set. */
export async function loadMatrix(
  job: Job,
  matrix: SparseMatrix,
  name: string,
  complex: boolean,
): Promise<LoadedMatrix> {
  const { csr, unit, hermitian } = await loadRows(job, matrix, name, complex);
  return { csr: hermitian ? csr : await makeHermitian(job, csr, name, unit), unit };
}

/** The same for a matrix of any shape and symmetry. The n of `csr` counts its rows. */
export async function loadRows(job: Job, matrix: SparseMatrix, name: string, complex: boolean) {
  const nonzeros = checkLayout(matrix, name);
  const { n, m = n } = matrix;
  let csr: Csr = {
    n: m,
    complex,
    rowPtr: job.uncleared(Int32Array, m + 1),
    colIdx: job.uncleared(Int32Array, nonzeros),
    values: complex ? job.f64(2 * nonzeros) : job.uncleared(Float64Array, nonzeros),
  };
  await copyIndices(job, matrix.rowPtr, csr.rowPtr, `${name}.rowPtr`);
  checkPointers(job, csr, matrix, name);
  await copyIndices(job, matrix.colIdx, csr.colIdx, `${name}.colIdx`);
  await copyValues(job, matrix, csr, name);

  let found = inspect(job, csr, name, matrix);
  if (found.unsorted) {
    await job.pause();
    csr = sorted(job, csr);
    found = inspect(job, csr, name, { ...csr, m, n });
  }
  const unit = unitFor(found.largest);
  if (unit !== 1) job.run(kernels.scaleValues, ...pieces(csr.values.length, 8192), csr.values, 1 / unit);
  await job.pause();
  return { csr, unit, hermitian: found.hermitian };
}

async function copyIndices(job: Job, list: SparseMatrix['colIdx'], target: Int32Array, label: string): Promise<void> {
  if (list instanceof Int32Array || list instanceof Uint32Array) return copyIn(job, list, target);
  for (let p = 0; p < list.length; p++) {
    const index = typeof list[p] === 'bigint' ? Number(list[p]) : list[p];
    if (typeof index !== 'number' || !Number.isInteger(index))
      throw invalidMatrix(`${label}[${p}] is ${show(list[p])}, not an integer.`);
    target[p] = index >= 0 && index < 2 ** 31 ? index : -1;
    if (p % 2 ** 20 === 0) await job.pause();
  }
}

async function copyValues(job: Job, { values, complex = false }: SparseMatrix, csr: Csr, name: string): Promise<void> {
  if (values instanceof Float64Array && complex === csr.complex) return copyIn(job, values, csr.values);
  const step = complex === csr.complex ? 1 : 2;
  for (let p = 0; p < values.length; p++) {
    const value: unknown = values[p];
    if (typeof value !== 'number' && typeof value !== 'bigint')
      throw invalidMatrix(`${name}.values[${p}] is ${show(value)}, not a number.`);
    csr.values[step * p] = Number(value);
    if (p % 2 ** 20 === 0) await job.pause();
  }
}

function checkPointers(job: Job, csr: Csr, { rowPtr }: SparseMatrix, name: string): void {
  const cut = pieces(csr.n, 16384);
  const places = job.i32(cut[0]);
  job.run(kernels.findFallingPointer, ...cut, csr.rowPtr, places);
  const i = places.find((place) => place >= 0);
  job.free(places);
  if (i === undefined) return;
  throw invalidMatrix(
    `${name}.rowPtr must rise from 0 to ${csr.colIdx.length}, but goes from ${rowPtr[i]} to ${rowPtr[i + 1]} at row ${i}.`,
  );
}

interface Inspection {
  unsorted: boolean;
  largest: number;
  /** To the last bit, which spares the search for each entry's mirror image. */
  hermitian: boolean;
}

/** `given` supplies the shape, and the user's own index for a message. */
function inspect(job: Job, csr: Csr, name: string, given: SparseMatrix): Inspection {
  const { complex, rowPtr, colIdx, values } = csr;
  const { n } = given;
  const { count, bounds } = rowChunks(job, rowPtr);
  const findings = job.f64(5 * count);
  job.run(kernels.inspectRows, count, bounds, n, complex, rowPtr, colIdx, values, findings);
  const rowOf = (p: number) => rowPtr.findIndex((start) => start > p) - 1;
  let unsorted = false;
  let largest = 0;
  for (let c = 0; c < count; c++) {
    const outside = findings[5 * c];
    const infinite = findings[5 * c + 1];
    if (outside >= 0) {
      const j = Number(given.colIdx[outside]);
      const hint = j === n ? ' Indices count from 0.' : j > n && !given.m ? ' The matrix must be square.' : '';
      throw invalidMatrix(`${name}: column index ${j} in row ${rowOf(outside)} is out of range for n = ${n}.${hint}`);
    }
    if (infinite >= 0) {
      const value = values.subarray((complex ? 2 : 1) * infinite).find((entry) => !Number.isFinite(entry));
      throw invalidMatrix(
        `${name} has a non-finite entry: ${value} in row ${rowOf(infinite)}, column ${colIdx[infinite]} (counted from 0).`,
      );
    }
    unsorted ||= findings[5 * c + 2] > 0;
    largest = Math.max(largest, findings[5 * c + 3]);
  }
  const hermitian = job.call(kernels.isBalanced, findings, count) === 1;
  job.free(bounds, findings);
  return { unsorted, largest, hermitian };
}

function sorted(job: Job, csr: Csr): Csr {
  const { n, complex, rowPtr, colIdx, values } = csr;
  const { count, bounds } = rowChunks(job, rowPtr);
  const starts = job.i32(n + 1);
  job.run(kernels.sortRows, count, bounds, complex, rowPtr, colIdx, values, starts);
  const nonzeros = job.countsToStarts(starts);
  let packed = csr;
  if (nonzeros < colIdx.length) {
    packed = allocateCsr(job, csr, nonzeros);
    job.copy(starts, packed.rowPtr);
    job.run(kernels.packRows, count, bounds, complex, rowPtr, colIdx, values, starts, packed.colIdx, packed.values);
    job.free(rowPtr, colIdx, values);
  }
  job.free(bounds, starts);
  return packed;
}
