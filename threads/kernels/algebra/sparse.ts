// What the forms of a sparse matrix share. In those that keep the order of the rows, a product is
// y = alpha A x + beta x + gamma z, where y may be z.
import { at, get } from '../access';
import { madd } from '../simd';

export const ROWS = 0;
export const STENCIL = 1;
export const SORTED = 2;
export const NODES = 3;
export const SCALAR_NODES = 4;
export const SINGLE_NODES = 5;

/** Written by src/linalg/sliced.ts, in words of 64 bits so that one layout serves both pointer widths. */
@unmanaged
export class Sparse {
  form: u64;
  complex: u64;
  n: u64;
  chunks: u64;
  bounds: u64;
  rowPtr: u64;
  colIdx: u64;
  values: u64;
  /** Of the pass under way. */
  weights: u64;
  /** The form's records, and where each chunk's (or each group's of chunks) start, in doubles. */
  stream: u64;
  starts: u64;
  /** Of a stencil. */
  directory: u64;
  diagonal: u64;
  /** Of nodes: the node in each place of their order, and the place of each node. */
  order: u64;
  places: u64;
}

@unmanaged
export class Weights {
  alpha: f64;
  beta: f64;
  gamma: f64;
  /** Where the vectors of a plain product are also held in interleaved groups of four, or 0. */
  packed: f64;
}

// @inline
export function firstRow(A: Sparse, chunk: i32): i32 {
  return get<i32>(A.bounds as usize, min(chunk, A.chunks as i32));
}

// @inline
export function rowStart(A: Sparse, row: i32): i32 {
  return get<i32>(A.rowPtr as usize, row);
}

// @inline
export function recordsOf(A: Sparse, chunk: i32): usize {
  return at<f64>(A.stream as usize, get<i32>(A.starts as usize, chunk));
}

// @inline
export function gather(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

// @inline
export function scatter(first: usize, second: usize, pair: v128): void {
  v128.store64_lane(first, pair, 0);
  v128.store64_lane(second, pair, 1);
}

/** alpha sum + beta x + gamma z. */
// @inline
export function weigh(alpha: v128, sum: v128, beta: v128, x: v128, gamma: v128, z: v128): v128 {
  return madd(madd(f64x2.mul(gamma, z), beta, x), alpha, sum);
}

/** Completes the double at byte p of y. */
// @inline
export function finish(w: Weights, sum: f64, x: usize, y: usize, z: usize, p: usize): void {
  store<f64>(y + p, w.gamma * load<f64>(z + p) + w.beta * load<f64>(x + p) + w.alpha * sum);
}

// @inline
export function packedRow(packed: usize, row: i32): usize {
  return packed + ((row as u32 as usize) << 5);
}

/** Stores one row of three or four vectors. */
// @inline
export function spread(s: v128, t: v128, y: usize, stride: usize, count: i32): void {
  scatter(y, y + stride, s);
  v128.store64_lane(y + 2 * stride, t, 0);
  if (count > 3) v128.store64_lane(y + 3 * stride, t, 1);
}
