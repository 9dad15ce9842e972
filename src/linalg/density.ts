// How a spectrum begins and ends. A few Lanczos steps from a random vector give a Gauss rule for its density of states.
import type { Job } from '../../threads/job.js';
import { Block } from './block.js';
import { type Eigensystem, eigensystem, realEntry, setRealEntry } from './dense.js';
import { addMultiple } from './maps.js';
import type { Operator, Pencil } from './pencil.js';
import { RandomVectors } from './random.js';
import { threeTerm } from './recurrence.js';
import { combine, dot, smallMatrix } from './tall.js';

/** Steps for each unit of `reach`, after which the nodes are close enough together to count the values under the cut. */
const RESOLUTION = 4.5;
const LEAST_STEPS = 10;

/** The whole width over that of the lower nine tenths, from which a spectrum is skewed. */
const SKEW = 100;

export interface Outline {
  /** The lowest Ritz value. */
  lowest: number;
  /** A point with about the requested number of eigenvalues under it, or more. */
  cut: number;
  /** A little above the highest Ritz value. */
  highest: number;
  /** The root of the whole width over that up to the cut. A polynomial needs a degree in proportion. */
  reach: number;
  /** A few values lie far above all others, and would waste a polynomial's whole interval. */
  skewed: boolean;
  /** A Ritz vector for the lowest value, from the steps that were kept. */
  vector?: Block;
}

/**
 * The outline for `count` values of F = inverse(M) A. It gives up once the reach is seen to be over `most`. The first
 * `kept` steps give a vector, which belongs to `parent`.
 */
export async function outlineOf(
  parent: Job,
  pencil: Pencil,
  F: Operator,
  { count, most, kept }: { count: number; most: number; kept: number },
): Promise<Outline> {
  const vector = kept > 0 ? Block.allocate(parent, pencil, 1) : undefined;
  const job = parent.scope();
  const V = Block.uncleared(job, pencil, kept + 2);
  const column = (j: number) => V.columns(j < kept ? j : kept + (j % 2), 1);
  const Mv = Block.allocate(job, pencil, pencil.M ? 1 : 0);
  const form = (x: Block, y: Block) => {
    pencil.M?.apply(x, Mv);
    return dot(job, pencil.M ? Mv : x, y);
  };
  new RandomVectors(5).fill(job, column(0), pencil.mass);
  const alphas: number[] = [];
  // The vectors are not normalised. After the first, their lengths are the entries beside the diagonal.
  const lengths = [Math.sqrt(form(column(0), column(0)))];
  for (let steps = 1, due = LEAST_STEPS; ; steps++) {
    const [v, w, before] = [column(steps - 1), column(steps), column(Math.max(0, steps - 2))];
    const size = lengths[steps - 1];
    threeTerm(job, F, { alpha: 1 / size, beta: 0, gamma: steps > 1 ? -size / lengths[steps - 2] : 0 }, v, before, w);
    const alpha = form(v, w) / size;
    addMultiple(job, -alpha / size, v, w);
    const length = Math.sqrt(form(w, w));
    alphas.push(alpha);
    lengths.push(length);
    const ended = !(length > 1e-10 * Math.hypot(alpha, steps > 1 ? size : 0)) || steps >= pencil.n;
    await job.pause();
    if (steps < due && !ended) continue;
    const outline = gaussRule(await tridiagonal(job, alphas, lengths), length, count / pencil.n);
    due = Math.min(RESOLUTION * outline.reach, 1.4 * steps);
    if (!ended && steps < due && outline.reach <= most && !outline.skewed) continue;
    if (vector) {
      const { vectors } = await tridiagonal(job, alphas.slice(0, kept), lengths);
      const y = smallMatrix(job, pencil, vectors.n, 1);
      for (let j = 0; j < y.n; j++) setRealEntry(y, j, 0, realEntry(vectors, j, y.n - 1) / lengths[j]);
      combine(job, V.columns(0, y.n), y, vector);
    }
    job.close();
    return { ...outline, vector };
  }
}

function tridiagonal(job: Job, alphas: number[], lengths: number[]): Promise<Eigensystem> {
  const T = smallMatrix(job, { complex: false }, alphas.length, alphas.length);
  alphas.forEach((alpha, j) => {
    setRealEntry(T, j, j, alpha);
    if (j > 0) setRealEntry(T, j, j - 1, lengths[j]);
  });
  return eigensystem(job, T);
}

/** By the inequalities of Chebyshev, Markov and Stieltjes, the weight under a node is at least that of the nodes before it. */
function gaussRule({ values, vectors }: Eigensystem, beta: number, share: number): Outline {
  const m = values.length;
  const nodeAfter = (goal: number) => {
    let node = m - 1;
    for (let weight = 0; weight < goal && node >= 0; node--) weight += realEntry(vectors, 0, node) ** 2;
    return node;
  };
  const [lowest, cut, bulk] = [values[m - 1], values[Math.max(0, nodeAfter(share))], values[nodeAfter(0.9) + 1]];
  const highest = values[0] + beta * Math.abs(realEntry(vectors, m - 1, 0)) + 0.01 * (values[0] - lowest);
  const skewed = m >= LEAST_STEPS && highest - lowest > SKEW * (bulk - lowest) && bulk > lowest;
  return { lowest, cut, highest, skewed, reach: cut > lowest ? Math.sqrt((highest - lowest) / (cut - lowest)) : 1 };
}
