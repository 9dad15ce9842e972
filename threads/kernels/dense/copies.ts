// Copies and sums of small matrices. In JavaScript these loops would run little, yet cost more to compile than to run.
import { column, get, set } from '../access';
import { conjugate, entry, setEntry } from './vectors';

/** target = a x + b y, over `length` doubles. */
export function addScaled(target: usize, a: f64, x: usize, b: f64, y: usize, length: i32): void {
  for (let p = 0; p < length; p++) set<f64>(target, p, a * get<f64>(x, p) + b * get<f64>(y, p));
}

/** Column j of the target is factors[j] times column picks[j] of the source. */
export function pickColumns(
  source: usize,
  from: i32,
  length: i32,
  picks: usize,
  factors: usize,
  count: i32,
  target: usize,
  to: i32,
): void {
  for (let j = 0; j < count; j++) {
    const x = column<f64>(source, from, get<f64>(picks, j) as i32);
    const y = column<f64>(target, to, j);
    for (let p = 0; p < length; p++) set<f64>(y, p, get<f64>(factors, j) * get<f64>(x, p));
  }
}

export function writeAdjoint(
  complex: bool,
  source: usize,
  from: i32,
  rows: i32,
  columns: i32,
  target: usize,
  to: i32,
): void {
  for (let j = 0; j < columns; j++) {
    for (let i = 0; i < rows; i++) {
      setEntry(complex, column<f64>(target, to, i), j, conjugate(entry(complex, column<f64>(source, from, j), i)));
    }
  }
}

/** Writes the upper triangle of `count` columns of the source, and its mirror image, from column `first` of the target on. */
export function mirrorColumns(
  complex: bool,
  source: usize,
  from: i32,
  count: i32,
  target: usize,
  to: i32,
  first: i32,
): void {
  for (let j = first; j < first + count; j++) {
    for (let i = 0; i <= j; i++) {
      const z = entry(complex, column<f64>(source, from, j - first), i);
      setEntry(complex, column<f64>(target, to, i), j, conjugate(z));
      setEntry(complex, column<f64>(target, to, j), i, i < j ? z : f64x2.replace_lane(z, 1, 0));
    }
  }
}

/** NaN if there is one. */
export function largestSize(x: usize, length: i32): f64 {
  // Without their signs, doubles are ordered as integers, with NaN on top.
  let largest: u64 = 0;
  for (let p = 0; p < length; p++) largest = max(largest, get<u64>(x, p) << 1);
  return reinterpret<f64>(largest >> 1);
}
