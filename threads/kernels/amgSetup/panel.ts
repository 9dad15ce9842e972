// Small dense products. A panel is a float64 matrix stored by columns, whose height is padded to an even number.
import { at } from '../access';
import { madd } from '../simd';

// @inline
export function padded(height: i32): i32 {
  return (height + 1) & ~1;
}

// @inline
function splat<T>(p: usize): v128 {
  return sizeof<T>() === 8 ? v128.load64_splat(p) : f64x2.promote_low_f32x4(v128.load32_splat(p));
}

/** out += left right for three columns of `left`, which are `pairs` pairs high and stay in the registers. */
// @inline
function addThreeColumns<T>(
  pairs: i32,
  out: usize,
  left: usize,
  right: usize,
  step: usize,
  across: usize,
  columns: i32,
): void {
  const pitch = (16 * pairs) as usize;
  const a0 = v128.load(left);
  const a1 = v128.load(left, 16);
  const a2 = pairs === 3 ? v128.load(left, 32) : a0;
  const b0 = v128.load(left + pitch);
  const b1 = v128.load(left + pitch, 16);
  const b2 = pairs === 3 ? v128.load(left + pitch, 32) : a0;
  const c0 = v128.load(left + 2 * pitch);
  const c1 = v128.load(left + 2 * pitch, 16);
  const c2 = pairs === 3 ? v128.load(left + 2 * pitch, 32) : a0;
  for (let c = 0; c < columns; c++, out += pitch, right += across) {
    const x = splat<T>(right);
    const y = splat<T>(right + step);
    const z = splat<T>(right + 2 * step);
    v128.store(out, madd(madd(madd(v128.load(out), a0, x), b0, y), c0, z));
    v128.store(out, madd(madd(madd(v128.load(out, 16), a1, x), b1, y), c1, z), 16);
    if (pairs === 3) v128.store(out, madd(madd(madd(v128.load(out, 32), a2, x), b2, y), c2, z), 32);
  }
}

/** out += left right, for panels `out` and `left`. Entry (k, c) of `right` is its element k * down + c * across. */
// @inline
export function addProduct<T>(
  out: usize,
  left: usize,
  right: usize,
  height: i32,
  inner: i32,
  columns: i32,
  down: i32,
  across: i32,
): void {
  const pitch = at<f64>(0, height);
  const step = at<T>(0, down);
  let k = 0;
  for (; k + 3 <= inner && (height === 6 || height === 4); k += 3, left += 3 * pitch, right += 3 * step) {
    if (height === 6) addThreeColumns<T>(3, out, left, right, step, at<T>(0, across), columns);
    else addThreeColumns<T>(2, out, left, right, step, at<T>(0, across), columns);
  }
  for (; k < inner; k++, left += pitch, right += step) {
    for (let c = 0, o = out, q = right; c < columns; c++, o += pitch, q = at<T>(q, across)) {
      const x = splat<T>(q);
      for (let r: usize = 0; r < pitch; r += 16) v128.store(o + r, madd(v128.load(o + r), v128.load(left + r), x));
    }
  }
}

// @inline
export function clearPanel(panel: usize, doubles: i32): void {
  for (let k = 0; k < doubles; k += 2) v128.store(at<f64>(panel, k), f64x2.splat(0));
}

/** A float32 as a float64. The scalar conversion waits for the last value of its register; this one does not. */
// @inline
export function promote(p: usize): f64 {
  return f64x2.extract_lane(f64x2.promote_low_f32x4(v128.load32_zero(p)), 0);
}
