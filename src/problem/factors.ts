import type { Job } from '../../threads/job.js';
import type { Csr } from '../linalg/csr.js';
import { type Analysis, analyse, estimateFactorBytes } from '../linalg/factor/index.js';
import { type Ordering, type OrderingName, orderForFactor } from '../linalg/ordering/index.js';

type Fill = Pick<Ordering, 'nonzeros' | 'operations'>;
type Choice = 'auto' | OrderingName;

/**
 * The orderings and analyses of one problem's shifted matrices, each made once. Those matrices have the pattern of A or
 * of A + M. One pattern holds the other, so the number of entries tells them apart.
 */
export class Factors {
  private readonly orderings = new Map<string, Ordering>();
  private readonly analyses = new Map<Ordering, Analysis>();

  /** The size of a factor: as guessed, with the depth of the graph, and as an ordering has shown it. */
  guess?: Fill & { depth: number };
  fill?: Fill & { bytes: number };

  /** The analysis of A + M for each choice of ordering, so that it is found without forming the sum. */
  readonly ofSum = new Map<Choice, Analysis>();
  /** Where the rows of A + M start. */
  sumStarts?: Int32Array;
  /** As in `Analysis`. */
  uniformScale?: number;

  /** All that is made belongs to `job`. */
  constructor(readonly job: Job) {}

  async ordering(B: Csr, choice: Choice = 'auto'): Promise<Ordering> {
    const key = `${choice} ${B.colIdx.length}`;
    const ordering = this.orderings.get(key) ?? (await orderForFactor(this.job, B, choice));
    this.orderings.set(key, ordering);
    const { nonzeros, operations } = ordering;
    this.fill ??= { nonzeros, operations, bytes: 1.1 * estimateFactorBytes(ordering, B.complex) };
    return ordering;
  }

  async analysis(B: Csr, choice: Choice = 'auto'): Promise<Analysis> {
    const ordering = await this.ordering(B, choice);
    const analysis = this.analyses.get(ordering) ?? (await analyse(this.job, B, ordering));
    this.analyses.set(ordering, analysis);
    analysis.uniformScale = this.uniformScale;
    return analysis;
  }
}
