// Each kind of interior request as a window of the real line: once no eigenvalue in it is missing, the answer is known.

import type { Cell, Census, Mark } from '../completeness/census.js';
import { range } from '../linalg/dense.js';
import { MASS_ROUNDING } from '../linalg/mass.js';
import { freedoms } from '../linalg/pencil.js';
import type { Measure } from '../linalg/residual.js';
import { invalidOption } from '../linalg/values.js';
import { horizon, isMassAbove } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import type { Course } from '../solve/monitor.js';

export interface Target {
  /** Cells nearer to this point are searched first. */
  centre: number;
  /** Follows the pairs found. Nothing if those need no count. */
  window(): Promise<Cell | undefined>;
  /** The places of the wanted pairs, given the last window. */
  select(): number[];
}

export interface Scene {
  course: Course;
  model: Model;
  census: Census;
  /** Of the pairs found so far. */
  measures: Measure[];
}

/** The places of the values that pass `test`, in the order of `before`. */
function places(measures: Measure[], test: (value: number) => boolean, before: (a: number, b: number) => number) {
  return range(measures.length)
    .filter((j) => test(measures[j].value))
    .sort((i, j) => before(measures[i].value, measures[j].value));
}

/** Orders values by their distance from the shift, however far off that is. Of two equally far, the lower comes first. */
export function byDistance(shift: number): (a: number, b: number) => number {
  return (a, b) => Math.sign(a - b) * Math.sign((a + b) / 2 - shift) || a - b;
}

export async function inInterval({ course, census, measures }: Scene, low: number, high: number): Promise<Target> {
  const ends: Cell = [await census.exactly(low, 1), await census.exactly(high, -1)];
  course.k = Math.max(0, ends[1].count - ends[0].count);
  let cell = ends;
  return {
    centre: low,
    async window() {
      if (course.k === 0) return undefined;
      cell = [await census.past(ends[0], -1), await census.past(ends[1], 1)];
      return cell;
    },
    select() {
      const inside = places(
        measures,
        (value) => value > cell[0].at && value < cell[1].at,
        (a, b) => a - b,
      );
      const skipped = Math.max(0, ends[0].count - cell[0].count);
      return inside.slice(skipped, skipped + course.k);
    },
  };
}

export async function beside(scene: Scene, shift: number, side: 1 | -1): Promise<Target> {
  const { course, model, census, measures } = scene;
  const { k } = course;
  const origin = await census.exactly(shift, side > 0 ? -1 : 1);
  const between = (near: Mark, far: Mark) => side * (far.count - near.count);
  const most = side > 0 ? freedoms(model.pencil) - origin.count : origin.count;
  if (most < k && model.pencil.regularMass) throw tooFew(k, most, side, model.valueUnit * shift);
  const reach = new Reach(scene, shift, side);
  let near = origin;
  const skipped = () => Math.max(0, between(near, origin));
  const ahead = () =>
    places(
      measures,
      (value) => side * (value - near.at) > 0,
      (a, b) => side * (a - b),
    );
  return {
    centre: shift,
    async window() {
      // Values found at the shift are stepped over, unless some of them lie beyond it: then the counts say which.
      near = await census.past(origin, side);
      if (near.count !== origin.count) near = await census.past(origin, -side);
      const last = measures[ahead()[skipped() + k - 1]];
      let far: Mark;
      if (!last) {
        far = await reach.until(async (distance) => {
          const mark = await census.from(shift + side * distance, side);
          return [mark, between(origin, mark)];
        });
      } else if (side * (census.clear(last.value, -side) - near.at) <= 0) return undefined;
      else far = await census.from(last.value, -side);
      return side > 0 ? [near, far] : [far, near];
    },
    select: () => ahead().slice(skipped(), skipped() + k),
  };
}

export function nearest(scene: Scene, shift: number): Target {
  const { course, census, measures } = scene;
  const reach = new Reach(scene, shift, 0);
  const select = () => places(measures, () => true, byDistance(shift)).slice(0, course.k);
  return {
    centre: shift,
    async window() {
      const last = measures[select()[course.k - 1]];
      if (!last) {
        return reach.until<Cell>(async (distance) => {
          const cell: Cell = [await census.from(shift - distance, -1), await census.from(shift + distance, 1)];
          return [cell, cell[1].count - cell[0].count];
        });
      }
      const side = last.value < shift ? -1 : 1;
      const end = census.clear(last.value, -side);
      const mirrored = census.clear(2 * shift - end, side);
      if (side * (end - shift) <= 0 || side * (end - mirrored) <= 0) return undefined;
      const [one, other] = [await census.from(end, -side), await census.from(mirrored, side)];
      return side > 0 ? [other, one] : [one, other];
    },
    select,
  };
}

/** How far from the shift one must go to pass k eigenvalues. */
class Reach {
  private distance?: number;
  private regular?: boolean;

  constructor(
    private readonly scene: Scene,
    private readonly shift: number,
    private readonly side: number,
  ) {}

  /** Grows until `count` resolves to at least k, beside the value to return. */
  async until<T>(count: (distance: number) => Promise<[T, number]>): Promise<T> {
    const { course, model } = this.scene;
    const { job, k } = course;
    const limit = horizon(model) + Math.abs(this.shift);
    for (this.distance ??= this.guess(); ; ) {
      if (this.distance >= limit) this.regular ??= await isMassAbove(job, model, MASS_ROUNDING);
      if (this.regular === false) this.distance = limit;
      const [result, passed] = await count(this.distance);
      if (passed >= k) return result;
      if (this.regular === false || this.distance > 1e100 * limit)
        throw tooFew(k, passed, this.side, model.valueUnit * this.shift);
      this.distance *= Math.min(Math.max((1.3 * k) / passed, 2), 16);
    }
  }

  /** From the spacing of the values found, or else of the whole spectrum. */
  private guess(): number {
    const { course, model, measures } = this.scene;
    const { typical, n } = model.pencil;
    const least = 1e-6 * Math.abs(this.shift) + 1e-11 * typical;
    const distances = measures.map(({ value }) => Math.abs(value - this.shift)).filter((distance) => distance > least);
    if (distances.length === 0) return least + (typical * course.k) / n;
    return 1.2 * Math.max(...distances) * Math.max(1, course.k / distances.length);
  }
}

export function tooFew(k: number, count: number, side: number, shift: number) {
  const where = side === 0 ? 'near' : side > 0 ? 'above' : 'below';
  const there =
    count === 1 ? 'is only 1 finite eigenvalue' : `are ${count > 0 ? `only ${count}` : 'no'} finite eigenvalues`;
  return invalidOption(`k is ${k}, but there ${there} ${where} the shift ${shift}. Ask for fewer, or move the shift.`);
}
