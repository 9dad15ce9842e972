import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, save } from '../io/files.js';
import { boxSpectrum, expectValues, lowmode, matrixMarket, solve } from './command.js';

const BOX = 'gallery:laplacian:30,23';
const EXACT = boxSpectrum(30, 23);
const under = (shift) => EXACT.filter((value) => value < shift);

test.each([
  [['--which', 'largest', '-k', 2], EXACT.slice(-2)],
  [['--which', 'below', '--shift', 1, '-k', 2], under(1).slice(-2)],
  [['--interval', '1,1.2'], under(1.2).slice(under(1).length)],
  [['--verify', '-k', 3], EXACT.slice(0, 3)],
])('%j gives its part of the spectrum', async (flags, exact) => {
  const { values, verified } = await solve(BOX, ...flags);
  expectValues(values, exact);
  expect(verified).toBe(true);
});

test('a complex file gives complex vectors, which serve as a start', async () => {
  const H = save('%%MatrixMarket matrix coordinate complex hermitian\n2 2 3\n1 1 3 0\n2 1 0 1\n2 2 3 0\n');
  const vectors = join(folder, 'complex.csv');
  expectValues((await solve(H, '--vectors', vectors)).values, [2]);
  expect(readFileSync(vectors, 'utf8')).toMatch(/^mode_1_re,mode_1_im\n/);
  expectValues((await solve(H, '-k', 2, '--start', vectors)).values, [2, 4]);
});

test('count prints how many values lie under a point, which may be in hertz', async () => {
  const count = async (...flags) => (await lowmode(['count', BOX, ...flags])).stdout;
  expect(await count('--below', 3.3)).toBe(`${under(3.3).length}\n`);
  expect(await count('--below', 0.2, '--frequencies')).toBe(`${under((0.4 * Math.PI) ** 2).length}\n`);
  expect(await lowmode(['count', BOX])).toMatchObject({ code: 2, stderr: expect.stringContaining('--below') });
});

test('--linear-response gives the roots of the eigenvalues of K M, and both halves of each vector', async () => {
  const diagonal = (entries, name) =>
    save(matrixMarket(entries.map((entry, i) => entries.map((_, j) => (i === j ? entry : 0)))), name);
  const files = [diagonal([8, 1, 5], 'K'), '--mass', diagonal([2, 9, 5], 'M'), '--linear-response'];
  const vectors = join(folder, 'response.csv');
  expectValues((await solve(...files, '--vectors', vectors)).values, [3]);
  // K x = 3 y and x y = 1 in the second row.
  const entries = readFileSync(vectors, 'utf8').trim().split('\n').slice(1).map(Math.abs);
  expectValues(entries, [0, 3 ** -0.5, 0, 0, 3 ** 0.5, 0], 1e-6);
  expectValues((await solve(...files, '-k', 2, '--start', vectors)).values, [3, 4]);
  expect((await lowmode(['solve', ...files, '--verify'])).code).toBe(2);
});
