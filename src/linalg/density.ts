// How a spectrum begins and ends. A few Lanczos steps from a random vector give a Gauss rule for its density of states.
import type { Job } from '../../threads/job.js';
import { Block } from './block.js';
import { eigensystem, realEntry, setRealEntry } from './dense.js';
import { addMultiple } from './maps.js';
import type { Operator, Pencil } from './pencil.js';
import { RandomVectors } from './random.js';
import { threeTerm } from './recurrence.js';
import { dot, smallMatrix } from './tall.js';

/** Steps for each unit of `reach`, after which the nodes are close enough together to count the values under the cut. */
const RESOLUTION = 4.5;
const LEAST_STEPS = 10;

export interface Outline {
  /** The lowest Ritz value. */
  lowest: number;
  /** A point with about the requested number of eigenvalues under it, or more. */
  cut: number;
  /** A little above the highest Ritz value. */
  highest: number;
  /** The root of the whole width over that up to the cut. A polynomial needs a degree in proportion. */
  reach: number;
}

/** The outline for `count` values of F = inverse(M) A. It gives up once the reach is seen to be over `most`. */
export async function outlineOf(
  parent: Job,
  pencil: Pencil,
  F: Operator,
  count: number,
  most: number,
): Promise<Outline> {
  const job = parent.scope();
  const [Mv, ...pair] = [0, 1, 2].map(() => Block.allocate(job, pencil, 1));
  let [v, w] = pair;
  const form = (x: Block, y: Block) => {
    pencil.M?.apply(x, Mv);
    return dot(job, pencil.M ? Mv : x, y);
  };
  new RandomVectors(5).fill(job, v, pencil.mass);
  const [alphas, betas]: number[][] = [[], []];
  // The vectors are not normalised: v has the length `length`, and the one before it had `before`.
  for (let length = Math.sqrt(form(v, v)), before = Infinity, due = LEAST_STEPS; ; ) {
    threeTerm(job, F, { alpha: 1 / length, beta: 0, gamma: -length / before }, v, w, w);
    const alpha = form(v, w) / length;
    addMultiple(job, -alpha / length, v, w);
    [v, w, before] = [w, v, length];
    length = Math.sqrt(form(v, v));
    const steps = alphas.push(alpha);
    const ended = !(length > 1e-10 * Math.hypot(alpha, betas.at(-1) ?? 0)) || steps >= pencil.n;
    betas.push(length);
    await job.pause();
    if (steps < due && !ended) continue;
    const outline = await gaussRule(job, alphas, betas, count / pencil.n);
    due = Math.min(RESOLUTION * outline.reach, 1.4 * steps);
    if (!ended && steps < due && outline.reach <= most) continue;
    job.close();
    return outline;
  }
}

/** By the inequalities of Chebyshev, Markov and Stieltjes, the weight under a node is at least that of the nodes before it. */
async function gaussRule(job: Job, alphas: number[], betas: number[], share: number): Promise<Outline> {
  const m = alphas.length;
  const T = smallMatrix(job, { complex: false }, m, m);
  alphas.forEach((alpha, j) => {
    setRealEntry(T, j, j, alpha);
    if (j === 0) return;
    setRealEntry(T, j, j - 1, betas[j - 1]);
    setRealEntry(T, j - 1, j, betas[j - 1]);
  });
  const { values, vectors } = await eigensystem(job, T);
  let node = m - 1;
  for (let weight = 0; weight < share && node > 0; node--) weight += realEntry(vectors, 0, node) ** 2;
  const [lowest, cut] = [values[m - 1], values[node]];
  const highest = values[0] + betas[m - 1] * Math.abs(realEntry(vectors, m - 1, 0)) + 0.01 * (values[0] - lowest);
  return { lowest, cut, highest, reach: cut > lowest ? Math.sqrt((highest - lowest) / (cut - lowest)) : 1 };
}
