import { expect, test } from 'vitest';
import { laplacian, slit } from '../../src/gallery/index.js';
import { createSolver } from '../../src/index.js';

const bits = ({ values, vectors, residuals }) =>
  Buffer.concat([values, residuals, ...vectors].map((x) => Buffer.from(x.buffer)));

test.each([
  ['jacobi', 1, laplacian(44, 42, 40)],
  ['none', 1, laplacian(36, 34, 32)],
  ['ichol', 1, laplacian(44, 42, 40)],
  ['amg', 1, slit(120)],
  ['amg', 5, laplacian(32, 32, 32)],
  ['cholesky', 5, slit(120)],
  ['auto', 3, laplacian(30, 30, 28)],
])('%s with k = %i gives the same bits on 1, 2 and 7 threads', async (preconditioner, k, { A, M }) => {
  const solveOn = async (threads) => {
    const solver = await createSolver(A, { M, k, preconditioner, threads });
    return solver.solve().finally(() => solver.close());
  };
  const alone = await solveOn(1);
  expect(alone.stats.workerChunks).toBe(0);
  for (const threads of [2, 7]) {
    // Nobody waits for a worker that is still starting, so a first solve may end without it.
    let taken = 0;
    for (let tries = 0; taken === 0 && tries < 50; tries++) {
      const result = await solveOn(threads);
      expect(bits(result).equals(bits(alone))).toBe(true);
      taken = result.stats.workerChunks;
    }
    expect(taken).toBeGreaterThan(0);
  }
});
