// Every class against a dense solver. RUNS sets the number of problems.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { countBelow, eigs } from '../../src/index.js';
import {
  asOperator,
  combined,
  definitePencil,
  denseInverse,
  FAMILIES,
  gauged,
  largest,
  PLACES,
  valueFault,
  vectorFault,
  wanted,
} from '../support/classes.js';
import { expectRefusal } from '../support/expect.js';

const share = fc.integer({ min: 0, max: 999 }).map((thousandths) => thousandths / 1000);
const common = {
  n: fc.integer({ min: 1, max: 60 }),
  seed: fc.nat(1e6),
  family: fc.constantFrom(...Object.keys(FAMILIES)),
  k: fc.constantFrom(1, 2, 3, 5, 10, 40),
  complex: fc.constantFrom(false, false, true),
  places: fc.array(fc.tuple(fc.constantFrom(...Object.keys(PLACES)), share), { minLength: 2, maxLength: 2 }),
};
const SIDES = fc.constantFrom('nearest', 'above', 'below');

function forAll(extras, runs, check) {
  const property = fc.asyncProperty(fc.record({ ...common, ...extras }), async (drawn) => {
    const problem = FAMILIES[drawn.family](drawn.n, drawn.seed);
    // The dense solver blurs a small eigenvalue by more than lowmode does, so a point that is to equal one is rounded.
    const exact = ['torus', 'integers'].includes(drawn.family);
    const points = drawn.places.map(([place, at]) => {
      const point = PLACES[place](problem.spectrum, at);
      const near = problem.spectrum.some((value) => Math.abs(value - point) < 1e-9);
      return !near ? point : exact && Math.abs(point - Math.round(point)) < 1e-9 ? Math.round(point) : point + 1e-7;
    });
    await check(problem, { ...drawn, k: Math.min(drawn.k, problem.spectrum.length), points });
  });
  return fc.assert(property, { seed: 6, numRuns: Number(process.env.RUNS ?? runs) });
}

const inField = ({ A, M }, { complex, seed }) => (complex ? { A: gauged(A, seed), M: M && gauged(M, seed) } : { A, M });

/** The right pairs, or a refusal if there are too few on that side. */
async function expectAnswer(pencil, spectrum, options, given = pencil) {
  const call = eigs(given.A, { ...options, M: given.M });
  if (wanted(spectrum, options, 1e-12 * largest(spectrum)).length < options.k) {
    return expectRefusal(call, 'INVALID_OPTION', /(only|no) .*eigenvalue/);
  }
  const result = await call;
  expect(valueFault(spectrum, options, result) ?? vectorFault(pencil, result)).toBeUndefined();
  if (options.verify) expect(result.verified).toBe(true);
  return result;
}

const operators = ({ A, M }) => ({ A: asOperator(A), M: M && asOperator(M) });

test('the ends of the spectrum, verified or from operators', () =>
  forAll({ which: fc.constantFrom('smallest', 'largest'), verify: fc.boolean() }, 50, async (problem, drawn) => {
    const pencil = inField(problem, drawn);
    const { k, verify } = drawn;
    const options = { k, verify, which: problem.singular ? 'smallest' : drawn.which };
    await expectAnswer(pencil, problem.spectrum, options, verify ? pencil : operators(pencil));
  }));

test('pairs at a shift, within their error bounds', () =>
  forAll({ which: SIDES }, 90, async (problem, { k, which, points, ...drawn }) => {
    const { spectrum } = problem;
    const { values = [], errorBounds } = await expectAnswer(inField(problem, drawn), spectrum, {
      k,
      which,
      shift: points[0],
    });
    values.forEach((value, j) => {
      const error = Math.min(...spectrum.map((exact) => Math.abs(exact - value)));
      expect(error).toBeLessThanOrEqual(errorBounds[j] + 1e-13 * largest(spectrum));
    });
  }));

test('intervals and counts', () =>
  forAll({}, 50, async (problem, { points, ...drawn }) => {
    const { A, M } = inField(problem, drawn);
    await expectAnswer({ A, M }, problem.spectrum, { interval: points.sort((a, b) => a - b) });
    expect(await countBelow(A, points[0], { M })).toBe(
      problem.spectrum.filter((value) => value < points[0] - 1e-12).length,
    );
  }));

test('the folded form', () =>
  forAll({ which: SIDES, n: fc.integer({ min: 1, max: 40 }) }, 40, async (problem, { k, which, points: [shift] }) => {
    fc.pre(!problem.singular && Math.abs(shift) < 20);
    const preconditioner = denseInverse(combined(1, problem.A, -shift - 1.1e-3, problem.M));
    await expectAnswer(problem, problem.spectrum, { k: Math.min(k, 5), which, shift, preconditioner });
  }));

test('definite pencils with an indefinite M', () => {
  const extras = {
    which: SIDES,
    shift: fc.constantFrom(0, 1.5, -30),
    sign: fc.constantFrom(1, -1),
    verify: fc.boolean(),
  };
  return forAll(extras, 40, async (_, { n, k, which, shift, sign, verify, ...drawn }) => {
    const problem = definitePencil(n, drawn.seed, shift, sign);
    const pencil = inField(problem, drawn);
    await expectAnswer(pencil, problem.spectrum, { k, which, shift, verify }, verify ? pencil : operators(pencil));
  });
});
