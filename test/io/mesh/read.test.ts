import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { triangleElements } from '../../../src/geometry/elements.js';
import { LowmodeError, meshLaplacian, readMesh } from '../../../src/index.js';
import { findMeshFormat } from '../../../src/io/mesh/read.js';
import { Source } from '../../../src/io/source.js';
import { writeVtu } from '../../../src/io/vtu.js';
import { folder, save } from '../files.js';
import { mutationsOf } from '../mutations.js';
import { POINTS, SAMPLES, TRIANGLES } from './samples.js';

const NAMES = Object.keys(SAMPLES);

async function parse(bytes) {
  const source = await Source.of('mesh', bytes);
  const format = findMeshFormat(source);
  if (!format) throw source.error('no mesh');
  return format.read(source);
}

test.each(NAMES)('%s gives the pyramid, however it is saved', async (name) => {
  const sample = SAMPLES[name];
  const forms = [sample, gzipSync(sample)];
  if (typeof sample === 'string') {
    forms.push(sample.replaceAll('\n', '\r\n'), `\ufeff${sample}`, Buffer.from(`\ufeff${sample}`, 'utf16le'));
  }
  for (const form of forms) {
    const { vertices, triangles } = await readMesh(save(form));
    expect(vertices.length).toBe(15);
    expect([...triangles].map((v) => [...vertices.subarray(3 * v, 3 * v + 3)].map(Math.abs))).toEqual(
      TRIANGLES.flat().map((v) => POINTS[v]),
    );
  }
});

test.each(NAMES.filter((name) => name !== 'obj'))('%s cut short is never a smaller mesh', async (name) => {
  const bytes = Buffer.from(SAMPLES[name]);
  for (let length = 0; length < bytes.length; length++) {
    const outcome = await parse(bytes.subarray(0, length)).then(
      ({ triangles }) => triangles.length,
      (error) => error.code,
    );
    expect([18, 'INVALID_FILE']).toContain(outcome);
  }
});

test.each(NAMES)('a damaged %s gives a finite pencil or a LowmodeError', async (name) => {
  await fc.assert(
    fc.asyncProperty(mutationsOf(SAMPLES[name]), (bytes) =>
      parse(bytes)
        .then(meshLaplacian)
        .then(
          ({ A, M }) => [...A.values, ...M.values].every(Number.isFinite),
          (error) => error instanceof LowmodeError,
        ),
    ),
    { seed: 7, numRuns: 400 },
  );
});

test.each([
  ['v 0 0 0\nv 1 0 0\nv 0 1 0\nf 0 1 2\n', /:4: '0' is not a vertex number; OBJ counts from 1/],
  ['v 0 0 0\nf 1 2 3\nv 0 1 0\n', /:2: a face has the vertex 3, and there are 2/],
  ['v 0 0 0\nv 1 nan 0\n', /:2: 'nan' is not a finite number/],
  ['v 0 0 0\nv 1 0 0\n', /cloud of points/],
  ['OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 1 2 3\n', /:6: a face has the vertex 3; they are numbered from 0 to 2/],
  ['OFF\n2000000000 1 0\n', /too large/],
  ['1 1 4\n', /not a mesh/],
])('%j is refused with its place and cause', async (text, cause) => {
  await expect(readMesh(save(text))).rejects.toThrow(cause);
});

test('a .vtu file holds the mesh and its modes, each after its length in bytes', async () => {
  const mesh = await readMesh(save(SAMPLES.off));
  const modes = [Float64Array.of(1, 2, 3, 4, 5), Float64Array.of(0, -1, 0.5, 0, 9)];
  await writeVtu(join(folder, 'modes.vtu'), triangleElements(mesh), {
    values: Float64Array.of(0, 2),
    arrays: modes.map((x, k) => [`mode_${k + 1}`, x]),
  });
  const text = readFileSync(join(folder, 'modes.vtu'), 'utf8');
  const array = (attribute, Type) => {
    const { buffer } = Uint8Array.from(Buffer.from(new RegExp(`${attribute}[^>]*>([^<]*)`).exec(text)[1], 'base64'));
    expect(new BigUint64Array(buffer, 0, 1)[0]).toBe(BigInt(buffer.byteLength - 8));
    return [...new Type(buffer, 8)];
  };
  expect(text).toContain('NumberOfPoints="5" NumberOfCells="6"');
  expect(array('NumberOfComponents', Float64Array)).toEqual(POINTS.flat());
  expect(array('connectivity', Int32Array)).toEqual(TRIANGLES.flat());
  expect(array('offsets', Int32Array)).toEqual([3, 6, 9, 12, 15, 18]);
  expect(array('mode_2', Float64Array)).toEqual([...modes[1]]);
});
