import { spawn } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, test, vi } from 'vitest';
import { laplacian, slit } from '../../src/gallery/index.js';
import { createSolver, eigs, fromDense, fromTriplets, readVectors, writeMatrix } from '../../src/index.js';
import { boxSpectrum, expectValues, lowmode, matrixMarket, solve } from '../cli/command.js';
import { expectEigenpairs, expectRefusal } from '../support/expect.js';
import { complex, real } from './installation.js';

const folder = mkdtempSync(join(tmpdir(), 'lowmode-engine-'));
const directory = join(folder, 'scratch');
mkdirSync(directory);
const on = (ranks, installed = real) => ({ type: 'slepc', ...installed, ranks, directory });
const flags = (ranks) => [
  ...['--engine', 'slepc', '--ranks', ranks, '--directory', directory],
  ...['--launcher', real.launcher[0], '--python', real.python],
];

/** The processes whose command names a scratch folder of these tests. */
function processes() {
  const commandOf = (pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
    } catch {
      return [];
    }
  };
  return (existsSync('/proc') ? readdirSync('/proc') : [])
    .filter((name) => /^\d+$/.test(name))
    .map((pid) => ({ pid: Number(pid), words: commandOf(pid) }))
    .filter(({ words }) => words.some((word) => word.startsWith(`${directory}/`)));
}
const ranks = () => processes().filter(({ words }) => /python/.test(words[0]));

