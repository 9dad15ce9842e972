import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';

const output = (name) => execFileSync(process.execPath, [`examples/${name}.js`], { encoding: 'utf8' });

test.each([
  ['vibration', 1e-4],
  ['buckling', 1e-2],
])('%s agrees with the theory that it prints', (name, tolerance) => {
  const lines = [...output(name).matchAll(/: ([\d.]+) .*in theory ([\d.]+)/g)];
  expect(lines).toHaveLength(3);
  for (const [, found, theory] of lines) expect(Math.abs(found / theory - 1)).toBeLessThan(tolerance);
});

test('graph cuts the bridge between two rings', () => {
  expect(output('graph')).toContain('parts: 500 and 500 vertices; edges cut: 1\n');
});

test('shape finds the spherical harmonics', () => {
  expect(output('shape')).toBe('0.0 2.0 2.0 2.0 6.0 6.0 6.0 6.0 6.0\n');
});

test('ising finds the energy of free fermions', () => {
  const printed = execFileSync(process.execPath, ['examples/ising.js', '15'], { encoding: 'utf8' });
  expect(Number(printed.match(/sites: (\S+),/)[1])).toBeCloseTo(-2 / Math.sin(Math.PI / 30), 9);
});

test('topics finds the three subjects of its documents', () => {
  const topics = output('topics')
    .trim()
    .split('\n')
    .map((line) => line.split(': ')[1].split(' '));
  const subjects = [
    /^(orbit|planet|comet|telescope|moon|star)$/,
    /^(flour|oven|butter|dough|yeast|sugar)$/,
    /^(goal|match|referee|league|coach|pitch)$/,
  ];
  expect(
    topics.map((words) => subjects.findIndex((subject) => words.every((word) => subject.test(word)))).sort(),
  ).toEqual([0, 1, 2]);
});

test('clusters tells three rings apart', () => {
  expect(output('clusters').trim().split('\n').sort()).toEqual(
    [1, 2, 3].map((ring) => `400 vertices, 400 of them on ring ${ring}`),
  );
});
