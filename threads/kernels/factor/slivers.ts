// The two loops in which a solve spends its time: one sliver of L, or its transpose, times the work vector.
import { get } from '../access';
import { timesI, zero } from '../simd';
import { SLIVER } from './layout';
import { addTo, factorsAt, isComplex, isSingle, minusProduct, plus, spreadOf } from './scalar';
import { isWide, rightOf, rowOf, setRow, Work } from './work';

/** In place of a list of rows: a head's rows are consecutive. */
export const IN_ORDER: usize = 0;

/** The address of row i of a sliver, whose rows `list` names from place `first` on. */
// @inline
function listed<Row>(x: usize, list: usize, first: i32, i: i32): usize {
  return rowOf<Row>(x, list === IN_ORDER ? first + i : get<i32>(list, first + i));
}

/**
 * The kernels have registers for four rows, with a left and a right half. Where a float32 sliver meets narrow rows,
 * the right halves take its other four rows. With wide rows it takes two turns.
 */
// @inline
function isTall<T, Row>(): bool {
  return isSingle<T>() && !isWide<Row>();
}

// @inline
function hasRight<T, Row>(): bool {
  return isSingle<T>() || isWide<Row>();
}

/** As `spreadOf`, for row 4 + i of a float32 sliver. */
// @inline
function spreadBelow(l: usize, below: v128, i: i32): v128 {
  if (sizeof<usize>() === 8) return spreadOf<f32>(l, below, below, i);
  if (i < 2) return i === 0 ? v128.load32_splat(l, 16) : v128.load32_splat(l, 20);
  return i === 2 ? v128.load32_splat(l, 24) : v128.load32_splat(l, 28);
}

/** Where the right half of row i lies. */
// @inline
function listedRight<T, Row>(x: usize, list: usize, first: i32, i: i32): usize {
  return isTall<T, Row>() ? listed<Row>(x, list, first, i + 4) : listed<Row>(x, list, first, i) + 16;
}

// @inline
function addToRow<T, Row>(x: usize, list: usize, first: i32, i: i32, left: v128, right: v128): void {
  addTo<T>(listed<Row>(x, list, first, i), left);
  if (hasRight<T, Row>()) addTo<T>(listedRight<T, Row>(x, list, first, i), right);
}

// @inline
function pushRows<T, Row>(sliver: usize, depth: i32, t: usize, x: usize, list: usize, first: i32): void {
  let left0 = zero();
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
    const low = factorsAt<T>(l, 0);
    const high = factorsAt<T>(l, 2);
    const below = isTall<T, Row>() ? factorsAt<T>(l, 4) : low;
    let factor = spreadOf<T>(l, low, high, 0);
    left0 = minusProduct<T>(left0, left, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 0);
    if (hasRight<T, Row>()) right0 = minusProduct<T>(right0, right, factor);
    factor = spreadOf<T>(l, low, high, 1);
    left1 = minusProduct<T>(left1, left, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 1);
    if (hasRight<T, Row>()) right1 = minusProduct<T>(right1, right, factor);
    factor = spreadOf<T>(l, low, high, 2);
    left2 = minusProduct<T>(left2, left, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 2);
    if (hasRight<T, Row>()) right2 = minusProduct<T>(right2, right, factor);
    factor = spreadOf<T>(l, low, high, 3);
    left3 = minusProduct<T>(left3, left, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 3);
    if (hasRight<T, Row>()) right3 = minusProduct<T>(right3, right, factor);
  }
  if (isComplex<T>()) {
    addToRow<T, Row>(x, list, first, 0, f64x2.add(left0, timesI(left1)), f64x2.add(right0, timesI(right1)));
    addToRow<T, Row>(x, list, first, 1, f64x2.add(left2, timesI(left3)), f64x2.add(right2, timesI(right3)));
  } else {
    addToRow<T, Row>(x, list, first, 0, left0, right0);
    addToRow<T, Row>(x, list, first, 1, left1, right1);
    addToRow<T, Row>(x, list, first, 2, left2, right2);
    addToRow<T, Row>(x, list, first, 3, left3, right3);
  }
}

