import { afterEach, describe, expect, test } from 'vitest';
import { beamRigidModes } from '../../../src/gallery/beam.js';
import { beam, laplacian, slit } from '../../../src/gallery/index.js';
import { Block } from '../../../src/linalg/block.js';
import { uploadCsr } from '../../../src/linalg/csr.js';
import type { CsrMatrix } from '../../../src/linalg/matrix.js';
import { buildAmg } from '../../../src/preconditioners/amg/index.js';
import { NotDefinite } from '../../../src/preconditioners/preconditioner.js';
import { Job } from '../../../threads/job.js';
import { quadraticBox } from './elements.js';
import {
  anisotropic,
  diffusion,
  disguisedCube,
  dot,
  generator,
  hubs,
  magneticLattice,
  mapped,
  multiply,
  network,
  withNodesOf,
} from './problems.js';

const jobs: Job[] = [];
afterEach(() => {
  for (const job of jobs.splice(0)) job.close();
});

function open(threads = 1) {
  const job = Job.open({ threads });
  jobs.push(job);
  return job;
}

function blockOf(job: Job, shape, vectors: Float64Array[]) {
  const block = Block.allocate(job, shape, vectors.length);
  for (const [j, vector] of vectors.entries()) block.vector(j).set(vector);
  return block;
}

/** Builds T, and then overwrites B, of which T may keep nothing. */
async function prepare(A: CsrMatrix, { modes = undefined, job = open(), ...settings } = {}) {
  const B = uploadCsr(job, A);
  const T = await buildAmg(job, B, { ...settings, nearNullSpace: modes && blockOf(job, B, modes) });
  B.values.fill(Number.NaN);
  B.colIdx.fill(0);
  const apply = (...vectors: Float64Array[]) => {
    const scope = job.scope();
    const z = Block.allocate(scope, B, vectors.length);
    T.apply(blockOf(scope, B, vectors), z);
    const results = vectors.map((_, j) => z.vector(j).slice());
    expect(z.data.subarray(z.length, z.stride).every((value) => value === 0)).toBe(true);
    scope.close();
    return results;
  };
  return { T, apply };
}

function noise(A: CsrMatrix, seed = 1) {
  const random = generator(seed);
  return Float64Array.from({ length: A.complex ? 2 * A.n : A.n }, () => random() - 0.5);
}

/** Conjugate gradient steps until the true error has fallen by 1e-6 in the energy norm. */
async function stepsFor(A: CsrMatrix, settings = {}) {
  const { T, apply } = await prepare(A, settings);
  const [error] = apply(noise(A));
  let r = multiply(A, error);
  const initial = dot(error, r);
  let p = new Float64Array(r.length);
  let steps = 0;
  for (let previous = 1; !(dot(error, r) < 1e-12 * initial) && steps < 200; steps++) {
    const [z] = apply(r);
    const rho = dot(r, z);
    p = z.map((value, i) => value + (rho / previous) * p[i]);
    previous = rho;
    const alpha = rho / dot(p, multiply(A, p));
    for (let i = 0; i < p.length; i++) error[i] -= alpha * p[i];
    r = multiply(A, error);
  }
  return { steps, complexity: T.levels.reduce((sum, { nonzeros }) => sum + nonzeros, 0) / T.levels[0].nonzeros };
}

function distance(x: Float64Array, y: Float64Array) {
  const difference = x.map((value, i) => value - y[i]);
  return Math.sqrt(dot(difference, difference) / dot(y, y));
}

const grid = (m: number) => laplacian(m, m).A;
const twisted = (A: CsrMatrix) => mapped(A, (value, i, j) => [value * Math.cos(j - i), value * Math.sin(j - i)]);
const range = (n: number) => Array.from({ length: n }, (_, i) => i);

