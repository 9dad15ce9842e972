// Spectra that rounding, the start or the preconditioner make hard to see.
import { describe, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { expectEigenpairs } from '../support/expect.js';
import { beside, STRAINS } from '../support/parts.js';
import { ascending, build, copiesOf, denseSpectrum, laplacianSpectrum, seeded } from '../support/pencils.js';

/** A dense matrix with these eigenvalues: their diagonal, after random plane rotations. */
function withSpectrum(values, seed) {
  const n = values.length;
  const random = seeded(seed);
  const D = values.map((value, i) => values.map((_, j) => (i === j ? value : 0)));
  for (let turn = 0; turn < 8 * n; turn++) {
    const p = turn % n;
    const q = (p + 1 + Math.floor(random() * (n - 1))) % n;
    const angle = 2 * Math.PI * random();
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    for (const row of D) [row[p], row[q]] = [c * row[p] - s * row[q], s * row[p] + c * row[q]];
    [D[p], D[q]] = [D[p].map((a, j) => c * a - s * D[q][j]), D[p].map((a, j) => s * a + c * D[q][j])];
  }
  return build(n, (add) => {
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) add(i, j, (D[i][j] + D[j][i]) / 2);
  });
}

describe.each([
  ['low rank', (i) => (i < 8 ? 1 + i / 8 : 0), {}],
  ['zero amid few values', (i) => (i % 4) - 1, {}],
  ['zero amid few values, to a tight tolerance', (i) => (i % 4) - 1, { tol: 1e-12 }],
  ['negative low rank, with Jacobi', (i) => (i < 8 ? -1 - i / 8 : 0), { preconditioner: 'jacobi' }],
])('a large null space: %s', (_, value, options) => {
  const spectrum = Array.from({ length: 48 }, (_, i) => value(i));
  test.each([1, 10, 13, 16])('k = %i', async (k) => {
    for (const seed of [1, 2]) {
      const A = withSpectrum(spectrum, seed);
      expectEigenpairs({ A }, await eigs(A, { k, ...options }), ascending(spectrum).slice(0, k));
    }
  });
});

/** A grid, and apart from it a free chain of three rows, whose lowest eigenvalue is `value`. */
function besideChain(grid, spring, value) {
  return beside(grid, {
    strain: spring > 0 ? STRAINS.flipped : STRAINS.plain,
    spring: Math.abs(spring),
    value,
    rows: 3,
  });
}

test.each([1, 3])('the low mode of a stiff part that multigrid is blind to is found, for k = %i', async (k) => {
  const value = laplacianSpectrum(40, 30)[0] / 2;
  const A = besideChain(laplacian(40, 30).A, 1e7, value);
  const { values } = await eigs(A, { k, tol: 1e-6, preconditioner: 'amg' });
  expect(values[0] / value).toBeCloseTo(1, 5);
});

test.each([
  [1, 1e10, 0.5],
  [3, 1e10, 0.5],
  [1, 1e4, 0.999],
  [3, 1e4, 0.999],
  [1, 1e5, 0.999],
  [3, -1e5, 0.999],
  [1, 1e6, 0.995],
  [3, -1e6, 0.995],
])(
  'with no options and k = %i, a part of stiffness %d at %d times the lowest value is found',
  async (k, spring, share) => {
    const value = share * laplacianSpectrum(160, 150)[0];
    const { values } = await eigs(besideChain(laplacian(160, 150).A, spring, value), { k });
    // The stiff part's own entries hold its value only to eps times the spring.
    expect(Math.abs(values[0] - value)).toBeLessThan(1e-7 * value + 2e-15 * Math.abs(spring));
  },
);

test('the positive start does not hide a small part just under a large one', async () => {
  // The identity plus the Laplacian of an expander: the lowest value is 1, and the run for it is short.
  const n = 200_000;
  const expander = build(n, (add) => {
    for (let i = 0; i < n; i++) {
      add(i, i, 5);
      for (const j of [(7919 * i + 1) % n, (104_729 * i + 7) % n]) {
        add(i, j, -1);
        add(j, i, -1);
      }
    }
  });
  const { values } = await eigs(besideChain(expander, -4, 0.9999), { tol: 1e-6, preconditioner: 'jacobi' });
  expect(values[0]).toBeCloseTo(0.9999, 6);
});

test.each([1, 2])('earlier results as constraints leave the other copies to be found, %i at a time', async (k) => {
  const A = copiesOf(laplacian(12).A, 10);
  const constraints = [];
  while (constraints.length < 10) {
    const result = await eigs(A, { k, constraints });
    expectEigenpairs({ A }, result, new Array(k).fill(laplacianSpectrum(12)[0]), { tol: 1e-7 });
    constraints.push(...result.vectors);
  }
});

test.each(['auto', 'lopcg2'])(
  '%s resolves a cluster with gaps of 1e-10 beside the pairs it has locked',
  async (method) => {
    const spectrum = Array.from({ length: 70 }, (_, i) => 1 + Math.floor(i / 7) + 1e-10 * (i % 7));
    for (const seed of [1, 2, 3]) {
      const A = withSpectrum(spectrum, seed);
      const within = new Array(4).fill(1e-11);
      expectEigenpairs({ A }, await eigs(A, { k: 4, tol: 1e-12, method }), spectrum.slice(0, 4), { within });
    }
  },
);

test.each([10, 17])('a null space that rounding to ten digits has split gives its lowest %i values', async (k) => {
  const exact = withSpectrum(
    Array.from({ length: 120 }, (_, i) => (i < 20 ? 1 + i / 20 : 0)),
    1,
  );
  const A = { ...exact, values: exact.values.map((value) => Number(value.toPrecision(10))) };
  const within = new Array(k).fill(2e-13);
  expectEigenpairs({ A }, await eigs(A, { k }), denseSpectrum({ A }).slice(0, k), { within });
});
