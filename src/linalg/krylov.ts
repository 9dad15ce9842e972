// A block Krylov decomposition S V = V T + N C*, with V and the next block N orthonormal in the inner product G.
import type { Job } from '../../threads/job.js';
import { Block, type Shape } from './block.js';
import {
  bordered,
  congruence,
  eigenvaluesWithLastRows,
  largestSize,
  orthonormalise,
  range,
  realEntry,
  selectColumns,
  shifted,
  sideBySide,
} from './dense.js';
import { dots, type LinearMap, withBlock } from './maps.js';
import type { Constraints } from './pencil.js';
import type { RandomVectors } from './random.js';
import { NotFinite } from './subspace.js';
import {
  combine,
  copyBlock,
  gram,
  product,
  rotate,
  scaleRows,
  scaleVector,
  smallMatrix,
  subtractCombination,
} from './tall.js';

/** A projection that leaves less than this share of a squared length is repeated (Daniel, Gragg, Kaufman and Stewart). */
const REPEAT = 0.5;

/** A block is normalised from its Gram matrix if each vector is this new. It then loses three digits of orthogonality at most. */
const INDEPENDENT = 1e-3;

/** What is left of a vector is rounding under this share of its squared length. */
const VANISHED = 1e-29;

/** A vector whose squared length is under this share of what the diagonal of G would give lies in the null space of G. */
const NULL_SHARE = 1e-12;

/** Empty rows of G are cleared long before that. */
const CLEARED_SHARE = 1e-5;

/** A map S that is self-adjoint in the inner product x* G y. */
export interface SelfAdjoint extends Shape {
  /** W = S V, given G V too. */
  apply(V: Block, GV: Block, W: Block): Promise<void> | void;
  /** Absent for the identity. */
  G?: LinearMap;
  /** About the diagonal of G. */
  weights?: Float64Array;
  /** G may have a null space, which S annihilates. */
  singular?: boolean;
  /** 0 where G has an empty row, and else 1. Rounding that grows in those rows can simply be cleared. */
  mask?: Float64Array;
  /** New directions are taken from the range of S. */
  smoothing?: boolean;
  /** G-orthonormal vectors that the space stays orthogonal to. */
  locked?: Constraints;
}

export interface RitzValues {
  /** Descending. */
  values: number[];
  /** |S x - value x| of each. */
  errors: number[];
}

export class Krylov {
  /** Of N. It falls to 0 when no direction is left. */
  width = 0;
  /** The rounding in the null space of G has grown so far that the inner products will soon be lost. */
  polluted = false;
  /** Without this, orthogonality is lost only as the first pair converges, and does that pair no harm (Paige). */
  reorthogonalises = true;
  private readonly V: Block;
  private readonly Z: Block;
  private readonly GN: Block;
  private T: Block;
  /** The last rows of C. Those above them are zero. */
  private C: Block;

  constructor(
    private readonly job: Job,
    private readonly S: SelfAdjoint,
    private readonly random: RandomVectors,
    /** The most vectors of V. */
    readonly capacity: number,
    width: number,
  ) {
    this.V = Block.uncleared(job, S, capacity + width);
    this.Z = Block.allocate(job, S, width);
    this.GN = Block.allocate(job, S, S.G ? width : 0);
    this.T = smallMatrix(job, S, 0, 0);
    this.C = smallMatrix(job, S, 0, 0);
  }

  get size(): number {
    return this.T.n;
  }

  /** The first block holds some of every given vector. What they leave of it is random. */
  async begin(start?: Block): Promise<void> {
    const { job, S, Z } = this;
    const scratch = job.scope();
    const X = S.smoothing ? this.V.columns(0, Z.count) : Z;
    const given = Math.min(start?.count ?? 0, X.count);
    this.random.fill(job, X.columns(given), S.weights);
    if (start && given > 0) {
      const mixture = smallMatrix(scratch, S, start.count, given);
      this.random.fill(job, mixture);
      combine(job, start, mixture, X.columns(0, given));
    }
    if (S.smoothing) {
      if (S.locked) this.project(scratch, X, this.timesG(X), 0);
      await S.apply(X, this.timesG(X), Z);
    }
    await this.extend(scratch, Z, new Array(Z.count).fill(0));
    this.replace(smallMatrix(job, S, 0, 0), smallMatrix(job, S, 0, this.width));
    scratch.close();
  }

