// The work vector of the solves. The right-hand sides are interleaved in planes, whose rows hold 16 or 32 bytes.
// A plane holds the n rows by label, the slots, and a head for each task.
import { Scalar } from './scalar';

@unmanaged
export class Work {
  /** The first plane, the end of the last one, and the bytes of each. */
  begin: usize;
  end: usize;
  planeBytes: usize;
  n: i32;
  scalar: Scalar;
  pivoted: bool;
  wide: bool;
}

@unmanaged
export class Narrow {
  left: v128;
}

@unmanaged
export class Wide extends Narrow {
  right: v128;
}

// @inline
export function isWide<Row>(): bool {
  return offsetof<Row>() === 32;
}

// @inline
export function rowOf<Row>(x: usize, i: i32): usize {
  return x + (i as u32 as usize) * offsetof<Row>();
}

// @inline
export function setRow<Row>(to: usize, left: v128, right: v128): void {
  v128.store(to, left);
  if (isWide<Row>()) v128.store(to, right, 16);
}

/** The right half of a row, if it has one. */
// @inline
export function rightOf<Row>(row: usize): v128 {
  return isWide<Row>() ? v128.load(row, 16) : f64x2.splat(0);
}

// @inline
export function copyRow<Row>(to: usize, from: usize): void {
  setRow<Row>(to, v128.load(from), rightOf<Row>(from));
}
