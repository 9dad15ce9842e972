// A problem is named as in the gallery (slit:300), as a model (bracket, plate:60) or by its name in a reference file.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { beam, laplacian, slit } from '../../dist/src/gallery/index.js';
import { graphLaplacian, readMatrix } from '../../dist/src/index.js';
import { isModel, readModel } from '../peers/models.js';

export const DEFAULT_REFERENCE = fileURLToPath(new URL('../../../shared/data/reference.json', import.meta.url));

const RELATIVE_TOLERANCE = 1e-7;

const GALLERY = { beam, laplacian, slit };

const isGallery = (name) => name.includes(':') && Object.hasOwn(GALLERY, name.split(':')[0]);
export const sizesOf = (name) => name.split(':')[1].split(',').map(Number);

/**
 * A reference file lists { name, A, M, laplacian, smallest, tolerance }: the files, relative to it; whether A is a graph
 * whose Laplacian is meant; and the lowest eigenvalues, each with an absolute tolerance.
 */
export function readReference(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : [];
}

export const isKnown = (name, reference) =>
  isGallery(name) || isModel(name) || readReference(reference).some((entry) => entry.name === name);

/** Values that an answer must match, with their tolerances and where they come from. */
function expectation(values, source) {
  return { values, tolerances: values.map((value) => RELATIVE_TOLERANCE * Math.abs(value)), source };
}

/** The same for the values of another run, which has errors of its own. The floor is for the zeros of a free body. */
export function agreement(values, source, relative = 1e-6) {
  const floor = 1e-9 * Math.max(...values.map(Math.abs));
  return { values, tolerances: values.map((value) => relative * Math.abs(value) + floor), source };
}

/** The k lowest sums of 4 sin²(π j / (2 (side + 1))) over the axes. */
function laplacianSpectrum(sides, k) {
  return sides.reduce(
    (sums, side) =>
      Array.from({ length: Math.min(k, side) }, (_, j) => 4 * Math.sin((Math.PI * (j + 1)) / (2 * side + 2)) ** 2)
        .flatMap((value) => sums.map((sum) => sum + value))
        .sort((a, b) => a - b)
        .slice(0, k),
    [0],
  );
}

/** Gives { A, M, expected }. `expected` is absent where no independent values are known. */
export async function loadProblem(name, k = 1, reference = DEFAULT_REFERENCE) {
  if (isModel(name)) return readModel(name);
  if (isGallery(name)) {
    const [kind] = name.split(':');
    const problem = GALLERY[kind](...sizesOf(name));
    if (kind !== 'laplacian') return problem;
    return { ...problem, expected: expectation(laplacianSpectrum(sizesOf(name), k), 'closed form') };
  }
  const entry = readReference(reference).find((candidate) => candidate.name === name);
  if (!entry) throw new Error(`${reference} has no problem '${name}'`);
  const read = (file) => readMatrix(resolve(dirname(reference), file));
  const A = await read(entry.A);
  return {
    A: entry.laplacian ? graphLaplacian({ ...A, values: A.values.fill(1) }) : A,
    M: entry.M ? await read(entry.M) : undefined,
    expected: { values: entry.smallest.slice(0, k), tolerances: entry.tolerance, source: 'reference' },
  };
}
