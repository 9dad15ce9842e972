import { expect, test } from 'vitest';
import { Block } from '../../src/linalg/block.js';
import { congruence, eigensystem, eigenvaluesWithLastRows, orthonormalise } from '../../src/linalg/dense.js';
import { combine, gram, rotate, subtractCombination } from '../../src/linalg/tall.js';
import { Job } from '../../threads/job.js';
import { generator } from '../preconditioners/amg/problems.js';

async function withJob(use, threads = 1) {
  const job = Job.open({ threads });
  try {
    if (threads > 1) {
      job.session.startWorkers();
      await new Promise((resolve) => setTimeout(resolve, 300));
    }
    return await use(job);
  } finally {
    job.close();
  }
}

/** `entry(i, j)` is [re, im]. */
function blockOf(job, n, count, complex, entry) {
  const X = Block.allocate(job, { n, complex }, count);
  for (let j = 0; j < count; j++) {
    for (let i = 0; i < n; i++) {
      const z = entry(i, j);
      X.data.set(complex ? z : [z[0]], j * X.stride + (complex ? 2 * i : i));
    }
  }
  return X;
}

function random(job, n, count, complex, seed) {
  const next = generator(seed);
  return blockOf(job, n, count, complex, () => [next(), next()]);
}

const entryOf = (X, i, j) =>
  X.complex ? [X.data[j * X.stride + 2 * i], X.data[j * X.stride + 2 * i + 1]] : [X.data[j * X.stride + i], 0];
const copyOf = (job, X) => blockOf(job, X.n, X.count, X.complex, (i, j) => entryOf(X, i, j));
const adjointOf = (job, X) =>
  blockOf(job, X.count, X.n, X.complex, (i, j) => [entryOf(X, j, i)[0], -entryOf(X, j, i)[1]]);

/** X Y, by plain loops. */
function times(job, X, Y) {
  const width = X.complex ? 2 : 1;
  return blockOf(job, X.n, Y.count, X.complex, (i, j) => {
    let [re, im] = [0, 0];
    for (let k = 0, p = width * i, q = j * Y.stride; k < X.count; k++, p += X.stride, q += width) {
      re += X.data[p] * Y.data[q];
      if (width === 1) continue;
      re -= X.data[p + 1] * Y.data[q + 1];
      im += X.data[p] * Y.data[q + 1] + X.data[p + 1] * Y.data[q];
    }
    return [re, im];
  });
}

/** Over the padding too. */
function expectClose(X, Y, tolerance) {
  expect([X.n, X.count]).toEqual([Y.n, Y.count]);
  expect(X.data.reduce((most, value, p) => Math.max(most, Math.abs(value - Y.data[p])), 0)).toBeLessThan(tolerance);
}

const SHAPES = [
  [1, 1, 1],
  [7, 5, 3],
  [30, 9, 2],
  [1027, 7, 5],
  [9001, 22, 1],
  [2502, 43, 16],
  [301, 70, 21],
  [12, 50, 33],
];

test.each([false, true])('products of tall blocks agree with plain loops (complex: %s)', (complex) =>
  withJob((job) => {
    for (const [n, m, b] of SHAPES) {
      const [X, Y, C] = [random(job, n, m, complex, 1), random(job, n, b, complex, 2), random(job, m, b, complex, 3)];
      const both = gram(job, X, Y, Y);
      const form = times(job, adjointOf(job, X), Y);
      for (const found of [gram(job, X, Y), both.columns(0, b), both.columns(b)]) expectClose(found, form, 1e-10);
      const XC = times(job, X, C);
      combine(job, X, C, Y);
      expectClose(Y, XC, 1e-12);
      subtractCombination(job, X, copyOf(job, C), Y);
      expectClose(Y, Block.allocate(job, X, b), 1e-12);
      const rest = copyOf(job, X.columns(b));
      rotate(job, X, C);
      expectClose(X.columns(0, b), XC, 1e-12);
      expectClose(X.columns(b), rest, Number.MIN_VALUE);
    }
  }),
);

/** The inverse of a chain fixed at one end, min(i, j), with a phase on each row if complex. */
function brownian(job, m, complex) {
  const phase = (i, j) => (complex ? [Math.cos(i * i - j * j), Math.sin(i * i - j * j)] : [1, 0]);
  return blockOf(job, m, m, complex, (i, j) => phase(i, j).map((part) => part * (1 + Math.min(i, j))));
}

