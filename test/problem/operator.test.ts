import { describe, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { countBelow, eigs } from '../../src/index.js';
import { asOperator, fluxLattice, times, valueFault, vectorFault } from '../support/classes.js';
import { expectEigenpairs, expectRefusal } from '../support/expect.js';
import { build, denseSpectrum, eachEntry, laplacianSpectrum, randomPencil, scaled } from '../support/pencils.js';

describe('an operator on the calling thread', () => {
  const { A } = laplacian(12, 12);
  const spectrum = laplacianSpectrum(12, 12);

  test('finds repeated values at n = 10,648', async () => {
    const { A } = laplacian(22, 22, 22);
    expectEigenpairs({ A }, await eigs(asOperator(A), { k: 4 }), laplacianSpectrum(22, 22, 22).slice(0, 4));
  });

  test.each([1e-60, 1e60])('may be scaled by %d', async (factor) => {
    const B = scaled(A, factor);
    const expected = spectrum.slice(-3).map((value) => factor * value);
    expectEigenpairs({ A: B }, await eigs(asOperator(B), { k: 3, which: 'largest' }), expected);
  });

  test('with penalties on some rows still gets the soft modes to their last digits', async () => {
    const B = build(101, (add) => {
      eachEntry(laplacian(101).A, add);
      add(40, 40, 1e30);
    });
    const diagonal = Array.from({ length: 101 }, (_, i) => (i === 40 ? 1e30 : 2));
    const { values, stats } = await eigs(asOperator(B, { diagonal }));
    expect(stats.preconditioner).toBe('jacobi');
    expect(values[0]).toBeCloseTo(laplacianSpectrum(60)[0], 12);
  });

  test('may be complex, or real beside a complex matrix', async () => {
    const { A, spectrum } = fluxLattice(9, 0.3);
    const M = { n: A.n, apply: (x, y) => y.set(x.map((entry) => 2 * entry)) };
    const result = await eigs(asOperator(A), { k: 3 });
    expect(valueFault(spectrum, { k: 3 }, result) ?? vectorFault({ A }, result)).toBeUndefined();
    expect((await eigs(A, { M })).values[0]).toBeCloseTo(spectrum[0] / 2, 10);
  });

  test("serves as M, and with the user's preconditioner", async () => {
    const pencil = randomPencil(80, 3);
    let calls = 0;
    const preconditioner = (r, z) => {
      calls++;
      z.set(r);
    };
    const result = await eigs(asOperator(pencil.A), { M: asOperator(pencil.M), k: 4, preconditioner });
    expectEigenpairs(pencil, result, denseSpectrum(pencil).slice(0, 4));
    expect(result.stats.products.T + result.stats.certification.products.T).toBe(calls);
  });

  test('that throws rejects the call with that very error, and the next call works', async () => {
    const error = new TypeError('mine');
    let calls = 0;
    const apply = (x, y) => {
      if (++calls === 9) throw error;
      y.set(times(A, x));
    };
    await expect(eigs({ n: A.n, apply })).rejects.toBe(error);
    expectEigenpairs({ A }, await eigs({ n: A.n, apply }), spectrum.slice(0, 1));
  });

  const skewed = (x, y) => y.set(times(A, x).map((entry, i) => entry + (i === 3 ? 1e-4 * x[7] : 0)));

  test.each([
    [{ apply: skewed }, /A is not symmetric/],
    [{ apply: (_, y) => y.fill(Number.NaN) }, /non-finite/],
    [{ apply: async () => {} }, /returned a promise/],
    [{ apply: (x) => times(A, x) }, /must write into y/],
    [{ apply: 3 }, /A\.apply must be a function/],
    [{ diagonal: [1, 2] }, /A\.diagonal/],
  ])('is refused when it is faulty (%#)', async (fault, message) => {
    await expectRefusal(eigs(asOperator(A, fault)), 'INVALID_MATRIX', message);
  });

  test.each([
    [{ verify: true }, /verify needs the entries of A/],
    [{ shift: 2 }, /'nearest' needs the entries of A/],
    [{ interval: [0, 1] }, /interval needs the entries of A/],
    [{ preconditioner: 'amg' }, /'amg' needs the entries of A/],
    [{ preconditioner: 'jacobi' }, /A\.diagonal/],
  ])('is refused by what needs entries: %j', async (options, message) => {
    await expectRefusal(eigs(asOperator(A), options), 'INVALID_OPTION', message);
  });

  test('cannot be counted', async () => {
    await expectRefusal(countBelow(A, 1, { M: asOperator(A) }), 'INVALID_OPTION', /countBelow needs the entries of M/);
  });
});

describe('an operator on the team', () => {
  const n = 250_000;
  const module = new URL('../support/chain-operator.js', import.meta.url);
  const chain = (data = {}) => ({ n, module, data: { n, ...data } });
  // An impurity of depth v in an endless chain binds a state at 2 - sqrt(4 + v^2).
  const bound = 2 - Math.sqrt(4 + 1.5 ** 2);

  test('gives the same bits on one thread and on three', async () => {
    const [one, three] = [await eigs(chain(), { threads: 1 }), await eigs(chain(), { threads: 3 })];
    expect(one.values[0]).toBeCloseTo(bound, 12);
    expect(three.values).toEqual(one.values);
    expect(Buffer.from(three.vectors[0].buffer).equals(Buffer.from(one.vectors[0].buffer))).toBe(true);
  });

  test('that throws rejects with an error of its own class, and the next call works', async () => {
    const calls = new Int32Array(new SharedArrayBuffer(4));
    const error = await eigs(chain({ fault: 'throws', calls }), { threads: 2 }).catch((thrown) => thrown);
    expect(error).toMatchObject({ name: 'RangeError', message: 'no such row', row: n });
    expect((await eigs(chain(), { threads: 2 })).values[0]).toBeCloseTo(bound, 12);
  });

  test('that throws on a worker alone rejects with the message', async () => {
    // With no tolerance to meet, the calls go on until a worker has started.
    const attempts = async () => {
      for (let attempt = 0; attempt < 20; attempt++) await eigs(chain({ fault: 'worker' }), { threads: 2, tol: 0 });
    };
    await expect(attempts()).rejects.toThrow('only on a worker');
  });

  test.each([
    [chain({ fault: 'nan' }), /non-finite entry: NaN in y\[1000\]/],
    [{ n, module: new URL('absent.js', module) }, /cannot be imported/],
    [{ n, module: 'node:os' }, /must export a function apply/],
    [{ n, module: './relative.js' }, /must be a URL/],
    [{ n, module, data: { f() {} } }, /A\.data cannot be sent/],
  ])('is refused when it is faulty (%#)', async (operator, message) => {
    await expectRefusal(eigs(operator, { threads: 2 }), 'INVALID_MATRIX', message);
  });
});
