import fc from 'fast-check';
import { expect, test } from 'vitest';
import { beam } from '../../../src/gallery/index.js';
import { Block } from '../../../src/linalg/block.js';
import { factorDefinite } from '../../../src/linalg/factor/index.js';
import {
  gridSpectrum,
  hermitian,
  multiply,
  randomEntries,
  randomNumbers,
  shiftedGrid,
  solveRandom,
  withAnalysis,
} from './matrices.js';

const SINGLE = { precision: 'single' };

test('a float32 factor solves to the rounding of float32, for any number of vectors', async () => {
  const cases = fc.record({
    n: fc.integer({ min: 1, max: 150 }),
    density: fc.constantFrom(0, 0.03, 0.1, 1),
    count: fc.integer({ min: 1, max: 18 }),
    seed: fc.nat(),
  });
  const property = fc.asyncProperty(cases, async ({ n, density, count, seed }) => {
    const dominant = Array.from({ length: n }, (_, i) => [i, i, n + 1]);
    const A = hermitian(n, [...randomEntries(n, density, randomNumbers(seed)), ...dominant]);
    await withAnalysis(A, async (job, analysis, B) => {
      const factor = await factorDefinite(job, analysis, B, SINGLE);
      expect(solveRandom(job, A, factor.solve, count).error).toBeLessThan(2e-6);
    });
  });
  await fc.assert(property, { seed: 1, numRuns: 60 });
});

test('a float32 factor has the same bits on any thread count, and stays within its smaller prediction', async () => {
  const { A } = beam(14, 9, 9);
  const solutions = async (job, analysis, B) => {
    const before = job.session.bytes;
    job.meter.peakBytes = 0;
    const factor = await factorDefinite(job, analysis, B, SINGLE);
    if (job.session.threads === 1) expect(job.meter.peakBytes - before).toBeLessThan(analysis.singleBytes);
    expect(analysis.singleBytes).toBeLessThan(0.6 * analysis.bytes);
    return [3, 9].map((count) => solveRandom(job, A, factor.solve, count));
  };
  const alone = await withAnalysis(A, solutions);
  for (const { error } of alone) expect(error).toBeLessThan(1e-5);
  expect(await withAnalysis(A, solutions, { threads: 3 })).toEqual(alone);
});

test('rows and right-hand sides far outside the range of float32 are solved', async () => {
  const A = shiftedGrid([20, 21], -1);
  const unit = (i) => 10 ** (20 * ((i % 7) - 3));
  for (let i = 0; i < A.n; i++) {
    for (let e = A.rowPtr[i]; e < A.rowPtr[i + 1]; e++) A.values[e] *= unit(i) * unit(A.colIdx[e]);
  }
  await withAnalysis(A, async (job, analysis, B) => {
    const sizes = [1e-150, 0, 1e150];
    const x = Block.allocate(job, B, sizes.length);
    for (const [j, size] of sizes.entries())
      x.vector(j).set(
        multiply(
          A,
          x.vector(j).map((_, i) => size / unit(i)),
        ),
      );
    (await factorDefinite(job, analysis, B, SINGLE)).solve(x, x);
    for (const [j, size] of sizes.entries()) {
      expect(x.vector(j).every((value, i) => Math.abs(value * unit(i) - size) <= 1e-5 * size)).toBe(true);
    }
  });
});

test('a float32 factor of an indefinite matrix is null', async () => {
  const lowest = Math.min(...gridSpectrum([30, 40]));
  for (const shift of [1.01 * lowest, 4, 5]) {
    await withAnalysis(shiftedGrid([30, 40], shift), async (job, analysis, B) => {
      expect(await factorDefinite(job, analysis, B, SINGLE)).toBeNull();
    });
  }
});