afterEach(async () => {
  expect(readdirSync(directory)).toEqual([]);
  await vi.waitFor(() => expect(processes()).toEqual([]), 10_000);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

function grid(m, diagonal, link = () => -1) {
  const [rows, cols, values] = [[], [], []];
  const add = (i, j, value) => rows.push(i) && cols.push(j) && values.push(value);
  for (let i = 0; i < m * m; i++) {
    const [x, y] = [i % m, Math.floor(i / m)];
    add(i, i, diagonal(x, y));
    if (x > 0) add(i, i - 1, link());
    if (y > 0) add(i, i - m, link());
  }
  return { rows, cols, values, A: fromTriplets(m * m, rows, cols, values, { mirror: true }) };
}
const freeGrid = (m) => grid(m, (x, y) => (x > 0) + (x < m - 1) + (y > 0) + (y < m - 1)).A;
function freeSpectrum(m) {
  const line = Array.from({ length: m }, (_, j) => 4 * Math.sin((Math.PI * j) / (2 * m)) ** 2);
  return line.flatMap((a) => line.map((b) => a + b)).sort((a, b) => a - b);
}

describe('before any rank starts', () => {
  const { A } = laplacian(6, 5);

  test.each([
    [{ engine: 'petsc' }, /engine must be/],
    [{ engine: { type: 'slepc', rank: 2 } }, /'rank'.*Did you mean 'ranks'/],
    [{ engine: { type: 'slepc', launcher: 'srun' } }, /engine.launcher must be a list of words/],
    [{ engine: 'slepc', threads: 2 }, /option threads/],
    [{ engine: 'slepc', constraints: new Float64Array(30) }, /option constraints/],
    [{ engine: 'slepc', preconditioner: 'ichol' }, /option preconditioner/],
    [{ engine: 'slepc', M: { n: 30, apply() {} } }, /JavaScript operator. Give M/],
    [{ engine: 'slepc', k: 31 }, /only 30/],
    [{ engine: 'slepc', start: [1, 2] }, /start\[0\] must be an array of 30/],
  ])('%j is refused by name', (options, message) => expectRefusal(eigs(A, options), 'INVALID_OPTION', message));

  test('a solver refuses the engine, and a local result names its own', async () => {
    await expectRefusal(createSolver(A, { engine: 'slepc' }), 'INVALID_OPTION', /Give it to eigs/);
    expect((await eigs(A, { engine: 'local' })).stats.engine).toBe('local');
  });

  test('a local solve that does not fit names the engine', async () => {
    const empty = { n: 2e6, rowPtr: new Int32Array(2e6 + 1), colIdx: [], values: [] };
    await expectRefusal(eigs(empty, { k: 5000 }), 'TOO_LARGE', /engine: 'slepc'/);
  });

  test('a missing launcher or folder is ENGINE_FAILED', async () => {
    const launcher = [join(folder, 'no such; launcher')];
    await expectRefusal(eigs(A, { engine: { ...on(1), launcher } }), 'ENGINE_FAILED', /no such program.*Install/);
    const engine = { ...on(1), directory: join(folder, 'absent') };
    await expectRefusal(eigs(A, { engine }), 'ENGINE_FAILED', /no such folder/);
    const args = ['solve', 'gallery:laplacian:9', '--engine', 'slepc', '--directory', directory, '--launcher', 'false'];
    expect(await lowmode(args)).toMatchObject({ code: 1, stderr: expect.stringMatching(/no rank started.*--python/) });
  });

  test('a truncated Matrix Market file is refused as it is converted', async () => {
    const path = join(folder, 'short.mtx');
    writeFileSync(path, '%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 1\n2 2 1\n');
    const { code, stderr } = await lowmode(['solve', path, '--engine', 'slepc', '--directory', directory]);
    expect([code, stderr]).toEqual([2, expect.stringMatching(/ends after 2 of the 3 entries/)]);
  });

  test('a file too large to read names the engine', async () => {
    const path = join(folder, 'huge.mtx');
    writeFileSync(path, '%%MatrixMarket matrix coordinate real symmetric\n500000000 500000000 1\n1 1 1\n');
    expect((await lowmode(['solve', path])).stderr).toMatch(/too large.*With --engine slepc/);
  });

  test('PETSc vectors are written, and start a local solve', async () => {
    const path = join(folder, 'local.petsc');
    await solve('gallery:laplacian:6,5', '-k', 2, '--vectors', path);
    const bytes = readFileSync(path);
    expect([bytes.length, bytes.readInt32BE(248), bytes.readInt32BE(252)]).toEqual([496, 1_211_214, 30]);
    const expected = boxSpectrum(6, 5).slice(0, 2);
    expectEigenpairs({ A }, { values: expected, vectors: await readVectors(path, { A }) }, expected);
    writeFileSync(path, bytes.subarray(0, 400));
    await expectRefusal(readVectors(path, { A }), 'INVALID_FILE', /truncated/);
  });
});

describe.skipIf(!real)('on SLEPc (skipped where it is not installed)', () => {
  test.each([
    [1, 'amg', 'curvature'],
    [2, 'auto', 'inertia'],
  ])('%i ranks with %s tell the close values of the slit apart', async (count, preconditioner, by) => {
    const { A, M } = slit(20);
    const steps = [];
    const result = await eigs(A, { M, k: 3, preconditioner, engine: on(count), onStep: (step) => steps.push(step) });
    // The local engine shares no numerical code with this one.
    expectEigenpairs({ A, M }, result, (await eigs(A, { M, k: 3, verify: true })).values);
    expect(result.stats).toMatchObject({ engine: 'slepc', threads: count, certification: { by } });
    expect(result.verified).toBe(by === 'inertia');
    expect(steps.length).toBeGreaterThan(0);
    expect(steps).toEqual(result.history);
  });

  test.each([
    [1, 'auto'],
    [2, 'amg'],
  ])('%i ranks with %s find every copy of the triple values of a cube', async (count, preconditioner) => {
    const { A } = laplacian(9, 9, 9);
    const result = await eigs(A, { k: 8, preconditioner, engine: on(count) });
    const exact = boxSpectrum(9, 9, 9).slice(0, 8);
    expectEigenpairs({ A }, result, exact);
    for (const [j, value] of exact.entries())
      expect(Math.abs(result.values[j] - value)).toBeLessThanOrEqual(result.errorBounds[j]);
  });

  test.each([
    [1, 'amg'],
    [2, 'auto'],
  ])('%i ranks with %s solve a free grid', async (count, preconditioner) => {
    const A = freeGrid(20);
    expectEigenpairs({ A }, await eigs(A, { k: 4, preconditioner, engine: on(count) }), freeSpectrum(20).slice(0, 4));
  });

  test('the curvature test finds the value that a start has led past', async () => {
    const { A } = laplacian(300);
    const start = Array.from({ length: 300 }, (_, i) => Math.sin((2 * Math.PI * (i + 1)) / 301));
    const result = await eigs(A, { start, preconditioner: 'amg', engine: on(1) });
    expectEigenpairs({ A }, result, boxSpectrum(300).slice(0, 1));
    expect(result.stats.reasons.join(' ')).toMatch(/showed a skipped value/);
  });

  test('rows with a penalty do not blunt the curvature test', async () => {
    const { A } = laplacian(302);
    A.values[0] = A.values[A.values.length - 1] = 1e30;
    const start = Array.from({ length: 302 }, (_, i) => (i % 301 ? Math.sin((2 * Math.PI * i) / 301) : 0));
    // The start is the second mode. Multigrid may fail on such rows, but must not certify that one.
    await eigs(A, { start, preconditioner: 'amg', engine: on(1) }).then(
      ({ values }) => expectValues(values, boxSpectrum(300).slice(0, 1)),
      ({ code }) => expect(code).toBe('NOT_CONVERGED'),
    );
  });

  test('two ranks give every pair of an interval, with the twelve on its end', async () => {
    const { A } = laplacian(12, 12);
    const expected = boxSpectrum(12, 12).filter((value) => value > 3 && value < 4 + 1e-9);
    expectEigenpairs({ A }, await eigs(A, { interval: [3, 4], engine: on(2) }), expected);
  });

  const spectrum = boxSpectrum(12, 11);
  test.each([
    [{ which: 'largest' }, spectrum.slice(-3)],
    [{ which: 'below', shift: spectrum[40] }, spectrum.slice(37, 40)],
    [{ shift: spectrum[1] }, spectrum.slice(0, 3)],
  ])('%j gives its values', async (options, expected) => {
    const { A } = laplacian(12, 11);
    expectEigenpairs({ A }, await eigs(A, { k: 3, ...options, engine: on(1) }), expected);
  });

  test('a factor that outgrows its workspace gets more', async () => {
    const { A } = laplacian(10, 10, 10);
    const nearest = boxSpectrum(10, 10, 10)
      .filter((value) => value > 6)
      .slice(0, 2);
    const engine = { ...on(1), options: ['-mat_mumps_icntl_14', '1'] };
    expectEigenpairs({ A }, await eigs(A, { k: 2, shift: 6, which: 'above', engine }), nearest);
  });

  test('a value far under the others hides none of them', async () => {
    const { rows, cols, values } = grid(12, () => 4);
    const A = fromTriplets(145, [...rows, 144], [...cols, 144], [...values, -5e17], { mirror: true });
    const result = await eigs(A, { k: 4, engine: on(1) });
    expectValues(result.values.slice(1), boxSpectrum(12, 12).slice(0, 3));
  });

  test('a free part whose stiffness blurs its zero is solved', async () => {
    const { rows, cols, values } = grid(6, () => 4);
    const link = [1e12, -1e12, 1e12];
    const A = fromTriplets(38, [...rows, 36, 37, 37], [...cols, 36, 36, 37], [...values, ...link], { mirror: true });
    const result = await eigs(A, { k: 2, engine: on(1) });
    expect(result.values[0]).toBeCloseTo(0, 2);
    expectValues(result.values.slice(1), boxSpectrum(6, 6).slice(0, 1));
  });

  test('a Lagrange multiplier adds no value', async () => {
    // It fixes the last of 40 masses, which leaves a chain of 39.
    const dense = (entry) =>
      fromDense(Array.from({ length: 41 }, (_, i) => Array.from({ length: 41 }, (_, j) => entry(i, j))));
    const A = dense((i, j) => (i === j ? 2 * (i < 40) : -(Math.abs(i - j) === 1)));
    const M = dense((i, j) => Number(i === j && i < 40));
    expectEigenpairs({ A, M }, await eigs(A, { M, k: 3, engine: on(1) }), boxSpectrum(39).slice(0, 3));
  });

  test('a null vector of both A and M is refused, and gives no false value', async () => {
    const M = freeGrid(15);
    const A = { ...M, values: M.values.map((value) => 3 * value) };
    await expectRefusal(eigs(A, { M, engine: on(1) }), 'INVALID_MATRIX', /share a null vector/);
  });

  test('a zero M, and values beyond float64, are refused by name', async () => {
    const A = fromDense([[1e200]]);
    await expectRefusal(eigs(A, { M: fromDense([[0]]), engine: on(1) }), 'INVALID_OPTION', /no finite eigenvalues/);
    await expectRefusal(eigs(A, { M: fromDense([[1e-200]]), engine: on(1) }), 'INVALID_MATRIX', /range of float64/);
  });

  test('the largest value of a nearly singular M is not taken for an infinite one', async () => {
    const [A, coupling] = [fromTriplets(2, [0, 1], [0, 1], [1, 1]), 1 - 2 ** -26];
    const M = fromTriplets(2, [0, 1, 1], [0, 0, 1], [1, coupling, 1], { mirror: true });
    const { values } = await eigs(A, { M, which: 'largest', shift: -1e12, engine: on(1) });
    expect(values[0] / 2 ** 26).toBeCloseTo(1, 6);
  });

  test('an interval may end at any number, and an option that a count rules out is named', async () => {
    const { A } = laplacian(5);
    const engine = { ...on(1), options: ['-mat_mumps_icntl_13', '0'] };
    const small = { ...A, values: A.values.map((value) => 1e-20 * value) };
    const { values, stats } = await eigs(small, { interval: [0, 1e300], preconditioner: { type: 'auto' }, engine });
    expectValues(
      values.map((value) => 1e20 * value),
      boxSpectrum(5),
    );
    expect(stats.reasons).toContain('PETSc did not use the option -mat_mumps_icntl_13.');
  });

  test('asymmetry by the rounding of float32 is averaged away', async () => {
    const [a, b] = [Math.fround(0.1), Math.fround(0.10000001)];
    const A = fromTriplets(2, [0, 0, 1, 1], [0, 1, 0, 1], [1, a, b, 1]);
    expect((await eigs(A, { engine: on(1) })).values[0]).toBeCloseTo(1 - (a + b) / 2, 13);
  });

  test('wrong signs are found, though they come in pairs', async () => {
    const { A } = laplacian(8);
    const values = A.values.map((value, p) => (p === 1 || p === 4 ? -value : value));
    await expectRefusal(eigs({ ...A, values }, { engine: on(1) }), 'INVALID_MATRIX', /not symmetric/);
  });

  test('a PETSc file of upper blocks is mirrored, and says so', async () => {
    // Blocks of 3 x 3, so that the two ranks share the middle row of blocks.
    const [rows, cols, values] = [[], [], []];
    for (let i = 0; i < 9; i++) {
      for (let j = i - (i % 3); j < Math.min(9, i - (i % 3) + 6); j++) {
        rows.push(i);
        cols.push(j);
        values.push(i === j ? 2 : -(Math.abs(i - j) === 1));
      }
    }
    const path = join(folder, 'upper blocks.petsc');
    await writeMatrix(path, fromTriplets(9, rows, cols, values));
    const result = await solve(path, '-k', 9, ...flags(2));
    expectValues(result.values, boxSpectrum(9));
    expect(result.stats.reasons[0]).toMatch(/mirrored/);
  });

  test('too few steps give the best so far', async () => {
    const solving = eigs(laplacian(20, 20).A, { maxSteps: 2, preconditioner: 'amg', engine: on(1) });
    const { partial } = await expectRefusal(solving, 'NOT_CONVERGED', /Raise maxSteps/);
    expect([partial.vectors.length, partial.stats.stoppedBy, partial.verified]).toEqual([1, ['nothing'], false]);
  });

  /** Takes thousands of steps. */
  const slow = (options) =>
    eigs(laplacian(3000).A, {
      k: 2,
      preconditioner: 'amg',
      ...options,
      engine: { ...on(2), options: ['-pc_type', 'none'] },
    });

  test('an abort ends every rank, and the scratch folder is private until then', async () => {
    const controller = new AbortController();
    const seen = [];
    const onStep = () => {
      seen.push(ranks().length, statSync(join(directory, readdirSync(directory)[0])).mode & 0o777);
      controller.abort(new Error('enough'));
    };
    await expect(slow({ signal: controller.signal, onStep })).rejects.toThrow('enough');
    expect(seen).toEqual([2, 0o700]);
  });

  test('a rank that is killed is ENGINE_FAILED', async () => {
    const onStep = ({ step }) => step === 1 && process.kill(ranks()[1].pid, 'SIGKILL');
    await expectRefusal(slow({ onStep }), 'ENGINE_FAILED', /a rank died/);
  });

  test('nothing is left when Node is killed', async () => {
    const args = ['solve', 'gallery:laplacian:3000', '--preconditioner', 'amg', '--petsc-options', '-pc_type none'];
    const node = spawn(process.execPath, ['dist/src/cli/main.js', ...args, ...flags('1')], { stdio: 'ignore' });
    await vi.waitFor(() => expect(ranks()).toHaveLength(1), { timeout: 60_000, interval: 20 });
    node.kill('SIGKILL');
    await vi.waitFor(() => expect([processes(), readdirSync(directory)]).toEqual([[], []]), 30_000);
  });

  test('a missing Python, or one without SLEPc, is ENGINE_FAILED', async () => {
    const { A } = laplacian(5);
    const python = join(folder, 'bare-python');
    await expectRefusal(eigs(A, { engine: { ...on(1), python } }), 'ENGINE_FAILED', /no rank started.*bare-python/);
    writeFileSync(python, `#!/bin/sh\nexec "${real.python}" -S -E "$@"\n`, { mode: 0o700 });
    await expectRefusal(eigs(A, { engine: { ...on(2), python } }), 'ENGINE_FAILED', /cannot load SLEPc.*Install/);
  });

  test('the command solves from files, streams the vectors and starts from them', async () => {
    const { A, M } = slit(8);
    const [K, mass, first, second] = ['K.petsc', 'M.mtx.gz', 'x.petsc', 'x.csv'].map((name) => join(folder, name));
    await Promise.all([writeMatrix(K, A), writeMatrix(mass, M)]);
    const expected = (await eigs(A, { M, k: 3, verify: true })).values;
    const problem = [K, '--mass', mass, '-k', 3];
    for (const [count, path, start] of [
      [2, first, []],
      [1, second, ['--start', first]],
    ]) {
      const { values } = await solve(...problem, ...flags(count), '--vectors', path, ...start);
      expectEigenpairs({ A, M }, { values, vectors: await readVectors(path, { A, M }) }, expected);
    }
  });

  test('the ranks refuse a file that is not symmetric or not finite', async () => {
    const [skew, broken] = [join(folder, 'skew.mtx'), join(folder, 'nan.petsc')];
    writeFileSync(
      skew,
      matrixMarket([
        [2, 1],
        [3, 2],
      ]),
    );
    await writeMatrix(broken, laplacian(4).A);
    const bytes = readFileSync(broken);
    bytes.writeDoubleBE(Number.NaN, bytes.length - 8);
    writeFileSync(broken, bytes);
    for (const [path, message] of [
      [skew, /not symmetric.*\(0, 1\) is 1/],
      [broken, /non-finite entry: nan in row 3, column 3/],
    ]) {
      expect(await lowmode(['solve', path, ...flags(1)])).toMatchObject({
        code: 2,
        stderr: expect.stringMatching(message),
      });
    }
  });
});

describe.skipIf(!complex)('on a complex SLEPc (skipped where it is not installed)', () => {
  test('a ring in a magnetic field has its values nearest a shift', async () => {
    const [n, phase] = [60, 0.3];
    const rows = Array.from({ length: n }, (_, i) => i);
    const entries = rows.flatMap(() => [-Math.cos(phase), -Math.sin(phase)]);
    const A = fromTriplets(
      n,
      rows,
      rows.map((i) => (i + 1) % n),
      entries,
      { complex: true, mirror: true },
    );
    const exact = rows.map((j) => -2 * Math.cos(phase + (2 * Math.PI * j) / n));
    const nearest = exact.sort((a, b) => Math.abs(a - 0.5) - Math.abs(b - 0.5)).slice(0, 4);
    const { values, vectors } = await eigs(A, { k: 4, shift: 0.5, engine: on(2, complex) });
    expectValues(
      values,
      nearest.sort((a, b) => a - b),
    );
    for (const x of vectors) for (const i of rows) expect(Math.hypot(x[2 * i], x[2 * i + 1])).toBeCloseTo(n ** -0.5, 6);
  });

  test('a real problem gets real vectors', async () => {
    const { A } = laplacian(12, 12);
    expectEigenpairs({ A }, await eigs(A, { k: 3, engine: on(1, complex) }), boxSpectrum(12, 12).slice(0, 3));
  });
});
