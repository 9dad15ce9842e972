// A complex matrix is a stream of slices like those of slices.ts, DIAGONAL or FAR, whose values are pairs (re, im).
// The parts of an unknown are two consecutive entries of a vector.
import { madd32 } from '../simd';
import { blend, quad, storeSixteen } from './lanes';
import { DIAGONAL, FAR } from './slices';

// @inline
export function complexStepBytes(kind: i32): usize {
  return kind === DIAGONAL ? 36 : 48;
}

/** The byte offset of unknown i in a vector of one lane. */
// @inline
function pair(i: i32): usize {
  return (i as u32 as usize) << 3;
}

// @inline
function swapParts(z: v128): v128 {
  return v128.shuffle<f32>(z, z, 1, 0, 3, 2);
}

/** Two sums of products a x, from the sums of (a.re x.re, a.im x.im) and of (a.im x.re, a.re x.im). */
// @inline
function combine(straight: v128, crossed: v128): v128 {
  const firsts = v128.shuffle<f32>(straight, crossed, 0, 5, 2, 7);
  const seconds = swapParts(v128.shuffle<f32>(crossed, straight, 0, 5, 2, 7));
  return f32x4.add(firsts, v128.xor(seconds, f32x4(-0.0, 0.0, -0.0, 0.0)));
}

/** The unknowns whose two columns are at p. */
// @inline
function gatherTwo(x: usize, p: usize): v128 {
  return v128.load64_lane(x + pair(load<i32>(p, 4)), v128.load64_zero(x + pair(load<i32>(p))), 1);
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
  for (let o = pair(first), last = pair(end); o < last; ) {
    const kind = load<i32>(p) & 3;
    const start = p + 8;
    const stop = start + complexStepBytes(kind) * ((load<i32>(p) >> 2) as usize);
    for (let shifted = x, done = x + pair(4 * load<i32>(p, 4)); shifted < done; shifted += 32, o += 32) {
      let s0 = f32x4.splat(0);
      let t0 = s0;
      let s1 = s0;
      let t1 = s0;
      if (kind === DIAGONAL) {
        for (p = start; p < stop; p += 36) {
          const q = shifted + pair(load<i32>(p, 32));
          const a0 = v128.load(p);
          const a1 = v128.load(p, 16);
          const x0 = v128.load(q);
          const x1 = v128.load(q, 16);
          s0 = madd32(s0, a0, x0);
          t0 = madd32(t0, swapParts(a0), x0);
          s1 = madd32(s1, a1, x1);
          t1 = madd32(t1, swapParts(a1), x1);
        }
      } else {
        for (p = start; p < stop; p += 48) {
          const a0 = v128.load(p);
          const a1 = v128.load(p, 16);
          const x0 = gatherTwo(x, p + 32);
          const x1 = gatherTwo(x, p + 40);
          s0 = madd32(s0, a0, x0);
          t0 = madd32(t0, swapParts(a0), x0);
          s1 = madd32(s1, a1, x1);
          t1 = madd32(t1, swapParts(a1), x1);
        }
      }
      v128.store(y + o, blend(o, alpha, u, beta, w, gamma, combine(s0, t0)));
      v128.store(y + o, blend(o + 16, alpha, u, beta, w, gamma, combine(s1, t1)), 16);
    }
  }
}

/** The four lanes of two rows of a slice. The sums and loads of all four rows would not fit the registers. */
// @inline
function twoRows(
  kind: i32,
  start: usize,
  stop: usize,
  row: usize,
  o: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  let re0 = f32x4.splat(0);
  let im0 = re0;
  let re1 = re0;
  let im1 = re0;
  for (let p = start; p < stop; p += complexStepBytes(kind)) {
    const q0 = x + quad(2 * load<i32>(kind === DIAGONAL ? p : p + 4 * row, 32));
    const q1 = kind === DIAGONAL ? q0 + 32 : x + quad(2 * load<i32>(p + 4 * row, 36));
    const values = v128.load(p + 8 * row);
    const x0 = v128.load(q0);
    const y0 = v128.load(q0, 16);
    const x1 = v128.load(q1);
    const y1 = v128.load(q1, 16);
    const a0 = v128.shuffle<f32>(values, values, 0, 0, 0, 0);
    const b0 = v128.shuffle<f32>(values, values, 1, 1, 1, 1);
    re0 = f32x4.add(re0, f32x4.sub(f32x4.mul(a0, x0), f32x4.mul(b0, y0)));
    im0 = f32x4.add(im0, madd32(f32x4.mul(a0, y0), b0, x0));
    const a1 = v128.shuffle<f32>(values, values, 2, 2, 2, 2);
    const b1 = v128.shuffle<f32>(values, values, 3, 3, 3, 3);
    re1 = f32x4.add(re1, f32x4.sub(f32x4.mul(a1, x1), f32x4.mul(b1, y1)));
    im1 = f32x4.add(im1, madd32(f32x4.mul(a1, y1), b1, x1));
  }
  storeSixteen(o, y, alpha, u, beta, w, gamma, re0, im0, re1, im1);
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
  for (let o = quad(2 * first), last = quad(2 * end); o < last; ) {
    const kind = load<i32>(p) & 3;
    const stop = p + 8 + complexStepBytes(kind) * ((load<i32>(p) >> 2) as usize);
    if (kind === DIAGONAL) {
      for (let shifted = x, done = x + quad(8 * load<i32>(p, 4)); shifted < done; shifted += 128, o += 128) {
        twoRows(DIAGONAL, p + 8, stop, 0, o, y, alpha, u, beta, w, gamma, shifted);
        twoRows(DIAGONAL, p + 8, stop, 2, o + 64, y, alpha, u, beta, w, gamma, shifted + 64);
      }
    } else {
      twoRows(FAR, p + 8, stop, 0, o, y, alpha, u, beta, w, gamma, x);
      twoRows(FAR, p + 8, stop, 2, o + 64, y, alpha, u, beta, w, gamma, x);
      o += 128;
    }
    p = stop;
  }
}

export function multiplyComplex(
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
