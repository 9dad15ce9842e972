// Kinds of input on which a small residual hides a wrong value, or a plain iteration breaks down.
import { describe, expect, test } from 'vitest';
import { createSolver, eigs, graphLaplacian } from '../../src/index.js';
import { expectRefusal } from '../support/expect.js';
import { build } from '../support/pencils.js';
import {
  addDependentFunction,
  addHeldNode,
  addMultiplier,
  addOutlier,
  addParts,
  addPenaltyLinks,
  addStiffPart,
  tear,
} from '../support/trials/attachments.js';
import { drawing, list } from '../support/trials/draw.js';
import { addGrid, potential, springs } from '../support/trials/grids.js';
import { faultOf } from '../support/trials/judge.js';
import { Model, ROUNDING, Triangle } from '../support/trials/model.js';

const N = 2200;
const chain = (n = N, ends = 'fixed') => addGrid(new Model(), [springs(n, ends)]);
const sheet = (ends = 'fixed') => addGrid(new Model(), [springs(44, ends), springs(51, ends)]);
const chainValue = (n, j) => 4 * Math.sin((Math.PI * j) / (2 * n + 2)) ** 2;

/** Solves the model, without an M if that is the identity, and judges the values and the vectors. */
async function expectSolved(model, options = {}) {
  const { A, M } = model.pencil();
  const isIdentity = M.values.length === M.n && M.values.every((entry) => entry === 1);
  const constraints = model.constraints.length > 0 ? model.constraints : undefined;
  const problem = { A, M: isIdentity ? undefined : M, constraints };
  const result = await eigs(A, { M: problem.M, constraints, ...options });
  const modes = model.modes.toSorted((a, b) => a.value - b.value);
  expect(faultOf({ ...problem, modes }, options, result)).toBeUndefined();
  return result;
}

describe('Lagrange multipliers', () => {
  test.each([{ k: 1 }, { k: 4 }, { k: 4, verify: true }, { k: 2, verify: false }, { k: 2, which: 'largest' }])(
    'that hold nodes still leave the finite values for %o',
    async (options) => {
      const model = chain();
      for (const at of [0, 700, 701, N - 1]) addHeldNode(model, at, 1);
      await expectSolved(model, options);
    },
  );

  test.each([1, 2])('that tie a free body together, %i to a tie, leave its rigid mode', async (copies) => {
    const model = sheet('free');
    for (const at of list(12, (i) => 1000 + 3 * i)) {
      const twin = tear(model, at);
      for (let copy = 0; copy < copies; copy++) {
        addMultiplier(model, [
          [at, 1],
          [twin, -1],
        ]);
      }
    }
    await expectSolved(model, { k: 5 });
  });

  // Velocities lie on the edges of a periodic grid and pressures on its nodes. The fields without divergence are the two
  // constant ones and the curl of each other mode of the grid, and the constant pressure is null in both matrices.
  test.each([{ k: 7 }, { k: 6, shift: 0.05 }])(
    'for the pressure of a Stokes flow give its modes for %o',
    async (options) => {
      const [rows, cols] = [19, 23];
      const cells = rows * cols;
      const model = new Model();
      for (let part = 0; part < 2; part++) addGrid(model, [springs(rows, 'periodic'), springs(cols, 'periodic')]);
      model.modes.length = cells + 1;
      for (let cell = 0; cell < cells; cell++) {
        addMultiplier(model, [
          [cell, -1],
          [(cell + cols) % cells, 1],
          [cells + cell, -1],
          [cells + cell - (cell % cols) + ((cell + 1) % cols), 1],
        ]);
      }
      await expectSolved(model, options);
    },
  );
});

test.each([1, 1e30, 1e-9, 0, -1, -1e12])(
  'supports with %d on the diagonal of A and no mass are left out',
  async (entry) => {
    const model = sheet();
    for (let support = 0; support < 40; support++) model.node(entry, 0);
    for (const which of ['smallest', 'largest']) await expectSolved(model, { k: 3, which });
  },
);

