// Between a block of vectors and the work vector of the solves: permuted, scaled and interleaved.
import { at, column, get, pieceEnd, set } from '../access';
import { isComplex, isSingle, Scalar, scaled } from './scalar';
import { Work } from './work';

@unmanaged
class Transfer {
  work: Work;
  block: usize;
  labelOf: usize;
  /** For each row, or 0. */
  scale: usize;
  /** For float32: the factor of each vector, repeating the last in the spare lanes. */
  gains: usize;
  stride: i32;
  count: i32;
  inward: bool;
}

export function transferBytes(): i32 {
  return offsetof<Transfer>() as i32;
}

export function bindTransfer(record: usize, work: usize, labelOf: usize, scale: usize, gains: usize): void {
  const transfer = changetype<Transfer>(record);
  transfer.work = changetype<Work>(work);
  transfer.labelOf = labelOf;
  transfer.scale = scale;
  transfer.gains = gains;
}

export function bindBlock(record: usize, block: usize, stride: i32, count: i32, inward: bool): void {
  const transfer = changetype<Transfer>(record);
  transfer.block = block;
  transfer.stride = stride;
  transfer.count = count;
  transfer.inward = inward;
}

/** Where a lane of the work vector's rows lies in the block. Spare lanes repeat the last vector. */
// @inline
function laneIn<T>(transfer: Transfer, lane: i32): usize {
  const vector = column<f64>(
    transfer.block,
    transfer.stride,
    min(isComplex<T>() ? lane >> 1 : lane, transfer.count - 1),
  );
  return isComplex<T>() ? at<f64>(vector, lane & 1) : vector;
}

// @inline
function loadPair(first: usize, second: usize): v128 {
  return v128.load64_lane(second, v128.load64_zero(first), 1);
}

// @inline
function storePair(first: usize, second: usize, pair: v128): void {
  v128.store64_lane(first, pair, 0);
  v128.store64_lane(second, pair, 1);
}

/** Moves the rows from `begin` up to `end` of four lanes, or of two where a row holds no more. x is their row 0. */
function moveLanes<T>(transfer: Transfer, lane: i32, x: usize, begin: i32, end: i32): void {
  const a = laneIn<T>(transfer, lane);
  const b = laneIn<T>(transfer, lane + 1);
  const c = laneIn<T>(transfer, lane + 2);
  const d = laneIn<T>(transfer, lane + 3);
  const wide = transfer.work.wide;
  const shift: usize = wide ? 5 : 4;
  const labelOf = transfer.labelOf;
  const scale = transfer.scale;
  const inward = transfer.inward;
  const lowGains = v128.load(at<f64>(transfer.gains, lane));
  const highGains = v128.load(at<f64>(transfer.gains, lane), 16);
  for (let i = begin; i < end; i++) {
    const row = x + ((get<i32>(labelOf, i) as usize) << shift);
    const factor = scale ? get<f64>(scale, i) : 1;
    const offset = isComplex<T>() ? at<v128>(0, i) : at<f64>(0, i);
    if (inward) {
      const low = scaled(loadPair(a + offset, b + offset), factor);
      const high = scaled(loadPair(c + offset, d + offset), factor);
      if (isSingle<T>()) {
        const first = f32x4.demote_f64x2_zero(f64x2.mul(low, lowGains));
        v128.store(row, f64x2.shuffle(first, f32x4.demote_f64x2_zero(f64x2.mul(high, highGains)), 0, 2));
      } else {
        v128.store(row, low);
        if (wide) v128.store(row, high, 16);
      }
    } else if (isSingle<T>()) {
      storePair(a + offset, b + offset, scaled(f64x2.mul(widened(row), lowGains), factor));
      storePair(c + offset, d + offset, scaled(f64x2.mul(widened(row + 8), highGains), factor));
    } else {
      storePair(a + offset, b + offset, scaled(v128.load(row), factor));
      if (wide) storePair(c + offset, d + offset, scaled(v128.load(row, 16), factor));
    }
  }
}

// @inline
function widened(floats: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(floats));
}

/** Copies piece `chunk` of the block into the work vector, or out of it. */
export function transferRows(chunk: i32, size: i32, record: usize): void {
  const transfer = changetype<Transfer>(record);
  const work = transfer.work;
  const begin = chunk * size;
  const end = pieceEnd(chunk, size, work.n);
  for (let x = work.begin, lane = 0; x < work.end; x += work.planeBytes, lane += 4) {
    if (work.scalar === Scalar.Complex) moveLanes<v128>(transfer, lane, x, begin, end);
    else if (work.scalar === Scalar.Double) moveLanes<f64>(transfer, lane, x, begin, end);
    else {
      moveLanes<f32>(transfer, lane, x, begin, end);
      if (!work.wide) continue;
      lane += 4;
      moveLanes<f32>(transfer, lane, x + 16, begin, end);
    }
  }
}

/** largest[chunk] is the largest scaled entry of that vector of a real block. */
export function largestEntries(chunk: i32, record: usize, largest: usize): void {
  const transfer = changetype<Transfer>(record);
  const vector = laneIn<f64>(transfer, chunk);
  const scale = transfer.scale;
  const n = transfer.work.n;
  let most = f64x2.splat(abs(get<f64>(vector, n - 1) * get<f64>(scale, n - 1)));
  for (let i = 0; i + 1 < n; i += 2) {
    most = f64x2.pmax(most, f64x2.abs(f64x2.mul(v128.load(at<f64>(vector, i)), v128.load(at<f64>(scale, i)))));
  }
  set<f64>(largest, chunk, max(f64x2.extract_lane(most, 0), f64x2.extract_lane(most, 1)));
}
