import { expect, test } from 'vitest';
import { Block } from '../../../src/linalg/block.js';
import { factorDefinite, factorIndefinite } from '../../../src/linalg/factor/index.js';
import { hermitian, withAnalysis } from './matrices.js';

/** The first column of the inverse, with the rows eliminated in their own order. */
function firstColumn(A, factorise) {
  const solve = async (job, analysis, B) => {
    const x = Block.allocate(job, { n: A.n, complex: false }, 1);
    x.vector(0).fill(0)[0] = 1;
    (await factorise(job, analysis, B)).solve(x, x);
    return [...x.vector(0)];
  };
  return withAnalysis(A, solve, { order: 'natural' });
}

const FACTORS = Object.entries({ factorDefinite, factorIndefinite });

const linked = (diagonal, link) =>
  hermitian(2, [
    [0, 0, 1],
    [1, 0, -link],
    [1, 1, diagonal],
  ]);

test.each(FACTORS)('%s drops a link that would lead to subnormal products', async (_, factorise) => {
  expect(await firstColumn(linked(1, 1e-200), factorise)).toEqual([1, 0]);
});

test.each(FACTORS)('%s keeps that link where it is all that holds a row', async (_, factorise) => {
  for (const entry of await firstColumn(linked(1e-200, 1e-200), factorise)) expect(entry).toBeCloseTo(1, 14);
});