  /** N joins V. */
  async step(): Promise<void> {
    const { job, S, size, width, C } = this;
    const scratch = job.scope();
    const [N, Z] = [this.V.columns(size, width), this.Z.columns(0, width)];
    const GN = S.G ? this.GN.columns(0, width) : N;
    await S.apply(N, GN, Z);
    const known = stacked(scratch, C.n + width, C, gram(scratch, GN, Z));
    if (!Number.isFinite(largestSize(job, known))) throw new NotFinite();
    const T = bordered(job, this.T, stacked(scratch, size + width, known));
    const removed = squares(known);
    subtractCombination(job, this.V.columns(size - C.n, known.n), known, Z);
    this.replace(T, smallMatrix(job, S, 0, 0));
    const next = await this.extend(scratch, Z, removed);
    job.free(this.C.data);
    this.C = next.count > 0 ? gram(job, Z, next) : smallMatrix(job, S, width, 0);
    scratch.close();
  }

  /** After a step. */
  async ritz(): Promise<RitzValues> {
    const scratch = this.job.scope();
    const { values, vectors } = await this.eigensystem(scratch, this.C.n);
    const errors = squares(this.couplings(scratch, vectors)).map(Math.sqrt);
    scratch.close();
    return { values, errors };
  }

  /** A thick restart: V becomes the Ritz vectors in these places. */
  async restart(places: number[]): Promise<void> {
    const { job, size, width, V, C } = this;
    const scratch = job.scope();
    const Y = selectColumns(scratch, (await this.eigensystem(scratch)).vectors, places);
    const whole = stacked(scratch, size, C);
    rotate(job, V.columns(0, size), Y);
    for (let j = 0; j < width; j++) copyBlock(job, V.columns(size + j, 1), V.columns(Y.count + j, 1));
    this.replace(congruence(job, this.T, Y), gram(job, Y, whole));
    scratch.close();
  }

  /**
   * These Ritz vectors, in the place of V, which ends the decomposition. The first `purified` are S x / value, which
   * costs no product, and removes what S damps (Ericsson and Ruhe). After them come S x for the last `images`.
   */
  async finish(scratch: Job, places: number[], purified = 0, images = 0): Promise<Block> {
    const { size, width } = this;
    if (places.length === 0) return this.V.columns(0, 0);
    const { vectors, values } = await this.eigensystem(scratch);
    const Y = selectColumns(scratch, vectors, places);
    const along = this.couplings(scratch, Y);
    const all = range(places.length);
    const factors = places.map((place, j) => (j < purified ? 1 / values[place] : 0));
    const X = stacked(scratch, size + width, Y, selectColumns(scratch, along, all, factors));
    const { W } = await orthonormalise(scratch, gram(scratch, X, X), 0);
    const last = all.slice(places.length - images);
    const scaled = selectColumns(
      scratch,
      Y,
      last,
      last.map((j) => values[places[j]]),
    );
    const SX = stacked(scratch, size + width, scaled, selectColumns(scratch, along, last));
    rotate(this.job, this.V.columns(0, size + width), sideBySide(scratch, product(scratch, X, W), SX));
    return this.V.columns(0, places.length + images);
  }

  /** With the last rows of the coordinates. */
  private eigensystem(scratch: Job, rows = this.size) {
    return eigenvaluesWithLastRows(scratch, selectColumns(scratch, this.T, range(this.size)), rows);
  }

  /** C* Y. */
  private couplings(scratch: Job, Y: Block): Block {
    if (this.width === 0) return smallMatrix(scratch, Y, 0, Y.count);
    return gram(scratch, stacked(scratch, Y.n, this.C), Y);
  }

  /** Makes N from Z, which has lost these squared lengths already. Returns G N. */
  private async extend(scratch: Job, Z: Block, removed: number[]): Promise<Block> {
    const { job, S, size } = this;
    const room = S.n - size - (S.locked?.Y.count ?? 0);
    this.width = Z.count;
    if (Z.count > room || !(await this.appendBlock(scratch, Z, removed))) {
      this.width = 0;
      for (let j = 0; j < Z.count && this.width < room; j++) {
        const x = this.V.columns(size + this.width, 1);
        copyBlock(job, Z.columns(j, 1), x);
        if (this.appendOne(scratch, x, removed[j]) || (await this.appendRandom(scratch, x))) this.width++;
      }
    }
    return this.timesG(this.V.columns(size, this.width));
  }

