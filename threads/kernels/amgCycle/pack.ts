// Writes the slices of slices.ts from a scalar matrix of the set-up.
import { at, get, pieceEnd, set } from '../access';
import { mergeDiagonals, NONE } from './diagonals';
import { findReach } from './reach';
import { DIAGONAL, FAR, NEAR, stepBytes } from './slices';

// @inline
export function scaleOf(scale: usize, i: i32): f64 {
  return scale ? get<f64>(scale, i) : 1;
}

/** Whether the four rows from entry k on have `length` entries each, every row one column right of the last. */
// @inline
function isShifted(index: usize, k: i32, length: i32): bool {
  let differs = 0;
  for (let q = at<i32>(index, k), stop = at<i32>(index, k + 3 * length); q < stop; q += 4) {
    differs |= load<i32>(at<i32>(q, length)) - load<i32>(q) - 1;
  }
  return differs === 0;
}

/** Packs the rows that `isShifted` accepts, without their diagonal. */
// @inline
function writeShifted(p: usize, i: i32, k: i32, length: i32, index: usize, values: usize, scale: usize): void {
  const low = v128.load(at<f64>(scale, i));
  const high = v128.load(at<f64>(scale, i), 16);
  for (const stop = k + length; k < stop; k++) {
    const j = get<i32>(index, k);
    if (j === i) continue;
    const a = v128.load64_lane(at<f64>(values, k + length), v128.load64_zero(at<f64>(values, k)), 1);
    const b = v128.load64_lane(at<f64>(values, k + 3 * length), v128.load64_zero(at<f64>(values, k + 2 * length)), 1);
    const q = at<f64>(scale, j);
    v128.store64_lane(p, f32x4.demote_f64x2_zero(f64x2.mul(a, f64x2.mul(low, v128.load(q)))), 0);
    v128.store64_lane(p + 8, f32x4.demote_f64x2_zero(f64x2.mul(b, f64x2.mul(high, v128.load(q, 16)))), 0);
    store<i32>(p, j, 16);
    p += 20;
  }
}

/** Writes one row of a NEAR or FAR slice. The stream is zero, so the padding is there already. */
// @inline
function writeRow<T>(
  p: usize,
  kind: i32,
  base: i32,
  row: usize,
  skipped: i32,
  k: i32,
  stop: i32,
  index: usize,
  values: usize,
  factor: f64,
  columnScale: usize,
): void {
  const bytes = stepBytes(kind);
  for (; k < stop; k++) {
    const j = get<i32>(index, k);
    if (j === skipped) continue;
    store<f32>(p + 4 * row, ((get<T>(values, k) as f64) * (factor * scaleOf(columnScale, j))) as f32);
    if (kind === NEAR) store<u16>(p + 2 * row, j - base, 16);
    else store<i32>(p + 4 * row, j, 16);
    p += bytes;
  }
}

/** In place of a slice's first word: it repeats the one before. */
const REPEAT = -1;

/** The common length of the four rows from i on, or -1. */
// @inline
function commonLength(first: usize, end: usize, i: i32): i32 {
  const lengths = i32x4.sub(v128.load(at<i32>(end, i)), v128.load(at<i32>(first, i)));
  const length = i32x4.extract_lane(lengths, 0);
  return i32x4.all_true(i32x4.eq(lengths, i32x4.splat(length))) ? length : -1;
}

/** Whether the rows lie one after the other. That depends on the threads: it may choose a short cut, never a kind. */
// @inline
function areAdjacent(first: usize, i: i32, length: i32): bool {
  const k = get<i32>(first, i);
  return (
    get<i32>(first, i + 1) === k + length &&
    get<i32>(first, i + 2) === k + 2 * length &&
    get<i32>(first, i + 3) === k + 3 * length
  );
}

/** Whether the `count` entries from k on equal those before them, four columns on, with the same scales. */
function repeats(k: i32, count: i32, index: usize, values: usize, scale: usize): bool {
  let differs = i32x4.splat(0);
  for (let q = k; q < k + count; q += 4) {
    const moved = i32x4.add(v128.load(at<i32>(index, q - count)), i32x4.splat(4));
    differs = v128.or(differs, v128.xor(moved, v128.load(at<i32>(index, q))));
    differs = v128.or(differs, mismatch(at<f64>(values, q), at<f64>(values, q - count)));
  }
  if (v128.any_true(differs)) return false;
  for (let q = k - count; q < k - count + (count >> 2); q++) {
    const s = at<f64>(scale, get<i32>(index, q));
    differs = v128.or(differs, mismatch(s, s + 32));
  }
  return !v128.any_true(differs);
}

/** Nonzero where four doubles differ from four others. */
// @inline
function mismatch(a: usize, b: usize): v128 {
  return v128.or(v128.xor(v128.load(a), v128.load(b)), v128.xor(v128.load(a, 16), v128.load(b, 16)));
}

