// The kernels are generic in T: f64 for real entries, v128 for complex ones. In a register every scalar is (re, im).

// @inline
export function isComplex<T>(): bool {
  return sizeof<T>() === 16;
}

// @inline
export function loadScalar<T>(from: usize): v128 {
  return isComplex<T>() ? v128.load(from) : v128.load64_zero(from);
}

// @inline
export function storeScalar<T>(to: usize, z: v128): void {
  if (isComplex<T>()) v128.store(to, z);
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
export function timesI(z: v128): v128 {
  return f64x2.mul(v128.shuffle<f64>(z, z, 1, 0), f64x2(-1, 1));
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
export function subtractFrom(to: usize, v: v128): void {
  v128.store(to, f64x2.sub(v128.load(to), v));
}
