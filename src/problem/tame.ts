// An inverse at an eigenvalue is so large along that eigenvector that its square shows nothing else.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { addMultiple, chain, type LinearMap, timesMass, withBlock } from '../linalg/maps.js';
import { type Pencil, removeAlong } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import { orthonormalColumns } from '../linalg/ritz.js';
import { copyBlock, dot, gram, product } from '../linalg/tall.js';

/** Directions that an inverse stretches a million times more than the others hide them to this share. */
const HIDDEN = 1e-12;

/**
 * If C M has fewer than `count` dominant eigenvectors, returns them, and a C that stretches them no more than the
 * next ones. Its arrays belong to `job`.
 */
export async function tame(
  job: Job,
  pencil: Pencil,
  C: LinearMap,
  count: number,
): Promise<{ C: LinearMap; dominant?: Block }> {
  const M = chain(job, timesMass(pencil));
  const step = chain(job, M, C);
  const random = new RandomVectors(4);
  const [X, Y] = [0, 1].map(() => Block.allocate(job, pencil, Math.min(count, pencil.n)));
  random.fill(job, X, pencil.mass);
  step(X, Y);
  const seen = await orthonormalColumns(job, pencil, Y, HIDDEN);
  if (seen.count === 0 || seen.count === X.count) {
    job.free(X.data, Y.data);
    return { C };
  }
  step(seen, X.columns(0, seen.count));
  const D = await orthonormalColumns(job, pencil, X.columns(0, seen.count), HIDDEN);
  const MD = Y.columns(0, D.count);
  M(D, MD);

  const rest: LinearMap = (r, z) =>
    withBlock(job, r, (projected) => {
      copyBlock(job, r, projected);
      for (let pass = 0; pass < 2; pass++) removeAlong(job, MD, D, projected);
      C(projected, z);
      for (let pass = 0; pass < 2; pass++) removeAlong(job, D, MD, z);
    });
  const [x, Mx] = [Block.allocate(job, pencil, 1), Block.allocate(job, pencil, 1)];
  random.fill(job, x, pencil.mass);
  const lengths = [0, 1, 2].map((power) => {
    if (power > 0) rest(Mx, x);
    M(x, Mx);
    return Math.sqrt(dot(job, x, Mx));
  });
  const gain = lengths[2] / lengths[1] || 1;
  const tamed: LinearMap = (r, z) => {
    rest(r, z);
    const parts = gram(job, D, r);
    const along = product(job, D, parts);
    addMultiple(job, gain, along, z);
    job.free(parts.data, along.data);
  };
  return { C: tamed, dominant: D };
}
