import { expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { Job } from '../../threads/job.js';
import { expectEigenpairs, expectRefusal } from '../support/expect.js';
import { laplacianSpectrum } from '../support/pencils.js';

/** Runs `call` with all of the arena taken but so many bytes. Pages that are never touched cost nothing. */
async function withRoom(bytes, call) {
  const job = Job.open({ threads: 1 });
  try {
    job.uncleared(Float64Array, Math.floor((job.freeBytes - bytes) / 8));
    return await call();
  } finally {
    job.close();
  }
}

test('a factor that will not fit is refused, and auto does without it', async () => {
  const { A } = laplacian(30, 30, 30);
  await withRoom(28e6, async () => {
    await expectRefusal(eigs(A, { preconditioner: 'cholesky' }), 'TOO_LARGE', /factorisation .* needs .* 'amg'/);
    await expectRefusal(eigs(A, { verify: true }), 'TOO_LARGE', /verif/);
    const result = await eigs(A);
    expectEigenpairs({ A }, result, laplacianSpectrum(30, 30, 30).slice(0, 1));
    expect(result.stats.preconditioner).not.toBe('cholesky');
  });
});

test('a basis that will not fit is made smaller', async () => {
  const { A } = laplacian(150, 140);
  const options = { k: 24, preconditioner: 'amg' };
  const { arenaBytes } = (await eigs(A, options)).stats;
  const result = await withRoom(0.8 * arenaBytes, () => eigs(A, options));
  expectEigenpairs({ A }, result, laplacianSpectrum(150, 140).slice(0, 24));
  expect(result.stats.reasons[0]).toMatch(/at a time to fit in memory/);
});

test('a request that cannot fit at all is refused with the figure, before any work', async () => {
  const n = 3_000_000;
  const empty = { n, rowPtr: new Int32Array(n + 1), colIdx: [], values: [] };
  await expectRefusal(eigs(empty, { k: 5000 }), 'TOO_LARGE', /needs at least [\d.]+ GiB.*fewer pairs/);
});
