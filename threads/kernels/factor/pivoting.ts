// One block of LDL* with the threshold pivoting of Duff and Reid. It is left-looking: a column is brought up to date
// in a copy, so one that is refused leaves the panel as it was.
import { at, get, set } from '../access';
import { subtractColumns } from './dense';
import { entry, Front, startsPair } from './front';
import { BLOCK } from './layout';
import { conj, flushedUnder, isComplex, loadScalar, normSquared, re, scaled, storeScalar, times } from './scalar';

/** No entry of L exceeds 1 / THRESHOLD. A lower one delays fewer pivots and loses more digits. At most 1/2. */
const THRESHOLD: f64 = 0.1;

/** Trials in one call, which bounds its time. */
const MAX_TRIALS: i32 = 4 * BLOCK;

/**
 * A column with no larger entry is a zero pivot. This is what rounding leaves of the last pivot of an equilibrated
 * singular matrix: the errors of all rows in the front's subtree, added at random.
 */
// @inline
function negligible(front: Front): f64 {
  const tree = front.problem.tree;
  const rows = get<i32>(tree.first, front.s + 1) - get<i32>(tree.first, get<i32>(tree.leftmost, front.s));
  return f64.EPSILON * (32 + 16 * sqrt(rows as f64));
}

/** Writes the rows from q on of column c of the present Schur complement to u. Returns u[c], and leaves zero there. */
function tryColumn<T>(front: Front, c: i32, u: usize): f64 {
  const q = front.q;
  const start = front.blockStart;
  for (let i = q; i < c; i++) storeScalar<T>(at<T>(u, i), conj<T>(loadScalar<T>(entry<T>(front, c, i))));
  for (let from = entry<T>(front, c, c), to = at<T>(u, c), end = at<T>(u, front.m); to < end; to += 16, from += 16) {
    v128.store(to, v128.load(from));
  }
  for (let k = start; k < q; k++) {
    const l = loadScalar<T>(entry<T>(front, c, k));
    let weight = scaled(l, get<f64>(front.diagonal, k));
    if (startsPair(front, k)) {
      const b = get<v128>(front.subdiagonal, k);
      const next = loadScalar<T>(entry<T>(front, c, k + 1));
      set<v128>(front.weights, k - start, conj<T>(f64x2.add(weight, times<T>(next, b))));
      k++;
      weight = f64x2.add(scaled(next, get<f64>(front.diagonal, k)), times<T>(l, conj<T>(b)));
    }
    set<v128>(front.weights, k - start, conj<T>(weight));
  }
  subtractColumns<T>(at<T>(u, q), front.m - q, entry<T>(front, q, start), front.stride, front.weights, q - start);
  const diagonal = load<f64>(at<T>(u, c));
  storeScalar<T>(at<T>(u, c), f64x2.splat(0));
  return diagonal;
}

/** The largest modulus in the rows from q on. */
function largest<T>(front: Front, u: usize): f64 {
  let most = f64x2.splat(0);
  const end = at<T>(u, front.m);
  let from = at<T>(u, front.q);
  for (; from + 16 <= end; from += 16) {
    const squares = f64x2.mul(v128.load(from), v128.load(from));
    most = f64x2.pmax(most, isComplex<T>() ? f64x2.add(squares, v128.shuffle<f64>(squares, squares, 1, 0)) : squares);
  }
  if (from < end) most = f64x2.pmax(most, f64x2.splat(load<f64>(from) * load<f64>(from)));
  return sqrt(max(re(most), f64x2.extract_lane(most, 1)));
}

/** The candidate row with the largest entry of u, or -1 if all are zero. */
function strongestCandidate<T>(front: Front, u: usize): i32 {
  let row = -1;
  let most: f64 = 0;
  for (let i = front.q; i < front.p; i++) {
    const size = normSquared(loadScalar<T>(at<T>(u, i)));
    if (size > most) {
      most = size;
      row = i;
    }
  }
  return row;
}

// @inline
function swap<T>(a: usize, b: usize): void {
  const kept = load<T>(a);
  store<T>(a, load<T>(b));
  store<T>(b, kept);
}

/**
 * Exchanges the candidates k <= c. Column k of the panel is about to be replaced by a trial column, so it moves to c
 * and nothing moves back.
 */
function bringForward<T>(front: Front, k: i32, c: i32): void {
  if (k === c) return;
  swap<i32>(at<i32>(front.labels, k), at<i32>(front.labels, c));
  swap<T>(at<T>(front.trial, k), at<T>(front.trial, c));
  swap<T>(at<T>(front.trial + front.stride, k), at<T>(front.trial + front.stride, c));
  for (let j = 0; j < front.q; j++) swap<T>(entry<T>(front, k, j), entry<T>(front, c, j));
  for (let i = k + 1; i < c; i++) storeScalar<T>(entry<T>(front, c, i), conj<T>(loadScalar<T>(entry<T>(front, i, k))));
  store<T>(entry<T>(front, c, c), load<T>(entry<T>(front, k, k)));
  const source = entry<T>(front, 0, k);
  const target = entry<T>(front, 0, c);
  for (let i = c + 1, m = front.m; i < m; i++) set<T>(target, i, get<T>(source, i));
}

