import { LowmodeError } from '../../threads/error.js';
import { MAX_INDEX } from '../linalg/assemble.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import { invalidMatrix } from '../linalg/values.js';

/** A graph without loops or edges of weight zero. */
export interface UndirectedGraph {
  weights: CsrMatrix;
  /** How many pairs of vertices had been joined in one direction only, or by two different weights. */
  directedEdges: number;
  /** How many loops were left out. */
  loops: number;
}

type Namer = (vertex: number) => string;

/**
 * Gives each pair of vertices the larger of its two weights. The result shares the arrays of a graph that needs no
 * change. `name` gives a vertex's name in messages.
 */
export function undirected(adjacency: CsrMatrix, name: Namer = String): UndirectedGraph {
  const { n, rowPtr, colIdx, values, complex } = adjacency;
  if (complex) throw invalidMatrix('The weights of a graph must be real, and this matrix is complex.');
  const { loops, edges } = census(adjacency, name);
  const W = edges === colIdx.length ? { n, rowPtr, colIdx, values } : edgesOnly(adjacency, edges);
  const graph = isSymmetric(W) ? { weights: W, directedEdges: 0 } : largerOf(W, transpose(W));
  const overflow = firstOverflow(graph.weights);
  if (overflow >= 0)
    throw invalidMatrix(`The weights at vertex ${name(overflow)} overflow when summed. Scale them down.`);
  return { ...graph, loops };
}

function census({ n, rowPtr, colIdx, values }: CsrMatrix, name: Namer): { loops: number; edges: number } {
  const counts = { loops: 0, edges: 0 };
  for (let i = 0; i < n; i++) {
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      if (values[p] === 0) continue;
      if (colIdx[p] === i) counts.loops++;
      else if (values[p] > 0) counts.edges++;
      else {
        throw invalidMatrix(
          `The edge from vertex ${name(i)} to ${name(colIdx[p])} has the weight ${values[p]}; weights cannot be negative. If the matrix is a Laplacian already, solve it as it is.`,
        );
      }
    }
  }
  return counts;
}

function allocate(n: number, entries: number): CsrMatrix {
  return { n, rowPtr: new Int32Array(n + 1), colIdx: new Int32Array(entries), values: new Float64Array(entries) };
}

function edgesOnly({ n, rowPtr, colIdx, values }: CsrMatrix, edges: number): CsrMatrix {
  const W = allocate(n, edges);
  for (let i = 0, q = 0; i < n; i++) {
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      if (values[p] === 0 || colIdx[p] === i) continue;
      W.colIdx[q] = colIdx[p];
      W.values[q++] = values[p];
    }
    W.rowPtr[i + 1] = q;
  }
  return W;
}

/** Rows are sorted, so the mirror images of the upper entries come up in each row's own order, and need no search. */
function isSymmetric({ n, rowPtr, colIdx, values }: CsrMatrix): boolean {
  const next = rowPtr.slice();
  for (let i = 0; i < n; i++) {
    for (let p = next[i], end = rowPtr[i + 1]; p < end; p++) {
      const j = colIdx[p];
      const twin = next[j]++;
      if (j < i || twin >= rowPtr[j + 1] || colIdx[twin] !== i || values[twin] !== values[p]) return false;
    }
  }
  return true;
}

function transpose({ n, rowPtr, colIdx, values }: CsrMatrix): CsrMatrix {
  const T = allocate(n, colIdx.length);
  const starts = rowEnds(colIdx, T.rowPtr);
  for (let i = n - 1; i >= 0; i--) {
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) {
      const q = --starts[colIdx[p]];
      T.colIdx[q] = i;
      T.values[q] = values[p];
    }
  }
  return T;
}

function rowEnds(rows: Int32Array, ends: Int32Array): Int32Array {
  for (let p = 0; p < rows.length; p++) ends[rows[p]]++;
  for (let i = 1; i < ends.length; i++) ends[i] += ends[i - 1];
  return ends;
}

/** Merges the rows of W with those of its transpose. Of the room for both, the pages left over are never touched. */
function largerOf(W: CsrMatrix, T: CsrMatrix): Omit<UndirectedGraph, 'loops'> {
  const { n, rowPtr, colIdx, values } = allocate(W.n, Math.min(2 * W.colIdx.length, MAX_INDEX));
  let [entries, unequal] = [0, 0];
  for (let i = 0, p = 0, q = 0; i < n; i++) {
    for (const pEnd = W.rowPtr[i + 1], qEnd = T.rowPtr[i + 1]; p < pEnd || q < qEnd; ) {
      const to = p < pEnd ? W.colIdx[p] : n;
      const from = q < qEnd ? T.colIdx[q] : n;
      const out = to <= from ? W.values[p++] : 0;
      const back = from <= to ? T.values[q++] : 0;
      if (out !== back) unequal++;
      colIdx[entries] = Math.min(to, from);
      values[entries++] = Math.max(out, back);
    }
    rowPtr[i + 1] = entries;
  }
  if (entries > MAX_INDEX)
    throw new LowmodeError('TOO_LARGE', `The matrix has ${entries} entries; the limit is ${MAX_INDEX}.`);
  const weights = { n, rowPtr, colIdx: colIdx.subarray(0, entries), values: values.subarray(0, entries) };
  return { weights, directedEdges: unequal / 2 };
}

function firstOverflow({ n, rowPtr, values }: CsrMatrix): number {
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let p = rowPtr[i], end = rowPtr[i + 1]; p < end; p++) sum += values[p];
    if (sum === Infinity) return i;
  }
  return -1;
}
