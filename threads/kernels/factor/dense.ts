// The product in which a factorisation spends its time, and the one with a single column that a search needs.
import { get } from '../access';
import { nmadd, timesI, zero } from '../simd';
import { SLIVER } from './layout';
import {
  addTo,
  factorsAt,
  isComplex,
  isSingle,
  loadScalar,
  minusProduct,
  spreadOf,
  storeScalar,
  times,
} from './scalar';

// @inline
function addColumn<T>(c: usize, top: v128, bottom: v128, fresh: bool): void {
  if (fresh) {
    v128.store(c, top);
    v128.store(c, bottom, 16);
  } else {
    addTo<T>(c, top);
    addTo<T>(c + 16, bottom);
  }
}

/**
 * C -= A B* for `count` slivers of A, `step` bytes apart, and one of B, all `depth` columns long. A `fresh` C counts
 * as zero. Eight sums in registers keep two fused units busy, so the eight rows of a float32 B take two turns.
 */
// @inline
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
  subtractFourColumns<T>(c, stride, a, step, count, b, depth, fresh);
  if (isSingle<T>()) subtractFourColumns<T>(c + 4 * stride, stride, a, step, count, b + 16, depth, fresh);
}

/** Complex slivers go through the same real product, since a conj(b) = a re(b) - i a im(b). */
function subtractFourColumns<T>(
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
    let top0 = zero();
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
      const low = factorsAt<T>(y, 0);
      const high = factorsAt<T>(y, 2);
      let factor = spreadOf<T>(y, low, high, 0);
      top0 = minusProduct<T>(top0, top, factor);
      bottom0 = minusProduct<T>(bottom0, bottom, factor);
      factor = spreadOf<T>(y, low, high, 1);
      top1 = minusProduct<T>(top1, top, factor);
      bottom1 = minusProduct<T>(bottom1, bottom, factor);
      factor = spreadOf<T>(y, low, high, 2);
      top2 = minusProduct<T>(top2, top, factor);
      bottom2 = minusProduct<T>(bottom2, bottom, factor);
      factor = spreadOf<T>(y, low, high, 3);
      top3 = minusProduct<T>(top3, top, factor);
      bottom3 = minusProduct<T>(bottom3, bottom, factor);
    }
    if (isComplex<T>()) {
      addColumn<T>(c, f64x2.sub(top0, timesI(top1)), f64x2.sub(bottom0, timesI(bottom1)), fresh);
      addColumn<T>(c + stride, f64x2.sub(top2, timesI(top3)), f64x2.sub(bottom2, timesI(bottom3)), fresh);
    } else {
      addColumn<T>(c, top0, bottom0, fresh);
      addColumn<T>(c + stride, top1, bottom1, fresh);
      addColumn<T>(c + 2 * stride, top2, bottom2, fresh);
      addColumn<T>(c + 3 * stride, top3, bottom3, fresh);
    }
  }
}

// @inline
function weightOf<T>(weights: usize, k: i32): v128 {
  return isComplex<T>() ? get<v128>(weights, k) : v128.load64_splat(weights + ((k as usize) << 4));
}

/** A real weight fills both lanes. */
// @inline
function minusWeighted<T>(sum: v128, v: v128, weight: v128): v128 {
  return isComplex<T>() ? f64x2.sub(sum, times<T>(v, weight)) : nmadd(sum, v, weight);
}

/** y -= A weights, for `rows` rows and the `depth` columns of A, `stride` bytes apart. */
export function subtractColumns<T>(y: usize, rows: i32, a: usize, stride: usize, weights: usize, depth: i32): void {
  const end = y + (rows as usize) * sizeof<T>();
  for (; y + 64 <= end; y += 64, a += 64) {
    let y0 = v128.load(y);
    let y1 = v128.load(y, 16);
    let y2 = v128.load(y, 32);
    let y3 = v128.load(y, 48);
    for (let k = 0, x = a; k < depth; k++, x += stride) {
      const weight = weightOf<T>(weights, k);
      y0 = minusWeighted<T>(y0, v128.load(x), weight);
      y1 = minusWeighted<T>(y1, v128.load(x, 16), weight);
      y2 = minusWeighted<T>(y2, v128.load(x, 32), weight);
      y3 = minusWeighted<T>(y3, v128.load(x, 48), weight);
    }
    v128.store(y, y0);
    v128.store(y, y1, 16);
    v128.store(y, y2, 32);
    v128.store(y, y3, 48);
  }
  for (; y < end; y += sizeof<T>(), a += sizeof<T>()) {
    let sum = loadScalar<T>(y);
    for (let k = 0, x = a; k < depth; k++, x += stride) {
      sum = minusWeighted<T>(sum, loadScalar<T>(x), weightOf<T>(weights, k));
    }
    storeScalar<T>(y, sum);
  }
}
