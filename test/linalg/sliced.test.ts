import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Block } from '../../src/linalg/block.js';
import { uploadCsr } from '../../src/linalg/csr.js';
import { chebyshevFilter, threeTerm } from '../../src/linalg/recurrence.js';
import { SlicedMatrix } from '../../src/linalg/sliced.js';
import { rowChunks } from '../../threads/chunks.js';
import { Job } from '../../threads/job.js';
import { generator, multiply } from '../preconditioners/amg/problems.js';

/** `entriesOf(i)` lists [column, re] or [column, re, im]. Columns outside the matrix and repeats are dropped. */
function fromRows(n, entriesOf, complex = false) {
  const [rowPtr, colIdx, values] = [[0], [], []];
  for (let i = 0; i < n; i++) {
    const row = new Map(entriesOf(i).map((entry) => [entry[0], entry]));
    for (const [j, re, im = 0] of [...row.values()].filter(([j]) => j >= 0 && j < n).sort((a, b) => a[0] - b[0])) {
      colIdx.push(j);
      values.push(...(complex ? [re, im] : [re]));
    }
    rowPtr.push(colIdx.length);
  }
  const arrays = { rowPtr: Int32Array.from(rowPtr), colIdx: Int32Array.from(colIdx) };
  return { n, complex, ...arrays, values: Float64Array.from(values) };
}

const list = (length, item) => Array.from({ length }, (_, k) => item(k));
const scattered = (i, k) => (i * i + 977 * k * (i + k)) % 3001;
const node = (i) => Math.floor(i / 3);
const grid = (i) =>
  [-37, -1, 0, 1, 37].filter((d) => Math.abs(d) !== 1 || Math.floor((i + d) / 37) === Math.floor(i / 37));

/** The form that each should take, the most bytes that an entry may then take, its rows, and whether it is complex. */
const MATRICES = {
  'a grid': ['stencil', 4, (i) => grid(i).map((d) => [i + d, Math.cos(d)])],
  'a grid with a potential and one odd row': [
    'stencil',
    6,
    (i) => (i === 777 ? list(60, (k) => [31 * k, k]) : grid(i).map((d) => [i + d, d === 0 ? Math.sin(i) : -1])),
  ],
  'a grid with varying coefficients': ['stencil', 11, (i) => grid(i).map((d) => [i + d, Math.cos(i * d)])],
  'a diagonal with gaps': ['stencil', 14, (i) => (i % 7 === 0 ? [] : [[i, Math.cos(i)]])],
  'a complex grid': ['stencil', 6, (i) => grid(i).map((d) => [i + d, Math.cos(d), i % 37 < 2 ? d / 9 : 0]), true],
  'a grid in a magnetic field': [
    'stencil',
    12,
    (i) => grid(i).map((d) => [i + d, -1, Math.sin(d * (i % 4) + 1)]),
    true,
  ],
  'scattered complex rows': ['rows', 22, (i) => list(i % 9, (k) => [scattered(i, k), Math.sin(i + k), k / 9]), true],
  'scattered rows, some empty, and hubs': [
    'sorted',
    18,
    (i) => [
      ...list(i % 500 === 50 ? 59 + i / 500 : i % 9, (k) => [scattered(i, k), Math.sin(i * k)]),
      ...list(i % 2, () => [i, 2]),
    ],
  ],
  'a graph with a hub': [
    'sorted',
    8,
    (i) => [...list(i === 9 ? 900 : 2 + (i % 9), (k) => [scattered(i, k), -0.5]), [i, i % 5]],
  ],
  'long scattered rows': ['rows', 13, (i) => list(25 + (i % 8), (k) => [scattered(i, k), Math.sin(i + k)])],
  'the stiffness of a solid, with entries missing': [
    'nodes',
    10,
    (i) =>
      list(30 + 3 * (node(i) % 2), (k) => [3 * (scattered(node(i), node(k)) % 1000) + (k % 3), Math.sin(i + k)]).filter(
        (_, k) => (i + k) % 41 !== 0,
      ),
  ],
  'the mass of a solid': [
    'scalar nodes',
    5,
    (i) => list(9 + (node(i) % 4), (k) => [3 * (scattered(node(i), k) % 1000) + (i % 3), Math.cos(node(i) + k)]),
  ],
};

async function withMatrix(A, use) {
  const job = Job.open({ threads: 1 });
  try {
    const csr = uploadCsr(job, A);
    const random = (count, seed) => {
      const X = Block.allocate(job, csr, count);
      for (let j = 0; j < count; j++) X.vector(j).set(list(X.length, generator(seed + j)));
      return X;
    };
    await use(job, new SlicedMatrix(job, csr, rowChunks(job, csr.rowPtr)), random);
  } finally {
    job.close();
  }
}

/** Also that the zeros behind each vector are still there. */
function expectColumns(Y, expected) {
  for (let j = 0; j < Y.count; j++) {
    const [y, truth] = [Y.vector(j), expected(j)];
    const size = truth.reduce((most, value) => Math.max(most, Math.abs(value)), 1);
    expect(y.reduce((most, value, i) => Math.max(most, Math.abs(value - truth[i])), 0) / size).toBeLessThan(1e-12);
    expect(Y.data.subarray(j * Y.stride + Y.length, (j + 1) * Y.stride).some((value) => value !== 0)).toBe(false);
  }
}

