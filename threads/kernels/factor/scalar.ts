// The kernels are generic in T: f64 or f32 for real entries, v128 for complex ones. In a register a lone scalar is
// (re, im) in float64, and a vector holds 16 bytes of entries as they lie in memory.
import { madd, nmadd, nmadd32, timesI } from '../simd';

/** Which T a record is for. `SCALARS` in src/linalg/factor/kind.ts has the same values. */
export enum Scalar {
  Double = 0,
  Complex = 1,
  Single = 2,
}

// @inline
export function isComplex<T>(): bool {
  return sizeof<T>() === 16;
}

// @inline
export function isSingle<T>(): bool {
  return sizeof<T>() === 4;
}

// @inline
export function loadScalar<T>(from: usize): v128 {
  if (isSingle<T>()) return f64x2.promote_low_f32x4(v128.load32_zero(from));
  return isComplex<T>() ? v128.load(from) : v128.load64_zero(from);
}

// @inline
export function storeScalar<T>(to: usize, z: v128): void {
  if (isComplex<T>()) v128.store(to, z);
  else if (isSingle<T>()) store<f32>(to, re(z) as f32);
  else store<f64>(to, re(z));
}

// @inline
export function addScalar<T>(to: usize, z: v128): void {
  storeScalar<T>(to, f64x2.add(loadScalar<T>(to), z));
}

// @inline
export function re(z: v128): f64 {
  return f64x2.extract_lane(z, 0);
}

// @inline
export function conj<T>(z: v128): v128 {
  return isComplex<T>() ? f64x2.mul(z, f64x2(1, -1)) : z;
}

// @inline
export function scaled(v: v128, factor: f64): v128 {
  return f64x2.mul(v, f64x2.splat(factor));
}

/** z times v, which holds two real numbers or one complex one. */
// @inline
export function times<T>(v: v128, z: v128): v128 {
  if (!isComplex<T>()) return scaled(v, re(z));
  return f64x2.add(scaled(v, re(z)), scaled(timesI(v), f64x2.extract_lane(z, 1)));
}

// @inline
export function normSquared(z: v128): f64 {
  const squares = f64x2.mul(z, z);
  return re(squares) + f64x2.extract_lane(squares, 1);
}

// @inline
export function spread<T>(x: f64): v128 {
  return isSingle<T>() ? f32x4.splat(x as f32) : f64x2.splat(x);
}

/** The real number in place i, from 0 to 3, in every lane. A constant i becomes the offset of the load. */
// @inline
export function spreadAt<T>(from: usize, i: i32): v128 {
  if (i === 0) return isSingle<T>() ? v128.load32_splat(from) : v128.load64_splat(from);
  if (i === 1) return isSingle<T>() ? v128.load32_splat(from, 4) : v128.load64_splat(from, 8);
  if (i === 2) return isSingle<T>() ? v128.load32_splat(from, 8) : v128.load64_splat(from, 16);
  return isSingle<T>() ? v128.load32_splat(from, 12) : v128.load64_splat(from, 24);
}

/**
 * With 64-bit addresses V8 checks the bounds of every load, which slows a product by half. So there its four factors
 * are loaded as one or two vectors, and spread by shuffles. This is the vector with those in the places from i on.
 */
// @inline
export function factorsAt<T>(from: usize, i: i32): v128 {
  if (sizeof<usize>() === 4 || (isSingle<T>() && i === 2)) return f64x2.splat(0);
  return i === 0 ? v128.load(from) : v128.load(from, 16);
}

/** As `spreadAt`, given `factorsAt` for the places 0 and 2. */
// @inline
export function spreadOf<T>(from: usize, low: v128, high: v128, i: i32): v128 {
  if (sizeof<usize>() === 4) return spreadAt<T>(from, i);
  if (isSingle<T>()) {
    if (i < 2) return i === 0 ? f32x4.shuffle(low, low, 0, 0, 0, 0) : f32x4.shuffle(low, low, 1, 1, 1, 1);
    return i === 2 ? f32x4.shuffle(low, low, 2, 2, 2, 2) : f32x4.shuffle(low, low, 3, 3, 3, 3);
  }
  const pair = i < 2 ? low : high;
  return (i & 1) === 0 ? f64x2.shuffle(pair, pair, 0, 0) : f64x2.shuffle(pair, pair, 1, 1);
}

// @inline
export function plus<T>(a: v128, b: v128): v128 {
  return isSingle<T>() ? f32x4.add(a, b) : f64x2.add(a, b);
}

/** a b, lane by lane. */
// @inline
export function product<T>(a: v128, b: v128): v128 {
  return isSingle<T>() ? f32x4.mul(a, b) : f64x2.mul(a, b);
}

/** sum - a b, lane by lane. */
// @inline
export function minusProduct<T>(sum: v128, a: v128, b: v128): v128 {
  return isSingle<T>() ? nmadd32(sum, a, b) : nmadd(sum, a, b);
}

/** sum - v z, for the scalar z at an address. */
// @inline
export function minusTimes<T>(sum: v128, v: v128, z: usize): v128 {
  const rest = minusProduct<T>(sum, v, spreadAt<T>(z, 0));
  return isComplex<T>() ? nmadd(rest, timesI(v), spreadAt<T>(z, 1)) : rest;
}

/** sum - v conj(z). */
// @inline
export function minusTimesConj<T>(sum: v128, v: v128, z: usize): v128 {
  const rest = minusProduct<T>(sum, v, spreadAt<T>(z, 0));
  return isComplex<T>() ? madd(rest, timesI(v), spreadAt<T>(z, 1)) : rest;
}

// @inline
export function addTo<T>(to: usize, v: v128): void {
  v128.store(to, plus<T>(v128.load(to), v));
}

/**
 * Zeroes the lanes under `floor`. They are far below rounding, and their products would be subnormal numbers, which
 * take some processors a hundred times as long.
 */
// @inline
export function flushedUnder<T>(v: v128, floor: v128): v128 {
  return v128.andnot(v, isSingle<T>() ? f32x4.lt(f32x4.abs(v), floor) : f64x2.lt(f64x2.abs(v), floor));
}

/** For a solve. In float32 its vectors are scaled to about 1, and the floor is 2^-40. */
// @inline
export function flushed<T>(v: v128): v128 {
  return isSingle<T>() ? flushedUnder<T>(v, f32x4.splat(9.094947e-13)) : v;
}
