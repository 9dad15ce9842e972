// The largest singular values. A* A rounds by eps times the square of the largest, which hides values far under that one.
// So the triplets that it has resolved are taken out of A, and the next level begins with the largest that is left.
import type { Model } from '../problem/model.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import type { Found } from '../solve/pairs.js';
import type { Lowest } from '../transforms/lowest.js';
import type { Proof, Transform } from '../transforms/transform.js';
import { gramOperator, gramSearch } from './gram.js';
import type { Triplets } from './triplets.js';

/** A level resolves values down to this share of its largest to the rounding of A itself. */
const EXACT_SHARE = 1 / 16;

/** Under this share, the certification of a level could not tell a value from a skipped one. */
const CERTAIN_SHARE = 1e-3;

export class Largest implements Transform {
  /** The triplets of earlier levels. */
  private locked = 0;
  private level?: { lowest: Lowest; top: number };
  /** The values of this level that are to be kept. */
  private resolved = 0;
  private proof: Proof = 'dimension';

  constructor(
    private readonly monitor: Monitor,
    private readonly model: Model,
    private readonly triplets: Triplets,
  ) {}

  async search(): Promise<void> {
    const { monitor, triplets, locked } = this;
    this.level ??= await this.begin();
    const { lowest, top } = this.level;
    if (triplets.isRounding(top)) return this.fillWithZeros();
    lowest.k = triplets.count - locked;
    await lowest.search();
    await this.take(await lowest.back());
    const values = triplets.measures.slice(locked).map(({ value }) => value);
    const above = (share: number) => values.filter((value) => value >= share * values[0]).length;
    const isLast = above(CERTAIN_SHARE) === lowest.k && triplets.pass(monitor.tol);
    this.resolved = isLast ? lowest.k : above(EXACT_SHARE);
    if (isLast || lowest.tol === 0) return;
    // What a locked triplet lacks would stay in all later ones.
    lowest.tighten(0);
    return this.search();
  }

  async certify(): Promise<Proof | undefined> {
    const { monitor, triplets, level } = this;
    if (level) {
      level.lowest.k = this.resolved;
      const proof = await level.lowest.certify();
      if (!proof) return undefined;
      this.proof = proof;
      this.locked += this.resolved;
      this.level = undefined;
      monitor.job.free(level.lowest.pairs.vectors.data);
      if (this.locked < triplets.count) return undefined;
    }
    if (!triplets.pass(monitor.tol)) throw new Unfinished('stalled');
    return this.proof;
  }

  async back(): Promise<Found> {
    if (this.level) await this.take(await this.level.lowest.back());
    return this.triplets.found;
  }

  private async begin() {
    const { monitor, model, triplets, locked } = this;
    const { A, U, V, norm } = triplets;
    if (locked > 0) monitor.explain('The values span many orders of magnitude, so they are found level by level.');
    const operator =
      locked > 0 ? gramOperator(monitor.job, A, -1, U.columns(0, locked), V.columns(0, locked)) : model.pencil.A;
    const [k, tol] = [triplets.count - locked, locked > 0 ? 0 : monitor.tol];
    const level = await gramSearch(monitor, { model, A, sign: -1, operator, k, tol, norm });
    triplets.norm = Math.max(norm, level.top);
    return level;
  }

  private async take(found: Found): Promise<void> {
    const { measures, order } = found;
    const { monitor, triplets, locked } = this;
    const end = locked + order.length;
    triplets.place(found, order, locked);
    if (locked > 0) await triplets.orthonormalise(triplets.V, locked, end);
    await triplets.multiply(locked, end);
    if (
      locked === 0 &&
      triplets.adopt(
        order.map((place) => measures[place]),
        monitor.tol,
      )
    )
      return;
    await triplets.orthonormalise(triplets.U, locked, end);
    await triplets.measure(locked, end);
  }

  /** Nothing is left of A, so any vectors beside the locked ones serve. */
  private async fillWithZeros(): Promise<void> {
    const { monitor, triplets, locked } = this;
    this.level = undefined;
    for (const X of [triplets.U, triplets.V]) {
      monitor.random.fill(monitor.job, X.columns(locked));
      await triplets.orthonormalise(X, locked);
    }
    await triplets.measure(locked);
  }
}
