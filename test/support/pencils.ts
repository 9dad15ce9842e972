// Matrices with known spectra, and a dense solver that shares no code with lowmode.
import { CholeskyDecomposition, EigenvalueDecomposition, inverse, Matrix } from 'ml-matrix';
import { fromTriplets } from '../../src/index.js';
import { seeded } from './trials/draw.js';

export { seeded };

export const ascending = (values) => [...values].sort((a, b) => a - b);

/** Builds a real matrix from `add(i, j, value)` calls. */
export function build(n, fill) {
  const [rows, cols, values] = [[], [], []];
  fill((i, j, value) => {
    rows.push(i);
    cols.push(j);
    values.push(value);
  });
  return fromTriplets(n, rows, cols, values);
}

export function eachEntry({ n, rowPtr, colIdx, values }, visit) {
  for (let i = 0; i < n; i++) for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) visit(i, colIdx[p], values[p]);
}

export const diagonal = (entries) =>
  build(entries.length, (add) => entries.forEach((value, i) => void add(i, i, value)));

export const scaled = (A, factor) => ({ ...A, values: A.values.map((value) => value * factor) });

/** A + shift I. */
export const plusIdentity = (A, shift) =>
  build(A.n, (add) => {
    eachEntry(A, add);
    for (let i = 0; i < A.n; i++) add(i, i, shift);
  });

/** Identical disconnected parts. */
export const copiesOf = (A, copies) =>
  build(A.n * copies, (add) => {
    for (let c = 0; c < copies; c++) eachEntry(A, (i, j, value) => add(c * A.n + i, c * A.n + j, value));
  });

const sums = (lists) => ascending(lists.reduce((all, list) => all.flatMap((a) => list.map((b) => a + b)), [0]));

export const laplacianSpectrum = (...sides) =>
  sums(sides.map((m) => Array.from({ length: m }, (_, j) => 4 * Math.sin((Math.PI * (j + 1)) / (2 * m + 2)) ** 2)));

export const torusSpectrum = (...sides) =>
  sums(sides.map((m) => Array.from({ length: m }, (_, j) => 4 * Math.sin((Math.PI * j) / m) ** 2)));

/** The Laplacian of a periodic grid. */
export function torus(...sides) {
  const n = sides.reduce((a, b) => a * b);
  return build(n, (add) => {
    for (let i = 0; i < n; i++) {
      let stride = 1;
      for (const m of sides) {
        const at = Math.floor(i / stride) % m;
        add(i, i, 2);
        for (const step of [1, m - 1]) add(i, i + (((at + step) % m) - at) * stride, -1);
        stride *= m;
      }
    }
  });
}

/** A sparse indefinite A, and a diagonally dominant M. */
export function randomPencil(n, seed) {
  const random = seeded(seed);
  const sparse = (dominant) =>
    build(n, (add) => {
      for (let i = 0; i < n; i++) {
        add(i, i, dominant ? 0.1 + random() : 6 * random() - 2);
        for (let e = 0; e < 2; e++) {
          const [j, value] = [Math.floor(random() * n), 2 * random() - 1];
          if (j === i) continue;
          add(i, j, value);
          add(j, i, value);
          if (dominant) for (const end of [i, j]) add(end, end, Math.abs(value));
        }
      }
    });
  return { A: sparse(false), M: sparse(true) };
}

function dense(A) {
  const D = Matrix.zeros(A.n, A.n);
  eachEntry(A, (i, j, value) => D.set(i, j, D.get(i, j) + value));
  return D;
}

/** All eigenvalues of a real pencil with a definite M, ascending. */
export function denseSpectrum({ A, M }) {
  let C = dense(A);
  if (M) {
    const W = inverse(new CholeskyDecomposition(dense(M)).lowerTriangularMatrix);
    C = W.mmul(C).mmul(W.transpose());
  }
  const symmetric = Matrix.add(C, C.transpose()).mul(0.5);
  return ascending(new EigenvalueDecomposition(symmetric, { assumeSymmetric: true }).realEigenvalues);
}
