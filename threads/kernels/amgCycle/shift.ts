import { at, get } from '../access';
import { madd32 } from '../simd';
import { quad, single } from './lanes';

/** Rows i and i + 1 of min(1, size mass scale²). An absent `mass` is 1. */
// @inline
function pairOfWeights(i: i32, size: v128, mass: usize, scale: usize): v128 {
  const s = v128.load(at<f64>(scale, i));
  const weighted = f64x2.mul(mass ? f64x2.mul(size, v128.load(at<f64>(mass, i))) : size, f64x2.mul(s, s));
  return f32x4.demote_f64x2_zero(f64x2.pmin(weighted, f64x2.splat(1)));
}

// @inline
function addWeighted(y: usize, weights: v128, x: usize): void {
  v128.store(y, madd32(v128.load(y), weights, v128.load(x)));
}

/**
 * Lane j of y gains shares[j] W x, on the rows from `first` up to `end`. W is `size` times the diagonal `mass`, scaled as
 * the level is. No entry of it passes the level's unit diagonal, so that nothing overflows.
 */
export function addMassTerm(
  first: i32,
  end: i32,
  lanes: i32,
  y: usize,
  x: usize,
  shares: usize,
  size: f64,
  mass: usize,
  scale: usize,
): void {
  const sizes = f64x2.splat(size);
  const factors = lanes === 1 ? f32x4.splat(get<f32>(shares, 0)) : v128.load(shares);
  for (let i = first; i < end; i += 4) {
    const w = v128.shuffle<f64>(pairOfWeights(i, sizes, mass, scale), pairOfWeights(i + 2, sizes, mass, scale), 0, 2);
    if (lanes === 1) addWeighted(y + single(i), f32x4.mul(factors, w), x + single(i));
    else {
      const o = quad(i);
      addWeighted(y + o, f32x4.mul(factors, v128.shuffle<f32>(w, w, 0, 0, 0, 0)), x + o);
      addWeighted(y + o + 16, f32x4.mul(factors, v128.shuffle<f32>(w, w, 1, 1, 1, 1)), x + o + 16);
      addWeighted(y + o + 32, f32x4.mul(factors, v128.shuffle<f32>(w, w, 2, 2, 2, 2)), x + o + 32);
      addWeighted(y + o + 48, f32x4.mul(factors, v128.shuffle<f32>(w, w, 3, 3, 3, 3)), x + o + 48);
    }
  }
}
