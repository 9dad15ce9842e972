// Sparse products, in whichever form the matrix has. Later vectors of a block find the chunk's entries in the cache.
import { at, column, get, pieceEnd, set } from '../access';
import { nodesOne, nodesTwo } from './nodes';
import { complexRows, rowsFour, rowsOne, rowsTwo } from './rows';
import { interleavedFour, interleavedTwo, sortedOne, sortedTwo } from './sorted';
import { firstRow, ROWS, SORTED, Sparse, STENCIL, Weights } from './sparse';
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
    else if (form === SORTED) sortedOne(A, w, chunk, x, y, z);
    else nodesOne(A, w, chunk, x, y, z);
    return 1;
  }
  if (form === ROWS && count >= 4) {
    rowsFour(A, w, first, end, x, y, z, stride);
    return 4;
  }
  if (form === ROWS) rowsTwo(A, w, first, end, x, y, z, stride);
  else if (form === SORTED) sortedTwo(A, w, chunk, x, y, z, stride);
  else nodesTwo(A, w, chunk, x, y, z, stride);
  return 2;
}

function multiplyChunk(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize, z: usize, stride: i32, count: i32): void {
  if (firstRow(A, chunk) === firstRow(A, chunk + 1)) return;
  for (let j = 0; j < count; ) {
    const p = column<f64>(0, stride, j);
    j += somePass(A, w, chunk, x + p, y + p, z + p, at<f64>(0, stride), count - j);
  }
}

/** One chunk's rows of Y = A X, for a kernel that goes on with them in groups of four doubles. */
export function multiplyRows(matrix: usize, chunk: i32, x: usize, y: usize, stride: i32, count: i32): void {
  const A = changetype<Sparse>(matrix);
  multiplyChunk(A, changetype<Weights>(A.plain as usize), chunk, x, y, x, stride, count);
  for (let p = firstRow(A, chunk + 1) << (A.complex as i32); (p & 3) !== 0; p++) {
    for (let j = 0; j < count; j++) set<f64>(column<f64>(y, stride, j), p, 0);
  }
}

/** Y = alpha A X + beta X + gamma Z. A task is `group` of the matrix's chunks, for `width` of the `count` vectors. */
export function multiply(
  chunk: i32,
  matrix: usize,
  weights: usize,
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
  for (let c = first; c < first + group; c++)
    multiplyChunk(A, changetype<Weights>(weights), c, x + p, y + p, z + p, stride, min(width, count - j));
}

/** Y = alpha A X + beta X + gamma Y, on two or four interleaved vectors and a matrix of sorted rows. */
export function multiplyInterleaved(
  chunk: i32,
  matrix: usize,
  weights: usize,
  group: i32,
  width: i32,
  x: usize,
  y: usize,
): void {
  const A = changetype<Sparse>(matrix);
  for (let c = chunk * group; c < min((chunk + 1) * group, A.chunks as i32); c++) {
    if (width === 4) interleavedFour(A, changetype<Weights>(weights), c, x, y);
    else interleavedTwo(A, changetype<Weights>(weights), c, x, y);
  }
}

/** Copies `count` vectors into rows of `width` doubles, or `back` out of them. */
export function interleave(
  chunk: i32,
  piece: i32,
  n: i32,
  block: usize,
  stride: i32,
  count: i32,
  rows: usize,
  width: i32,
  back: bool,
): void {
  const end = pieceEnd(chunk, piece, n);
  for (let j = 0; j < count; j++) {
    const x = column<f64>(block, stride, j);
    for (let i = chunk * piece; i < end; i++) {
      if (back) set<f64>(x, i, get<f64>(column<f64>(rows, width, i), j));
      else set<f64>(column<f64>(rows, width, i), j, get<f64>(x, i));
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
