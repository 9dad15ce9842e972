// Forward and backward substitution with one front. The right-hand sides are interleaved: a Row of the work vector x
// holds 2 or 4 doubles. The candidates' rows are gathered in t.
import { at, get } from '../access';
import { madd } from '../simd';
import { Eliminated, headBytes, headOffset, height, labelBytes, SLIVER, slivers, tailOffset } from './layout';
import { conj, isComplex, loadScalar, scaled, subtractFrom, times, timesI } from './scalar';

@unmanaged
export class Narrow {
  left: v128;
}

@unmanaged
export class Wide extends Narrow {
  right: v128;
}

// @inline
export function isWide<Row>(): bool {
  return offsetof<Row>() === 32;
}

// @inline
export function rowOf<Row>(x: usize, i: i32): usize {
  return x + (i as u32 as usize) * offsetof<Row>();
}

// @inline
export function setRow<Row>(to: usize, left: v128, right: v128): void {
  v128.store(to, left);
  if (isWide<Row>()) v128.store(to, right, 16);
}

// @inline
function copyRow<Row>(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  if (isWide<Row>()) v128.store(to, v128.load(from, 16), 16);
}

// @inline
function lowerRow<Row>(to: usize, left: v128, right: v128): void {
  subtractFrom(to, left);
  if (isWide<Row>()) subtractFrom(to + 16, right);
}

// @inline
function subtractMultiple<T, Row>(to: usize, from: usize, z: v128): void {
  subtractFrom(to, times<T>(v128.load(from), z));
  if (isWide<Row>()) subtractFrom(to + 16, times<T>(v128.load(from, 16), z));
}

/** In place of a list of rows: a head's rows are consecutive. */
const IN_ORDER: usize = 0;

/** The address of row i of a sliver, whose rows `list` names from place `first` on. */
// @inline
function listed<Row>(x: usize, list: usize, first: i32, i: i32): usize {
  return rowOf<Row>(x, list === IN_ORDER ? first + i : get<i32>(list, first + i));
}

/** x[rows of the sliver] -= sliver t, over `depth` columns. */
// @inline
function pushSliver<T, Row>(sliver: usize, depth: i32, t: usize, x: usize, list: usize, first: i32): void {
  let left0 = f64x2.splat(0);
  let left1 = left0;
  let left2 = left0;
  let left3 = left0;
  let right0 = left0;
  let right1 = left0;
  let right2 = left0;
  let right3 = left0;
  for (let l = sliver, from = t, end = rowOf<Row>(t, depth); from < end; l += SLIVER, from += offsetof<Row>()) {
    const left = v128.load(from);
    const right = isWide<Row>() ? v128.load(from, 16) : left;
    let factor = v128.load64_splat(l);
    left0 = madd(left0, left, factor);
    if (isWide<Row>()) right0 = madd(right0, right, factor);
    factor = v128.load64_splat(l, 8);
    left1 = madd(left1, left, factor);
    if (isWide<Row>()) right1 = madd(right1, right, factor);
    factor = v128.load64_splat(l, 16);
    left2 = madd(left2, left, factor);
    if (isWide<Row>()) right2 = madd(right2, right, factor);
    factor = v128.load64_splat(l, 24);
    left3 = madd(left3, left, factor);
    if (isWide<Row>()) right3 = madd(right3, right, factor);
  }
  if (isComplex<T>()) {
    lowerRow<Row>(listed<Row>(x, list, first, 0), f64x2.add(left0, timesI(left1)), f64x2.add(right0, timesI(right1)));
    lowerRow<Row>(listed<Row>(x, list, first, 1), f64x2.add(left2, timesI(left3)), f64x2.add(right2, timesI(right3)));
  } else {
    lowerRow<Row>(listed<Row>(x, list, first, 0), left0, right0);
    lowerRow<Row>(listed<Row>(x, list, first, 1), left1, right1);
    lowerRow<Row>(listed<Row>(x, list, first, 2), left2, right2);
    lowerRow<Row>(listed<Row>(x, list, first, 3), left3, right3);
  }
}

