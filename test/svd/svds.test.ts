import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { eigs, fromDense, fromTriplets, svds } from '../../src/index.js';
import { asOperator, expectTriplets, randomOf, withValues } from './support.js';

const list = (length, value) => Array.from({ length }, (_, j) => value(j));

/** Descending. */
const SPECTRA = {
  even: (r) => list(r, (j) => 2 - j / r),
  graded: (r) => list(r, (j) => 10 ** ((-11 * j) / r)),
  'rank-deficient': (r) => list(r, (j) => (j < r - 4 ? 3 - j / r : 0)),
  'rank-three': (r) => list(r, (j) => [5, 4, 4][j] ?? 0),
  repeated: (r) => list(r, (j) => (j < 9 ? 2 : j < r - 7 ? 1 : 0.5)),
  outlier: (r) => list(r, (j) => (j === 0 ? 1e9 : 2 - j / r)),
  tiny: (r) => list(r, (j) => [0, 1e-10, 3e-10, 1e-6][r - 1 - j] ?? 2 - j / r),
  zero: (r) => list(r, () => 0),
};

/** The edges of a path against its n vertices: the values are 2 sin(j pi / 2n). */
function differences(n) {
  const rows = list(2 * (n - 1), (p) => p >> 1);
  return fromTriplets(
    [n - 1, n],
    rows,
    rows.map((i, p) => i + (p % 2)),
    rows.map((_, p) => (p % 2 ? 1 : -1)),
  );
}

describe.each([
  [130, 90, false],
  [80, 110, true],
  [90, 90, false],
])('%i x %i, complex: %s', (m, n, complex) => {
  test.each(Object.keys(SPECTRA))('finds both ends of the spectrum "%s"', async (name) => {
    const values = SPECTRA[name](Math.min(m, n));
    const A = withValues(m, n, values, { complex });
    expectTriplets(A, await svds(A, { k: 12 }), values.slice(0, 12));
    expectTriplets(A, await svds(A, { k: 6, which: 'smallest' }), values.slice(-6), values[0]);
  });
});

test('any k of any small shape is right', async () => {
  const side = fc.integer({ min: 1, max: 30 });
  const kinds = fc.constantFrom(...Object.keys(SPECTRA));
  await fc.assert(
    fc.asyncProperty(side, side, side, kinds, fc.boolean(), fc.boolean(), async (m, n, wanted, name, complex, free) => {
      const values = SPECTRA[name](Math.min(m, n)).sort((a, b) => b - a);
      const A = withValues(m, n, values, { complex, seed: wanted });
      const k = Math.min(wanted, values.length);
      expectTriplets(A, await svds(free ? asOperator(A) : A, { k }), values.slice(0, k));
      expectTriplets(A, await svds(A, { k, which: 'smallest' }), values.slice(-k), values[0]);
    }),
    { seed: 1, numRuns: 25 },
  );
});

test('both ends of a difference matrix follow their closed form', async () => {
  const [n, A] = [1500, differences(1500)];
  const values = list(n - 1, (j) => 2 * Math.sin(((n - 1 - j) * Math.PI) / (2 * n)));
  expectTriplets(A, await svds(A, { k: 3 }), values.slice(0, 3));
  expectTriplets(A, await svds(A, { k: 3, which: 'smallest' }), values.slice(-3), 2);
});

test.each([1e-200, 1e200])('entries of the size %d neither overflow nor vanish', async (scale) => {
  const values = SPECTRA.even(20).map((value) => scale * value);
  const A = withValues(30, 20, values);
  for (const given of [A, asOperator(A)]) expectTriplets(A, await svds(given, { k: 3 }), values.slice(0, 3));
});

test('a value of 1e-10 times the largest keeps five digits, through a factor', async () => {
  const { values, stats } = await svds(withValues(150, 70, SPECTRA.tiny(70)), { k: 2, which: 'smallest' });
  expect(values[0] / 1e-10).toBeCloseTo(1, 5);
  expect(stats).toMatchObject({ preconditioner: 'ldl', certification: { by: 'inertia' } });
});

test('a factor takes over when half the steps are gone, however cheap they were', async () => {
  const values = list(200, (j) => 10 ** (-j / 13));
  const A = withValues(200, 200, values, { complex: true, sweeps: 1 });
  const result = await svds(A, { which: 'smallest' });
  expectTriplets(A, result, values.slice(-1), 1);
  expect(result.stats.steps).toBeLessThan(5500);
});

