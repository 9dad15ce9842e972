import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { congruence, eigensystem, identity } from '../linalg/dense.js';
import { addMultiple, chain, dots, type LinearMap, timesMass } from '../linalg/maps.js';
import type { Pencil } from '../linalg/pencil.js';
import { gram, rotate } from '../linalg/tall.js';

/**
 * An eigenvector of F^2 may mix those of F for mu and -mu, which lie equally far on the two sides of a shift. Turns the
 * M-orthonormal X, in place, into multiples of eigenvectors of F: first by a rotation, and then by (F + mu) x, which
 * keeps the larger part of what is still mixed. Vectors with |mu| under `least` are only rotated.
 */
export async function unfold(job: Job, pencil: Pencil, F: LinearMap, X: Block, least = 0): Promise<void> {
  const scratch = job.scope();
  const [Y, MY] = [Block.allocate(scratch, X, X.count), Block.allocate(scratch, X, X.count)];
  F(X, Y);
  chain(scratch, timesMass(pencil))(Y, MY);
  const I = identity(scratch, X, X.count);
  const { values, vectors } = await eigensystem(scratch, congruence(scratch, gram(scratch, X, MY), I));
  for (const block of [X, Y, MY]) rotate(scratch, block, vectors);
  dots(scratch, Y, MY).forEach((square, j) => {
    const mu = (values[j] < 0 ? -1 : 1) * Math.sqrt(square);
    if (Math.abs(mu) > least) addMultiple(scratch, 1 / mu, Y.columns(j, 1), X.columns(j, 1));
  });
  scratch.close();
}
