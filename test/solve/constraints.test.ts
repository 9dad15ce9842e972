import { expect, test } from 'vitest';
import { eigs } from '../../src/index.js';
import { expectEigenpairs } from '../support/expect.js';
import { build, copiesOf, denseSpectrum, eachEntry, randomPencil, torus } from '../support/pencils.js';

test.each(['constraints', 'start'])(
  'an earlier result as %s does not hide further copies of its value',
  async (option) => {
    for (let seed = 0; seed < 8; seed++) {
      const A = copiesOf(randomPencil(5, seed).A, 9);
      const spectrum = denseSpectrum({ A });
      for (const [before, k] of [
        [1, 1],
        [2, 3],
        [3, 4],
      ]) {
        const { vectors } = await eigs(A, { k: before, tol: 1e-13 });
        expectEigenpairs({ A }, await eigs(A, { k, [option]: vectors }), spectrum.slice(0, k));
      }
    }
  },
);

test.each([1, 4])('holding one point of a free body gives the %i lowest pairs of the rest', async (k) => {
  const A = torus(9, 9);
  const rest = build(80, (add) => eachEntry(A, (i, j, value) => i < 80 && j < 80 && add(i, j, value)));
  const { values } = await eigs(A, { k, constraints: [Array.from({ length: 81 }, (_, i) => Number(i === 80))] });
  denseSpectrum({ A: rest })
    .slice(0, k)
    .forEach((value, j) => void expect(values[j]).toBeCloseTo(value, 9));
});
