// The kinds of input that have made other solvers skip an eigenvalue, at a size that no dense path reaches.
import { describe, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { expectEigenpairs, expectRefusal } from '../support/expect.js';
import {
  ascending,
  build,
  copiesOf,
  diagonal,
  eachEntry,
  laplacianSpectrum,
  plusIdentity,
  scaled,
  seeded,
  torus,
  torusSpectrum,
} from '../support/pencils.js';

const repeat = (values, copies) => ascending(values.flatMap((value) => new Array(copies).fill(value)));

describe.each([
  [12, 10],
  [150, 140],
])('on a grid of %i x %i', (nx, ny) => {
  const n = nx * ny;
  const { A } = laplacian(nx, ny);
  const spectrum = laplacianSpectrum(nx, ny);
  const solves = async (matrix, expected, options = {}) =>
    expectEigenpairs({ A: matrix, M: options.M }, await eigs(matrix, { k: expected.length, ...options }), expected);
  const mode = (p, q) =>
    Float64Array.from(
      { length: n },
      (_, i) =>
        Math.sin((Math.PI * p * (Math.floor(i / ny) + 1)) / (nx + 1)) *
        Math.sin((Math.PI * q * ((i % ny) + 1)) / (ny + 1)),
    );

  test('a value of high multiplicity fills all of k', () =>
    solves(copiesOf(laplacian(ny).A, nx), new Array(12).fill(laplacianSpectrum(ny)[0])));

  test('identical disconnected parts give every copy', () =>
    solves(copiesOf(laplacian(nx / 6, ny).A, 6), repeat(laplacianSpectrum(nx / 6, ny).slice(0, 3), 6).slice(0, 14)));

  test('few distinct values', () => {
    const entries = Array.from({ length: n }, (_, i) => (i % (n / 5) === 3 ? 1 : 2 + (i % 2)));
    return solves(diagonal(entries), [1, 1, 1, 1, 1, 2, 2]);
  });

  test('a matrix of low rank', () => {
    // -w u u* for three u with disjoint supports of 20 ones.
    const lowRank = build(n, (add) => {
      for (const w of [1, 2, 3]) for (let i = 0; i < 400; i++) add(30 * w + (i % 20), 30 * w + Math.floor(i / 20), -w);
    });
    return solves(lowRank, [-60, -40, -20, 0, 0, 0]);
  });

  test.each([1e-60, 1e60, 1e-200, 1e200])('entries scaled by %d', async (factor) => {
    const result = await eigs(scaled(A, factor), { k: 2 });
    expectEigenpairs({ A }, { ...result, values: result.values.map((value) => value / factor) }, spectrum.slice(0, 2));
  });

  test.each(['auto', 'davidson'])('%s leaves a start on the second mode', (method) =>
    solves(A, spectrum.slice(0, 1), { method, start: [mode(2, 1)] }),
  );

  test('exact higher modes, zeros and repeats as a start', async () => {
    await solves(A, spectrum.slice(0, 2), { start: [mode(2, 1), mode(1, 2), mode(2, 2)] });
    await solves(A, spectrum.slice(0, 3), { start: [new Float64Array(n), mode(2, 2), mode(2, 2)] });
    await solves(A, spectrum.slice(0, 1), { start: [new Float64Array(n)] });
  });

  test('a singular matrix', () => solves(torus(nx, ny), torusSpectrum(nx, ny).slice(0, 6)));

  test.each(['auto', 'amg', 'cholesky'])('%s on a null space of many dimensions', async (preconditioner) => {
    for (const k of [1, 5]) await solves(copiesOf(torus(ny), nx), new Array(k).fill(0), { preconditioner });
  });

  test.each([-7, 1000])('a spectrum moved by %d', (shift) =>
    solves(
      plusIdentity(A, shift),
      spectrum.slice(0, 3).map((value) => value + shift),
    ),
  );

  test('penalties of 1e30 in place of a boundary', async () => {
    const penalised = build(n, (add) => {
      eachEntry(A, add);
      for (let i = 0; i < ny; i++) add(i, i, 1e30);
    });
    const { values } = await eigs(penalised, { k: 3 });
    laplacianSpectrum(nx - 1, ny)
      .slice(0, 3)
      .forEach((value, j) => void expect(values[j] / value).toBeCloseTo(1, 9));
  });

  test('massless freedoms leave the finite eigenvalues', async () => {
    // With every other mass of a chain gone, two springs act in series.
    const m = n > 1000 ? 10_000 : 60;
    const M = diagonal(Array.from({ length: 2 * m + 1 }, (_, i) => i % 2));
    const expected = laplacianSpectrum(m).map((value) => value / 2);
    for (const k of [1, 4]) await solves(laplacian(2 * m + 1).A, expected.slice(0, k), { M });
  });

  test('asking for more than the finite eigenvalues is an error', async () => {
    const points = diagonal(Array.from({ length: n }, (_, i) => Number(i % (n / 3) === 5)));
    await expectRefusal(eigs(A, { M: points, k: 4 }), 'INVALID_OPTION', /only 3 finite/);
    expect((await eigs(A, { M: points, k: 3 })).residuals.every((residual) => residual < 1e-8)).toBe(true);
    const rankOne = build(n, (add) => {
      for (let i = 0; i < 25; i++) add(i % 5, Math.floor(i / 5), 1);
    });
    await expectRefusal(eigs(A, { M: rankOne, k: 2 }), 'INVALID_OPTION', /only 1 finite/);
  });

  test.each([
    ['a negative diagonal entry', (add) => add(7, 7, -1.5)],
    ['a 2 x 2 minor', (add) => void [add(3, 9, 1.1), add(9, 3, 1.1)]],
    [
      'only a 3 x 3 minor',
      (add) =>
        [
          [3, 9],
          [9, 50],
          [3, 50],
        ].forEach(([i, j]) => void [add(i, j, -0.51), add(j, i, -0.51)]),
    ],
  ])('an M that is indefinite by %s is an error', async (_, spoil) => {
    const M = build(n, (add) => {
      for (let i = 0; i < n; i++) add(i, i, 1);
      spoil(add);
    });
    await expectRefusal(eigs(A, { M }), 'INVALID_MATRIX', /M is not positive definite/);
  });
});

test('a shuffled cube, scaled over six decades, needs at most 60 applications', async () => {
  const { A } = laplacian(30, 30, 30);
  const random = seeded(3);
  const keys = Array.from({ length: A.n }, random);
  const place = keys.map((_, i) => i).sort((i, j) => keys[i] - keys[j]);
  const d = keys.map(() => 10 ** (6 * random()));
  const S = build(A.n, (add) => eachEntry(A, (i, j, value) => add(place[i], place[j], d[i] * d[j] * value)));
  const M = build(A.n, (add) => d.forEach((di, i) => void add(place[i], place[i], di * di)));
  const { values, stats } = await eigs(S, { M });
  expect(values[0] / laplacianSpectrum(30, 30, 30)[0]).toBeCloseTo(1, 10);
  expect(stats.products.T).toBeLessThanOrEqual(60);
});

test('a shift that the user has fixed for the preconditioner stays, however slow it is', async () => {
  const { A } = laplacian(30);
  const result = await eigs(A, { preconditioner: { type: 'cholesky', shift: -5 } });
  expectEigenpairs({ A }, result, laplacianSpectrum(30).slice(0, 1));
  expect(result.stats.preconditionerShift).toBe(-5);
});
