// Y = A X from CSR arrays of any shape. Two to four real vectors come interleaved, so a column costs one cache line.
import { at, column, get, set, sumLanes } from '../access';
import { madd, splatAt, timesI, zero } from '../simd';

/** Long rows are summed in pieces of so many entries. In one sum, a million equal terms would all round the same way. */
const PIECE = 2048;

/** Where in `colIdx` the piece that starts at `index` ends. */
// @inline
function pieceEnd(index: usize, rowEnd: usize): usize {
  return rowEnd - index > 4 * PIECE ? index + 4 * PIECE : rowEnd;
}

// @inline
function pairOf(x: usize, index: usize): v128 {
  return v128.load64_lane(at<f64>(x, load<i32>(index, 4)), v128.load64_zero(at<f64>(x, load<i32>(index))), 1);
}

function one(first: i32, end: i32, rowPtr: usize, colIdx: usize, values: usize, x: usize, y: usize): void {
  let index = at<i32>(colIdx, get<i32>(rowPtr, first));
  let value = at<f64>(values, get<i32>(rowPtr, first));
  for (let row = first; row < end; row++) {
    const rowEnd = at<i32>(colIdx, get<i32>(rowPtr, row + 1));
    let sum = zero();
    do {
      const stop = pieceEnd(index, rowEnd);
      let s = zero();
      let t = s;
      for (; index + 12 < stop; index += 16, value += 32) {
        s = madd(s, v128.load(value), pairOf(x, index));
        t = madd(t, v128.load(value, 16), pairOf(x, index + 8));
      }
      for (; index < stop; index += 4, value += 8)
        s = madd(s, v128.load64_zero(value), v128.load64_zero(at<f64>(x, load<i32>(index))));
      sum = f64x2.add(sum, f64x2.add(s, t));
    } while (index < rowEnd);
    set<f64>(y, row, sumLanes(sum));
  }
}

// @inline
function several(
  wide: bool,
  first: i32,
  end: i32,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  x: usize,
  y: usize,
  stride: i32,
  count: i32,
): void {
  const width = wide ? 4 : 2;
  let index = at<i32>(colIdx, get<i32>(rowPtr, first));
  let value = at<f64>(values, get<i32>(rowPtr, first));
  for (let row = first; row < end; row++) {
    const rowEnd = at<i32>(colIdx, get<i32>(rowPtr, row + 1));
    let s = zero();
    let t = s;
    do {
      const stop = pieceEnd(index, rowEnd);
      let s0 = zero();
      let t0 = s0;
      let s1 = s0;
      let t1 = s0;
      for (; index + 4 < stop; index += 8, value += 16) {
        const p = column<f64>(x, width, load<i32>(index));
        const q = column<f64>(x, width, load<i32>(index, 4));
        const a = splatAt(value);
        const b = v128.load64_splat(value, 8);
        s0 = madd(s0, a, v128.load(p));
        s1 = madd(s1, b, v128.load(q));
        if (wide) t0 = madd(t0, a, v128.load(p, 16));
        if (wide) t1 = madd(t1, b, v128.load(q, 16));
      }
      if (index < stop) {
        const p = column<f64>(x, width, load<i32>(index));
        s0 = madd(s0, splatAt(value), v128.load(p));
        if (wide) t0 = madd(t0, splatAt(value), v128.load(p, 16));
        index += 4;
        value += 8;
      }
      s = f64x2.add(s, f64x2.add(s0, s1));
      if (wide) t = f64x2.add(t, f64x2.add(t0, t1));
    } while (index < rowEnd);
    const out = at<f64>(y, row);
    v128.store64_lane(out, s, 0);
    v128.store64_lane(column<f64>(out, stride, 1), s, 1);
    if (wide) v128.store64_lane(column<f64>(out, stride, 2), t, 0);
    if (wide && count > 3) v128.store64_lane(column<f64>(out, stride, 3), t, 1);
  }
}

function oneComplex(first: i32, end: i32, rowPtr: usize, colIdx: usize, values: usize, x: usize, y: usize): void {
  for (let row = first; row < end; row++) {
    let sum = zero();
    for (let p = get<i32>(rowPtr, row), rowEnd = get<i32>(rowPtr, row + 1); p < rowEnd; ) {
      let re = zero();
      let im = re;
      for (const stop = p + min(PIECE / 2, rowEnd - p); p < stop; p++) {
        const xj = get<v128>(x, get<i32>(colIdx, p));
        re = madd(re, splatAt(at<v128>(values, p)), xj);
        im = madd(im, v128.load64_splat(at<v128>(values, p), 8), xj);
      }
      sum = f64x2.add(sum, f64x2.add(re, timesI(im)));
    }
    set<v128>(y, row, sum);
  }
}

/** A complex matrix takes one vector. */
export function multiplyRectangular(
  chunk: i32,
  bounds: usize,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  x: usize,
  y: usize,
  stride: i32,
  count: i32,
): void {
  const first = get<i32>(bounds, chunk);
  const end = get<i32>(bounds, chunk + 1);
  if (complex) oneComplex(first, end, rowPtr, colIdx, values, x, y);
  else if (count === 1) one(first, end, rowPtr, colIdx, values, x, y);
  else if (count === 2) several(false, first, end, rowPtr, colIdx, values, x, y, stride, count);
  else several(true, first, end, rowPtr, colIdx, values, x, y, stride, count);
}
