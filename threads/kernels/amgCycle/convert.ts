// Between the solver's float64 vectors and the cycle's float32 ones, which are scaled to the unit diagonal.
import { at, column, get, pieceEnd, set } from '../access';
import { quad, single } from './lanes';

/** Rows i and i + 1 of a vector, scaled. */
// @inline
function scaledPair(vector: usize, i: i32, scale: v128, factor: v128): v128 {
  return f64x2.mul(f64x2.mul(v128.load(at<f64>(vector, i)), scale), factor);
}

// @inline
function toFloats(low: v128, high: v128): v128 {
  return v128.shuffle<f64>(f32x4.demote_f64x2_zero(low), f32x4.demote_f64x2_zero(high), 0, 2);
}

// @inline
function largest(peak: v128, v: v128): v128 {
  return f64x2.pmax(peak, f64x2.abs(v));
}

// @inline
function note(peaks: usize, i: i32, peak: v128): void {
  set<f64>(peaks, i, max(f64x2.extract_lane(peak, 0), f64x2.extract_lane(peak, 1)));
}

/**
 * Lane j of y = factors[j] scale r_j, and its largest modulus goes to peaks[4 chunk + j]. Lanes past `count` repeat the
 * last vector. Rows are read past n, where r and `scale` are zero.
 */
export function narrow(
  chunk: i32,
  size: i32,
  n: i32,
  lanes: i32,
  y: usize,
  r: usize,
  stride: i32,
  count: i32,
  scale: usize,
  factors: usize,
  peaks: usize,
): void {
  const end = pieceEnd(chunk, size, n);
  const f0 = v128.load64_splat(factors);
  let p0 = f64x2.splat(0);
  let p1 = p0;
  if (lanes === 1) {
    for (let i = chunk * size; i < end; i += 4) {
      const low = scaledPair(r, i, v128.load(at<f64>(scale, i)), f0);
      const high = scaledPair(r, i + 2, v128.load(at<f64>(scale, i), 16), f0);
      p0 = largest(p0, low);
      p1 = largest(p1, high);
      v128.store(y + single(i), toFloats(low, high));
    }
    note(peaks, 4 * chunk, largest(p0, p1));
    return;
  }
  const r1 = column<f64>(r, stride, min(1, count - 1));
  const r2 = column<f64>(r, stride, min(2, count - 1));
  const r3 = column<f64>(r, stride, min(3, count - 1));
  const f1 = v128.load64_splat(at<f64>(factors, min(1, count - 1)));
  const f2 = v128.load64_splat(at<f64>(factors, min(2, count - 1)));
  const f3 = v128.load64_splat(at<f64>(factors, min(3, count - 1)));
  let p2 = p0;
  let p3 = p0;
  for (let i = chunk * size; i < end; i += 2) {
    const s = v128.load(at<f64>(scale, i));
    const a = scaledPair(r, i, s, f0);
    const b = scaledPair(r1, i, s, f1);
    const c = scaledPair(r2, i, s, f2);
    const d = scaledPair(r3, i, s, f3);
    p0 = largest(p0, a);
    p1 = largest(p1, b);
    p2 = largest(p2, c);
    p3 = largest(p3, d);
    const ab = toFloats(a, b);
    const cd = toFloats(c, d);
    v128.store(y + quad(i), v128.shuffle<f32>(ab, cd, 0, 2, 4, 6));
    v128.store(y + quad(i), v128.shuffle<f32>(ab, cd, 1, 3, 5, 7), 16);
  }
  note(peaks, 4 * chunk, p0);
  note(peaks, 4 * chunk + 1, p1);
  note(peaks, 4 * chunk + 2, p2);
  note(peaks, 4 * chunk + 3, p3);
}

/** z_j = scale (lane j of y) / factors[j], on the rows from `first` up to `end`. */
export function widenRows(
  first: i32,
  end: i32,
  lanes: i32,
  y: usize,
  z: usize,
  stride: i32,
  count: i32,
  scale: usize,
  factors: usize,
): void {
  for (let j = 0; j < count; j++) {
    const target = column<f64>(z, stride, j);
    const factor = 1 / get<f64>(factors, j);
    const both = f64x2.splat(factor);
    const source = y + single(j);
    let i = first;
    for (; i + 1 < end; i += 2) {
      const pair =
        lanes === 1
          ? v128.load64_zero(source + single(i))
          : v128.load32_lane(source + quad(i + 1), v128.load32_zero(source + quad(i)), 1);
      const scaled = f64x2.mul(f64x2.mul(f64x2.promote_low_f32x4(pair), both), v128.load(at<f64>(scale, i)));
      v128.store(at<f64>(target, i), scaled);
    }
    if (i < end) set<f64>(target, i, (load<f32>(column<f32>(source, lanes, i)) as f64) * factor * get<f64>(scale, i));
  }
}

/** Row i of y is row sources[i] of x. */
export function gatherRows(first: i32, end: i32, lanes: i32, y: usize, x: usize, sources: usize): void {
  for (let i = first; i < end; i++) {
    if (lanes === 1) set<f32>(y, i, get<f32>(x, get<i32>(sources, i)));
    else v128.store(y + quad(i), v128.load(x + quad(get<i32>(sources, i))));
  }
}
