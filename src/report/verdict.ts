import { counted } from '../io/words.js';
import type { Certification, Result } from '../result.js';
import { duration } from './numbers.js';

const EVIDENCE: Record<Certification['by'], string> = {
  inertia: 'no eigenvalue was skipped: verified by inertia',
  curvature: 'a test of curvature found no skipped eigenvalue',
  dimension: 'these are all the eigenvalues',
  nothing: 'not shown',
};

/** Whether the pairs converged and what shows that none is missing, as the command and the report both say it. `failure` may give its cause. */
export function verdict({ stats }: Result, failure: string | boolean | undefined): [name: string, fact: string][] {
  if (failure)
    return [['result', `NOT CONVERGED: these are the best values so far${failure === true ? '' : `: ${failure}`}`]];
  const { by, products, seconds } = stats.certification;
  const rounded = stats.stoppedBy.filter((test) => test === 'rounding').length;
  const work = [duration(seconds), ...(products.A > 0 ? [`${counted(products.A, 'product')} with A`] : [])];
  return [
    ['result', rounded > 0 ? `converged; ${counted(rounded, 'pair')} as far as rounding allows` : 'converged'],
    ['completeness', by === 'inertia' || by === 'curvature' ? `${EVIDENCE[by]} (${work.join(', ')})` : EVIDENCE[by]],
  ];
}
