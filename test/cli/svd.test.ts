import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folder, save } from '../io/files.js';
import { expectValues, lowmode } from './command.js';

/** About their means (0.5, 10), the columns are orthogonal, with the lengths 6 and 2. */
const TABLE = save('a,b\n3.5,11\n-2.5,11\n3.5,9\n-2.5,9\n', '<b>table.csv');

test('svd --center gives the principal components in every form', async () => {
  const [left, right, report] = ['left.csv', 'right.csv', 'svd.html'].map((name) => join(folder, name));
  const args = ['svd', TABLE, '-k', 2, '--center'];
  const { stdout } = await lowmode([...args, '--json', '--left', left, '--right', right, '--report', report]);
  const { values, mean, explainedVariance, shares, ...rest } = JSON.parse(stdout);
  expectValues([values, mean, explainedVariance, shares].flat(), [6, 2, 0.5, 10, 12, 4 / 3, 0.9, 0.1]);
  expect(rest).toMatchObject({ converged: true, m: 4, n: 2 });
  const cells = (path) => readFileSync(path, 'utf8').trim().split(/[\n,]/).slice(2).map(Number);
  expectValues(cells(right), [1, 0, 0, 1]);
  expectValues(cells(left), [0.5, 0.5, -0.5, 0.5, 0.5, -0.5, -0.5, -0.5]);
  const page = readFileSync(report, 'utf8');
  expect(page.match(/<circle /g)).toHaveLength(4);
  expect(page).toContain('&#60;b&#62;table.csv');
  expect((await lowmode(args)).stdout).toMatch(/4 x 2.*\n +1 +6\.0+ +12\.0+ +90%/s);
  expect((await lowmode([...args, '--csv'])).stdout).toMatch(/^component,value,variance,share,residual\n1,(6|5\.9+\d)/);
});

test.each([
  [['-k', 3], /only 2 singular values/],
  [['--which', 'nearest'], /largest, smallest/],
  [['--left', TABLE], /will not be overwritten/],
  [['--left', 'x.npy', '--right', './x.npy'], /same file/],
  [['--tol', 2], /tol must be/],
])('svd refuses %j', async (flags, message) => {
  expect(await lowmode(['svd', TABLE, ...flags])).toMatchObject({ code: 2, stderr: expect.stringMatching(message) });
});