/** Chooses NEAR or FAR for `height` rows, and writes the slice's two words. */
function planGathered(
  words: usize,
  i: i32,
  height: i32,
  steps: i32,
  columns: i32,
  first: usize,
  end: usize,
  index: usize,
): void {
  let low = i32x4.splat(columns > 0x10000 ? NONE : 0);
  let high = i32x4.splat(0);
  for (let r = i; r < i + height && columns > 0x10000; r++) {
    for (let k = get<i32>(first, r), stop = get<i32>(end, r); k < stop; k += 4) {
      const inside = i32x4.lt_s(i32x4(0, 1, 2, 3), i32x4.splat(stop - k));
      low = i32x4.min_s(low, v128.bitselect(v128.load(at<i32>(index, k)), low, inside));
      high = i32x4.max_s(high, v128.and(v128.load(at<i32>(index, k)), inside));
    }
  }
  low = i32x4.min_s(low, v128.shuffle<i32>(low, low, 2, 3, 0, 1));
  high = i32x4.max_s(high, v128.shuffle<i32>(high, high, 2, 3, 0, 1));
  const base = min(i32x4.extract_lane(low, 0), i32x4.extract_lane(low, 1));
  const span = max(i32x4.extract_lane(high, 0), i32x4.extract_lane(high, 1)) - base;
  store<i32>(words, (steps << 2) | (span < 0x10000 ? NEAR : FAR));
  store<i32>(words, base, 4);
}

/**
 * Writes the two words of every slice to `plan`, and counts the chunk's words into `starts`. A `square` matrix has
 * float64 values and a `scale`, and loses its diagonal. Repeats are looked for only if it is `contiguous`.
 */
export function planSlices(
  chunk: i32,
  size: i32,
  rows: i32,
  columns: i32,
  square: bool,
  contiguous: bool,
  first: usize,
  end: usize,
  index: usize,
  values: usize,
  scale: usize,
  plan: usize,
  starts: usize,
  reach: usize,
): void {
  findReach(reach, chunk, chunk * size, pieceEnd(chunk, size, rows), 1, first, end, index);
  let bytes: usize = 0;
  // The last slice that is no repeat, and the length of its rows if they are shifted copies.
  let model: usize = 0;
  let modelLength = -1;
  for (let i = chunk * size, last = pieceEnd(chunk, size, rows); i < last; i += 4) {
    const words = at<i32>(plan, i >> 1);
    const height = min(4, rows - i);
    const whole = square && height === 4;
    const start = get<i32>(first, i);
    const length = whole ? commonLength(first, end, i) : -1;
    if (contiguous && length > 0 && length === modelLength && repeats(start, 4 * length, index, values, scale)) {
      store<i32>(words, REPEAT);
      store<i32>(model, load<i32>(model, 4) + 1, 4);
      continue;
    }
    let longest = 0;
    for (let r = i; r < i + height; r++) longest = max(longest, get<i32>(end, r) - get<i32>(first, r) - i32(square));
    model = words;
    modelLength = length > 0 && areAdjacent(first, i, length) && isShifted(index, start, length) ? length : -1;
    let steps = modelLength > 0 ? longest : -1;
    if (steps < 0 && whole && (contiguous || length > 0)) {
      // A diagonal step costs about half of a gathered one.
      steps = mergeDiagonals<f64>(0, i, longest + (longest >> 1), first, end, index, values, scale);
    }
    if (steps < 0) planGathered(words, i, height, longest, columns, first, end, index);
    else {
      store<i32>(words, (steps << 2) | DIAGONAL);
      store<i32>(words, 1, 4);
    }
    bytes += 8 + stepBytes(load<i32>(words) & 3) * ((load<i32>(words) >> 2) as usize);
  }
  set<i32>(starts, chunk, (bytes >> 2) as i32);
}

/** Packs diag(rowScale) C diag(columnScale) as planned. A null scale is 1. */
export function packSlices(
  chunk: i32,
  size: i32,
  rows: i32,
  square: bool,
  first: usize,
  end: usize,
  index: usize,
  values: usize,
  rowScale: usize,
  columnScale: usize,
  plan: usize,
  starts: usize,
  stream: usize,
): void {
  let p = at<i32>(stream, get<i32>(starts, chunk));
  for (let i = chunk * size, last = pieceEnd(chunk, size, rows); i < last; i += 4) {
    const word = get<i32>(plan, i >> 1);
    if (word === REPEAT) continue;
    const base = get<i32>(plan, (i >> 1) + 1);
    const kind = word & 3;
    store<i32>(p, word);
    store<i32>(p, base, 4);
    p += 8;
    if (kind === DIAGONAL) {
      const start = get<i32>(first, i);
      const length = commonLength(first, end, i);
      if (length > 0 && areAdjacent(first, i, length) && isShifted(index, start, length)) {
        writeShifted(p, i, start, length, index, values, rowScale);
      } else mergeDiagonals<f64>(p, i, word >> 2, first, end, index, values, rowScale);
    } else {
      for (let r = 0; r < min(4, rows - i); r++) {
        const k = get<i32>(first, i + r);
        const stop = get<i32>(end, i + r);
        const factor = scaleOf(rowScale, i + r);
        if (square) writeRow<f64>(p, kind, base, r as usize, i + r, k, stop, index, values, factor, columnScale);
        else writeRow<f32>(p, kind, base, r as usize, -1, k, stop, index, values, factor, columnScale);
      }
    }
    p += stepBytes(kind) * ((word >> 2) as usize);
  }
}
