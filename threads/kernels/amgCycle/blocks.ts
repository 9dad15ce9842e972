// A block matrix is a stream of block rows. A block row is its number of blocks, and the blocks: each is its first
// column and then its values, column by column.
import { at, column, get, pieceEnd, set } from '../access';
import { madd32 } from '../simd';
import { blend, quad, single } from './lanes';
import { scaleOf } from './pack';
import { findReach } from './reach';

/** As `packSlices`, for blocks of `height` x `width`. Without a `stream`, only finds the chunk's words and reach. */
export function packBlocks(
  chunk: i32,
  size: i32,
  rows: i32,
  height: i32,
  width: i32,
  square: bool,
  first: usize,
  end: usize,
  index: usize,
  values: usize,
  rowScale: usize,
  columnScale: usize,
  starts: usize,
  reach: usize,
  stream: usize,
): void {
  const area = height * width;
  const last = pieceEnd(chunk, size, rows);
  if (!stream) {
    let words = 0;
    for (let i = chunk * size; i < last; i++) words += 1 + (get<i32>(end, i) - get<i32>(first, i)) * (1 + area);
    set<i32>(starts, chunk, words);
    findReach(reach, chunk, chunk * size, last, width, first, end, index);
    return;
  }
  let p = at<i32>(stream, get<i32>(starts, chunk));
  for (let i = chunk * size; i < last; i++) {
    store<i32>(p, get<i32>(end, i) - get<i32>(first, i));
    p += 4;
    for (let k = get<i32>(first, i), stop = get<i32>(end, i); k < stop; k++) {
      const j = get<i32>(index, k);
      store<i32>(p, j * width);
      p += 4;
      const block = square ? column<f64>(values, area, k) : column<f32>(values, area, k);
      for (let c = 0; c < width; c++) {
        const factor = f64x2.splat(scaleOf(columnScale, j * width + c));
        for (let r = 0, e = c * height; r < height; r += 2, e += 2) {
          const pair = square
            ? v128.load(at<f64>(block, e))
            : f64x2.promote_low_f32x4(v128.load64_zero(at<f32>(block, e)));
          const factors = rowScale ? f64x2.mul(factor, v128.load(at<f64>(rowScale, i * height + r))) : factor;
          const scaled = f32x4.demote_f64x2_zero(f64x2.mul(pair, factors));
          if (r + 1 < height) v128.store64_lane(at<f32>(p, e), scaled, 0);
          else v128.store32_lane(at<f32>(p, e), scaled, 0);
        }
      }
      if (square && j === i) for (let r = 0; r < height; r++) set<f32>(p, r * height + r, 0);
      p = at<f32>(p, area);
    }
  }
}

/**
 * Four rows of a block row, from byte `row` of each column on, times one vector. Lanes past the block are junk. Where
 * they may hold a column number they are cleared: read as a float it is subnormal, and slow.
 */
// @inline
function productOne(p: usize, stop: usize, row: usize, pitch: usize, width: i32, x: usize): v128 {
  const bytes = 4 + pitch * (width as usize);
  const inside = i32x4.lt_s(i32x4(0, 4, 8, 12), i32x4.splat((pitch - row) as i32));
  let sum = f32x4.splat(0);
  for (; p < stop; p += bytes) {
    let q = x + single(load<i32>(p));
    let v = p + 4 + row;
    let c = width;
    for (; c >= 3; c -= 3, v += 3 * pitch, q += 12) {
      let part = f32x4.mul(v128.load(v), v128.load32_splat(q));
      part = madd32(part, v128.load(v + pitch), v128.load32_splat(q, 4));
      sum = f32x4.add(sum, madd32(part, v128.and(v128.load(v + 2 * pitch), inside), v128.load32_splat(q, 8)));
    }
    for (; c > 0; c--, v += pitch, q += 4) sum = madd32(sum, v128.and(v128.load(v), inside), v128.load32_splat(q));
  }
  return sum;
}

/** As `productOne` for 3 x 3 blocks. */
// @inline
function productOne3x3(p: usize, stop: usize, x: usize): v128 {
  const mask = i32x4(-1, -1, -1, 0);
  let sum = f32x4.splat(0);
  for (; p < stop; p += 40) {
    const q = x + single(load<i32>(p));
    let part = f32x4.mul(v128.load(p, 4), v128.load32_splat(q));
    part = madd32(part, v128.load(p, 16), v128.load32_splat(q, 4));
    sum = f32x4.add(sum, madd32(part, v128.and(v128.load(p, 28), mask), v128.load32_splat(q, 8)));
  }
  return sum;
}

/**
 * Three rows of a block row, from byte `row` of each column on, times four vectors, for blocks of 3 sizeof<H>() rows and
 * 3 sizeof<W>() columns. Each column of three has its own sums, so that no sum waits for the one before.
 */
