// Turns the pairs in the arena into the user's own arrays.
import type { Job } from '../../threads/job.js';
import type { Block } from '../linalg/block.js';
import type { Measure } from '../linalg/residual.js';
import { largestEntry, scaleVector } from '../linalg/tall.js';
import { EPS, ROUNDING } from '../methods/stopping.js';
import { type Model, outOfRange } from '../problem/model.js';
import type { Result } from '../result.js';
import type { Found } from './pairs.js';

/**
 * The bounds need |r| in the norm of the inverse of M, and have it in that of its diagonal. This factor covers a
 * unit-diagonal M with no eigenvalue under 1/16, as that of trilinear elements.
 */
const MASS_COUPLING = 4;

/** The relative residual, which means nothing for a value that is zero to rounding: there, the backward error. */
export function reportedResidual({ value, residual, backward, energy }: Measure): number {
  return Math.abs(value) > ROUNDING * energy && Number.isFinite(residual) ? residual : backward;
}

/** `items` are in the order of the pencil's values, and come back in that of the user's. */
export function inUserOrder<T>({ valueUnit }: Model, items: T[]): T[] {
  return valueUnit > 0 ? items : items.toReversed();
}

export async function exportPairs(
  job: Job,
  model: Model,
  found: Found,
): Promise<Pick<Result, 'values' | 'vectors' | 'residuals' | 'errorBounds'>> {
  const ascending = found.order.map((place) => found.measures[place]);
  if (ascending.some(({ value }) => Number.isFinite(value) && !Number.isFinite(model.valueUnit * value)))
    throw outOfRange();
  const measures = inUserOrder(model, ascending);
  const vectors: Float64Array[] = [];
  for (const place of inUserOrder(model, found.order)) {
    const factor = model.vectorUnit / Math.sqrt(Math.abs(found.measures[place].mass));
    vectors.push(exportVector(job, found.vectors.columns(place, 1), factor));
    await job.pause();
  }
  const bounds = inUserOrder(model, errorBounds(model, ascending));
  return {
    // Adding 0 turns the -0 of a negated problem into 0.
    values: Float64Array.from(measures, ({ value }) => model.valueUnit * value + 0),
    vectors,
    residuals: Float64Array.from(measures, reportedResidual),
    errorBounds: Float64Array.from(bounds, (bound) => Math.abs(model.valueUnit) * bound),
  };
}

/** A copy of x times `factor`, turned so that its largest entry is real and positive. */
function exportVector(job: Job, x: Block, factor: number): Float64Array {
  const place = largestEntry(job, x);
  const re = x.data[place];
  const im = x.complex ? x.data[place + 1] : 0;
  const size = Math.hypot(re, im);
  scaleVector(job, x, factor * (re / size), -factor * (im / size));
  const copy = x.vector(0).slice();
  if (x.complex) copy[place + 1] = 0;
  return copy;
}

/**
 * Some eigenvalue lies within |r| of each value. Where such intervals overlap they might all hold the same one, so the
 * pairs of a cluster share the root of their summed squares, which gives each an eigenvalue of its own (Kahan).
 */
function errorBounds({ M, facts }: Model, measures: Measure[]): number[] {
  const coupling = M && !M.isDiagonal ? MASS_COUPLING : 1;
  const rounding = 4 * EPS * (facts.longestRow + 4);
  const clusters: { first: number; last: number; bound: number }[] = [];
  measures.forEach(({ radius, energy }, j) => {
    const cluster = { first: j, last: j, bound: coupling * radius + rounding * energy };
    for (let below = clusters.at(-1); below; below = clusters.at(-1)) {
      if (measures[cluster.first].value - measures[below.last].value > cluster.bound + below.bound) break;
      clusters.pop();
      cluster.first = below.first;
      cluster.bound = Math.hypot(cluster.bound, below.bound);
    }
    clusters.push(cluster);
  });
  return clusters.flatMap(({ first, last, bound }) => new Array<number>(last + 1 - first).fill(bound));
}
