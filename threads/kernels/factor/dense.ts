// The two loops in which a factorisation spends its time.
import { get } from '../access';
import { madd } from '../simd';
import { SLIVER } from './layout';
import { isComplex, loadScalar, scaled, storeScalar, times, timesI } from './scalar';

// @inline
function lower(c: usize, top: v128, bottom: v128, fresh: bool): void {
  if (fresh) {
    v128.store(c, f64x2.neg(top));
    v128.store(c, f64x2.neg(bottom), 16);
  } else {
    v128.store(c, f64x2.sub(v128.load(c), top));
    v128.store(c, f64x2.sub(v128.load(c, 16), bottom), 16);
  }
}

/**
 * C -= A B* for `count` slivers of A, `step` bytes apart, and one of B, all `depth` columns long. A `fresh` C counts
 * as zero. Complex slivers go through the same 4 x 4 real product, since a conj(b) = a re(b) - i a im(b).
 */
export function subtractProduct<T>(
  c: usize,
  stride: usize,
  a: usize,
  step: usize,
  count: i32,
  b: usize,
  depth: i32,
  fresh: bool,
): void {
  const end = b + (depth as usize) * SLIVER;
  for (; count > 0; count--, a += step, c += SLIVER) {
    let top0 = f64x2.splat(0);
    let top1 = top0;
    let top2 = top0;
    let top3 = top0;
    let bottom0 = top0;
    let bottom1 = top0;
    let bottom2 = top0;
    let bottom3 = top0;
    for (let x = a, y = b; y < end; x += SLIVER, y += SLIVER) {
      const top = v128.load(x);
      const bottom = v128.load(x, 16);
      let factor = v128.load64_splat(y);
      top0 = madd(top0, top, factor);
      bottom0 = madd(bottom0, bottom, factor);
      factor = v128.load64_splat(y, 8);
      top1 = madd(top1, top, factor);
      bottom1 = madd(bottom1, bottom, factor);
      factor = v128.load64_splat(y, 16);
      top2 = madd(top2, top, factor);
      bottom2 = madd(bottom2, bottom, factor);
      factor = v128.load64_splat(y, 24);
      top3 = madd(top3, top, factor);
      bottom3 = madd(bottom3, bottom, factor);
    }
    if (isComplex<T>()) {
      lower(c, f64x2.sub(top0, timesI(top1)), f64x2.sub(bottom0, timesI(bottom1)), fresh);
      lower(c + stride, f64x2.sub(top2, timesI(top3)), f64x2.sub(bottom2, timesI(bottom3)), fresh);
    } else {
      lower(c, top0, bottom0, fresh);
      lower(c + stride, top1, bottom1, fresh);
      lower(c + 2 * stride, top2, bottom2, fresh);
      lower(c + 3 * stride, top3, bottom3, fresh);
    }
  }
}

// @inline
function minusMultiple<T>(sum: v128, v: v128, weights: usize, k: i32): v128 {
  if (isComplex<T>()) return f64x2.sub(sum, times<T>(v, get<v128>(weights, k)));
  return f64x2.sub(sum, f64x2.mul(v, v128.load64_splat(weights + ((k as usize) << 4))));
}

/** y = factor (y - A weights), for `rows` rows and the `depth` columns of A, `stride` bytes apart. */
export function subtractColumns<T>(
  y: usize,
  rows: i32,
  a: usize,
  stride: usize,
  weights: usize,
  depth: i32,
  factor: f64,
): void {
  const end = y + (rows as usize) * sizeof<T>();
  for (; y + 64 <= end; y += 64, a += 64) {
    let y0 = v128.load(y);
    let y1 = v128.load(y, 16);
    let y2 = v128.load(y, 32);
    let y3 = v128.load(y, 48);
    for (let k = 0, x = a; k < depth; k++, x += stride) {
      const weight = isComplex<T>() ? get<v128>(weights, k) : v128.load64_splat(weights + ((k as usize) << 4));
      y0 = f64x2.sub(y0, weighted<T>(v128.load(x), weight));
      y1 = f64x2.sub(y1, weighted<T>(v128.load(x, 16), weight));
      y2 = f64x2.sub(y2, weighted<T>(v128.load(x, 32), weight));
      y3 = f64x2.sub(y3, weighted<T>(v128.load(x, 48), weight));
    }
    v128.store(y, scaled(y0, factor));
    v128.store(y, scaled(y1, factor), 16);
    v128.store(y, scaled(y2, factor), 32);
    v128.store(y, scaled(y3, factor), 48);
  }
  for (; y + 16 <= end; y += 16, a += 16) {
    let sum = v128.load(y);
    for (let k = 0, x = a; k < depth; k++, x += stride) sum = minusMultiple<T>(sum, v128.load(x), weights, k);
    v128.store(y, scaled(sum, factor));
  }
  if (y < end) {
    let sum = loadScalar<T>(y);
    for (let k = 0, x = a; k < depth; k++, x += stride) sum = minusMultiple<T>(sum, loadScalar<T>(x), weights, k);
    storeScalar<T>(y, scaled(sum, factor));
  }
}

/** A real weight fills both lanes. */
// @inline
function weighted<T>(v: v128, weight: v128): v128 {
  return isComplex<T>() ? times<T>(v, weight) : f64x2.mul(v, weight);
}
