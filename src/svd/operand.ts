// The matrix whose singular values are wanted, as the user gives it and as the search sees it.
import type { Job } from '../../threads/job.js';
import { Block, type Shape } from '../linalg/block.js';
import type { Csr } from '../linalg/csr.js';
import { dots, type LinearMap, scaleBlock, withBlock } from '../linalg/maps.js';
import type { SparseMatrix } from '../linalg/matrix.js';
import { removeAlong } from '../linalg/pencil.js';
import { RandomVectors } from '../linalg/random.js';
import { copyBlock, gram, largestEntry } from '../linalg/tall.js';
import { invalidMatrix, show } from '../linalg/values.js';
import { checkLayout, checkShape, loadRows, unitFor } from '../problem/intake.js';
import { isOperator } from '../problem/operator.js';
import { checkProduct } from '../problem/operator-script.js';
import { adjointOf, centreFullColumns, productWith, rescale } from './stored.js';

/** A map from n numbers to m, by both its products. They run on the calling thread, and y is zero on entry. */
export interface RectangularOperator {
  m: number;
  n: number;
  /** x and y interleave real and imaginary parts. */
  complex?: boolean | undefined;
  /** Writes y = A x. */
  apply(x: Float64Array, y: Float64Array): void;
  /** Writes y = A* x, with the conjugate transpose. */
  applyAdjoint(x: Float64Array, y: Float64Array): void;
}

/** The user's matrix over `unit`, centred if that was asked for, and transposed if that makes it tall. */
export interface Tall {
  /** The shapes of y and x in y = A x. */
  long: Shape;
  short: Shape;
  apply: LinearMap;
  applyAdjoint: LinearMap;
  /** Multiply-adds of a product, and the vectors that have gone through either. */
  work: number;
  products: number;
  unit: number;
  transposed: boolean;
  /** The matrix and its adjoint, if it is stored and not centred. */
  entries?: Csr[];
  /** Of the user's columns, if they are centred. */
  mean?: Float64Array;
  /** Products round as those of a matrix of at least this norm, because centring cancels a part of them. */
  leastNorm: number;
}

/** A guess at the multiply-adds of an operator's row and column. */
const ROW_WORK = 15;

/** The two products of an operator may disagree by this share of their size. */
const MISMATCH = 1e-9;

/** The share of what centring cancels that counts as norm. The tests for rounding have more margin than this takes. */
const CANCELLED = 1 / 16;

/** Checks what needs no pass over the entries. */
export function shapeOf(A: SparseMatrix | RectangularOperator) {
  if (isOperator(A)) {
    checkShape(A, 'A');
    for (const key of ['apply', 'applyAdjoint'] as const) {
      const given = (A as RectangularOperator)[key];
      if (typeof given !== 'function')
        throw invalidMatrix(`svds needs both products: A.${key} must be a function (x, y), not ${show(given)}.`);
    }
  }
  const entries = isOperator(A) ? 0 : checkLayout(A as SparseMatrix, 'A');
  return { m: A.m ?? A.n, n: A.n, complex: A.complex ?? false, entries };
}

export async function loadTall(job: Job, given: SparseMatrix | RectangularOperator, center = false): Promise<Tall> {
  const { m, n, complex, entries } = shapeOf(given);
  const shapes = [m, n].map((length) => ({ n: length, complex }));
  const loaded = 'rowPtr' in given ? await loadStored(job, given, center) : loadOperator(job, given, shapes, center);
  const { maps, unit, mean } = loaded;
  let leastNorm = 0;
  if (center) {
    // Without its column means, A is (I - e e*) A for the unit vector e of equal entries.
    const [apply, applyAdjoint] = maps;
    const e = constant(job, shapes[0], 1 / Math.sqrt(m));
    const sums = Block.allocate(job, shapes[1], 1);
    applyAdjoint(e, sums);
    leastNorm = CANCELLED * Math.sqrt(dots(job, sums, sums)[0]);
    job.free(sums.data);
    maps[0] = (x, y) => {
      apply(x, y);
      removeAlong(job, e, e, y);
    };
    maps[1] = (x, y) =>
      withBlock(job, x, (centred) => {
        copyBlock(job, x, centred);
        removeAlong(job, e, e, centred);
        applyAdjoint(centred, y);
      });
  }
  const turned = <T>(pair: T[]) => (m < n ? pair.toReversed() : pair);
  const [long, short] = turned(shapes);
  const [apply, applyAdjoint] = turned(maps).map((map): LinearMap => {
    return (x, y) => {
      tall.products += x.count;
      map(x, y);
    };
  });
  const work = (complex ? 3 : 1) * (entries + (loaded.entries ? 1 : ROW_WORK) * (m + n));
  const tall: Tall = { long, short, apply, applyAdjoint, work, products: 0, unit, transposed: m < n, leastNorm };
  if (mean) tall.mean = mean;
  else if (loaded.entries) tall.entries = turned(loaded.entries);
  return tall;
}

