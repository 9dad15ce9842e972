// Passes of the block methods that apply real sliced matrices on the way. A product that is used at once goes to a
// slot of `span` rows of its block, which stays in the cache, in place of its own rows, which would not.
import { at, column, get } from '../access';
import { gramRange } from './gram';
import { columnAt, Operands } from './operands';
import { multiplyRows } from './product';
import { borrow, giveBack } from './slots';
import { residualRange } from './tall';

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

/** C = X* [A Y, M Y] over `group` of the matrices' `chunks`. */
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
  operands: usize,
  aScratch: usize,
  mScratch: usize,
): void {
  const o = changetype<Operands>(operands);
  const y = o.y as usize;
  const count = o.yCount as i32;
  const begin = chunk * group;
  const end = min(begin + group, chunks);
  const first = byteOf(bounds, begin);
  const slot = borrow(locks, slots, begin, chunks);
  const ay = at<f64>(aScratch, slot * span) - first;
  const my = m === 0 ? y : at<f64>(mScratch, slot * span) - first;
  for (let c = begin; c < end; c++) {
    multiplyRows(a, c, y, ay, stride, count);
    if (m !== 0) multiplyRows(m, c, y, my, stride, count);
  }
  const out = columnAt(o.c as usize, o.cStride as usize, 2 * count * chunk);
  memory.fill(out, 0, columnAt(0, o.cStride as usize, 2 * count));
  gramRange(o, first, byteOf(bounds, end), 0, ay, my, out);
  giveBack(locks, slot);
}
