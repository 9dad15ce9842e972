// A - x M among the vectors that are M-orthogonal to constraints Y. With C its inverse, B = M Y and S = B* C B, the
// bordered matrix [A - x M, B; B*, 0] shows that the inverse there is C - C B inverse(S) B* C, and that the constraints
// take away as many pivots of each sign as S has.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { bordered, eigensystem, range, selectColumns } from '../linalg/dense.js';
import type { Factor, Inertia } from '../linalg/factor/index.js';
import { dots, type LinearMap, scaleBlock } from '../linalg/maps.js';
import { type Constraints, constrain, type Pencil, removeAlong } from '../linalg/pencil.js';
import { copyBlock, gram, rotate, smallMatrix } from '../linalg/tall.js';

/** Beside an eigenvalue that the constraints remove, S is huge, and its eigenvalues under this share are rounding. */
const LOST = 1e-12;

/** An inverse C, made one of the constrained problem. */
interface Restriction {
  /** Turns C b into that inverse times b. */
  correct(x: Block): void;
  /** Of S. */
  inertia: Inertia;
}

export async function restrict(job: Job, { MY }: Constraints, C: LinearMap): Promise<Restriction> {
  const [B, Z] = [Block.allocate(job, MY, MY.count), Block.allocate(job, MY, MY.count)];
  copyBlock(job, MY, B);
  C(B, Z);
  // Scaled so that rounding is alike in all entries of S.
  const [before, after] = [dots(job, B, B), dots(job, Z, Z)];
  for (const j of range(B.count)) {
    for (const block of [B, Z]) scaleBlock(job, block.columns(j, 1), (before[j] * after[j] || 1) ** -0.25);
  }
  const { values: rough, vectors } = await eigensystem(job, bordered(job, smallMatrix(job, B, 0, 0), gram(job, B, Z)));
  const largest = Math.max(rough[0], -rough[rough.length - 1]);
  const inverses = rough.map((value) => (Math.abs(value) > LOST * largest ? 1 / value : 0));
  rotate(job, B, vectors);
  rotate(job, Z, selectColumns(job, vectors, range(Z.count), inverses));
  const count = (sign: number) => inverses.filter((value) => Math.sign(value) === sign).length;
  return {
    correct: (x) => removeAlong(job, Z, B, x),
    inertia: { negative: count(-1), zero: count(0), positive: count(1) },
  };
}

/** The factor of a shifted matrix, under the constraints of the pencil if it has any. */
export async function constrainFactor(job: Job, pencil: Pencil, factor: Factor): Promise<Factor> {
  if (!pencil.constraints) return factor;
  const scope = job.scope();
  const { correct, inertia: lost } = await restrict(scope, pencil.constraints, factor.solve);
  const { negative, zero, positive } = factor.inertia;
  return {
    inertia: {
      negative: negative - lost.negative - lost.zero,
      zero: zero + lost.zero,
      positive: positive - lost.positive - lost.zero,
    },
    solve(b, x) {
      factor.solve(b, x);
      correct(x);
      constrain(scope, pencil, x);
    },
    close() {
      scope.close();
      factor.close();
    },
  };
}
