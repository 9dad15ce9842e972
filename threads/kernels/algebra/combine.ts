// Y = X C or Y += X C for a narrow Y. Four columns of X come from memory at a time, with their factors in registers.
import { madd, splatAt, timesI, zero } from '../simd';
import { columnAt, Operands } from './operands';

/** As in gram.ts. */
const Y_BYTES: usize = 262144;
const STRIP: usize = 1024;

const ONE = 0;
const TWO = 1;
const COMPLEX = 2;

/** `count` columns of X into one real column, two, or a complex one, whose factors' two parts count as two columns. */
// @inline
function tile(
  count: i32,
  kind: i32,
  x: usize,
  c: usize,
  cStride: usize,
  y: usize,
  stride: usize,
  bytes: usize,
  add: bool,
): void {
  const step: usize = kind === COMPLEX ? 16 : 8;
  const d = kind === COMPLEX ? c + 8 : kind === TWO ? c + cStride : c;
  const a0 = splatAt(c);
  const b0 = splatAt(d);
  const a1 = count > 1 ? splatAt(c + step) : a0;
  const b1 = count > 1 ? splatAt(d + step) : b0;
  const a2 = count > 2 ? splatAt(c + 2 * step) : a0;
  const b2 = count > 2 ? splatAt(d + 2 * step) : b0;
  const a3 = count > 3 ? splatAt(c + 3 * step) : a0;
  const b3 = count > 3 ? splatAt(d + 3 * step) : b0;
  const gap = y - x;
  for (let x0 = x, end = x + bytes; x0 < end; x0 += 32) {
    const x1 = x0 + stride;
    const x2 = x1 + stride;
    const x3 = x2 + stride;
    const y0 = x0 + gap;
    const y1 = y0 + stride;
    let s = add ? v128.load(y0) : zero();
    let t = add && kind === TWO ? v128.load(y1) : zero();
    let v = v128.load(x0);
    s = madd(s, a0, v);
    if (kind !== ONE) t = madd(t, b0, v);
    if (count > 1) {
      v = v128.load(x1);
      s = madd(s, a1, v);
      if (kind !== ONE) t = madd(t, b1, v);
    }
    if (count > 2) {
      v = v128.load(x2);
      s = madd(s, a2, v);
      if (kind !== ONE) t = madd(t, b2, v);
    }
    if (count > 3) {
      v = v128.load(x3);
      s = madd(s, a3, v);
      if (kind !== ONE) t = madd(t, b3, v);
    }
    v128.store(y0, kind === COMPLEX ? f64x2.add(s, timesI(t)) : s);
    if (kind === TWO) v128.store(y1, t);
    s = add ? v128.load(y0, 16) : zero();
    t = add && kind === TWO ? v128.load(y1, 16) : zero();
    v = v128.load(x0, 16);
    s = madd(s, a0, v);
    if (kind !== ONE) t = madd(t, b0, v);
    if (count > 1) {
      v = v128.load(x1, 16);
      s = madd(s, a1, v);
      if (kind !== ONE) t = madd(t, b1, v);
    }
    if (count > 2) {
      v = v128.load(x2, 16);
      s = madd(s, a2, v);
      if (kind !== ONE) t = madd(t, b2, v);
    }
    if (count > 3) {
      v = v128.load(x3, 16);
      s = madd(s, a3, v);
      if (kind !== ONE) t = madd(t, b3, v);
    }
    v128.store(y0, kind === COMPLEX ? f64x2.add(s, timesI(t)) : s, 16);
    if (kind === TWO) v128.store(y1, t, 16);
  }
}

// @inline
function anyTile(
  count: i32,
  kind: i32,
  x: usize,
  c: usize,
  cStride: usize,
  y: usize,
  stride: usize,
  bytes: usize,
  add: bool,
): void {
  if (count === 4 && add) tile(4, kind, x, c, cStride, y, stride, bytes, true);
  else if (count === 4) tile(4, kind, x, c, cStride, y, stride, bytes, false);
  else if (count === 3) tile(3, kind, x, c, cStride, y, stride, bytes, add);
  else if (count === 2) tile(2, kind, x, c, cStride, y, stride, bytes, add);
  else tile(1, kind, x, c, cStride, y, stride, bytes, add);
}

function intoOne(count: i32, x: usize, c: usize, y: usize, stride: usize, bytes: usize, add: bool): void {
  anyTile(count, ONE, x, c, 0, y, stride, bytes, add);
}

function intoTwo(
  count: i32,
  x: usize,
  c: usize,
  cStride: usize,
  y: usize,
  stride: usize,
  bytes: usize,
  add: bool,
): void {
  anyTile(count, TWO, x, c, cStride, y, stride, bytes, add);
}

function intoComplex(count: i32, x: usize, c: usize, y: usize, stride: usize, bytes: usize, add: bool): void {
  anyTile(count, COMPLEX, x, c, 0, y, stride, bytes, add);
}

/** Y may be X if that is one vector. */
export function combine(chunk: i32, operands: usize, add: bool): void {
  const o = changetype<Operands>(operands);
  const complex = o.complex !== 0;
  const stride = o.stride as usize;
  const cStride = o.cStride as usize;
  const xCount = o.xCount as i32;
  const yCount = o.yCount as i32;
  const y = o.y as usize;
  const run = (Y_BYTES / (yCount as usize)) & ~1023;
  const strip: usize = yCount <= (complex ? 1 : 2) ? run : STRIP;
  for (let start = o.firstByte(chunk), end = o.endByte(chunk); start < end; start += run) {
    const stop = min(start + run, end);
    for (let i = 0; i < xCount; i += 4) {
      const x = columnAt(o.x as usize, stride, i);
      const ci = columnAt(o.c as usize, complex ? 16 : 8, i);
      const count = min(4, xCount - i);
      const adding = add || i > 0;
      for (let p = start; p < stop; p += strip) {
        const bytes = min(strip, stop - p);
        for (let j = 0; j < yCount; j += complex ? 1 : 2) {
          const c = columnAt(ci, cStride, j);
          const yj = columnAt(y, stride, j) + p;
          if (complex) intoComplex(count, x + p, c, yj, stride, bytes, adding);
          else if (j + 1 === yCount) intoOne(count, x + p, c, yj, stride, bytes, adding);
          else intoTwo(count, x + p, c, cStride, yj, stride, bytes, adding);
        }
      }
    }
  }
}
