import { LowmodeError } from '../../threads/error.js';
import { eigs } from '../eigs.js';
import { gather, scatter, submatrix } from '../geometry/renumber.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import type { Laplacian, Model } from '../model/model.js';
import { type Pair, pairsOf, withPairs } from '../model/pairs.js';
import { type Outcome, outcomeOf } from '../outcome.js';
import type { Result } from '../result.js';
import type { Request } from './flags.js';
import { count, counted } from './text.js';

/** Up to this many rows, a dense Cholesky test is cheaper than the solve that it may save. */
const SMALL_COMPONENT = 200;

/** A value this little below the last one kept is its equal. Without the margin, every twin component is solved. */
const TIE = 1e-11;

interface Component {
  A: CsrMatrix;
  M?: CsrMatrix;
  rows: Int32Array;
  nullVector: Float64Array;
}

/**
 * The lowest nonzero pairs of a Laplacian. Its spectrum is the union of its components', and each of those has exactly
 * one zero: so the components are solved in turn, largest first, and never more than 2k + 1 vectors are held.
 */
export async function solveWithoutNull(input: Model, laplacian: Laplacian, options: Request): Promise<Outcome> {
  const { k = 1, signal } = options;
  const { n } = input.A;
  const zeros = laplacian.components.count;
  if (k > n - zeros) {
    throw new LowmodeError(
      'INVALID_OPTION',
      `k is ${k}, but ${count(n)} vertices in ${counted(zeros, 'component')} have ${counted(n - zeros, 'nonzero eigenvalue')}.`,
    );
  }

  let lowest: (Pair & { rows: Int32Array })[] = [];
  const outcomes: Outcome[] = [];
  let yieldedAt = performance.now();
  for (const component of componentsOf(input, laplacian)) {
    if (performance.now() - yieldedAt > 50) {
      await new Promise(setImmediate);
      signal?.throwIfAborted();
      yieldedAt = performance.now();
    }
    const { A, M, rows, nullVector } = component;
    if (lowest.length === k && A.n <= SMALL_COMPONENT && liesAbove(component, (1 - TIE) * lowest[k - 1].value))
      continue;
    const pairs = Math.min(k + 1, A.n);
    const given = (options.start ?? []).map((x) => gather(x, rows)).filter((x) => x.some(Boolean));
    const start = [nullVector, ...given].slice(0, pairs);
    const { result, failure } = await outcomeOf(eigs(A, { ...options, M, k: pairs, start }));
    const found = pairsOf(result).slice(1);
    lowest = [...lowest, ...found.map((pair) => ({ ...pair, rows }))].sort((a, b) => a.value - b.value).slice(0, k);
    outcomes.push({ result: withPairs(result, []), failure });
  }

  const pairs = lowest.map((pair) => ({ ...pair, vector: scatter(pair.vector, pair.rows, n) }));
  const result = withPairs(summed(outcomes.map(({ result }) => result)), pairs);
  return { result, failure: outcomes.find(({ failure }) => failure)?.failure };
}

/** The components that have an edge. */
function* componentsOf({ A, M }: Model, { components, nullVector }: Laplacian): Generator<Component> {
  // No row reaches outside its component, so one table of places serves them all.
  const places = new Int32Array(A.n);
  for (let c = 0; c < components.count; c++) {
    const rows = components.members(c);
    if (rows.length === 1) return;
    for (let place = 0; place < rows.length; place++) places[rows[place]] = place;
    const part = (matrix: CsrMatrix) => (rows.length === A.n ? matrix : submatrix(matrix, { rows, places }));
    const u = nullVector ? gather(nullVector, rows) : new Float64Array(rows.length).fill(1);
    yield { A: part(A), M: M && part(M), rows, nullVector: u };
  }
}

/**
 * Whether all nonzero eigenvalues exceed θ. With u the null vector and w = Mu, adding 2θ ww* / u*w to A moves the zero
 * to 2θ and leaves the others. So they do exactly when A + 2θ ww* / u*w - θM is positive definite.
 */
function liesAbove({ A, M, nullVector: u }: Component, theta: number): boolean {
  const { n } = A;
  const B = new Float64Array(n * n);
  const w = M ? new Float64Array(n) : u;
  for (let i = 0; i < n; i++) {
    for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) B[i * n + A.colIdx[p]] = A.values[p];
    if (!M) B[i * n + i] -= theta;
    else {
      for (let p = M.rowPtr[i]; p < M.rowPtr[i + 1]; p++) {
        B[i * n + M.colIdx[p]] -= theta * M.values[p];
        w[i] += M.values[p] * u[M.colIdx[p]];
      }
    }
  }
  const lift = (2 * theta) / u.reduce((sum, entry, i) => sum + entry * w[i], 0);
  for (let i = 0; i < n; i++) {
    for (let j = 0; j <= i; j++) {
      let rest = B[i * n + j] + lift * w[i] * w[j];
      for (let l = 0; l < j; l++) rest -= B[i * n + l] * B[j * n + l];
      if (j === i && !(rest > 0)) return false;
      B[i * n + j] = j === i ? Math.sqrt(rest) : rest / B[j * n + j];
    }
  }
  return true;
}

/** The choices and the history of the largest component, with the work of all. */
function summed(results: Result[]): Result {
  const total = (part: (stats: Result['stats']) => number) => results.reduce((sum, { stats }) => sum + part(stats), 0);
  const stats = {
    ...results[0].stats,
    steps: total(({ steps }) => steps),
    products: {
      A: total(({ products }) => products.A),
      M: total(({ products }) => products.M),
      T: total(({ products }) => products.T),
    },
    workerChunks: total(({ workerChunks }) => workerChunks),
    barriers: total(({ barriers }) => barriers),
    reductions: total(({ reductions }) => reductions),
    setupSeconds: total(({ setupSeconds }) => setupSeconds),
    solveSeconds: total(({ solveSeconds }) => solveSeconds),
  };
  return { ...results[0], stats, verified: results.every(({ verified }) => verified) };
}