async function expectEigensystem(job, H) {
  const { n: m, complex } = H;
  const { values, vectors } = await eigensystem(job, copyOf(job, H));
  const size = Math.max(1, ...values.map(Math.abs));
  const scaled = blockOf(job, m, m, complex, (i, j) => entryOf(vectors, i, j).map((part) => part * values[j]));
  expectClose(times(job, H, vectors), scaled, 1e-13 * size);
  expectClose(
    times(job, adjointOf(job, vectors), vectors),
    blockOf(job, m, m, complex, (i, j) => [Number(i === j), 0]),
    1e-13,
  );
  for (const rows of new Set([0, 1, Math.min(m, 11)])) {
    const last = await eigenvaluesWithLastRows(job, copyOf(job, H), rows);
    expect(last.values).toEqual(values);
    expectClose(
      last.vectors,
      blockOf(job, rows, m, complex, (i, j) => entryOf(vectors, m - rows + i, j)),
      1e-14,
    );
  }
  return values;
}

test.each([false, true])('a full matrix has the eigenvalues of its closed form (complex: %s)', (complex) =>
  withJob(async (job) => {
    for (const m of [1, 2, 3, 4, 9, 30, complex ? 141 : 271]) {
      const values = await expectEigensystem(job, brownian(job, m, complex));
      const exact = (k) => 0.25 / Math.sin(((2 * k + 1) * Math.PI) / (4 * m + 2)) ** 2;
      expect(Math.max(...values.map((value, k) => Math.abs(value - exact(k))))).toBeLessThan(1e-14 * exact(0));
    }
  }),
);

const PATTERNS = {
  zero: () => false,
  diagonal: (i, j) => i === j,
  tridiagonal: (i, j) => i - j < 2,
  'an arrow and a band': (i, j) => i === j || (j < 20 ? i >= 20 && i < 23 : i - j < 4),
  'full blocks between chains': (i, j) => i - j < 2 || (Math.floor(i / 7) === Math.floor(j / 7) && i % 14 < 7),
};

test.each(Object.keys(PATTERNS))('the eigenpairs of a matrix with the pattern "%s" satisfy it', (name) =>
  withJob(async (job) => {
    const lower = (i, j) => (PATTERNS[name](i, j) ? [Math.cos(i % 5) + (j % 3), Math.sin(i - j)] : [0, 0]);
    const entry = (i, j) => (i >= j ? lower(i, j) : [lower(j, i)[0], -lower(j, i)[1]]);
    for (const complex of [false, true]) await expectEigensystem(job, blockOf(job, 45, 45, complex, entry));
  }),
);

test('the small eigenvalues of a graded matrix keep their digits', () =>
  withJob(async (job) => {
    // D B D with B = 2^-|i - j|, whose determinant is (3/4)^(m - 1). The eigenvalues span 40 decades.
    const m = 21;
    const { values } = await eigensystem(
      job,
      blockOf(job, m, m, false, (i, j) => [10 ** -(i + j) / 2 ** Math.abs(i - j), 0]),
    );
    expect(values.reduce((all, value, i) => all * value * 100 ** i, 1) / 0.75 ** (m - 1)).toBeCloseTo(1, 11);
  }));

test.each([false, true])('Gram-Schmidt over several panels skips dependent vectors (complex: %s)', (complex) =>
  withJob(async (job) => {
    const [m, dependent] = [110, [5, 60, 109]];
    const X = random(job, 300, m, complex, 4);
    for (const j of dependent) X.vector(j).set(X.vector(j - 4));
    const K = times(job, adjointOf(job, X), X);
    const { W, shares } = await orthonormalise(job, K, 1e-10);
    expect([...shares.keys()].filter((j) => !(shares[j] > 1e-10))).toEqual(dependent);
    const unit = blockOf(job, m, m, complex, (i, j) => [Number(i === j && !dependent.includes(j)), 0]);
    expectClose(times(job, adjointOf(job, W), times(job, K, W)), unit, 1e-11);
    expectClose(congruence(job, K, W), unit, 1e-11);
  }),
);

test('dense results have the same bits on one thread and on three', async () => {
  const solve = async (job) => {
    const H = brownian(job, 400, false);
    const { W } = await orthonormalise(job, H, 0);
    const { values, vectors } = await eigensystem(job, H);
    rotate(job, W, vectors);
    return { values, bytes: Buffer.from(gram(job, W, W).data.slice().buffer).toString('base64') };
  };
  expect(await withJob(solve, 3)).toEqual(await withJob(solve));
});
