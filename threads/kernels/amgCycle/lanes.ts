import { madd32 } from '../simd';

/** The byte offset of entry i in a vector of one lane. */
// @inline
export function single(i: i32): usize {
  return (i as u32 as usize) << 2;
}

/** The byte offset of entry i in a vector of four lanes. */
// @inline
export function quad(i: i32): usize {
  return (i as u32 as usize) << 4;
}

/** alpha u + beta w + gamma product, for the four floats at byte `offset`. */
// @inline
export function blend(offset: usize, alpha: v128, u: usize, beta: v128, w: usize, gamma: v128, product: v128): v128 {
  let sum = f32x4.mul(gamma, product);
  if (u) sum = madd32(sum, alpha, v128.load(u + offset));
  if (w) sum = madd32(sum, beta, v128.load(w + offset));
  return sum;
}

/** Stores the `blend` of sixteen floats. */
// @inline
export function storeSixteen(
  offset: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  p0: v128,
  p1: v128,
  p2: v128,
  p3: v128,
): void {
  let s0 = f32x4.mul(gamma, p0);
  let s1 = f32x4.mul(gamma, p1);
  let s2 = f32x4.mul(gamma, p2);
  let s3 = f32x4.mul(gamma, p3);
  if (u) {
    s0 = madd32(s0, alpha, v128.load(u + offset));
    s1 = madd32(s1, alpha, v128.load(u + offset, 16));
    s2 = madd32(s2, alpha, v128.load(u + offset, 32));
    s3 = madd32(s3, alpha, v128.load(u + offset, 48));
  }
  if (w) {
    s0 = madd32(s0, beta, v128.load(w + offset));
    s1 = madd32(s1, beta, v128.load(w + offset, 16));
    s2 = madd32(s2, beta, v128.load(w + offset, 32));
    s3 = madd32(s3, beta, v128.load(w + offset, 48));
  }
  v128.store(y + offset, s0);
  v128.store(y + offset, s1, 16);
  v128.store(y + offset, s2, 32);
  v128.store(y + offset, s3, 48);
}
