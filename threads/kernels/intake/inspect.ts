// Checks all entries of the CSR arrays that a user brought.
import { at, column, get } from '../access';
import { imaginaryPart, realPart } from './entries';

/** What a chunk shows, as src/problem/intake.ts reads it. */
@unmanaged
class Findings {
  /** The first entry whose column is out of range, and the first that is not finite; or -1. */
  outside: f64;
  infinite: f64;
  unsorted: f64;
  largest: f64;
  /** The hashes of the entries above the diagonal, less those of the conjugates of the entries below it. */
  balance: u64;
}

// @inline
function word(high: u32, low: u32): u64 {
  return ((high as u64) << 32) | (low as u64);
}

/** After this, every bit of the input has moved every bit of the result. */
// @inline
function mixed(bits: u64): u64 {
  const odd = word(0xd6e8feb8, 0x6659fd93);
  let z = (bits ^ (bits >> 32)) * odd;
  z = (z ^ (z >> 32)) * odd;
  return z ^ (z >> 32);
}

/** The hash of an entry takes its place as (i + c)(j + c), which it shares with its mirror image alone. */
// @inline
function balanceOf(complex: bool, first: i32, end: i32, rowPtr: usize, colIdx: usize, values: usize): u64 {
  const c = word(0x9e3779b9, 0x7f4a7c15);
  let balance: u64 = 0;
  for (let i = first; i < end; i++) {
    const factor = (i as u64) + c;
    const base = factor * c;
    for (let p = get<i32>(rowPtr, i), stop = get<i32>(rowPtr, i + 1); p < stop; p++) {
      const j = get<i32>(colIdx, p);
      const side = ((j - i) >> 31) - ((i - j) >> 31);
      let bits = base + factor * (j as u32 as u64) + load<u64>(complex ? at<v128>(values, p) : at<f64>(values, p));
      if (complex) {
        const im = imaginaryPart(true, values, p);
        // Adding 0 turns -0 into 0. An imaginary part on the diagonal has nothing to balance it.
        bits += mixed(reinterpret<u64>(im * side + 0));
        if (im !== 0 && side === 0) balance++;
      }
      balance += mixed(bits) * (side as i64);
    }
  }
  return balance;
}

function realBalance(first: i32, end: i32, rowPtr: usize, colIdx: usize, values: usize): u64 {
  return balanceOf(false, first, end, rowPtr, colIdx, values);
}

function complexBalance(first: i32, end: i32, rowPtr: usize, colIdx: usize, values: usize): u64 {
  return balanceOf(true, first, end, rowPtr, colIdx, values);
}

/** The largest size among the doubles from `start` to `stop`, or NaN if one is not finite. */
function largestOf(start: usize, stop: usize): f64 {
  let largest = f64x2.splat(0);
  let faults = largest;
  for (let p = start; p < stop; p += 16) {
    const pair = p + 16 <= stop ? v128.load(p) : v128.load64_zero(p);
    largest = f64x2.pmax(largest, f64x2.abs(pair));
    faults = v128.or(faults, f64x2.sub(pair, pair));
  }
  return v128.any_true(faults) ? NaN : max(f64x2.extract_lane(largest, 0), f64x2.extract_lane(largest, 1));
}

/** How often a column is not above the one before it, within a row. */
function fallsOf(first: i32, end: i32, rowPtr: usize, colIdx: usize): i32 {
  const start = get<i32>(rowPtr, first);
  const stop = get<i32>(rowPtr, end);
  let lanes = i32x4.splat(0);
  let p = start + 1;
  for (; p + 4 <= stop; p += 4)
    lanes = i32x4.sub(lanes, i32x4.le_s(v128.load(at<i32>(colIdx, p)), v128.load(at<i32>(colIdx, p - 1))));
  lanes = i32x4.add(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  let falls = i32x4.extract_lane(lanes, 0) + i32x4.extract_lane(lanes, 1);
  for (; p < stop; p++) falls += i32(get<i32>(colIdx, p) <= get<i32>(colIdx, p - 1));
  for (let i = first; i < end; i++) {
    p = get<i32>(rowPtr, i);
    if (p > start && p < get<i32>(rowPtr, i + 1)) falls -= i32(get<i32>(colIdx, p) <= get<i32>(colIdx, p - 1));
  }
  return falls;
}

/** Whether the columns from `start` to `stop` are all below n, and none is negative. */
function areInside(start: usize, stop: usize, n: i32): bool {
  let furthest = i32x4.splat(0);
  let p = start;
  for (; p + 16 <= stop; p += 16) furthest = i32x4.max_u(furthest, v128.load(p));
  for (; p < stop; p += 4) furthest = i32x4.max_u(furthest, v128.load32_splat(p));
  return i32x4.all_true(i32x4.lt_u(furthest, i32x4.splat(n)));
}

export function inspectRows(
  chunk: i32,
  bounds: usize,
  n: i32,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  findings: usize,
): void {
  const first = get<i32>(bounds, chunk);
  const end = get<i32>(bounds, chunk + 1);
  const found = changetype<Findings>(column<u8>(findings, offsetof<Findings>() as i32, chunk));
  const start = get<i32>(rowPtr, first);
  const stop = get<i32>(rowPtr, end);
  found.unsorted = fallsOf(first, end, rowPtr, colIdx);
  found.largest = complex
    ? largestOf(at<v128>(values, start), at<v128>(values, stop))
    : largestOf(at<f64>(values, start), at<f64>(values, stop));
  found.balance = complex
    ? complexBalance(first, end, rowPtr, colIdx, values)
    : realBalance(first, end, rowPtr, colIdx, values);
  found.outside = found.infinite = -1;
  if (areInside(at<i32>(colIdx, start), at<i32>(colIdx, stop), n) && found.largest < Infinity) return;
  for (let p = stop - 1; p >= start; p--) {
    if (get<u32>(colIdx, p) >= (n as u32)) found.outside = p;
    if (!(max(abs(realPart(complex, values, p)), abs(imaginaryPart(complex, values, p))) < Infinity))
      found.infinite = p;
  }
}

/** Whether the chunks' hashes cancel. If the matrix is not exactly Hermitian, the chance of that is about 2^-64. */
export function isBalanced(findings: usize, chunks: i32): i32 {
  let balance: u64 = 0;
  for (let c = 0; c < chunks; c++)
    balance += changetype<Findings>(column<u8>(findings, offsetof<Findings>() as i32, c)).balance;
  return i32(balance === 0);
}
