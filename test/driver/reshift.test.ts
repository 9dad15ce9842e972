import { expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { passedBy, Reshifter } from '../../src/policy/reshift.js';
import { ascending, build, copiesOf, eachEntry, laplacianSpectrum, plusIdentity, seeded } from '../support/pencils.js';

/** A slow run with a factor at the shift 0. */
const situation = (value, converged = 0) => ({
  shift: 0,
  exact: true,
  multigrid: false,
  lowest: value,
  progress: { measure: { value, backward: 1e-3, energy: 4 }, values: [value], width: 1, converged },
  pace: { steps: 10, recentFall: 0, stagnant: false },
});

test('a move that ended where it began is not proposed again, until the value falls or more pairs converge', () => {
  const reshifter = new Reshifter();
  const move = reshifter.nearer(situation(1));
  expect(move.shift).toBeGreaterThan(0.9);
  reshifter.ended(situation(1), move.shift, 0);
  expect(reshifter.nearer(situation(0.99))).toBeUndefined();
  expect(reshifter.nearer(situation(0.1)).shift).toBeLessThan(0.1);
  expect(reshifter.nearer(situation(1, 2))).toEqual(move);
});

test('a shift may pass only the converged values that lie under it', () => {
  const stuck = situation(2, 5);
  stuck.progress.convergedValues = [1, 1, 1, 2, 2];
  expect([0.5, 1.9, 2.1].map((shift) => passedBy(shift, stuck))).toEqual([0, 3, 5]);
  expect(passedBy(1.9, { ...stuck, exact: false })).toBe(0);
});

// With these seeds, a shift that counted converged copies of the second value moved over a missing copy of the first.
test.each([229, 629, 1658, 1822, 2907, 3104])('a moving shift hides no copy of a low value (seed %i)', async (seed) => {
  const random = seeded(seed);
  const between = (low, high) => low + Math.floor(random() * (high - low + 1));
  const [copies, side, other] = [between(6, 12), between(10, 20), between(40, 160)];
  const [k, scale] = [copies + between(3, copies), 10 ** (3 * random())];
  const chains = copiesOf(laplacian(side).A, copies);
  const A = build(chains.n + other, (add) => {
    eachEntry(chains, add);
    eachEntry(laplacian(other).A, (i, j, value) => add(chains.n + i, chains.n + j, scale * value));
  });
  const spectrum = ascending([
    ...laplacianSpectrum(side).flatMap((value) => new Array(copies).fill(value)),
    ...laplacianSpectrum(other).map((value) => scale * value),
  ]);
  const { values } = await eigs(plusIdentity(A, 1), { k, seed, tol: 1e-6, preconditioner: 'cholesky' });
  for (const [j, value] of values.entries()) expect(value).toBeCloseTo(1 + spectrum[j], 5);
});