test('hidden values are not searched for zeros one by one', async () => {
  const A = withValues(
    90,
    80,
    list(80, (j) => 10 ** (-j / 7)),
    { sweeps: 2 },
  );
  const { code, partial } = await svds(asOperator(A), { k: 40, which: 'smallest' }).catch((error) => error);
  expect(code).toBe('NOT_CONVERGED');
  expect(partial.stats.products.A).toBeLessThan(40_000);
});

test('empty rows and columns add zeros', async () => {
  const A = fromTriplets(
    [300, 100],
    list(97, (j) => 3 * j),
    list(97, (j) => j + 2),
    list(97, (j) => -1 - j),
  );
  expectTriplets(A, await svds(A, { k: 5, which: 'smallest' }), [2, 1, 0, 0, 0], 97);
  expectTriplets(
    A,
    await svds(A, { k: 100 }),
    list(100, (j) => Math.max(0, 97 - j)),
  );
});

test('an operator gives its zeros, and refuses values that squaring loses', async () => {
  const values = SPECTRA['rank-deficient'](90);
  const A = withValues(120, 90, values, { sweeps: 1 });
  expectTriplets(A, await svds(asOperator(A), { k: 6, which: 'smallest' }), values.slice(-6), 3);
  const lost = svds(asOperator(withValues(75, 66, SPECTRA.tiny(66), { sweeps: 1 })), { k: 4, which: 'smallest' });
  await expect(lost).rejects.toMatchObject({ code: 'NOT_CONVERGED', message: /lost to rounding.*an operator/ });
});

test.each([false, true])('columns of many equal entries round little, complex: %s', async (complex) => {
  const m = 400_000;
  const row = complex ? [0.06, 0.08, 0.1, 0] : [0.1, 0.1];
  const { values, residuals } = await svds(fromDense(new Array(m).fill(row), { complex }), { k: 2 });
  expect([...values]).toEqual([0.1 * Math.sqrt(2 * m), 0].map((value) => expect.closeTo(value, 10)));
  expect(Math.max(...residuals)).toBeLessThan(2e-13);
});

describe('center', () => {
  /** Cosines are orthogonal to each other and to the constant, so the centred matrix has the values 1 / (j + 1). */
  function samples(m, n, offset, complex = false) {
    const rank = Math.min(m - 1, n);
    const entry = (i, j) =>
      j < rank ? (Math.sqrt(2 / m) * Math.cos((Math.PI * (j + 1) * (i + 0.5)) / m)) / (j + 1) : 0;
    const cell = (i, j) =>
      complex ? [0.6 * entry(i, j) + offset * j, 0.8 * entry(i, j) - offset] : [entry(i, j) + offset * j];
    const A = fromDense(
      list(m, (i) => list(n, (j) => cell(i, j)).flat()),
      { complex },
    );
    return {
      A,
      values: list(Math.min(m, n), (j) => (j < rank ? 1 / (j + 1) : 0)),
      mean: list(n, (j) => (complex ? [offset * j, -offset] : [offset * j])).flat(),
    };
  }

  test.each([
    [200, 30, false],
    [70, 90, false],
    [25, 12, true],
  ])('takes the means from %i x %i, complex: %s', async (m, n, complex) => {
    const { A, values, mean } = samples(m, n, 0.01, complex);
    for (const given of m * n > 1000 ? [A] : [A, asOperator(A)]) {
      const result = await svds(given, { k: values.length, center: true });
      expectTriplets(A, result, values);
      expect([...result.mean]).toEqual(mean.map((entry) => expect.closeTo(entry, 13)));
      expect([...result.explainedVariance]).toEqual(values.map((value) => expect.closeTo(value ** 2 / (m - 1), 13)));
      expectTriplets(A, await svds(given, { k: 2, center: true, which: 'smallest' }), values.slice(-2), 1);
    }
  });

  test('a mean far above the spread costs no digits', async () => {
    const A = fromDense(list(64, (i) => [2 ** 45 + (i % 2 ? 3 : -3), 2 ** 50 + (i & 2 ? 1 : -1), 2 ** 52]));
    const { values } = await svds(A, { k: 3, center: true });
    expect([...values]).toEqual([24, 8, 0].map((value) => expect.closeTo(value, 12)));
  });

  test('a huge constant column does not set the scale of the others', async () => {
    const { values, mean } = await svds(fromDense([1, 2, 3].map((x) => [1e200, x])), { center: true });
    expect([values[0], ...mean]).toEqual([expect.closeTo(Math.SQRT2, 14), 1e200, 2]);
  });

  test.each(['largest', 'smallest'])('an operator with equal rows has only zeros as its %s', async (which) => {
    const A = fromDense(list(100, () => list(80, (j) => Math.sin(j))));
    const { values } = await svds(asOperator(A), { k: 3, center: true, which });
    expect([...values]).toEqual(list(3, () => expect.closeTo(0, 12)));
  });

  test('a sparse indicator matrix stays sparse', async () => {
    // Each of n classes has 3 rows, so the centred values are the root of 3, and one zero.
    const n = 20_000;
    const A = fromTriplets(
      [3 * n, n],
      list(3 * n, (i) => i),
      list(3 * n, (i) => i % n),
      list(3 * n, () => 1),
    );
    const { values, stats } = await svds(A, { k: 6, center: true });
    expect([...values]).toEqual(list(6, () => expect.closeTo(Math.sqrt(3), 10)));
    expect(stats.arenaBytes).toBeLessThan(1e8);
  });
});

