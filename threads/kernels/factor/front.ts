import { at, get } from '../access';
import {
  aligned,
  BLOCK,
  headBytes,
  height,
  labelBytes,
  ORDERED_BLOCK,
  packedBytes,
  panelStride,
  slivers,
} from './layout';
import { Scalar } from './scalar';
import { Tree } from './tree';

/** What all fronts of one factorisation share. */
@unmanaged
export class Problem {
  tree: Tree;
  rowPtr: usize;
  colIdx: usize;
  values: usize;
  /** The matrix that is factorised is S B S with this diagonal S; 0 for B itself. */
  scale: usize;
  /** Entries of L D under this become zero. */
  floor: f64;
  /** An `Eliminated` for each supernode. */
  results: usize;
  scalar: Scalar;
  pivoted: bool;
  keepsFactor: bool;
}

export function problemBytes(): i32 {
  return offsetof<Problem>() as i32;
}

export function bindProblem(record: usize, tree: usize, scalar: i32, pivoted: bool, keepsFactor: bool): void {
  const problem = changetype<Problem>(record);
  problem.tree = changetype<Tree>(tree);
  problem.scalar = scalar;
  problem.pivoted = pivoted;
  problem.keepsFactor = keepsFactor;
}

export function bindMatrix(
  record: usize,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  scale: usize,
  floor: f64,
  results: usize,
): void {
  const problem = changetype<Problem>(record);
  problem.rowPtr = rowPtr;
  problem.colIdx = colIdx;
  problem.values = values;
  problem.scale = scale;
  problem.floor = floor;
  problem.results = results;
}

/** A front in the making. Its candidate columns form the panel; the rest of it is the complement. */
@unmanaged
export class Front {
  problem: Problem;
  s: i32;
  /** The rows: `own` ones, then delayed ones up to p, then the tail up to m. */
  own: i32;
  p: i32;
  m: i32;
  /** The row of the panel in which the tail starts: p, or without a search the start of the next sliver. */
  tailRow: i32;
  /** Whether pivots are searched for (pivoting.ts), or taken in order (ordered.ts). */
  searches: bool;
  /** A pivot that was taken in order has proved unfit. */
  unstable: bool;
  /** Pivots so far. Those from `blockStart` on have not yet updated the rest of the panel. */
  q: i32;
  blockStart: i32;
  /** The next column to try as a pivot, and how many in a row were refused. */
  candidate: i32;
  refusals: i32;
  /** Pivots of each kind in all fronts that this record has held. */
  negative: i32;
  zero: i32;
  labels: usize;
  /** From a label to its row of the panel. */
  rowOf: usize;
  /** D. A subdiagonal entry takes 16 bytes, and is not zero just where a 2 x 2 pivot starts. */
  diagonal: usize;
  subdiagonal: usize;
  /** 16 bytes for each column of the block: a row of conj(L D) in a search, and otherwise 1 / D in every lane. */
  weights: usize;
  /** Two columns on trial. */
  trial: usize;
  /** Where column 0 would lie. Without a search only the columns of the block exist. */
  panel: usize;
  stride: usize;
  /** Slivers of L D and of L, for the product that is due. */
  packedLD: usize;
  packedL: usize;
  /** Without a search: the slivers of L in the head, and of L D in all rows of the panel. */
  head: usize;
  allLD: usize;
}

// @inline
export function panelColumn(front: Front, j: i32): usize {
  return front.panel + (j as usize) * front.stride;
}

// @inline
export function entry<T>(front: Front, i: i32, j: i32): usize {
  return at<T>(panelColumn(front, j), i);
}

// @inline
export function startsPair(front: Front, k: i32): bool {
  return front.searches && v128.any_true(get<v128>(front.subdiagonal, k));
}

/** Lays out from `scratch` the arrays of a front that searches, with p candidates and m rows. Returns their bytes. */
export function layOutSearch<T>(front: Front, scratch: usize, p: i32, m: i32, keepsFactor: bool): i64 {
  const stride = panelStride<T>(m);
  const block = min(p, BLOCK);
  const packed = max(packedBytes<T>(m - p, p), packedBytes<T>(m, block));
  let bytes = labelBytes(p);
  front.tailRow = p;
  front.labels = scratch;
  front.diagonal = scratch + (bytes as usize);
  bytes += aligned(8 * (p as i64));
  front.subdiagonal = scratch + (bytes as usize);
  bytes += 16 * (p as i64);
  front.weights = scratch + (bytes as usize);
  bytes += 16 * BLOCK;
  front.trial = scratch + (bytes as usize);
  bytes += 2 * stride;
  front.panel = scratch + (bytes as usize);
  front.stride = stride as usize;
  bytes += stride * (p + height<T>() - 1);
  front.packedLD = scratch + (bytes as usize);
  bytes += packed;
  front.packedL = scratch + (bytes as usize);
  return bytes + (keepsFactor ? packedBytes<T>(m, block) : packed);
}

/** The same for a front that takes its pivots in order. An L that is kept lies elsewhere. */
export function layOutOrdered<T>(front: Front, scratch: usize, p: i32, m: i32, keepsFactor: bool): i64 {
  const tailRow = slivers<T>(p) * height<T>();
  const stride = panelStride<T>(tailRow + m - p);
  let bytes = labelBytes(p);
  front.tailRow = tailRow;
  front.labels = scratch;
  front.diagonal = scratch + (bytes as usize);
  bytes += aligned(8 * (p as i64));
  front.weights = scratch + (bytes as usize);
  bytes = (bytes + 16 * min(p, ORDERED_BLOCK) + 63) & ~63;
  front.panel = scratch + (bytes as usize);
  front.stride = stride as usize;
  bytes += stride * min(tailRow, ORDERED_BLOCK);
  front.allLD = scratch + (bytes as usize);
  bytes += packedBytes<T>(p, p);
  front.packedLD = scratch + (bytes as usize);
  bytes += packedBytes<T>(m - p, p);
  if (keepsFactor) return bytes;
  front.head = scratch + (bytes as usize);
  bytes += headBytes<T>(slivers<T>(p), p);
  front.packedL = scratch + (bytes as usize);
  return bytes + packedBytes<T>(m - p, p);
}