/** What the real or imaginary part in place i of a sliver's column multiplies: conj(l) x = re(l) x - im(l) i x. */
// @inline
function operand<T, Row>(x: usize, list: usize, first: i32, i: i32, half: usize): v128 {
  const value = v128.load(listed<Row>(x, list, first, isComplex<T>() ? i >> 1 : i) + half);
  return isComplex<T>() && (i & 1) === 1 ? f64x2.neg(timesI(value)) : value;
}

/**
 * t -= sliver* x[rows of the sliver], over `depth` columns. Fronts, slivers and columns are all taken from the last,
 * so that the processor sees one falling stream to prefetch.
 */
// @inline
function pullSliver<T, Row>(sliver: usize, depth: i32, t: usize, x: usize, list: usize, first: i32): void {
  const left0 = operand<T, Row>(x, list, first, 0, 0);
  const left1 = operand<T, Row>(x, list, first, 1, 0);
  const left2 = operand<T, Row>(x, list, first, 2, 0);
  const left3 = operand<T, Row>(x, list, first, 3, 0);
  const right0 = isWide<Row>() ? operand<T, Row>(x, list, first, 0, 16) : left0;
  const right1 = isWide<Row>() ? operand<T, Row>(x, list, first, 1, 16) : left0;
  const right2 = isWide<Row>() ? operand<T, Row>(x, list, first, 2, 16) : left0;
  const right3 = isWide<Row>() ? operand<T, Row>(x, list, first, 3, 16) : left0;
  for (let l = sliver + (depth as usize) * SLIVER, to = rowOf<Row>(t, depth); to > t; ) {
    l -= SLIVER;
    to -= offsetof<Row>();
    let factor = v128.load64_splat(l);
    let left = f64x2.mul(left0, factor);
    let right = f64x2.mul(right0, factor);
    factor = v128.load64_splat(l, 8);
    left = madd(left, left1, factor);
    right = madd(right, right1, factor);
    factor = v128.load64_splat(l, 16);
    left = madd(left, left2, factor);
    right = madd(right, right2, factor);
    factor = v128.load64_splat(l, 24);
    lowerRow<Row>(to, madd(left, left3, factor), madd(right, right3, factor));
  }
}

/** Entry (i, k) of L, from the sliver whose first row is `top`. */
// @inline
function inSliver<T>(sliver: usize, top: i32, i: i32, k: i32): v128 {
  return loadScalar<T>(at<T>(sliver + (k as usize) * SLIVER, i - top));
}

// @inline
export function gatherHead<Row>(front: Eliminated, x: usize, t: usize, begin: i32, end: i32): void {
  const labels = front.factor;
  for (let i = begin; i < end; i++) copyRow<Row>(rowOf<Row>(t, i), rowOf<Row>(x, get<i32>(labels, i)));
}

/** Returns t to x, the pivots' rows divided by D. */
// @inline
function scatterDivided<T, Row>(front: Eliminated, pivoted: bool, x: usize, t: usize): void {
  const labels = front.factor;
  const q = front.q;
  const diagonal = labels + (labelBytes(front.p) as usize);
  for (let k = 0; k < q; k++) {
    const from = rowOf<Row>(t, k);
    const d = get<f64>(diagonal, k);
    setRow<Row>(rowOf<Row>(x, get<i32>(labels, k)), scaled(v128.load(from), d), scaled(v128.load(from, 16), d));
  }
  if (!pivoted) return;
  for (let i = q; i < front.p; i++) copyRow<Row>(rowOf<Row>(x, get<i32>(labels, i)), rowOf<Row>(t, i));
  for (let k = 0; k + 1 < q; k++) {
    const b = loadScalar<T>(at<T>(at<f64>(diagonal, q), k));
    if (!v128.any_true(b)) continue;
    subtractMultiple<T, Row>(rowOf<Row>(x, get<i32>(labels, k)), rowOf<Row>(t, k + 1), f64x2.neg(conj<T>(b)));
    subtractMultiple<T, Row>(rowOf<Row>(x, get<i32>(labels, k + 1)), rowOf<Row>(t, k), f64x2.neg(b));
  }
}

