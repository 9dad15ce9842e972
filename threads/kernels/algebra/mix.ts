// Y = X C or Y += X C for a wide Y, which may be X. A strip of X is first copied into slivers of 8 doubles a column, so
// that the products read straight on.
import { madd, splatAt, timesI, zero } from '../simd';
import { columnAt, Operands } from './operands';
import { borrow, giveBack } from './slots';

const SLIVER: usize = 64;

/** Copies `bytes` of one column. The last sliver is filled up with zeros, since stray subnormal numbers would be slow. */
function pack(x: usize, bytes: usize, slivers: usize, sliverBytes: usize): void {
  let to = slivers;
  let from = x;
  for (; from + SLIVER <= x + bytes; from += SLIVER, to += sliverBytes) {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
    v128.store(to, v128.load(from, 32), 32);
    v128.store(to, v128.load(from, 48), 48);
  }
  if (from === x + bytes) return;
  for (let p: usize = 0; p < SLIVER; p += 16) v128.store(to + p, from + p < x + bytes ? v128.load(from + p) : zero());
}

// @inline
function put(y: usize, s: v128, t: v128, add: bool): void {
  v128.store(y, add ? f64x2.add(s, v128.load(y)) : s);
  v128.store(y, add ? f64x2.add(t, v128.load(y, 16)) : t, 16);
}

/**
 * A strip of one complex column of Y, or of two real ones. The second lies `next` bytes on in Y and `cNext` in C, or is
 * the first again if those are 0.
 */
// @inline
function tiles(
  complex: bool,
  slivers: usize,
  count: i32,
  c: usize,
  cNext: usize,
  ys: usize,
  next: usize,
  bytes: usize,
  add: bool,
): void {
  let x = slivers;
  for (let y = ys, end = ys + bytes; y < end; y += SLIVER) {
    let s0 = zero();
    let s1 = s0;
    let s2 = s0;
    let s3 = s0;
    let t0 = s0;
    let t1 = s0;
    let t2 = s0;
    let t3 = s0;
    for (let q = c, stop = columnAt(x, SLIVER, count); x < stop; x += SLIVER, q += complex ? 16 : 8) {
      const a = splatAt(q);
      const b = splatAt(q + cNext);
      let v = v128.load(x);
      s0 = madd(s0, a, v);
      t0 = madd(t0, b, v);
      v = v128.load(x, 16);
      s1 = madd(s1, a, v);
      t1 = madd(t1, b, v);
      v = v128.load(x, 32);
      s2 = madd(s2, a, v);
      t2 = madd(t2, b, v);
      v = v128.load(x, 48);
      s3 = madd(s3, a, v);
      t3 = madd(t3, b, v);
    }
    if (complex) {
      s0 = f64x2.add(s0, timesI(t0));
      s1 = f64x2.add(s1, timesI(t1));
      s2 = f64x2.add(s2, timesI(t2));
      s3 = f64x2.add(s3, timesI(t3));
    } else if (next !== 0) {
      put(y + next, t0, t1, add);
      if (y + 32 < end) put(y + next + 32, t2, t3, add);
    }
    put(y, s0, s1, add);
    if (y + 32 < end) put(y + 32, s2, s3, add);
  }
}

function realTiles(
  slivers: usize,
  count: i32,
  c: usize,
  cNext: usize,
  y: usize,
  next: usize,
  bytes: usize,
  add: bool,
): void {
  tiles(false, slivers, count, c, cNext, y, next, bytes, add);
}

function complexTiles(slivers: usize, count: i32, c: usize, y: usize, bytes: usize, add: bool): void {
  tiles(true, slivers, count, c, 8, y, 0, bytes, add);
}

/** Each of the `slots` of `scratch` holds `strip` doubles, a whole number of slivers, of every column of X. */
export function mix(
  chunk: i32,
  operands: usize,
  add: bool,
  scratch: usize,
  strip: i32,
  locks: usize,
  slots: i32,
): void {
  const o = changetype<Operands>(operands);
  const complex = o.complex !== 0;
  const stride = o.stride as usize;
  const cStride = o.cStride as usize;
  const xCount = o.xCount as i32;
  const yCount = o.yCount as i32;
  const stripBytes = (strip as usize) << 3;
  const slot = borrow(locks, slots, chunk, o.pieces);
  const slivers = columnAt(scratch, stripBytes, slot * xCount);
  for (let p = o.firstByte(chunk), end = o.endByte(chunk); p < end; p += stripBytes) {
    const bytes = min(stripBytes, end - p);
    for (let i = 0; i < xCount; i++)
      pack(columnAt(o.x as usize, stride, i) + p, bytes, columnAt(slivers, SLIVER, i), columnAt(0, SLIVER, xCount));
    for (let j = 0; j < yCount; j += complex ? 1 : 2) {
      const c = columnAt(o.c as usize, cStride, j);
      const y = columnAt(o.y as usize, stride, j) + p;
      if (complex) complexTiles(slivers, xCount, c, y, bytes, add);
      else if (j + 1 === yCount) realTiles(slivers, xCount, c, 0, y, 0, bytes, add);
      else realTiles(slivers, xCount, c, cStride, y, stride, bytes, add);
    }
  }
  giveBack(locks, slot);
}
