import { Components } from '../geometry/components.js';
import { rowSums } from '../geometry/diagonal.js';
import { triangleElements } from '../geometry/elements.js';
import { normalizedLaplacian, plainLaplacian } from '../geometry/graph.js';
import { meshLaplacian, type TriangleMesh } from '../geometry/mesh.js';
import { undirected } from '../geometry/undirected.js';
import { describeChanges } from '../io/graph/notes.js';
import { count, counted, flag } from '../io/words.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import { invalidOption } from '../linalg/values.js';
import { keepRows, type Model, type Placement } from './model.js';

/** A row sum this far below the diagonal is zero but for rounding. */
const ZERO_SUM = 1e-10;

export function surfaceModel(name: string, format: string, mesh: TriangleMesh): Model {
  const { A, M, vertexOfRow, degenerateTriangles } = meshLaplacian(mesh);
  const vertices = mesh.vertices.length / 3;
  const unused = counted(vertices - A.n, 'vertex', 'vertices');
  const notes: string[] = [];
  if (degenerateTriangles > 0) notes.push(`Left out ${counted(degenerateTriangles, 'triangle')} without an area.`);
  if (A.n < vertices) notes.push(`Left out ${unused} that no triangle uses; the modes are zero there.`);
  const node = new Int32Array(vertices).map((_, row) => row);
  const placement: Placement = { mesh: triangleElements(mesh), node, freedom: new Int32Array(vertices), width: 1 };
  const rows = { count: vertices, kept: A.n < vertices ? vertexOfRow : undefined };
  return { name, format, A, M, rows, placement, laplacian: { components: new Components(A) }, notes };
}

/** Reads A as the weights of a graph, and puts the graph's Laplacian in its place. */
export function withGraphLaplacian(model: Model, form: 'plain' | 'normalized'): Model {
  let adjacency = model.A;
  if (isLaplacian(adjacency)) {
    model.notes.push(`${model.name} is the Laplacian of a graph already.`);
    adjacency = withoutDiagonal(adjacency);
  }
  const graph = undirected(adjacency, (row) => model.rows.names?.[row] ?? String(row + 1));
  for (const change of describeChanges(graph)) model.notes.push(change);
  const { weights } = graph;
  const components = new Components(weights);
  return { ...model, A: (form === 'plain' ? plainLaplacian : normalizedLaplacian)(weights), laplacian: { components } };
}

/** Whether no entry off the diagonal is positive and all rows sum to zero. */
export function isLaplacian(A: CsrMatrix): boolean {
  const { n, rowPtr, colIdx, values } = A;
  if (A.complex || values.every((value) => value === 0)) return false;
  const sums = rowSums(A);
  for (let i = 0; i < n; i++) {
    let diagonal = 0;
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      if (colIdx[p] === i) diagonal = values[p];
      else if (values[p] > 0) return false;
    }
    if (Math.abs(sums[i]) > ZERO_SUM * diagonal) return false;
  }
  return true;
}

/** W, from D - W. */
function withoutDiagonal(L: CsrMatrix): CsrMatrix {
  return { ...L, values: L.values.map((value) => Math.max(0, -value)) };
}

/** Refuses a mass that joins components of A: they could not be solved apart. */
function checkSeparable(components: Components, M: CsrMatrix | undefined): void {
  if (!M || components.count === 1) return;
  const componentOf = new Int32Array(M.n);
  for (let c = 0; c < components.count; c++) for (const row of components.members(c)) componentOf[row] = c;
  for (let i = 0; i < M.n; i++) {
    for (let p = M.rowPtr[i]; p < M.rowPtr[i + 1]; p++) {
      if (componentOf[M.colIdx[p]] === componentOf[i]) continue;
      throw invalidOption(
        `${flag('largestComponent')} does not apply: M joins the rows ${i + 1} and ${M.colIdx[p] + 1}, which A leaves apart.`,
      );
    }
  }
}

/** A mesh keeps all its vertices, with modes that are zero on the rest. Other rows are dropped, and the kept ones named. */
export function largestComponent(model: Model): Model {
  const components = model.laplacian?.components ?? new Components(model.A);
  if (components.count === 1) return model;
  checkSeparable(components, model.M);
  const members = components.members(0);
  const size = `${count(members.length)} of ${count(model.A.n)} rows`;
  model.notes.push(`Kept the largest of ${count(components.count)} components: ${size}.`);

  const part = keepRows(model, members);
  if (model.laplacian) part.laplacian = { components: new Components(part.A) };
  if (model.placement || model.rows.labels) return part;
  const names = Array.from(members, (row) => model.rows.names?.[row] ?? String(row + 1));
  return { ...part, rows: { count: members.length, names } };
}
