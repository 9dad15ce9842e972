// What a sample of the rows tells about a matrix. A wrong guess costs steps, never an answer.
import type { Csr } from '../../linalg/csr.js';
import { spreadPlace } from '../../linalg/sample.js';

/** Entries that a question reads. Many more would make V8 optimise the loop, which costs more than running it. */
const SAMPLE_ENTRIES = 1000;

/** Rows of a sample are read no further than this. */
const LONG_ROW = 1000;

function sampleNodes(B: Csr, group: number): number[] {
  const nodes = B.n / group;
  const count = Math.min(nodes, Math.max(32, Math.ceil((SAMPLE_ENTRIES * nodes) / B.rowPtr[B.n])));
  return Array.from({ length: count }, (_, k) => (count === nodes ? k : spreadPlace(k + 1, nodes)));
}

function endOfRow({ rowPtr }: Csr, i: number): number {
  return Math.min(rowPtr[i + 1], rowPtr[i] + LONG_ROW);
}

/** The rows of a true node all reach the same nodes. Consecutive rows of a scalar stencil share at most 2/3. */
const SHARED_PATTERN = 0.85;

/** Entries that a row has in a block. Between runs of rows of a wide stencil, most blocks are diagonal. */
const COUPLED = 1.4;

function hasNodesOf(B: Csr, group: number): boolean {
  if (B.n % group !== 0) return false;
  let reached = 0;
  let possible = 0;
  let blocks = 0;
  let entries = 0;
  const sample = sampleNodes(B, group).slice(0, 64);
  for (const node of sample) {
    const neighbours = new Set<number>();
    for (let i = node * group; i < (node + 1) * group; i++) {
      for (let k = B.rowPtr[i], end = endOfRow(B, i), last = node; k < end; k++) {
        const neighbour = Math.floor(B.colIdx[k] / group);
        if (neighbour !== node) entries++;
        if (neighbour === last || neighbour === node) continue;
        last = neighbour;
        neighbours.add(neighbour);
        reached++;
      }
    }
    possible += group * neighbours.size;
    blocks += neighbours.size;
  }
  return blocks > sample.length && reached >= SHARED_PATTERN * possible && entries >= COUPLED * reached;
}

/** The freedoms of a node: 6 for shells and frames, 3 for solids, 2 in the plane, and otherwise 1. */
export function findBlockSize(B: Csr): number {
  return B.complex ? 1 : ([6, 3, 2].find((group) => hasNodesOf(B, group)) ?? 1);
}

/** Random signs make half of the links positive; high-order and stretched elements stay under a third. */
const POSITIVE_SHARE = 0.4;

/** Whether a real scalar matrix has so many positive links that its low modes must change sign from node to node. */
export function hasMixedSigns(B: Csr, scale: Float64Array): boolean {
  let positive = 0;
  let all = 0;
  for (const i of sampleNodes(B, 1)) {
    for (let k = B.rowPtr[i], end = endOfRow(B, i); k < end; k++) {
      const j = B.colIdx[k];
      const link = j === i ? 0 : B.values[k] * scale[i] * scale[j];
      positive += Math.max(link, 0);
      all += Math.abs(link);
    }
  }
  return positive > POSITIVE_SHARE * all;
}

export interface Misfits {
  /** Of the vector that is constant as B is given. */
  natural: number;
  /** Of the one that is constant once B has a unit diagonal. */
  scaled: number;
}

/** How far two constants are from null vectors: the mean of |(B v)_i / (b_ii v_i)|, one freedom at a time. */
export function misfits(B: Csr, scale: Float64Array, group: number, phased: boolean): Misfits {
  const { rowPtr, colIdx, values } = B;
  const parts = B.complex ? 2 : 1;
  const sample = sampleNodes(B, 1);
  const result = { natural: 0, scaled: 0 };
  for (const i of sample) {
    const s = scale[parts * i];
    if (s === 0) continue;
    let natural = 1;
    let scaled = 1;
    for (let k = rowPtr[i], end = endOfRow(B, i); k < end; k++) {
      const j = colIdx[k];
      if (j === i || (j - i) % group !== 0) continue;
      const real = s * values[parts * k];
      const link = phased ? -Math.sqrt(real ** 2 + (B.complex ? (s * values[2 * k + 1]) ** 2 : 0)) : real;
      natural += link * s;
      scaled += link * scale[parts * j];
    }
    result.natural += Math.min(1, Math.abs(natural)) / sample.length;
    result.scaled += Math.min(1, Math.abs(scaled)) / sample.length;
  }
  return result;
}

/** The median of the scale, which penalty rows do not move. */
export function typicalScale(B: Csr, scale: Float64Array): number {
  const sample = Float64Array.from(sampleNodes(B, 1).slice(0, 63), (i) => scale[B.complex ? 2 * i : i]);
  return sample.sort()[sample.length >> 1];
}
