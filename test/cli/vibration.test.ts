import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, save } from '../io/files.js';
import { expectValues, lowmode, matrixMarket, solve } from './command.js';

/** Six masses of 2 kg in a row, joined by springs of 800 N/m, and free. */
const N = 6;
const chain = (i, j) => (i === j ? (i % (N - 1) === 0 ? 800 : 1600) : Math.abs(i - j) === 1 ? -800 : 0);
const square = (entry) => Array.from({ length: N }, (_, i) => Array.from({ length: N }, (_, j) => entry(i, j)));
const K = save(matrixMarket(square(chain)), 'K.mtx');
const M = save(matrixMarket(square((i, j) => (i === j ? 2 : 0))), 'M.mtx');
const free = (j) => (20 / Math.PI) * Math.sin((j * Math.PI) / (2 * N));
const held = (j) => (20 / Math.PI) * Math.sin(((2 * j - 1) * Math.PI) / (2 * (2 * N - 1)));

/** The same as Abaqus writes it, along y, for the nodes 10, 20, ... */
const labelled = (entry, name) =>
  save(
    square((i, j) =>
      j <= i && entry(i, j)
        ? `${10 * i + 10},2, ${10 * j + 10},2, ${entry(i, j).toExponential(6).replace('+', '+0')}\n`
        : '',
    )
      .flat()
      .join(''),
    name,
  );

test('--frequencies prints hertz, and marks the rigid-body mode', async () => {
  const { frequencies, rigid } = await solve(K, '--mass', M, '-k', 3, '--frequencies');
  expectValues(frequencies, [0, 1, 2].map(free), 1e-6);
  expect(rigid).toEqual([true, false, false]);
  const { stdout } = await lowmode(['solve', K, '--mass', M, '-k', 2, '--frequencies']);
  expect(stdout).toMatch(/^result +converged.*\ncompleteness +.*skipped/m);
  expect(stdout).toMatch(new RegExp(`hertz.*\\n.*rigid body\\n +2 +${free(1).toPrecision(9)} [^r]*$`));
});

test('a rigid-body mode is marked through the rounding of an export, and a slender beam has none', async () => {
  const rounded = save(matrixMarket(square((i, j) => (chain(i, j) / 3).toPrecision(7) * 1)));
  expect((await solve(rounded, '-k', 2, '--frequencies')).rigid).toEqual([true, false]);
  expect((await solve('gallery:beam:150,1,1', '-k', 3, '--frequencies')).rigid).toEqual([false, false, false]);
});

test.each(['1\n', '# from Python\n0\n', 'row\r\n1, 1\r\n'])('--fixed %j holds the first mass', async (list) => {
  const vectors = join(folder, 'held.csv');
  const result = await solve(K, '--mass', M, '-k', 2, '--frequencies', '--fixed', save(list), '--vectors', vectors);
  expectValues(result.frequencies, [1, 2].map(held));
  const rows = readFileSync(vectors, 'utf8').trim().split('\n');
  expect([rows.length, rows[1]]).toEqual([N + 1, '0,0']);
  expectValues((await solve(K, '--mass', M, '--fixed', save(list), '--start', vectors, '-k', 2)).values, result.values);
});

test('labelled exports are aligned, and the effective masses of all modes add up to the free mass', async () => {
  // The mass of the held node is missing, so equal row numbers would be different nodes.
  const files = [labelled(chain, 'STIF.mtx'), '--mass', labelled((i, j) => (i === j && i > 0 ? 2 : 0), 'MASS.mtx')];
  const vectors = join(folder, 'labelled.csv');
  for (const support of ['10\n', '*BOUNDARY\n10, 1, 3\n', '10.2\n']) {
    const result = await solve(...files, '--fixed', save(support), '-k', 5, '--frequencies', '--vectors', vectors);
    expectValues(result.frequencies, [1, 2, 3, 4, 5].map(held));
    const shape = (j) => [1, 2, 3, 4, 5].map((i) => Math.sin((i * (2 * j - 1) * Math.PI) / 11));
    const masses = [1, 2, 3, 4, 5].map((j) => (2 * shape(j).reduce((a, b) => a + b) ** 2) / 2.75);
    expect(result.effectiveMasses).toEqual([
      {
        direction: 'y',
        total: 10,
        masses: masses.map((mass) => expect.closeTo(mass, 6)),
        participation: expect.any(Array),
      },
    ]);
  }
  expect(readFileSync(vectors, 'utf8')).toMatch(/^node,freedom,mode_1.*\n10,2,0,0,0,0,0\n20,2,/);
  expect((await lowmode(['solve', ...files, '--fixed', save('10\n'), '-k', 5])).stdout).toMatch(
    /88.0% +88.0%\n.* 8.7% +96.7%\n(.*\n){3} +sum +1.0000e\+1 +100.0%/,
  );
  expect((await lowmode(['solve', ...files, '--fixed', save('10\n70\n')])).stderr).toMatch(
    /:2: the matrices have no node 70/,
  );
});

test.each([
  ['7\n', /:1: there is no row 7/],
  ['1.5\n', /not a whole number/],
  ['1 2 3 4 5 6', /nothing is left/],
  ['# none\n', /nothing to fix/],
])('--fixed %j is refused', async (list, cause) => {
  expect(await lowmode(['solve', K, '--fixed', save(list)])).toMatchObject({
    code: 2,
    stderr: expect.stringMatching(cause),
  });
});

test('--shift and --interval are in hertz, and nearest is nearest in hertz', async () => {
  const hertz = async (...flags) => (await solve(K, '--mass', M, '--frequencies', ...flags)).frequencies;
  expectValues(await hertz('--interval', '2,5'), [2, 3].map(free));
  expectValues(await hertz('--interval', '0,2'), [0, 1].map(free), 1e-6);
  expectValues(await hertz('--shift', 2, '--which', 'above', '-k', 2), [2, 3].map(free));
  // 2.45 Hz is nearer to 3.18 than to 1.65 Hz, but its square is not.
  expectValues(await hertz('--shift', 2.45), [free(2)]);
  expect(await hertz('--interval', '2,3')).toEqual([]);
});

test('buckling factors lie above zero when a part is in tension', async () => {
  const diagonal = (entries, name) => save(matrixMarket(square((i, j) => (i === j ? entries[i] : 0))), name);
  const files = [diagonal([1, 2, 3, 4, 5, 6], 'elastic'), '--mass', diagonal([-4, 1, -1, 4, 1, 0.5], 'geometric')];
  expectValues((await solve(...files, '-k', 3, '--shift', 0, '--which', 'above')).values, [1, 2, 5]);
});
