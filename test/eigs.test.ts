import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { laplacian, slit } from '../src/gallery/index.js';
import { createSolver, eigs, fromDense } from '../src/index.js';
import { dot, expectEigenpairs, expectRefusal, multiply } from './support/expect.js';
import { denseSpectrum, diagonal, laplacianSpectrum, randomPencil, scaled } from './support/pencils.js';

const METHODS = ['tpcga', 'lopcga', 'lopcg2', 'tpcg', 'lopcg', 'davidson', 'lobpcg'];
const PRECONDITIONERS = ['none', 'jacobi', 'ichol', 'amg', 'cholesky', 'auto'];

describe.each(METHODS)('%s', (method) => {
  test.each(PRECONDITIONERS)('with %s finds every copy of a triple eigenvalue', async (preconditioner) => {
    const { A } = laplacian(9, 9, 9);
    const result = await eigs(A, { k: 5, method, preconditioner });
    expectEigenpairs({ A }, result, laplacianSpectrum(9, 9, 9).slice(0, 5));
    expect(result.stats.method).toBe(method);
  });
});

describe('random sparse pencils', () => {
  const problems = fc.record({
    n: fc.integer({ min: 1, max: 70 }),
    seed: fc.nat(1e6),
    withMass: fc.boolean(),
    share: fc.constantFrom(0, 0, 0.05, 0.1, 0.3, 1),
    method: fc.constantFrom('auto', ...METHODS),
    preconditioner: fc.constantFrom(...PRECONDITIONERS),
  });
  const pose = ({ n, seed, withMass, share, ...options }) => {
    const { A, M } = randomPencil(n, seed);
    return { A, options: { ...options, M: withMass ? M : undefined, k: Math.max(1, Math.floor(share * n)), seed } };
  };

  test('agree with a dense solver, within the error bounds', async () => {
    const agrees = async (problem) => {
      const { A, options } = pose(problem);
      const expected = denseSpectrum({ A, M: options.M }).slice(0, options.k);
      const result = await eigs(A, options);
      expectEigenpairs({ A, M: options.M }, result, expected);
      expected.forEach((value, j) => {
        expect(Math.abs(result.values[j] - value)).toBeLessThanOrEqual(result.errorBounds[j] + 1e-13);
        expect(result.errorBounds[j]).toBeLessThan(1e-5 * Math.max(1, Math.abs(value)));
      });
    };
    await fc.assert(fc.asyncProperty(problems, agrees), { seed: 1, numRuns: Number(process.env.RUNS ?? 120) });
  });

  test('scaling A by 1e20 or M by 1e-9 only scales the answer', async () => {
    const scales = async (problem, [a, m]) => {
      const { A, options } = pose({ ...problem, withMass: true });
      const expected = denseSpectrum({ A, M: options.M }).slice(0, options.k);
      const pencil = { A: scaled(A, a), M: scaled(options.M, m) };
      const result = await eigs(pencil.A, { ...options, M: pencil.M });
      expectEigenpairs(
        pencil,
        result,
        expected.map((value) => (value * a) / m),
      );
    };
    const factors = fc.constantFrom([1e20, 1], [1, 1e-9], [1e20, 1e-9]);
    await fc.assert(fc.asyncProperty(problems, factors, scales), { seed: 2, numRuns: 40 });
  });
});

test.each(['tpcga', 'lopcga'])('%s needs at most 1.2 reductions a step on the slit domain', async (method) => {
  const { A, M } = slit(60);
  const result = await eigs(A, { M, method, preconditioner: { type: 'ichol', droptol: 1e-2 } });
  expectEigenpairs({ A, M }, result, [19.752703997609], { within: [1e-9] });
  expect(result.stats.reductions).toBeGreaterThan(result.stats.steps);
  expect(result.stats.reductions).toBeLessThanOrEqual(1.2 * result.stats.steps);
});

describe('every size', () => {
  test.each([
    ['one unknown', fromDense([[-3]]), [-3]],
    [
      'two unknowns',
      fromDense([
        [2, 1],
        [1, 2],
      ]),
      [1, 3],
    ],
    ['the zero matrix', diagonal(new Array(300).fill(0)), [0, 0, 0]],
    ['a matrix with no entries', { n: 50, rowPtr: new Int32Array(51), colIdx: [], values: [] }, [0, 0]],
    ['the identity', diagonal(new Array(300).fill(1)), new Array(7).fill(1)],
    ['all of a spectrum', laplacian(150).A, laplacianSpectrum(150)],
    ['a spectrum of 30 decades', diagonal([1, 2, 1e10, 3e10, 1e20, 1e30]), [1, 2, 1e10, 3e10, 1e20, 1e30]],
  ])('%s', async (_, A, expected) => {
    const within = expected.map((value) => 1e-9 * Math.abs(value) + 1e-15);
    for (const method of ['auto', 'lopcg2']) {
      expectEigenpairs({ A }, await eigs(A, { k: expected.length, method }), expected, { within });
    }
  });
});

