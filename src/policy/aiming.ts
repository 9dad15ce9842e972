// When a preconditioner that can be aimed at each Ritz value should be, and how far.
import type { Progress, Targets } from '../methods/method.js';
import type { Aim } from '../preconditioners/preconditioner.js';
import type { Model } from '../problem/model.js';
import type { Rate } from './rate.js';

/** The lowest value must lie this share of its energy above sigma. Nearer, T is singular to float32 and gives noise. */
const LEAST_DISTANCE = 3e-7;

/** T is aimed at most this many times as far as the lowest value lies. Further, it gives little but that value's vector. */
const REACH = 10;

/** Values so many times further away would be missed so widely that the aim is not worth its cost. */
const OUT_OF_REACH = 3 * REACH;

/** A pair that takes more steps may be held up by rounding in the aim, which is then given up. */
const PATIENCE = 30;

export class Aiming {
  private lowest = Infinity;
  private energy = Infinity;
  private givenUp = false;

  constructor(private readonly model: Model) {}

  record({ measure }: Progress, rate: Rate): void {
    if (measure.value < this.lowest) ({ value: this.lowest, energy: this.energy } = measure);
    this.givenUp ||= rate.steps > PATIENCE;
  }

  /** Nothing if T, built at `shift`, should be applied as it is. */
  at({ values, lowest }: Targets, shift: number): Aim | undefined {
    this.lowest = Math.min(this.lowest, lowest);
    const distance = this.lowest - shift;
    if (this.givenUp || !(distance > LEAST_DISTANCE * this.energy)) return undefined;
    if (values[0] - shift > OUT_OF_REACH * distance) return undefined;
    const { pencil, lumping } = this.model;
    return { distances: values.map((value) => Math.min(value - shift, REACH * distance)), mass: pencil.mass, lumping };
  }
}
