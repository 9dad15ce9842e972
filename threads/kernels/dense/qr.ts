// Implicit QR on the tridiagonal form. It keeps the small eigenvalues of a graded matrix, which divide and conquer would
// lose. A sweep is listed as its first and last row, in 16 bytes, and a cosine and a sine for each rotation.
import { at, get, set } from '../access';
import { Eigenproblem } from './eigenproblem';

/** One implicit QR sweep with Wilkinson's shift over rows low to high, chasing the bulge downwards. Lists its rotations. */
function sweep(d: usize, e: usize, low: i32, high: i32, list: usize): void {
  const half = 0.5 * (get<f64>(d, high - 1) - get<f64>(d, high));
  const corner = get<f64>(e, high - 1);
  const shift = get<f64>(d, high) - (corner * corner) / (half + copysign(sqrt(half * half + corner * corner), half));
  let x = get<f64>(d, low) - shift;
  let bulge = get<f64>(e, low);
  for (let k = low; k < high; k++) {
    const radius = sqrt(x * x + bulge * bulge);
    const c = radius > 1e-150 ? x / radius : 1;
    const s = radius > 1e-150 ? -bulge / radius : 0;
    if (k > low) set<f64>(e, k - 1, radius);
    const upper = get<f64>(d, k);
    const lower = get<f64>(d, k + 1);
    const between = get<f64>(e, k);
    const t = (upper - lower) * s + 2 * c * between;
    set<f64>(d, k, upper - s * t);
    set<f64>(d, k + 1, lower + s * t);
    x = c * t - between;
    set<f64>(e, k, x);
    if (k + 1 < high) {
      bulge = -s * get<f64>(e, k + 1);
      set<f64>(e, k + 1, c * get<f64>(e, k + 1));
    }
    set<f64>(list, 2 * (k - low), c);
    set<f64>(list, 2 * (k - low) + 1, s);
  }
}

// @inline
function negligible(d: usize, e: usize, k: i32): bool {
  return !(abs(get<f64>(e, k)) > 1.1e-16 * (abs(get<f64>(d, k)) + abs(get<f64>(d, k + 1))) + 1e-60);
}

/** Splits off eigenvalues from the end, until the list is full. Returns how many are left. */
export function deflate(problem: usize): i32 {
  const state = changetype<Eigenproblem>(problem);
  const d = state.diagonal as usize;
  const e = state.off as usize;
  let list = state.rotations as usize;
  let high = state.m - 1 - (state.found as i32);
  while (high > 0 && at<v128>(list, high + 1) <= (state.limit as usize)) {
    if (state.sweeps === 300 || negligible(d, e, high - 1)) {
      high--;
      state.sweeps = 0;
      continue;
    }
    let low = high - 1;
    while (low > 0 && !negligible(d, e, low - 1)) low--;
    store<i32>(list, low);
    store<i32>(list, high, 4);
    sweep(d, e, low, high, list + 16);
    list = at<v128>(list, 1 + high - low);
    state.sweeps += 1;
  }
  state.listed = list as f64;
  state.found = (state.m - 1 - high) as f64;
  return high;
}
