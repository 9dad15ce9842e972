import fc from 'fast-check';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { beam, laplacian, slit } from '../../src/gallery/index.js';
import { uploadCsr } from '../../src/linalg/csr.js';
import { findCorners } from '../../src/linalg/ordering/corners.js';
import { graphOf } from '../../src/linalg/ordering/graph.js';
import { minimumDegree, orderForFactor } from '../../src/linalg/ordering/index.js';
import { Job } from '../../threads/job.js';

const CHOICES = ['natural', 'amd', 'nested-dissection', 'auto'];

let job: Job;
beforeEach(() => {
  job = Job.open({ threads: 1 });
});
afterEach(() => job.close());

/** The pattern of a graph whose vertex v is `copies(v)` rows. Every third row has no diagonal entry. */
function pattern(vertices, edges, copies = (_) => 1) {
  let n = 0;
  const rowsOf = Array.from({ length: vertices }, (_, v) => Array.from({ length: copies(v) }, () => n++));
  const sets = Array.from({ length: n }, () => new Set());
  for (const [a, b] of [...edges, ...rowsOf.map((_, v) => [v, v])]) {
    for (const i of rowsOf[a]) {
      for (const j of rowsOf[b]) {
        if (i === j && i % 3 === 0) continue;
        sets[i].add(j);
        sets[j].add(i);
      }
    }
  }
  const rowPtr = new Int32Array(n + 1);
  for (let i = 0; i < n; i++) rowPtr[i + 1] = rowPtr[i] + sets[i].size;
  const colIdx = Int32Array.from(sets.flatMap((set) => [...set].sort((a, b) => a - b)));
  return { n, rowPtr, colIdx, values: new Float64Array(colIdx.length) };
}

/** The tree and the counts by plain symbolic elimination: a column passes its pattern to its parent. */
function eliminate({ n, rowPtr, colIdx }, permutation) {
  const rank = [];
  for (let k = 0; k < n; k++) rank[permutation[k]] = k;
  const columns = Array.from(permutation, (i, k) => {
    const rows = Array.from(colIdx.subarray(rowPtr[i], rowPtr[i + 1]), (j) => rank[j]);
    return new Set(rows.filter((row) => row > k));
  });
  const parent = columns.map((column) => {
    const above = column.size > 0 ? Math.min(...column) : -1;
    for (const row of column) if (row !== above) columns[above].add(row);
    return above;
  });
  return { parent, counts: columns.map((column) => column.size + 1) };
}

function expectPermutation(permutation, n) {
  expect([...permutation].sort((a, b) => a - b)).toEqual(Array.from({ length: n }, (_, i) => i));
}

/** The pattern in which all rows of a vertex have the entries of any of them. */
function united({ n, rowPtr, colIdx }, { vertexOf }) {
  const rowsOf = [];
  for (let i = 0; i < n; i++) rowsOf[vertexOf[i]] = [...(rowsOf[vertexOf[i]] ?? []), i];
  const columnsOf = rowsOf.map((rows) => {
    const columns = rows.flatMap((i) => [i, ...colIdx.subarray(rowPtr[i], rowPtr[i + 1])]);
    return [...new Set(columns.map((j) => vertexOf[j]))].flatMap((v) => rowsOf[v]);
  });
  const starts = [0];
  for (const v of vertexOf) starts.push(starts.at(-1) + columnsOf[v].length);
  return { n, rowPtr: starts, colIdx: Int32Array.from([...vertexOf].flatMap((v) => columnsOf[v])) };
}

/** The edges of quadratic triangles on a square of m x m cells, whose (2 m + 1)^2 nodes are numbered row by row. */
function quadraticTriangles(m) {
  const side = 2 * m + 1;
  const lower = [0, 1, 2, side, side + 1, 2 * side];
  const upper = lower.map((offset) => 2 * side + 2 - offset);
  const cells = Array.from({ length: m * m }, (_, c) => 2 * side * Math.floor(c / m) + 2 * (c % m));
  return cells.flatMap((c) =>
    [lower, upper].flatMap((nodes) => nodes.flatMap((a) => nodes.map((b) => [c + a, c + b]))),
  );
}