describe('conjugate gradients with the cycle', () => {
  test.each([
    ['a cube', 10, () => laplacian(21, 22, 23).A],
    ['a box of wide layers', 10, () => laplacian(9, 50, 52).A],
    ['a long line', 12, () => laplacian(50_001).A],
    ['the slit', 11, () => slit(60).A],
    ['anisotropy', 10, () => anisotropic(90)],
    ['jumps of a million', 14, () => diffusion(90, (x, y) => ((Math.floor(x / 7) + Math.floor(y / 7)) % 2 ? 1e6 : 1))],
    ['shuffled and scaled rows', 11, () => disguisedCube(20).A],
    ['penalty rows', 10, () => mapped(grid(90), (value, i, j) => (i === j && i % 97 === 0 ? 1e20 : value))],
    ['isolated rows', 10, () => mapped(grid(90), (value, i, j) => (i !== j && (i % 31) * (j % 31) === 0 ? 0 : value))],
    ['positive links', 10, () => mapped(grid(90), Math.abs)],
    ['a phase on every link', 11, () => magneticLattice(70)],
    ['phases that repeat', 11, () => twisted(grid(71))],
    ['complex hubs', 16, () => twisted(hubs(4001))],
    ['hubs', 14, () => hubs(8000)],
    [
      'a star',
      6,
      () =>
        network(
          20_000,
          range(19_999).map((i) => [0, i + 1]),
          () => 1e-4,
        ),
    ],
    ['a diagonal', 2, () => network(1000, [], (i) => i + 1)],
    ['one unknown', 2, () => laplacian(1).A],
  ])('cope with %s in %i steps, on coarse levels of bounded size', async (_, most, make) => {
    const { steps, complexity } = await stepsFor(make());
    expect(steps).toBeLessThanOrEqual(most);
    expect(complexity).toBeLessThan(3);
  });

  test('are quick on a beam whose rigid-body modes are given', async () => {
    expect((await stepsFor(beam(24, 5, 5).A, { modes: beamRigidModes(24, 5, 5) })).steps).toBeLessThanOrEqual(14);
  });

  test.each([[2], [3], [6], [5, 5]])('cope with nodes of %i rows', async (b, blockSize = undefined) => {
    const A = withNodesOf(b, grid(40));
    expect((await stepsFor(A, { blockSize })).steps).toBeLessThanOrEqual(13);
    const found = await prepare(A, { blockSize });
    expect(found.T.levels).toEqual((await prepare(A, { blockSize: b })).T.levels);
  });

  test('use a complex near-null vector', async () => {
    const gauge = range(2500)
      .map(generator())
      .map((turn) => 2 * Math.PI * turn);
    const A = mapped(grid(50), (value, i, j) => [Math.cos, Math.sin].map((part) => value * part(gauge[i] - gauge[j])));
    const mode = Float64Array.from(gauge.flatMap((phase) => [Math.cos(phase), Math.sin(phase)]));
    expect((await stepsFor(A, { modes: [mode] })).steps).toBeLessThanOrEqual(10);
  });

  test('take fewer steps with a higher degree', async () => {
    const steps = [];
    for (const degree of [1, 3, 8]) steps.push((await stepsFor(grid(60), { degree })).steps);
    expect(steps[0]).toBeLessThan(20);
    expect(steps[1]).toBeLessThan(steps[0]);
    expect(steps[2]).toBeLessThan(steps[1]);
  });

  test('are not misled by repeated or zero near-null vectors', async () => {
    const ones = new Float64Array(3600).fill(1);
    expect((await stepsFor(grid(60), { modes: [ones, ones, ones.map(() => 0)] })).steps).toBeLessThanOrEqual(12);
  });
});

describe('quadratic elements', () => {
  test.each([
    ['simplex', [30, 30], false, 9],
    ['serendipity', [30, 30], false, 9],
    ['lagrange', [30, 30], false, 9],
    ['simplex', [40, 10], true, 13],
    ['simplex', [9, 8, 7], false, 9],
    ['serendipity', [9, 8, 7], false, 11],
    ['lagrange', [8, 6, 5], false, 9],
    ['simplex', [16, 3, 3], true, 14],
    ['serendipity', [16, 3, 3], true, 17],
  ])(
    'of the kind %s on %j cells (solid: %s) coarsen to their vertices, for %i steps',
    async (kind, cells, solid, most) => {
      const { A, vertexUnknowns } = quadraticBox(kind, cells, { solid });
      const { T } = await prepare(A);
      expect(T.levels[1].n).toBeGreaterThanOrEqual(vertexUnknowns);
      expect(T.levels[1].n).toBeLessThan(2.1 * vertexUnknowns);
      expect((await stepsFor(A)).steps).toBeLessThanOrEqual(most);
    },
  );

  test('take given rigid-body modes to their vertices', async () => {
    const { A, modes } = quadraticBox('simplex', [30, 2, 2], { solid: true });
    expect((await stepsFor(A, { modes })).steps).toBeLessThanOrEqual(17);
  });

  test('keep their own levels where the unknowns are scaled, and so are no values at nodes', async () => {
    const { A, vertexUnknowns } = quadraticBox('simplex', [9, 8, 7]);
    const { T } = await prepare(mapped(A, (value, i, j) => value * (1 + (i % 5)) * (1 + (j % 5))));
    expect(T.levels[1].n).toBeLessThan(vertexUnknowns);
  });

  test.each([
    [[30, 30], false],
    [[12, 4, 4], true],
  ])('leave T positive on a free body of %j cells', async (cells, solid) => {
    const { A, modes } = quadraticBox('simplex', cells, { solid, free: true });
    const { apply } = await prepare(mapped(A, (value, i, j) => (i === j ? value * (1 + 1e-10) : value)));
    for (const r of [noise(A), ...modes]) expect(dot(r, apply(r)[0]) / dot(r, r)).toBeGreaterThan(0.01);
  });
});

