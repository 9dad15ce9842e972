import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countInertia, factorIndefinite } from '../../../src/linalg/factor/index.js';
import { hasWideMemory } from '../../../threads/memory.js';
import {
  denseSpectrum,
  gridSpectrum,
  hermitian,
  inertiaOf,
  randomEntries,
  randomNumbers,
  shiftedGrid,
  solveRandom,
  withAnalysis,
} from './matrices.js';

/** Checks the inertia of both forms and a solve. Returns the solution's bytes. */
function expectFactor(A, inertia, settings = {}) {
  const check = async (job, analysis, B) => {
    const factor = await factorIndefinite(job, analysis, B);
    expect(factor.inertia).toEqual(inertia);
    expect(await countInertia(job, analysis, B)).toEqual(inertia);
    const { error, x } = solveRandom(job, A, factor.solve, settings.count ?? 3);
    expect(error).toBeLessThan(1e-11);
    return Buffer.from(x.buffer);
  };
  return withAnalysis(A, check, settings);
}

const randomCases = fc.record({
  n: fc.integer({ min: 1, max: 70 }),
  density: fc.constantFrom(0.02, 0.05, 0.1, 0.4, 1),
  diagonal: fc.constantFrom(0, 0.01, 1),
  complex: fc.boolean(),
  order: fc.constantFrom('auto', 'natural'),
  count: fc.integer({ min: 1, max: 6 }),
  seed: fc.nat(),
});

/** Half of the diagonal is absent, so that many of these matrices are singular by their pattern. */
function randomMatrix({ n, density, diagonal, seed }) {
  const random = randomNumbers(seed);
  const entries = randomEntries(n, density, random);
  for (let i = 0; i < n; i++) if (diagonal > 0 && random() > 0) entries.push([i, i, diagonal * random()]);
  return entries;
}

const isClear = (spectrum) => spectrum.every((value) => Math.abs(value) > 1e-7 || Math.abs(value) < 1e-14);

test('the inertia of a random matrix is that of its dense eigenvalues, and its systems are solved', async () => {
  const property = fc.asyncProperty(randomCases, async (given) => {
    const A = hermitian(given.n, randomMatrix(given), given.complex);
    const spectrum = denseSpectrum(A);
    fc.pre(isClear(spectrum));
    await expectFactor(A, inertiaOf(spectrum), given);
  });
  await fc.assert(property, { seed: 2, numRuns: 200 });
});

test('scaling rows and columns over 24 decades leaves the inertia', async () => {
  const property = fc.asyncProperty(randomCases, async (given) => {
    const entries = randomMatrix(given);
    const spectrum = denseSpectrum(hermitian(given.n, entries, given.complex));
    fc.pre(spectrum.every((value) => Math.abs(value) > 1e-6));
    const random = randomNumbers(given.seed + 1);
    const scale = spectrum.map(() => 10 ** (12 * random()));
    const scaled = entries.map(([i, j, re, im = 0]) => [i, j, re * scale[i] * scale[j], im * scale[i] * scale[j]]);
    const inertia = await withAnalysis(hermitian(given.n, scaled, given.complex), countInertia, given);
    expect(inertia).toEqual(inertiaOf(spectrum));
  });
  const slowToBalance = { n: 56, density: 0.05, diagonal: 0.01, complex: true, order: 'auto', count: 1, seed: 24 };
  await fc.assert(property, { seed: 3, numRuns: 100, examples: [[slowToBalance]] });
});

test.each([
  { sides: [150, 140], shift: 4 },
  { sides: [150, 140], shift: 3.3 },
  { sides: [100, 100], shift: 4 },
  { sides: [18, 19, 20], shift: 5.5 },
  { sides: [15, 15, 15], shift: 6, complex: true },
  { sides: [80, 70], shift: 2.5, complex: true },
  { sides: [5001], shift: 2 },
])(
  'the grid $sides minus $shift has its closed-form inertia on any thread count',
  async ({ sides, shift, complex }) => {
    const A = shiftedGrid(sides, shift, { complex });
    const inertia = inertiaOf(gridSpectrum(sides).map((value) => value - shift));
    const alone = await expectFactor(A, inertia);
    expect((await expectFactor(A, inertia, { threads: 3 })).equals(alone)).toBe(true);
  },
);

test.skipIf(!hasWideMemory()).each([false, true])(
  '64-bit memory gives the same bits (complex: %s)',
  async (complex) => {
    const A = shiftedGrid([50, 40], 3.9, { complex });
    const inertia = inertiaOf(gridSpectrum([50, 40]).map((value) => value - 3.9));
    expect((await expectFactor(A, inertia, { bits: 64 })).equals(await expectFactor(A, inertia))).toBe(true);
  },
);

