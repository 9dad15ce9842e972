import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cross, nodesOf, shapeOf } from '../../../src/geometry/elements.js';
import { LowmodeError } from '../../../src/index.js';
import { readElements } from '../../../src/io/deck/read.js';
import { skin } from '../../../src/report/shapes/skin.js';
import { save } from '../files.js';
import { mutationsOf } from '../mutations.js';

/** Written by gmsh 4.15: two unit cubes on one another and half a cube beside them, in quadratic solids of every shape. */
const sample = (name) => fileURLToPath(new URL(`gmsh/${name}.gz`, import.meta.url));
const GMSH = ['2-text.msh', '2-binary.msh', '4-text.msh', '4-binary.msh', 'complete.msh'];
const PYRAMID = 27;

const read = (text) => readElements(save(text));
const point = ({ vertices }, node) => [...vertices.subarray(3 * node, 3 * node + 3)];

test.each([...GMSH, 'deck.inp', 'deck.bdf'])('the nodes of %s lie in the middle of their edges', async (name) => {
  const mesh = await readElements(sample(name));
  expect([...mesh.types]).toEqual(expect.arrayContaining([24, 25, 26, PYRAMID]));
  for (const [element, type] of mesh.types.entries()) {
    // gmsh writes CPYRAM in its own order of nodes, and a quadratic line as a CBAR.
    if (name === 'deck.bdf' && (type === PYRAMID || type === 3)) continue;
    const { corners, edges } = shapeOf(type);
    const points = Array.from(nodesOf(mesh, element), (node) => point(mesh, node));
    const middles = edges.map(([a, b]) => points[a].map((x, axis) => expect.closeTo((x + points[b][axis]) / 2, 6)));
    expect(points.slice(corners)).toEqual(middles);
  }
});

test.each(GMSH)('the skin of %s has the area of the body', async (name) => {
  const mesh = await readElements(sample(name));
  const { triangles, beams } = skin(mesh);
  let area = 0;
  for (let at = 0; at < triangles.length; at += 3) {
    const [a, b, c] = triangles.slice(at, at + 3).map((node) => point(mesh, node));
    area += Math.hypot(...cross(...[b, c].map((p) => p.map((x, axis) => x - a[axis])))) / 2;
  }
  expect([area, beams]).toEqual([expect.closeTo(11 + Math.SQRT2, 9), []]);
});

const NODES = '1, 0., 0., 0.\n2, 1.\n3, 0., 1., 0.\n';
const TRIANGLE = `*Node\n${NODES}*Element, type=S3R\n1, 1, 2, 3\n`;

test('*INCLUDE and INPUT= are followed, and other keywords passed over', async () => {
  save(NODES, 'Nodes.txt');
  save('*element,\n type=s3\n1, 1,\n 2, 3\n*Element, type=MASS\n2, 1\n', 'elements.inp');
  for (const nodes of ['*NODE\n*INCLUDE, INPUT=Nodes.txt', '*NODE, NSET=A, INPUT="Nodes.txt"']) {
    const mesh = await read(`*HEADING\n1, 2\n${nodes}\n** a remark\n*Include,input=elements.inp\n*NODE FILE\nU\n`);
    expect([[...mesh.vertices], [...mesh.connectivity]]).toEqual([
      [0, 0, 0, 1, 0, 0, 0, 1, 0],
      [0, 1, 2],
    ]);
  }
});

test('an instance is moved and then turned', async () => {
  const mesh = await read(
    `*Part, name=P\n${TRIANGLE}*End Part\n*Instance, part=P\n2., 0., 5.\n2., 0., 0., 2., 0., 1., 90.\n*End Instance\n`,
  );
  expect([...mesh.vertices]).toEqual([2, 0, 5, 2, 1, 5, 1, 0, 5].map((x) => expect.closeTo(x, 12)));
});

test.each([
  ['2., 0., 5.', [2, 0, 5, 3, 0, 5, 2, 1, 5]],
  ['2., 0., 5., 2., 3., 9.', [2, 0, 5, 2, 1, 5, 1, 0, 5]],
  ['2., 0., 5., 2., 3., 5.\n2., 7., 6.', [2, 0, 5, 2, 1, 5, 2, 0, 6]],
])('*SYSTEM with %j places the nodes up to the next', async (lines, placed) => {
  const mesh = await read(`*System\n${lines}\n${TRIANGLE}*System\n*Node\n4, 1., 2., 3.\n`);
  expect([...mesh.vertices]).toEqual([...placed, 1, 2, 3].map((x) => expect.closeTo(x, 12)));
});

test('an element that gmsh lists for each of its physical groups counts once', async () => {
  const nodes = '$Nodes\n4\n1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n$EndNodes\n';
  const elements = '$Elements\n2\n1 4 2 1 1 1 2 3 4\n2 4 2 2 1 1 2 3 4\n$EndElements\n';
  expect(skin(await read(`$MeshFormat\n2.2 0 8\n$EndMeshFormat\n${nodes}${elements}`)).triangles).toHaveLength(12);
});

test.each([
  [TRIANGLE.replace('2, 3\n', '2, 4\n'), /the node 4, which is not defined/],
  [TRIANGLE.replace('2, 3\n', '2\n'), /ends inside element 1/],
  [`${TRIANGLE}*Node\n2, 9.\n`, /input:8: node 2 is defined a second time/],
  [`${TRIANGLE}*NGEN\n1, 9\n`, /\*NGEN is not read/],
  [`${TRIANGLE}*Transform, nset=A\n`, /\*TRANSFORM/],
  [`${TRIANGLE}*Instance\n*End Instance\n*Instance\n`, /numbered part by part/],
  [`*Node\n${NODES}`, /no solid, shell or beam element/],
  ['GRID,1,4,0.,0.,0.\n', /input:1: the coordinate system 4 is not defined/],
  ['GRID,1,4,0.,0.,0.\nCORD2R,4,4\n', /by way of itself/],
  ['$MeshFormat\n4 0 8\n$EndMeshFormat\n', /-format msh41/],
  ['1 2 3\n', /not a mesh that lowmode knows/],
])('%j is refused with its cause', async (text, cause) => {
  await expect(read(text)).rejects.toThrow(cause);
});

test.each(['2-binary.msh', '4-text.msh', 'deck.inp', 'deck.bdf'])(
  'a damaged %s gives a sound mesh or a LowmodeError',
  async (name) => {
    const isSound = ({ ids, vertices, connectivity }) =>
      vertices.every(Number.isFinite) && connectivity.every((node) => node < ids.length);
    const holds = (bytes) => read(bytes).then(isSound, (error) => error instanceof LowmodeError);
    await fc.assert(fc.asyncProperty(mutationsOf(gunzipSync(readFileSync(sample(name)))), holds), {
      seed: 5,
      numRuns: 40,
    });
  },
);