interface Loaded extends Pick<Tall, 'unit' | 'entries' | 'mean'> {
  /** The products with A and with its adjoint. */
  maps: LinearMap[];
}

async function loadStored(job: Job, matrix: SparseMatrix, center: boolean): Promise<Loaded> {
  const { csr, unit } = await loadRows(job, matrix, 'A', matrix.complex ?? false);
  const entries = [csr, await adjointOf(job, csr, matrix.n)];
  const maps = entries.map((rows) => productWith(job, rows));
  if (!center) return { maps, unit, entries };
  const mean = centreFullColumns(csr, entries[1]).map((entry) => unit * entry);
  // The columns that set the unit may have been constant.
  return { maps, unit: unit * rescale(entries), entries, mean };
}

function loadOperator(job: Job, operator: RectangularOperator, shapes: Shape[], center: boolean): Loaded {
  let unit = 1;
  const maps = (['apply', 'applyAdjoint'] as const).map((key, side): LinearMap => {
    // The user's function works on copies, so nothing that it does or keeps can reach the solver's memory.
    const [x, y] = [shapes[1 - side], shapes[side]].map(({ n, complex }) => new Float64Array(complex ? 2 * n : n));
    return (X, Y) => {
      for (let j = 0; j < X.count; j++) {
        x.set(X.vector(j));
        checkProduct(`A.${key}`, operator[key](x, y.fill(0)), y, 0, y.length);
        Y.vector(j).set(y);
      }
      scaleBlock(job, Y, 1 / unit);
    };
  });
  const scratch = job.scope();
  const [u, v, Av, Hu] = [...shapes, ...shapes].map((shape) => Block.allocate(scratch, shape, 1));
  const random = new RandomVectors(1);
  for (const probe of [u, v]) random.fill(scratch, probe);
  maps[0](v, Av);
  unit = unitFor(Math.abs(Av.data[largestEntry(scratch, Av)]));
  scaleBlock(scratch, Av, 1 / unit);
  maps[1](u, Hu);
  // For normal u and v, both u* A v and |A v| are about the Frobenius norm.
  const [one, other] = [gram(scratch, u, Av).data, gram(scratch, Hu, v).data];
  const size = Math.sqrt(dots(scratch, Av, Av)[0] + dots(scratch, Hu, Hu)[0]);
  if (!(Math.hypot(one[0] - other[0], one[1] - other[1]) <= MISMATCH * size)) {
    throw invalidMatrix(
      'A.applyAdjoint is not the conjugate transpose of A.apply: for random vectors, u*(A v) and (A* u)* v differ. Both must be linear, and compute in float64.',
    );
  }
  if (center) maps[1](constant(scratch, u, 1 / u.n), Hu);
  const mean = center
    ? Hu.vector(0).map((entry, p) => unit * (Hu.complex && p % 2 === 1 ? 0 - entry : entry))
    : undefined;
  scratch.close();
  return { maps, unit, mean };
}

function constant(job: Job, shape: Shape, value: number): Block {
  const e = Block.allocate(job, shape, 1);
  for (let p = 0; p < e.length; p += shape.complex ? 2 : 1) e.data[p] = value;
  return e;
}
