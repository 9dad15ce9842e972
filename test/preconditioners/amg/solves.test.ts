import { expect, test } from 'vitest';
import { beamRigidModes } from '../../../src/gallery/beam.js';
import { beam, laplacian } from '../../../src/gallery/index.js';
import { eigs } from '../../../src/index.js';
import { expectEigenpairs } from '../../support/expect.js';
import { laplacianSpectrum, torus, torusSpectrum } from '../../support/pencils.js';
import { quadraticBox } from './elements.js';
import { anisotropic, disguisedCube, dot, magneticLattice, multiply } from './problems.js';

/** The lowest eigenvalue of the second difference on m points. */
const lowest = (m: number) => 2 - 2 * Math.cos(Math.PI / (m + 1));

/** Solves with amg, and recomputes the residuals. */
async function solve({ A, M = undefined }, k = 1, settings = {}) {
  const { values, vectors, stats } = await eigs(A, { M, k, threads: 1, preconditioner: { type: 'amg', ...settings } });
  for (const [j, x] of vectors.entries()) {
    const Mx = M ? multiply(M, x) : x;
    const r = multiply(A, x).map((value, i) => value - values[j] * Mx[i]);
    expect(Math.sqrt(dot(r, r) / dot(Mx, Mx))).toBeLessThan(1e-6 * values[j]);
  }
  return { values, applications: stats.products.T };
}

test.each([
  ['a cube', 30, () => laplacian(40, 40, 40), 3 * lowest(40)],
  ['a shuffled and scaled cube', 30, () => disguisedCube(24), 3 * lowest(24)],
  ['a grid weighted 1 and 0.001', 130, () => ({ A: anisotropic(300) }), 1.001 * lowest(300)],
])('finds the lowest eigenvalue of %s in %i applications', async (_, most, make, expected) => {
  const { values, applications } = await solve(make());
  expect(values[0] / expected).toBeCloseTo(1, 9);
  expect(applications).toBeLessThanOrEqual(most);
});

test('finds a mode of a lattice in a magnetic field', async () => {
  expect((await solve({ A: magneticLattice(40) })).applications).toBeLessThanOrEqual(30);
});

test.each([
  [48, 10, 1],
  [40, 6, 6],
])('learned rotations serve a beam of %i x %i² nearly as well as true ones, for k = %i', async (length, side, k) => {
  const problem = beam(length, side, side);
  const given = await solve(problem, k, { nearNullSpace: beamRigidModes(length, side, side) });
  const learned = await solve(problem, k);
  expect(learned.applications).toBeLessThanOrEqual(1.4 * given.applications);
});

test('aimed at each value, it finds ten pairs of a box in 35 steps and 200 applications', async () => {
  const { A } = laplacian(24, 25, 26);
  const result = await eigs(A, { k: 10, preconditioner: 'amg' });
  expectEigenpairs({ A }, result, laplacianSpectrum(24, 25, 26).slice(0, 10));
  expect(result.stats.steps).toBeLessThanOrEqual(35);
  expect(result.stats.products.T).toBeLessThanOrEqual(200);
});

test('the aim follows shuffled and scaled rows, with their mass, to their new order', async () => {
  const problem = disguisedCube(33);
  const result = await eigs(problem.A, { M: problem.M, k: 4, threads: 1, preconditioner: 'amg' });
  expectEigenpairs(problem, result, laplacianSpectrum(33, 33, 33).slice(0, 4));
  expect(result.stats.steps).toBeLessThanOrEqual(16);
});

test.each([
  [[17, 17], 28, 29],
  [[10, 10, 10], 11, 51],
  [[28, 28], 7, 161],
])('the null vector of the torus %j does not stall a block of %i', async (sides, k, seed) => {
  const { values } = await eigs(torus(...sides), { k, seed, preconditioner: 'amg', maxSteps: 300 });
  for (const [j, value] of torusSpectrum(...sides)
    .slice(0, k)
    .entries())
    expect(values[j]).toBeCloseTo(value, 10);
});

test('the rigid modes of a free body do not stall its elastic ones', async () => {
  const { A } = quadraticBox('simplex', [24, 2, 3], { solid: true, free: true });
  const { values, vectors, stats } = await eigs(A, { k: 9, threads: 1, preconditioner: 'amg' });
  expect(values.filter((value) => Math.abs(value) < 1e-12)).toHaveLength(6);
  for (const [j, x] of vectors.entries()) {
    const r = multiply(A, x).map((value, i) => value - values[j] * x[i]);
    expect(Math.sqrt(dot(r, r))).toBeLessThan(1e-10);
  }
  expect(stats.steps).toBeLessThanOrEqual(80);
});
