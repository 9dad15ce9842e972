// A definite pencil: M is indefinite, and B = sign (A - shift M) is positive definite. Its eigenvalues on one side of the
// shift come from the lowest of (-side sign M) x = theta B x, as shift - side / theta (Zhou and Neymeyr, appendix).
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { scaled, shiftedOperator } from '../linalg/maps.js';
import { RandomVectors } from '../linalg/random.js';
import { dot } from '../linalg/tall.js';
import { Factors } from './factors.js';
import { buildModel, type Model } from './model.js';
import { type Loaded, probeOperator } from './probe.js';
import { sum } from './shifted.js';

/** The sign that A - shift M has if it is definite. */
export function signAt(job: Job, { pencil }: Model, shift: number): 1 | -1 {
  const scratch = job.scope();
  const [x, y] = [Block.allocate(scratch, pencil, 1), Block.allocate(scratch, pencil, 1)];
  new RandomVectors(3).fill(scratch, x, pencil.stiffness);
  shiftedOperator(scratch, pencil, shift).apply(x, y);
  const form = dot(scratch, x, y);
  scratch.close();
  return form < 0 ? -1 : 1;
}

/** The model of (-side sign M, B), in the units that `model` holds. */
export async function definiteModel(job: Job, model: Model, shift: number, sign: number, side: number): Promise<Model> {
  const a = await combination(job, model, 0, -side * sign);
  const b = await combination(job, model, sign, -sign * shift);
  // All combinations have the pattern of A + M.
  return buildModel(job, a, b, a.free ? new Factors(job) : model.factors);
}

async function combination(job: Job, model: Model, alpha: number, beta: number): Promise<Loaded> {
  const { A, M, pencil } = model;
  if (!A.free && !M?.free)
    return { csr: sum(job, model, { A: alpha, M: beta, lift: 0, weights: pencil.stiffness }), unit: 1 };
  const operator =
    alpha === 0 && pencil.M
      ? scaled(job, pencil.M, beta)
      : scaled(job, shiftedOperator(job, pencil, -beta / alpha), alpha);
  const known = [A, M].every((operand) => operand?.free?.hasDiagonal !== false);
  const diagonal = known ? A.diagonal.map((entry, i) => alpha * entry + beta * (M?.diagonal[i] ?? 1)) : undefined;
  return probeOperator(job, operator, pencil, 'A - shift M', diagonal);
}
