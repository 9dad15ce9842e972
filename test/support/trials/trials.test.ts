// The trials are only as good as their closed forms and their judge, so both are tested here, without the solver.
import { EigenvalueDecomposition, Matrix } from 'ml-matrix';
import { expect, test } from 'vitest';
import { list } from './draw.js';
import { addGrid, sineMode, springs } from './grids.js';
import { faultOf } from './judge.js';
import { eachEntry, times, turned } from './loops.js';
import { Model } from './model.js';
import { drawProblem, NAMES } from './trial.js';

const SEEDS = Number(process.env.SEEDS ?? 3);

/** A - point M, bordered by the constraints. A complex matrix becomes a real one with every eigenvalue twice. */
function denseAt({ A, M, constraints }, point) {
  const width = A.complex ? 2 : 1;
  const borders = constraints.map((y) => times(M, y)).flatMap((v) => (A.complex ? [v, turned(v)] : [v]));
  const order = width * A.n + borders.length;
  const B = list(order, () => new Array(order).fill(0));
  const add = (factor) => (i, j, re, im) => {
    for (let part = 0; part < width; part++) {
      B[width * i + part][width * j + part] += factor * re;
      if (A.complex) B[2 * i + part][2 * j + 1 - part] += factor * (part ? im : -im);
    }
  };
  eachEntry(A, add(1));
  if (M) eachEntry(M, add(-point));
  else for (let i = 0; i < A.n; i++) add(-point)(i, i, 1, 0);
  for (const [c, border] of borders.entries()) {
    for (const [i, entry] of border.entries()) B[i][width * A.n + c] = B[width * A.n + c][i] = entry;
  }
  return B;
}

/** The negative eigenvalues of A - point M, by ml-matrix. Rows are first scaled to like sizes, which keeps the inertia. */
function negatives(problem, point) {
  let B = denseAt(problem, point);
  const scaleBy = (sizes) => {
    B = B.map((row, i) => row.map((entry, j) => entry / Math.sqrt(sizes[i] || 1) / Math.sqrt(sizes[j] || 1)));
  };
  // Two terms of a diagonal entry may cancel, which says nothing of the row's size.
  const mirrored = denseAt(problem, -point);
  scaleBy(B.map((row, i) => Math.max(Math.abs(row[i]), Math.abs(mirrored[i][i]))));
  scaleBy(B.map((row, i) => (row[i] ? 1 : Math.hypot(...row.filter((_, j) => B[j][j])) ** 2)));
  for (let sweep = 0; sweep < 3; sweep++) scaleBy(B.map((row) => Math.max(...row.map(Math.abs))));
  const { realEigenvalues } = new EigenvalueDecomposition(new Matrix(B), { assumeSymmetric: true });
  return realEigenvalues.filter((value) => value < -1e-14).length / (problem.A.complex ? 2 : 1);
}

/** Points just outside the errors of some values at both ends and in the middle, and clear of all others. */
function probes({ modes, traits }) {
  const margin = ({ value, blur }) => 1e-10 * Math.abs(value) + 100 * blur;
  const chosen = [0, 1, modes.length >> 1, modes.length - 1].map((j) => modes[j]).filter(Boolean);
  const points = chosen.flatMap((mode) => [-1.5, 1.5].map((side) => mode.value + side * margin(mode)));
  const clear = points.filter((point) => modes.every((mode) => Math.abs(point - mode.value) > margin(mode)));
  return traits.knows === 'lowest' ? clear.slice(0, 2) : clear;
}

test.each(NAMES)('the values of the family %s are where a dense solver counts them', (family) => {
  for (let seed = 0; seed < SEEDS; seed++) {
    const { problem } = drawProblem(family, seed, 16);
    const { modes, traits, notes } = problem;
    const points = probes(problem);
    expect(points.length).toBeGreaterThan(1);
    const origin = traits.definiteAt ?? Math.min(...points);
    // Multipliers, supports and constraints add negative eigenvalues at every point.
    const base = traits.needs === 'pivoting' ? negatives(problem, origin) : problem.constraints.length;
    for (const point of points) {
      const passed = modes.filter(({ value }) =>
        traits.definiteAt === undefined ? value < point : value < point !== value < origin,
      ).length;
      const counted = negatives(problem, point) - base;
      const seen = traits.knows === 'lowest' ? Math.min(1, counted) : counted;
      expect(seen, `seed ${seed} (${notes}) at ${point}`).toBe(passed);
    }
  }
});

test('the judge passes exact pairs, and catches each kind of wrong answer', () => {
  const model = addGrid(new Model(), [springs(50)]);
  const problem = { ...model.pencil(), modes: model.modes };
  const value = (j) => model.modes[j - 1].value;
  const pairs = (...waves) => ({ values: waves.map(value), vectors: waves.map((j) => sineMode([50], [j])) });
  const shift = 0.4 * value(10) + 0.6 * value(11);
  for (const [options, right, wrong] of [
    [{ k: 2 }, [1, 2], [1, 3]],
    [{ k: 2, which: 'largest' }, [49, 50], [48, 49]],
    [{ k: 3, shift }, [10, 11, 12], [9, 10, 11]],
    [{ k: 1, shift, which: 'below' }, [10], [11]],
    [{ k: 1, shift, which: 'above' }, [11], [12]],
    [{ interval: [0.99 * value(9), shift] }, [9, 10], [9]],
  ]) {
    expect(faultOf(problem, options, pairs(...right))).toBeUndefined();
    expect(faultOf(problem, options, pairs(...wrong))).toMatch(/value/);
  }
  expect(faultOf(problem, { k: 1 }, { ...pairs(1), values: [1.000001 * value(1)] })).toMatch(/value 1/);
  expect(faultOf(problem, { k: 2 }, { ...pairs(1, 2), vectors: pairs(1, 1).vectors })).toMatch(/M-product/);
  expect(faultOf({ ...problem, constraints: pairs(1).vectors }, { k: 1 }, pairs(1))).toMatch(/constraint 1/);
  expect(faultOf(problem, { k: 1, verify: true }, pairs(1))).toMatch(/not verified/);
  const rough = pairs(1);
  rough.vectors[0][5] += 1e-9;
  expect(faultOf(problem, { k: 1 }, rough)).toMatch(/residual/);
  rough.vectors[0][5] = Number.NaN;
  expect(faultOf(problem, { k: 1 }, rough)).toMatch(/NaN/);
});
