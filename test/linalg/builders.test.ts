import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromDense, fromTriplets } from '../../src/linalg/builders.js';

/** Also checks that every row is strictly increasing. */
function toDense({ n, rowPtr, colIdx, values, complex }) {
  const width = complex ? 2 : 1;
  const dense = Array.from({ length: n }, () => new Array(width * n).fill(0));
  expect([colIdx.length, values.length]).toEqual([rowPtr[n], width * rowPtr[n]]);
  for (let i = 0; i < n; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (p > rowPtr[i]) expect(colIdx[p]).toBeGreaterThan(colIdx[p - 1]);
      for (let part = 0; part < width; part++) dense[i][width * colIdx[p] + part] += values[width * p + part];
    }
  }
  return dense;
}

test('triplets in any order, with repeats, sum to the dense matrix', () => {
  const entry = fc.tuple(fc.nat(100), fc.nat(100), fc.integer({ min: -9, max: 9 }), fc.integer({ min: -9, max: 9 }));
  const entries = fc.array(entry, { maxLength: 400, size: 'max' });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 9 }), entries, fc.boolean(), fc.boolean(), (n, list, mirror, complex) => {
      const width = complex ? 2 : 1;
      const dense = Array.from({ length: n }, () => new Array(width * n).fill(0));
      const [rows, cols, values] = [[], [], []];
      for (const [a, b, re, im] of list) {
        const [i, j] = mirror ? [Math.max(a % n, b % n), Math.min(a % n, b % n)] : [a % n, b % n];
        rows.push(i);
        cols.push(j);
        [re, im].slice(0, width).forEach((value, part) => {
          values.push(value);
          dense[i][width * j + part] += value;
          if (mirror && i !== j) dense[j][width * i + part] += part ? -value : value;
        });
      }
      expect(toDense(fromTriplets(n, rows, cols, values, { mirror, complex }))).toEqual(dense);
      expect(toDense(fromDense(dense, { complex }))).toEqual(dense);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test('64-bit indices are taken, and the arrays stay as they were', () => {
  const rows = new Int32Array([1, 0, 0]);
  const values = new Float64Array([3, 2, 1]);
  const A = fromTriplets(2, rows, new BigInt64Array([1n, 1n, 0n]), values, { mirror: true });
  expect(toDense(A).flat()).toEqual([1, 2, 2, 3]);
  expect([...rows, ...values]).toEqual([1, 0, 0, 3, 2, 1]);
});

test('mirror takes entries from either triangle, but not one position from both', () => {
  const A = fromTriplets(3, [1, 0], [0, 2], [5, 7], { mirror: true });
  expect(toDense(A).flat()).toEqual([0, 5, 7, 5, 0, 0, 7, 0, 0]);
  expect(() => fromTriplets(2, [1, 0], [0, 1], [5, 5], { mirror: true })).toThrow(/both \(1, 0\) and \(0, 1\)/);
});

test.each([
  [() => fromTriplets(0, [], [], []), /n must be a positive integer, not 0/],
  [() => fromTriplets(2, [0, 2], [0, 1], [1, 1]), /rows\[1\] is 2.*count from 1/],
  [() => fromTriplets(2, [0], [0.5], [1]), /cols\[0\] is 0.5/],
  [() => fromTriplets(2, [0], [1], [Number.NaN]), /row 0 and column 1, is NaN/],
  [() => fromTriplets(2, [0], [1], ['1']), /the string '1'/],
  [() => fromTriplets(2, [0], [1], [1, 2]), /complex: true/],
  [() => fromTriplets(2, [0], undefined, [1]), /cols must be an array/],
  [() => fromTriplets(2, [0], [1], [1], { symmetric: true }), /unknown option 'symmetric'/],
  [() => fromDense([]), /list of rows/],
  [() => fromDense([1, 2]), /row 0 is 1/],
  [() => fromDense([[1, 2], [3]]), /row 1 has 1 entries, and row 0 has 2/],
  [() => fromDense([[1 / 0]]), /rows\[0\]\[0\] is Infinity/],
])('bad input is named: %#', (build, message) => {
  expect(build).toThrow(message);
});
