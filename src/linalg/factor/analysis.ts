import type { Job } from '../../../threads/job.js';
import type { Csr } from '../csr.js';
import type { Ordering } from '../ordering/index.js';
import { type Kind, scalarOf } from './kind.js';
import { planSolves, type SolvePlan } from './plan.js';
import { measure, type Needs, workspaceBytes } from './tasks.js';
import { buildTree, type Tree } from './tree.js';

/** What follows from a pattern and an ordering. It serves any values on that pattern, and must outlive its factors. */
export interface Analysis {
  /** Entries of L with its diagonal, counting the zeros that relaxed supernodes store. */
  readonly nonzeros: number;
  /** Flops of a real factorisation. */
  readonly operations: number;
  /** Peak bytes of the arena that a factorisation adds, on one thread and with no delayed pivot. */
  readonly bytes: number;
  /** The same for a definite factor in single precision. */
  readonly singleBytes: number;
  readonly tree: Tree;
  readonly plan: SolvePlan;
  /** Entries of the analysed matrix. */
  readonly patternSize: number;
  /** A power of two by which a pivoted factor scales all rows and columns alike, in place of balancing them. */
  uniformScale?: number | undefined;
  close(): void;
}

/** For each row: its scale, its share of the table of fronts, two lanes' maps, and one plane of the solves' work vector. */
const ROW_BYTES = 104;

export function peakBytes(tree: Tree, needs: Needs): number {
  return needs.store + workspaceBytes(needs) + ROW_BYTES * tree.n;
}

/** Keeps no reference to B or to the ordering. */
export async function analyse(job: Job, B: Csr, ordering: Ordering): Promise<Analysis> {
  const kept = job.scope();
  const scratch = job.scope();
  try {
    const tree = await buildTree(kept, scratch, ordering);
    scratch.close();
    const plan = await planSolves(kept, tree);
    const bytesOf = (scalar: Kind['scalar'], pivoted: boolean) =>
      peakBytes(tree, measure(kept, tree, { scalar, pivoted, keepsFactor: true }));
    return {
      nonzeros: tree.entries,
      operations: 2 * tree.multiplyAdds,
      bytes: bytesOf(scalarOf(B.complex), true),
      singleBytes: bytesOf(scalarOf(B.complex, 'single'), false),
      tree,
      plan,
      patternSize: B.rowPtr[B.n],
      close: () => kept.close(),
    };
  } catch (error) {
    scratch.close();
    kept.close();
    throw error;
  }
}
