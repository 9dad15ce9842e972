import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ProgressBar } from '../../src/cli/progress.js';
import { folder, save } from '../io/files.js';
import { boxSpectrum, expectValues, lowmode, matrixMarket, solve } from './command.js';

const MAIN = 'dist/src/cli/main.js';
const BOX = 'gallery:laplacian:30,23';
const EXACT = boxSpectrum(30, 23);

test('the table has nine digits, and says what was chosen and why', async () => {
  const { code, stdout, stderr } = await lowmode(['solve', BOX, '-k', 2]);
  const { stats } = await solve(BOX, '-k', 2);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(stdout).toMatch(new RegExp(`2 +${EXACT[1].toPrecision(9)} `));
  expect(stats.reasons.length).toBeGreaterThan(0);
  for (const choice of [stats.method, stats.preconditioner, ...stats.reasons]) expect(stdout).toContain(choice);
});

test('--json is the result without vectors, and --csv has the same digits', async () => {
  const result = await solve(BOX, '-k', 3, '--method', 'lopcga', '--droptol', '1e-2', '--threads', 1);
  expectValues(result.values, EXACT.slice(0, 3));
  expect(result).toMatchObject({ converged: true, n: 690, stats: { method: 'lopcga', threads: 1 } });
  expect(result.stats.preconditioner).toContain('ichol');
  expect(result).not.toHaveProperty('vectors');
  const { stdout } = await lowmode(['solve', BOX, '-k', 3, '--method', 'lopcga', '--droptol', '1e-2', '--csv']);
  const [header, ...rows] = stdout
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  expect(header).toEqual(['mode', 'value', 'residual', 'error_bound']);
  expect(rows.map((row) => Number(row[1]))).toEqual(result.values);
});

test('a run that is cut short exits with 1, and --start goes on from its vectors', async () => {
  const vectors = join(folder, 'partial.npy');
  const slow = [BOX, '--preconditioner', 'none'];
  const whole = await solve(...slow);
  const steps = Math.floor(0.7 * whole.stats.steps);
  const cut = await lowmode(['solve', ...slow, '--max-steps', steps, '--vectors', vectors, '--json']);
  expect(cut.code).toBe(1);
  expect(JSON.parse(cut.stdout).converged).toBe(false);
  expect(cut.stderr).toContain(`--start ${vectors}`);
  expect(cut.stderr).toContain('Raise --max-steps, go on with --start,');
  const resumed = await solve(...slow, '--start', vectors);
  expectValues(resumed.values, [EXACT[0]]);
  // The steps after the pair has converged belong to the probe that follows any given start.
  expect(resumed.history.filter(({ converged }) => converged === 0).length).toBeLessThan(steps);
});

test('--symmetrize averages two triangles and mirrors one', async () => {
  const skewed = save(
    matrixMarket([
      [2, -1.5],
      [-0.5, 2],
    ]),
    'skewed.mtx',
  );
  expect(await lowmode(['solve', skewed])).toMatchObject({ code: 2, stderr: expect.stringContaining('--symmetrize') });
  expectValues((await solve(skewed, '-k', 2, '--symmetrize')).values, [1, 3]);
  expectValues(
    (
      await solve(
        save(
          matrixMarket([
            [2, 0],
            [-1, 2],
          ]),
        ),
        '-k',
        2,
        '--symmetrize',
      )
    ).values,
    [1, 3],
  );
});

const small = save(
  matrixMarket([
    [2, -1],
    [-1, 2],
  ]),
  'small.mtx',
);