test('the result has the same bits on any number of threads, and A is not changed', async () => {
  const random = randomOf(3);
  const index = (size) => list(60_000, () => Math.floor(size * random() ** 2));
  const A = fromTriplets([3000, 5000], index(3000), index(5000), list(60_000, random));
  const before = structuredClone(A);
  const [one, three] = [
    await svds(A, { k: 13, center: true, threads: 1 }),
    await svds(A, { k: 13, center: true, threads: 3 }),
  ];
  const bits = ({ values, left, right }) =>
    Buffer.concat([values, ...left, ...right].map((x) => Buffer.from(x.buffer)));
  expect(bits(three).equals(bits(one))).toBe(true);
  expect(Buffer.from(A.values.buffer).equals(Buffer.from(before.values.buffer))).toBe(true);
});

test('onStep sees singular values, a signal stops the run, and maxSteps leaves a partial result', async () => {
  const A = differences(400);
  const [steps, controller] = [[], new AbortController()];
  await svds(A, { onStep: (step) => steps.push(step) });
  expect(steps.at(-1).value).toBeCloseTo(2 * Math.cos(Math.PI / 800), 7);
  await expect(svds(A, { signal: controller.signal, onStep: () => controller.abort() })).rejects.toThrow(/abort/);
  const error = await svds(A, { k: 2, maxSteps: 2 }).catch((thrown) => thrown);
  expect(error).toMatchObject({ code: 'NOT_CONVERGED', message: /Raise maxSteps/ });
  expect(error.partial.left.map(({ length }) => length)).toEqual([399, 399]);
});

describe('bad input', () => {
  const A = fromDense([
    [1, 2, 3],
    [4, 5, 6],
  ]);
  test.each([
    [() => svds(A, { k: 3 }), /k is 3, but a 2 x 3 matrix has only 2/],
    [() => svds(A, { k: 0.5 }), /k must be a whole number/],
    [() => svds(A, { which: 'LM' }), /which is 'LM'/],
    [() => svds(A, { centre: true }), /unknown option 'centre'/],
    [() => svds([[1, 2]]), /fromDense/],
    [() => svds({ ...A, m: 3 }), /where a matrix with m = 3 rows has 4/],
    [() => svds({ ...A, n: 2 }), /column index 2 in row 0 is out of range/],
    [() => svds({ ...A, values: [1, 2, 3, 4, Number.NaN, 6] }), /NaN in row 1, column 1/],
    [() => svds({ ...asOperator(A), applyAdjoint: undefined }), /needs both products/],
    [() => svds({ ...asOperator(A), applyAdjoint: (x, y) => y.fill(x[0]) }), /not the conjugate transpose/],
    [() => svds({ ...asOperator(A), apply: (_, y) => y.fill(Number.NaN) }), /A.apply/],
    [() => eigs(A), /A is 2 x 3.*svds/],
  ])('is refused with its cause: %#', (call, message) => expect(call()).rejects.toThrow(message));
});
