// Pencils whose parts lie on very different scales, and requests that reach from one part to another.
import { describe, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { asOperator } from '../support/classes.js';
import { expectEigenpairs, expectRefusal } from '../support/expect.js';
import { build, copiesOf, diagonal, eachEntry, laplacianSpectrum, scaled } from '../support/pencils.js';

const list = (n, entry) => Array.from({ length: n }, (_, i) => entry(i));

/** The matrix, and after it rows with these diagonal entries alone. */
function withOutliers(A, outliers) {
  return build(A.n + outliers.length, (add) => {
    eachEntry(A, add);
    for (const [i, value] of outliers.entries()) add(A.n + i, A.n + i, value);
  });
}

function expectValues({ values }, expected, relative = 1e-7) {
  expect(values).toHaveLength(expected.length);
  for (const [j, value] of expected.entries()) expect(Math.abs(values[j] / value - 1)).toBeLessThan(relative);
}

describe('a free stiff spring, whose rounding covers the soft values beside it,', () => {
  const soft = laplacianSpectrum(1000)[0];
  const chains = copiesOf(laplacian(1000).A, 6);
  const A = build(chains.n + 2, (add) => {
    eachEntry(chains, add);
    for (const i of [0, 1]) for (const j of [0, 1]) add(chains.n + i, chains.n + j, i === j ? 1e10 : -1e10);
  });

  test.each([{ k: 7 }, { k: 7, preconditioner: 'amg' }, { interval: [-2 * soft, 2 * soft] }])(
    'hides none of their copies from %o',
    async (options) => {
      const { values } = await eigs(A, options);
      expect(Math.abs(values[0])).toBeLessThan(0.3 * soft);
      expectValues({ values: values.slice(1) }, new Array(6).fill(soft));
    },
  );
});

test.each([
  ['smallest', -1],
  ['largest', 1],
])('a support row does not cut off the %s values of an ill-conditioned M', async (which, sign) => {
  // M is the square of a chain's matrix, and has one more row, of zeros.
  const n = 300;
  const M = build(n + 1, (add) => {
    for (let i = 0; i < n; i++) {
      add(i, i, i === 0 || i === n - 1 ? 5 : 6);
      for (const [j, entry] of [-4, 1].entries()) {
        if (i <= j) continue;
        add(i, i - j - 1, entry);
        add(i - j - 1, i, entry);
      }
    }
  });
  const A = diagonal(list(n + 1, (i) => (i < n ? sign : 1)));
  const outermost = laplacianSpectrum(n)
    .slice(0, 3)
    .map((value) => sign / value ** 2);
  expectValues(await eigs(A, { M, k: 3, which }), sign < 0 ? outermost : outermost.reverse(), 1e-5);
});

test('multipliers that are no coordinates leave the values of an interval', async () => {
  // Two chains are tied node by node, and then half of a multiplier is added to each node of the first.
  const n = 150;
  const parts = (i) => [[i, 1], ...(i < n ? [[3 * n - 1 - i, 0.5]] : [])];
  const mixed = (fill) =>
    build(3 * n, (add) =>
      fill((i, j, entry) => {
        for (const [p, u] of parts(i)) for (const [q, v] of parts(j)) add(p, q, entry * u * v);
      }),
    );
  const A = mixed((add) => {
    eachEntry(copiesOf(laplacian(n).A, 2), add);
    for (let i = 0; i < 2 * n; i++) {
      add(2 * n + (i % n), i, i < n ? 1 : -1);
      add(i, 2 * n + (i % n), i < n ? 1 : -1);
    }
  });
  const M = mixed((add) => list(2 * n, (i) => add(i, i, 1)));
  const inside = laplacianSpectrum(n).filter((value) => value > 1.1 && value < 1.25);
  expect(inside.length).toBeGreaterThan(2);
  expectValues(await eigs(A, { M, interval: [1.1, 1.25] }), inside);
});

describe('a request for one side of a shift', () => {
  const { A } = laplacian(100, 10);
  const band = laplacianSpectrum(100, 10);

  test.each([1e2, 1e6])('crosses a gap to values %d out', async (far) => {
    const beyond = list(6, (i) => far * (i + 1));
    const result = await eigs(withOutliers(A, beyond), { k: 6, shift: band.at(-3) + 1e-7, which: 'above' });
    expectValues(result, [...band.slice(-2), ...beyond.slice(0, 4)]);
  });

  test.each([
    ['a singular M', (i) => Number(i !== 7), { shift: band[3] + 1e-6, which: 'below' }],
    ['an indefinite M', (i) => (i < 4 ? 1 : -1), { shift: 0, which: 'above' }],
  ])('is refused where %s leaves too few values there', async (_, mass, options) => {
    await expectRefusal(eigs(A, { M: diagonal(list(A.n, mass)), k: 8, ...options }), 'INVALID_OPTION', /k\b/);
  });
});

describe('an operator without a diagonal', () => {
  test.each([1, -3, 0])('that is %d times the identity is solved', async (factor) => {
    const A = diagonal(new Array(500).fill(factor));
    expectEigenpairs({ A }, await eigs({ n: A.n, apply: asOperator(A).apply }, { k: 2 }), [factor, factor]);
  });

  test('with two values far out takes few steps more than without them', async () => {
    const solve = (A) => eigs({ n: A.n, apply: asOperator(A).apply }, { k: 5 });
    const { A } = laplacian(12, 11, 10);
    const [plain, wide] = [await solve(A), await solve(withOutliers(A, [1e8, 1e8]))];
    expectValues(wide, laplacianSpectrum(12, 11, 10).slice(0, 5));
    expect(wide.stats.products.A).toBeLessThan(20 * plain.stats.products.A);
  });
});

test.each([1e14, 1e30])('a multiplier may hold a node that a penalty of %d holds too', async (penalty) => {
  const { A: chain } = laplacian(41);
  const A = build(42, (add) => {
    eachEntry(chain, add);
    add(0, 0, penalty);
    add(0, 41, 1);
    add(41, 0, 1);
  });
  const M = diagonal(list(42, (i) => Number(i < 41)));
  expectValues(await eigs(A, { M, k: 5 }), laplacianSpectrum(40).slice(0, 5));
});

test.each([
  [1e200, 1e-200],
  [1e-200, 1e200],
  [8e307, 1],
])('eigenvalues that double precision cannot hold, from %d A and %d M, are refused', async (a, m) => {
  const options = { M: diagonal(new Array(30).fill(m)), which: 'largest' };
  await expectRefusal(eigs(scaled(laplacian(30).A, a), options), 'INVALID_MATRIX', /range of double precision/);
});

describe.each([1e15, 1e20])('a soft chain keeps its digits beside a part %d times as stiff', (stiff) => {
  const n = 300;
  const soft = laplacianSpectrum(n).slice(0, 4);
  const withChain = (rows, fill) =>
    build(n + rows, (add) => {
      eachEntry(laplacian(n).A, add);
      fill(add);
    });
  const supported = (add) => eachEntry(laplacian(n).A, (i, j, entry) => add(n + i, n + j, stiff * entry));

  test.each([{}, { preconditioner: 'amg' }, { shift: 0, which: 'above' }])('that is supported, for %o', async (how) => {
    expectValues(await eigs(withChain(n, supported), { k: 4, ...how }), soft);
  });

  test('on which it hangs', async () => {
    const A = withChain(n, (add) => {
      supported(add);
      add(n - 1, n, -1);
      add(n, n - 1, -1);
    });
    expectValues(await eigs(A, { k: 4 }), soft);
  });

  test('that is free', async () => {
    const A = withChain(2, (add) => {
      for (const i of [0, 1]) for (const j of [0, 1]) add(n + i, n + j, i === j ? stiff : -stiff);
    });
    const { values } = await eigs(A, { k: 5 });
    expect(Math.abs(values[0])).toBeLessThan(1e-3 * soft[0]);
    expectValues({ values: values.slice(1) }, soft);
  });
});
