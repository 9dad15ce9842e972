// Passes over blocks of long vectors. A chunk is `piece` doubles of each vector; `length` is a multiple of 4.
import { at, column, get, pieceEnd, set } from '../access';
import { dots, multiplyEntries, norms, subtractMultiple } from './tiles';

/** Bytes of each vector that are worked on together: a dozen such strips stay in the first-level cache. */
const STRIP: usize = 4096;

// @inline
function firstByte(chunk: i32, piece: i32): usize {
  return at<f64>(0, chunk * piece);
}

// @inline
function endByte(chunk: i32, piece: i32, length: i32): usize {
  return at<f64>(0, pieceEnd(chunk, piece, length));
}

/**
 * With `subtract`, r_j -= values[j] Mx_j. With `partials`, eight sums for each vector: the four of the stopping test,
 * x.r, x.Mx and two unused.
 */
export function residuals(
  chunk: i32,
  piece: i32,
  length: i32,
  stride: i32,
  count: i32,
  x: usize,
  r: usize,
  mx: usize,
  values: usize,
  subtract: bool,
  mass: usize,
  stiffness: usize,
  partials: usize,
): void {
  const sums: usize = partials === 0 ? 0 : column<f64>(partials, 8 * count, chunk);
  residualRange(
    firstByte(chunk, piece),
    endByte(chunk, piece, length),
    stride,
    count,
    x,
    r,
    mx,
    values,
    subtract,
    mass,
    stiffness,
    sums,
  );
}

/** The same over the bytes from `first` to `end` of each vector. */
export function residualRange(
  first: usize,
  end: usize,
  stride: i32,
  count: i32,
  x: usize,
  r: usize,
  mx: usize,
  values: usize,
  subtract: bool,
  mass: usize,
  stiffness: usize,
  partials: usize,
): void {
  for (let j = 0; j < count; j++) {
    const xj = column<f64>(x, stride, j);
    const rj = column<f64>(r, stride, j);
    const mxj = column<f64>(mx, stride, j);
    const value = get<f64>(values, j);
    const out = column<f64>(partials, 8, j);
    if (partials !== 0) memory.fill(out, 0, 64);
    for (let p = first; p < end; p += STRIP) {
      const bytes = min(STRIP, end - p);
      if (subtract) subtractMultiple(rj + p, value, mxj + p, bytes);
      if (partials === 0) continue;
      norms(xj, rj, mxj, mass, stiffness, value, p, bytes, out);
      dots(1, rj + p, mxj + p, xj + p, 0, bytes, out + 32, out + 40);
    }
  }
}

/** y_ij = d_i x_ij. */
export function scaleRows(
  chunk: i32,
  piece: i32,
  length: i32,
  stride: i32,
  count: i32,
  d: usize,
  x: usize,
  y: usize,
): void {
  const p = firstByte(chunk, piece);
  const bytes = endByte(chunk, piece, length) - p;
  for (let j = 0; j < count; j++)
    multiplyEntries(column<f64>(y, stride, j) + p, d + p, column<f64>(x, stride, j) + p, bytes);
}

/** y = 1 / max(a - shift m, floor stiffness). a and m (1 if absent) have an entry a row, the others one a double. */
export function invertDiagonal(
  chunk: i32,
  piece: i32,
  length: i32,
  complex: bool,
  a: usize,
  shift: f64,
  m: usize,
  floor: f64,
  stiffness: usize,
  y: usize,
): void {
  const end = pieceEnd(chunk, piece, length);
  for (let p = chunk * piece; p < end; p++) {
    const i = complex ? p >> 1 : p;
    const entry = get<f64>(a, i) - shift * (m === 0 ? 1 : get<f64>(m, i));
    const least = floor * get<f64>(stiffness, p);
    set<f64>(y, p, 1 / max(entry, least));
  }
}

/** Writes the largest squared modulus of this chunk of x, and the first double of the first entry that has it. */
export function largestEntry(chunk: i32, piece: i32, length: i32, complex: bool, x: usize, partials: usize): void {
  let largest: f64 = -1;
  let where = 0;
  const end = pieceEnd(chunk, piece, length);
  for (let i = chunk * piece; i < end; i += complex ? 2 : 1) {
    const re = get<f64>(x, i);
    const im = complex ? get<f64>(x, i + 1) : 0;
    if (re * re + im * im > largest) {
      largest = re * re + im * im;
      where = i;
    }
  }
  set<f64>(partials, 2 * chunk, largest);
  set<f64>(partials, 2 * chunk + 1, where as f64);
}
