// The two passes of a single-vector step. The basis is three blocks: the vectors u, (A - lambda M) u and M u, the last
// being the first again when M is the identity. Each chunk has 56 sums: H and G as 5 x 5 rows, then the four norms.
import { at, column, get } from '../access';
import { advanceCommon, G_OFFSET, measureCommon, NORMS_OFFSET } from './common-step';
import { multiplyRows } from './product';
import { dots, dotsWithOne, multiplyEntries, norms, streamTile, subtractMultiple } from './tiles';

const SLOTS = 5;
const SUMS = 56;
const STRIP: usize = 2048;

// @inline
function byteOf(bounds: usize, i: i32, complex: bool): usize {
  return at<f64>(0, (get<i32>(bounds, i) * (complex ? 2 : 1) + 3) & ~3);
}

function recombine(inputs: i32, outputs: i32, block: usize, c: usize, stride: usize, bytes: usize): void {
  if (inputs === 5) streamTile(5, outputs, block, c, 8 * SLOTS, stride, bytes);
  else if (inputs === 4) streamTile(4, outputs, block, c, 8 * SLOTS, stride, bytes);
  else if (inputs === 3) streamTile(3, outputs, block, c, 8 * SLOTS, stride, bytes);
  else if (inputs === 2) streamTile(2, outputs, block, c, 8 * SLOTS, stride, bytes);
  else streamTile(1, outputs, block, c, 8 * SLOTS, stride, bytes);
}

/**
 * Replaces `inputs` basis vectors by `outputs` combinations of them (no inputs: leaves them), moves lambda by mu, and
 * measures all Gram entries and the norms. A diagonal preconditioner, if given, writes the next z on the way.
 */
export function advance(
  chunk: i32,
  bounds: usize,
  complex: bool,
  stride: i32,
  u: usize,
  ru: usize,
  mu: usize,
  inputs: i32,
  outputs: i32,
  coordinates: usize,
  change: f64,
  value: f64,
  mass: usize,
  stiffness: usize,
  diagonal: usize,
  partials: usize,
): void {
  const sums = column<f64>(partials, SUMS, chunk);
  memory.fill(sums, 0, 8 * SUMS);
  const step = at<f64>(0, stride);
  const end = byteOf(bounds, chunk + 1, complex);
  const first = byteOf(bounds, chunk, complex);
  if (inputs === 3 && outputs === 2 && (mass === 0) === (mu === u)) {
    advanceCommon(first, end, step, u, ru, mu, coordinates, change, value, mass, stiffness, diagonal, sums);
    return;
  }
  for (let p = first; p < end; p += STRIP) {
    const bytes = min(STRIP, end - p);
    if (inputs > 0) {
      recombine(inputs, outputs, u + p, coordinates, step, bytes);
      recombine(inputs, outputs, ru + p, coordinates, step, bytes);
      if (mu !== u) recombine(inputs, outputs, mu + p, coordinates, step, bytes);
    }
    for (let i = 0; i < outputs; i++) {
      const q = column<f64>(p, stride, i);
      const h = at<f64>(sums, SLOTS * i + i);
      subtractMultiple(ru + q, change, mu + q, bytes);
      dots(outputs - i, ru + q, mu + q, u + q, step, bytes, h, h + G_OFFSET);
    }
    norms(u, ru, mu, mass, stiffness, value, p, bytes, sums + NORMS_OFFSET);
    if (diagonal !== 0) multiplyEntries(column<f64>(u + p, stride, outputs), diagonal + p, ru + p, bytes);
  }
}

/**
 * Completes the triple of z, the vector in slot `last`, and measures its row of H and G, and r . z in the row of x.
 * Where a matrix is 0, its product is already in place.
 */
export function measure(
  chunk: i32,
  bounds: usize,
  complex: bool,
  stride: i32,
  u: usize,
  ru: usize,
  mu: usize,
  last: i32,
  a: usize,
  m: usize,
  value: f64,
  partials: usize,
): void {
  const z = column<f64>(u, stride, last);
  const rz = column<f64>(ru, stride, last);
  const mz = column<f64>(mu, stride, last);
  if (a !== 0) multiplyRows(a, chunk, z, rz, stride, 1);
  if (m !== 0) multiplyRows(m, chunk, z, mz, stride, 1);
  const sums = column<f64>(partials, SUMS, chunk);
  const h = at<f64>(sums, SLOTS * last);
  memory.fill(h, 0, 8 * SLOTS);
  memory.fill(h + G_OFFSET, 0, 8 * SLOTS);
  store<f64>(at<f64>(sums, last), 0);
  const step = at<f64>(0, stride);
  const p = byteOf(bounds, chunk, complex);
  const bytes = byteOf(bounds, chunk + 1, complex) - p;
  if (last === 2) {
    measureCommon(bytes, step, u + p, ru + p, mu + p, value, sums);
    return;
  }
  subtractMultiple(rz + p, value, mz + p, bytes);
  dots(last, rz + p, mz + p, u + p, step, bytes, h, h + G_OFFSET);
  dots(1, rz + p, mz + p, z + p, step, bytes, at<f64>(h, last), at<f64>(h, last) + G_OFFSET);
  dotsWithOne(1, ru + p, z + p, step, bytes, at<f64>(sums, last));
}
