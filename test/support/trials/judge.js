// Judges a result against the known spectrum, and its vectors by plain loops. Each function gives a fault, or nothing.
import { diagonalOf, dot, eachEntry, times, turned } from './loops.js';

/** Values are told apart to ten times `tol`, and a value in a cluster may be off by its residual on top of that. */
const RESOLUTION = 20;
/** Twice the backward error at which the manual lets a run end. */
const BACKWARD = 4096 * Number.EPSILON;
const ORTHONORMALITY = 1e-8;

/** Where the j-th value may lie. Sorting the two ends apart lets values change places within their errors. */
export function enclosures(modes, tol = 1e-8) {
  const end = (sign) =>
    Float64Array.from(modes, ({ value, blur }) => value + sign * (blur + RESOLUTION * tol * Math.abs(value))).sort();
  return { low: end(-1), high: end(1) };
}

/** The ranges [first, count] of modes that answer the request. Only a tie for the nearest allows more than one. */
function answers(
  modes,
  { low, high },
  { k = 1, shift, interval, which = shift === undefined ? 'smallest' : 'nearest' },
) {
  const under = (point) => modes.filter(({ value }) => value < point).length;
  if (interval) return [[under(interval[0]), under(interval[1]) - under(interval[0])]];
  const split = under(shift);
  if (which !== 'nearest')
    return [[{ smallest: 0, largest: modes.length - k, above: split, below: split - k }[which], k]];
  const firsts = Array.from({ length: k + 1 }, (_, i) => split - i).filter((j) => j >= 0 && j + k <= modes.length);
  const reach = Math.min(...firsts.map((j) => Math.max(shift - low[j], high[j + k - 1] - shift)));
  return firsts.filter((j) => Math.max(shift - high[j], low[j + k - 1] - shift) <= reach).map((j) => [j, k]);
}

export function valueFault({ modes }, options, { values }) {
  const { low, high } = enclosures(modes, options.tol);
  const faults = answers(modes, { low, high }, options).map(([first, count]) => {
    if (values.length !== count) return `${values.length} values in place of ${count}`;
    const j = values.findIndex((value, i) => !(value >= low[first + i] && value <= high[first + i]));
    if (j < 0) return undefined;
    const leeway = ((high[first + j] - low[first + j]) / 2).toExponential(1);
    return `value ${j + 1} is ${values[j]}, not ${modes[first + j].value} within ${leeway}`;
  });
  return faults.includes(undefined) ? undefined : faults[0];
}

/** The norm of r, weighted by the inverse of `sizes`, less its best approximation by the reactions. */
function normBeside(r, reactions, sizes) {
  const weights = sizes.map((size) => (size > 0 ? 1 / size : 0));
  const done = [];
  for (const vector of [...reactions, r]) {
    let rest = vector;
    for (const q of [...done, ...done]) {
      const part = dot(q, rest, weights) / dot(q, q, weights);
      rest = rest.map((entry, i) => entry - part * q[i]);
    }
    done.push(rest);
  }
  return Math.sqrt(dot(done.at(-1), done.at(-1), weights));
}

/** |diag A| + |λ| |diag M|. A multiplier's row has neither, and gets the size that elimination would leave there. */
function rowSizes(A, stiffness, mass, value, floor) {
  const own = stiffness.map((entry, i) => Math.max(Math.abs(entry), floor * mass[i]) + Math.abs(value * mass[i]));
  const sizes = own.slice();
  eachEntry(A, (i, j, re, im) => {
    if (own[i] === 0 && own[j] > 0) sizes[i] += (re * re + im * im) / own[j];
  });
  return sizes;
}

/** Each pair passes the manual's test of the relative residual or that of the backward error. */
export function residualFault({ A, M, constraints = [], traits = {} }, { tol = 1e-8 }, { values, vectors }) {
  const [stiffness, mass] = [diagonalOf(A, A.n), diagonalOf(M, A.n)];
  const reactions = constraints.map((y) => times(M, y)).flatMap((v) => (v.length > A.n ? [v, turned(v)] : [v]));
  const hasMassNorm = traits.definiteAt === undefined && mass.every((entry) => entry > 0);
  const typical = stiffness.map((entry, i) => Math.abs(entry / mass[i]) || 0).sort((a, b) => a - b)[A.n >> 1];
  // Beside loose rows, the manual counts every row as having at least the mean stiffness.
  const floor = traits.loose ? stiffness.reduce((sum, entry, i) => sum + entry / mass[i], 0) / A.n : 0;
  for (const [j, x] of vectors.entries()) {
    const [value, Mx] = [values[j], times(M, x)];
    const r = times(A, x).map((entry, i) => entry - value * Mx[i]);
    const sizes = rowSizes(A, stiffness, mass, value, floor);
    const error = normBeside(r, reactions, sizes);
    const backward = error / Math.sqrt(dot(x, x, sizes));
    // Where M gives no norm, the weaker test that the usual one implies, as the sizes are at least |λ| diag M.
    const relative = hasMassNorm
      ? normBeside(r, reactions, mass) / (Math.abs(value) * normBeside(Mx, [], mass))
      : error / (5 * Math.sqrt(Math.abs(value)));
    // The manual's test for a mode that stiff rows blur: the residual beside the mode's energy.
    const energy = dot(x, x, sizes);
    const isBlurred = energy > 500 * (typical + Math.abs(value)) && normBeside(r, reactions, mass) <= BACKWARD * energy;
    if (!(relative <= 2 * tol || backward <= BACKWARD || isBlurred || error === 0)) {
      return `pair ${j + 1} has the residual ${relative.toExponential(1)} and the backward error ${backward.toExponential(1)}`;
    }
  }
}

/** The vectors are M-orthonormal, with x*Mx = -1 under the shift of an indefinite M, and meet the constraints. */
export function orthogonalityFault({ A, M, constraints = [], traits = {} }, { values, vectors }) {
  const mass = diagonalOf(M, A.n).map(Math.abs);
  const all = [...vectors, ...constraints];
  const sizes = all.map((x) => Math.sqrt(dot(x, x, mass)));
  for (const [j, x] of vectors.entries()) {
    const Mx = times(M, x);
    const iMx = x.length > A.n ? turned(Mx) : undefined;
    for (let i = j; i < all.length; i++) {
      const due = i === j ? (values[j] < traits.definiteAt ? -1 : 1) : 0;
      const error = Math.hypot(dot(all[i], Mx) - due, iMx ? dot(all[i], iMx) : 0);
      if (error <= ORTHONORMALITY * (i < vectors.length ? 1 : sizes[i]) + BACKWARD * sizes[i] * sizes[j]) continue;
      const other = i < vectors.length ? `vector ${i + 1}` : `constraint ${i + 1 - vectors.length}`;
      return `the M-product of vector ${j + 1} and ${other} is off by ${error.toExponential(1)}`;
    }
  }
}

export function faultOf(problem, options, result) {
  if (result.vectors.length !== result.values.length) return 'values and vectors differ in number';
  if (options.verify && !result.verified) return 'a count was asked for, and the result is not verified';
  return (
    valueFault(problem, options, result) ??
    orthogonalityFault(problem, result) ??
    residualFault(problem, options, result)
  );
}