/** In each plane x, x[rows of the sliver] -= sliver t over `depth` columns. t lies `t` bytes into the plane, and the rows `rows` bytes. */
// @inline
export function pushSliver<T, Row>(
  work: Work,
  sliver: usize,
  depth: i32,
  t: usize,
  rows: usize,
  list: usize,
  first: i32,
): void {
  for (let x = work.begin; x < work.end; x += work.planeBytes) {
    pushRows<T, Row>(sliver, depth, x + t, x + rows, list, first);
    if (!isSingle<T>() || !isWide<Row>()) continue;
    pushRows<T, Row>(sliver + 16, depth, x + t, x + rows, list, first + 4);
  }
}

/** What the real or imaginary part in place i of a sliver's column multiplies: conj(l) x = re(l) x - im(l) i x. */
// @inline
function operand<T, Row>(x: usize, list: usize, first: i32, i: i32, isRight: bool): v128 {
  if (isRight && !hasRight<T, Row>()) return zero();
  const row = isComplex<T>() ? i >> 1 : i;
  const value = v128.load(isRight ? listedRight<T, Row>(x, list, first, row) : listed<Row>(x, list, first, row));
  return isComplex<T>() && (i & 1) === 1 ? f64x2.neg(timesI(value)) : value;
}

// @inline
function pullRows<T, Row>(sliver: usize, depth: i32, t: usize, x: usize, list: usize, first: i32): void {
  const left0 = operand<T, Row>(x, list, first, 0, false);
  const right0 = operand<T, Row>(x, list, first, 0, true);
  const left1 = operand<T, Row>(x, list, first, 1, false);
  const right1 = operand<T, Row>(x, list, first, 1, true);
  const left2 = operand<T, Row>(x, list, first, 2, false);
  const right2 = operand<T, Row>(x, list, first, 2, true);
  const left3 = operand<T, Row>(x, list, first, 3, false);
  const right3 = operand<T, Row>(x, list, first, 3, true);
  for (let l = sliver + (depth as usize) * SLIVER, to = rowOf<Row>(t, depth); to > t; ) {
    l -= SLIVER;
    to -= offsetof<Row>();
    let left = v128.load(to);
    let right = rightOf<Row>(to);
    const low = factorsAt<T>(l, 0);
    const high = factorsAt<T>(l, 2);
    const below = isTall<T, Row>() ? factorsAt<T>(l, 4) : low;
    let factor = spreadOf<T>(l, low, high, 0);
    left = minusProduct<T>(left, left0, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 0);
    right = minusProduct<T>(right, right0, factor);
    factor = spreadOf<T>(l, low, high, 1);
    left = minusProduct<T>(left, left1, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 1);
    right = minusProduct<T>(right, right1, factor);
    factor = spreadOf<T>(l, low, high, 2);
    left = minusProduct<T>(left, left2, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 2);
    right = minusProduct<T>(right, right2, factor);
    factor = spreadOf<T>(l, low, high, 3);
    left = minusProduct<T>(left, left3, factor);
    if (isTall<T, Row>()) factor = spreadBelow(l, below, 3);
    right = minusProduct<T>(right, right3, factor);
    setRow<Row>(to, isTall<T, Row>() ? plus<T>(left, right) : left, right);
  }
}

/**
 * t -= sliver* x[rows of the sliver], over `depth` columns. Fronts, slivers and columns are all taken from the last,
 * so that the processor sees one falling stream to prefetch.
 */
// @inline
export function pullSliver<T, Row>(
  work: Work,
  sliver: usize,
  depth: i32,
  t: usize,
  rows: usize,
  list: usize,
  first: i32,
): void {
  for (let x = work.begin; x < work.end; x += work.planeBytes) {
    pullRows<T, Row>(sliver, depth, x + t, x + rows, list, first);
    if (!isSingle<T>() || !isWide<Row>()) continue;
    pullRows<T, Row>(sliver + 16, depth, x + t, x + rows, list, first + 4);
  }
}
