// A result taken apart into its pairs, so that they can be chosen and merged, and put together again.
import type { Result, Stats } from '../result.js';

export interface Pair {
  value: number;
  vector: Float64Array;
  residual: number;
  errorBound: number;
  stoppedBy: Stats['stoppedBy'][number];
}

export function pairsOf({ values, vectors, residuals, errorBounds, stats }: Result): Pair[] {
  return vectors.map((vector, i) => ({
    value: values[i],
    vector,
    residual: residuals[i],
    errorBound: errorBounds[i],
    stoppedBy: stats.stoppedBy[i],
  }));
}

export function withPairs(result: Result, pairs: Pair[]): Result {
  return {
    ...result,
    values: Float64Array.from(pairs, ({ value }) => value),
    vectors: pairs.map(({ vector }) => vector),
    residuals: Float64Array.from(pairs, ({ residual }) => residual),
    errorBounds: Float64Array.from(pairs, ({ errorBound }) => errorBound),
    stats: { ...result.stats, stoppedBy: pairs.map(({ stoppedBy }) => stoppedBy) },
  };
}
