import { checkCallOptions } from '../linalg/call-options.js';
import type { CsrMatrix, SparseMatrix } from '../linalg/matrix.js';
import { sortedMatrix } from '../linalg/sorted-copy.js';
import { rowSums, withDiagonal } from './diagonal.js';
import { undirected } from './undirected.js';

export interface GraphLaplacianOptions {
  /** I - D^(-1/2) W D^(-1/2) in place of D - W. */
  normalized?: boolean | undefined;
}

/**
 * D - W for the weights W of a graph and their row sums D. Loops are ignored, and a directed graph is made undirected:
 * each pair of vertices gets the larger of its two weights. The row of an isolated vertex is zero in both forms.
 */
export function graphLaplacian(adjacency: SparseMatrix, options: GraphLaplacianOptions = {}): CsrMatrix {
  checkCallOptions('graphLaplacian', options, { normalized: 'boolean' });
  const { weights } = undirected(sortedMatrix('graphLaplacian', adjacency));
  return options.normalized ? normalizedLaplacian(weights) : plainLaplacian(weights);
}

/** D - W, for the `weights` of an `UndirectedGraph`. It annihilates the constants on each component. */
export function plainLaplacian(weights: CsrMatrix): CsrMatrix {
  return withDiagonal(weights, Math.abs, -1);
}

/** I - D^(-1/2) W D^(-1/2). It annihilates the roots of the degrees on each component. */
export function normalizedLaplacian(weights: CsrMatrix): CsrMatrix {
  const L = withDiagonal(weights, (sum) => sum, -1);
  const roots = rowSums(weights);
  for (let i = 0; i < roots.length; i++) roots[i] = Math.sqrt(roots[i]);
  return normalize(L, roots);
}

function normalize(L: CsrMatrix, roots: Float64Array): CsrMatrix {
  const { n, rowPtr, colIdx, values } = L;
  for (let i = 0; i < n; i++) {
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      if (colIdx[p] !== i) values[p] /= roots[i] * roots[colIdx[p]];
      else values[p] = values[p] === 0 ? 0 : 1;
    }
  }
  return L;
}