describe('a null vector that A and M share is left out', () => {
  const REQUESTS = [{ k: 3 }, { k: 3, which: 'largest' }, { k: 3, shift: 0.05 }];

  test.each(REQUESTS)('where a basis function is there twice, for %o', async (options) => {
    const model = sheet();
    addDependentFunction(model, 1234, 0);
    await expectSolved(model, options);
  });

  test.each(REQUESTS)('where both are dense covariances, for %o', async (options) => {
    // Sums of the outer products of cosines, which are orthonormal and have no mean.
    const n = 45;
    const cosine = (j, i) => Math.sqrt(2 / n) * Math.cos((Math.PI * j * (i + 0.5)) / n);
    const model = Object.assign(new Model(), { n });
    for (let j = 1; j < n; j++) {
      const [value, variance] = [j / 70, 2 + Math.sin(j)];
      model.mode(value, n, n);
      for (let i = 0; i < n; i++) {
        for (let l = 0; l <= i; l++) {
          model.A.add(i, l, value * variance * cosine(j, i) * cosine(j, l));
          model.M.add(i, l, variance * cosine(j, i) * cosine(j, l));
        }
      }
    }
    await expectSolved(model, options);
  });
});

describe('a wide range of scale', () => {
  test.each([1e8, 3e13, 1e20, -1e8, -3e13, -1e20])('a value of %d does not hide those next in line', async (entry) => {
    const model = chain();
    addOutlier(model, 0, entry);
    await expectSolved(model, { k: 4, which: entry > 0 ? 'largest' : 'smallest' });
  });

  test('a few penalty links act as ties', async () => {
    const model = chain();
    addPenaltyLinks(model, [300, 1100], 3e9);
    await expectSolved(model, { k: 2 });
  });

  // The entries are exact. The leeway is what rounding a factor of the matrix costs, as it does in any shift-invert.
  test.each([
    ['a few', [400, 1100, 1900, 2000], 2 ** 34, 1],
    ['all', list(N, (i) => i), 2 ** 38, 3],
  ])('two chains with penalty links at %s nodes move as one', async (_, nodes, stiffness, k) => {
    const model = addGrid(chain(), [springs(N)]);
    for (const i of nodes) model.A.spring(i, N + i, stiffness);
    const blur = (3 * Number.EPSILON * stiffness * nodes.length) / N;
    model.modes = list(k, (j) => ({ value: chainValue(N, j + 1), blur }));
    await expectSolved(model, { k });
  });

  test.each([undefined, false])('stiff parts on soft mounts are found, with verify: %s', async (verify) => {
    const model = chain();
    for (let part = 0; part < 5; part++)
      addStiffPart(model, { rows: 4, stiffness: 3e7, mount: 0.9 * chainValue(N, 4) });
    await expectSolved(model, { k: 6, verify });
  });

  test.each([1e12, 1e20])('a constraint may touch a penalty row of %d', async (entry) => {
    // The second mode has no mean, and the constraint lifts the first above it.
    const model = chain();
    addOutlier(model, 0, entry);
    model.constraints.push(new Float64Array(model.n).fill(1));
    model.modes = [{ value: chainValue(N, 2), blur: 4 * ROUNDING }];
    await expectSolved(model);
  });

  test.each([
    [1, 0.08],
    [2, 0.06],
    [3, 0.04],
    [4, 0.03],
  ])('neighbour graph %i, with Gaussian weights of width %d, has the value 0', async (seed, width) => {
    const [n, draw] = [1500, drawing(seed)];
    const points = list(n, (i) => {
      const [radius, angle] = [Math.sqrt(-2 * Math.log(1 - draw.real(0, 1))), draw.real(0, 2 * Math.PI)];
      return [5 * (i % 2) + radius * Math.cos(angle), radius * Math.sin(angle)];
    });
    const adjacency = build(n, (add) => {
      for (const [i, [x, y]] of points.entries()) {
        const squares = Float64Array.from(points, ([u, v]) => (u - x) ** 2 + (v - y) ** 2);
        const reach = squares.toSorted()[8];
        squares.forEach((square, j) => {
          if (j === i || square > reach) return;
          const weight = Math.exp(-square / (2 * width ** 2));
          add(i, j, weight);
          add(j, i, weight);
        });
      }
    });
    const A = graphLaplacian(adjacency);
    expect(
      faultOf({ A, modes: [{ value: 0, blur: 1e-12 }], traits: { loose: true } }, {}, await eigs(A)),
    ).toBeUndefined();
  });
});

