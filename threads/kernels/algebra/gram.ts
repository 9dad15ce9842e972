// C = X* Y. Four columns of X come from memory at a time, and meet all of Y while they are in the first-level cache.
import { columnAt, Operands } from './operands';
import { complexDots, dots, dotsWithOne } from './tiles';

/** Bytes of Y that stay in the second-level cache while X goes by. */
const Y_BYTES: usize = 262144;

/** Bytes of each of the four that are finished before the next are read. */
const STRIP: usize = 1024;

function meet(
  complex: bool,
  x: usize,
  width: i32,
  y: usize,
  yCount: i32,
  stride: usize,
  bytes: usize,
  c: usize,
  cStride: usize,
): void {
  for (let j = 0; j < yCount; j += complex ? 1 : 2) {
    const yj = columnAt(y, stride, j);
    const cj = columnAt(c, cStride, j);
    if (complex) complexDots(width, yj, x, stride, bytes, cj);
    else if (j + 1 === yCount) dotsWithOne(width, yj, x, stride, bytes, cj);
    else dots(width, yj, yj + stride, x, stride, bytes, cj, cj + cStride);
  }
}

/**
 * Adds the share of the bytes from `first` to `end` of each vector to the rows of C = X* [Y Z] from `row` on, as many as
 * a task has. Z is as wide as Y, or 0.
 */
export function gramRange(o: Operands, first: usize, end: usize, row: i32, y: usize, z: usize, c: usize): void {
  const complex = o.complex !== 0;
  const stride = o.stride as usize;
  const cStride = o.cStride as usize;
  const yCount = o.yCount as i32;
  const endRow = min(row + (o.group as i32), o.xCount as i32);
  const columns = (z === 0 ? yCount : 2 * yCount) as usize;
  const run = max<usize>(2048, (Y_BYTES / columns) & ~1023);
  const strip: usize = columns <= (complex ? 1 : 2) ? run : columns > 8 ? 4096 : STRIP;
  for (let start = first; start < end; start += run) {
    const stop = min(start + run, end);
    for (let i = row; i < endRow; i += 4) {
      const x = columnAt(o.x as usize, stride, i);
      const ci = columnAt(c, complex ? 16 : 8, i);
      const width = min(4, endRow - i);
      for (let p = start; p < stop; p += strip) {
        const bytes = min(strip, stop - p);
        meet(complex, x + p, width, y + p, yCount, stride, bytes, ci, cStride);
        if (z !== 0) meet(complex, x + p, width, z + p, yCount, stride, bytes, columnAt(ci, cStride, yCount), cStride);
      }
    }
  }
}

/** Each piece has a C of its own, which this clears. Tasks divide the columns of X. */
export function gram(chunk: i32, operands: usize, z: usize): void {
  const o = changetype<Operands>(operands);
  const columns = (o.yCount as i32) << i32(z !== 0);
  const c = columnAt(o.c as usize, o.cStride as usize, columns * (chunk % o.pieces));
  const row = o.firstColumn(chunk);
  const from = columnAt(0, o.complex !== 0 ? 16 : 8, row);
  const last = row + (o.group as i32) >= (o.xCount as i32);
  const bytes = last ? (o.cStride as usize) - from : columnAt(0, o.complex !== 0 ? 16 : 8, o.group as i32);
  for (let j = 0; j < columns; j++) {
    const cj = columnAt(c, o.cStride as usize, j) + from;
    for (let p: usize = 0; p < bytes; p += 16) v128.store(cj + p, f64x2.splat(0));
  }
  gramRange(o, o.firstByte(chunk), o.endByte(chunk), row, o.y as usize, z, c);
}
