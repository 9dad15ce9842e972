// The first of the trials that `npm run bench -- trials` runs by the thousand.
import { expect, test } from 'vitest';
import { eigs } from '../../src/index.js';
import { NAMES, runTrial } from '../support/trials/trial.js';

const ROUNDS = 5;

test.each(NAMES)('pencils of the family %s give their known pairs', async (family) => {
  const faults = [];
  for (let round = 0; round < ROUNDS; round++) {
    const seed = round * NAMES.length + NAMES.indexOf(family);
    const { fault, description } = await runTrial(eigs, family, seed);
    if (fault) faults.push(`1 --from ${seed} --family ${family} | ${description} | ${fault}`);
  }
  expect(faults).toEqual([]);
});

test.each([
  ['a block whose residual stands still hands over to another method', 'operators', 246],
  ['vectors of separate runs are orthogonal in an indefinite M', 'indefinite-mass', 869],
  ['so are those found without a factor', 'indefinite-mass', 7842],
  ['a far pair does not spoil a near one when they are made so', 'indefinite-mass', 7956],
  ['the preconditioner moves past each further outlier', 'outliers', 5156],
  ['an operator is given time for a mode that its diagonal hides', 'operators', 6896],
  ['a run that falls behind any smoother hands over', 'outliers', 1448],
  ['small units do not take the mass from the rows of a stiff part', 'stiff-body', 1586],
])('%s', async (_, family, seed) => {
  expect((await runTrial(eigs, family, seed)).fault).toBeUndefined();
});
