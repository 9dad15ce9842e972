// One set-up of a preconditioner, at the highest of some shifts at which it succeeds.
import type { Job } from '../../threads/job.js';
import { Unbounded } from '../linalg/subspace.js';
import { invalidOption } from '../linalg/values.js';
import {
  PRECONDITIONERS,
  type PreconditionerName,
  type PreconditionerSettings,
  type Site,
} from '../preconditioners/index.js';
import { NotDefinite, type Preconditioner } from '../preconditioners/preconditioner.js';
import type { Model } from '../problem/model.js';
import { shiftsToTry } from '../problem/shift.js';
import { withPinned, withShifted } from '../problem/shifted.js';
import { listVectors, loadDirections } from '../problem/vectors.js';

interface Order {
  name: PreconditionerName;
  settings: PreconditionerSettings;
  /** The shift to try first. */
  target: number;
  /** A factor is made in float32. If that breaks down, no other shift is tried. */
  single?: boolean;
  /** Rows that are given a large positive diagonal entry. */
  pinned?: number[];
  /** A lower shift that has worked. */
  known?: number;
}

/** Builds T at the target, or as far below it as it takes. A shift that the user has fixed is not lowered. */
export async function setUp(job: Job, model: Model, order: Order): Promise<{ T: Preconditioner; shift: number }> {
  const { name, settings, target, known, single, pinned } = order;
  for (const shift of shiftsToTry(model, target, known)) {
    try {
      return {
        T: await PRECONDITIONERS[name].build({ ...siteAt(job, model, shift, pinned), single }, settings),
        shift,
      };
    } catch (error) {
      if (!(error instanceof NotDefinite) || single) throw error;
      if (settings.shift !== undefined) throw shiftTooHigh(model, settings.shift);
    }
  }
  throw noLowest();
}

export function shiftTooHigh({ valueUnit }: Model, shift: number) {
  const where =
    valueUnit > 0 ? 'under the lowest eigenvalue: A - shift M' : 'above the highest eigenvalue: shift M - A';
  return invalidOption(`the preconditioner's shift ${shift} is not ${where} is not positive definite.`);
}

export function noLowest(): Unbounded {
  return new Unbounded(
    'INVALID_MATRIX',
    'A - sigma M is positive definite for no sigma, so there is no lowest eigenvalue: M is not positive definite, or A is not positive where M has no mass.',
  );
}

function siteAt(job: Job, model: Model, shift: number, pinned?: number[]): Site {
  const { pencil } = model;
  return {
    job,
    pencil,
    diagonals: { A: model.A.diagonal, M: model.M?.diagonal },
    shift,
    withMatrix: (lift, use) =>
      pinned ? withPinned(job, model, { shift, lift, pinned }, use) : withShifted(job, model, shift, lift, use),
    analysis: (B, ordering) => model.factors.analysis(B, ordering),
    loadVectors: (scope, name, vectors) => loadDirections(scope, listVectors(vectors, pencil, name), pencil),
  };
}