/** Solves with the head of L and with D. t keeps the solution with L alone, for the tail. */
export function forwardHead<T, Row>(front: Eliminated, pivoted: bool, x: usize, t: usize): void {
  const p = front.p;
  const q = front.q;
  gatherHead<Row>(front, x, t, 0, p);
  let sliver = front.factor + (headOffset<T>(p, q, pivoted) as usize);
  for (let top = 0; top < p; top += height<T>()) {
    if (top > 0) pushSliver<T, Row>(sliver, min(top, q), t, t, IN_ORDER, top);
    const bottom = min(top + height<T>(), p);
    for (let k = top; k < min(bottom - 1, q); k++) {
      for (let i = k + 1; i < bottom; i++) {
        subtractMultiple<T, Row>(rowOf<Row>(t, i), rowOf<Row>(t, k), inSliver<T>(sliver, top, i, k));
      }
    }
    sliver += (min(bottom, q) as usize) * SLIVER;
  }
  scatterDivided<T, Row>(front, pivoted, x, t);
}

/** x[targets] -= L t, for the slivers of the tail from `begin` up to `end`. */
export function forwardTail<T, Row>(
  front: Eliminated,
  pivoted: bool,
  x: usize,
  t: usize,
  targets: usize,
  begin: i32,
  end: i32,
): void {
  const q = front.q;
  const step = (q as usize) * SLIVER;
  let sliver = front.factor + (tailOffset<T>(front.p, q, pivoted) as usize) + (begin as usize) * step;
  for (let i = begin; i < end; i++, sliver += step) pushSliver<T, Row>(sliver, q, t, x, targets, i * height<T>());
}

/** t = x[labels] - L* x[rows], for the pivots from `begin` up to `end` and a tail of r rows. */
export function backwardTail<T, Row>(
  front: Eliminated,
  pivoted: bool,
  x: usize,
  t: usize,
  rows: usize,
  r: i32,
  begin: i32,
  end: i32,
): void {
  gatherHead<Row>(front, x, t, begin, end);
  const step = (front.q as usize) * SLIVER;
  let sliver = front.factor + (tailOffset<T>(front.p, front.q, pivoted) as usize) + (begin as usize) * SLIVER;
  sliver += (slivers<T>(r) as usize) * step;
  for (let top = (slivers<T>(r) - 1) * height<T>(); top >= 0; top -= height<T>()) {
    sliver -= step;
    pullSliver<T, Row>(sliver, end - begin, rowOf<Row>(t, begin), x, rows, top);
  }
}

/** Solves with the head of L*, and returns the pivots' rows to x. */
export function backwardHead<T, Row>(front: Eliminated, pivoted: bool, x: usize, t: usize): void {
  const p = front.p;
  const q = front.q;
  const labels = front.factor;
  gatherHead<Row>(front, x, t, q, p);
  // The last sliver may reach past the head, into rows of the tail that are already accounted for.
  for (let i = p; i < p + height<T>() - 1; i++) setRow<Row>(rowOf<Row>(t, i), f64x2.splat(0), f64x2.splat(0));
  let sliver = labels + ((headOffset<T>(p, q, pivoted) + headBytes<T>(slivers<T>(p), q)) as usize);
  for (let top = (slivers<T>(p) - 1) * height<T>(); top >= 0; top -= height<T>()) {
    const bottom = min(top + height<T>(), p);
    sliver -= (min(bottom, q) as usize) * SLIVER;
    for (let i = bottom - 1; i > top; i--) {
      for (let k = top; k < min(i, q); k++) {
        subtractMultiple<T, Row>(rowOf<Row>(t, k), rowOf<Row>(t, i), conj<T>(inSliver<T>(sliver, top, i, k)));
      }
    }
    if (top > 0) pullSliver<T, Row>(sliver, min(top, q), t, t, IN_ORDER, top);
  }
  for (let k = 0; k < q; k++) copyRow<Row>(rowOf<Row>(x, get<i32>(labels, k)), rowOf<Row>(t, k));
}
