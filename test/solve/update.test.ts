import { expect, test, vi } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { createSolver } from '../../src/index.js';
import { orderForFactor } from '../../src/linalg/ordering/index.js';
import { Team } from '../../threads/team.js';
import { combined, valueFault } from '../support/classes.js';
import { expectEigenpairs, expectRefusal } from '../support/expect.js';
import { diagonal, laplacianSpectrum, scaled } from '../support/pencils.js';

vi.mock('../../src/linalg/ordering/index.js', { spy: true });

const { A } = laplacian(30, 30);
const spectrum = laplacianSpectrum(30, 30);
const identity = diagonal(new Array(A.n).fill(1));

test('a sweep orders its pattern once, and holds no more memory at its end', async () => {
  const { arena } = Team.of(32);
  const before = arena.used;
  const solver = await createSolver(A, { k: 3, preconditioner: 'cholesky' });
  orderForFactor.mockClear();
  const held = [];
  for (const t of [0, 1, 2, 3]) {
    const B = combined(1 + t, A, t);
    await solver.update(B);
    expectEigenpairs(
      { A: B },
      await solver.solve(),
      spectrum.slice(0, 3).map((value) => (1 + t) * value + t),
    );
    held.push(arena.used);
  }
  expect(orderForFactor).toHaveBeenCalledTimes(1);
  expect(held[3]).toBeLessThan(1.1 * held[1]);

  await solver.update(laplacian(45, 20).A);
  expect((await solver.solve()).values[0]).toBeCloseTo(laplacianSpectrum(45, 20)[0], 10);
  expect(orderForFactor).toHaveBeenCalledTimes(2);
  await solver.close();
  expect(arena.used).toBe(before);
});

test('the last vectors are the start, and do not hide a level that crosses them', async () => {
  const entries = Array.from({ length: 500 }, (_, i) => 1 + i);
  const solver = await createSolver(diagonal(entries), { k: 2 });
  await solver.solve();
  await solver.update(diagonal(entries.with(300, 0.5)));
  const { values } = await solver.solve();
  expect(values[0]).toBeCloseTo(0.5, 10);
  expect(values[1]).toBeCloseTo(1, 10);

  await solver.update(A);
  const cold = await solver.solve({ k: 6, preconditioner: 'jacobi' });
  await solver.update(scaled(A, 1.01));
  const warm = await solver.solve({ k: 6, preconditioner: 'jacobi' });
  expect(warm.stats.products.T).toBeLessThan(cold.stats.products.T / 2);
  await solver.close();
});

test('M stays until another is given, and a failed update leaves the old problem', async () => {
  const solver = await createSolver(A, { M: scaled(identity, 2) });
  const lowest = async () => (await solver.solve()).values[0] / spectrum[0];
  await solver.update(scaled(A, 3));
  expect(await lowest()).toBeCloseTo(1.5, 9);
  await expectRefusal(solver.update(scaled(A, Number.NaN)), 'INVALID_MATRIX', /non-finite/);
  await expectRefusal(solver.update(A, { M: scaled(identity, -1) }), 'INVALID_MATRIX', /M is not positive/);
  await expectRefusal(solver.update(laplacian(5).A), 'INVALID_MATRIX', /sizes differ/);
  expect(await lowest()).toBeCloseTo(1.5, 9);
  await solver.update(A, { M: identity });
  expect(await lowest()).toBeCloseTo(1, 9);
  await solver.close();
  await expectRefusal(solver.update(A), 'INVALID_OPTION', /closed/);
});

test('one solver serves each part of the spectrum in turn', async () => {
  const solver = await createSolver(A, { k: 3 });
  for (const options of [{ which: 'largest' }, {}, { shift: 2 }, { which: 'largest' }, { interval: [1, 1.1] }]) {
    expect(valueFault(spectrum, { k: 3, ...options }, await solver.solve(options))).toBeUndefined();
  }
  await solver.close();
});
