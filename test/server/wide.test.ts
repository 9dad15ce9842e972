import { beforeAll, expect, test, vi } from 'vitest';
import { beam } from '../../src/gallery/index.js';
import { eigs } from '../../src/index.js';
import { Job } from '../../threads/job.js';
import { hasWideMemory } from '../../threads/memory.js';
import { Team } from '../../threads/team.js';
import { quadraticBox } from '../preconditioners/amg/elements.js';
import { bitsOf, box } from './box.js';

const cube = box(20, 19, 18);
const solid = beam(12, 3, 3);
const quadratic = quadraticBox('simplex', [6, 2, 2], { solid: true, rollers: true });

// Untouched pages cost nothing, so a small solve can be placed where only a huge one would reach.
const PLACES = [
  { bits: 32, past: 2 ** 31 },
  { bits: 64, past: 2 ** 32 },
];
const CASES = [
  ['jacobi', cube, { preconditioner: 'jacobi' }],
  ['ichol', cube, { preconditioner: { type: 'ichol', droptol: 1e-2, ordering: 'amd' }, k: 2, method: 'lobpcg' }],
  ['amg', cube, { preconditioner: 'amg', k: 5 }],
  ['cholesky', cube, { preconditioner: { type: 'cholesky', ordering: 'nested-dissection' } }],
  ['amg on blocks', solid, { preconditioner: 'amg', M: solid.M }],
  ['amg on quadratic elements', quadratic, { preconditioner: 'amg' }],
];

const ordinary = new Map();
beforeAll(async () => {
  for (const [name, { A }, options] of CASES) ordinary.set(name, await eigs(A, { ...options, threads: 1 }));
});

test.for(PLACES.flatMap((place) => CASES.map(([name, problem, options]) => ({ ...place, name, problem, options }))))(
  '$name gives the same bits at $bits-bit addresses past $past',
  async ({ bits, past, name, problem, options }, { skip, onTestFinished }) => {
    if (bits === 64 && !hasWideMemory()) skip('this Node has no 64-bit memory');
    const filler = Job.open({ threads: 1 }, bits);
    filler.uncleared(Float64Array, past / 8);
    const team = vi.spyOn(Team, 'of').mockReturnValue(filler.session.team);
    onTestFinished(() => {
      team.mockRestore();
      filler.close();
    });
    const result = await eigs(problem.A, { ...options, threads: 2 });
    expect(team).toHaveBeenCalled();
    problem.expectSolved?.(result);
    expect(bitsOf(result).equals(bitsOf(ordinary.get(name)))).toBe(true);
  },
);
