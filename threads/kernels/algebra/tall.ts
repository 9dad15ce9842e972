// Passes over blocks of long vectors. A chunk is `piece` doubles of each vector; `length` is a multiple of 4.
import { at, column, get, pieceEnd, set } from '../access';
import { complexDots, dots, mix, multiplyEntries, norms, streamTile, subtractMultiple } from './tiles';

/** Bytes of each vector that are worked on together: a dozen such strips stay in the first-level cache. */
const STRIP: usize = 4096;

/** The same for passes over a whole basis, where a prefetcher needs a long run to get ahead. They work in the second level. */
const LONG_STRIP: usize = 32768;

// @inline
function firstByte(chunk: i32, piece: i32): usize {
  return at<f64>(0, chunk * piece);
}

// @inline
function endByte(chunk: i32, piece: i32, length: i32): usize {
  return at<f64>(0, pieceEnd(chunk, piece, length));
}

// @inline
function columnOfTwo(y: usize, z: usize, stride: i32, count: i32, j: i32): usize {
  return j < count ? column<f64>(y, stride, j) : column<f64>(z, stride, j - count);
}

/** This chunk's share of X* [Y Z], as a matrix whose columns lie `outStride` apart. Z is as wide as Y, or 0. */
export function gram(
  chunk: i32,
  piece: i32,
  length: i32,
  complex: bool,
  stride: i32,
  x: usize,
  xCount: i32,
  y: usize,
  z: usize,
  yCount: i32,
  partials: usize,
  outStride: i32,
): void {
  const out = column<f64>(partials, outStride * (z === 0 ? yCount : 2 * yCount), chunk);
  gramRange(
    firstByte(chunk, piece),
    endByte(chunk, piece, length),
    complex,
    stride,
    x,
    xCount,
    y,
    z,
    yCount,
    out,
    outStride,
  );
}

/** The same over the bytes from `first` to `end` of each vector. */
export function gramRange(
  first: usize,
  end: usize,
  complex: bool,
  stride: i32,
  x: usize,
  xCount: i32,
  y: usize,
  z: usize,
  yCount: i32,
  out: usize,
  outStride: i32,
): void {
  const columns = z === 0 ? yCount : 2 * yCount;
  memory.fill(out, 0, at<f64>(0, outStride * columns));
  const step = at<f64>(0, stride);
  const strip = columns > 8 ? LONG_STRIP >> 2 : 2 * LONG_STRIP;
  for (let p = first; p < end; p += strip) {
    const bytes = min(strip, end - p);
    for (let i = 0; i < xCount; i += 4) {
      const width = min(4, xCount - i);
      const xi = column<f64>(x, stride, i) + p;
      for (let j = 0; j < columns; j += complex ? 1 : 2) {
        const a0 = columnOfTwo(y, z, stride, yCount, j) + p;
        const outj = at<f64>(column<f64>(out, outStride, j), complex ? 2 * i : i);
        if (complex) complexDots(width, a0, xi, step, bytes, outj);
        else if (j + 1 === columns) dots(width, a0, a0, xi, step, bytes, outj, 0);
        else
          dots(
            width,
            a0,
            columnOfTwo(y, z, stride, yCount, j + 1) + p,
            xi,
            step,
            bytes,
            outj,
            at<f64>(outj, outStride),
          );
      }
    }
  }
}

function stream(
  count: i32,
  complex: bool,
  width: i32,
  x: usize,
  c: usize,
  cStride: usize,
  y: usize,
  stride: usize,
  bytes: usize,
  add: bool,
): void {
  if (complex && count === 2) streamTile(4, true, width, x, c, cStride, y, stride, bytes, add);
  else if (complex) streamTile(2, true, width, x, c, cStride, y, stride, bytes, add);
  else if (count === 4 && add) streamTile(4, false, width, x, c, cStride, y, stride, bytes, true);
  else if (count === 4) streamTile(4, false, width, x, c, cStride, y, stride, bytes, false);
  else if (count === 3) streamTile(3, false, width, x, c, cStride, y, stride, bytes, add);
  else if (count === 2) streamTile(2, false, width, x, c, cStride, y, stride, bytes, add);
  else streamTile(1, false, width, x, c, cStride, y, stride, bytes, add);
}

/** Y = X C, or Y += X C. */
export function combine(
  chunk: i32,
  piece: i32,
  length: i32,
  complex: bool,
  stride: i32,
  x: usize,
  xCount: i32,
  c: usize,
  cStride: i32,
  y: usize,
  yCount: i32,
  add: bool,
): void {
  const step = at<f64>(0, stride);
  const end = endByte(chunk, piece, length);
  const strip = yCount > 4 ? LONG_STRIP >> 2 : LONG_STRIP;
  const group = complex ? 2 : 4;
  for (let p = firstByte(chunk, piece); p < end; p += strip) {
    const bytes = min(strip, end - p);
    for (let i = 0; i < xCount; i += group) {
      for (let j = 0; j < yCount; j += 4) {
        const cij = at<f64>(column<f64>(c, cStride, j), complex ? 2 * i : i);
        const xi = column<f64>(x, stride, i) + p;
        const yj = column<f64>(y, stride, j) + p;
        stream(
          min(group, xCount - i),
          complex,
          min(4, yCount - j),
          xi,
          cij,
          at<f64>(0, cStride),
          yj,
          step,
          bytes,
          add || i > 0,
        );
      }
    }
  }
}

/** The first yCount columns of X become X C. Each chunk has `strip` rows of X as scratch. */
export function rotate(
  chunk: i32,
  piece: i32,
  length: i32,
  complex: bool,
  stride: i32,
  x: usize,
  xCount: i32,
  c: usize,
  cStride: i32,
  yCount: i32,
  scratch: usize,
  strip: i32,
): void {
  const copy = column<f64>(scratch, strip * xCount, chunk);
  const stripBytes = at<f64>(0, strip);
  const end = endByte(chunk, piece, length);
  for (let p = firstByte(chunk, piece); p < end; p += stripBytes) {
    const bytes = min(stripBytes, end - p);
    for (let i = 0; i < xCount; i++) {
      const from = column<f64>(x, stride, i) + p;
      const to = column<f64>(copy, strip, i);
      for (let q: usize = 0; q < bytes; q += 32) {
        v128.store(to + q, v128.load(from + q));
        v128.store(to + q, v128.load(from + q, 16), 16);
      }
    }
    for (let j = 0; j < yCount; j += 4) {
      const yj = column<f64>(x, stride, j) + p;
      const cj = column<f64>(c, cStride, j);
      mix(
        min(4, yCount - j),
        complex,
        copy,
        stripBytes,
        xCount,
        cj,
        at<f64>(0, cStride),
        yj,
        at<f64>(0, stride),
        bytes,
        false,
      );
    }
  }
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
