import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { eigs, graphLaplacian, readMatrix } from '../../src/index.js';
import { vectorFault } from '../support/classes.js';

const SHARED = new URL('../../../shared/', import.meta.url).pathname;
const present = existsSync(`${SHARED}cases`) && existsSync(`${SHARED}data/reference.json`);
const json = (path) => JSON.parse(readFileSync(SHARED + path, 'utf8'));

/** Each fault in lowmode's words. The reader already refuses a NaN. */
const MESSAGES = { 'A has a non-finite entry': /finite/ };

describe.skipIf(!present)('faults reported against other solvers (skipped where their folder is absent)', () => {
  const casesIn = (folder) =>
    (existsSync(SHARED + folder) ? readdirSync(SHARED + folder) : []).map((name) => `${folder}/${name}`);

  test.each(present ? ['cases', 'failing/cases'].flatMap(casesIn) : [''])('%s', async (name) => {
    const { k, which, shift, start, expected, error, scale } = json(`${name}/case.json`);
    const solve = async (verify) => {
      const folder = `${SHARED}${name}/`;
      const A = await readMatrix(`${folder}A.mtx`);
      const M = existsSync(`${folder}M.mtx`) ? await readMatrix(`${folder}M.mtx`) : undefined;
      return { A, M, result: await eigs(A, { M, k, which, shift, start, verify }) };
    };
    for (const verify of [false, true]) {
      if (error) {
        await expect(solve(verify)).rejects.toThrow(MESSAGES[error] ?? error);
        continue;
      }
      const { A, M, result } = await solve(verify);
      expect(result.values).toHaveLength(expected.length);
      expected.forEach((value, j) => {
        expect(Math.abs(result.values[j] - value)).toBeLessThanOrEqual(1e-7 * Math.abs(value) + 1e-13 * scale);
      });
      expect(vectorFault({ A, M }, result)).toBeUndefined();
      if (verify || which === 'nearest') expect(result.verified).toBe(true);
      expect(result.stats.certification.by).not.toBe('nothing');
      expect((await solve(verify)).result.vectors).toEqual(result.vectors);
    }
  });
});

describe.skipIf(!present)('the public matrices (skipped where their folder is absent)', () => {
  const problems = present ? json('data/reference.json') : [{ largest: [], field: 'complex' }];
  const load = async ({ A, M, laplacian }) => {
    const read = await readMatrix(`${SHARED}data/${A}`);
    return {
      A: laplacian ? graphLaplacian({ ...read, values: read.values.map(() => 1) }) : read,
      M: M ? await readMatrix(`${SHARED}data/${M}`) : undefined,
    };
  };

  test.each(problems.filter(({ largest }) => largest))('$name gives its largest values', async (problem) => {
    const { A, M } = await load(problem);
    const { values } = await eigs(A, { M, k: problem.largest.length, which: 'largest' });
    problem.largest.forEach((value, j) => void expect(Math.abs(values[j] / value - 1)).toBeLessThan(1e-7));
  });

  test.each(problems.filter(({ field }) => field === 'complex'))('$name gives its ten lowest', async (problem) => {
    const { A } = await load(problem);
    const result = await eigs(A, { k: 10 });
    problem.smallest.forEach((value, j) => {
      expect(Math.abs(result.values[j] - value)).toBeLessThanOrEqual(problem.tolerance[j]);
    });
    expect(vectorFault({ A }, result)).toBeUndefined();
  });

  // A tight cluster far under the stiff modes, and a singular M that rounding has made indefinite.
  test.each([
    ['bcsst25', 4],
    ['maewing1', 7],
  ])('%s gives the values on both sides of a shift', async (name, j) => {
    const problem = problems.find((candidate) => candidate.name === name);
    const { A, M } = await load(problem);
    const shift = (problem.smallest[j] + problem.smallest[j + 1]) / 2;
    const sides = await Promise.all(['below', 'above'].map((which) => eigs(A, { M, which, shift, k: 2 })));
    sides
      .flatMap(({ values }) => [...values])
      .forEach((value, i) => {
        expect(Math.abs(value - problem.smallest[j - 1 + i])).toBeLessThanOrEqual(problem.tolerance[j - 1 + i]);
      });
  });
});