test('a hundred pairs match the closed form', async () => {
  const { A } = laplacian(48, 44);
  expectEigenpairs({ A }, await eigs(A, { k: 100 }), laplacianSpectrum(48, 44).slice(0, 100));
});

test('more pairs than one batch holds are locked and continued', async () => {
  const { A } = laplacian(24, 24);
  expectEigenpairs({ A }, await eigs(A, { k: 150 }), laplacianSpectrum(24, 24).slice(0, 150));
});

describe('constraints', () => {
  test.each(['auto', 'tpcga', 'lobpcg'])(
    '%s gives the pairs that are left when eigenvectors are excluded',
    async (method) => {
      const n = 200;
      const mode = (j) => Array.from({ length: n }, (_, i) => Math.sin((Math.PI * j * (i + 1)) / (n + 1)));
      const { A } = laplacian(n);
      const result = await eigs(A, { k: 3, method, constraints: [mode(1), mode(3), mode(1).map((x) => 2 * x)] });
      const spectrum = laplacianSpectrum(n);
      expectEigenpairs({ A }, result, [spectrum[1], spectrum[3], spectrum[4]]);
    },
  );

  test('holding one point of a string leaves the modes of its two parts', async () => {
    const point = Array.from({ length: 101 }, (_, i) => Number(i === 40));
    const { values, vectors } = await eigs(laplacian(101).A, { k: 2, constraints: [point] });
    expect(values[0]).toBeCloseTo(laplacianSpectrum(60)[0], 11);
    expect(values[1]).toBeCloseTo(laplacianSpectrum(40)[0], 11);
    for (const x of vectors) expect(Math.abs(x[40])).toBeLessThan(1e-13);
  });

  test('are M-orthogonal to the results', async () => {
    const { A, M } = randomPencil(90, 5);
    const y = Array.from({ length: 90 }, (_, i) => Math.cos(i));
    const { vectors } = await eigs(A, { M, k: 3, constraints: [y] });
    for (const x of vectors) expect(Math.abs(dot(y, multiply(M, x).y))).toBeLessThan(1e-11);
  });
});

describe('a run', () => {
  const { A } = laplacian(40, 30);
  const lowest = laplacianSpectrum(40, 30);

  test('reports each step, and its residual is the true one', async () => {
    const seen = [];
    const result = await eigs(A, { preconditioner: 'jacobi', onStep: (step) => seen.push(step) });
    expect(seen).toEqual(result.history);
    expect(seen.map(({ step }) => step)).toEqual(seen.map((_, i) => i + 1));
    expect(seen).toHaveLength(result.stats.steps);
    const [x] = result.vectors;
    const r = multiply(A, x).y.map((entry, i) => entry - result.values[0] * x[i]);
    expect(result.residuals[0] / (Math.sqrt(dot(r, r)) / result.values[0])).toBeCloseTo(1, 3);
  });

  test('repeats with the same seed, and differs with another', async () => {
    const run = async (seed) => (await eigs(A, { seed, preconditioner: 'ichol' })).history;
    expect(await run(5)).toEqual(await run(5));
    expect(await run(5)).not.toEqual(await run(6));
  });

  test.each([1, 4])('out of steps with k = %i gives its best pairs, which a new run goes on from', async (k) => {
    const options = { k, preconditioner: 'jacobi' };
    const fresh = await eigs(A, options);
    const maxSteps = Math.floor(0.6 * fresh.stats.steps);
    const { partial } = await expectRefusal(eigs(A, { ...options, maxSteps }), 'NOT_CONVERGED', /Raise maxSteps/);
    expect(partial.stats.steps).toBe(maxSteps);
    expect(partial.values[0]).toBeCloseTo(lowest[0], 5);
    const resumed = await eigs(A, { ...options, start: partial.vectors });
    expectEigenpairs({ A }, resumed, lowest.slice(0, k));
    expect(resumed.history[0].value).toBeLessThan(1.01 * lowest[k - 1]);
  });

  test('is rejected with what onStep throws, or with the reason of an abort', async () => {
    const reason = new Error('enough');
    const controller = new AbortController();
    await expect(eigs(A, { signal: controller.signal, onStep: () => controller.abort(reason) })).rejects.toBe(reason);
    await expect(
      eigs(A, {
        onStep() {
          throw reason;
        },
      }),
    ).rejects.toBe(reason);
  });

  test('of a solver keeps its preconditioner, until the solver is closed', async () => {
    const solver = await createSolver(A, { preconditioner: 'cholesky' });
    const [first, second] = await Promise.all([solver.solve(), solver.solve({ k: 3 })]);
    expectEigenpairs({ A }, first, lowest.slice(0, 1));
    expectEigenpairs({ A }, second, lowest.slice(0, 3));
    const other = await solver.solve({ preconditioner: 'amg' });
    expect(other.stats.preconditioner).toBe('amg');
    // The same search again, less the barriers of the set-up.
    const again = await solver.solve({ preconditioner: 'amg' });
    expect(again.history).toEqual(other.history);
    expect(again.stats.barriers).toBeLessThan(other.stats.barriers);
    await solver.close();
    await expectRefusal(solver.solve(), 'INVALID_OPTION', /closed/);
  });
});
