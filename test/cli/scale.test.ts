import { expect, test } from 'vitest';
import { availableCores } from '../../threads/cores.js';
import { boxSpectrum, expectValues, lowmode } from './command.js';

async function scale(...args) {
  const { code, stdout, stderr } = await lowmode(['scale', ...args, '--repeats', 1]);
  expect(code, stderr).toBe(0);
  return stdout;
}

test('every count is solved, one thread always, and counts above the cores are marked', async () => {
  const many = availableCores() + 1;
  const scaling = JSON.parse(
    await scale('gallery:laplacian:24,22,20', '--threads', many, '--preconditioner', 'amg', '--json'),
  );
  const [one, other] = scaling.runs;
  expect(scaling.runs.map(({ threads, aboveCores }) => [threads, aboveCores])).toEqual([
    [1, false],
    [many, true],
  ]);
  expectValues(one.values, boxSpectrum(24, 22, 20).slice(0, 1));
  expect([other.values, other.barriersPerStep]).toEqual([one.values, one.barriersPerStep]);
  expect(other.efficiency * many * other.seconds).toBeCloseTo(one.seconds, 9);
  expect(scaling.phases.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['input', 'preconditioner', 'iteration']),
  );
  expect(scaling.serialShare).toBeGreaterThan(0);
  expect(scaling.serialShare).toBeLessThan(1);
  expect(scaling.projection).toMatchObject({ isModel: true, cores: 64, bytesPerSecond: 400e9 });

  // A step reads A and its vectors once, and the cycle reads A a few times in float32.
  const bytesPerUnknown = scaling.phases.find(({ name }) => name === 'iteration').bytes / one.steps / one.n;
  expect(bytesPerUnknown).toBeGreaterThan(7 * 8 + 10 * 8);
  expect(bytesPerUnknown).toBeLessThan(2000);
});

test('weak scaling grows the problem with the threads', async () => {
  const lines = (await scale('gallery:laplacian:10,15', '--weak', '--threads', '4', '--csv')).trim().split('\n');
  const [headings, ...rows] = lines.map((line) => line.split(','));
  expect(rows.map((row) => [row[headings.indexOf('threads')], row[headings.indexOf('n')]])).toEqual([
    ['1', '150'],
    ['4', '600'],
  ]);
});

test('the text calls the projection a model, and says when a problem is too small to share', async () => {
  const text = await scale('gallery:slit:8', '--threads', '1,2');
  expect(text).toMatch(/^model +not a measurement/m);
  expect(text).toContain('too small to share');
});

test.each([
  [['gallery:slit:8', '--threads', '1,,2'], /whole numbers/],
  [['gallery:slit:8', '--threads', '0'], /whole numbers/],
  [['gallery:slit:8', '--bandwidth', '0'], /--bandwidth/],
  [['A.mtx', '--weak'], /gallery:/],
  [['gallery:slit:8', '--report', 'out.pdf'], /\.html/],
  [['gallery:slit:8', '--report', 'no/such/folder/out.html'], /cannot write/],
])('%j is refused before any solve', async (args, message) => {
  const { code, stderr } = await lowmode(['scale', ...args]);
  expect(code).toBe(2);
  expect(stderr).toMatch(message);
  expect(stderr).not.toContain('solving');
});