describe.each(['auto', 'jacobi', 'ichol', 'amg'])('without a count, %s', (preconditioner) => {
  const options = { preconditioner, verify: false };
  const well = (m) => potential(list(m, (i) => (i === 5 ? -1 : 3)));
  const lattice = () => addGrid(new Model(), [well(22), well(23), well(24)]);

  test('finds the mode of nearly dependent basis functions', async () => {
    const model = lattice();
    addDependentFunction(model, 3333, 2 ** -8, 0.6 * model.ascending()[0]);
    await expectSolved(model, options);
  });

  test('finds the mode of a hidden stiff part', async () => {
    const model = lattice();
    addStiffPart(model, { rows: 6, stiffness: 1e5, mount: 0.9 * model.ascending()[0], sign: -1 });
    await expectSolved(model, options);
  });

  test('finds the one part of 40,000 that is softer', async () => {
    const scales = list(40_000, (part) => (part === 4321 ? 1 - 8e-7 : 1));
    await expectSolved(addParts(new Model(), 2, scales, -1), options);
  });
});

describe('the figures mean what they say', () => {
  test.each([1e-30, 1e-19])('where massless rows have noise of %d on the diagonal of M', async (noise) => {
    // Each spring of a chain is two in series, joined by a node whose mass should be 0.
    const { modes } = chain(900);
    const model = chain(1801);
    model.M = new Triangle();
    for (let i = 0; i < model.n; i++) model.M.add(i, i, i % 2 ? 0.5 : noise * (1 + (i % 7)));
    model.modes = modes;
    const { A, M } = model.pencil();
    const { values, residuals, errorBounds } = await eigs(A, { M, k: 3 });
    values.forEach((value, j) => {
      expect(Math.abs(value - modes[j].value)).toBeLessThanOrEqual(errorBounds[j] + modes[j].blur);
      expect(residuals[j]).toBeLessThan(1e-6);
      expect(errorBounds[j]).toBeLessThan(1e-5 * value);
    });
  });

  /** At a unit diagonal, with this lowest eigenvalue. */
  const massWith = (lowest) =>
    build(N, (add) => {
      const beside = (1 - lowest) / (2 * Math.cos(Math.PI / (N + 1)));
      for (let i = 0; i < N; i++) {
        add(i, i, 1);
        for (const j of [i - 1, i + 1]) if (j >= 0 && j < N) add(i, j, beside);
      }
    });

  test.each([-1e-4, -1e-6, -5e-8])('an M with the eigenvalue %d is refused', async (lowest) => {
    await expectRefusal(eigs(chain().pencil().A, { M: massWith(lowest) }), 'INVALID_MATRIX', /M/);
  });

  test('an M with the eigenvalue -1e-9 counts as semidefinite', async () => {
    const M = massWith(-1e-9);
    const mass = 1 + 2 * M.values[1] * Math.cos(Math.PI / (N + 1));
    const { values } = await eigs(chain().pencil().A, { M });
    expect(values[0] / (chainValue(N, 1) / mass)).toBeCloseTo(1, 7);
  });

  test.each(['A', 'M'])('an operator %s that returns its product in place of writing it is refused', async (name) => {
    const pencil = {
      ...chain(300).pencil(),
      [name]: { n: 300, apply: (x) => Array.from(x, (entry, i) => (i + 2) * entry) },
    };
    await expectRefusal(eigs(pencil.A, { M: pencil.M }), 'INVALID_MATRIX', /writ/);
  });

  test("a solver's reasons are those of the last solve alone", async () => {
    // One value lies far under the others, so the search for four changes course, and says at which step.
    const model = sheet();
    for (let i = 0; i < model.n; i++) model.A.add(i, i, i === 7 ? -41 : -1);
    const solver = await createSolver(model.pencil().A, { preconditioner: 'amg' });
    const [first, second] = await Promise.all([solver.solve({ k: 4 }), solver.solve({ k: 1 })]);
    await solver.close();
    const isTooLate = (reason) => Number(reason.match(/step (\d+)/i)?.[1]) > second.stats.steps;
    expect(first.stats.reasons.filter(isTooLate)).not.toEqual([]);
    expect(second.stats.reasons.filter(isTooLate)).toEqual([]);
  });

  test('every result says how it was certified', async () => {
    const counted = await expectSolved(sheet(), { k: 3 });
    const tested = await expectSolved(sheet(), { k: 3, preconditioner: 'amg', verify: false });
    expect([counted.verified, tested.verified]).toEqual([true, false]);
    expect(tested.stats.certification.by).not.toBe(counted.stats.certification.by);
  });
});