test.each([[[14, 3, 4]], [[41, 10]]])('a solid of %j cells on rollers gets whole nodes again', async (cells) => {
  const { A, modes } = quadraticBox('simplex', cells, { solid: true, rollers: true });
  const nodes = cells.reduce((count, side) => count * (2 * side + 1), 1);
  expect((await prepare(A)).T.levels[0].n / (cells.length * nodes)).toBeCloseTo(1, 1.7);
  expect((await stepsFor(A)).steps).toBeLessThanOrEqual(15);
  expect((await stepsFor(A, { modes })).steps).toBeLessThanOrEqual(15);
});

test('the rows of a wide stencil are not taken for nodes', async () => {
  const side = 18;
  const links = range(side ** 3).flatMap((i) =>
    [1, side, side ** 2].flatMap((step) =>
      [1, 2, 3, 4].filter((d) => (Math.floor(i / step) % side) + d < side).map((d) => [i, i + d * step, d ** -2]),
    ),
  );
  const A = network(side ** 3, links, () => 1e-3);
  expect((await prepare(A)).T.levels).toEqual((await prepare(A, { blockSize: 1 })).T.levels);
});

test('a near-null vector follows shuffled rows to their new order', async () => {
  const { A, M } = disguisedCube(33);
  const constant = multiply(M, new Float64Array(A.n).fill(1)).map((square) => square ** -0.5);
  expect((await stepsFor(A, { modes: [constant] })).steps).toBeLessThanOrEqual(12);
});

const KINDS = [
  ['a stencil', () => laplacian(13, 14, 15).A],
  ['a graph', () => hubs(3001)],
  ['blocks', () => beam(12, 4, 4).A],
  ['complex entries', () => magneticLattice(41)],
  ['a complex stencil', () => twisted(grid(41))],
  ['quadratic elements', () => quadraticBox('simplex', [6, 3, 3], { solid: true, rollers: true }).A],
  ['a single level', () => laplacian(7, 9).A],
] as const;

describe.each(KINDS)('T for %s', (_, make) => {
  const A = make();

  test('is symmetric and positive', async () => {
    const [x, y] = [noise(A, 1), noise(A, 2)];
    const [Tx, Ty] = (await prepare(A)).apply(x, y);
    expect(Math.min(dot(x, Tx), dot(y, Ty))).toBeGreaterThan(0);
    expect(Math.abs(dot(x, Ty) - dot(y, Tx))).toBeLessThan(1e-5 * Math.sqrt(dot(x, Tx) * dot(y, Ty)));
  });

  test('is linear', async () => {
    const [x, y] = [noise(A, 1), noise(A, 2)];
    const combine = (u, v) => u.map((value, i) => 3 * value - v[i]);
    const [Tx, Ty, Tsum] = (await prepare(A)).apply(x, y, combine(x, y));
    expect(distance(Tsum, combine(Tx, Ty))).toBeLessThan(1e-4);
  });

  test('is no smaller than its bound says, on the roughest vector', async () => {
    const { T, apply } = await prepare(A);
    const parts = A.complex ? 2 : 1;
    const diagonal = range(A.n).flatMap((i) => Array(parts).fill(A.values[parts * A.colIdx.indexOf(i, A.rowPtr[i])]));
    let r = noise(A);
    for (let step = 0; step < 30; step++) {
      const x = r.map((value, i) => value / diagonal[i]);
      const size = Math.sqrt(dot(x, r));
      r = multiply(A, x).map((value) => value / size);
    }
    const jacobi = r.map((value, i) => value / diagonal[i]);
    expect(T.diagonalBound * dot(r, apply(r)[0])).toBeGreaterThan(dot(r, jacobi));
  });

  test.each([2, 3, 4, 9])('treats %i vectors of wild sizes as it treats each alone', async (count) => {
    const { apply } = await prepare(A);
    const sizes = range(count).map((j) => [1e60, 1, 1e-60][j % 3]);
    const together = apply(...sizes.map((size, j) => noise(A, j).map((value) => value * size)));
    for (const [j, z] of together.entries()) {
      expect(
        distance(
          z.map((value) => value / sizes[j]),
          apply(noise(A, j))[0],
        ),
      ).toBeLessThan(1e-4);
    }
  });

  test.each([2 ** 100, 2 ** -100])('scales inversely with entries of size %d', async (size) => {
    const [z] = (await prepare({ ...A, values: A.values.map((value) => value * size) })).apply(noise(A));
    expect(
      distance(
        z.map((value) => value * size),
        (await prepare(A)).apply(noise(A))[0],
      ),
    ).toBeLessThan(1e-4);
  });
});