function expectSteps(job, A, operator, random) {
  for (const count of [1, 2, 3, 4, 6, 11]) {
    const [X, Y] = [random(count, 1), random(count, 20)];
    const products = list(count, (j) => multiply(A, X.vector(j)));
    const before = list(count, (j) => Y.vector(j).slice());
    threeTerm(job, operator, { alpha: 0.7, beta: -1.3, gamma: 0.4 }, X, Y, Y);
    expectColumns(Y, (j) => products[j].map((value, i) => 0.7 * value - 1.3 * X.vector(j)[i] + 0.4 * before[j][i]));
    operator.apply(X, Y);
    expectColumns(Y, (j) => products[j]);
  }
}

test.each(Object.keys(MATRICES))('products with %s agree with plain loops, for 1 to 11 vectors', async (name) => {
  const [form, mostBytes, entriesOf, complex] = MATRICES[name];
  const A = fromRows(3003, entriesOf, complex);
  await withMatrix(A, (job, sliced, random) => {
    // Long rows change their form on the way.
    expectSteps(job, A, sliced, random);
    const [x, y] = [random(1, 1), random(1, 2)];
    for (let pass = 0; pass < 100; pass++) sliced.apply(x, y);
    expectSteps(job, A, sliced, random);
    expect(sliced.form.name).toBe(form);
    expect(sliced.bytes / A.colIdx.length).toBeLessThan(mostBytes);
  });
});

test('products with small bands of any size agree with plain loops', async () => {
  const shape = { n: fc.integer({ min: 1, max: 200 }), distances: fc.array(fc.integer({ min: -20, max: 20 })) };
  const holes = fc.integer({ min: 2, max: 60 });
  const property = fc.asyncProperty(fc.record(shape), holes, fc.boolean(), ({ n, distances }, hole, complex) => {
    const A = fromRows(
      n,
      (i) => distances.filter((d) => (i + d) % hole !== 0).map((d) => [i + d, 1 + d, d % 2]),
      complex,
    );
    return withMatrix(A, (job, sliced, random) => expectSteps(job, A, sliced, random));
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test.each([
  'a grid',
  'a complex grid',
  'a graph with a hub',
  'scattered rows, some empty, and hubs',
  'long scattered rows',
])('the Chebyshev filter of %s follows the plain recurrence, also as an operator', async (name) => {
  const A = fromRows(3003, MATRICES[name][2], MATRICES[name][3]);
  const [centre, halfWidth] = [1, 9];
  const mapped = (x) => multiply(A, x).map((value, i) => (value - centre * x[i]) / halfWidth);
  await withMatrix(A, async (job, sliced, random) => {
    const opaque = { apply: (x, y) => sliced.apply(x, y), work: 1, products: 0 };
    for (const [degree, count, unitAt] of [
      [0, 1],
      [1, 2],
      [2, 3, -20],
      [5, 6, -9],
      [6, 5, 12],
    ]) {
      const [X, Y] = [random(count, 1), random(count, 9)];
      const t = unitAt === undefined ? 1 : (unitAt - centre) / halfWidth;
      const atUnit = Math.sign(t) ** degree * Math.cosh(degree * Math.acosh(Math.abs(t)));
      const expected = list(count, (j) => {
        let terms = [X.vector(j), mapped(X.vector(j))];
        for (let k = 0; k < degree; k++)
          terms = [terms[1], mapped(terms[1]).map((value, i) => 2 * value - terms[0][i])];
        return terms[0].map((value) => value / atUnit);
      });
      for (const operator of [sliced, opaque]) {
        const before = sliced.products;
        await chebyshevFilter(job, operator, { degree, centre, halfWidth, unitAt }, X, Y);
        expectColumns(Y, (j) => expected[j]);
        expect(sliced.products - before).toBe(degree * count);
      }
    }
  });
});

test('a large matrix of long, scattered rows in several parts is renumbered, and multiplies as before', async () => {
  const [n, length, part] = [160_001, 25, 50_000];
  const rowPtr = Int32Array.from({ length: n + 1 }, (_, i) => length * Math.min(i, n - 3));
  const [colIdx, values] = [new Int32Array(rowPtr[n]), new Float64Array(rowPtr[n])];
  for (let p = 0; p < rowPtr[n]; p++) {
    const [i, k] = [Math.floor(p / length), p % length];
    colIdx[p] = i - (i % part) + 400 * k + (scattered(i, k) % 400);
    values[p] = (p % 17) - 8;
  }
  const A = { n, rowPtr, colIdx, values };
  await withMatrix(A, (_, sliced, random) => {
    const [X, Y] = [random(5, 1), random(5, 9)];
    for (let pass = 0; pass < 6; pass++) sliced.apply(X, Y);
    expect(sliced.form.name).toBe('single nodes');
    expectColumns(Y, (j) => multiply(A, X.vector(j)));
  });
});
