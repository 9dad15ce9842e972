import { describe, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { countBelow, eigs } from '../../src/index.js';
import { asOperator, fluxLattice, valueFault, vectorFault } from '../support/classes.js';
import { expectRefusal } from '../support/expect.js';
import { ascending, diagonal, laplacianSpectrum } from '../support/pencils.js';

async function expectRight({ A, spectrum }, options, given = A) {
  const result = await eigs(given, options);
  expect(valueFault(spectrum, options, result) ?? vectorFault({ A }, result)).toBeUndefined();
  return result;
}

/** The inverse of the Laplacian less `shift`, by sine transforms along the rows and the columns. */
function sineInverse(rows, columns, shift) {
  const sines = (m) =>
    Float64Array.from({ length: m * m }, (_, p) => {
      return Math.sqrt(2 / (m + 1)) * Math.sin((Math.PI * (Math.floor(p / m) + 1) * ((p % m) + 1)) / (m + 1));
    });
  // Transforms the fast index, and makes it the slow one.
  const pass = (x, S, m) => {
    const [y, lines] = [new Float64Array(x.length), x.length / m];
    for (let line = 0; line < lines; line++) {
      for (let a = 0; a < m; a++) {
        let sum = 0;
        for (let b = 0; b < m; b++) sum += S[a * m + b] * x[line * m + b];
        y[a * lines + line] = sum;
      }
    }
    return y;
  };
  const [S, U, slow, fast] = [sines(rows), sines(columns), laplacianSpectrum(rows), laplacianSpectrum(columns)];
  const transform = (x) => pass(pass(x, U, columns), S, rows);
  return (r, z) =>
    z.set(transform(transform(r).map((c, p) => c / (slow[Math.floor(p / columns)] + fast[p % columns] - shift))));
}

describe('on the 150 x 140 Laplacian', () => {
  const problem = { ...laplacian(150, 140), spectrum: laplacianSpectrum(150, 140) };
  const { A, spectrum } = problem;

  test.each([
    { k: 5, shift: 2.5 },
    { k: 3, shift: spectrum[5000] },
    { k: 3, shift: (spectrum[700] + spectrum[701]) / 2 },
    { k: 3, shift: spectrum[5000], which: 'below' },
    { k: 3, shift: 2.5, which: 'above' },
    { interval: [1, 1.02] },
  ])('%j matches the closed form, and is verified', async (options) => {
    expect((await expectRight(problem, options)).verified).toBe(true);
  });

  test('the count below 3.3 matches it', async () => {
    expect(await countBelow(A, 3.3)).toBe(spectrum.filter((value) => value < 3.3).length);
  });

  test.each(['above', 'below', 'nearest'])(
    '%s matches it through the folded form, from an inexact inverse',
    async (which) => {
      const options = { k: 2, which, shift: 2.5, preconditioner: sineInverse(150, 140, 2.50001) };
      const { stats, verified } = await expectRight(problem, options, asOperator(A));
      expect([stats.preconditioner, verified]).toEqual(['function', false]);
    },
  );

  test('the result has the same bits on one thread and on three', async () => {
    const [one, three] = await Promise.all([1, 3].map((threads) => eigs(A, { k: 2, shift: 2.5, threads })));
    expect(three.values).toEqual(one.values);
    expect(Buffer.from(three.vectors[1].buffer).equals(Buffer.from(one.vectors[1].buffer))).toBe(true);
  });
});

describe('every copy of a repeated eigenvalue is found', () => {
  const lattice = fluxLattice(100, 0.3);

  test.each([{ k: 5 }, { k: 5, which: 'largest' }, { k: 6, shift: 2.5 }, { interval: [1, 1.01] }])(
    'on a complex lattice with n = 10,000: %j',
    (options) => expectRight(lattice, options),
  );

  const square = { ...laplacian(36, 36), spectrum: laplacianSpectrum(36, 36) };

  test.each([
    { k: 5, shift: 4 },
    { k: 40, shift: 4 },
    { k: 3, shift: 4, which: 'above' },
    { k: 3, shift: 4.0001, which: 'below' },
    { interval: [4, 4] },
    { interval: [0.5, 2] },
  ])('where 4 occurs 36 times: %j', (options) => expectRight(square, options));

  const entries = Array.from({ length: 10_000 }, (_, i) => (i < 3 ? 1 : 2 * (i % 2)));

  test.each([
    { k: 6, shift: 1 },
    { k: 6, shift: 0, which: 'above' },
  ])('among three distinct values: %j', (options) =>
    expectRight({ A: diagonal(entries), spectrum: ascending(entries) }, options),
  );
});

test.each(['nearest', 'above', 'below'])(
  'the folded form finds the values %s an eigenvalue from its exact inverse',
  (which) => {
    const spectrum = laplacianSpectrum(30, 20);
    const shift = spectrum[200];
    return expectRight(
      { ...laplacian(30, 20), spectrum },
      { k: 3, which, shift, preconditioner: sineInverse(30, 20, shift + 1e-15) },
    );
  },
);

test.each([{ k: 4, shift: 1 }, { k: 3, shift: 2, which: 'below' }, { interval: [0.5, 0.9] }])(
  'holding one point of a string leaves the modes of its two parts: %j',
  async (options) => {
    const point = Array.from({ length: 101 }, (_, i) => Number(i === 40));
    const result = await eigs(laplacian(101).A, { ...options, constraints: [point] });
    const parts = ascending([...laplacianSpectrum(40), ...laplacianSpectrum(60)]);
    expect(valueFault(parts, options, result)).toBeUndefined();
    for (const x of result.vectors) expect(Math.abs(x[40])).toBeLessThan(1e-13);
  },
);

describe('a request', () => {
  const problem = { ...laplacian(30, 20), spectrum: laplacianSpectrum(30, 20) };
  const { A } = problem;

  test.each([
    { k: 3, shift: 1e6 },
    { k: 3, shift: -5, which: 'above' },
    { interval: [-1e300, 0.2] },
    { interval: [9, 10] },
    { k: 2, shift: 0.01, which: 'smallest' },
  ])('may lie outside the spectrum: %j', (options) => expectRight(problem, options));

  test('that runs out of steps carries what it has', async () => {
    const { partial } = await expectRefusal(eigs(A, { k: 8, shift: 3, maxSteps: 2 }), 'NOT_CONVERGED', /maxSteps/);
    expect(partial.verified).toBe(false);
    expect(partial.values).toHaveLength(8);
    await expectRight(problem, { k: 8, shift: 3, start: partial.vectors });
  });

  test.each([
    [{ which: 'above' }, /'above' needs a shift/],
    [{ interval: [1, 2], k: 3 }, /cannot be combined with k/],
    [{ interval: [2, 1] }, /2 is above 1/],
    [{ interval: [0, Infinity] }, /two finite numbers/],
    [{ which: 'largets' }, /'largest'/],
    [{ shift: 2, preconditioner: 'amg' }, /cannot use the preconditioner 'amg'/],
    [{ shift: 0.05, which: 'below', k: 2 }, /only 1 finite eigenvalue below/],
    [{ shift: 2, preconditioner() {} }, /left z zero/],
  ])('is refused by name: %j', (options, message) => expectRefusal(eigs(A, options), 'INVALID_OPTION', message));

  test('for the largest values gets the finite ones', async () => {
    // With every other mass of a chain gone, two springs act in series.
    const M = diagonal(Array.from({ length: 121 }, (_, i) => i % 2));
    const { values } = await eigs(laplacian(121).A, { M, k: 2, which: 'largest' });
    for (const [j, value] of laplacianSpectrum(60).slice(-2).entries()) expect(values[j]).toBeCloseTo(value / 2, 11);
    const free = eigs(asOperator(laplacian(121).A), { M, which: 'largest' });
    await expectRefusal(free, 'INVALID_OPTION', /largest eigenvalue is infinite.*sparse matrices/);
  });
});
