import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import { applyResiduals, type Products } from './applied.js';
import { Block } from './block.js';
import { constrainResidual, type Pencil } from './pencil.js';
import { paddedPieces } from './tall.js';

/** How good a pair (value, x) is. No figure changes with the length of x or a diagonal scaling of the pencil. */
export interface Measure {
  value: number;
  /** |r| / (|value| |M x|), in the norm weighted by the inverse diagonal of M. */
  residual: number;
  /** The relative change of the entries that would make the pair exact. Rounding keeps it above about eps. */
  backward: number;
  /** |r| / |x|_M in that same norm: about how far the value can be from an eigenvalue. */
  radius: number;
  /** x* (|diag A| + |value| diag M) x / x* M x. Rounding blurs the value by about eps times this. */
  energy: number;
  /** x* M x. */
  mass: number;
  /** Stiff rows blur the mode, and `backward` is relative to its energy as a whole. */
  blurred?: true;
}

/** For a mode that is known to be as good as a factor can make it, although its soft rows show the stiff ones' rounding. */
export function asBlurred(measure: Measure): Measure {
  return { ...measure, backward: Math.min(measure.backward, measure.radius / measure.energy), blurred: true };
}

/** `sums` holds r^2/m, (Mx)^2/m, r^2/w and w x^2 from `first` on. */
export function measureFrom(sums: Float64Array, first: number, value: number, mass: number): Measure {
  const r = Math.sqrt(sums[first]);
  return {
    value,
    residual: r === 0 ? 0 : r / (Math.abs(value) * Math.sqrt(sums[first + 1])),
    backward: Math.sqrt(sums[first + 2]) / Math.sqrt(sums[first + 3]),
    radius: r / Math.sqrt(Math.abs(mass)),
    energy: sums[first + 3] / Math.abs(mass),
    mass,
  };
}

export function allocateProducts(job: Job, pencil: Pencil, count: number): Products {
  return { R: Block.allocate(job, pencil, count), MX: Block.allocate(job, pencil, pencil.M ? count : 0) };
}

/**
 * R = A X - M X diag(values) from true products, and its measures. Each value comes back as the Rayleigh quotient,
 * whose residual is no larger.
 */
export function residuals(job: Job, pencil: Pencil, X: Block, values: number[], room: Products): Measure[] {
  const shifts = job.f64(X.count);
  const sums = job.f64(8 * X.count);
  shifts.set(values);
  if (!applyResiduals(job, pencil, X, shifts, room, sums)) residualsInPasses(job, pencil, X, shifts, room, sums);
  const measures = values.map((value, j) => {
    const mass = sums[8 * j + 5];
    return { ...measureFrom(sums, 8 * j, value, mass), value: value + sums[8 * j + 4] / mass };
  });
  job.free(shifts, sums);
  return measures;
}

/** As `applyResiduals`, for any pencil. */
function residualsInPasses(
  job: Job,
  pencil: Pencil,
  X: Block,
  shifts: Float64Array,
  room: Products,
  sums: Float64Array,
): void {
  const R = room.R.columns(0, X.count);
  const MX = pencil.M ? room.MX.columns(0, X.count) : X;
  pencil.A.apply(X, R);
  pencil.M?.apply(X, MX);
  const cut = paddedPieces(X);
  const partials = job.uncleared(Float64Array, cut[0] * sums.length);
  const vectors = [X.stride, X.count, X.data, R.data, MX.data, shifts] as const;
  const pass = (subtract: boolean, out: Float64Array | null) =>
    job.run(kernels.residuals, ...cut, ...vectors, subtract, pencil.mass ?? null, pencil.stiffness, out);
  if (pencil.constraints) {
    pass(true, null);
    constrainResidual(job, pencil, R);
  }
  pass(!pencil.constraints, partials);
  job.reduce(partials, cut[0], sums.length, sums);
  job.free(partials);
}

/** Measures any number of pairs, a few at a time. */
export async function measurePairs(
  job: Job,
  pencil: Pencil,
  X: Block,
  values: number[],
  room: Products,
): Promise<Measure[]> {
  const measures: Measure[] = [];
  for (let first = 0; first < X.count; first += room.R.count) {
    const count = Math.min(room.R.count, X.count - first);
    measures.push(...residuals(job, pencil, X.columns(first, count), values.slice(first, first + count), room));
    await job.pause();
  }
  return measures;
}
