// What factors of M itself tell. Its eigenvalues are taken with M scaled to a unit diagonal.
import type { Job } from '../../threads/job.js';
import { invertByProducts } from '../linalg/cg.js';
import type { Csr } from '../linalg/csr.js';
import { type Analysis, countInertia, type Factor, factorDefinite, type Inertia } from '../linalg/factor/index.js';
import { type LinearMap, reciprocals } from '../linalg/maps.js';
import { scaleRows } from '../linalg/tall.js';
import type { Model } from './model.js';
import { sum } from './shifted.js';

/** An eigenvalue within this of zero counts as zero. */
export const MASS_TIE = 1024 * Number.EPSILON;

/** Lends `use` the matrix M + lift diag(M), in which a massless row counts with its weight. */
async function withMass<T>(
  job: Job,
  model: Model,
  lift: number,
  use: (job: Job, analysis: Analysis, B: Csr) => Promise<T>,
) {
  const scratch = job.scope();
  try {
    const B = sum(scratch, model, { A: 0, M: 1, lift, weights: model.pencil.mass ?? model.pencil.stiffness });
    const analysis = await model.factors.analysis(B);
    model.factors.ofSum.set('auto', analysis);
    return await use(job, analysis, B);
  } finally {
    scratch.close();
  }
}

/** Whether all eigenvalues of M lie above this level near 0. */
export async function isMassAbove(job: Job, model: Model, level: number): Promise<boolean> {
  const { M, pencil } = model;
  if (!M) return true;
  if (M.isDiagonal) return level < 0 ? !model.indefiniteMass : pencil.regularMass;
  const factor: Factor | null = await withMass(job, model, -level, factorDefinite);
  factor?.close();
  return factor !== null;
}

/** Decides what the cheap tests have left open, once. */
export async function isMassRegular(job: Job, model: Model): Promise<boolean> {
  const { pencil } = model;
  if (pencil.regularMass || model.singularMass || model.massless.count > 0) return pencil.regularMass;
  pencil.regularMass = await isMassAbove(job, model, MASS_TIE);
  model.singularMass = !pencil.regularMass;
  return pencil.regularMass;
}

/** Whether M is definite on the rows that have mass. */
export async function isRegularBesideMassless(job: Job, model: Model): Promise<boolean> {
  const { M, pencil } = model;
  if (!M || !pencil.mass || M.isDiagonal) return true;
  const scratch = job.scope();
  const weights = scratch.f64(pencil.mass.length);
  const isMassless = (weight: number, p: number) => weight !== M.diagonal[pencil.complex ? p >> 1 : p];
  weights.set(pencil.mass.map((weight, p) => (isMassless(weight, p) ? weight : -MASS_TIE * weight)));
  const B = sum(scratch, model, { A: 0, M: 1, lift: 1, weights });
  const factor = await factorDefinite(scratch, await model.factors.analysis(B), B);
  scratch.close();
  return factor !== null;
}

export async function massInertia(job: Job, model: Model): Promise<Inertia> {
  const { negative } = await withMass(job, model, MASS_TIE, countInertia);
  const { positive } = await withMass(job, model, -MASS_TIE, countInertia);
  return { negative, positive, zero: model.pencil.n - negative - positive };
}

/** The inverse of M to rounding level, or nothing for the identity. Null if M is not definite. */
export async function invertMass(job: Job, model: Model, name?: string): Promise<LinearMap | undefined | null> {
  const { M, pencil } = model;
  const { mass, regularMass } = pencil;
  if (!M || !mass) return undefined;
  if (M.free) return model.singularMass || model.massless.count > 0 ? null : invertByProducts(job, pencil, name);
  if (!M.isDiagonal) return (await withMass(job, model, 0, factorDefinite))?.solve ?? null;
  const inverse = reciprocals(job, pencil, (p) => mass[p]);
  return regularMass ? (x, y) => scaleRows(job, inverse, x, y) : null;
}