// @inline
function threeRows<H, W>(
  p: usize,
  stop: usize,
  row: usize,
  o: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  let a0 = f32x4.splat(0);
  let a1 = a0;
  let a2 = a0;
  let b0 = a0;
  let b1 = a0;
  let b2 = a0;
  let c0 = a0;
  let c1 = a0;
  let c2 = a0;
  for (; p < stop; p += 4 + 36 * sizeof<H>() * sizeof<W>()) {
    let q = x + quad(load<i32>(p));
    let v = p + row;
    for (let part: usize = 0; part < sizeof<W>(); part++, q += 48, v += 36 * sizeof<H>()) {
      const x0 = v128.load(q);
      a0 = madd32(a0, v128.load32_splat(v, 4), x0);
      a1 = madd32(a1, v128.load32_splat(v, 8), x0);
      a2 = madd32(a2, v128.load32_splat(v, 12), x0);
      const x1 = v128.load(q, 16);
      b0 = madd32(b0, v128.load32_splat(v, 4 + 12 * sizeof<H>()), x1);
      b1 = madd32(b1, v128.load32_splat(v, 8 + 12 * sizeof<H>()), x1);
      b2 = madd32(b2, v128.load32_splat(v, 12 + 12 * sizeof<H>()), x1);
      const x2 = v128.load(q, 32);
      c0 = madd32(c0, v128.load32_splat(v, 4 + 24 * sizeof<H>()), x2);
      c1 = madd32(c1, v128.load32_splat(v, 8 + 24 * sizeof<H>()), x2);
      c2 = madd32(c2, v128.load32_splat(v, 12 + 24 * sizeof<H>()), x2);
      if (sizeof<W>() === 1) break;
    }
  }
  v128.store(y + o, blend(o, alpha, u, beta, w, gamma, f32x4.add(f32x4.add(a0, b0), c0)));
  v128.store(y + o, blend(o + 16, alpha, u, beta, w, gamma, f32x4.add(f32x4.add(a1, b1), c1)), 16);
  v128.store(y + o, blend(o + 32, alpha, u, beta, w, gamma, f32x4.add(f32x4.add(a2, b2), c2)), 32);
}

/** The rows of a structure's blocks, with four lanes. */
function rowsOfThrees<H, W>(
  first: i32,
  end: i32,
  p: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  for (let i = first; i < end; i++) {
    const stop = p + 4 + (4 + 36 * sizeof<H>() * sizeof<W>()) * (load<i32>(p) as usize);
    const o = 3 * sizeof<H>() * quad(i);
    threeRows<H, W>(p + 4, stop, 0, o, y, alpha, u, beta, w, gamma, x);
    if (sizeof<H>() === 2) threeRows<H, W>(p + 4, stop, 12, o + 48, y, alpha, u, beta, w, gamma, x);
    p = stop;
  }
}

export function multiplyBlocks(
  first: i32,
  end: i32,
  height: i32,
  width: i32,
  p: usize,
  lanes: i32,
  y: usize,
  a: f32,
  u: usize,
  b: f32,
  w: usize,
  c: f32,
  x: usize,
): void {
  const alpha = f32x4.splat(a);
  const beta = f32x4.splat(b);
  const gamma = f32x4.splat(c);
  if (lanes === 4 && (height === 3 || height === 6) && (width === 3 || width === 6)) {
    if (height === 3 && width === 3) rowsOfThrees<u8, u8>(first, end, p, y, alpha, u, beta, w, gamma, x);
    if (height === 3 && width === 6) rowsOfThrees<u8, u16>(first, end, p, y, alpha, u, beta, w, gamma, x);
    if (height === 6 && width === 3) rowsOfThrees<u16, u8>(first, end, p, y, alpha, u, beta, w, gamma, x);
    if (height === 6 && width === 6) rowsOfThrees<u16, u16>(first, end, p, y, alpha, u, beta, w, gamma, x);
    return;
  }
  const pitch = single(height);
  const bytes = 4 + pitch * (width as usize);
  for (let i = first; i < end; i++) {
    const stop = p + 4 + bytes * (load<i32>(p) as usize);
    if (lanes === 1) rowOne(i, height, width, p + 4, stop, y, alpha, u, beta, w, gamma, x);
    else rowFour(i, height, width, p + 4, stop, y, alpha, u, beta, w, gamma, x);
    p = stop;
  }
}

function rowOne(
  i: i32,
  height: i32,
  width: i32,
  p: usize,
  stop: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  for (let r = 0; r < height; r += 4) {
    const product =
      height === 3 && width === 3
        ? productOne3x3(p, stop, x)
        : productOne(p, stop, single(r), single(height), width, x);
    const o = single(i * height + r);
    const sum = blend(o, alpha, u, beta, w, gamma, product);
    v128.store32_lane(y + o, sum, 0);
    if (r + 1 < height) v128.store32_lane(y + o + 4, sum, 1);
    if (r + 2 < height) v128.store32_lane(y + o + 8, sum, 2);
    if (r + 3 < height) v128.store32_lane(y + o + 12, sum, 3);
  }
}

function rowFour(
  i: i32,
  height: i32,
  width: i32,
  start: usize,
  stop: usize,
  y: usize,
  alpha: v128,
  u: usize,
  beta: v128,
  w: usize,
  gamma: v128,
  x: usize,
): void {
  const pitch = single(height);
  const bytes = 4 + pitch * (width as usize);
  for (let r = 0; r < height; r += 3) {
    let s0 = f32x4.splat(0);
    let s1 = s0;
    let s2 = s0;
    for (let p = start; p < stop; p += bytes) {
      let q = x + quad(load<i32>(p));
      for (let v = p + 4 + single(r), last = p + bytes; v < last; v += pitch, q += 16) {
        s0 = madd32(s0, v128.load32_splat(v), v128.load(q));
        if (r + 1 < height) s1 = madd32(s1, v128.load32_splat(v, 4), v128.load(q));
        if (r + 2 < height) s2 = madd32(s2, v128.load32_splat(v, 8), v128.load(q));
      }
    }
    const o = quad(i * height + r);
    v128.store(y + o, blend(o, alpha, u, beta, w, gamma, s0));
    if (r + 1 < height) v128.store(y + o, blend(o + 16, alpha, u, beta, w, gamma, s1), 16);
    if (r + 2 < height) v128.store(y + o, blend(o + 32, alpha, u, beta, w, gamma, s2), 32);
  }
}
