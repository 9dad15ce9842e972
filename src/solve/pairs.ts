// The one store of a solve's pairs.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { orthonormalise, range, shifted } from '../linalg/dense.js';
import { gatherColumns, type LinearMap, scaleBlock, timesMass } from '../linalg/maps.js';
import { type Constraints, constrainResidual, type Pencil } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import { asBlurred, type Measure } from '../linalg/residual.js';
import { measureAll, removeOverlaps } from '../linalg/ritz.js';
import { copyBlock, gram, product, rotate, smallMatrix } from '../linalg/tall.js';
import { ROUNDING } from '../methods/stopping.js';

/** A value this many times further out than the typical one is an outlier. */
const OUTLYING = 30;

/** Vectors whose overlaps sum to more than about this are made orthogonal again. */
const OVERLAP = 2e-11;

/** A measure for each vector, and the places of those that are wanted, by ascending value. */
export interface Found {
  vectors: Block;
  measures: Measure[];
  order: number[];
}

/** Pairs in the order of finding, orthonormal in the inner product G. That is M, unless M is indefinite. */
export class Pairs {
  readonly measures: Measure[] = [];
  /** The constraints, and then the vectors. */
  private Y: Block;
  private GY?: Block;
  /** Columns of GY that are up to date. */
  private multiplied = 0;
  private readonly fixed: number;

  constructor(
    private readonly job: Job,
    readonly pencil: Pencil,
    private capacity: number,
    readonly G: LinearMap | undefined = timesMass(pencil),
  ) {
    this.fixed = pencil.constraints?.Y.count ?? 0;
    this.Y = Block.allocate(job, pencil, 0);
  }

  get count(): number {
    return this.measures.length;
  }

  get vectors(): Block {
    return this.count === 0 ? this.Y.columns(0, 0) : this.Y.columns(this.fixed, this.count);
  }

  /** Places of the pairs, by ascending value. */
  get order(): number[] {
    return range(this.count).sort((i, j) => this.measures[i].value - this.measures[j].value);
  }

  /** The pencil without the pairs found. */
  get deflated(): Pencil {
    if (this.count === 0) return this.pencil;
    const Y = this.Y.columns(0, this.fixed + this.count);
    if (!this.G && !this.pencil.constraints && !this.measures.some(this.isOutlier))
      return { ...this.pencil, constraints: { Y, MY: Y } };
    this.GY ??= Block.allocate(this.job, Y, this.Y.count);
    const MY = this.GY.columns(0, Y.count);
    this.writeDuals({ Y, MY }, this.measures, this.multiplied);
    this.multiplied = Y.count;
    return { ...this.pencil, constraints: { Y, MY } };
  }

  /** The constraints and the listed pairs, in blocks of `scratch`. */
  deflating(scratch: Job, places: number[]): Constraints | undefined {
    if (places.length === 0) return this.pencil.constraints;
    const Y = gatherColumns(scratch, this.Y, [...range(this.fixed), ...places.map((place) => this.fixed + place)]);
    const constraints = { Y, MY: Block.allocate(scratch, Y, Y.count) };
    this.writeDuals(
      constraints,
      places.map((place) => this.measures[place]),
      0,
    );
    return constraints;
  }

  add(vectors: Block, measures: Measure[]): void {
    if (measures.length === 0) return;
    this.reserve(this.count + measures.length);
    copyBlock(this.job, vectors, this.Y.columns(this.fixed + this.count));
    this.measures.push(...measures);
  }

  /** Forgets the pairs in these places. Others may move. */
  remove(places: number[]): void {
    for (const place of places.toSorted((a, b) => b - a)) {
      const last = this.count - 1;
      if (place < last) copyBlock(this.job, this.vectors.columns(last, 1), this.vectors.columns(place, 1));
      this.measures[place] = this.measures[last];
      this.measures.pop();
      this.multiplied = Math.min(this.multiplied, this.fixed + place);
    }
  }

