import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { boxSpectrum, expectValues, lowmode } from './command.js';

const folder = mkdtempSync(join(tmpdir(), 'lowmode-compare-'));
afterAll(() => rmSync(folder, { recursive: true }));

const compare = (...args) => lowmode(['compare', 'gallery:laplacian:20,15', ...args]);

test('prints a row for each method, with its settings', async () => {
  const { code, stdout } = await compare('--methods', 'tpcga,tpcg:coefficient=daniel,rap:mu=0.01:L=0.1:safeguard=true');
  expect(code).toBe(0);
  expect(stdout).toMatch(/method +steps +A +M +T +barriers +reductions +seconds +eigenvalue/);
  const rows = stdout.trim().split('\n').slice(-3);
  const cells = rows.map((row) => row.trim().split(/ +/));
  expect(cells.map(([name]) => name)).toEqual(['tpcga', 'tpcg:coefficient=daniel', 'rap:mu=0.01:L=0.1:safeguard=true']);
  for (const row of cells) expectValues([Number(row[8])], boxSpectrum(20, 15).slice(0, 1));
});

test('compares block methods with single-vector ones for several pairs', async () => {
  const { runs } = JSON.parse((await compare('-k', 4, '--json')).stdout);
  expect(runs.map(({ method }) => method)).toEqual(['davidson', 'lobpcg', 'lopcg2', 'tpcga']);
  for (const { eigenvalues } of runs) expectValues(eigenvalues, boxSpectrum(20, 15).slice(0, 4));
});

test('--bounds measures the preconditioner, and the report draws the bounds', async () => {
  const page = join(folder, 'methods.html');
  const { stdout } = await compare('--preconditioner', 'none', '--bounds', '--json', '--report', page);
  const exact = boxSpectrum(20, 15);
  expectValues([JSON.parse(stdout).quality.kappa], [exact.at(-1) / exact[0]], 1e-3);
  expect(readFileSync(page, 'utf8')).toMatch(/Chebyshev bound.*PSD bound/s);
});

test('the bounds of a singular matrix ask for a lower shift, and take it', async () => {
  const path = join(folder, 'path.txt');
  writeFileSync(path, Array.from({ length: 29 }, (_, i) => `${i} ${i + 1}\n`).join(''));
  const args = [
    'compare',
    path,
    '--laplacian',
    '--bounds',
    '--methods',
    'lopcg',
    '--preconditioner',
    'cholesky',
    '--json',
  ];
  expect((await lowmode([...args, '--preconditioner-shift', 0])).stderr).toContain('a lower --preconditioner-shift');
  const { quality } = JSON.parse((await lowmode([...args, '--preconditioner-shift', -0.5])).stdout);
  expectValues([quality.sigma, quality.lambda2, quality.kappa], [-0.5, 2 - 2 * Math.cos(Math.PI / 30), 1], 1e-5);
});

test('a method that does not converge is marked, and the exit code is 1 only if none does', async () => {
  const flags = ['--preconditioner', 'none', '--max-steps', 200];
  const some = await compare(...flags, '--methods', 'psd,lopcg');
  expect([some.code, some.stdout.match(/NOT CONVERGED/g)?.length]).toEqual([0, 1]);
  expect((await compare(...flags, '--methods', 'psd')).code).toBe(1);
});

test.each([
  [['--methods', 'tpcga,davidsen'], /Did you mean 'davidson'/],
  [['--methods', 'tpcga:rise'], /name=value/],
  [['--methods', 'tpcga:rise=fast'], /rise must be a number/],
  [['--methods', ''], /method must be one of/],
  [['--bounds', '-k', 2], /lowest pair alone/],
])('%j is refused before the file is read', async (flags, message) => {
  const { code, stderr } = await lowmode(['compare', join(folder, 'absent.mtx'), ...flags]);
  expect(code).toBe(2);
  expect(stderr).toMatch(message);
});

test('methods are compared inside the spectrum too', async () => {
  const { code, stdout } = await compare('--shift', 2.1, '--which', 'above', '--methods', 'tpcga,lopcg', '--json');
  expect(code).toBe(0);
  const { runs } = JSON.parse(stdout);
  expect(runs.map(({ converged }) => converged)).toEqual([true, true]);
  for (const { eigenvalues } of runs) expectValues(eigenvalues, [boxSpectrum(20, 15).find((value) => value > 2.1)]);
});
