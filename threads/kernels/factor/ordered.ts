// LDL* with the pivots taken in order, left-looking, one block of columns at a time. L goes straight to its slivers.
// An indefinite matrix tries this first too: it is as stable as a search wherever |L| |D| |L*| stays small.
import { at, get, set } from '../access';
import { timesI, zero } from '../simd';
import { assemblePanel } from './assemble';
import { subtractProduct } from './dense';
import { entry, Front } from './front';
import { headBytes, height, SLIVER, sliverOf, slivers } from './layout';
import {
  factorsAt,
  flushedUnder,
  isComplex,
  isSingle,
  loadScalar,
  minusProduct,
  minusTimesConj,
  product,
  re,
  spread,
  spreadAt,
  spreadOf,
} from './scalar';
import { SWEEP } from './update';

/** The largest |l|^2 |d| in an equilibrated matrix. A definite one stays under 3; a search allows about this much. */
const MAX_GROWTH: f64 = 16;

/** A smaller pivot of an equilibrated matrix may be zero to rounding, which only a search can tell. */
const LEAST_PIVOT: f64 = 1e-8;

/** Beside a unit diagonal, float32 leaves no digit of a smaller pivot. */
const LEAST_SINGLE_PIVOT: f64 = 2.5e-7;

/** Sliver i of L, counting those of the head first. */
// @inline
function sliverOfL<T>(front: Front, i: i32): usize {
  const inTail = i - sliverOf<T>(front.tailRow);
  if (inTail < 0) return front.head + (headBytes<T>(i, front.p) as usize);
  return front.packedL + (inTail as usize) * (front.p as usize) * SLIVER;
}

// @inline
function sliverOfLD(front: Front, i: i32): usize {
  return front.allLD + (i as usize) * (front.p as usize) * SLIVER;
}

/** Row j of L, whose entries lie a sliver's column apart. */
// @inline
function rowOfL<T>(front: Front, j: i32): usize {
  return at<T>(front.head + (headBytes<T>(sliverOf<T>(j), front.p) as usize), j & (height<T>() - 1));
}

/** Assembles the block's columns in the slivers from `top` up to `bottom`, and subtracts all earlier pivots' share. */
export function prepareBlock<T>(front: Front, top: i32, bottom: i32): void {
  const start = front.blockStart;
  assemblePanel<T>(front, start, front.q, top * height<T>(), bottom * height<T>());
  const step = (front.p as usize) * SLIVER;
  const right = min(slivers<T>(front.q), bottom);
  for (let k = 0; k < start; k += SWEEP) {
    const offset = (k as usize) * SLIVER;
    for (let j = sliverOf<T>(start); j < right; j++) {
      const i = max(top, j);
      const c = entry<T>(front, i * height<T>(), j * height<T>());
      const b = sliverOfL<T>(front, j) + offset;
      subtractProduct<T>(
        c,
        front.stride,
        sliverOfLD(front, i) + offset,
        step,
        bottom - i,
        b,
        min(SWEEP, start - k),
        false,
      );
    }
  }
}

/** Stores half a column of a sliver of L D, and of L. Returns `growth`, brought up to date. */
// @inline
function emit<T>(toLD: usize, toL: usize, ld: v128, reciprocal: v128, floor: v128, growth: v128): v128 {
  const kept = flushedUnder<T>(ld, floor);
  const l = product<T>(kept, reciprocal);
  v128.store(toLD, kept);
  v128.store(toL, l);
  return isSingle<T>() ? growth : f64x2.pmax(growth, f64x2.abs(f64x2.mul(kept, l)));
}

/** Stores column j of the slivers at `ld` and `l`. */
// @inline
function emitColumn<T>(front: Front, j: i32, ld: usize, l: usize, top: v128, bottom: v128, growth: v128): v128 {
  const reciprocal = get<v128>(front.weights, j - front.blockStart);
  const offset = (j as usize) * SLIVER;
  const floor = spread<T>(front.problem.floor);
  const upper = emit<T>(ld + offset, l + offset, top, reciprocal, floor, growth);
  return emit<T>(ld + offset + 16, l + offset + 16, bottom, reciprocal, floor, upper);
}

// @inline
function checkGrowth(front: Front, growth: v128): void {
  if (front.problem.pivoted && v128.any_true(f64x2.gt(growth, f64x2.splat(MAX_GROWTH)))) front.unstable = true;
}

