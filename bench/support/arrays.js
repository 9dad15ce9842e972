// Matrices as raw arrays in a folder. Reading them takes no memory beyond the matrices, in JavaScript or in Python.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const PARTS = { rowPtr: Int32Array, colIdx: Int32Array, values: Float64Array };

export function writeArrays(folder, matrices) {
  const shapes = {};
  for (const [label, matrix] of Object.entries(matrices)) {
    if (!matrix) continue;
    for (const part of Object.keys(PARTS)) writeFileSync(join(folder, `${label}.${part}`), matrix[part]);
    shapes[label] = { m: matrix.m, n: matrix.n, complex: matrix.complex };
  }
  writeFileSync(join(folder, 'shapes.json'), JSON.stringify(shapes));
}

export function readArrays(folder) {
  const matrices = JSON.parse(readFileSync(join(folder, 'shapes.json'), 'utf8'));
  for (const [label, matrix] of Object.entries(matrices)) {
    for (const [part, Type] of Object.entries(PARTS)) {
      const { buffer, byteOffset, length } = readFileSync(join(folder, `${label}.${part}`));
      matrix[part] = new Type(buffer, byteOffset, length / Type.BYTES_PER_ELEMENT);
    }
  }
  return matrices;
}
