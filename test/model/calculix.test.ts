import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { lowmode, solve } from '../cli/command.js';
import { folder, save } from '../io/files.js';
import { readVtu } from './vtu.js';

const job = (name) => fileURLToPath(new URL(`calculix/${name}`, import.meta.url));
const matrices = (name) => [job(`${name}.sti.gz`), '--mass', job(`${name}.mas.gz`), '-k', 4];

/** The rows of the first table under a heading of CalculiX's own results, without their numbers. */
function printed(name, heading) {
  const text = String(gunzipSync(readFileSync(job(`${name}.dat.gz`))));
  const [table] = /(^ +\d+ +-?\d\.\d+E.*\n)+/m.exec(text.slice(text.indexOf(heading)));
  return table
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/ +/).slice(1).map(Number));
}

/** To five digits of the largest, and up to their sign. */
function expectParallel(found, exact) {
  const sign = Math.sign(found.reduce((sum, x, i) => sum + x * exact[i], 0));
  const errors = exact.map((x, i) => Math.abs(sign * found[i] - x));
  expect(Math.max(...errors)).toBeLessThan(1e-5 * Math.max(...exact.map(Math.abs)));
}

test.each(['solid', 'incompatible', 'shell', 'beam'])(
  "the %s has CalculiX's eigenvalues and first shape",
  async (name) => {
    const vtu = join(folder, 'modes.vtu');
    const { values } = await solve(...matrices(name), '--mesh', job(`${name}.inp`), '--frequencies', '--vectors', vtu);
    for (const [j, [value]] of printed(name, 'E I G E N V A L U E').entries())
      expect(values[j] / value).toBeCloseTo(1, 5);
    const { mode_1, node } = readVtu(vtu);
    const shape = printed(name, 'displacements');
    expect([node.length, mode_1.length]).toEqual([shape.length, 3 * shape.length]);
    // A clamped node of a beam keeps a few rows, which only let its section swell.
    const free = name === 'beam' ? 1 : 0;
    expectParallel([...mode_1.subarray(3 * free)], shape.slice(free).flat());
  },
);

test("the solid has CalculiX's six participation factors", async () => {
  const { effectiveMasses } = await solve(...matrices('solid'), '--mesh', job('solid.inp'));
  expect(effectiveMasses.map(({ direction }) => direction)).toEqual(['x', 'y', 'z', 'rx', 'ry', 'rz']);
  for (const [j, factors] of printed('solid', 'P A R T I C I P A T I O N').entries()) {
    const ratios = factors.map((factor, k) => effectiveMasses[k].participation[j] / factor);
    for (const ratio of ratios) expect(ratio / Math.sign(ratios[0])).toBeCloseTo(1, 5);
  }
});

test('the nodes that CalculiX adds inside elements have no mass of their own', async () => {
  const totals = async (name, ...flags) =>
    (await solve(...matrices(name), ...flags)).effectiveMasses?.map(({ total }) => total);
  const plain = await totals('solid', '--mesh', job('solid.inp'));
  expectParallel(await totals('incompatible', '--mesh', job('incompatible.inp')), plain);
  expectParallel(await totals('solid'), plain.slice(0, 3));
  for (const name of ['incompatible', 'shell']) {
    const { effectiveMasses, notes } = await solve(...matrices(name));
    expect([effectiveMasses, notes]).toEqual([undefined, expect.stringContaining('--mesh')]);
  }
});

test.each([
  ['solid', (deck) => deck.replace(/^(2[1-4]|5,17),.*\n/gm, ''), /it has no node 21/],
  [
    'solid',
    (deck) => {
      const spokes = Array.from({ length: 24 }, (_, k) => `${k + 1},${k + 1},99\n`).join('');
      return `${deck.split('*ELEMENT')[0]}99,0,0,0\n*ELEMENT,TYPE=T3D2\n${spokes}`;
    },
    /node 5 has rows, and none of its neighbours has/,
  ],
  ['incompatible', (deck) => deck.replace(/^(2[1-4]|5,17),.*\n/gm, ''), /it has no node 21/],
  ['shell', (deck) => deck.replace(/^(1[12]|5,9),.*\n/gm, ''), /it has no node 11/],
  [
    'solid',
    (deck) => deck.replace(/^2,5,9,.*/m, '2,5,21,23,7,14,22,24,16'),
    /node 5 shares an element with nodes that/,
  ],
])('a mesh that is not that of the %s is refused, by a node: %#', async (name, change, cause) => {
  const mesh = save(change(readFileSync(job(`${name}.inp`), 'utf8')));
  const { code, stderr } = await lowmode(['solve', ...matrices(name), '--mesh', mesh]);
  expect([code, stderr]).toEqual([2, expect.stringMatching(cause)]);
});
