// A roller or a plane of symmetry takes some freedoms of a node out of the matrix. These kernels find the nodes again,
// and give each row its place in a matrix whose nodes all have b rows, 2 or 3, of which some are empty.
import { get, pieceEnd, set } from '../access';

/** Two rows of a node share at least this part of their columns: a program may have dropped some zeros. */
const SHARED: f32 = 0.85;

/** Whether row i has the columns of the row before. */
export function continuesNode(rowPtr: usize, colIdx: usize, i: i32): bool {
  const middle = get<i32>(rowPtr, i);
  const stop = get<i32>(rowPtr, i + 1);
  let p = get<i32>(rowPtr, i - 1);
  let q = middle;
  const needed = ceil(SHARED * (max(middle - p, stop - q) as f32)) as i32;
  let shared = 0;
  while (p < middle && q < stop && get<i32>(colIdx, p) === get<i32>(colIdx, q)) {
    shared++;
    p++;
    q++;
  }
  while (shared < needed && shared + min(middle - p, stop - q) >= needed) {
    const difference = get<i32>(colIdx, p) - get<i32>(colIdx, q);
    shared += i32(difference === 0);
    p += i32(difference <= 0);
    q += i32(difference >= 0);
  }
  return shared >= needed;
}

export function markContinuations(chunk: i32, size: i32, n: i32, rowPtr: usize, colIdx: usize, marks: usize): void {
  for (let i = max(1, chunk * size), last = pieceEnd(chunk, size, n); i < last; i++) {
    set<u8>(marks, i, u8(continuesNode(rowPtr, colIdx, i)));
  }
}

/** The place of row i in its run of marked rows if that has b of them, and so is a whole node. Otherwise -1. */
function wholeFreedom(n: i32, b: i32, marks: usize, i: i32): i32 {
  let first = i;
  let end = i + 1;
  while (end - first <= b && get<u8>(marks, first)) first--;
  while (end - first <= b && end < n && get<u8>(marks, end)) end++;
  return end - first === b ? i - first : -1;
}

/** The freedom that pulls row i most. That is its own, as a translation gives no force. An unknown one is -1. */
function pulledFreedom(b: i32, rowPtr: usize, colIdx: usize, values: usize, freedoms: usize, i: i32): i32 {
  let x: f64 = 0;
  let y: f64 = 0;
  let z: f64 = 0;
  for (let k = get<i32>(rowPtr, i), stop = get<i32>(rowPtr, i + 1); k < stop; k++) {
    const freedom = get<i32>(colIdx, k) === i ? -1 : get<i32>(freedoms, get<i32>(colIdx, k));
    if (freedom === 0) x -= get<f64>(values, k);
    if (freedom === 1) y -= get<f64>(values, k);
    if (freedom === 2) z -= get<f64>(values, k);
  }
  return b === 3 && z > max(x, y) ? 2 : i32(y > x);
}

/** The freedom of each row. Those outside whole nodes follow from the `guesses` for their neighbours, or are -1. */
export function findFreedoms(
  chunk: i32,
  size: i32,
  n: i32,
  b: i32,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  marks: usize,
  guesses: usize,
  freedoms: usize,
): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, n); i < last; i++) {
    const freedom = wholeFreedom(n, b, marks, i);
    set<i32>(freedoms, i, freedom < 0 && guesses ? pulledFreedom(b, rowPtr, colIdx, values, guesses, i) : freedom);
  }
}

/**
 * Turns the freedoms in `places` into places; places[n] is the end of the last node. A node ends with its run, or where
 * the freedoms stop rising. Returns how many whole nodes do not start at a multiple of b.
 */
export function placeRows(n: i32, b: i32, marks: usize, places: usize): i32 {
  let displaced = 0;
  let top = -b;
  for (let i = 0, before = 0, rows = 0; i < n; i++) {
    const freedom = get<i32>(places, i);
    if (!get<u8>(marks, i) || freedom <= before) {
      top += b;
      rows = 0;
    }
    if (++rows === b) displaced += i32((i + 1) % b !== 0);
    set<i32>(places, i, top + freedom);
    before = freedom;
  }
  set<i32>(places, n, top + b);
  return displaced;
}

/** The starts of the rows in their places, and where each comes from: n for an empty one. For rows up to n inclusive. */
export function spreadRows(
  chunk: i32,
  size: i32,
  n: i32,
  rowPtr: usize,
  places: usize,
  starts: usize,
  origins: usize,
): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, n + 1); i < last; i++) {
    const place = get<i32>(places, i);
    for (let q = i > 0 ? get<i32>(places, i - 1) + 1 : 0; q <= place; q++) {
      set<i32>(starts, q, get<i32>(rowPtr, i));
      set<i32>(origins, q, q === place ? i : n);
    }
  }
}