  /**
   * Removes the overlaps that separate runs have left, and measures the pairs that have changed. An overlap is taken out
   * of the vector whose residual may be the larger, so that no pair gets the error of one on another scale.
   */
  async orthogonalise(tol: number): Promise<void> {
    const { pencil, vectors, measures } = this;
    const scratch = this.job.scope();
    const weights = smallMatrix(scratch, pencil, this.count, 2);
    new RandomVectors(6).fill(scratch, weights);
    const errors = shifted(
      scratch,
      gram(scratch, vectors, this.timesG(scratch, product(scratch, vectors, weights))),
      1,
      weights,
    );
    const width = pencil.complex ? 2 : 1;
    const overlaps = (j: number) => [0, 1].some((column) => Math.abs(errors.vector(column)[width * j]) > OVERLAP);
    const allowed = (j: number) => tol * Math.abs(measures[j].value) + ROUNDING * measures[j].energy;
    const places = range(this.count)
      .filter(overlaps)
      .sort((i, j) => allowed(i) - allowed(j));
    if (places.length > 0) {
      const X = gatherColumns(scratch, vectors, places);
      const { W, shares } = await orthonormalise(scratch, gram(scratch, X, this.timesG(scratch, X)), 0.1);
      rotate(scratch, X, W);
      const values = places.map((place) => measures[place].value);
      (await measureAll(scratch, pencil, X, values)).forEach((measure, j) => {
        copyBlock(scratch, X.columns(j, 1), vectors.columns(places[j], 1));
        measures[places[j]] = measures[places[j]].blurred ? asBlurred(measure) : measure;
      });
      this.multiplied = 0;
      this.remove(places.filter((_, j) => !(shares[j] > 0.1)));
    }
    scratch.close();
  }

  /** Where G is A - shift M, vectors of separate runs still overlap in M by their residuals over lambda - shift. */
  async orthogonaliseInMass(): Promise<void> {
    const { job, pencil, vectors, measures } = this;
    removeOverlaps(job, pencil, vectors);
    const values = measures.map(({ value }) => value);
    (await measureAll(job, pencil, vectors, values)).forEach((measure, j) => {
      measures[j] = measures[j].blurred ? asBlurred(measure) : measure;
    });
    this.multiplied = 0;
  }

  private readonly isOutlier = ({ value, energy, mass }: Measure): boolean =>
    Math.abs(value) > Math.max(OUTLYING * this.pencil.typical, energy / OUTLYING) && Math.abs(mass - 1) < 1e-3;

  /**
   * MY = G Y, from the column `first` on. An outlier gets A y / value instead: the same for an exact pair, but keeping
   * orthogonal to it does not pass the error of y on, times the outlying value.
   */
  private writeDuals({ Y, MY }: Constraints, measures: Measure[], first: number): void {
    const { job, pencil, fixed, G } = this;
    if (first < fixed && pencil.constraints) copyBlock(job, pencil.constraints.MY, MY);
    const from = Math.max(first, fixed);
    if (from === Y.count) return;
    if (G) G(Y.columns(from), MY.columns(from));
    else copyBlock(job, Y.columns(from), MY.columns(from));
    for (let j = from; j < Y.count; j++) {
      if (!this.isOutlier(measures[j - fixed])) continue;
      pencil.A.apply(Y.columns(j, 1), MY.columns(j, 1));
      scaleBlock(job, MY.columns(j, 1), 1 / measures[j - fixed].value);
      constrainResidual(job, pencil, MY.columns(j, 1));
    }
    if (pencil.constraints && pencil.constraints.Y !== pencil.constraints.MY)
      constrainResidual(job, pencil, MY.columns(from));
  }

  private timesG(scratch: Job, X: Block): Block {
    const GX = this.G ? Block.allocate(scratch, X, X.count) : X;
    this.G?.(X, GX);
    return GX;
  }

  /** Makes room for so many pairs. */
  reserve(count: number): void {
    if (this.fixed + count <= this.Y.count) return;
    const { job, Y, GY, pencil } = this;
    if (count > this.capacity) this.capacity = Math.ceil(1.25 * count);
    this.Y = Block.allocate(job, pencil, this.fixed + this.capacity);
    copyBlock(job, Y.count > 0 ? Y : (pencil.constraints?.Y ?? Y), this.Y);
    job.free(Y.data, ...(GY ? [GY.data] : []));
    this.GY = undefined;
    this.multiplied = 0;
  }
}
