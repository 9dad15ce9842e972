// The near-null candidates, and the basis that they give to each aggregate.
import { at, column, get, pieceEnd, set } from '../access';
import { padded } from './panel';

/** Squares of candidates must stay within float32. */
const RANGE: f64 = 1e15;

/** What is left of a candidate after orthogonalisation is the rounding of float32 if it is under this part of it. */
const DEPENDENT: f64 = 1e-5;

/** What the value `unit` becomes in a row of this scale. An empty row has the scale 0, and holds nothing. */
// @inline
export function scaledUnit(unit: f64, scale: f64): f64 {
  if (scale === 0) return 0;
  const value = unit / scale;
  if (value > RANGE) return RANGE;
  return value * RANGE < 1 ? 1 / RANGE : value;
}

/** Candidate c is 1 on freedom c of every node. With `scale`, it is that before scaling, times `factor`. */
export function fillCandidates(
  chunk: i32,
  size: i32,
  n: i32,
  b: i32,
  scale: usize,
  factor: f64,
  V: usize,
  stride: i32,
): void {
  const first = chunk * size;
  for (let i = first, c = first % b, last = pieceEnd(chunk, size, n); i < last; i++, c = c + 1 === b ? 0 : c + 1) {
    set<f32>(column<f32>(V, stride, c), i, (scale ? scaledUnit(factor, get<f64>(scale, i)) : 1) as f32);
  }
}

/** v = factor x / scale. If `turned`, x is complex and is first multiplied by i. */
export function copyCandidate(
  chunk: i32,
  size: i32,
  n: i32,
  x: usize,
  turned: bool,
  scale: usize,
  factor: f64,
  v: usize,
): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, n); i < last; i++) {
    const value = !turned ? get<f64>(x, i) : i & 1 ? get<f64>(x, i - 1) : -get<f64>(x, i + 1);
    if (value !== 0) set<f32>(v, i, ((factor * value) / get<f64>(scale, i)) as f32);
  }
}

/** Copies `count` vectors of V into the lanes of X, or the lanes into V if `back`. */
export function spreadLanes(
  chunk: i32,
  size: i32,
  n: i32,
  V: usize,
  stride: i32,
  count: i32,
  X: usize,
  back: bool,
): void {
  for (let c = 0; c < count; c++) {
    const v = column<f32>(V, stride, c);
    for (let i = chunk * size, last = pieceEnd(chunk, size, n); i < last; i++) {
      if (back) set<f32>(v, i, get<f32>(column<f32>(X, 4, i), c));
      else set<f32>(column<f32>(X, 4, i), c, get<f32>(v, i));
    }
  }
}

/** Zeroes the rows of V that are marked in `marks`, and writes the norm of each row to `moduli`. Either may be null. */
export function clearRows(
  chunk: i32,
  size: i32,
  n: i32,
  V: usize,
  stride: i32,
  count: i32,
  marks: usize,
  moduli: usize,
): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, n); i < last; i++) {
    let squares: f32 = 0;
    for (let c = 0; c < count; c++) {
      const p = at<f32>(column<f32>(V, stride, c), i);
      if (marks && get<u8>(marks, i)) store<f32>(p, 0);
      squares += load<f32>(p) * load<f32>(p);
    }
    if (moduli) set<f32>(moduli, i, sqrt(squares));
  }
}

/**
 * Gives the candidate of each node the phase (b = 2) or sign (b = 1) that the links carry to it from its root:
 * the energy of a link is least when v_i has the phase of -a_ij v_j. A complex v is followed by i v.
 */
export function alignPhases(
  chunk: i32,
  size: i32,
  nodes: i32,
  b: i32,
  first: usize,
  end: usize,
  index: usize,
  values: usize,
  parent: usize,
  aggregate: usize,
  V: usize,
  stride: i32,
): void {
  for (let node = chunk * size, last = pieceEnd(chunk, size, nodes); node < last; node++) {
    if (get<i32>(aggregate, node) < 0) continue;
    let re = abs(get<f32>(V, node * b)) as f64;
    let im: f64 = 0;
    for (let i = node; get<i32>(parent, i) !== i; i = get<i32>(parent, i)) {
      let k = get<i32>(first, i);
      const stop = get<i32>(end, i);
      while (k < stop && get<i32>(index, k) !== get<i32>(parent, i)) k++;
      if (k === stop) break;
      let x = -load<f64>(column<f64>(values, b * b, k));
      let y = b === 2 ? -load<f64>(column<f64>(values, 4, k), 8) : 0;
      const larger = max(abs(x), abs(y));
      if (larger === 0) break;
      x /= larger;
      y /= larger;
      const length = sqrt(x * x + y * y);
      const turned = (re * x - im * y) / length;
      im = (re * y + im * x) / length;
      re = turned;
    }
    set<f32>(V, node * b, re as f32);
    if (b === 1) continue;
    set<f32>(V, 2 * node + 1, im as f32);
    set<f32>(column<f32>(V, stride, 1), 2 * node, -im as f32);
    set<f32>(column<f32>(V, stride, 1), 2 * node + 1, re as f32);
  }
}

