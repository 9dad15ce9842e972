// Finds the rotations of a structure without its coordinates. A motion of low energy moves each aggregate almost
// rigidly. Let N remove from a motion each aggregate's mean translation: then the lowest eigenvectors of Â x = λ N x
// turn the aggregates most for their energy, and hold the three rotations however slender the body is. (The lowest
// modes of vibration do not: those of a long beam all bend it, and none twists it.)
import { amgCycleKernels as kernels, amgSetupKernels as setupKernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Block } from '../../linalg/block.js';
import { congruence, eigensystem, orthonormalise, range, selectColumns } from '../../linalg/dense.js';
import { product, smallMatrix } from '../../linalg/tall.js';
import { Candidates } from './candidates.js';
import { Builder, type Stage } from './hierarchy.js';
import type { Level } from './levels.js';
import { allocateVector } from './packed.js';
import { type Pass, Program, runOnce, withFloor } from './program.js';
import { cut, transpose } from './sparse.js';

const LANES = 4;
const REAL = { n: LANES, complex: false };

/** LOBPCG ends when a step leaves each Ritz value above this share of itself. Rougher vectors cost steps of the solve. */
const SETTLED = 0.89;
const MOST_STEPS = 30;

/** Vectors are worth a new hierarchy if a Ritz value has fallen to this share of what it was for the last one. */
const IMPROVED = 0.7;

/** A cycle without rotations finds them slowly on a large body. Each better cycle teaches the next, so many times. */
const MOST_REBUILDS = 2;

/** A free body's values fall to zero. This share of the next value is as good. */
const ZERO = 1e-3;

/** Added to Â. Rounded to float32, a free body's translations have an energy of either sign, and N gives them no mass. */
const LIFT = 5e-7;

/** Keeps the translations of a free body from drowning its rotations in float32. */
const ROUGH_FLOOR = 1e-3;

/** In float32, a vector with less than this new in it is noise. */
const LEAST_SHARE = 1e-5;

/** What a pass over blocks costs for four vectors, beside one, with the rest of a step. */
const SHARED_PASS = 2;

/** Four interleaved vectors. */
type Quad = Float32Array;

/** Gram matrices and combinations of quads. Small matrices are left to the job's end. */
class Quads {
  private readonly chunks: [count: number, size: number];
  private readonly table: Float64Array;
  private readonly partials: Float64Array;
  private readonly coefficients: Float32Array;

  constructor(
    readonly job: Job,
    readonly n: number,
  ) {
    this.chunks = cut(n, 16 * n);
    this.table = job.f64(2 * 6);
    this.partials = job.f64(16 * 6 * this.chunks[0]);
    this.coefficients = job.f32(16 * 3);
  }

  allocate(): Quad {
    return allocateVector(this.job, this.n, LANES);
  }

  /** X* Y for three quads each, which must be symmetric. */
  gram(X: Quad[], Y: Quad[]): Block {
    const { job, table, partials } = this;
    const pairs = X.flatMap((_, s) => range(s + 1).map((t) => [s, t]));
    table.set(pairs.flatMap(([s, t]) => [X[s].byteOffset, Y[t].byteOffset]));
    job.run(kernels.gramLanes, ...this.chunks, this.n, table, pairs.length, partials);
    const sums = job.f64(16 * pairs.length);
    job.reduce(partials, this.chunks[0], sums.length, sums);
    const G = smallMatrix(job, REAL, LANES * X.length, LANES * X.length);
    sums.forEach((sum, k) => {
      const [s, t] = pairs[k >> 4];
      const [i, j] = [LANES * s + ((k >> 2) & 3), LANES * t + (k & 3)];
      G.data[j * G.stride + i] = sum;
      if (s !== t) G.data[i * G.stride + j] = sum;
    });
    return G;
  }

  /** X = [X W P] C, and P = that less its part from X. */
  advance([X, W, P]: Quad[], C: Block): void {
    for (let k = 0; k < 16 * 3; k++) this.coefficients[k] = entry(C, k >> 2, k & 3);
    this.job.run(kernels.advanceLanes, ...this.chunks, this.n, X, W, P, this.coefficients);
  }

  /** R = AX - NX diag(values). */
  residual(R: Quad, AX: Quad, NX: Quad, values: number[]): void {
    this.coefficients.set(values);
    this.job.run(kernels.residualLanes, ...this.chunks, this.n, AX, NX, this.coefficients, R);
  }

  /** A C with C* K C = I, whose columns leave out what is dependent. */
  async whiten(K: Block): Promise<Block> {
    const { W, shares } = await orthonormalise(this.job, K, LEAST_SHARE);
    const independent = range(K.n).filter((j) => shares[j] > LEAST_SHARE);
    return selectColumns(this.job, W, independent);
  }
}

