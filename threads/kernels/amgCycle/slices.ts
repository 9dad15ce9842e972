// A scalar matrix is a stream of slices of four rows. A slice is the word (steps << 2 | kind), a second word, and its
// steps. A step is one value for each row, then their columns in the manner of the kind. Short rows have zeros.
import { madd32 } from '../simd';
import { blend, quad, single, storeSixteen } from './lanes';

/**
 * One column c for a step: the rows take c, c + 1, c + 2 and c + 3. The second word counts the slices that are this
 * one, each four rows and columns further on, so a stencil with constant coefficients takes almost no room.
 */
export const DIAGONAL = 0;
/** Four 16-bit distances from the column in the second word. */
export const NEAR = 1;
/** Four 32-bit columns. */
export const FAR = 2;

// @inline
export function stepBytes(kind: i32): usize {
  return kind === DIAGONAL ? 20 : kind === NEAR ? 24 : 32;
}

// @inline
function columnOf(step: usize, kind: i32, row: usize): i32 {
  return kind === NEAR ? (load<u16>(step + 2 * row, 16) as i32) : load<i32>(step + 4 * row, 16);
}

// @inline
function gather(x: usize, step: usize, kind: i32): v128 {
  let v = v128.load32_zero(x + single(columnOf(step, kind, 0)));
  v = v128.load32_lane(x + single(columnOf(step, kind, 1)), v, 1);
  v = v128.load32_lane(x + single(columnOf(step, kind, 2)), v, 2);
  return v128.load32_lane(x + single(columnOf(step, kind, 3)), v, 3);
}

/** Sixteen floats of a repeated slice whose steps start at p: as many rows, or four of an even slice in four lanes. */
// @inline
function sixteenFloats(
  lanes: i32,
  p: usize,
  stop: usize,
  o: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  let s0 = f32x4.splat(0);
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  for (; p < stop; p += 20) {
    const q = x + (lanes === 1 ? single(load<i32>(p, 16)) : quad(load<i32>(p, 16)));
    const a = v128.load(p);
    s0 = madd32(s0, a, v128.load(q));
    s1 = madd32(s1, a, v128.load(q, 16));
    s2 = madd32(s2, a, v128.load(q, 32));
    s3 = madd32(s3, a, v128.load(q, 48));
  }
  storeSixteen(o, y, alpha, u, beta, w, gamma, s0, s1, s2, s3);
}

function multiplyOne(
  first: i32,
  end: i32,
  p: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  // p advances by constants, so that loads run ahead of the word that tells a slice's length.
  for (let o = single(first), last = single(end); o < last; o += 16) {
    const kind = load<i32>(p) & 3;
    const steps = (load<i32>(p) >> 2) as usize;
    const second = load<i32>(p, 4);
    let sum = f32x4.splat(0);
    p += 8;
    if (kind === DIAGONAL) {
      const stop = p + 20 * steps;
      let shifted = x;
      let left = second;
      for (; left > 4; left -= 4, o += 64, shifted += 64)
        sixteenFloats(1, p, stop, o, y, alpha, u, beta, w, gamma, shifted);
      for (; left > 1; left--, o += 16, shifted += 16) {
        let part = f32x4.splat(0);
        for (let q = p; q < stop; q += 20)
          part = madd32(part, v128.load(q), v128.load(shifted + single(load<i32>(q, 16))));
        v128.store(y + o, blend(o, alpha, u, beta, w, gamma, part));
      }
      for (; p < stop; p += 20) sum = madd32(sum, v128.load(p), v128.load(shifted + single(load<i32>(p, 16))));
    } else if (kind === NEAR) {
      const base = x + single(second);
      for (const stop = p + 24 * steps; p < stop; p += 24) sum = madd32(sum, v128.load(p), gather(base, p, NEAR));
    } else {
      for (const stop = p + 32 * steps; p < stop; p += 32) sum = madd32(sum, v128.load(p), gather(x, p, FAR));
    }
    v128.store(y + o, blend(o, alpha, u, beta, w, gamma, sum));
  }
}

/** Whether the rows of a diagonal slice all have the same values. */
// @inline
function isEven(p: usize, stop: usize): bool {
  let differs = i32x4.splat(0);
  for (; p < stop; p += 20) differs = v128.or(differs, v128.xor(v128.load(p), v128.load32_splat(p)));
  return !v128.any_true(differs);
}

function multiplyFour(
  first: i32,
  end: i32,
  p: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  let repeat = 0;
  for (let i = first; i < end; i += 4) {
    const slice = p;
    const kind = load<i32>(p) & 3;
    const stop = p + 8 + stepBytes(kind) * ((load<i32>(p) >> 2) as usize);
    if (kind === DIAGONAL && repeat === 0 && load<i32>(p, 4) > 2 && isEven(p + 8, stop)) {
      const rows = 4 * load<i32>(p, 4);
      for (let o = quad(i), last = quad(i + rows), shifted = x; o < last; o += 64, shifted += 64)
        sixteenFloats(4, p + 8, stop, o, y, alpha, u, beta, w, gamma, shifted);
      i += rows - 4;
      p = stop;
      continue;
    }
    const base = x + quad(load<i32>(p, 4));
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    p += 8;
    if (kind === DIAGONAL) {
      for (const shifted = x + quad(4 * repeat); p < stop; p += 20) {
        const q = shifted + quad(load<i32>(p, 16));
        s0 = madd32(s0, v128.load32_splat(p), v128.load(q));
        s1 = madd32(s1, v128.load32_splat(p, 4), v128.load(q, 16));
        s2 = madd32(s2, v128.load32_splat(p, 8), v128.load(q, 32));
        s3 = madd32(s3, v128.load32_splat(p, 12), v128.load(q, 48));
      }
      if (++repeat < load<i32>(slice, 4)) p = slice;
      else repeat = 0;
    } else if (kind === NEAR) {
      for (; p < stop; p += 24) {
        s0 = madd32(s0, v128.load32_splat(p), v128.load(base + quad(load<u16>(p, 16))));
        s1 = madd32(s1, v128.load32_splat(p, 4), v128.load(base + quad(load<u16>(p, 18))));
        s2 = madd32(s2, v128.load32_splat(p, 8), v128.load(base + quad(load<u16>(p, 20))));
        s3 = madd32(s3, v128.load32_splat(p, 12), v128.load(base + quad(load<u16>(p, 22))));
      }
    } else {
      for (; p < stop; p += 32) {
        s0 = madd32(s0, v128.load32_splat(p), v128.load(x + quad(load<i32>(p, 16))));
        s1 = madd32(s1, v128.load32_splat(p, 4), v128.load(x + quad(load<i32>(p, 20))));
        s2 = madd32(s2, v128.load32_splat(p, 8), v128.load(x + quad(load<i32>(p, 24))));
        s3 = madd32(s3, v128.load32_splat(p, 12), v128.load(x + quad(load<i32>(p, 28))));
      }
    }
    storeSixteen(quad(i), y, alpha, u, beta, w, gamma, s0, s1, s2, s3);
  }
}

export function multiplySlices(
  first: i32,
  end: i32,
  p: usize,
  lanes: i32,
  y: usize,
  alpha: f32,
  u: usize,
  beta: f32,
  w: usize,
  gamma: f32,
  x: usize,
): void {
  if (lanes === 1) multiplyOne(first, end, p, y, f32x4.splat(alpha), u, f32x4.splat(beta), w, f32x4.splat(gamma), x);
  else multiplyFour(first, end, p, y, f32x4.splat(alpha), u, f32x4.splat(beta), w, f32x4.splat(gamma), x);
}
