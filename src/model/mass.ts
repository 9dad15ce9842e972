import { LowmodeError } from '../../threads/error.js';
import { submatrix } from '../geometry/renumber.js';
import type { MatrixFile, RowLabels } from '../io/format.js';
import { count, counted } from '../io/words.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import type { Model } from './model.js';

/** The model with the matrix of `file`, called `name`, as its M. Rows are matched by label where both have labels. */
export function withMass(model: Model, file: MatrixFile, name: string): Model {
  const { A, rows } = model;
  if (rows.names && file.names) throw new LowmodeError('INVALID_FILE', `${name}: a list of edges is not a mass matrix`);
  if (rows.labels && file.labels) return aligned(model, rows.labels, file.matrix, file.labels);
  if (file.matrix.n !== A.n) {
    throw new LowmodeError(
      'INVALID_MATRIX',
      `${model.name} has ${count(A.n)} rows and ${name} has ${count(file.matrix.n)}. A and M must be of one size, unless both files label their rows.`,
    );
  }
  if (rows.labels || file.labels)
    model.notes.push('Only one of the two files labels its rows; both are taken to be in its order.');
  return { ...model, M: file.matrix, rows: { ...rows, labels: rows.labels ?? file.labels } };
}

/** An export leaves out the freedoms where a matrix is zero, so the pencil has the rows of either file. */
function aligned(model: Model, labelsOfA: RowLabels, M: CsrMatrix, labelsOfM: RowLabels): Model {
  const { labels, places } = unite(model.name, labelsOfA, labelsOfM);
  const n = labels.node.length;
  if (n === model.A.n + M.n) {
    throw new LowmodeError('INVALID_MATRIX', `${model.name} and its mass matrix have no node and freedom in common.`);
  }
  if (n > M.n)
    model.notes.push(
      `The mass matrix lacks ${counted(n - M.n, 'freedom')} of the stiffness matrix: taken as massless.`,
    );
  if (n > model.A.n) {
    model.notes.push(
      `The stiffness matrix lacks ${counted(n - model.A.n, 'freedom')} of the mass matrix: taken as unrestrained.`,
    );
  }
  const spread = (matrix: CsrMatrix, to: Int32Array) => {
    if (matrix.n === n && to.every((place, row) => place === row)) return matrix;
    const rows = new Int32Array(n).fill(-1);
    for (let row = 0; row < to.length; row++) rows[to[row]] = row;
    return submatrix(matrix, { rows, places: to });
  };
  return { ...model, A: spread(model.A, places[0]), M: spread(M, places[1]), rows: { count: n, labels } };
}

/**
 * All labels in order of first appearance, and for each list the place of its rows among them. CalculiX gives the rows
 * of an expanded shell or beam node that node's label, so a label may repeat: its copies are matched in their order.
 */
function unite(name: string, first: RowLabels, second: RowLabels): { labels: RowLabels; places: Int32Array[] } {
  const keyOf = ({ node, freedom }: RowLabels, row: number) => node[row] * 2 ** 20 + freedom[row];
  const n = first.node.length;
  // The rows of a label are a chain: `open` has the first that is still unmatched, and `next` leads on.
  const open = new Map<number, number>();
  const next = new Int32Array(n);
  for (let row = n - 1; row >= 0; row--) {
    next[row] = open.get(keyOf(first, row)) ?? -1;
    open.set(keyOf(first, row), row);
  }
  const unequal = (labels: RowLabels, row: number) =>
    new LowmodeError(
      'INVALID_MATRIX',
      `${name} and its mass matrix repeat freedom ${labels.freedom[row]} of node ${labels.node[row]} unequally often, so their rows cannot be matched. Export both from one job.`,
    );
  const [nodes, freedoms] = [Array.from(first.node), Array.from(first.freedom)];
  const places = second.node.map((node, row) => {
    const place = open.get(keyOf(second, row));
    if (place === -1) throw unequal(second, row);
    if (place !== undefined) {
      open.set(keyOf(second, row), next[place]);
      return place;
    }
    freedoms.push(second.freedom[row]);
    return nodes.push(node) - 1;
  });
  for (const place of places) {
    if (place < n && open.get(keyOf(first, place)) !== -1) throw unequal(first, place);
  }
  const labels = { node: Int32Array.from(nodes), freedom: Int32Array.from(freedoms) };
  return { labels, places: [first.node.map((_, row) => row), places] };
}
