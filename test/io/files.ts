import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { readMatrixFile } from '../../src/io/read.js';

export const folder = mkdtempSync(join(tmpdir(), 'lowmode-io-'));
afterAll(() => rmSync(folder, { recursive: true }));

export function save(content, name = 'input') {
  const path = join(folder, name);
  writeFileSync(path, content);
  return path;
}

export const read = (content, options = {}) => readMatrixFile(save(content), options);

export const readDense = async (content, options = {}) => toDense((await read(content, options)).matrix);

/** Rows of numbers; complex rows interleave their parts. */
export function toDense({ n, m = n, rowPtr, colIdx, values, complex }) {
  const width = complex ? 2 : 1;
  const dense = Array.from({ length: m }, () => new Array(width * n).fill(0));
  for (let i = 0; i < m; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      for (let part = 0; part < width; part++) dense[i][width * colIdx[p] + part] += values[width * p + part];
    }
  }
  return dense;
}

/** The matrix that most samples spell. */
export const SAMPLE = [
  [4, -1.5, 0],
  [-1.5, 5, 0.25],
  [0, 0.25, 6000],
];

/** A Hermitian 2 x 2 matrix. */
export const COMPLEX_SAMPLE = [
  [2, 0, 1, -3],
  [1, 3, 5, 0],
];