  /** Cholesky QR, after reorthogonalisation. False if Z is too near to dependent for that. */
  private async appendBlock(scratch: Job, Z: Block, removed: number[]): Promise<boolean> {
    for (let pass = 0; pass < 2; pass++) {
      const GZ = this.timesG(Z);
      const before = gram(scratch, Z, GZ);
      const K = shifted(scratch, before, 1, this.project(scratch, Z, GZ, this.reorthogonalises ? this.size : 0));
      const lengths = range(Z.count).map((j) => realEntry(K, j, j));
      if (lengths.some((length, j) => !(length > REPEAT * realEntry(before, j, j)))) continue;
      if (lengths.some((length, j) => length < VANISHED * removed[j])) return false;
      if (this.isNull(Z, lengths)) return false;
      const { W, shares } = await orthonormalise(scratch, K, INDEPENDENT);
      if (shares.some((share) => !(share > INDEPENDENT))) return false;
      combine(this.job, Z, W, this.V.columns(this.size, Z.count));
      return true;
    }
    return false;
  }

  /** Gram-Schmidt, as often as it takes. False if nothing is left of x. */
  private appendOne(scratch: Job, x: Block, removed: number): boolean {
    for (let pass = 0, first = removed; pass < 4; pass++) {
      const Gx = this.timesG(x);
      const [before] = dots(scratch, x, Gx);
      first = Math.max(first, before);
      if (!(before > VANISHED * first)) return false;
      const length = before - realEntry(this.project(scratch, x, Gx, this.size + this.width), 0, 0);
      if (!(length > REPEAT * before)) continue;
      if (this.isNull(x, [length])) {
        this.polluted ||= length > 1e-8 * first;
        return false;
      }
      scaleVector(this.job, x, 1 / Math.sqrt(length));
      return true;
    }
    return false;
  }

  /** Where the space is invariant, the search goes on in the rest. */
  private async appendRandom(scratch: Job, x: Block): Promise<boolean> {
    const { job, S, polluted } = this;
    this.random.fill(job, x, S.weights);
    const found = this.appendOne(scratch, x, 0);
    this.polluted = polluted;
    if (!found || !S.smoothing) return found;
    const image = Block.allocate(scratch, S, 1);
    await S.apply(x, this.timesG(x), image);
    copyBlock(job, image, x);
    scratch.free(image.data);
    return this.appendOne(scratch, x, 0);
  }

  /** Takes the locked vectors and the first `count` of V out of X. Returns the Gram matrix of what it took. */
  private project(scratch: Job, X: Block, GX: Block, count: number): Block {
    let taken = smallMatrix(scratch, X, X.count, X.count);
    const { locked } = this.S;
    const V = this.V.columns(0, count);
    const parts: [Block, Block][] = count > 0 ? [[V, gram(scratch, V, GX)]] : [];
    if (locked) parts.push([locked.Y, gram(scratch, locked.MY, X)]);
    for (const [U, H] of parts) {
      taken = shifted(scratch, taken, -1, gram(scratch, H, H));
      subtractCombination(this.job, U, H, X);
    }
    return taken;
  }

  /** Whether some vector lies in the null space of G, once the empty rows are cleared if they have grown. */
  private isNull(X: Block, lengths: number[]): boolean {
    const { job } = this;
    const { singular, weights, mask } = this.S;
    if (!singular || !weights) return false;
    const leastShare = () =>
      withBlock(job, X, (DX) => {
        scaleRows(job, weights, X, DX);
        return Math.min(...dots(job, X, DX).map((length, j) => lengths[j] / length));
      });
    const share = leastShare();
    if (!mask || share >= CLEARED_SHARE) return share < NULL_SHARE;
    scaleRows(job, mask, X, X);
    return leastShare() < NULL_SHARE;
  }

  /** The product lasts until the next. */
  private timesG(X: Block): Block {
    if (!this.S.G || X.count === 0) return X;
    const GX = this.GN.columns(0, X.count);
    this.S.G(X, GX);
    return GX;
  }

  private replace(T: Block, C: Block): void {
    this.job.free(this.T.data, this.C.data);
    this.T = T;
    this.C = C;
  }
}

/** Small matrices of one width under each other, with zeros above them up to `rows`. */
function stacked(job: Job, rows: number, ...parts: Block[]): Block {
  const out = smallMatrix(job, parts[0], rows, parts[0].count);
  for (let j = 0; j < out.count; j++) {
    let end = out.length;
    for (const part of parts.toReversed()) {
      end -= part.length;
      out.vector(j).set(part.vector(j), end);
    }
  }
  return out;
}

/** The squared length of each column of a small matrix. */
function squares(C: Block): number[] {
  return range(C.count).map((j) => C.vector(j).reduce((sum, entry) => sum + entry * entry, 0));
}