async function expectTrueOrdering(A, choice) {
  const ordering = await orderForFactor(job, uploadCsr(job, A), choice);
  expectPermutation(ordering.permutation, A.n);
  const { parent, counts } = eliminate(united(A, ordering.graph), ordering.permutation);
  expect([...ordering.parent]).toEqual(parent);
  expect([...ordering.counts]).toEqual(counts);
  expect(ordering.nonzeros).toBe(counts.reduce((sum, count) => sum + count, 0));
  expect(ordering.operations).toBe(counts.reduce((sum, count) => sum + count * count, 0));
  const sizes = parent.map(() => 1);
  const firsts = parent.map((_, k) => k);
  parent.forEach((above, k) => {
    if (above < 0) return;
    sizes[above] += sizes[k];
    firsts[above] = Math.min(firsts[above], firsts[k]);
  });
  expect(firsts).toEqual(sizes.map((size, k) => k + 1 - size));
  return ordering;
}

test.each(CHOICES)('%s predicts the factor of random patterns exactly, in postorder', async (choice) => {
  const graphs = fc.integer({ min: 1, max: 400 }).chain((n) => {
    const edge = fc.tuple(fc.nat(n - 1), fc.nat(n - 1));
    return fc.tuple(fc.constant(n), fc.array(edge, { maxLength: 3 * n, size: 'max' }), fc.integer({ min: 1, max: 3 }));
  });
  await fc.assert(
    fc.asyncProperty(graphs, async ([n, edges, most]) => {
      const A = pattern(n, edges, (v) => 1 + (v % most));
      await expectTrueOrdering(A, choice);
    }),
    { seed: 1, numRuns: 40 },
  );
});

test.each(CHOICES)('%s predicts the factors of a grid and a beam exactly', async (choice) => {
  await expectTrueOrdering(laplacian(50, 40).A, choice);
  await expectTrueOrdering(beam(20, 3, 3).A, choice);
});

test.each(['amd', 'nested-dissection'])(
  '%s orders quadratic elements by their corners, with little fill',
  async (choice) => {
    const m = 24;
    const A = pattern((2 * m + 1) ** 2, quadraticTriangles(m));
    expect(findCorners(job, await graphOf(job, uploadCsr(job, A))).graph.n).toBeLessThanOrEqual((m + 1) ** 2);
    // George's count for the dissection of a square grid; a band would have 2 side^3 entries.
    const side = 2 * m + 1;
    expect((await expectTrueOrdering(A, choice)).nonzeros).toBeLessThan(7.75 * side ** 2 * Math.log2(side));
  },
);

test('a network with many leaves is not taken for a mesh', async () => {
  const core = Array.from({ length: 3000 }, (_, e) => [e % 200, (e * e + 7 * Math.floor(e / 200)) % 199]);
  const leaves = Array.from({ length: 800 }, (_, v) => [200 + v, v % 200]);
  expect(findCorners(job, await graphOf(job, uploadCsr(job, pattern(1000, [...core, ...leaves]))))).toBeNull();
});

test('the rows of a node are one vertex though some of their entries were dropped', async () => {
  const full = pattern(17 ** 2, quadraticTriangles(8), () => 3);
  const rows = Array.from({ length: full.n }, (_, i) =>
    [...full.colIdx.subarray(full.rowPtr[i], full.rowPtr[i + 1])].filter((j) => (i + j) % 41 > 0),
  );
  const rowPtr = new Int32Array(full.n + 1);
  for (let i = 0; i < full.n; i++) rowPtr[i + 1] = rowPtr[i] + rows[i].length;
  const A = { n: full.n, rowPtr, colIdx: Int32Array.from(rows.flat()), values: new Float64Array(rowPtr[full.n]) };
  expect((await expectTrueOrdering(A, 'auto')).graph.n).toBeLessThanOrEqual(17 ** 2);
});

