import type { Job } from '../../threads/job.js';
import { Block } from './block.js';
import { congruence, eigensystem, orthonormalise, range, realEntry, selectColumns, setRealEntry } from './dense.js';
import type { Operator, Pencil } from './pencil.js';
import { allocateProducts, type Measure, measurePairs } from './residual.js';
import { gram, product, rotate } from './tall.js';

/** A vector with a smaller share would cost the others their orthogonality. */
const INDEPENDENT = 1e-4;

/** X* B X, where an absent B is the identity. */
function formOf(job: Job, B: Operator | undefined, X: Block): Block {
  if (!B) return gram(job, X, X);
  const BX = Block.allocate(job, X, X.count);
  B.apply(X, BX);
  const form = gram(job, X, BX);
  job.free(BX.data);
  return form;
}

async function basisOf(job: Job, { M }: Pencil, X: Block, least: number): Promise<Block> {
  const { W, shares } = await orthonormalise(job, formOf(job, M, X), least);
  return selectColumns(
    job,
    W,
    range(X.count).filter((j) => shares[j] > least),
  );
}

/** Makes X M-orthonormal in place, without the vectors that have less than the share `least` of their own. */
export async function orthonormalColumns(job: Job, pencil: Pencil, X: Block, least: number): Promise<Block> {
  if (X.count === 0) return X;
  const scratch = job.scope();
  const C = await basisOf(scratch, pencil, X, least);
  if (C.count > 0) rotate(scratch, X, C);
  scratch.close();
  return X.columns(0, C.count);
}

/** Takes each small overlap x* M y out of the vector with less mass, in place. M may be indefinite. */
export function removeOverlaps(job: Job, { M, complex }: Pencil, X: Block): void {
  const W = formOf(job, M, X);
  const masses = range(X.count).map((j) => realEntry(W, j, j));
  for (let j = 0; j < X.count; j++) {
    W.vector(j).forEach((entry, p, column) => {
      const i = complex ? p >> 1 : p;
      const heavier = Math.abs(masses[i]) - Math.abs(masses[j]) || j - i;
      column[p] = heavier > 0 ? -entry / masses[i] : 0;
    });
    setRealEntry(W, j, j, 1);
  }
  rotate(job, X, W);
  job.free(W.data);
}

/** Turns X, in place, into the Ritz vectors of its span, and measures them. Dependent vectors are dropped. */
export async function rayleighRitz(
  job: Job,
  pencil: Pencil,
  X: Block,
): Promise<{ vectors: Block; measures: Measure[] }> {
  const scratch = job.scope();
  try {
    const C = X.count > 0 ? await basisOf(scratch, pencil, X, INDEPENDENT) : X;
    const vectors = X.columns(0, C.count);
    if (C.count === 0) return { vectors, measures: [] };
    const system = await eigensystem(scratch, congruence(scratch, formOf(scratch, pencil.A, X), C));
    rotate(scratch, X, product(scratch, C, system.vectors));
    return { vectors, measures: await measureAll(scratch, pencil, vectors, system.values) };
  } finally {
    scratch.close();
  }
}

/** Measures pairs whose values are about these. */
export async function measureAll(job: Job, pencil: Pencil, X: Block, values: number[]): Promise<Measure[]> {
  const scratch = job.scope();
  const measures = await measurePairs(scratch, pencil, X, values, allocateProducts(scratch, pencil, 4));
  scratch.close();
  return measures;
}