test.each([
  [[], /missing required argument/],
  [['absent.mtx'], /absent.mtx: no such file/],
  [['gallery:beam:3'], /gallery:beam:96,20,20/],
  [[BOX, '-k', '2.5'], /whole number/],
  [[BOX, '--tol', ''], /must be a number/],
  [[BOX, '--interval', '2,1'], /lower first/],
  [[BOX, '--interval', '1,2', '-k', 1], /cannot be used with/],
  [[small, '--format', 'csv'], /choices are .*triplets, dense/],
  [['absent.mtx', '--which', 'above'], /--which above needs --shift/],
  [['absent.mtx', '--linear-response'], /M as --mass/],
  [['maxSteps.mtx'], /error: maxSteps.mtx: no such file/],
  [
    [
      save(
        matrixMarket([
          [2, 0],
          [-1, 2],
        ]),
        'lower.mtx',
      ),
    ],
    /lower triangle is stored. Pass --symmetrize/,
  ],
  [[BOX, '--json', '--csv'], /cannot be used with/],
  [[BOX, '--methd', 'tpcga'], /Did you mean --method/],
  [[BOX, '--method', 'tpgca'], /tpcga/],
  [[BOX, '--ordering', 'amd'], /needs --preconditioner/],
  [[BOX, '--skip-null', '--which', 'largest'], /does not go with --which/],
  [[BOX, '--mass', small], /690 rows and .* has 2/],
  [[BOX, '--vectors', 'modes.vtu'], /modes of a mesh/],
  [[BOX, '--start', save('1\n2\n3\n', 'short.csv')], /have 3 rows, and the problem has 690/],
  [['gallery:slit:9', '--mass', small], /its own mass/],
  [['absent.mtx', '--vectors', join(folder, 'absent', 'x.npy')], /cannot write/],
  [[small, '--vectors', small], /is an input/],
  [['-', '--mass', '-'], /only once/],
])('%j is bad input', async (args, cause) => {
  expect(await lowmode(['solve', ...args])).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(cause) });
});

test('the progress bar is on a log scale, and counts pairs', () => {
  const drawn = [];
  const bar = new ProgressBar({ isTTY: true, write: (text) => drawn.push(text) }, { tol: 1e-8, pairs: 5 });
  bar.onStep({ step: 1, residual: 1, converged: 0 });
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 100);
  bar.onStep({ step: 30, residual: 0.9e-4, converged: 2 });
  expect(drawn.at(-1)).toContain('[############------------] residual 9.0e-5  pairs 2/5  step 30');
});

test('an abort clears the bar, exits with 130 and writes nothing', async () => {
  const interrupt = new AbortController();
  const vectors = join(folder, 'never.npy');
  const onStderr = (text) => text.includes('residual') && interrupt.abort();
  const seen = await lowmode(['solve', BOX, '--vectors', vectors], { isTTY: true, signal: interrupt.signal, onStderr });
  expect(seen).toMatchObject({ code: 130, stdout: '' });
  expect(seen.stderr.endsWith('\r\x1b[Kinterrupted\n')).toBe(true);
  expect(existsSync(vectors)).toBe(false);
});

test('the executable reads standard input, and ends by itself', () => {
  const { status, stdout } = spawnSync(process.execPath, [MAIN, 'solve', '-', '--csv'], { input: readFileSync(small) });
  expect(status).toBe(0);
  expect(Number(String(stdout).split('\n')[1].split(',')[1])).toBeCloseTo(1, 12);
});

test.skipIf(process.platform === 'win32')('Ctrl-C ends a solve that would take long', async () => {
  const args = ['solve', 'gallery:laplacian:200000', '--preconditioner', 'none', '--frequencies'];
  const child = spawn(process.execPath, [MAIN, ...args]);
  await once(child.stderr, 'data');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([130, null]);
});

test('info describes a matrix without solving it', async () => {
  const path = save(
    matrixMarket([
      [4, -1, 0, 0],
      [-2, 5, 0, 0],
      [0, 0, -3, 0],
      [0, 0, 0, 0],
    ]),
  );
  const { code, stdout } = await lowmode(['info', path, '--json']);
  expect(code).toBe(0);
  expect(JSON.parse(stdout)).toMatchObject({
    format: 'matrix-market',
    n: 4,
    components: 3,
    A: {
      entries: 5,
      symmetric: false,
      diagonal: [-3, 5],
      zerosOnDiagonal: 1,
      longestRow: 2,
      bandwidth: 1,
      frobenius: expect.closeTo(Math.sqrt(55), 12),
    },
  });
  expect((await lowmode(['info', 'gallery:beam:4,1,1'])).stdout).toMatch(/rows +48\n.*16 nodes.*memory/s);
});