test('a small pivot that is not yet rounding is passed over', async () => {
  const pair = (i) => [
    [i, i, 1e-7],
    [i + 1, i, 1],
    [i + 1, i + 1, 3e-7],
    [(i + 2) % 200, i, 0.1],
  ];
  const A = hermitian(200, Array.from({ length: 100 }, (_, i) => pair(2 * i)).flat());
  await expectFactor(A, { negative: 100, zero: 0, positive: 100 }, { order: 'natural' });
});

test.each([false, true])('a head of several bands is solved on any thread count (complex: %s)', async (complex) => {
  // [0 C*; C 0] has the eigenvalues plus and minus the singular values of C, which its diagonal keeps from zero.
  const half = 290;
  const coupling = randomEntries(2 * half, 1, randomNumbers(5)).filter(([i, j]) => i >= half !== j >= half);
  const A = hermitian(2 * half, [...coupling, ...Array.from({ length: half }, (_, i) => [half + i, i, 60])], complex);
  const inertia = { negative: half, zero: 0, positive: half };
  const alone = await expectFactor(A, inertia, { count: 7 });
  expect((await expectFactor(A, inertia, { count: 7, threads: 3 })).equals(alone)).toBe(true);
});

test('a saddle point has a negative eigenvalue for each constraint', async () => {
  // [K C*; C 0] with K definite. Each constraint has a column of its own, so C has full rank.
  const random = randomNumbers(5);
  const [n, constraints] = [2500, 700];
  const entries = [];
  for (let i = 0; i < n; i++) {
    entries.push([i, i, 4]);
    for (const j of [i - 1, i - 50]) if (j >= 0) entries.push([i, j, -1]);
  }
  for (let c = 0; c < constraints; c++) {
    entries.push([n + c, 3 * c, 1], [n + c, 3 * c + 1, random()], [n + c, 3 * c + 152, random()]);
  }
  await expectFactor(hermitian(n + constraints, entries), { negative: constraints, zero: 0, positive: n });
});

test.each([4, 1.7])('a badly scaled grid minus %d keeps its inertia', async (shift) => {
  const A = shiftedGrid([60, 50], shift, { scale: (i) => 10 ** (10 * Math.sin(i * i)) });
  const inertia = inertiaOf(gridSpectrum([60, 50]).map((value) => value - shift));
  expect(await withAnalysis(A, countInertia)).toEqual(inertia);
});

test('shifts 1e-10 to either side of an eigenvalue differ by its multiplicity', async () => {
  const spectrum = gridSpectrum([60, 60]).sort((a, b) => a - b);
  for (const shift of [spectrum[1000] - 1e-10, spectrum[1000] + 1e-10]) {
    const inertia = inertiaOf(spectrum.map((value) => value - shift));
    expect(await withAnalysis(shiftedGrid([60, 60], shift), countInertia)).toEqual(inertia);
  }
});

test('a weighted graph Laplacian has a zero pivot for each component', async () => {
  const random = randomNumbers(4);
  const entries = [];
  for (let i = 0; i < 9000; i++) {
    for (const j of [i - 1, i - 50].filter((j) => Math.floor(j / 3000) === Math.floor(i / 3000))) {
      const weight = 1.1 + random();
      entries.push([i, j, -weight], [i, i, weight], [j, j, weight]);
    }
  }
  await expectFactor(hermitian(9001, entries), { negative: 0, zero: 4, positive: 8997 });
});

test('a small part of a large matrix is resolved as finely as if it stood alone', async () => {
  // The block [1 1; 1 1 - 1e-13] has the eigenvalues 2 and -5e-14.
  const entries = Array.from({ length: 40000 }, (_, i) => [i, i, i === 1 ? 1 - 1e-13 : 1]);
  const inertia = await withAnalysis(hermitian(40000, [...entries, [1, 0, 1]]), countInertia);
  expect(inertia).toEqual({ negative: 1, zero: 0, positive: 39999 });
});

test('a hub whose leaves have a tiny diagonal delays none of them', async () => {
  // The Laplacian of a star has the eigenvalues 0, 1 (n - 2 times) and n. Delayed, the leaves would fill 3 GiB.
  const [n, shift] = [20000, 1 + 1e-9];
  const leaves = Array.from({ length: n - 1 }, (_, i) => i + 1);
  const entries = [[0, 0, n - 1 - shift], ...leaves.map((i) => [i, i, 1 - shift]), ...leaves.map((i) => [i, 0, -1])];
  await withAnalysis(hermitian(n, entries), async (job, analysis, B) => {
    expect(await countInertia(job, analysis, B)).toEqual({ negative: n - 1, zero: 0, positive: 1 });
    expect(job.meter.peakBytes).toBeLessThan(2 ** 25);
  });
});

test('an entry that has overflowed is refused', async () => {
  await withAnalysis(shiftedGrid([5, 5], 1), async (job, analysis, B) => {
    B.values[0] = Infinity;
    await expect(factorIndefinite(job, analysis, B)).rejects.toMatchObject({ code: 'INVALID_MATRIX' });
  });
});
