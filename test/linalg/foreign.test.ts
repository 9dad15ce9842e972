import { createRequire } from 'node:module';
import { MultiGraph, UndirectedGraph } from 'graphology';
import { Matrix, MatrixTransposeView, SingularValueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { eigs, fromGraphology, fromMathjs, fromMlMatrix, graphLaplacian, svds } from '../../src/index.js';
import { toDense } from '../io/files.js';

// The bundle loads in a tenth of the time that the package's thousand modules take.
const math = createRequire(import.meta.url)('mathjs/lib/browser/math.js');

const ROWS = [
  [1, 0, 2.5],
  [0, -3, 0],
];

test('ml-matrix goes in, and its own SVD agrees', async () => {
  const X = new Matrix(Array.from({ length: 40 }, (_, i) => Array.from({ length: 9 }, (_, j) => Math.sin(i * j + j))));
  const { values } = await svds(fromMlMatrix(X), { k: 9 });
  expect([...values]).toEqual(new SingularValueDecomposition(X).diagonal.map((value) => expect.closeTo(value, 11)));
  expect(toDense(fromMlMatrix(new MatrixTransposeView(new Matrix(ROWS).transpose())))).toEqual(ROWS);
});

test.each(['dense', 'sparse'])('a %s matrix of mathjs goes in, whatever its numbers', async (storage) => {
  expect(toDense(fromMathjs(math.matrix(ROWS, storage)))).toEqual(ROWS);
  expect(toDense(fromMathjs(math.matrix([[math.fraction(1, 4), math.bignumber(2)]], storage)))).toEqual([[0.25, 2]]);
  const H = fromMathjs(
    math.matrix(
      [
        [2, math.complex(0, -1)],
        [math.complex(0, 1), 2],
      ],
      storage,
    ),
  );
  expect(toDense(H)).toEqual([
    [2, 0, 0, -1],
    [0, 1, 2, 0],
  ]);
  expect([...(await eigs(H, { k: 2 })).values]).toEqual([expect.closeTo(1, 12), expect.closeTo(3, 12)]);
});

test('a graph of graphology comes back with the names of its vertices', async () => {
  const graph = new UndirectedGraph();
  for (const [a, b] of ['ab', 'bc', 'ca', 'cx', 'xy', 'yz', 'zx']) graph.mergeEdge(a, b);
  const W = fromGraphology(graph);
  const { values, vectors } = await eigs(graphLaplacian(W), { skipNull: true });
  expect(values[0]).toBeCloseTo((5 - Math.sqrt(17)) / 2, 10);
  expect(W.names.filter((_, row) => vectors[0][row] * vectors[0][0] > 0)).toEqual(['a', 'b', 'c']);
});

test('edges keep their direction and their weight, and parallel ones are summed', () => {
  const graph = new MultiGraph();
  graph.mergeDirectedEdge('a', 'b', { weight: 2, cost: 7 });
  graph.addUndirectedEdge('a', 'b');
  graph.addUndirectedEdge('b', 'b', { weight: 5 });
  expect(toDense(fromGraphology(graph))).toEqual([
    [0, 3],
    [1, 5],
  ]);
  expect(toDense(fromGraphology(graph, { weight: 'cost' }))).toEqual([
    [0, 8],
    [1, 1],
  ]);
  expect(toDense(fromGraphology(graph, { weight: false }))).toEqual([
    [0, 2],
    [1, 1],
  ]);
  expect(() => fromGraphology(graph, { weight: 'length' })).toThrow(/no edge has the attribute 'length'/);
  graph.addDirectedEdge('b', 'a', { weight: '3' });
  expect(() => fromGraphology(graph)).toThrow(/from 'b' to 'a' is the string '3'/);
});

test('other objects are refused by name', async () => {
  expect(() => fromMlMatrix(ROWS)).toThrow(/needs a Matrix of ml-matrix/);
  expect(() => fromMathjs(math.matrix([1, 2]))).toThrow(/two dimensions/);
  expect(() => fromMathjs(math.matrix([[math.unit('1 m')]]))).toThrow(/without units/);
  expect(() => fromGraphology(new UndirectedGraph())).toThrow(/no vertices/);
  await expect(svds(new Matrix(ROWS))).rejects.toThrow(/fromMlMatrix/);
});