/** Zero past the last column. */
function entry(C: Block, i: number, j: number): number {
  return j < C.count ? C.data[j * C.stride + i] : 0;
}

/** Whether a Ritz value has fallen under the `share` of what it was. The last vector is a guard. */
function hasFallen(before: number[], values: number[], share: number): boolean {
  const zero = ZERO * values[values.length - 1];
  return values.slice(0, -1).some((value, j) => !(share * before[j] <= value + zero));
}

/** A stage's constants, joined by the four lowest Ritz vectors of (Â, N). */
class Learner {
  readonly candidates: Candidates;
  /** Multiply-adds so far. */
  work = 0;
  private values: number[] = [];

  constructor(private readonly stage: Stage) {
    const job = stage.scope;
    const { n, kind, data } = stage.V;
    const rotations = kind.count === 2 ? 1 : 3;
    this.candidates = new Candidates(job, n, { ...kind, count: kind.count + LANES, kept: kind.count + rotations });
    job.copy(data, this.candidates.data);
  }

  /** LOBPCG with this cycle, from the vectors so far or from smoothed noise. Tells whether they are now much better. */
  async improve(cycle: Level): Promise<boolean> {
    const { A, V, aggregates, offDiagonal } = this.stage;
    const { n } = V;
    const job = this.stage.scope.scope();
    const quads = new Quads(job, n);
    const members = transpose(job, { rows: A.rows, columns: aggregates.count, index: aggregates.of });
    const groups = [aggregates.count, members.first, members.index, A.height, V.data, V.stride] as const;
    const applyN = (x: Quad, y: Quad) => job.run(kernels.removeMeans, ...cut(aggregates.count, 8 * n), ...groups, x, y);
    const applyA = (x: Quad, y: Quad): Pass => ({ C: offDiagonal, y, u: [1 + LIFT, x], x: [1, x] });
    const [X, AX, NX, AW, NW, P, AP, NP] = range(8).map(() => quads.allocate());
    const learned = [...cut(n), n, this.candidates.vector(V.kind.count), V.stride, LANES, X] as const;
    const r = cycle.input(LANES);
    const before = this.values;
    if (before.length === 0) {
      job.run(kernels.randomize, ...cut(LANES * n), LANES * n, AW);
      applyN(AW, r);
    } else {
      job.run(setupKernels.spreadLanes, ...learned, false);
      runOnce(job, LANES, [applyA(X, AX)]);
      applyN(X, NX);
      quads.residual(r, AX, NX, before);
    }
    const passes: Pass[] = [];
    const W = cycle.plan(LANES, passes);
    const precondition = new Program(job, LANES, [...withFloor(passes, ROUGH_FLOOR), applyA(W, AW)]);
    const [S, AS, NS] = [
      [X, W, P],
      [AX, AW, AP],
      [NX, NW, NP],
    ];
    for (let step = 0; step < MOST_STEPS; step++) {
      precondition.run();
      this.work += SHARED_PASS * (cycle.cost.work + offDiagonal.work);
      applyN(W, NW);
      const basis = await quads.whiten(quads.gram(NS, NS));
      if (basis.count === 0) break;
      const { values, vectors } = await eigensystem(job, congruence(job, quads.gram(S, AS), basis));
      const lowest = range(basis.count).reverse().slice(0, LANES);
      const C = product(job, basis, selectColumns(job, vectors, lowest));
      for (const vectors of [S, AS, NS]) quads.advance(vectors, C);
      const previous = this.values;
      this.values = lowest.map((j) => values[j]);
      if (!hasFallen(previous, this.values, SETTLED)) break;
      quads.residual(r, AX, NX, this.values);
      await job.pause();
    }
    job.run(setupKernels.spreadLanes, ...learned, true);
    job.close();
    return hasFallen(before, this.values, IMPROVED);
  }
}

/** As `Builder.descend`, with learned rotations beside the stage's constants. */
export async function descendLearning(job: Job, builder: Builder, stage: Stage, spent: Job[]): Promise<Level> {
  const learner = new Learner(stage);
  const rough = job.scope();
  const roughBuilder = new Builder(1, ROUGH_FLOOR);
  await learner.improve(await roughBuilder.descend(rough, stage, []));
  rough.close();
  for (let rebuilds = 0; ; rebuilds++) {
    const levels = job.scope();
    const top = await builder.descend(levels, { ...stage, V: learner.candidates }, []);
    if (rebuilds === MOST_REBUILDS || !(await learner.improve(top))) {
      builder.work += roughBuilder.work + learner.work;
      for (const done of spent) done.close();
      return top;
    }
    levels.close();
  }
}