function dot(x: usize, y: usize, length: i32): f64 {
  let sum: f64 = 0;
  for (let k = 0; k < length; k++) sum += get<f64>(x, k) * get<f64>(y, k);
  return sum;
}

/** y = a y + b x */
function update(y: usize, a: f64, b: f64, x: usize, length: i32): void {
  for (let k = 0; k < length; k++) set<f64>(y, k, a * get<f64>(y, k) + b * get<f64>(x, k));
}

/**
 * Gram-Schmidt on the candidates of each aggregate, V = Q coarseV, for m columns of Q. The first `fixed` candidates
 * are taken in order, and then always the one with the most left. A dependent one gives a zero column.
 * `basis` gets the panel (diag(scale) Q)* of each node, and `coefficients` the panel C* of each aggregate, Q = V C.
 * `scratch` has candidates * (b * members + (candidates + 1) * aggregates) doubles.
 */
export function orthonormalize(
  chunk: i32,
  size: i32,
  aggregates: i32,
  starts: usize,
  members: usize,
  b: i32,
  m: i32,
  scale: usize,
  V: usize,
  stride: i32,
  candidates: i32,
  fixed: i32,
  scratch: usize,
  basis: usize,
  coefficients: usize,
  coarseV: usize,
  coarseStride: i32,
): void {
  const height = padded(m);
  const before = get<i32>(starts, chunk * size) * b + chunk * size * (candidates + 1);
  const work = column<f64>(scratch, candidates, before);
  for (let I = chunk * size, last = pieceEnd(chunk, size, aggregates); I < last; I++) {
    const nodes = at<i32>(members, get<i32>(starts, I));
    const count = get<i32>(starts, I + 1) - get<i32>(starts, I);
    const rows = count * b;
    // A column of `work` is a vector, its coefficients, and the squared norm that it began with.
    const length = rows + candidates;
    for (let t = 0; t < candidates; t++) {
      const w = column<f64>(work, length + 1, t);
      const v = column<f32>(V, stride, t);
      for (let k = 0; k < count; k++) {
        for (let r = 0; r < b; r++) set<f64>(w, k * b + r, get<f32>(v, get<i32>(nodes, k) * b + r) as f64);
      }
      for (let k = 0; k < candidates; k++) set<f64>(w, rows + k, k === t ? 1 : 0);
      set<f64>(w, length, dot(w, w, rows));
    }
    for (let c = 0; c < m; c++) {
      let pivot = -1;
      let most: f64 = 0;
      for (let t = min(c, fixed); t < (c < fixed ? c + 1 : candidates); t++) {
        const w = column<f64>(work, length + 1, t);
        const left = dot(w, w, rows);
        if (left > most && left > DEPENDENT * DEPENDENT * get<f64>(w, length)) {
          most = left;
          pivot = t;
        }
      }
      if (pivot < 0) continue;
      const q = column<f64>(work, length + 1, pivot);
      update(q, 1 / sqrt(most), 0, q, length);
      for (let t = min(c, fixed); t < candidates; t++) {
        const w = column<f64>(work, length + 1, t);
        const overlap = t === pivot ? sqrt(most) : dot(q, w, rows);
        set<f32>(column<f32>(coarseV, coarseStride, t), I * m + c, overlap as f32);
        if (t !== pivot) update(w, 1, -overlap, q, length);
      }
      for (let k = 0; k < count; k++) {
        for (let r = 0; r < b; r++) {
          const row = get<i32>(nodes, k) * b + r;
          set<f64>(column<f64>(basis, height, row), c, get<f64>(q, k * b + r) * get<f64>(scale, row));
        }
      }
      for (let t = 0; t < candidates; t++) {
        set<f64>(column<f64>(coefficients, height, I * candidates + t), c, get<f64>(q, rows + t));
      }
      update(q, 0, 0, q, length);
    }
  }
}
