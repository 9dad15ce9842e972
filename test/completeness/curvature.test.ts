// A grid, and beside it a small part of another nature, whose low mode an approximate preconditioner hardly sees.
import { expect, test } from 'vitest';
import { beam, laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { gauged } from '../support/classes.js';
import { expectEigenpairs } from '../support/expect.js';
import { beside, STRAINS } from '../support/parts.js';
import { ascending, build, diagonal, eachEntry, laplacianSpectrum, plusIdentity } from '../support/pencils.js';

const GRID = laplacian(200, 190).A;
const SPECTRUM = laplacianSpectrum(200, 190).slice(0, 4);

/** The problem whose part lies at `share` of the grid's k-th value, and its k lowest values. */
function hidden(k, kind, spring, share) {
  const strain = STRAINS[kind];
  const value = share * SPECTRUM[k - 1];
  const expected = ascending([...SPECTRUM, ...new Array(strain.length - 1).fill(value)]).slice(0, k);
  return { A: beside(GRID, { strain, spring, value }), expected };
}

test.each([
  [1, 'flipped', 10, 0.9999],
  [1, 'flipped', 300, 0.999],
  [1, 'bending', 300, 0.9999],
  [2, 'flipped', 300, 0.99],
])('with no option but k = %i, a %s part of stiffness %d at %d times the last value is found', async (k, ...part) => {
  const { A, expected } = hidden(k, ...part);
  expectEigenpairs({ A }, await eigs(A, { k }), expected);
});

test.each([
  [1, 'flipped', 300, 0.999],
  [4, 'flipped', 300, 0.5],
  [4, 'bending', 1000, 0.999],
])('multigrid alone, with k = %i, finds a %s part of stiffness %d at %d times the last value', async (k, ...part) => {
  const { A, expected } = hidden(k, ...part);
  const result = await eigs(A, { k, preconditioner: 'amg', verify: false });
  expectEigenpairs({ A }, result, expected);
  expect(result.stats.certification.by).toBe('curvature');
  expect(result.stats.preconditioner).toBe('amg');
});

test('the part is found when it is light instead of stiff', async () => {
  const value = 0.999 * SPECTRUM[0];
  const A = beside(GRID, { strain: STRAINS.flipped, spring: 1, value: value / 300 });
  const M = diagonal(Array.from({ length: A.n }, (_, i) => (i < GRID.n ? 1 : 1 / 300)));
  expectEigenpairs({ A, M }, await eigs(A, { M, preconditioner: 'amg' }), [value]);
});

test('the part is found in a complex matrix', async () => {
  const { A, expected } = hidden(1, 'bending', 1000, 0.9999);
  const { values } = await eigs(gauged(A, 1), { preconditioner: 'amg' });
  expect(values[0] / expected[0]).toBeCloseTo(1, 7);
});

test.each([1, 2, 3])('jacobi finds a stiff part just under a value that converges quickly, seed %i', async (seed) => {
  // The grid's own spectrum starts above 2, and one row apart from it has the value 1.
  const soft = build(3601, (add) => {
    eachEntry(plusIdentity(laplacian(60, 60).A, 2), add);
    add(3600, 3600, 1);
  });
  const A = beside(soft, { strain: STRAINS.flipped, spring: 300, value: 0.9999, rows: 3 });
  expectEigenpairs({ A }, await eigs(A, { preconditioner: 'jacobi', seed, verify: false }), [0.9999]);
});

test.each([
  [1e5, true],
  [1e6, false],
])('a part of stiffness %d that multigrid has skipped is found, with verify %s', async (spring, verify) => {
  const value = 0.99 * laplacianSpectrum(90, 90)[0];
  const A = beside(laplacian(90, 90).A, { strain: STRAINS.flipped, spring, value, rows: 3 });
  const result = await eigs(A, { preconditioner: 'amg', verify });
  expectEigenpairs({ A }, result, [value], { within: [1e-5 * value] });
  expect(result.stats.reasons.join()).toMatch(/showed a skipped eigenvalue/);
});

test.each([1, 2])(
  'a softer part with a high mode does not cover a stiff one with a low mode, seed %i',
  async (seed) => {
    const [lowest] = laplacianSpectrum(120, 110);
    const stiff = beside(laplacian(120, 110).A, { strain: STRAINS.flipped, spring: 1e6, value: 0.9 * lowest, rows: 3 });
    const A = beside(stiff, { strain: STRAINS.flipped, spring: 300, value: 30 * lowest, rows: 3 });
    const { values } = await eigs(A, { preconditioner: 'amg', seed });
    expect(values[0] / lowest).toBeCloseTo(0.9, 5);
  },
);

test('a stiff mode just under the lowest is found beside a soft one just over it', async () => {
  const [lowest] = laplacianSpectrum(120, 110);
  const stiff = beside(laplacian(120, 110).A, { strain: STRAINS.flipped, spring: 1e4, value: 0.999 * lowest });
  const A = beside(stiff, { strain: STRAINS.plain, spring: 1, value: 1.001 * lowest, rows: 3 });
  const result = await eigs(A, { preconditioner: 'amg', verify: false });
  expectEigenpairs({ A }, result, [0.999 * lowest]);
  expect(result.stats.reasons.join()).toMatch(/showed a skipped eigenvalue/);
});

test('maxSteps bounds the tests too, and one that did not end is no success', async () => {
  const A = beside(diagonal([0.5]), { strain: STRAINS.bending, spring: 1e3, value: 1, rows: 2000 });
  const start = Float64Array.from({ length: A.n }, (_, i) => Number(i === 0));
  const { code, partial } = await eigs(A, { preconditioner: 'jacobi', start, maxSteps: 10, verify: false }).catch(
    (error) => error,
  );
  expect(code).toBe('NOT_CONVERGED');
  expect(partial.values[0]).toBeCloseTo(0.5, 12);
  expect(partial.stats.certification).toMatchObject({ by: 'nothing', products: { A: 10 } });
});

test('the work of the certification stands apart from that of the search', async () => {
  const { A, M } = beam(24, 5, 4);
  const [tested, counted] = await Promise.all(
    [false, true].map((verify) => eigs(A, { M, preconditioner: 'amg', verify })),
  );
  for (const name of ['steps', 'products', 'reductions']) expect(tested.stats[name]).toEqual(counted.stats[name]);
  expect(counted.stats.certification).toMatchObject({ by: 'inertia', products: { A: 0, M: 0, T: 0 } });
  expect(tested.stats.certification.products.T).toBeGreaterThan(2);
  expect(tested.stats.certification.products.T).toBeLessThan(tested.stats.products.T);
});