/** Solves for sliver i of L in the block's columns up to `end`, four real or two complex ones at a time. */
function solveGroups<T>(front: Front, i: i32, end: i32): void {
  const ld = sliverOfLD(front, i);
  const l = sliverOfL<T>(front, i);
  const stride = front.stride;
  const start = (front.blockStart as usize) * SLIVER;
  let growth = zero();
  for (let j = front.blockStart; j < end; j += isComplex<T>() ? 2 : 4) {
    const c = entry<T>(front, i * height<T>(), j);
    const third = c + (isComplex<T>() ? stride : 2 * stride);
    let top0 = v128.load(c);
    let bottom0 = v128.load(c, 16);
    let top1 = isComplex<T>() ? zero() : v128.load(c + stride);
    let bottom1 = isComplex<T>() ? zero() : v128.load(c + stride, 16);
    let top2 = v128.load(third);
    let bottom2 = v128.load(third, 16);
    let top3 = isComplex<T>() ? zero() : v128.load(third + stride);
    let bottom3 = isComplex<T>() ? zero() : v128.load(third + stride, 16);
    let y = rowOfL<T>(front, j) + start;
    for (let x = ld + start, last = ld + (j as usize) * SLIVER; x < last; x += SLIVER, y += SLIVER) {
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
    // y has come to the diagonal block of these columns.
    if (isComplex<T>()) {
      top0 = f64x2.sub(top0, timesI(top1));
      bottom0 = f64x2.sub(bottom0, timesI(bottom1));
      top1 = f64x2.sub(top2, timesI(top3));
      bottom1 = f64x2.sub(bottom2, timesI(bottom3));
    }
    top1 = minusTimesConj<T>(top1, top0, at<T>(y, 1));
    bottom1 = minusTimesConj<T>(bottom1, bottom0, at<T>(y, 1));
    growth = emitColumn<T>(front, j, ld, l, top0, bottom0, growth);
    growth = emitColumn<T>(front, j + 1, ld, l, top1, bottom1, growth);
    if (isComplex<T>()) continue;
    const l20 = spreadAt<T>(y, 2);
    const l21 = spreadAt<T>(y + SLIVER, 2);
    top2 = minusProduct<T>(minusProduct<T>(top2, top0, l20), top1, l21);
    bottom2 = minusProduct<T>(minusProduct<T>(bottom2, bottom0, l20), bottom1, l21);
    const l30 = spreadAt<T>(y, 3);
    const l31 = spreadAt<T>(y + SLIVER, 3);
    const l32 = spreadAt<T>(y + 2 * SLIVER, 3);
    top3 = minusProduct<T>(minusProduct<T>(minusProduct<T>(top3, top0, l30), top1, l31), top2, l32);
    bottom3 = minusProduct<T>(minusProduct<T>(minusProduct<T>(bottom3, bottom0, l30), bottom1, l31), bottom2, l32);
    growth = emitColumn<T>(front, j + 2, ld, l, top2, bottom2, growth);
    growth = emitColumn<T>(front, j + 3, ld, l, top3, bottom3, growth);
  }
  checkGrowth(front, growth);
}

// @inline
function isFit<T>(front: Front, pivot: f64): bool {
  if (front.problem.pivoted) return abs(pivot) >= LEAST_PIVOT && abs(pivot) <= f64.MAX_VALUE;
  return pivot >= (isSingle<T>() ? LEAST_SINGLE_PIVOT : f64.MIN_NORMAL_VALUE) && pivot <= f64.MAX_VALUE;
}

/** Solves for column j of the slivers from `begin` up to `end`. One that holds the diagonal gives the pivot. */
function solveColumn<T>(front: Front, j: i32, begin: i32, end: i32): void {
  const start = (front.blockStart as usize) * SLIVER;
  const row = rowOfL<T>(front, j) + start;
  let growth = zero();
  for (let i = begin; i < end; i++) {
    const ld = sliverOfLD(front, i);
    const c = entry<T>(front, i * height<T>(), j);
    let top = v128.load(c);
    let bottom = v128.load(c, 16);
    for (let x = ld + start, y = row, last = ld + (j as usize) * SLIVER; x < last; x += SLIVER, y += SLIVER) {
      top = minusTimesConj<T>(top, v128.load(x), y);
      bottom = minusTimesConj<T>(bottom, v128.load(x, 16), y);
    }
    if (i === sliverOf<T>(j)) {
      v128.store(c, top);
      v128.store(c, bottom, 16);
      const diagonal = entry<T>(front, j, j);
      const pivot = re(loadScalar<T>(diagonal));
      if (!isFit<T>(front, pivot)) front.unstable = true;
      set<f64>(front.diagonal, j, pivot);
      set<v128>(front.weights, j - front.blockStart, spread<T>(1 / pivot));
      // Only the rows under the diagonal stay.
      const offset = i32x4.splat((diagonal + sizeof<T>() - c) as i32);
      top = v128.and(top, i32x4.ge_s(i32x4(0, 4, 8, 12), offset));
      bottom = v128.and(bottom, i32x4.ge_s(i32x4(16, 20, 24, 28), offset));
    }
    growth = emitColumn<T>(front, j, ld, sliverOfL<T>(front, i), top, bottom, growth);
  }
  checkGrowth(front, growth);
}

/** Takes the block's diagonal entries as pivots, and computes L in the slivers that hold them. */
export function factorDiagonal<T>(front: Front): void {
  for (let i = sliverOf<T>(front.blockStart); i < slivers<T>(front.q) && !front.unstable; i++) {
    const top = i * height<T>();
    if (top > front.blockStart) solveGroups<T>(front, i, top);
    for (let j = top; j < min(top + height<T>(), front.q); j++) solveColumn<T>(front, j, i, i + 1);
  }
}

/** Computes the block's columns of L in the slivers from `begin` up to `end`, which lie under its diagonal. */
export function solveBelow<T>(front: Front, begin: i32, end: i32): void {
  const grouped = front.q & (isComplex<T>() ? -2 : -4);
  for (let i = begin; i < end && grouped > front.blockStart; i++) solveGroups<T>(front, i, grouped);
  for (let j = grouped; j < front.q; j++) solveColumn<T>(front, j, begin, end);
}
