import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Candidates } from './candidates.js';
import { arraysOf, bandwidth, cut, cutRows, type LevelMatrix, samples } from './sparse.js';

/** The strength of the links of a level; see threads/kernels/amgSetup/strength.ts. */
export interface Links {
  weights: Float32Array;
  heaviest: Float32Array;
  /** Marks the rows that the smoother solves alone, if there are any. */
  dominant: Uint8Array | null;
  /** The norm of each row of the candidates, unless there is one real candidate. */
  moduli: Float32Array | null;
  /** At least the spectral radius of Â. */
  bound: number;
}

export function isScalar(A: LevelMatrix, V: Candidates): boolean {
  return A.height === 1 && V.kind.count === 1;
}

export function weighLinks(job: Job, A: LevelMatrix, V: Candidates): Links {
  const [chunks, size] = cutRows(A);
  const weights = job.f32(A.index.length);
  const heaviest = job.uncleared(Float32Array, A.rows);
  const dominant = job.u8(V.n);
  const totals = job.f64(3 * chunks);
  const results = [weights, heaviest, dominant, totals] as const;
  const moduli = isScalar(A, V) ? null : job.f32(V.n);
  if (moduli) {
    job.run(kernels.clearRows, ...cut(V.n), V.n, ...V.arrays, null, moduli);
    job.run(kernels.weighBlocks, chunks, size, A.rows, A.height, ...arraysOf(A), A.scale, moduli, ...results);
  } else {
    job.run(kernels.weighScalar, chunks, size, A.rows, ...arraysOf(A), A.scale, V.data, V.kind.phased, ...results);
  }
  const largest = [0, 0, 0];
  for (let k = 0; k < totals.length; k++) largest[k % 3] = Math.max(largest[k % 3], totals[k]);
  return {
    weights,
    heaviest,
    dominant: largest[0] > 0 ? dominant : null,
    moduli,
    bound: Math.min(largest[1], largest[2]),
  };
}

export interface Aggregates {
  count: number;
  /** The aggregate of each node, or -1. */
  of: Int32Array;
  /** The neighbour through which a node belongs to its aggregate; itself for the root. */
  parent: Int32Array;
}

/** Parts choose their roots independently. Each seam disturbs the aggregates, so a part is many links wide. */
const PART_NODES = 4096;
const PART_LINKS = 8;

/**
 * Whether most nodes have six strong links, which lead on to eighteen nodes, as on a lattice in space. Aggregates of one
 * ring are then so small that the coarse level costs more than the fine one, and wide ones take no more steps.
 */
function isSpatialLattice({ rows, height, first, end, index }: LevelMatrix, links: Links, theta: number): boolean {
  const ring = (i: number) => {
    if (end[i] - first[i] > 9) return [];
    const least = theta * links.heaviest[i];
    return [...index.subarray(first[i], end[i])].filter((_, k) => links.weights[first[i] + k] >= least);
  };
  const sample = samples(rows);
  const typical = sample.filter((i) => ring(i).length === 6 && new Set(ring(i).flatMap(ring)).size === 1 + 18);
  return height === 1 && 2 * typical.length > sample.length;
}

/**
 * Roots are chosen greedily in the order of the nodes, which packs a grid tightly: in parts, then in parts that
 * straddle the seams, and then in one sweep over what is left. Shuffled rows leave everything to that sweep.
 */
export function aggregate(job: Job, A: LevelMatrix, links: Links, theta: number): Aggregates {
  const { rows } = A;
  const graph = [rows, A.first, A.end, A.index, links.weights, links.heaviest, theta] as const;
  const of = job.uncleared(Int32Array, rows);
  const parent = job.uncleared(Int32Array, rows);
  const scratch = job.scope();
  const owner = scratch.i32(rows);
  const wide = isSpatialLattice(A, links, theta);
  const part = Math.max(PART_NODES, (wide ? 1.5 : 1) * PART_LINKS * bandwidth(A));
  const whole = [rows, 0];
  for (const [size, shift] of rows < 2 * part ? [whole] : [[part, 0], [part, part >> 1], whole]) {
    const undecided = scratch.i32(Math.ceil((rows + shift) / size));
    scratch.run(kernels.chooseRoots, undecided.length, size, shift, ...graph, wide, owner, undecided);
    if (undecided.every((count) => count === 0)) break;
  }
  const [chunks, size] = cut(rows, A.entries);
  const starts = scratch.i32(chunks + 1);
  scratch.run(kernels.findParents, chunks, size, ...graph, owner, parent, starts);
  const count = scratch.countsToStarts(starts);
  scratch.run(kernels.numberRoots, chunks, size, rows, parent, starts, owner);
  scratch.run(kernels.labelNodes, chunks, size, rows, parent, owner, of);
  scratch.close();
  return { count, of, parent };
}
