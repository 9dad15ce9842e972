// Short real or complex vectors. A scalar is a pair (re, im).
import { at, get, set, sumLanes } from '../access';
import { madd, timesI, zero } from '../simd';

// @inline
export function scalar(re: f64, im: f64): v128 {
  return f64x2.replace_lane(f64x2.splat(re), 1, im);
}

// @inline
export function real(z: v128): f64 {
  return f64x2.extract_lane(z, 0);
}

// @inline
export function imaginary(z: v128): f64 {
  return f64x2.extract_lane(z, 1);
}

// @inline
export function times(z: v128, factor: f64): v128 {
  return f64x2.mul(z, f64x2.splat(factor));
}

// @inline
export function conjugate(z: v128): v128 {
  return scalar(real(z), -imaginary(z));
}

// @inline
export function product(a: v128, b: v128): v128 {
  return f64x2.add(times(a, real(b)), times(timesI(a), imaginary(b)));
}

// @inline
export function modulusSquared(z: v128): f64 {
  return sumLanes(f64x2.mul(z, z));
}

/** The address of entry i. */
// @inline
export function from(complex: bool, x: usize, i: i32): usize {
  return at<f64>(x, complex ? 2 * i : i);
}

// @inline
export function entry(complex: bool, x: usize, i: i32): v128 {
  return complex ? v128.load(at<v128>(x, i)) : v128.load64_zero(at<f64>(x, i));
}

// @inline
export function setEntry(complex: bool, x: usize, i: i32, z: v128): void {
  if (complex) v128.store(at<v128>(x, i), z);
  else set<f64>(x, i, real(z));
}

/** x* y over n entries. */
export function dot(complex: bool, x: usize, y: usize, n: i32): v128 {
  let s = zero();
  let t = s;
  if (complex) {
    for (let p: usize = 0; p < at<v128>(0, n); p += 16) {
      s = madd(s, v128.load(x + p), v128.load(y + p));
      t = madd(t, timesI(v128.load(x + p)), v128.load(y + p));
    }
    return scalar(sumLanes(s), sumLanes(t));
  }
  for (let p: usize = 0; p < at<f64>(0, n & ~3); p += 32) {
    s = madd(s, v128.load(x + p), v128.load(y + p));
    t = madd(t, v128.load(x + p, 16), v128.load(y + p, 16));
  }
  let sum = sumLanes(f64x2.add(s, t));
  for (let i = n & ~3; i < n; i++) sum += get<f64>(x, i) * get<f64>(y, i);
  return scalar(sum, 0);
}

/** y += a x over n entries. */
export function addMultiple(complex: bool, y: usize, a: v128, x: usize, n: i32): void {
  const re = f64x2.splat(real(a));
  if (complex) {
    const im = f64x2.splat(imaginary(a));
    for (let p: usize = 0; p < at<v128>(0, n); p += 16) {
      const xi = v128.load(x + p);
      v128.store(y + p, madd(madd(v128.load(y + p), re, xi), im, timesI(xi)));
    }
    return;
  }
  for (let p: usize = 0; p < at<f64>(0, n & ~3); p += 32) {
    v128.store(y + p, madd(v128.load(y + p), re, v128.load(x + p)));
    v128.store(y + p, madd(v128.load(y + p, 16), re, v128.load(x + p, 16)), 16);
  }
  for (let i = n & ~3; i < n; i++) set<f64>(y, i, get<f64>(y, i) + real(a) * get<f64>(x, i));
}

export function scale(complex: bool, x: usize, factor: f64, n: i32): void {
  for (let p = x, end = from(complex, x, n); p < end; p += 8) store<f64>(p, factor * load<f64>(p));
}
