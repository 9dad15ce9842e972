import { existsSync, readFileSync } from 'node:fs';
import { describe, test } from 'vitest';
import { eigs, graphLaplacian, readMatrix } from '../../src/index.js';
import { expectEigenpairs } from '../support/expect.js';

const DATA = new URL('../../../shared/data/', import.meta.url).pathname;
const present = existsSync(`${DATA}reference.json`);
const problems = present ? JSON.parse(readFileSync(`${DATA}reference.json`, 'utf8')) : [];

describe.skipIf(!present)('the public matrices (skipped where their folder is absent)', () => {
  const real = problems.filter(({ field }) => field !== 'complex');
  test.each(present ? real : [{}])(
    '$name gives its lowest value, and its ten lowest, with no tuning',
    async (problem) => {
      const read = await readMatrix(DATA + problem.A);
      const A = problem.laplacian ? graphLaplacian({ ...read, values: read.values.map(() => 1) }) : read;
      const M = problem.M ? await readMatrix(DATA + problem.M) : undefined;
      for (const k of [1, 10]) {
        expectEigenpairs({ A, M }, await eigs(A, { M, k }), problem.smallest.slice(0, k), {
          within: problem.tolerance,
        });
      }
    },
  );
});
