// Operators made from others.
import type { Job } from '../../threads/job.js';
import { Block, type Shape } from './block.js';
import { setRealEntry } from './dense.js';
import type { Operator, Pencil } from './pencil.js';
import { threeTerm } from './recurrence.js';
import { copyBlock, dot, scaleVector, smallMatrix, subtractCombination } from './tall.js';

/** y = f(x) for each vector of a block. x is not changed, and does not overlap y. */
export type LinearMap = (x: Block, y: Block) => void;

export function operatorOf(apply: LinearMap, work: number): Operator {
  const operator = {
    work,
    products: 0,
    apply(x: Block, y: Block) {
      operator.products += x.count;
      apply(x, y);
    },
  };
  return operator;
}

export function scaleBlock(job: Job, X: Block, factor: number): void {
  for (let j = 0; factor !== 1 && j < X.count; j++) scaleVector(job, X.columns(j, 1), factor);
}

/** Y += factor X. */
export function addMultiple(job: Job, factor: number, X: Block, Y: Block): void {
  const c = smallMatrix(job, X, 1, 1);
  for (let j = 0; j < X.count; j++) {
    setRealEntry(c, 0, 0, -factor);
    subtractCombination(job, X.columns(j, 1), c, Y.columns(j, 1));
  }
  job.free(c.data);
}

/** The real part of x* y for each pair of columns. */
export function dots(job: Job, X: Block, Y: Block): number[] {
  return Array.from({ length: X.count }, (_, j) => dot(job, X.columns(j, 1), Y.columns(j, 1)));
}

/** Lends `use` a zeroed block like X. */
export function withBlock<T>(job: Job, X: Block, use: (room: Block) => T): T {
  const room = Block.allocate(job, X, X.count);
  try {
    return use(room);
  } finally {
    job.free(room.data);
  }
}

/** The maps one after the other, from the left. An absent one is the identity. */
export function chain(job: Job, ...given: (LinearMap | undefined)[]): LinearMap {
  const maps = given.filter((map) => map !== undefined);
  if (maps.length <= 1) return maps[0] ?? ((x, y) => copyBlock(job, x, y));
  return (x, y) =>
    withBlock(job, x, (other) => {
      let from = x;
      maps.forEach((map, i) => {
        const to = (maps.length - i) % 2 === 1 ? y : other;
        map(from, to);
        from = to;
      });
    });
}

export function timesMass({ M }: Pencil): LinearMap | undefined {
  return M && ((x, y) => M.apply(x, y));
}

export function scaled(job: Job, A: Operator, factor: number): Operator {
  return operatorOf((x, y) => {
    A.apply(x, y);
    scaleBlock(job, y, factor);
  }, A.work);
}

/** A - shift M. */
export function shiftedOperator(job: Job, { A, M }: Pencil, shift: number): Operator {
  return operatorOf(
    (x, y) => {
      if (M && shift !== 0) {
        M.apply(x, y);
        threeTerm(job, A, { alpha: 1, beta: 0, gamma: -shift }, x, y, y);
      } else threeTerm(job, A, { alpha: 1, beta: -shift, gamma: 0 }, x, x, y);
    },
    A.work + (M?.work ?? 0),
  );
}

/** The reciprocals of some positive weights, laid out as a vector. */
export function reciprocals(job: Job, shape: Shape, weight: (p: number) => number): Float64Array {
  const { data, length } = Block.allocate(job, shape, 1);
  for (let p = 0; p < length; p++) data[p] = 1 / weight(p);
  return data;
}

/** The listed columns of X, in a new block. */
export function gatherColumns(job: Job, X: Block, columns: number[]): Block {
  const out = Block.uncleared(job, X, columns.length);
  columns.forEach((from, to) => void copyBlock(job, X.columns(from, 1), out.columns(to, 1)));
  return out;
}
