import { describe, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { countBelow, eigs } from '../../src/index.js';
import { combined } from '../support/classes.js';
import { expectEigenpairs, expectRefusal } from '../support/expect.js';
import { ascending, build, diagonal, eachEntry, laplacianSpectrum, torus, torusSpectrum } from '../support/pencils.js';

describe('verify', () => {
  const { A } = laplacian(8, 8, 8);
  const spectrum = laplacianSpectrum(8, 8, 8);

  describe.each([true, false])('set to %s', (verify) => {
    const { A: chain } = laplacian(400);
    const mode = (j) => Array.from({ length: 400 }, (_, i) => Math.sin((Math.PI * j * (i + 1)) / 401));

    test.each([
      ['tpcga', 'jacobi'],
      ['lanczos', 'none'],
      ['lanczos', 'cholesky'],
    ])('catches the pair that %s with %s skips from an exact higher one', async (method, preconditioner) => {
      const result = await eigs(chain, { method, preconditioner, verify, start: [mode(2)] });
      expectEigenpairs({ A: chain }, result, laplacianSpectrum(400).slice(0, 1));
    });
  });

  test.each([1, 2, 3, 4, 6])('holds for k = %i, also where that cuts a cluster, at both ends', async (k) => {
    for (const which of ['smallest', 'largest']) {
      const result = await eigs(A, { k, which, verify: true });
      expectEigenpairs({ A }, result, which === 'smallest' ? spectrum.slice(0, k) : spectrum.slice(-k));
      expect(result.verified).toBe(true);
    }
  });

  test('is true unasked where a count is cheap, and false without a count or in a partial result', async () => {
    expect(await eigs(A, { k: 2 })).toMatchObject({ verified: true, stats: { certification: { by: 'inertia' } } });
    const tested = await eigs(A, { k: 2, verify: false });
    expect(tested).toMatchObject({ verified: false, stats: { certification: { by: 'curvature' } } });
    const short = eigs(A, { k: 2, verify: true, maxSteps: 2, preconditioner: 'none' });
    expect((await expectRefusal(short, 'NOT_CONVERGED', /maxSteps/)).partial.verified).toBe(false);
  });

  test('tests M exactly', async () => {
    // The one negative eigenvalue lies at the edge of a dense band, out of reach of a few steps.
    const n = 3000;
    const M = combined(1, laplacian(n).A, -2 * laplacianSpectrum(n)[0]);
    const call = eigs(diagonal(Array.from({ length: n }, (_, i) => 1 + i)), { M, verify: true });
    await expectRefusal(call, 'INVALID_MATRIX', /M is not positive definite/);
  });

  test('counts the constrained problem, whether or not the constraints are eigenvectors', async () => {
    const point = Array.from({ length: 101 }, (_, i) => Number(i === 40));
    const held = await eigs(laplacian(101).A, { k: 5, verify: true, constraints: [point] });
    const parts = ascending([...laplacianSpectrum(40), ...laplacianSpectrum(60)]);
    held.values.forEach((value, j) => void expect(value).toBeCloseTo(parts[j], 11));
    expect(held.verified).toBe(true);

    const { vectors } = await eigs(A, { k: 3, tol: 1e-12 });
    for (const k of [1, 2, 5]) {
      const rest = await eigs(A, { k, verify: true, constraints: vectors });
      expectEigenpairs({ A }, rest, spectrum.slice(3, 3 + k));
      expect(rest.verified).toBe(true);
    }
  });
});

describe('countBelow', () => {
  test('leaves out every copy of an eigenvalue that equals the shift', async () => {
    const spectrum = torusSpectrum(12, 12);
    for (const shift of spectrum.filter((_, j) => j % 9 === 0)) {
      expect(await countBelow(torus(12, 12), shift)).toBe(spectrum.filter((value) => value < shift - 1e-9).length);
    }
  });

  test('tells small eigenvalues apart beside large ones', async () => {
    expect(await countBelow(diagonal([1e-20, 3e-20, 1, 1e30]), 2e-20)).toBe(1);
  });

  test('does not count the infinite eigenvalues of a Lagrange multiplier', async () => {
    const A = build(201, (add) => {
      eachEntry(laplacian(200).A, add);
      add(200, 70, 1);
      add(70, 200, 1);
    });
    const M = diagonal(Array.from({ length: 201 }, (_, i) => Number(i < 200)));
    const parts = [...laplacianSpectrum(70), ...laplacianSpectrum(129)];
    expect(await countBelow(A, 0.05, { M })).toBe(parts.filter((value) => value < 0.05).length);
  });

  test('refuses an indefinite M, a shift that is no number, and options that mean nothing to it', async () => {
    const A = diagonal([1, 2]);
    await expectRefusal(countBelow(A, 0, { M: diagonal([1, -1]) }), 'INVALID_MATRIX', /M is not positive/);
    await expectRefusal(countBelow(A, Number.NaN), 'INVALID_OPTION', /shift must be a finite number/);
    await expectRefusal(countBelow(A, 1, { k: 2 }), 'INVALID_OPTION', /unknown option of countBelow: 'k'/);
  });
});
