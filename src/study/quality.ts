// The quality of a preconditioner (Zhou and Neymeyr, equations 2.2 and 2.4).

import { RandomVectors } from '../linalg/random.js';
import { invalidOption } from '../linalg/values.js';
import type { Matrix } from '../problem/operand.js';
import { inLaboratory, type Laboratory } from './laboratory.js';
import { checkStudyOptions, PROBLEM_KEYS, type ProblemOptions } from './options.js';
import { spectrumOf } from './spectrum.js';
import { extremeEigenvalues } from './tridiagonal.js';
import type { Quality, Spectrum } from './types.js';

/** Lanczos ends when a third more steps move neither extreme by this share. It takes a few times sqrt(kappa) steps. */
const SETTLED = 1e-4;
const FIRST_CHECK = 15;
const MAX_STEPS = 100_000;

/** A new Lanczos vector this much shorter than the last coefficient is rounding, in a T kept in single precision. */
const INVARIANT = 1e-7;

export async function quality(A: Matrix, options: ProblemOptions = {}): Promise<Quality> {
  checkStudyOptions(options, PROBLEM_KEYS, 'quality');
  const spectrum = await spectrumOf(A, options);
  return inLaboratory(A, options, (lab) => qualityIn(lab, spectrum));
}

/** @internal */
export async function qualityIn(lab: Laboratory, { lambda1, lambda2, lambdaN }: Spectrum): Promise<Quality> {
  const sigma = lab.model.valueUnit * lab.T.shift;
  if (!(lambda1 - sigma > 1e-10 * (lambda2 - sigma))) {
    throw invalidOption(
      `the bounds need a preconditioner for A - sigma M with sigma under lambda1 = ${lambda1}, and sigma is ${sigma}. ` +
        `Give the preconditioner a lower shift, such as ${Number((2 * lambda1 - lambda2).toPrecision(2))}.`,
    );
  }
  const [alphaMin, alphaMax] = await lab.briefly(lanczosExtremes);
  const psi = (lambda: number) => 1 - (lambda1 - sigma) / (lambda - sigma);
  const betaMin = alphaMin * psi(lambda2);
  const betaMax = alphaMax * psi(lambdaN);
  const eta = betaMax / betaMin;
  const factor = (ratio: number) => ((ratio - 1) / (ratio + 1)) ** 2;
  const kappa = alphaMax / alphaMin;
  const [xi, psiSquared] = [factor(eta), factor(Math.sqrt(eta))];
  return { sigma, lambda1, lambda2, lambdaN, alphaMin, alphaMax, kappa, betaMin, betaMax, eta, xi, psiSquared };
}

/** The mu and L of `rap` and `epic` that the theory suggests. */
export function curvatures({ betaMin, betaMax }: Quality): { mu: number; L: number } {
  return { mu: 2 * betaMin, L: 2 * betaMax };
}

/** The extreme eigenvalues of T (A - sigma M), from within, by Lanczos in the inner product of T. */
async function lanczosExtremes(lab: Laboratory): Promise<[number, number]> {
  const { job, pencil, T } = lab;
  let [previous, u, w] = lab.vectors(3);
  const [z, Mz] = lab.vectors(2);
  const diagonal: number[] = [];
  const beside: number[] = [];
  let extremes = [Number.NaN, Number.NaN];
  new RandomVectors(0).fill(job, z, pencil.stiffness);
  // Entries of the size of sqrt(a_ii) give each eigenvector its share, however the rows are scaled.
  u.vector(0).set(z.vector(0).map((entry, i) => entry * pencil.stiffness[i]));

  for (let check = FIRST_CHECK; diagonal.length < MAX_STEPS; ) {
    T.apply(u, z);
    const beta = Math.sqrt(lab.dot(u, z));
    if (!(beta > INVARIANT * Math.abs(diagonal.at(-1) ?? 0))) return extremeEigenvalues(diagonal, beside);
    if (diagonal.length > 0) beside.push(beta);
    lab.scale(u, 1 / beta);
    lab.scale(z, 1 / beta);
    lab.applyShifted(T.shift, z, w, Mz);
    lab.add(w, -beta, previous);
    const alpha = lab.dot(z, w);
    diagonal.push(alpha);
    lab.add(w, -alpha, u);
    [previous, u, w] = [u, w, previous];
    await job.pause();

    if (diagonal.length < check) continue;
    const latest = extremeEigenvalues(diagonal, beside);
    if (latest.every((value, i) => Math.abs(value / extremes[i] - 1) < SETTLED)) return latest;
    extremes = latest;
    check = Math.ceil((4 / 3) * check);
  }
  throw invalidOption(`kappa did not settle in ${MAX_STEPS} Lanczos steps. Try a stronger preconditioner.`);
}