test('T is complex-linear', async () => {
  const A = magneticLattice(50);
  const timesI = (x: Float64Array) => x.map((_, k) => (k % 2 ? x[k - 1] : -x[k + 1]));
  const [z, turned] = (await prepare(A)).apply(noise(A), timesI(noise(A)));
  expect(distance(turned, timesI(z))).toBeLessThan(1e-5);
});

test('T stays positive and bounded on a singular graph of many components', async () => {
  const edges = range(5999).flatMap((i) => (i < 3000 && i % 5 === 4 ? [] : [[i, i + 1]]));
  const A = network(6000, edges, () => 0);
  const { apply } = await prepare(A);
  for (const r of [noise(A), new Float64Array(A.n).fill(1), multiply(A, noise(A))]) {
    const quotient = dot(r, apply(r)[0]) / dot(r, r);
    expect(quotient).toBeGreaterThan(0.1);
    expect(quotient).toBeLessThan(1e13);
  }
});

test.each([
  [[30, 50, 52], 12, 20],
  [[200, 200], 5, 8],
])('the aggregates of the grid %j have %i to %i nodes', async (sides, least, most) => {
  const [fine, coarse] = (await prepare(laplacian(...sides).A)).T.levels;
  expect(fine.n / coarse.n).toBeGreaterThan(least);
  expect(fine.n / coarse.n).toBeLessThan(most);
});

test.each([
  ['a cube', () => laplacian(30, 50, 52).A],
  ['hubs', () => hubs(20_000)],
  ['a beam', () => beam(24, 6, 6).A],
  ['a complex stencil', () => twisted(grid(150))],
  ['shuffled quadratic elements on rollers', () => quadraticBox('simplex', [66, 66], { solid: true, rollers: true }).A],
  ['a magnetic lattice', () => magneticLattice(150)],
])('gives the same bits on one thread and on three for %s', async (_, make) => {
  const A = make();
  const results = [];
  for (const threads of [1, 3]) {
    const job = open(threads);
    job.session.startWorkers();
    while (threads > 1 && job.meter.workerChunks === 0) (await prepare(A, { job })).T.close();
    results.push((await prepare(A, { job })).apply(...range(5).map((seed) => noise(A, seed))));
  }
  expect(results[1].every((z, j) => z.every((value, i) => value === results[0][j][i]))).toBe(true);
});

test('a cycle on a mesh is two barriers, and a pass that reads all of a wide one is another', async () => {
  const barriersOf = async (A: CsrMatrix) => {
    const job = open();
    const { apply } = await prepare(A, { job });
    apply(noise(A));
    const before = job.meter.barriers;
    apply(noise(A));
    return job.meter.barriers - before;
  };
  expect(await barriersOf(laplacian(36, 36, 36).A)).toBe(2);
  expect(await barriersOf(disguisedCube(36).A)).toBeGreaterThan(2);
});

test.each([
  ['a zero on the diagonal', () => mapped(grid(30), (value, i, j) => (i === 500 && j === 500 ? 0 : value))],
  ['a shift into the spectrum', () => mapped(grid(60), (value, i, j) => (i === j ? value - 0.05 : value))],
])('refuses %s, and frees what it took', async (_, make) => {
  const job = open();
  const B = uploadCsr(job, make());
  const { bytes } = job.session;
  await expect(buildAmg(job, B)).rejects.toThrow(NotDefinite);
  expect(job.session.bytes).toBe(bytes);
});

test.each([{ degree: 0 }, { degree: 2.5 }, { blockSize: 7 }])('refuses the setting %o', async (settings) => {
  await expect(prepare(grid(30), settings)).rejects.toMatchObject({ code: 'INVALID_OPTION' });
});
