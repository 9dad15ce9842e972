// Tensor-product grids. An axis is { stiffness, mass, values }: two lists of [i, j, entry], and its eigenvalues.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { list } from './draw.js';

const ANGLES = {
  fixed: (j, m) => (Math.PI * (j + 1)) / (m + 1),
  free: (j, m) => (Math.PI * j) / m,
  periodic: (j, m) => (2 * Math.PI * Math.min(j, m - j)) / m,
};

function tridiagonal(m, diagonal, beside) {
  return list(m, (i) => [[i, i, diagonal(i)], ...(i > 0 ? [[i, i - 1, beside]] : [])]).flat();
}

/** Unit masses joined by springs, with ends that are 'fixed', 'free' or 'periodic'. */
export function springs(m, ends = 'fixed', weight = 1) {
  const degree = (i) => (ends === 'free' ? Number(i > 0) + Number(i < m - 1) : 2);
  const stiffness = tridiagonal(m, (i) => weight * degree(i), -weight);
  if (ends === 'periodic') stiffness.push([m - 1, 0, -weight]);
  return { stiffness, values: list(m, (j) => 4 * weight * Math.sin(ANGLES[ends](j, m) / 2) ** 2) };
}

/** Linear elements with their consistent mass, and fixed ends. */
export function elements(m) {
  const { stiffness, values } = springs(m);
  return {
    stiffness,
    mass: tridiagonal(m, () => 2 / 3, 1 / 6),
    values: values.map((value) => value / (1 - value / 6)),
  };
}

/** Springs in a potential. The values come from ml-matrix. */
export function potential(heights) {
  const m = heights.length;
  const stiffness = tridiagonal(m, (i) => 2 + heights[i], -1);
  const dense = Matrix.zeros(m, m);
  for (const [i, j, entry] of stiffness) dense.set(i, j, entry).set(j, i, entry);
  return { stiffness, values: new EigenvalueDecomposition(dense, { assumeSymmetric: true }).realEigenvalues };
}

const massOf = ({ mass, values }) => mass ?? list(values.length, (i) => [i, i, 1]);
const mirrored = (entries) => entries.concat(entries.filter(([i, j]) => i !== j).map(([i, j, v]) => [j, i, v]));

/** Adds the Kronecker product of the factors, the first of which runs slowest. */
function addProduct(triangle, first, sides, factors) {
  const full = factors.map(mirrored);
  const descend = (d, row, col, product) => {
    if (d === sides.length) return triangle.add(first + row, first + col, product);
    for (const [i, j, entry] of full[d]) {
      if (row > col || i >= j) descend(d + 1, row * sides[d] + i, col * sides[d] + j, product * entry);
    }
  };
  descend(0, 0, 0, 1);
}

/** Adds the grid to the model, unconnected to what is there. Its values are the sums of one from each axis. */
export function addGrid(model, axes) {
  const sides = axes.map(({ values }) => values.length);
  addProduct(model.M, model.n, sides, axes.map(massOf));
  for (const d of axes.keys()) {
    const factors = axes.map((axis, other) => (other === d ? axis.stiffness : massOf(axis)));
    addProduct(model.A, model.n, sides, factors);
  }
  const values = axes.reduce((sums, axis) => sums.flatMap((sum) => axis.values.map((value) => sum + value)), [0]);
  const radius = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  // A consistent mass has no eigenvalue under a third of its largest, on each axis.
  const spread = 3 ** axes.filter(({ mass }) => mass).length;
  for (const value of values) model.mode(value, radius, spread);
  model.n += values.length;
  return model;
}

/** The sides of a grid of at least n nodes. Equal sides give multiple values. */
export function drawSides(draw, n, dimensions = draw.pick(2, 2, 3)) {
  const side = Math.ceil(n ** (1 / dimensions));
  const areEqual = draw.chance(0.4);
  return list(dimensions, (d) => (areEqual ? side : side + d));
}

/** The normalised eigenvector of a grid of fixed springs, with `waves[d]` half waves along axis d. */
export function sineMode(sides, waves) {
  const along = (m, d) => list(m, (i) => Math.sqrt(2 / (m + 1)) * Math.sin((Math.PI * waves[d] * (i + 1)) / (m + 1)));
  return sides.map(along).reduce((product, axis) => product.flatMap((a) => axis.map((b) => a * b)));
}
