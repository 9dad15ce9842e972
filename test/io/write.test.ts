import { lstatSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkWritable, writeAtomically } from '../../src/io/atomic.js';
import { readMatrix } from '../../src/io/read.js';
import { checkColumnsWritable, readColumns, writeColumns } from '../../src/io/vectors.js';
import { writeMatrix } from '../../src/io/write.js';
import { fromDense } from '../../src/linalg/builders.js';
import { COMPLEX_SAMPLE, folder, SAMPLE, save, toDense } from './files.js';
import { npy, SAMPLES } from './samples.js';

const at = (name) => join(folder, name);

describe('a file appears whole or not at all', () => {
  test('a failure half way leaves the old file and nothing else', async () => {
    mkdirSync(at('only'));
    const path = save('old', 'only/out.txt');
    function* failing() {
      yield 'x'.repeat(200_000);
      throw new Error('half way');
    }
    await checkWritable(path);
    await expect(writeAtomically(path, failing())).rejects.toThrow('half way');
    await expect(writeAtomically(path, 'new', { signal: AbortSignal.abort('stop') })).rejects.toBe('stop');
    expect([readdirSync(at('only')), readFileSync(path, 'utf8')]).toEqual([['out.txt'], 'old']);
  });

  test('a link is written through', async () => {
    symlinkSync(save('old', 'target'), at('link'));
    await writeAtomically(at('link'), 'new');
    expect([lstatSync(at('link')).isSymbolicLink(), readFileSync(at('target'), 'utf8')]).toEqual([true, 'new']);
  });

  test('a path that cannot be written is found beforehand', async () => {
    await expect(checkWritable(at('absent/x.npy'))).rejects.toThrow(/cannot write .*x.npy: no such file or folder/);
    await expect(checkWritable(folder)).rejects.toThrow(/it is a folder/);
    await expect(checkWritable(`${save('')}/x`)).rejects.toThrow(/not a folder/);
    await expect(checkColumnsWritable(at('modes.xlsx'))).rejects.toThrow(/must end in .npy, .mtx, .csv or .petsc/);
  });
});

describe('matrices', () => {
  test('PETSc binary has the bytes of the specification, from unsorted rows with repeats', async () => {
    const A = {
      n: 3,
      rowPtr: [0, 3, 6, 8],
      colIdx: [1, 0, 0, 2, 1, 0, 2, 1],
      values: [-1.5, 1, 3, 0.25, 5, -1.5, 6000, 0.25],
    };
    await writeMatrix(at('A.petsc'), A);
    expect(readFileSync(at('A.petsc'))).toEqual(SAMPLES['petsc, 32-bit']);
  });

  test.each(['H.petsc', 'H.mtx.gz'])('a Hermitian matrix survives %s', async (name) => {
    await writeMatrix(at(name), fromDense(COMPLEX_SAMPLE, { complex: true }));
    expect(toDense(await readMatrix(at(name)))).toEqual(COMPLEX_SAMPLE);
  });

  test.each([
    ['A.mat', {}, /written as Matrix Market/],
    ['A.mtx', { rowPtr: undefined }, /must be a matrix/],
    ['A.mtx', { rowPtr: [0, 5, 2, 7] }, /rowPtr\[2\] is 2/],
    ['A.mtx', { colIdx: [0, 1, 0, 1, 2, 1, 3] }, /colIdx\[6\] is 3/],
    ['A.mtx', { values: [Number.NaN, 0, 0, 0, 0, 0, 0] }, /is NaN/],
  ])('bad input is refused: %#', async (name, change, message) => {
    await expect(writeMatrix(at(name), { ...fromDense(SAMPLE), ...change })).rejects.toThrow(message);
  });
});

describe('vectors', () => {
  const vectors = [Float64Array.of(1, -0.1, 1e-300, 4), Float64Array.of(Math.PI, 0, 1.234, -7)];

  test.each(['npy', 'mtx', 'csv', 'csv.gz'])('read back exactly from .%s', async (extension) => {
    for (const complex of [false, true]) {
      for (const count of [1, 2]) {
        for (const node of [undefined, ['#a', '=1+1, "b"', '% c\nd', '4'], [7, 8, 9, 10]]) {
          const labels = node && { node: node.slice(0, complex ? 2 : 4) };
          await writeColumns(at(`x.${extension}`), vectors.slice(0, count), { complex, labels });
          expect(await readColumns(at(`x.${extension}`))).toEqual({ vectors: vectors.slice(0, count), complex });
        }
      }
    }
  });

  test('CSV keeps the labels, and none becomes a formula', async () => {
    const labels = { node: ['=cmd()', 'a,"b"', '-5', '@x'], freedom: Int32Array.of(1, 2, 3, 1) };
    await writeColumns(at('x.csv'), [Float64Array.of(1, 2, 3, -4)], { labels });
    expect(readFileSync(at('x.csv'), 'utf8')).toBe(
      `node,freedom,mode_1\n"'=cmd()",1,1\n"a,""b""",2,2\n-5,3,3\n"'@x",1,-4\n`,
    );
  });

  test("other programs' files have a vector in each column", async () => {
    const columns = [Float64Array.of(1, 3), Float64Array.of(2, 4)];
    const byRows = npy('<f8', '2, 2', Buffer.from(Float64Array.of(1, 2, 3, 4).buffer));
    for (const content of [byRows, '1 2\n3 4\n', 'a;b\n1;2,0\n3;4\n']) {
      expect((await readColumns(save(content))).vectors).toEqual(columns);
    }
    expect((await readColumns(save('1\n3\n'))).vectors).toEqual([columns[0]]);
    expect((await readColumns(save('x\n1\n3\n'))).vectors).toEqual([columns[0]]);
  });
});
