// Singular triplets of a tall A: A v = value u and A* u = value v.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { orthonormalise, range, realEntry } from '../linalg/dense.js';
import { addMultiple, dots, scaleBlock } from '../linalg/maps.js';
import { removeAlong } from '../linalg/pencil.js';
import type { RandomVectors } from '../linalg/random.js';
import type { Measure } from '../linalg/residual.js';
import { copyBlock, gram, rotate } from '../linalg/tall.js';
import { passes, ROUNDING, WORST_ROUNDING } from '../methods/stopping.js';
import type { Found } from '../solve/pairs.js';
import type { Tall } from './operand.js';

/** A vector with a smaller share of its own is made orthogonal by itself, since a Gram matrix no longer shows how. */
const INDEPENDENT = 0.01;

export class Triplets {
  readonly U: Block;
  readonly V: Block;
  /** Of the first columns: those that have been filled. */
  readonly measures: Measure[] = [];
  /** About the largest singular value, which sets the level of rounding. */
  norm: number;

  constructor(
    private readonly job: Job,
    readonly A: Tall,
    readonly count: number,
    private readonly random: () => RandomVectors,
  ) {
    this.norm = A.leastNorm;
    this.U = Block.allocate(job, A.long, count);
    this.V = Block.allocate(job, A.short, count);
  }

  /** The user's right vectors, by ascending value. */
  get found(): Found {
    const { A, U, V, measures } = this;
    const order = range(measures.length).sort((i, j) => measures[i].value - measures[j].value);
    return { vectors: A.transposed ? U : V, measures, order };
  }

  /** Whether a matrix with this largest value is nothing but the rounding of A. */
  isRounding(top: number): boolean {
    return top <= (ROUNDING / 8) * this.norm;
  }

  pass(tol: number): boolean {
    return this.measures.every((measure) => passes(measure, tol, WORST_ROUNDING));
  }

  /** Copies those of the found vectors into V, from column `first` on. A search leaves their lengths only near 1. */
  place({ vectors, measures }: Found, places: number[], first = 0): void {
    places.forEach((place, j) => {
      const v = this.V.columns(first + j, 1);
      copyBlock(this.job, vectors.columns(place, 1), v);
      scaleBlock(this.job, v, 1 / Math.sqrt(measures[place].mass));
    });
  }

  /** U = A V, from column `first` up to `end`. */
  async multiply(first: number, end: number): Promise<void> {
    for (let j = first; j < end; j += 4) {
      this.A.apply(this.V.columns(j, Math.min(4, end - j)), this.U.columns(j, Math.min(4, end - j)));
      await this.job.pause();
    }
  }

  /**
   * With u = A v / value, the one residual is zero and the other is that of -A* A over the value. So the measures of that
   * operator serve, if they are within `tol` and the columns of U = A V are orthogonal as they are.
   */
  adopt(squared: Measure[], tol: number): boolean {
    const { job } = this;
    if (!squared.every(({ value, residual }) => value < 0 && residual <= tol)) return false;
    const U = this.U.columns(0, squared.length);
    const K = gram(job, U, U);
    const values = range(U.count).map((j) => Math.sqrt(realEntry(K, j, j)));
    const rowOf = (p: number) => (K.complex ? p >> 1 : p);
    const orthogonal = values.every((value, j) =>
      K.vector(j).every((entry, p) => rowOf(p) === j || Math.abs(entry) < WORST_ROUNDING * value * values[rowOf(p)]),
    );
    job.free(K.data);
    if (!orthogonal) return false;
    this.measures.length = 0;
    values.forEach((value, j) => {
      scaleBlock(job, U.columns(j, 1), 1 / value);
      this.note(value, squared[j].radius / value);
    });
    return true;
  }

  /** Gram-Schmidt on those columns of U or V, after the ones before them. A column that vanishes becomes a random one. */
  async orthonormalise(X: Block, first = 0, end = this.count): Promise<void> {
    const scratch = this.job.scope();
    const part = X.columns(first, end - first);
    for (let round = 0, settled = first === end; !settled; round++) {
      for (let pass = 0; pass < 2; pass++) removeAlong(scratch, X.columns(0, first), X.columns(0, first), part);
      const { W, shares } = await orthonormalise(scratch, gram(scratch, part, part), INDEPENDENT);
      if (!shares.every((share) => share > INDEPENDENT)) {
        for (let j = first; j < end; j++) await this.complete(X, j);
        break;
      }
      rotate(scratch, part, W);
      settled = round > 0 || (first === 0 && shares.every((share) => share > 0.5));
    }
    scratch.close();
  }

  /** Measures those columns from both true products, and forgets any later ones. */
  async measure(first = 0, end = this.count): Promise<void> {
    const { A, measures } = this;
    const scratch = this.job.scope();
    const room = [Block.allocate(scratch, A.long, 4), Block.allocate(scratch, A.short, 4)];
    measures.length = first;
    for (let from = first; from < end; from += 4) {
      const count = Math.min(4, end - from);
      const [U, V] = [this.U.columns(from, count), this.V.columns(from, count)];
      const [AV, HU] = room.map((block) => block.columns(0, count));
      A.apply(V, AV);
      A.applyAdjoint(U, HU);
      dots(scratch, U, AV).forEach((quotient, j) => {
        const [u, v, r, s] = [U, V, AV, HU].map((block) => block.columns(j, 1));
        addMultiple(scratch, -quotient, u, r);
        addMultiple(scratch, -quotient, v, s);
        if (quotient < 0) scaleBlock(scratch, u, -1);
        this.note(Math.abs(quotient), Math.sqrt(dots(scratch, r, r)[0] + dots(scratch, s, s)[0]));
      });
      await scratch.pause();
    }
    scratch.close();
  }

  private note(value: number, radius: number): void {
    const energy = Math.max(this.norm, value);
    const [residual, backward] = radius === 0 ? [0, 0] : [radius / value, radius / energy];
    this.measures.push({ value, radius, energy, residual, backward, mass: 1 });
  }

  /** Makes column j a unit vector that is orthogonal to those before it. */
  private async complete(X: Block, j: number): Promise<void> {
    const { job } = this;
    const [before, x] = [X.columns(0, j), X.columns(j, 1)];
    const length = () => Math.sqrt(dots(job, x, x)[0]);
    for (let last = length(), pass = 0; ; pass++) {
      removeAlong(job, before, before, x);
      const left = length();
      if (left > last / 2) {
        scaleBlock(job, x, 1 / left);
        return job.pause();
      }
      if (left === 0 || pass % 3 === 2) this.random().fill(job, x);
      last = length();
    }
  }
}
