import type { Job } from '../../threads/job.js';
import type { Block } from '../linalg/block.js';
import type { Csr } from '../linalg/csr.js';
import type { Analysis } from '../linalg/factor/index.js';
import type { OrderingName } from '../linalg/ordering/index.js';
import type { Pencil } from '../linalg/pencil.js';
import { copyBlock } from '../linalg/tall.js';
import { invalidOption } from '../linalg/values.js';
import { buildAmg } from './amg/index.js';
import { buildCholesky } from './cholesky.js';
import { buildIchol, type IcholSettings } from './ichol/index.js';
import { buildJacobi, type Diagonals } from './jacobi.js';
import type { Preconditioner } from './preconditioner.js';

export interface PreconditionerSettings {
  /** The sigma of A - sigma M, under the lowest eigenvalue. Without it, one is found. */
  shift?: number | undefined;
  /** `ichol`: fill under this share of its column's 1-norm is dropped. Without it there is no fill. */
  droptol?: number | undefined;
  /** `ichol`: 'natural', 'amd', or the rows in their new order. `cholesky`: also 'nested-dissection'. */
  ordering?: 'auto' | 'natural' | 'amd' | 'nested-dissection' | ArrayLike<number> | undefined;
  /** `amg`: vectors of low energy, such as the rigid-body modes. */
  nearNullSpace?: ArrayLike<ArrayLike<number>> | undefined;
  /** `amg`: the freedoms of a node. */
  blockSize?: number | undefined;
  /** `amg`: the degree of the Chebyshev smoother. */
  degree?: number | undefined;
}

/** What a preconditioner is built from. */
export interface Site {
  job: Job;
  pencil: Pencil;
  diagonals: Diagonals;
  shift: number;
  /** A factor is made in float32. */
  single?: boolean;
  /** Lends B = A - shift M, with its diagonal raised by the share `lift` so that a singular B becomes definite. */
  withMatrix<T>(lift: number, use: (B: Csr) => Promise<T>): Promise<T>;
  /** The analysis of B for a factorisation, made once for all shifts. */
  analysis(B: Csr, ordering: 'auto' | OrderingName): Promise<Analysis>;
  /** Checks the vectors of the setting `name`, and copies them into a block of `job`. */
  loadVectors(job: Job, name: string, vectors: ArrayLike<ArrayLike<number>>): Block;
}

interface Kind {
  settings: (keyof PreconditionerSettings)[];
  build(site: Site, settings: PreconditionerSettings): Promise<Preconditioner> | Preconditioner;
}

/** Enough to make a singular matrix definite for a preconditioner that is approximate anyway. */
const ROUGH_LIFT = 1e-10;

/** Just above the rounding of a factorisation, so that the factor stays the inverse of the stiffest matrix. */
const EXACT_LIFT = 2e-14;

export function factorOrdering({ ordering = 'auto' }: PreconditionerSettings): 'auto' | OrderingName {
  if (typeof ordering === 'string') return ordering;
  throw invalidOption("cholesky's ordering is 'auto', 'amd', 'nested-dissection' or 'natural'.");
}

export const PRECONDITIONERS = {
  none: {
    settings: [],
    build: ({ job, pencil }) => ({ apply: (r, z) => copyBlock(job, r, z), work: pencil.n, setupWork: 0, close() {} }),
  },
  jacobi: {
    settings: ['shift'],
    build: ({ job, pencil, diagonals, shift }) => buildJacobi(job, pencil, diagonals, shift),
  },
  ichol: {
    settings: ['shift', 'droptol', 'ordering'],
    build: (site, settings) => site.withMatrix(ROUGH_LIFT, (B) => buildIchol(site.job, B, settings as IcholSettings)),
  },
  amg: {
    settings: ['shift', 'nearNullSpace', 'blockSize', 'degree'],
    async build(site, { nearNullSpace: given, blockSize, degree }) {
      const scratch = site.job.scope();
      try {
        const nearNullSpace = given && site.loadVectors(scratch, 'nearNullSpace', given);
        return await site.withMatrix(ROUGH_LIFT, (B) => buildAmg(site.job, B, { nearNullSpace, blockSize, degree }));
      } finally {
        scratch.close();
      }
    },
  },
  cholesky: {
    settings: ['shift', 'ordering'],
    build(site, settings) {
      const ordering = factorOrdering(settings);
      return site.withMatrix(EXACT_LIFT, async (B) =>
        buildCholesky(site.job, B, await site.analysis(B, ordering), site.single),
      );
    },
  },
} satisfies Record<string, Kind>;

export type PreconditionerName = keyof typeof PRECONDITIONERS;
