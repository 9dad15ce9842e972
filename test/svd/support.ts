// Matrices whose singular values are known by construction, and checks by plain loops.
import { expect } from 'vitest';
import { fromDense } from '../../src/index.js';

export function randomOf(seed) {
  let state = seed + 12345;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** diag(values), mixed by `sweeps` rounds of plane rotations on each side. Few rounds keep it sparse. */
export function withValues(m, n, values, { complex = false, sweeps = 4, seed = 1 } = {}) {
  const random = randomOf(seed);
  const rows = Array.from({ length: m }, () => new Float64Array(2 * n));
  values.forEach((value, j) => {
    rows[j][2 * j] = value;
  });
  for (let sweep = 0; sweep < 2 * sweeps; sweep++) {
    const [size, length] = sweep % 2 ? [m, n] : [n, m];
    for (let i = 0; i < size && size > 1; i++) {
      const j = (i + 1 + Math.floor(random() * (size - 1))) % size;
      const [angle, phase] = [6 * random(), complex ? 6 * random() : 0];
      const [c, sr, si] = [Math.cos(angle), Math.sin(angle) * Math.cos(phase), Math.sin(angle) * Math.sin(phase)];
      for (let l = 0; l < length; l++) {
        const [x, p, y, q] = sweep % 2 ? [rows[i], 2 * l, rows[j], 2 * l] : [rows[l], 2 * i, rows[l], 2 * j];
        const [a, b, d, e] = [x[p], x[p + 1], y[q], y[q + 1]];
        [x[p], x[p + 1]] = [c * a + sr * d - si * e, c * b + sr * e + si * d];
        [y[q], y[q + 1]] = [c * d - sr * a - si * b, c * e - sr * b + si * a];
      }
    }
  }
  return fromDense(complex ? rows : rows.map((row) => row.filter((_, p) => p % 2 === 0)), { complex });
}

/** A x, or A* x, with `mean` taken from each row of A. */
export function times({ m, n, rowPtr, colIdx, values, complex }, x, adjoint = false, mean = undefined) {
  const width = complex ? 2 : 1;
  const y = new Float64Array(width * (adjoint ? n : (m ?? n)));
  const add = (i, j, re, im) => {
    const [to, from, b] = adjoint ? [j, i, -im] : [i, j, im];
    y[width * to] += re * x[width * from] - (complex ? b * x[2 * from + 1] : 0);
    if (complex) y[2 * to + 1] += re * x[2 * from + 1] + b * x[2 * from];
  };
  for (let i = 0; i < (m ?? n); i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++)
      add(i, colIdx[p], values[width * p], complex ? values[2 * p + 1] : 0);
    for (let j = 0; mean && j < n; j++) add(i, j, -mean[width * j], complex ? -mean[2 * j + 1] : 0);
  }
  return y;
}

export function asOperator(A) {
  const { n, m = n, complex } = A;
  return { m, n, complex, apply: (x, y) => y.set(times(A, x)), applyAdjoint: (x, y) => y.set(times(A, x, true)) };
}

/** The values, both residuals, orthonormality and the sign. */
export function expectTriplets(A, { values, left, right, mean }, expected, norm = expected[0]) {
  expect(values.length).toBe(expected.length);
  const width = A.complex ? 2 : 1;
  const distance = (y, value, x) =>
    Math.sqrt(y.reduce((sum, entry, p) => sum + ((entry - value * x[p]) / (norm || 1)) ** 2, 0)) * (norm || 1);
  expected.forEach((value, j) => {
    expect(Math.abs(values[j] - value), `value ${j}`).toBeLessThanOrEqual(1e-9 * value + 5e-14 * norm);
    const allowed = 1e-8 * value + 1e-12 * norm;
    expect(distance(times(A, right[j], false, mean), values[j], left[j])).toBeLessThanOrEqual(allowed);
    expect(distance(times(A, left[j], true, mean), values[j], right[j])).toBeLessThanOrEqual(allowed);
    const size = (p) => Math.hypot(right[j][p], A.complex ? right[j][p + 1] : 0);
    const largest = right[j].reduce((most, _, p) => (p % width ? most : Math.max(most, size(p))), 0);
    expect(right[j].some((entry, p) => p % width === 0 && entry >= (1 - 1e-12) * largest)).toBe(true);
  });
  let worst = 0;
  for (const vectors of [left, right]) {
    vectors.forEach((x, i) => {
      vectors.slice(0, i + 1).forEach((y, j) => {
        let [re, im] = [i === j ? -1 : 0, 0];
        for (let p = 0; p < x.length; p++) re += x[p] * y[p];
        for (let p = 0; A.complex && p < x.length; p += 2) im += x[p] * y[p + 1] - x[p + 1] * y[p];
        worst = Math.max(worst, Math.hypot(re, im));
      });
    });
  }
  expect(worst).toBeLessThan(1e-10);
}
