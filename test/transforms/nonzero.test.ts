import { expect, test } from 'vitest';
import { createSolver, eigs, graphLaplacian } from '../../src/index.js';
import { asOperator } from '../support/classes.js';
import { expectEigenpairs } from '../support/expect.js';
import {
  ascending,
  build,
  copiesOf,
  denseSpectrum,
  diagonal,
  eachEntry,
  scaled,
  seeded,
  torus,
  torusSpectrum,
} from '../support/pencils.js';

const skipNull = true;

/** The matrices side by side on the diagonal. */
function beside(...parts) {
  const n = parts.reduce((sum, part) => sum + part.n, 0);
  let first = 0;
  return build(n, (add) => {
    for (const part of parts) {
      eachEntry(part, (i, j, value) => add(first + i, first + j, value));
      first += part.n;
    }
  });
}

/** The curl-curl matrix of a periodic square grid. Half its values are zero, and the others are those of the torus. */
function curlCurl(m) {
  return build(2 * m * m, (add) => {
    for (let cell = 0; cell < m * m; cell++) {
      const [right, up] = [cell - (cell % m) + ((cell + 1) % m), (cell + m) % (m * m)];
      const edges = [
        [2 * cell, 1],
        [2 * right + 1, 1],
        [2 * up, -1],
        [2 * cell + 1, -1],
      ];
      for (const [i, a] of edges) for (const [j, b] of edges) add(i, j, a * b);
    }
  });
}

test.each(['auto', 'jacobi', 'amg'])('a connected graph loses its one zero, with %s', async (preconditioner) => {
  const A = torus(25, 21);
  expectEigenpairs({ A }, await eigs(A, { k: 5, skipNull, preconditioner }), torusSpectrum(25, 21).slice(1, 6));
});

test.each([
  [1000, 0.1, false],
  [1000, 0.3, false],
  [5000, 1, true],
  [30_000, 1 / 3, false],
  [30_000, 0.1, true],
])('the zero of a star of %i vertices and the weight %f is left out, normalised: %s', async (n, weight, normalized) => {
  const star = build(n, (add) => {
    for (let leaf = 1; leaf < n; leaf++) add(0, leaf, weight);
  });
  const { values } = await eigs(graphLaplacian(star, { normalized }), { skipNull });
  expect([...values]).toEqual([expect.closeTo(normalized ? 1 : weight, 9)]);
});

test('large components are merged with thousands of small ones, and with isolated vertices', async () => {
  const A = beside(copiesOf(torus(3), 3000), torus(30, 20), diagonal([0, 0]), torus(40), torus(21, 22));
  const exact = ascending(
    [torusSpectrum(30, 20), torusSpectrum(40), torusSpectrum(21, 22)].flatMap((values) => values.slice(1)),
  );
  const result = await eigs(A, { k: 9, skipNull });
  expectEigenpairs({ A }, result, exact.slice(0, 9));
  expect(result.history).toHaveLength(result.stats.steps);
  const [huge, M] = [scaled(A, 1e150), diagonal(new Array(A.n).fill(4))];
  const { values } = await eigs(huge, { M, k: 3, skipNull, start: result.vectors });
  expect([...values].map((value) => 4e-150 * value)).toEqual(
    exact.slice(0, 3).map((value) => expect.closeTo(value, 10)),
  );
});

test('the lowest of many small components are found in any batch', async () => {
  const n = 50_000;
  const weightOf = (pair) => 1 + ((pair * 7919) % (n / 2)) / 100;
  const A = build(n, (add) => {
    for (let i = 0; i < n; i++) for (const j of [i, i ^ 1]) add(i, j, (i === j ? 1 : -1) * weightOf(i >> 1));
  });
  expectEigenpairs({ A }, await eigs(A, { k: 5, skipNull }), [2, 2.02, 2.04, 2.06, 2.08]);
});

test('each small component is right on its own scale', async () => {
  const A = beside(scaled(torus(5), 1e9), scaled(torus(4), 1e-9), torus(3));
  const { values } = await eigs(A, { k: 4, skipNull });
  const exact = [2e-9, 2e-9, 4e-9, 3];
  expect(exact.map((value, j) => values[j] / value)).toEqual(exact.map(() => expect.closeTo(1, 10)));
});

test('a null space of half the dimension is stepped over', async () => {
  const A = curlCurl(20);
  expectEigenpairs({ A }, await eigs(A, { k: 6, skipNull }), torusSpectrum(20, 20).slice(1, 7));
});

test('an operator is searched for as many more pairs as it shows zeros', async () => {
  const A = copiesOf(torus(12), 9);
  expectEigenpairs({ A }, await eigs(asOperator(A), { k: 3, skipNull }), new Array(3).fill(torusSpectrum(12)[1]));
});

test('a free beam gives its elastic modes, and a definite matrix its lowest', async () => {
  const n = 60;
  const A = build(n, (add) => {
    for (let i = 0; i + 2 < n; i++)
      for (const [p, a] of [1, -2, 1].entries()) for (const [q, b] of [1, -2, 1].entries()) add(i + p, i + q, a * b);
  });
  const M = diagonal(Array.from({ length: n }, (_, i) => 1 + i / n));
  expectEigenpairs({ A, M }, await eigs(A, { M, k: 4, skipNull }), denseSpectrum({ A, M }).slice(2, 6));
  expect([...(await eigs(M, { k: 2, skipNull })).values]).toEqual([
    expect.closeTo(1, 12),
    expect.closeTo(1 + 1 / n, 12),
  ]);
});

test('a solver may turn skipNull on and off', async () => {
  await using solver = await createSolver(torus(30), { skipNull });
  expect((await solver.solve()).values[0]).toBeCloseTo(torusSpectrum(30)[1], 10);
  expect((await solver.solve({ skipNull: false })).values[0]).toBeCloseTo(0, 10);
  expect((await solver.solve({ which: 'largest' })).values[0]).toBeCloseTo(4, 10);
});

test('more pairs than there are, and another part of the spectrum, are refused', async () => {
  await expect(eigs(torus(5), { k: 5, skipNull })).rejects.toThrow(/only 4 nonzero eigenvalues/);
  await expect(eigs(copiesOf(torus(5), 2), { k: 9, skipNull })).rejects.toThrow(/only 8 nonzero eigenvalues/);
  await expect(eigs(curlCurl(4), { k: 16, skipNull })).rejects.toThrow(/only 15/);
  await expect(eigs(torus(5), { skipNull, shift: 1 })).rejects.toThrow(/cannot be combined/);
});

test('a normalised Laplacian in float32 is symmetric to its own rounding, and no further', async () => {
  const random = seeded(2);
  const W = build(60, (add) => eachEntry(torus(10, 6), (i, j) => i < j && add(i, j, 0.5 + random())));
  const L = graphLaplacian(W, { normalized: true });
  const values = Float32Array.from(L.values, (value) => value * (1 + 1e-7 * random()));
  const found = (await eigs({ ...L, values }, { k: 3 })).values;
  expect([...found]).toEqual(
    denseSpectrum({ A: L })
      .slice(0, 3)
      .map((value) => expect.closeTo(value, 6)),
  );
  values[1] *= 1.001;
  await expect(eigs({ ...L, values })).rejects.toThrow(/not symmetric/);
  const whole = { n: 2, rowPtr: [0, 2, 4], colIdx: [0, 1, 0, 1], values: Float32Array.of(1e7, 1, 2, 1e7) };
  await expect(eigs(whole)).rejects.toThrow(/not symmetric/);
});
