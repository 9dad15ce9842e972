// Pairs of doubles. A pair is two rows of a real vector, or one entry of a complex one.

/** sum + a b, rounded twice, so that every machine gives the same bits. */
// @inline
export function addProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

// The next four round once in the build for relaxed SIMD, if the processor can, and twice otherwise. A kernel must
// therefore take the same path for an entry on any number of threads. A family that names one gets both builds.

/** sum + a b, on two doubles. */
// @inline
export function madd(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_madd(a, b, sum) : f64x2.add(sum, f64x2.mul(a, b));
}

/** sum - a b, on two doubles. */
// @inline
export function nmadd(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f64x2.relaxed_nmadd(a, b, sum) : f64x2.sub(sum, f64x2.mul(a, b));
}

/** sum + a b, on four floats. */
// @inline
export function madd32(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_madd(a, b, sum) : f32x4.add(sum, f32x4.mul(a, b));
}

/** sum - a b, on four floats. */
// @inline
export function nmadd32(sum: v128, a: v128, b: v128): v128 {
  return ASC_FEATURE_RELAXED_SIMD ? f32x4.relaxed_nmadd(a, b, sum) : f32x4.sub(sum, f32x4.mul(a, b));
}

// @inline
export function timesI(z: v128): v128 {
  return v128.xor(f64x2.shuffle(z, z, 1, 0), f64x2(-0.0, 0.0));
}

// @inline
export function splatAt(p: usize): v128 {
  return v128.load64_splat(p);
}

// @inline
export function zero(): v128 {
  return f64x2.splat(0);
}
