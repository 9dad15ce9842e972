// The user's constraints, as orthonormal conditions MY* x = 0 and the directions Y along which they are enforced.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { chain, timesMass } from '../linalg/maps.js';
import { type Pencil, removeAlong } from '../linalg/pencil.js';
import { copyBlock, dot, scaleRows, scaleVector } from '../linalg/tall.js';
import { invalidOption } from '../linalg/values.js';
import type { Model } from '../problem/model.js';
import type { Monitor } from './monitor.js';

/** A constraint that keeps less of its squared length than this beside the others repeats them. */
const REPEATED = 1e-20;

/** A mass under this share of what the diagonal of M would give is rounding. */
const MASSLESS = 1e-14;

/** A row that is this many times stiffer than the typical one is a penalty. */
const PENALTY = 1e6;

/** The model's pencil with the constraints of the options, if it has any. */
export function constrainedPencil(monitor: Monitor, model: Model): Pencil {
  const { job, options, k } = monitor;
  const { pencil } = model;
  const given = monitor.load('constraints', pencil);
  if (!given) return pencil;
  const yielding = yieldingOf(job, model);
  const M = chain(job, timesMass(pencil));
  const [Y, MY] = [given, pencil.M || yielding ? Block.allocate(job, pencil, given.count) : given];
  let count = 0;
  for (let j = 0; j < given.count; j++) {
    const [y, My] = [Y.columns(count, 1), MY.columns(count, 1)];
    if (count < j) copyBlock(job, given.columns(j, 1), y);
    if (MY !== Y) M(y, My);
    const length = () => {
      if (yielding) scaleRows(job, yielding, My, y);
      else if (MY !== Y) M(y, My);
      return dot(job, y, My);
    };
    const lumped = diagonalMass(model, y);
    if (!(dot(job, y, My) > MASSLESS * lumped)) continue;
    const before = length();
    const [U, V] = [Y.columns(0, count), MY.columns(0, count)];
    for (let pass = 0; pass < 2; pass++) {
      if (yielding) removeAlong(job, V, U, My);
      else removeAlong(job, U, V, y);
    }
    const after = length();
    if (!(after > REPEATED * before && (yielding || after > MASSLESS * diagonalMass(model, y)))) continue;
    for (const vector of MY === Y ? [y] : [y, My]) scaleVector(job, vector, 1 / Math.sqrt(after));
    count++;
  }
  if (!options.interval && k > pencil.n - count)
    throw invalidOption(`k is ${k}, but ${count} constraints leave only ${pencil.n - count} eigenvalues.`);
  return count === 0 ? pencil : { ...pencil, constraints: { Y: Y.columns(0, count), MY: MY.columns(0, count) } };
}

/** y* diag(M) y. */
function diagonalMass({ M }: Model, y: Block): number {
  return y.vector(0).reduce((sum, entry, p) => sum + entry * entry * (M?.diagonal[y.complex ? p >> 1 : p] ?? 1), 0);
}

/**
 * Where there are penalties or multipliers, how far each row gives way to a force. A correction along the constraint itself would
 * move such a row by more than rounding allows.
 */
function yieldingOf(job: Job, { A, pencil, massless }: Model): Float64Array | undefined {
  const { stiffness, mass, typical, complex } = pencil;
  const { data, length } = Block.allocate(job, pencil, 1);
  let penalties = massless.saddle.length > 0;
  for (let p = 0; p < length; p++) {
    const penalty = A.diagonal[complex ? p >> 1 : p] > PENALTY * typical * (mass?.[p] ?? 1);
    data[p] = penalty ? typical / stiffness[p] : 1 / (mass?.[p] ?? 1);
    penalties ||= penalty;
  }
  return penalties ? data : undefined;
}