/** Takes candidate c, whose column is u, if its diagonal entry d is large enough or the whole column is negligible. */
function takeSingle<T>(front: Front, c: i32, u: usize, d: f64): bool {
  const others = largest<T>(front, u);
  const isZero = max(abs(d), others) <= negligible(front);
  if (!isZero && !(abs(d) >= THRESHOLD * others)) return false;
  const k = front.q;
  bringForward<T>(front, k, c);
  const reciprocal = isZero ? 0 : 1 / d;
  const l = entry<T>(front, 0, k);
  const floor = f64x2.splat(front.problem.floor);
  for (let i = k + 1, m = front.m; i < m; i++)
    storeScalar<T>(at<T>(l, i), scaled(flushedUnder<T>(loadScalar<T>(at<T>(u, i)), floor), reciprocal));
  set<f64>(front.diagonal, k, isZero ? 0 : d);
  set<v128>(front.subdiagonal, k, f64x2.splat(0));
  if (isZero) front.zero++;
  else if (d < 0) front.negative++;
  front.q++;
  return true;
}

/** Takes the candidates c and r, whose columns are on trial, if D = [a conj(b); b d] is a stable pivot. */
function takePair<T>(front: Front, c: i32, r: i32, a: f64, d: f64): bool {
  const u = front.trial;
  const v = u + front.stride;
  const b = loadScalar<T>(at<T>(u, r));
  storeScalar<T>(at<T>(u, r), f64x2.splat(0));
  storeScalar<T>(at<T>(v, c), f64x2.splat(0));
  const coupling = sqrt(normSquared(b));
  const determinant = a * d - normSquared(b);
  if (!(abs(determinant) > 0.5 * normSquared(b))) return false;
  const inU = largest<T>(front, u);
  const inV = largest<T>(front, v);
  if (THRESHOLD * max(abs(d) * inU + coupling * inV, coupling * inU + abs(a) * inV) > abs(determinant)) return false;

  const k = front.q;
  bringForward<T>(front, k, c);
  bringForward<T>(front, k + 1, r === k ? c : r);
  // [l1 l2] = [u v] inverse(D), and inverse(D) = [d -conj(b); -b a] / determinant.
  const cross = scaled(b, -1 / determinant);
  const forU = d / determinant;
  const forV = a / determinant;
  const l1 = entry<T>(front, 0, k);
  const l2 = entry<T>(front, 0, k + 1);
  const floor = f64x2.splat(front.problem.floor);
  for (let i = k + 2, m = front.m; i < m; i++) {
    const x = flushedUnder<T>(loadScalar<T>(at<T>(u, i)), floor);
    const y = flushedUnder<T>(loadScalar<T>(at<T>(v, i)), floor);
    storeScalar<T>(at<T>(l1, i), f64x2.add(scaled(x, forU), times<T>(y, cross)));
    storeScalar<T>(at<T>(l2, i), f64x2.add(scaled(y, forV), times<T>(x, conj<T>(cross))));
  }
  storeScalar<T>(at<T>(l1, k + 1), f64x2.splat(0));
  set<f64>(front.diagonal, k, a);
  set<f64>(front.diagonal, k + 1, d);
  set<v128>(front.subdiagonal, k, b);
  set<v128>(front.subdiagonal, k + 1, f64x2.splat(0));
  if (determinant < 0) front.negative++;
  else if (a < 0) front.negative += 2;
  front.q += 2;
  return true;
}

/** Tries candidate c alone, then its strongest neighbour alone, then the two together. */
function takePivot<T>(front: Front, c: i32): bool {
  const u = front.trial;
  const a = tryColumn<T>(front, c, u);
  if (takeSingle<T>(front, c, u, a)) return true;
  const r = strongestCandidate<T>(front, u);
  if (r < 0) return false;
  const v = u + front.stride;
  const d = tryColumn<T>(front, r, v);
  return takeSingle<T>(front, r, v, d) || takePair<T>(front, c, r, a, d);
}

/** Whether every candidate is a pivot, or was refused since the last pivot and so is left to the parent. */
// @inline
export function isExhausted(front: Front): bool {
  return front.refusals >= front.p - front.q;
}

/** Takes up to a block of pivots. The candidates are tried in a circle, so a refused one waits for all others. */
export function eliminateStably<T>(front: Front): void {
  for (
    let trials = 0;
    trials < MAX_TRIALS && front.q + 2 <= front.blockStart + BLOCK && !isExhausted(front);
    trials++
  ) {
    const c = front.candidate < front.q || front.candidate >= front.p ? front.q : front.candidate;
    front.refusals = takePivot<T>(front, c) ? 0 : front.refusals + 1;
    front.candidate = c + 1;
  }
}
