import { describe, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { combined, inner, times, valueFault, vectorFault } from '../support/classes.js';
import { expectRefusal } from '../support/expect.js';
import { ascending, laplacianSpectrum } from '../support/pencils.js';

/** With the Laplacian L as A and M = 1 - L, each eigenvalue l of L gives l / (1 - l). */
function pencil(m) {
  const { A } = laplacian(m, m);
  return { A, M: combined(-1, A, 1), spectrum: ascending(laplacianSpectrum(m, m).map((l) => l / (1 - l))) };
}

describe('a definite pencil', () => {
  const large = pencil(100);

  test.each([
    ['above', 1],
    ['below', -1],
  ])('at n = 10,000 gives the repeated values %s its shift, with x*Mx = %i', async (which, sign) => {
    const { A, M, spectrum } = large;
    const options = { k: 3, which, shift: 0, verify: true };
    const result = await eigs(A, { M, ...options });
    expect(valueFault(spectrum, options, result, 1) ?? vectorFault({ A, M }, result)).toBeUndefined();
    for (const x of result.vectors) expect(inner(x, times(M, x))[0]).toBeCloseTo(sign, 9);
    expect(result.verified).toBe(true);
  });

  const { A, M, spectrum } = pencil(12);

  test.each(['none', 'jacobi', 'ichol', 'amg'])('gives the values on both sides with %s', async (preconditioner) => {
    const options = { k: 4, shift: -0.5, preconditioner };
    expect(valueFault(spectrum, options, await eigs(A, { M, ...options }))).toBeUndefined();
  });

  test("takes 'smallest' and 'largest' to mean the first above and below the shift", async () => {
    for (const [which, side] of [
      ['smallest', 'above'],
      ['largest', 'below'],
    ]) {
      const options = { k: 2, shift: -0.5 };
      expect(
        valueFault(spectrum, { ...options, which: side }, await eigs(A, { M, which, ...options })),
      ).toBeUndefined();
    }
  });

  test('is refused without a shift at which it is definite', async () => {
    for (const options of [{}, { interval: [0, 1] }, { shift: spectrum.find((value) => value > 0) + 1e-6 }]) {
      await expectRefusal(eigs(A, { M, ...options }), 'INVALID_MATRIX', /indefinite M needs a shift/);
    }
  });
});
