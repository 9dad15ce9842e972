// The coarsest level: a Cholesky factor in float64, stored by rows, with the inverses of its diagonal.
import { at, column, get, set, sumLanes } from '../access';

function dot(a: usize, b: usize, length: i32): f64 {
  let even = f64x2.splat(0);
  let odd = even;
  let k = 0;
  for (; k + 3 < length; k += 4) {
    even = f64x2.add(even, f64x2.mul(v128.load(at<f64>(a, k)), v128.load(at<f64>(b, k))));
    odd = f64x2.add(odd, f64x2.mul(v128.load(at<f64>(a, k), 16), v128.load(at<f64>(b, k), 16)));
  }
  let sum = sumLanes(f64x2.add(even, odd));
  for (; k < length; k++) sum += get<f64>(a, k) * get<f64>(b, k);
  return sum;
}

/** y = L^-1 y, for the leading `length` rows of L. The inverses of its diagonal count as at most `cap`. */
function forward(L: usize, n: i32, y: usize, length: i32, cap: f64): void {
  for (let j = 0; j < length; j++) {
    const row = column<f64>(L, n, j);
    set<f64>(y, j, (get<f64>(y, j) - dot(row, y, j)) * min(cap, get<f64>(row, j)));
  }
}

/** Factors a matrix of the set-up, scaled to a unit diagonal. Pivots are raised to `floor`. Returns the least met. */
export function factorDense(
  nodes: i32,
  b: i32,
  first: usize,
  end: usize,
  index: usize,
  values: usize,
  scale: usize,
  floor: f64,
  L: usize,
): f64 {
  const n = nodes * b;
  let least: f64 = 1;
  for (let i = 0; i < n; i++) {
    const row = column<f64>(L, n, i);
    for (let k = get<i32>(first, i / b); k < get<i32>(end, i / b); k++) {
      for (let c = 0; c < b; c++) {
        const j = get<i32>(index, k) * b + c;
        set<f64>(row, j, get<f64>(values, (k * b + c) * b + (i % b)) * get<f64>(scale, i) * get<f64>(scale, j));
      }
    }
    forward(L, n, row, i, Infinity);
    const pivot = 1 - dot(row, row, i);
    least = min(least, pivot);
    set<f64>(row, i, 1 / sqrt(max(abs(pivot), floor)));
  }
  return least;
}

/** x = (L L*)^-1 r in every lane, with the pivots raised to `floor`. y is scratch. */
export function solveDense(n: i32, L: usize, floor: f64, lanes: i32, r: usize, x: usize, y: usize): void {
  const cap = 1 / sqrt(floor);
  for (let lane = 0; lane < lanes; lane++) {
    for (let i = 0; i < n; i++) set<f64>(y, i, get<f32>(r, i * lanes + lane) as f64);
    forward(L, n, y, n, cap);
    for (let i = n - 1; i >= 0; i--) {
      const row = column<f64>(L, n, i);
      const value = get<f64>(y, i) * min(cap, get<f64>(row, i));
      const both = f64x2.splat(value);
      set<f32>(x, i * lanes + lane, value as f32);
      // An odd i also overwrites y[i], which is done with.
      for (let k = 0; k < i; k += 2) {
        v128.store(at<f64>(y, k), f64x2.sub(v128.load(at<f64>(y, k)), f64x2.mul(both, v128.load(at<f64>(row, k)))));
      }
    }
  }
}
