import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { spectrum } from '../geometry/dense.js';
import { folder, save } from '../io/files.js';
import { expectValues, lowmode, matrixMarket, solve } from './command.js';

const path = (prefix, n) => Array.from({ length: n - 1 }, (_, i) => `${prefix}${i} ${prefix}${i + 1}\n`).join('');
const pathValue = (n, j) => 2 - 2 * Math.cos((Math.PI * j) / n);
const readCsv = (file) =>
  readFileSync(file, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
const PATHS = save(path('b', 7) + path('a', 40) + path('c', 30), 'paths.txt');

test('components are counted, and each has a zero', async () => {
  const { values, components, notes } = await solve(PATHS, '--laplacian', '-k', 4);
  expectValues(values, [0, 0, 0, pathValue(40, 1)]);
  expect(components).toBe(3);
  expect(notes).toMatch(/made undirected.*--skip-null/s);
});

test('--skip-null merges the components, and keeps the names of the vertices', async () => {
  const vectors = join(folder, 'paths.csv');
  const { values } = await solve(PATHS, '--laplacian', '--skip-null', '-k', 3, '--vectors', vectors);
  expectValues(values, [pathValue(40, 1), pathValue(30, 1), pathValue(40, 2)]);
  for (const [name, , second] of readCsv(vectors).slice(1)) {
    const exact = name[0] === 'c' ? Math.cos((Math.PI * (Number(name.slice(1)) + 0.5)) / 30) / Math.sqrt(15) : 0;
    expect(Math.abs(second)).toBeCloseTo(Math.abs(exact), 6);
  }
  expectValues((await solve(PATHS, '--skip-null', '-k', 3, '--start', vectors)).values, values);
});

test('--skip-null gives the nonzero values of a dense solver on random scattered graphs', async () => {
  const edge = fc.tuple(fc.nat(7), fc.nat(4), fc.nat(4), fc.constantFrom(1, 1, 0.25, 3));
  await fc.assert(
    fc.asyncProperty(
      fc.array(edge, { minLength: 25, maxLength: 60 }),
      fc.integer({ min: 1, max: 4 }),
      fc.boolean(),
      async (edges, k, normalized) => {
        const W = Array.from({ length: 40 }, () => new Array(40).fill(0));
        for (const [group, a, b, w] of edges)
          if (a !== b) W[group + 8 * a][group + 8 * b] = W[group + 8 * b][group + 8 * a] = w;
        const d = W.map((row) => row.reduce((a, b) => a + b));
        const L = W.map((row, i) =>
          row.map((w, j) => (i === j ? d[i] : -w) / (normalized ? Math.sqrt(d[i] * d[j]) || 1 : 1)),
        );
        const exact = spectrum(L).filter((value) => value > 1e-9);
        fc.pre(exact.length >= k);
        const flag = normalized ? '--normalized' : '--laplacian';
        expectValues((await solve(save(matrixMarket(W)), flag, '--skip-null', '-k', k)).values, exact.slice(0, k));
      },
    ),
    { seed: 3, numRuns: 30 },
  );
});

test('twenty thousand small components are not solved one by one', async () => {
  const many = save(Array.from({ length: 20_000 }, (_, c) => path(`${c}v`, 3)).join(''));
  const { values, components, stats } = await solve(many, '--laplacian', '--skip-null', '-k', 2);
  expectValues(values, [1, 1]);
  expect(components).toBe(20_000);
  expect(stats.products.A).toBeLessThan(100);
});

test('--skip-null takes a Laplacian as it is, and refuses more pairs than there are', async () => {
  const L = save(
    matrixMarket([
      [2, -2, 0],
      [-2, 2, 0],
      [0, 0, 0],
    ]),
  );
  expectValues((await solve(L, '--skip-null')).values, [4]);
  expect(await lowmode(['solve', L, '--skip-null', '-k', 2])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('is only 1 nonzero eigenvalue'),
  });
});

test('--largest-component keeps one component and its names', async () => {
  const vectors = join(folder, 'largest.csv');
  const { values, n } = await solve(PATHS, '--normalized', '--largest-component', '-k', 2, '--vectors', vectors);
  expectValues(values, [0, 1 - Math.cos(Math.PI / 39)]);
  expect(n).toBe(40);
  expect(readCsv(vectors).map(([name]) => name)).toEqual(['node', ...Array.from({ length: 40 }, (_, i) => `a${i}`)]);
});

test('a named vertex can be fixed', async () => {
  const { values } = await solve(save(path('v', 5), 'five'), '--laplacian', '--fixed', save('v0\n'));
  expectValues(values, [pathValue(9, 1)]);
});

test('a mesh of two parts, with a stray vertex and a flat face, gives the modes of both', async () => {
  // An equilateral triangle of side s has the eigenvalues 0 and, twice, 24 / s².
  const triangle = (s, z) => `v 0 0 ${z}\nv ${s} 0 ${z}\nv ${s / 2} ${(s * Math.sqrt(3)) / 2} ${z}\nf -3 -2 -1\n`;
  const mesh = save(`v 9 9 9\n${triangle(1, 0)}${triangle(2, 1)}f 2 2 5\n`, 'mesh');
  const vectors = join(folder, 'modes.vtu');
  const { values, components, notes } = await solve(mesh, '--skip-null', '-k', 3, '--vectors', vectors);
  expectValues(values, [6, 6, 24]);
  expect(components).toBe(2);
  expect(notes).toMatch(/1 triangle without an area.*1 vertex that no triangle uses/s);
  const mode = Buffer.from(/mode_3[^>]*>([^<]*)/.exec(readFileSync(vectors, 'utf8'))[1], 'base64');
  const entries = [...new Float64Array(Uint8Array.from(mode).buffer, 8)];
  expect(Math.hypot(entries[0], ...entries.slice(4))).toBeLessThan(1e-12);
  expect(Math.hypot(...entries) ** 2).toBeCloseTo(48 / Math.sqrt(3), 8);
});
