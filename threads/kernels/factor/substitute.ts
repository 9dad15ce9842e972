// Forward and backward substitution with one front. In each plane x of the work vector, the candidates' rows are
// gathered in t, which lies `head` bytes on. A sliver of L serves all planes before the next is read.
import { at, get } from '../access';
import { timesI, zero } from '../simd';
import { Eliminated, headBytes, headOffset, height, labelBytes, SLIVER, slivers, tailOffset } from './layout';
import {
  addTo,
  conj,
  flushed,
  isComplex,
  isSingle,
  loadScalar,
  minusProduct,
  minusTimes,
  minusTimesConj,
  plus,
  product,
  spread,
  spreadAt,
  times,
} from './scalar';
import { copyRow, isWide, rightOf, rowOf, setRow, Work } from './work';

/** In place of a list of rows: a head's rows are consecutive. */
const IN_ORDER: usize = 0;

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
    let factor = spreadAt<T>(l, 0);
    left0 = minusProduct<T>(left0, left, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 16);
    if (hasRight<T, Row>()) right0 = minusProduct<T>(right0, right, factor);
    factor = spreadAt<T>(l, 1);
    left1 = minusProduct<T>(left1, left, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 20);
    if (hasRight<T, Row>()) right1 = minusProduct<T>(right1, right, factor);
    factor = spreadAt<T>(l, 2);
    left2 = minusProduct<T>(left2, left, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 24);
    if (hasRight<T, Row>()) right2 = minusProduct<T>(right2, right, factor);
    factor = spreadAt<T>(l, 3);
    left3 = minusProduct<T>(left3, left, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 28);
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

/** x[rows of the sliver] -= sliver t, over `depth` columns. */
// @inline
function pushSliver<T, Row>(sliver: usize, depth: i32, t: usize, x: usize, list: usize, first: i32): void {
  pushRows<T, Row>(sliver, depth, t, x, list, first);
  if (isSingle<T>() && isWide<Row>()) pushRows<T, Row>(sliver + 16, depth, t, x, list, first + 4);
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
    let factor = spreadAt<T>(l, 0);
    left = minusProduct<T>(left, left0, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 16);
    right = minusProduct<T>(right, right0, factor);
    factor = spreadAt<T>(l, 1);
    left = minusProduct<T>(left, left1, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 20);
    right = minusProduct<T>(right, right1, factor);
    factor = spreadAt<T>(l, 2);
    left = minusProduct<T>(left, left2, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 24);
    right = minusProduct<T>(right, right2, factor);
    factor = spreadAt<T>(l, 3);
    left = minusProduct<T>(left, left3, factor);
    if (isTall<T, Row>()) factor = v128.load32_splat(l, 28);
    right = minusProduct<T>(right, right3, factor);
    setRow<Row>(to, isTall<T, Row>() ? plus<T>(left, right) : left, right);
  }
}

/**
 * t -= sliver* x[rows of the sliver], over `depth` columns. Fronts, slivers and columns are all taken from the last,
 * so that the processor sees one falling stream to prefetch.
 */
// @inline
function pullSliver<T, Row>(sliver: usize, depth: i32, t: usize, x: usize, list: usize, first: i32): void {
  pullRows<T, Row>(sliver, depth, t, x, list, first);
  if (isSingle<T>() && isWide<Row>()) pullRows<T, Row>(sliver + 16, depth, t, x, list, first + 4);
}

// @inline
function gatherHead<Row>(front: Eliminated, x: usize, t: usize, begin: i32, end: i32): void {
  const labels = front.factor;
  for (let i = begin; i < end; i++) copyRow<Row>(rowOf<Row>(t, i), rowOf<Row>(x, get<i32>(labels, i)));
}

// @inline
function addMultiple<T, Row>(to: usize, from: usize, z: v128): void {
  addTo<T>(to, times<T>(v128.load(from), z));
  if (isWide<Row>()) addTo<T>(to + 16, times<T>(v128.load(from, 16), z));
}

/** Returns t to x, the pivots' rows divided by D. */
// @inline
function scatterDivided<T, Row>(front: Eliminated, pivoted: bool, x: usize, t: usize): void {
  const labels = front.factor;
  const q = front.q;
  const diagonal = labels + (labelBytes(front.p) as usize);
  for (let k = 0; k < q; k++) {
    const from = rowOf<Row>(t, k);
    const d = spread<T>(get<f64>(diagonal, k));
    setRow<Row>(rowOf<Row>(x, get<i32>(labels, k)), product<T>(v128.load(from), d), product<T>(rightOf<Row>(from), d));
  }
  if (isSingle<T>() || !pivoted) return;
  for (let i = q; i < front.p; i++) copyRow<Row>(rowOf<Row>(x, get<i32>(labels, i)), rowOf<Row>(t, i));
  for (let k = 0; k + 1 < q; k++) {
    const b = loadScalar<T>(at<T>(at<f64>(diagonal, q), k));
    if (!v128.any_true(b)) continue;
    addMultiple<T, Row>(rowOf<Row>(x, get<i32>(labels, k)), rowOf<Row>(t, k + 1), conj<T>(b));
    addMultiple<T, Row>(rowOf<Row>(x, get<i32>(labels, k + 1)), rowOf<Row>(t, k), b);
  }
}

/** Solves with the diagonal block of a sliver, of `rows` rows and `columns` columns. t starts at its first row. */
// @inline
function forwardBlock<T, Row>(block: usize, rows: i32, columns: i32, t: usize): void {
  for (let i = 0; i < rows; i++) {
    const to = rowOf<Row>(t, i);
    let left = v128.load(to);
    let right = rightOf<Row>(to);
    for (let k = 0, l = at<T>(block, i); k < min(i, columns); k++, l += SLIVER) {
      left = minusTimes<T>(left, v128.load(rowOf<Row>(t, k)), l);
      if (isWide<Row>()) right = minusTimes<T>(right, rightOf<Row>(rowOf<Row>(t, k)), l);
    }
    setRow<Row>(to, flushed<T>(left), flushed<T>(right));
  }
}

