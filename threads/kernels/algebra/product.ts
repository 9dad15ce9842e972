// Sparse products, in the forms that keep the order of the rows. Later vectors of a block find the chunk's entries in the cache.
import { at, column, get, pieceEnd, set } from '../access';
import { zero } from '../simd';
import { complexRows, packedRows, rowsOne, rowsTwo } from './rows';
import { interleavedFour, interleavedTwo, packedSorted, sortedOne, sortedTwo } from './sorted';
import { firstRow, gather, ROWS, Sparse, STENCIL, scatter, Weights } from './sparse';
import { complexStencil, MOST_VECTORS, realStencil, stencilBlock } from './stencil';

/** Takes as many of `count` vectors as the form serves in one pass, and returns how many. */
function somePass(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize, z: usize, stride: usize, count: i32): i32 {
  const first = firstRow(A, chunk);
  const end = firstRow(A, chunk + 1);
  const form = A.form as i32;
  if (form === STENCIL && A.complex === 0 && count >= MOST_VECTORS) {
    stencilBlock(A, w, first, end, x, y, z, stride);
    return MOST_VECTORS;
  }
  if (form === STENCIL || A.complex !== 0) {
    if (form !== STENCIL) complexRows(A, w, first, end, x, y, z);
    else if (A.complex !== 0) complexStencil(A, w, first, end, x, y, z);
    else realStencil(A, w, first, end, x, y, z);
    return 1;
  }
  if (count === 1) {
    if (form === ROWS) rowsOne(A, w, first, end, x, y, z);
    else sortedOne(A, w, chunk, x, y, z);
    return 1;
  }
  if (form === ROWS) rowsTwo(A, w, first, end, x, y, z, stride);
  else sortedTwo(A, w, chunk, x, y, z, stride);
  return 2;
}

/** Takes three or four of `count` vectors, from the packed group that starts with vector j. */
function packedPass(A: Sparse, w: Weights, chunk: i32, j: i32, y: usize, stride: usize, count: i32): i32 {
  const packed = column<f64>(w.packed as usize, (A.n as i32) + 1, j);
  if (A.form === ROWS) packedRows(A, chunk, packed, y, stride, count);
  else packedSorted(A, w, chunk, packed, y, stride, count);
  return 4;
}

function multiplyChunk(A: Sparse, chunk: i32, x: usize, y: usize, z: usize, stride: i32, count: i32): void {
  if (firstRow(A, chunk) === firstRow(A, chunk + 1)) return;
  const w = changetype<Weights>(A.weights as usize);
  for (let j = 0; j < count; ) {
    const p = column<f64>(0, stride, j);
    if (w.packed !== 0 && count - j > 2) j += packedPass(A, w, chunk, j, y + p, at<f64>(0, stride), count - j);
    else j += somePass(A, w, chunk, x + p, y + p, z + p, at<f64>(0, stride), count - j);
  }
}

/** One chunk's rows of Y = A X, for a kernel that goes on with them in groups of four doubles. */
export function multiplyRows(matrix: usize, chunk: i32, x: usize, y: usize, stride: i32, count: i32): void {
  const A = changetype<Sparse>(matrix);
  multiplyChunk(A, chunk, x, y, x, stride, count);
  for (let p = firstRow(A, chunk + 1) << (A.complex as i32); (p & 3) !== 0; p++) {
    for (let j = 0; j < count; j++) set<f64>(column<f64>(y, stride, j), p, 0);
  }
}

/** Y = alpha A X + beta X + gamma Z. A task is `group` of the matrix's chunks, for `width` of the `count` vectors. */
export function multiply(
  chunk: i32,
  matrix: usize,
  group: i32,
  width: i32,
  x: usize,
  y: usize,
  z: usize,
  stride: i32,
  count: i32,
): void {
  const A = changetype<Sparse>(matrix);
  const groups = ((A.chunks as i32) + group - 1) / group;
  const first = (chunk % groups) * group;
  const j = (chunk / groups) * width;
  const p = column<f64>(0, stride, j);
  for (let c = first; c < first + group; c++) multiplyChunk(A, c, x + p, y + p, z + p, stride, min(width, count - j));
}

/** Y = alpha A X + beta X + gamma Y, on two or four interleaved vectors and a matrix of sorted rows. */
export function multiplyInterleaved(chunk: i32, matrix: usize, group: i32, width: i32, x: usize, y: usize): void {
  const A = changetype<Sparse>(matrix);
  for (let c = chunk * group; c < min((chunk + 1) * group, A.chunks as i32); c++) {
    if (width === 4) interleavedFour(A, changetype<Weights>(A.weights as usize), c, x, y);
    else interleavedTwo(A, changetype<Weights>(A.weights as usize), c, x, y);
  }
}

/**
 * Copies `count` vectors into groups of `width`, each with n + 1 rows of that many doubles, or `back` out of them. The
 * pieces run over the last row too, which is zero, as are the vectors that a group lacks.
 */
export function interleave(
  chunk: i32,
  piece: i32,
  rows: i32,
  block: usize,
  stride: i32,
  count: i32,
  groups: usize,
  width: i32,
  back: bool,
): void {
  const end = pieceEnd(chunk, piece, rows);
  const columns = back ? count : (count + width - 1) & -width;
  for (let j = 0; j < columns; j += 2) {
    const x = column<f64>(block, stride, j);
    const y = column<f64>(x, stride, 1);
    const group = at<f64>(column<f64>(groups, rows, j & -width), j & (width - 1));
    for (let i = chunk * piece; i < end; i++) {
      const pair = column<f64>(group, width, i);
      if (!back)
        v128.store(
          pair,
          j + 1 < count ? gather(at<f64>(x, i), at<f64>(y, i)) : j < count ? v128.load64_zero(at<f64>(x, i)) : zero(),
        );
      else if (j + 1 < count) scatter(at<f64>(x, i), at<f64>(y, i), v128.load(pair));
      else set<f64>(x, i, load<f64>(pair));
    }
  }
}

/** y = alpha y + beta x + gamma z into `out`: the rest of a three-term step whose product is already in y. */
export function weighProduct(
  chunk: i32,
  piece: i32,
  length: i32,
  weights: usize,
  x: usize,
  y: usize,
  z: usize,
  out: usize,
): void {
  const w = changetype<Weights>(weights);
  for (let i = chunk * piece, end = pieceEnd(chunk, piece, length); i < end; i++)
    set<f64>(out, i, w.gamma * get<f64>(z, i) + w.beta * get<f64>(x, i) + w.alpha * get<f64>(y, i));
}
