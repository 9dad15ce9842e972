import type { Grid } from '../gallery/problem.js';
import type { Components } from '../geometry/components.js';
import type { ElementMesh } from '../geometry/elements.js';
import { scatter, select, submatrix } from '../geometry/renumber.js';
import type { RowLabels } from '../io/format.js';
import { counted } from '../io/words.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import { invalidOption } from '../linalg/values.js';
import type { Result } from '../result.js';

/** A pencil, and what is known of where it came from. */
export interface Model {
  name: string;
  format: string;
  A: CsrMatrix;
  M?: CsrMatrix | undefined;
  rows: Rows;
  /** Of a surface, or of the mesh that was given. */
  placement?: Placement | undefined;
  /** Of a gallery problem; its freedoms are `rows`. */
  grid?: Grid | undefined;
  /** Present if A is the Laplacian of a graph or a surface, with one zero eigenvalue a component. */
  laplacian?: Laplacian | undefined;
  /** What was assumed or changed in reading, as sentences. */
  notes: string[];
}

/** A model, or just its matrices. */
export type Pencil = Pick<Model, 'A' | 'M'> & { [Key in keyof Model]?: Model[Key] | undefined };

/** The rows as the user knows them, and as files of vectors have them. The pencil may have fewer. */
export interface Rows {
  count: number;
  /** The row behind each row of the pencil. Absent if none was left out. */
  kept?: Int32Array;
  labels?: RowLabels;
  /** Set where some labels may be of nodes that the solver added, and no mesh tells which. */
  hasAddedNodes?: boolean;
  names?: string[];
}

/** Where the rows lie on a mesh. */
export interface Placement {
  mesh: ElementMesh;
  /** For each of the user's rows: its node, counted from 0, or -1 for one that the solver added; and its freedom. */
  node: Int32Array;
  freedom: Int32Array;
  /** The numbers that a mode has at a node: a displacement, or one value such as a pressure. */
  width: 1 | 3;
}

export interface Laplacian {
  components: Components;
}

/** The model with only some rows of its pencil. Vectors are zero on the others. */
export function keepRows(model: Model, rows: Int32Array): Model {
  const selection = select(rows, model.A.n);
  const { kept } = model.rows;
  return {
    ...model,
    A: submatrix(model.A, selection),
    M: model.M && submatrix(model.M, selection),
    rows: { ...model.rows, kept: kept ? rows.map((row) => kept[row]) : rows },
    laplacian: undefined,
  };
}

/** The model of matrices that came from no file. A model is left as it is. */
export function asModel(given: Pencil): Model {
  const { A, M } = given ?? {};
  for (const matrix of M ? [A, M] : [A]) {
    if (matrix?.values instanceof Float64Array && matrix.rowPtr instanceof Int32Array && matrix.n === A.n) continue;
    throw invalidOption('A model is what readModel gives, or { A, M } from readMatrix, fromTriplets or fromDense.');
  }
  const { name = 'A', format = 'csr', rows = { count: A.n }, notes = [] } = given;
  return { ...given, name, format, rows, notes };
}

/** Refuses the result of another problem. */
export function checkResult(model: Model, result: Pick<Result, 'values' | 'vectors'>): void {
  const length = (model.rows.kept?.length ?? model.rows.count) * (isComplex(model) ? 2 : 1);
  const { values, vectors } = result ?? {};
  const fits = (x: unknown, count: number) => x instanceof Float64Array && x.length === count;
  if (Array.isArray(vectors) && fits(values, vectors.length) && vectors.every((x) => fits(x, length))) return;
  throw invalidOption(
    `The result is not one of ${model.name}: it must have values, and vectors of ${length} entries, each a Float64Array.`,
  );
}

/** A vector of the pencil, with a zero for each of the user's rows that was left out. */
export function onAllRows({ rows }: Model, x: Float64Array): Float64Array {
  return rows.kept ? scatter(x, rows.kept, rows.count) : x;
}

export function isComplex({ A, M }: Model): boolean {
  return Boolean(A.complex || M?.complex);
}

/** Such as `K.mtx: 1,200 rows, 31,000 entries, with a mass matrix`. */
export function describeModel(model: Model): string {
  const { name, A, M, laplacian } = model;
  const traits = [
    counted(A.n, 'row'),
    counted(A.colIdx.length, 'entry', 'entries'),
    isComplex(model) && 'complex',
    laplacian && counted(laplacian.components.count, 'component'),
    M && 'with a mass matrix',
  ];
  return `${laplacian ? 'the Laplacian of ' : ''}${name}: ${traits.filter(Boolean).join(', ')}`;
}
