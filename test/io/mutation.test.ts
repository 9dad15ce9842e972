import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LowmodeError } from '../../src/index.js';
import { readMatrix, readSource } from '../../src/io/read.js';
import { explain, Source } from '../../src/io/source.js';
import { readColumns } from '../../src/io/vectors.js';
import { read, save } from './files.js';
import { SAMPLES as MESHES } from './mesh/samples.js';
import { CLOSED, npy, SAMPLES } from './samples.js';

const RUNS = Number(process.env.MUTATIONS ?? 200);

/** A MAT-file of version 7.3 starts a thread, which takes as long as some hundreds of other reads. */
const share = (name) => (name.startsWith('matlab-7.3') ? 0.015 : 1);

const WORDS = [
  '0',
  '-1',
  '99999',
  '4294967296',
  '1e999',
  'NaN',
  '\n',
  '\r',
  ' ',
  ',',
  ';',
  '"',
  '.',
  '*',
  '(',
  '\0',
  '\xff\xff\xff\xff',
  '\xff\xff\xff\x7f',
];

/** Each edit removes some bytes at a place and puts others there; half of them keep the length. */
const edits = fc.array(
  fc.record({
    place: fc.nat(9999),
    removed: fc.option(fc.nat(12), { freq: 2 }),
    inserted: fc.oneof(
      fc.constantFrom(...WORDS).map((word) => Buffer.from(word, 'latin1')),
      fc.uint8Array({ maxLength: 2 }),
    ),
  }),
  { minLength: 1, maxLength: 3 },
);

function mutate(original, list) {
  return list.reduce((bytes, { place, removed, inserted }) => {
    const at = place % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + (removed ?? inserted.length))]);
  }, Buffer.from(original));
}

/** From memory, which is quicker; gzip is unpacked only from a file. */
async function readBytes(bytes) {
  if (bytes[0] === 0x1f) return read(bytes);
  return readSource(await Source.of('input', bytes), {}).catch((error) => Promise.reject(explain('input', error)));
}

function onlyLowmodeErrors(error) {
  if (!(error instanceof LowmodeError)) throw error;
}

function isSound({ n, rowPtr, colIdx, values, complex }) {
  for (let i = 0; i < n; i++) {
    if (rowPtr[i] > rowPtr[i + 1]) return false;
    for (let p = rowPtr[i] + 1; p < rowPtr[i + 1]; p++) if (colIdx[p] <= colIdx[p - 1]) return false;
  }
  const fits =
    rowPtr.length === n + 1 && rowPtr[n] === colIdx.length && values.length === (complex ? 2 : 1) * rowPtr[n];
  return n > 0 && fits && colIdx.every((j) => j >= 0 && j < n) && values.every(Number.isFinite);
}

/** A graph is read as its adjacency matrix. A mesh is refused, unless the damage makes a table of it. */
const ANY_FILES = {
  ...SAMPLES,
  ...MESHES,
  metis: '% METIS\n4 4\n2 3\n1 3\n1 2 4\n3\n',
  'metis, with weights': '4 4 11\n5 2 2 3 3\n5 1 2 3 1.5\n5 1 3 2 1.5 4 7\n5 3 7\n',
  'edges, numbered': '# Nodes: 4 Edges: 4\n0\t1\n0\t2\n1\t2\n2\t3\n',
  'edges, named': 'source,target,weight\n"ann, b",bo,2\n"ann, b",cy,3\nbo,cy,1.5\ncy,di,7\n',
};

test.each(Object.keys(ANY_FILES))('a damaged file (%s) gives a sound matrix or a LowmodeError', async (name) => {
  const holds = (list) =>
    readBytes(mutate(ANY_FILES[name], list)).then(({ matrix }) => isSound(matrix), onlyLowmodeErrors);
  await fc.assert(fc.asyncProperty(edits, holds), { seed: 7, numRuns: Math.ceil(share(name) * RUNS), unbiased: true });
});

test.each(['job.sti', 'job.dof'])('a damaged %s of CalculiX gives a sound matrix or a LowmodeError', async (name) => {
  const files = { 'job.sti': '1 1 4\n1 2 -1.5\n2 2 5\n2 3 .25\n3 3 6e3\n', 'job.dof': '8.1\n8.2\n9.1\n' };
  const [path] = Object.entries(files).map(([file, content]) => save(content, file));
  const holds = (list) => {
    save(mutate(files[name], list), name);
    return readMatrix(path).then(isSound, onlyLowmodeErrors);
  };
  await fc.assert(fc.asyncProperty(edits, holds), { seed: 7, numRuns: RUNS, unbiased: true });
});

test.each([
  ['npy', npy('<f8', '2, 2', Buffer.alloc(32))],
  ['Matrix Market', '%%MatrixMarket matrix array complex general\n2 1\n1 2\n3 4\n'],
  ['CSV', 'node,mode_1,mode_2\n"a",1,2\nb,3,4\n'],
])('a damaged file of vectors (%s) gives vectors or a LowmodeError', async (_, content) => {
  const areSound = ({ vectors }) => vectors.every((x) => x.length === vectors[0].length && x.every(Number.isFinite));
  const holds = (list) => readColumns(save(mutate(content, list))).then(areSound, onlyLowmodeErrors);
  await fc.assert(fc.asyncProperty(edits, holds), { seed: 7, numRuns: RUNS, unbiased: true });
});

test.each(Object.keys(CLOSED))('a file (%s) that is cut short is refused', async (name) => {
  const whole = CLOSED[name];
  for (let length = 0; length < whole.length; length += Math.ceil(whole.length / (400 * share(name)))) {
    await expect(readBytes(whole.subarray(0, length)), `${length} bytes`).rejects.toBeInstanceOf(LowmodeError);
  }
});
