import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Block } from '../../linalg/block.js';
import { allocateVector, type Packed } from './packed.js';
import { type Lanes, type Pass, runOnce } from './program.js';
import type { Renumbering } from './renumber.js';
import { cut, type LevelMatrix, unknowns } from './sparse.js';

export interface CandidateKind {
  count: number;
  /** The unknowns of a coarse node. If fewer than `count`, each aggregate picks those that tell it most. */
  kept: number;
  /** The leading candidates, which every aggregate keeps. */
  fixed: number;
  /** Only the moduli count: each aggregate takes its phases, or signs, from its own links. */
  phased: boolean;
}

/** Vectors that a level's Â nearly annihilates, and that the coarser levels must therefore represent. */
export class Candidates {
  readonly stride: number;
  readonly data: Float32Array;

  constructor(
    job: Job,
    readonly n: number,
    readonly kind: CandidateKind,
  ) {
    this.stride = 16 * Math.ceil(n / 16 + 1);
    this.data = job.f32(this.stride * kind.count);
  }

  /** The arguments by which a kernel takes them. */
  get arrays() {
    return [this.data, this.stride, this.kind.count] as const;
  }

  vector(c: number): Float32Array {
    return this.data.subarray(c * this.stride, (c + 1) * this.stride);
  }
}

/** One constant for each freedom of a node: before scaling, in units of `unit`, or after it if there is no unit. */
export function constantCandidates(job: Job, A: LevelMatrix, phased: boolean, unit?: number): Candidates {
  const b = A.height;
  const V = new Candidates(job, unknowns(A), { count: b, kept: b, fixed: b, phased });
  job.run(kernels.fillCandidates, ...cut(V.n), V.n, b, unit ? A.scale : null, unit ?? 1, V.data, V.stride);
  return V;
}

function largestModulus(x: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) largest = Math.max(largest, Math.abs(x[i]));
  return largest;
}

/** The caller's vectors. A complex x stands for the two real vectors x and i x. */
export function givenCandidates(job: Job, A: LevelMatrix, given: Block, unit: number, order?: Renumbering): Candidates {
  const parts = given.complex ? 2 : 1;
  const count = parts * given.count;
  const V = new Candidates(job, unknowns(A), { count, kept: count, fixed: count, phased: false });
  const moved = order && job.f64(V.n);
  for (let j = 0; j < given.count; j++) {
    const x = moved ? order.gather(job, given.vector(j), moved) : given.vector(j);
    const factor = unit / (largestModulus(x) || 1);
    for (let part = 0; part < parts; part++) {
      job.run(kernels.copyCandidate, ...cut(V.n), V.n, x, part === 1, A.scale, factor, V.vector(parts * j + part));
    }
  }
  return V;
}

/** Pairs of Jacobi sweeps on Â v = 0, which bend the candidates towards the boundary conditions. */
export function relax(job: Job, V: Candidates, offDiagonal: Packed, radius: number, pairs: number): void {
  if (pairs === 0) return;
  const { n, stride, kind } = V;
  const lanes: Lanes = kind.count > 1 ? 4 : 1;
  const scratch = job.scope();
  const t = allocateVector(scratch, n, lanes);
  const sweep = (v: Float32Array) => {
    // The weights are the roots of the smoother of degree two.
    const [a, b] = [1.105 / radius, 2.894 / radius];
    const pair: Pass[] = [
      { C: offDiagonal, y: t, u: [1 - a, v], x: [-a, v] },
      { C: offDiagonal, y: v, u: [1 - b, t], x: [-b, t] },
    ];
    runOnce(scratch, lanes, Array(pairs).fill(pair).flat());
  };
  if (lanes === 1) sweep(V.data);
  else {
    const X = allocateVector(scratch, n, lanes);
    for (let c = 0; c < kind.count; c += lanes) {
      const some = [...cut(n), n, V.vector(c), stride, Math.min(lanes, kind.count - c), X] as const;
      scratch.run(kernels.spreadLanes, ...some, false);
      sweep(X);
      scratch.run(kernels.spreadLanes, ...some, true);
    }
  }
  scratch.close();
}
