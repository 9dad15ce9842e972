/** What an engineer reads off the modes of a structure. */
import { cross } from '../geometry/elements.js';
import { gather } from '../geometry/renumber.js';
import type { RowLabels } from '../io/format.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import type { Result } from '../result.js';
import { toHertz } from './hertz.js';
import { asModel, checkResult, isComplex, type Model, type Pencil, type Placement } from './model.js';
import { directionOf } from './placement.js';

/** A strain energy this far below the sum of its terms' sizes is the rounding of double precision. */
const ROUNDING = 4 * Number.EPSILON;

/** The same for an export of six or seven digits. A slender structure's true modes may be as low, so it is not enough. */
const EXPORT_ROUNDING = 1e-6;

/** Between the eigenvalues of rigid-body modes and the first elastic one: a hundredfold in frequency. */
const GAP = 1e4;

const DIRECTIONS = ['x', 'y', 'z', 'rx', 'ry', 'rz'];

export interface EffectiveMass {
  /** A translation along `x`, `y` or `z`; or, with a mesh, a rotation `rx`, `ry` or `rz` about that axis through the origin. */
  direction: string;
  /** r*Mr, where r is that unit motion of all free nodes. The effective masses of all modes add up to it. */
  total: number;
  /** x*Mr for each mode x. Its sign goes with that of the mode. */
  participation: number[];
  /** Their squares. */
  masses: number[];
}

export interface ModalProperties {
  /** √λ / 2π: hertz, if time is in seconds. */
  frequencies: Float64Array;
  /** Whether each mode is a rigid-body mode. */
  rigid: boolean[];
  /** Empty unless the model is real, has M, and has labels or a mesh. */
  effectiveMasses: EffectiveMass[];
}

export function modalProperties(pencil: Pencil, result: Pick<Result, 'values' | 'vectors'>): ModalProperties {
  const model = asModel(pencil);
  checkResult(model, result);
  return {
    frequencies: result.values.map(toHertz),
    rigid: rigidByEnergy(
      result.values,
      result.vectors.map((x) => absoluteEnergy(model.A, x)),
    ),
    effectiveMasses: effectiveMasses(model, result.vectors),
  };
}

/**
 * Marks the modes whose eigenvalue is zero but for rounding. That of an export is unknown: it shows as a negative
 * eigenvalue, or as a group of tiny ones far below the next.
 */
export function rigidByEnergy(values: Float64Array, energies: number[]): boolean[] {
  const shares = energies.map((energy, i) => Math.abs(values[i]) / (energy || 1));
  const isTiny = (i: number) => shares[i] <= EXPORT_ROUNDING;
  let noise = 0;
  let largest = 0;
  for (let i = 0; i < values.length && isTiny(i); i++) {
    largest = Math.max(largest, Math.abs(values[i]));
    noise = Math.max(noise, -10 * values[i], values[i + 1] > GAP * largest ? largest : 0);
  }
  return shares.map((share, i) => share <= ROUNDING || (isTiny(i) && Math.abs(values[i]) <= noise));
}

/** Σ |x_i| |a_ij| |x_j|: what x*Ax would be if nothing cancelled. */
function absoluteEnergy({ n, rowPtr, colIdx, values, complex }: CsrMatrix, x: Float64Array): number {
  const sizes = (z: Float64Array) =>
    Float64Array.from({ length: z.length / 2 }, (_, i) => Math.hypot(z[2 * i], z[2 * i + 1]));
  const a = complex ? sizes(values) : values;
  const u = x.length > n ? sizes(x) : x;
  let sum = 0;
  for (let i = 0; i < n; i++)
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sum += Math.abs(u[i] * a[p] * u[colIdx[p]]);
  return sum;
}

/** For each direction in which a structure can move. `modes` are M-orthonormal. */
export function effectiveMasses(model: Model, modes: Float64Array[]): EffectiveMass[] {
  const { M, rows, placement } = model;
  if (!M || isComplex(model) || rows.hasAddedNodes) return [];
  const motions = placement ? rigidMotions(placement) : rows.labels ? translations(rows.labels) : [];
  return motions.flatMap((motion, k) => {
    const r = rows.kept ? gather(motion, rows.kept) : motion;
    const Mr = new Float64Array(M.n);
    for (let i = 0; i < M.n; i++)
      for (let p = M.rowPtr[i]; p < M.rowPtr[i + 1]; p++) Mr[i] += M.values[p] * r[M.colIdx[p]];
    const timesMr = (x: Float64Array) => x.reduce((sum, entry, i) => sum + entry * Mr[i], 0);
    const [total, participation] = [timesMr(r), modes.map(timesMr)];
    const masses = participation.map((factor) => factor ** 2);
    return total > 0 ? [{ direction: DIRECTIONS[k], total, participation, masses }] : [];
  });
}

/** Abaqus gives negative numbers to the internal nodes of elements, whose freedoms are not translations. */
function translations({ node, freedom }: RowLabels): Float64Array[] {
  return [1, 2, 3].map((axis) =>
    Float64Array.from(freedom, (number, row) => (number === axis && node[row] >= 0 ? 1 : 0)),
  );
}

/** The unit rotation about e moves the point p by e × p, whose part along d is e · (p × d), and turns every node by e. */
function rigidMotions(placement: Placement): Float64Array[] {
  const { mesh, node, freedom } = placement;
  const motions = DIRECTIONS.map(() => new Float64Array(node.length));
  node.forEach((index, row) => {
    if (index < 0 || freedom[row] < 1 || freedom[row] > 6) return;
    const d = directionOf(placement, row);
    const parts = freedom[row] <= 3 ? [...d, ...cross(mesh.vertices.subarray(3 * index), d)] : [0, 0, 0, ...d];
    for (let k = 0; k < parts.length; k++) motions[k][row] = parts[k];
  });
  return motions;
}
