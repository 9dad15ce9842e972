// SWEEP=1000 runs the whole sweep; the tests run its first slice.
import { expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { ascending, copiesOf, laplacianSpectrum, seeded, torus, torusSpectrum } from '../support/pencils.js';
import { faultOf, valueFault } from '../support/trials/judge.js';

const RUNS = Number(process.env.SWEEP ?? 60);

/** Several times what the slowest run takes, so that a stall shows as a fault. */
const MOST_STEPS = 12_000;

function draw(seed) {
  const random = seeded(seed);
  const between = (low, high) => low + Math.floor(random() * (high - low + 1));
  const pick = (...choices) => choices[between(0, choices.length - 1)];
  const grids = (make, spectrum, ...sides) => ({
    name: `${make.name} ${sides}`,
    A: make(...sides),
    spectrum: spectrum(...sides),
  });
  const box = (...sides) => laplacian(...sides).A;
  const problem = pick(
    () => grids(box, laplacianSpectrum, ...new Array(3).fill(between(6, 12))),
    () => grids(torus, torusSpectrum, ...new Array(3).fill(between(5, 10))),
    () => grids(torus, torusSpectrum, ...new Array(2).fill(between(12, 30))),
    () => {
      const [side, copies] = [between(5, 11), between(2, 9)];
      const spectrum = ascending(laplacianSpectrum(side, side).flatMap((value) => new Array(copies).fill(value)));
      return { name: `${copies} squares of ${side}`, A: copiesOf(box(side, side), copies), spectrum };
    },
  )();
  const preconditioner = pick('none', 'jacobi', 'ichol', 'amg', 'cholesky', 'auto');
  const method = pick('auto', 'auto', 'auto', 'auto', 'lobpcg', 'tpcga');
  return { ...problem, options: { k: between(2, 30), tol: 10 ** -between(6, 10), preconditioner, method, seed } };
}

test('no eigenvalue is skipped on cubes, periodic grids and repeated blocks', { timeout: 3_600_000 }, async () => {
  const faults = [];
  for (let seed = 0; seed < RUNS; seed++) {
    const { name, A, spectrum, options } = draw(seed);
    const outcome = await eigs(A, { ...options, maxSteps: MOST_STEPS }).catch((error) => error);
    const modes = spectrum.map((value) => ({ value, blur: 1e-12 }));
    const fault =
      outcome.message ?? valueFault({ modes }, { k: options.k }, outcome) ?? faultOf({ A, modes }, options, outcome);
    if (fault) faults.push(`${name} ${JSON.stringify(options)}: ${fault}`);
  }
  expect(faults).toEqual([]);
});
