// Forward and backward substitution with one front. In each plane x of the work vector, the candidates' rows are
// gathered in t, which lies `head` bytes on. A sliver of L serves all planes before the next is read.
import { at, get } from '../access';
import { zero } from '../simd';
import { Eliminated, headBytes, headOffset, height, labelBytes, SLIVER, sliverOf, slivers, tailOffset } from './layout';
import {
  addTo,
  conj,
  flushed,
  isSingle,
  loadScalar,
  minusTimes,
  minusTimesConj,
  product,
  spread,
  times,
} from './scalar';
import { IN_ORDER, pullSliver, pushSliver } from './slivers';
import { copyRow, isWide, rightOf, rowOf, setRow, Work } from './work';

/** A head is solved in bands of so many rows. Only a band's diagonal block is serial work, and each costs two meetings. */
export const BAND: i32 = 256;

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

/** Where column k of the head's sliver with row `top` lies. */
// @inline
function inHead<T>(work: Work, front: Eliminated, top: i32, k: i32): usize {
  const offset = headOffset<T>(front.p, front.q, work.pivoted) + headBytes<T>(sliverOf<T>(top), front.q);
  return front.factor + (offset as usize) + (k as usize) * SLIVER;
}

/** t -= L t, for the head's rows from `top` up to `bottom` in one band, and the columns before that band. */
export function forwardBeside<T, Row>(work: Work, front: Eliminated, head: usize, top: i32, bottom: i32): void {
  const depth = min(top & -BAND, front.q);
  for (; top < bottom; top += height<T>()) {
    const sliver = inHead<T>(work, front, top, 0);
    pushSliver<T, Row>(work, sliver, depth, head, head, IN_ORDER, top);
  }
}

/**
 * Solves with the head of L in the rows from `begin` up to `end`, and after the last row with D. t keeps the solution
 * with L alone, for the tail. `forwardBeside` has been done for a band at `begin`.
 */
export function forwardHead<T, Row>(work: Work, front: Eliminated, head: usize, begin: i32, end: i32): void {
  const q = front.q;
  const planeBytes = work.planeBytes;
  for (let x = work.begin; begin === 0 && x < work.end; x += planeBytes)
    gatherHead<Row>(front, x, x + head, 0, front.p);
  for (let top = begin; top < end; top += height<T>()) {
    const band = top & -BAND;
    if (band > begin) forwardBeside<T, Row>(work, front, head, top, top + 1);
    const sliver = inHead<T>(work, front, top, band);
    const depth = min(top, q) - band;
    if (depth > 0) {
      pushSliver<T, Row>(work, sliver, depth, rowOf<Row>(head, band), head, IN_ORDER, top);
    }
    const block = sliver + ((top - band) as usize) * SLIVER;
    for (let x = work.begin; x < work.end; x += planeBytes) {
      forwardBlock<T, Row>(block, min(height<T>(), end - top), q - top, rowOf<Row>(x + head, top));
    }
  }
  if (end < front.p) return;
  for (let x = work.begin; x < work.end; x += planeBytes) scatterDivided<T, Row>(front, work.pivoted, x, x + head);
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
  const tail = front.factor + (tailOffset<T>(front.p, q, work.pivoted) as usize);
  for (let i = begin, sliver = tail + (begin as usize) * step; i < end; i++, sliver += step) {
    pushSliver<T, Row>(work, sliver, q, head, 0, targets, i * height<T>());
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
  for (let x = work.begin; x < work.end; x += work.planeBytes) gatherHead<Row>(front, x, x + head, begin, end);
  const step = (front.q as usize) * SLIVER;
  const t = rowOf<Row>(head, begin);
  let sliver = front.factor + (tailOffset<T>(front.p, front.q, work.pivoted) as usize) + (begin as usize) * SLIVER;
  sliver += (slivers<T>(r) as usize) * step;
  for (let top = (slivers<T>(r) - 1) * height<T>(); top >= 0; top -= height<T>()) {
    sliver -= step;
    pullSliver<T, Row>(work, sliver, end - begin, t, 0, rows, top);
  }
}

/** t -= L* t, for the rows of the band that starts in row `band`, and the pivots from `begin` up to `end` before it. */
export function backwardBeside<T, Row>(
  work: Work,
  front: Eliminated,
  head: usize,
  band: i32,
  begin: i32,
  end: i32,
): void {
  for (let top = (slivers<T>(min(band + BAND, front.p)) - 1) * height<T>(); top >= band; top -= height<T>()) {
    const sliver = inHead<T>(work, front, top, begin);
    pullSliver<T, Row>(work, sliver, end - begin, rowOf<Row>(head, begin), head, IN_ORDER, top);
  }
}

/** Solves with the head of L* in the rows and columns from `begin` up to `end`. After row 0 the pivots' rows return to x. */
export function backwardHead<T, Row>(work: Work, front: Eliminated, head: usize, begin: i32, end: i32): void {
  const p = front.p;
  const q = front.q;
  const planeBytes = work.planeBytes;
  for (let x = work.begin; end === p && x < work.end; x += planeBytes) {
    gatherHead<Row>(front, x, x + head, q, p);
    // The last sliver may reach past the head, into rows of the tail that are already accounted for.
    for (let i = p; i < p + height<T>() - 1; i++) setRow<Row>(rowOf<Row>(x + head, i), zero(), zero());
  }
  for (let top = (slivers<T>(end) - 1) * height<T>(); top >= begin; top -= height<T>()) {
    const bottom = min(top + height<T>(), p);
    const sliver = inHead<T>(work, front, top, begin);
    const block = sliver + ((top - begin) as usize) * SLIVER;
    for (let x = work.begin; x < work.end; x += planeBytes) {
      backwardBlock<T, Row>(block, bottom - top, min(bottom, q) - top, rowOf<Row>(x + head, top));
    }
    const depth = min(top, q) - begin;
    if (depth > 0) pullSliver<T, Row>(work, sliver, depth, rowOf<Row>(head, begin), head, IN_ORDER, top);
  }
  for (let x = work.begin; begin === 0 && x < work.end; x += planeBytes) {
    for (let k = 0; k < q; k++) copyRow<Row>(rowOf<Row>(x, get<i32>(front.factor, k)), rowOf<Row>(x + head, k));
  }
}