/** The same with its conjugate transpose. */
// @inline
function backwardBlock<T, Row>(block: usize, rows: i32, columns: i32, t: usize): void {
  for (let k = columns - 1; k >= 0; k--) {
    const to = rowOf<Row>(t, k);
    let left = v128.load(to);
    let right = rightOf<Row>(to);
    for (let i = rows - 1; i > k; i--) {
      const l = at<T>(block + (k as usize) * SLIVER, i);
      left = minusTimesConj<T>(left, v128.load(rowOf<Row>(t, i)), l);
      if (isWide<Row>()) right = minusTimesConj<T>(right, rightOf<Row>(rowOf<Row>(t, i)), l);
    }
    setRow<Row>(to, flushed<T>(left), flushed<T>(right));
  }
}

/** Solves with the head of L and with D. t keeps the solution with L alone, for the tail. */
export function forwardHead<T, Row>(work: Work, front: Eliminated, head: usize): void {
  const p = front.p;
  const q = front.q;
  const planeBytes = work.planeBytes;
  const end = work.end;
  for (let x = work.begin; x < end; x += planeBytes) gatherHead<Row>(front, x, x + head, 0, p);
  let sliver = front.factor + (headOffset<T>(p, q, work.pivoted) as usize);
  for (let top = 0; top < p; top += height<T>()) {
    const bottom = min(top + height<T>(), p);
    for (let x = work.begin; x < end; x += planeBytes) {
      const t = x + head;
      if (top > 0) pushSliver<T, Row>(sliver, min(top, q), t, t, IN_ORDER, top);
      forwardBlock<T, Row>(sliver + (top as usize) * SLIVER, bottom - top, q - top, rowOf<Row>(t, top));
    }
    sliver += (min(bottom, q) as usize) * SLIVER;
  }
  for (let x = work.begin; x < end; x += planeBytes) scatterDivided<T, Row>(front, work.pivoted, x, x + head);
}

/** x[targets] -= L t, for the slivers of the tail from `begin` up to `end`. */
export function forwardTail<T, Row>(
  work: Work,
  front: Eliminated,
  head: usize,
  targets: usize,
  begin: i32,
  end: i32,
): void {
  const q = front.q;
  const step = (q as usize) * SLIVER;
  const first = work.begin;
  const last = work.end;
  const planeBytes = work.planeBytes;
  let sliver = front.factor + (tailOffset<T>(front.p, q, work.pivoted) as usize) + (begin as usize) * step;
  for (let i = begin; i < end; i++, sliver += step) {
    for (let x = first; x < last; x += planeBytes) pushSliver<T, Row>(sliver, q, x + head, x, targets, i * height<T>());
  }
}

/** t = x[labels] - L* x[rows], for the pivots from `begin` up to `end` and a tail of r rows. */
export function backwardTail<T, Row>(
  work: Work,
  front: Eliminated,
  head: usize,
  rows: usize,
  r: i32,
  begin: i32,
  end: i32,
): void {
  const first = work.begin;
  const last = work.end;
  const planeBytes = work.planeBytes;
  for (let x = first; x < last; x += planeBytes) gatherHead<Row>(front, x, x + head, begin, end);
  const step = (front.q as usize) * SLIVER;
  const offset = rowOf<Row>(head, begin);
  let sliver = front.factor + (tailOffset<T>(front.p, front.q, work.pivoted) as usize) + (begin as usize) * SLIVER;
  sliver += (slivers<T>(r) as usize) * step;
  for (let top = (slivers<T>(r) - 1) * height<T>(); top >= 0; top -= height<T>()) {
    sliver -= step;
    for (let x = first; x < last; x += planeBytes) pullSliver<T, Row>(sliver, end - begin, x + offset, x, rows, top);
  }
}

/** Solves with the head of L*, and returns the pivots' rows to x. */
export function backwardHead<T, Row>(work: Work, front: Eliminated, head: usize): void {
  const p = front.p;
  const q = front.q;
  const labels = front.factor;
  const planeBytes = work.planeBytes;
  const end = work.end;
  for (let x = work.begin; x < end; x += planeBytes) {
    gatherHead<Row>(front, x, x + head, q, p);
    // The last sliver may reach past the head, into rows of the tail that are already accounted for.
    for (let i = p; i < p + height<T>() - 1; i++) setRow<Row>(rowOf<Row>(x + head, i), zero(), zero());
  }
  let sliver = labels + ((headOffset<T>(p, q, work.pivoted) + headBytes<T>(slivers<T>(p), q)) as usize);
  for (let top = (slivers<T>(p) - 1) * height<T>(); top >= 0; top -= height<T>()) {
    const bottom = min(top + height<T>(), p);
    sliver -= (min(bottom, q) as usize) * SLIVER;
    for (let x = work.begin; x < end; x += planeBytes) {
      const t = x + head;
      backwardBlock<T, Row>(sliver + (top as usize) * SLIVER, bottom - top, min(bottom, q) - top, rowOf<Row>(t, top));
      if (top > 0) pullSliver<T, Row>(sliver, min(top, q), t, t, IN_ORDER, top);
    }
  }
  for (let x = work.begin; x < end; x += planeBytes) {
    for (let k = 0; k < q; k++) copyRow<Row>(rowOf<Row>(x, get<i32>(labels, k)), rowOf<Row>(x + head, k));
  }
}
