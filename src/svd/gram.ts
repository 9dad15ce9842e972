// An end of the spectrum of A* A, as the lowest pairs of an operator that has no preconditioner.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { type LinearMap, operatorOf, scaleBlock } from '../linalg/maps.js';
import { type Operator, removeAlong } from '../linalg/pencil.js';
import { copyBlock } from '../linalg/tall.js';
import { outlineFor } from '../methods/lanczos.js';
import { MULTIPLY_ADD } from '../preconditioners/costs.js';
import { Factors } from '../problem/factors.js';
import { buildModel, type Model } from '../problem/model.js';
import { diagonalMatrix } from '../problem/probe.js';
import type { Monitor } from '../solve/monitor.js';
import type { Guide } from '../solve/preconditioning.js';
import { Lowest } from '../transforms/lowest.js';
import type { Tall } from './operand.js';

/** Under this reach, as at the top of most data, a filter costs more in products than it saves in orthogonalisation. */
const LEAST_REACH = 2;

/** sign A* A, without the triplets of U and V if they are given. */
export function gramOperator(job: Job, A: Tall, sign: 1 | -1, U?: Block, V?: Block): Operator {
  const room = Block.allocate(job, A.long, 4);
  const without = (known: Block | undefined, X: Block) => known && removeAlong(job, known, known, X);
  return operatorOf((X, Y) => {
    for (let first = 0; first < X.count; first += room.count) {
      const count = Math.min(room.count, X.count - first);
      const [x, y, image] = [X.columns(first, count), Y.columns(first, count), room.columns(0, count)];
      if (V?.count) copyBlock(job, x, y);
      without(V, y);
      A.apply(V?.count ? y : x, image);
      without(U, image);
      A.applyAdjoint(image, y);
      without(V, y);
      scaleBlock(job, y, sign);
    }
  }, 2 * A.work);
}

export function gramModel(job: Job, A: Tall, operator: Operator): Promise<Model> {
  const rowSizes = new Float64Array(A.short.n).fill(1);
  const free = { operator, rowSizes, hasDiagonal: false };
  return buildModel(job, { csr: diagonalMatrix(job, A.short, rowSizes), unit: 1, free }, undefined, new Factors(job));
}

export interface GramRequest {
  model: Model;
  A: Tall;
  /** -1 for the largest values. */
  sign: 1 | -1;
  /** The operator of this search, which may be a deflated one. */
  operator: Operator;
  k: number;
  tol: number;
  /** The largest singular value, where the operator no longer has it, or the norm that its products round by. */
  norm?: number;
  review?: Guide['review'];
}

/** The search, and about the largest singular value that it can see. */
export async function gramSearch(monitor: Monitor, request: GramRequest): Promise<{ lowest: Lowest; top: number }> {
  const { job } = monitor;
  const { model, A, sign, operator, k, tol, norm = 0, review = async () => {} } = request;
  job.meter.enter('iteration');
  const outline = await outlineFor(job, model.pencil, operator, k);
  if (outline.reach < LEAST_REACH) outline.reach = 0;
  const top = Math.sqrt(Math.max(0, sign > 0 ? outline.highest : -outline.lowest));
  // The first product rounds by eps times the norm, and the second magnifies that by what is left of A.
  const typical = top * Math.max(top, norm) || 1;
  const pencil = { ...model.pencil, A: operator, typical, stiffness: model.pencil.stiffness.fill(typical) };
  const apply: LinearMap = (r, z) => copyBlock(job, r, z);
  const stepCost = () => MULTIPLY_ADD * operator.work;
  const T = { name: 'none', exact: false, outline, apply, review, stepCost, forCurvature: () => ({}) };
  const facts = { ...model.facts, disc: sign > 0 ? 0 : -Infinity };
  const toValue = (theta: number) => A.unit * Math.sqrt(Math.max(0, sign * theta));
  return { top, lowest: new Lowest(monitor, { pencil, model: { ...model, pencil, facts }, T, k, tol, toValue }) };
}
