// The smallest singular triplets, from the eigenpairs [v; u] of [0 A*; A 0] that lie just above 0. That matrix has m - n
// zeros of its own, and a pole tells small values from those only if it is on their scale. So counts divide the values
// into bands, and each band is a request of its own.
import { Block } from '../linalg/block.js';
import { ROUNDING } from '../methods/stopping.js';
import { type Pole, Shifts } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import { besideByFactor } from '../transforms/direct.js';
import type { Transform } from '../transforms/transform.js';
import type { Triplets } from './triplets.js';

/** Under this share of the norm a value is zero: a count any nearer to 0 would be left to rounding. */
const ZERO = 2 * ROUNDING;

/** Counts are made at ZERO times powers of this ratio, up to the power that passes the norm. A band spans a few. */
const RATIO = 4;
const RUNGS = 23;
const BAND = 4;

/** Each step of inverse iteration shrinks the part of a value that is not zero, by its ratio to the pole. */
const NULL_STEPS = 3;

export function byFactor(monitor: Monitor, whole: Model, triplets: Triplets): Transform {
  const { job } = monitor;
  const { U, V, count, norm } = triplets;
  monitor.explain('A* A resolves these values too slowly or not at all, so [0 A*; A 0] is factorised.');
  monitor.count(whole.pencil.A, 'A');
  monitor.preconditioner = { name: 'ldl', shift: 0 };
  // All rows round on the scale of the whole matrix. Balancing them would raise the tiny diagonal of the longer side into
  // pivots, and eliminating those forms A* A.
  whole.factors.uniformScale = 2 ** -Math.round(Math.log2(norm) / 2);
  whole.pencil.stiffness.fill(norm);
  const shifts = new Shifts(job, whole);
  const pointAt = (rung: number) => ZERO * norm * RATIO ** rung;
  const counts: number[] = [];
  const under = async (rung: number) => (counts[rung] ??= (await shifts.count(pointAt(rung), -1)) - U.n);
  let filled = 0;

  /** Finds the values from the last rung on that has none left under it. */
  async function nextBand(): Promise<void> {
    let [low, high] = [0, RUNGS];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      if ((await under(middle)) > filled) high = middle;
      else low = middle;
    }
    monitor.k = Math.min(count, await under((await under(high)) < count ? low + BAND : high)) - filled;
    if (monitor.k < 1) throw new Unfinished('stalled');
    const model = { ...whole, pencil: { ...whole.pencil, typical: pointAt(low + BAND) } };
    const band = await besideByFactor(monitor, model, pointAt(low), 1);
    do await band.search();
    while (!(await band.certify()));
    const { vectors, order } = await band.back();
    for (const place of order) {
      V.vector(filled).set(vectors.vector(place).subarray(0, V.length));
      U.vector(filled++).set(vectors.vector(place).subarray(V.length));
    }
    band.close?.();
  }

  // In ascending order, so that no vector inherits the error that the tolerance allows a larger value.
  async function settle(): Promise<void> {
    for (const X of [U, V]) await triplets.orthonormalise(X, 0, filled);
    await triplets.measure(0, filled);
  }

  return {
    async search() {
      job.meter.enter('preconditioner');
      const pole = await shifts.factorAtTie(pointAt(0), -1);
      filled = Math.max(0, Math.min(count, pole.count - U.n));
      await nullVectors(monitor, triplets, pole, filled);
      pole.close();
      while (filled < count) await nextBand();
    },
    async certify() {
      await settle();
      if (!triplets.pass(monitor.tol)) throw new Unfinished('stalled');
      return 'inertia';
    },
    async back() {
      await settle();
      return triplets.found;
    },
  };
}

/** Fills the first columns of V and U with null vectors of A and of A*. */
async function nullVectors({ job, random }: Monitor, triplets: Triplets, pole: Pole, zeros: number): Promise<void> {
  const { U, V } = triplets;
  const [z, image] = [0, 1].map(() => Block.allocate(job, { n: U.n + V.n, complex: U.complex }, 1));
  for (const [X, offset] of [[V, 0] as const, [U, V.length] as const]) {
    random.fill(job, X.columns(0, zeros));
    for (let step = 0; step < NULL_STEPS; step++) {
      for (let j = 0; j < zeros; j++) {
        z.vector(0).fill(0).set(X.vector(j), offset);
        pole.solve(z, image);
        X.vector(j).set(image.vector(0).subarray(offset, offset + X.length));
        await job.pause();
      }
      await triplets.orthonormalise(X, 0, zeros);
    }
  }
}
