// Passes of the block methods that apply real sliced matrices on the way. A product that is used at once goes to a
// slot of `span` rows of its block, which stays in the cache, in place of its own rows, which would not.
import { at, column, get } from '../access';
import { multiplyRows } from './product';
import { gramRange, residualRange } from './tall';

/** Locks lie a pair of cache lines apart. */
const LOCK_SPACING = 32;

/** Which slot a chunk gets changes no result. */
function borrow(locks: usize, slots: i32, chunk: i32, chunks: i32): i32 {
  let slot = (chunk * slots) / chunks;
  while (atomic.cmpxchg<i32>(at<i32>(locks, LOCK_SPACING * slot), 0, 1) !== 0) slot = (slot + 1) % slots;
  return slot;
}

// @inline
function giveBack(locks: usize, slot: i32): void {
  atomic.store<i32>(at<i32>(locks, LOCK_SPACING * slot), 0);
}

// @inline
function byteOf(bounds: usize, i: i32): usize {
  return at<f64>(0, (get<i32>(bounds, i) + 3) & ~3);
}

/** R = A X - M X diag(values), with the sums of `residuals`. An absent M is the identity. */
export function applyResiduals(
  chunk: i32,
  chunks: i32,
  bounds: usize,
  a: usize,
  m: usize,
  stride: i32,
  locks: usize,
  slots: i32,
  span: i32,
  count: i32,
  x: usize,
  r: usize,
  scratch: usize,
  values: usize,
  mass: usize,
  stiffness: usize,
  partials: usize,
): void {
  const first = byteOf(bounds, chunk);
  const slot = borrow(locks, slots, chunk, chunks);
  const mx = m === 0 ? x : at<f64>(scratch, slot * span) - first;
  multiplyRows(a, chunk, x, r, stride, count);
  if (m !== 0) multiplyRows(m, chunk, x, mx, stride, count);
  const out = column<f64>(partials, 8 * count, chunk);
  residualRange(first, byteOf(bounds, chunk + 1), stride, count, x, r, mx, values, true, mass, stiffness, out);
  giveBack(locks, slot);
}

/** V* [A Z, M Z] over `group` of the matrices' `chunks`. */
export function applyGram(
  chunk: i32,
  chunks: i32,
  bounds: usize,
  a: usize,
  m: usize,
  stride: i32,
  locks: usize,
  slots: i32,
  span: i32,
  group: i32,
  v: usize,
  vCount: i32,
  z: usize,
  count: i32,
  aScratch: usize,
  mScratch: usize,
  partials: usize,
  outStride: i32,
): void {
  const begin = chunk * group;
  const end = min(begin + group, chunks);
  const first = byteOf(bounds, begin);
  const slot = borrow(locks, slots, begin, chunks);
  const az = at<f64>(aScratch, slot * span) - first;
  const mz = m === 0 ? z : at<f64>(mScratch, slot * span) - first;
  for (let c = begin; c < end; c++) {
    multiplyRows(a, c, z, az, stride, count);
    if (m !== 0) multiplyRows(m, c, z, mz, stride, count);
  }
  const out = column<f64>(partials, 2 * outStride * count, chunk);
  gramRange(first, byteOf(bounds, end), false, stride, v, vCount, az, mz, count, out, outStride);
  giveBack(locks, slot);
}
