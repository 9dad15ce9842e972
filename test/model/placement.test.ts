import { join } from 'node:path';
import { expect, test } from 'vitest';
import { lowmode, matrixMarket, solve } from '../cli/command.js';
import { folder, save } from '../io/files.js';
import { readVtu } from './vtu.js';

const vtu = join(folder, 'modes.vtu');
const near = (list) => list.map((x) => expect.closeTo(x, 9));

/** One grid point with a mass of 2 and inertias of 3, on springs that are softest along its freedom 1. */
const diagonal = (name, values) =>
  `DMIG,${name},0,6,2\n${values.map((x, k) => `DMIG,${name},7,${k + 1},,7,${k + 1},${x}.\n`).join('')}`;
const body = (grid) =>
  save(
    `${diagonal('K', [1, 2, 3, 40, 50, 60])}${diagonal('M', [2, 2, 2, 3, 3, 3])}GRID,8\nCBAR,1,1,7,8\n${grid}\n`,
    'body.bdf',
  );
const solveBody = (deck) => solve(deck, '--name', 'K', '--mass-name', 'M', '--mesh', deck, '-k', 6, '--vectors', vtu);

test("rotations about the origin add a body's own inertia to that of its mass", async () => {
  const { effectiveMasses } = await solveBody(body('GRID,7,,1.,2.,3.'));
  const totals = [2, 2, 2, 3 + 2 * 13, 3 + 2 * 10, 3 + 2 * 5];
  expect(effectiveMasses.map(({ total }) => total)).toEqual(near(totals));
  expect(effectiveMasses.map(({ masses }) => masses.reduce((a, b) => a + b))).toEqual(near(totals));
  // The first mode moves by 1 / √2 along x, and p × x is (0, 3, -2).
  expect(effectiveMasses.map(({ participation }) => participation[0] / Math.SQRT2)).toEqual(near([1, 0, 0, 0, 3, -2]));
});

test.each([
  ['CORD2R,5,,0.,0.,0.,0.,0.,1.\n,0.,1.,0.', '3.,0.,4.', [0, 1, 0]],
  ['CORD2C,5,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.', '3.,90.,4.', [0, 1, 0]],
  ['CORD2S,5,,0.,0.,0.,0.,0.,1.\n,1.,0.,0.', `5.,${(Math.atan2(3, 4) * 180) / Math.PI},90.`, [0, 0.6, 0.8]],
  ['CORD1R,5,8,9,10\nGRID,9,,0.,0.,1.\nGRID,10,,0.,1.,0.', '3.,0.,4.', [0, 1, 0]],
])('the point (0, 3, 4) and its first freedom are found through %j', async (system, position, direction) => {
  const { effectiveMasses } = await solveBody(body(`GRID,7,5,${position},5\n${system}`));
  expect(effectiveMasses.map(({ total }) => total)).toEqual(near([2, 2, 2, 3 + 2 * 25, 3 + 2 * 16, 3 + 2 * 9]));
  expect([...readVtu(vtu).mode_1.subarray(3, 6)].map((x) => x * Math.SQRT2 + 0)).toEqual(near(direction));
});

test("the freedoms of a rigid body's ROT NODE are rotations, and the constraint is noted", async () => {
  const entries = (values) => values.map((x, k) => `${k + 1} ${k + 1} ${x}\n`).join('');
  save('1.1\n1.2\n1.3\n2.1\n2.2\n2.3\n', 'rigid.dof');
  const deck = '*NODE\n1,1,2,3\n2\n3\n4,1\n*ELEMENT,TYPE=T3D2\n1,3,4\n*Rigid body, Nset=A, Ref node=1, Rot node=2\n';
  const [K, M] = [save(entries([1, 2, 3, 40, 50, 60]), 'rigid.sti'), save(entries([2, 2, 2, 3, 3, 3]), 'rigid.mas')];
  const { effectiveMasses, notes } = await solve(K, '--mass', M, '--mesh', save(deck));
  expect(effectiveMasses.map(({ total }) => total)).toEqual(near([2, 2, 2, 3 + 2 * 13, 3 + 2 * 10, 3 + 2 * 5]));
  expect(notes).toContain('*RIGIDBODY has eliminated');
});

/** A string of four nodes, listed in the order given. */
const string = (...order) =>
  save(`*NODE\n${order.map((id) => `${id},${id}\n`).join('')}*ELEMENT,TYPE=T3D2\n1,1,2\n2,2,3\n3,3,4\n`, 'string.inp');
const chain = (each) => {
  const entry = (i, j) => (i === j ? 2 + (i % each) : Math.abs(i - j) === each ? -1 : 0);
  return save(
    matrixMarket(Array.from({ length: 4 * each }, (_, i) => Array.from({ length: 4 * each }, (_, j) => entry(i, j)))),
  );
};

test.each([[[1, 2, 3, 4]], [[3, 1, 4, 2]]])(
  'rows without labels go to the nodes %j in turn, and supports are still rows',
  async (order) => {
    await solve(chain(3), '--mesh', string(...order), '--fixed', save('1 2 3', 'held'), '--vectors', vtu);
    const { mode_1, node } = readVtu(vtu);
    const shape = (id) => [Math.SQRT1_2 * Math.sin(((id - 1) * Math.PI) / 4), 0, 0];
    expect([...mode_1]).toEqual([...node].flatMap(shape).map((x) => expect.closeTo(x, 7)));
  },
);

test('one row to a node is one value, and rows that do not go round are refused', async () => {
  await solve(chain(1), '--mesh', string(1, 2, 3, 4), '--vectors', vtu);
  expect(readVtu(vtu).mode_1).toHaveLength(4);
  const { code, stderr } = await lowmode(['solve', chain(3), '--mesh', string(1, 2, 3, 4, 5)]);
  expect([code, stderr]).toEqual([2, expect.stringContaining('at 3 to a node they end before node 5')]);
});