test('minimum degree orders a tree without fill', async () => {
  const edges = Array.from({ length: 999 }, (_, v) => [v + 1, ((v * v * 7919) % (v + 1)) >> 1]);
  expect((await expectTrueOrdering(pattern(1000, edges), 'amd')).nonzeros).toBe(1999);
});

test('a hub goes last', async () => {
  const n = 5000;
  const path = Array.from({ length: n - 2 }, (_, v) => [v + 1, v + 2]);
  const spokes = Array.from({ length: n - 1 }, (_, v) => [0, v + 1]);
  const permutation = await minimumDegree(job, uploadCsr(job, pattern(n, [...path, ...spokes])));
  expectPermutation(permutation, n);
  expect(permutation[n - 1]).toBe(0);
});

test.each(CHOICES)('%s keeps only its three arrays and its graph', async (choice) => {
  const B = uploadCsr(job, laplacian(40, 40).A);
  const before = job.session.bytes;
  await orderForFactor(job, B, choice);
  expect(job.session.bytes - before).toBeLessThan(4 * (6 * 1600 + B.colIdx.length));
});

test('dissection copes with a clique, isolated vertices, many components and a hub', async () => {
  const clique = Array.from({ length: 320 }, (_, i) => Array.from({ length: i }, (_, j) => [i, j])).flat();
  const pendants = Array.from({ length: 320 }, (_, i) => [i, 320 + i]);
  await expectTrueOrdering(pattern(1500, [...clique, ...pendants]), 'nested-dissection');
  const paths = Array.from({ length: 2999 }, (_, v) => [v, v + 1]).filter(([v]) => v % 7 > 0);
  await expectTrueOrdering(pattern(3000, paths), 'nested-dissection');
  const spokes = Array.from({ length: 2999 }, (_, v) => [0, v + 1]);
  const { permutation } = await expectTrueOrdering(pattern(3000, [...paths, ...spokes]), 'nested-dissection');
  expect(permutation.at(-1)).toBe(0);
});

// The references are the nonzeros of CHOLMOD's factors, with its default choice of AMD or METIS.
test.each([
  { problem: 'slit', build: () => slit(300), name: 'amd', reference: 5.831e6 },
  { problem: 'beam', build: () => beam(96, 20, 20), name: 'nested-dissection', reference: 9.918e7 },
])("the factor of the $problem is at most 1.05 times CHOLMOD's", async ({ build, name, reference }) => {
  const ordering = await orderForFactor(job, uploadCsr(job, build().A));
  expect(ordering.name).toBe(name);
  expect(ordering.nonzeros).toBeLessThan(1.05 * reference);
});

test('dissection gives the same order when workers take parts', async () => {
  const { A } = laplacian(24, 22, 20);
  const alone = await orderForFactor(job, uploadCsr(job, A), 'nested-dissection');
  const team = Job.open({ threads: 3 });
  try {
    team.session.startWorkers();
    const B = uploadCsr(team, A);
    for (let round = 0; round < 500 && team.meter.workerChunks < 100; round++) {
      const { permutation } = await orderForFactor(team, B, 'nested-dissection');
      expect(permutation.every((row, k) => row === alone.permutation[k])).toBe(true);
    }
    expect(team.meter.workerChunks).toBeGreaterThanOrEqual(100);
  } finally {
    team.close();
  }
});

test.each(CHOICES)('%s stops at an abort and frees its scratch', async (choice) => {
  const aborted = Job.open({ threads: 1, signal: AbortSignal.abort(new Error('enough')) });
  const B = uploadCsr(aborted, laplacian(40, 40).A);
  const { bytes } = aborted.session;
  await expect(orderForFactor(aborted, B, choice)).rejects.toThrow('enough');
  expect(aborted.session.bytes).toBe(bytes);
  aborted.close();
});
