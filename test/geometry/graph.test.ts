import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Components } from '../../src/geometry/components.js';
import { graphLaplacian } from '../../src/geometry/graph.js';
import { gather, scatter, select, submatrix } from '../../src/geometry/renumber.js';
import { undirected } from '../../src/geometry/undirected.js';
import { fromDense } from '../../src/linalg/builders.js';
import { dense, spectrum } from './dense.js';

const directedGraphs = fc.integer({ min: 1, max: 9 }).chain((n) => {
  const row = fc.array(fc.constantFrom(0, 0, 0, 0, 0, 0, 0, 0, 1, 2.5), { minLength: n, maxLength: n });
  return fc.array(row, { minLength: n, maxLength: n });
});
const typed = ({ rowPtr, colIdx, values, ...rest }) => ({
  ...rest,
  rowPtr: rowPtr && Int32Array.from(rowPtr),
  colIdx: Int32Array.from(colIdx),
  values: Float64Array.from(values),
});
const close = (rows) => rows.map((row) => row.map((value) => expect.closeTo(value, 13)));

test('both Laplacians follow their definitions, without loops and with the larger weight of each pair', () => {
  fc.assert(
    fc.property(directedGraphs, (given) => {
      const W = given.map((row, i) => row.map((w, j) => (i === j ? 0 : Math.max(w, given[j][i]))));
      const d = W.map((row) => row.reduce((a, b) => a + b));
      const L = W.map((row, i) => row.map((w, j) => (i === j ? d[i] : -w)));
      const N = L.map((row, i) => row.map((l, j) => l && l / Math.sqrt(d[i] * d[j])));
      expect(dense(graphLaplacian(fromDense(given)))).toEqual(close(L));
      expect(dense(graphLaplacian(fromDense(given), { normalized: true }))).toEqual(close(N));
      expect(dense(graphLaplacian(fromDense(W)))).toEqual(close(L));
      const unequal = given.flatMap((row, i) => row.filter((w, j) => j < i && w !== given[j][i]));
      expect(undirected(fromDense(given)).directedEdges).toBe(unequal.length);
    }),
    { seed: 1 },
  );
});

test('there are as many components as zero eigenvalues, and each is connected', () => {
  const zeros = (A) => spectrum(dense(A)).filter((value) => value < 1e-9).length;
  fc.assert(
    fc.property(directedGraphs, (given) => {
      const L = graphLaplacian(fromDense(given));
      const components = new Components(L);
      const members = Array.from({ length: components.count }, (_, c) => components.members(c));
      expect(components.count).toBe(zeros(L));
      expect(members.flatMap((rows) => [...rows]).sort()).toEqual([...given.keys()]);
      expect(members[0].length).toBe(Math.max(...members.map((rows) => rows.length)));
      for (const rows of members) expect(zeros(submatrix(L, select(rows, L.n)))).toBe(1);
    }),
    { seed: 2 },
  );
});

test('unsorted and repeated columns are summed, and left as they were', () => {
  const plain = { n: 3, rowPtr: [0, 3, 3, 3], colIdx: [2, 1, 2], values: [1, 4, 2] };
  for (const adjacency of [plain, typed(plain)]) {
    const before = structuredClone(adjacency);
    expect(dense(graphLaplacian(adjacency))[0]).toEqual([7, -4, -3]);
    expect(adjacency).toEqual(before);
  }
});

test.each([
  [{ values: [-1, -1] }, /vertex 0 to 1 has the weight -1/],
  [{ values: [1, Number.NaN] }, /graphLaplacian: values\[1\]/],
  [{ colIdx: [2, 0] }, /colIdx\[0\] is 2/],
  [{ rowPtr: [0, 2, 1] }, /rowPtr\[2\] is 1/],
  [{ rowPtr: undefined }, /n \+ 1 row pointers/],
  [{ values: [1, 0, 1, 0], complex: true }, /must be real/],
])('%j is refused', (change, cause) => {
  const plain = { n: 2, rowPtr: [0, 1, 2], colIdx: [1, 0], values: [1, 1], ...change };
  for (const adjacency of [plain, typed(plain)]) expect(() => graphLaplacian(adjacency)).toThrow(cause);
});

test('a misspelt option is refused', () => {
  expect(() => graphLaplacian(fromDense([[0]]), { normalised: true })).toThrow(/'normalised'; it takes normalized/);
});

test('a selection reorders, drops and adds rows of a complex matrix', () => {
  const A = fromDense(
    [
      [1, 0, 2, 3, 4, 5],
      [2, -3, 6, 0, 0, 0],
      [4, -5, 0, 0, 7, 0],
    ],
    { complex: true },
  );
  const B = fromDense(
    [
      [7, 0, 0, 0, 4, -5],
      [0, 0, 0, 0, 0, 0],
      [4, 5, 0, 0, 1, 0],
    ],
    { complex: true },
  );
  expect(submatrix(A, select(Int32Array.of(2, -1, 0), 3))).toEqual(B);
  const rows = Int32Array.of(2, 0);
  expect([...scatter(gather(Float64Array.of(1, 2, 3, 4, 5, 6), rows, 2), rows, 3)]).toEqual([1, 2, 0, 0, 5, 6]);
});
