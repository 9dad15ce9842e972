// Linear response: K x = w y and M y = w x. With F one of the two that is definite, and E the other, the half p that E
// multiplies solves E p = w^2 inverse(F) p, and the other half is w inverse(F) p (Zhou and Neymeyr, appendix).
import type { Job } from '../../threads/job.js';
import { type LinearMap, operatorOf } from '../linalg/maps.js';
import { MASS_ROUNDING } from '../linalg/mass.js';
import { invalidMatrix, invalidOption } from '../linalg/values.js';
import { ROUNDING } from '../methods/stopping.js';
import { choiceFor } from '../policy/choice.js';
import { Factors } from '../problem/factors.js';
import { invertMass, isMassAbove } from '../problem/mass.js';
import { buildModel, type Model } from '../problem/model.js';
import { diagonalMatrix, type Loaded } from '../problem/probe.js';
import { listVectors, loadDirections } from '../problem/vectors.js';
import { checkMass } from '../solve/mass-check.js';
import type { Monitor } from '../solve/monitor.js';
import type { Found } from '../solve/pairs.js';
import { Preconditioning } from '../solve/preconditioning.js';
import { Lowest, prepareFor } from './lowest.js';
import { mapped } from './mapped.js';
import type { Transform } from './transform.js';

/** A unit-diagonal matrix with an eigenvalue under the first is inverted only if the other is no better. */
const LEVELS = [1e-8, 1e-14];

export interface Response {
  /** Of (E, inverse(F)). */
  model: Model;
  /** Which of K and M is E. */
  name: 'K' | 'M';
  /** The inverse of the F held, which is the user's over `unit`. */
  invertF: LinearMap;
  unit: number;
}

export async function responseModel(job: Job, K: Loaded, M: Loaded): Promise<Response> {
  const isDiagonal = ({ csr, free }: Loaded) => !free && csr.colIdx.length <= csr.n;
  const names: Response['name'][] = (isDiagonal(K) && !isDiagonal(M)) || (M.free && !K.free) ? ['M', 'K'] : ['K', 'M'];
  for (const level of LEVELS) {
    for (const name of names) {
      const [E, F] = name === 'K' ? [K, M] : [M, K];
      if (F.free && level !== LEVELS[0]) continue;
      const scope = job.scope();
      const inverse = await invert(scope, F, name === 'K' ? 'M' : 'K', level);
      if (inverse) {
        const model = await buildModel(job, E, inverse.operand, new Factors(job));
        return { model, name, invertF: inverse.invertF, unit: F.unit };
      }
      scope.close();
    }
  }
  throw invalidMatrix(
    'neither K nor M is positive definite. linearResponse needs one to be, and the other to be at least semidefinite.',
  );
}

async function invert(job: Job, F: Loaded, name: string, level: number) {
  const { csr } = F;
  const identity = { csr: diagonalMatrix(job, csr, new Float64Array(csr.n).fill(1)), unit: 1 };
  const model = await buildModel(job, identity, F, new Factors(job));
  if (F.free) await checkMass(job, model);
  if (!model.M || model.indefiniteMass) return undefined;
  const invertF = (F.free || (await isMassAbove(job, model, level))) && (await invertMass(job, model, name));
  if (!invertF) return undefined;
  const rowSizes = model.M.diagonal.map((entry) => 1 / entry);
  const operand: Loaded = { csr: diagonalMatrix(job, csr, rowSizes), unit: 1 / F.unit };
  if (!model.M.isDiagonal)
    operand.free = { operator: operatorOf(invertF, 10 * csr.colIdx.length), rowSizes, hasDiagonal: true };
  return { operand, invertF };
}

/** A semidefinite E has zeros before the wanted values. The search goes on for as many more pairs as it has met. */
export async function lowestPositive(monitor: Monitor, { model, name }: Response): Promise<Transform> {
  const { job, options, k, tol } = monitor;
  const { pencil } = model;
  const { n, complex } = pencil;
  const T = new Preconditioning(job, model, choiceFor(model, options.preconditioner ?? 'auto', name));
  const toValue = (theta: number) => Math.sqrt(Math.max(0, model.valueUnit * theta));
  const halves = listVectors(options.start ?? [], { n: 2 * n, complex }, 'start').map((z) => {
    const whole = Float64Array.from(z);
    return name === 'K' ? whole.subarray(z.length / 2) : whole.subarray(0, z.length / 2);
  });
  const start = halves.length > 0 ? loadDirections(job, halves, pencil) : undefined;
  const request = { pencil, model, T, k, tol: tol / 2, start, toValue };
  await prepareFor(monitor, request);
  const inner = new Lowest(monitor, request);
  const positive = async ({ vectors, measures, order }: Found) => {
    if (measures.some(({ value, energy }) => value < -MASS_ROUNDING * energy))
      throw invalidMatrix(`${name} is not positive semidefinite, so [0 K; M 0] has imaginary eigenvalues.`);
    const isPositive = (place: number) => measures[place].value > ROUNDING * measures[place].energy;
    return { vectors, measures, order: order.filter(isPositive).slice(0, k) };
  };
  return mapped(inner, tol, positive, ({ order: { length } }) => {
    if (length < k && inner.k === n)
      throw invalidOption(`k is ${k}, but ${name} is singular, and there are only ${length} positive eigenvalues.`);
    return Math.min(n, length > 0 ? inner.k + k - length : 2 * inner.k + 1);
  });
}
