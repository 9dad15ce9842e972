import { at, column, get, set } from '../access';

/** Zeroes piece `chunk` of `bytes` bytes, cut in pieces of `size`. */
export function clear(chunk: i32, target: usize, bytes: usize, size: usize): void {
  const start = (chunk as usize) * size;
  memory.fill(target + start, 0, min(size, bytes - start));
}

/** Has the system map the pages of a piece, by writing a zero to each. */
export function touch(chunk: i32, target: usize, bytes: usize, size: usize): void {
  const start = (chunk as usize) * size;
  const end = min(start + size, bytes);
  for (let p = start; p < end; p += 4096) store<u8>(target + p, 0);
}

/** Takes a time in proportion to `rounds`, and touches no memory but a line of its own in `sink`. */
export function dawdle(chunk: i32, rounds: i32, sink: usize): void {
  let state = chunk;
  for (let i = 0; i < rounds; i++) state = state * state + i;
  set<i32>(sink, 32 * chunk, state);
}

export function copy(chunk: i32, source: usize, target: usize, bytes: usize, size: usize): void {
  const start = (chunk as usize) * size;
  memory.copy(target + start, source + start, min(size, bytes - start));
}

function addRow(totals: usize, row: usize, count: i32): void {
  const bytes = at<f64>(0, count);
  let p: usize = 0;
  for (; p + 16 <= bytes; p += 16) v128.store(totals + p, f64x2.add(v128.load(totals + p), v128.load(row + p)));
  if (p < bytes) store<f64>(totals + p, load<f64>(totals + p) + load<f64>(row + p));
}

/** totals[j] = partials[0][j] + partials[1][j] + ..., always in that order. */
export function addPartials(partials: usize, chunks: i32, stride: i32, totals: usize, count: i32): void {
  for (let j = 0; j < count; j++) set<f64>(totals, j, 0);
  for (let c = 0; c < chunks; c++) {
    const row = column<f64>(partials, stride, c);
    addRow(totals, row, count);
  }
}

/** Turns the counts in entries 0..n-1 into their starts, with the total in entry n. The total is returned unwrapped. */
export function countsToStarts(counts: usize, n: i32): f64 {
  let total: i64 = 0;
  for (let i = 0; i < n; i++) {
    const count = get<i32>(counts, i);
    set<i32>(counts, i, total as i32);
    total += count;
  }
  set<i32>(counts, n, total as i32);
  return total as f64;
}

/** a = b + 3 c on piece `chunk`, of `size` bytes: the triad of McCalpin's STREAM, which measures the memory's speed. */
export function triad(chunk: i32, a: usize, b: usize, c: usize, size: usize): void {
  const start = (chunk as usize) * size;
  for (let p = start; p < start + size; p += 16) {
    v128.store(a + p, f64x2.add(v128.load(b + p), f64x2.mul(f64x2.splat(3), v128.load(c + p))));
  }
}

/**
 * bounds[c] is the first row with c / count of all nonzeros and rows before it, rounded down to a multiple of `align`.
 * Returns the rows of the largest chunk.
 */
export function cutRows(rowPtr: usize, n: i32, align: i32, count: i32, bounds: usize): i32 {
  const total = (get<i32>(rowPtr, n) as f64) + n;
  for (let c = 1; c < count; c++) {
    let low = get<i32>(bounds, c - 1);
    for (let high = n; low < high; ) {
      const middle = low + ((high - low) >> 1);
      if ((get<i32>(rowPtr, middle) as f64) + middle < (c * total) / count) low = middle + 1;
      else high = middle;
    }
    set<i32>(bounds, c, low - (low % align));
  }
  set<i32>(bounds, count, n);
  let longest = 0;
  for (let c = 0; c < count; c++) longest = max(longest, get<i32>(bounds, c + 1) - get<i32>(bounds, c));
  return longest;
}
