// How fronts lie in memory. Sizes are 64-bit, because they are also asked of factors that will not fit.
//
// A front has p candidate rows (its own and those delayed by its children), q of which become pivots, and a tail of r.
// L is kept in slivers: 32 bytes of rows, column after column, so that products and solves read straight on.

/** Bytes in one column of a sliver. */
export const SLIVER: usize = 32;

/** Pivots between two updates of the panel, with and without a search. More make the serial part longer. */
export const BLOCK: i32 = 32;
export const ORDERED_BLOCK: i32 = 64;

/** Rows in a sliver. */
// @inline
export function height<T>(): i32 {
  return 32 >> (alignof<T>() as i32);
}

// @inline
export function sliverOf<T>(row: i32): i32 {
  return row >> (5 - (alignof<T>() as i32));
}

// @inline
export function slivers<T>(rows: i32): i32 {
  return sliverOf<T>(rows + height<T>() - 1);
}

// @inline
export function packedBytes<T>(rows: i32, columns: i32): i64 {
  return (slivers<T>(rows) as i64) * columns * (SLIVER as i64);
}

// @inline
export function aligned(bytes: i64): i64 {
  return (bytes + 15) & ~15;
}

/** What the factorisation leaves of a supernode. */
@unmanaged
export class Eliminated {
  /** The labels of the p candidates in pivot order, the inverse of D, the slivers of the head, those of the tail. */
  factor: usize;
  /** The r x r Schur complement, until the parent has taken it. */
  complement: usize;
  /** The labels of the p - q delayed columns, then those columns from row q on. */
  delayed: usize;
  p: i32;
  q: i32;
}

export function eliminatedBytes(): i32 {
  return offsetof<Eliminated>() as i32;
}

// @inline
export function eliminated(table: usize, s: i32): Eliminated {
  return changetype<Eliminated>(table + (s as usize) * offsetof<Eliminated>());
}

// @inline
export function labelBytes(count: i32): i64 {
  return aligned(4 * (count as i64));
}

/** The offset of the head in a stored factor. With pivoting, the subdiagonal of the inverse of D follows its diagonal. */
// @inline
export function headOffset<T>(p: i32, q: i32, pivoted: bool): i64 {
  return labelBytes(p) + aligned((q as i64) * (pivoted ? 8 + (sizeof<T>() as i32) : 8));
}

/** Bytes in the first `count` slivers of a head. Each ends with its diagonal block, or at column q. */
// @inline
export function headBytes<T>(count: i32, q: i32): i64 {
  const short = min(count, sliverOf<T>(q)) as i64;
  return (((short * (short + 1)) >> 1) * height<T>() + (count - short) * q) * (SLIVER as i64);
}

// @inline
export function tailOffset<T>(p: i32, q: i32, pivoted: bool): i64 {
  return headOffset<T>(p, q, pivoted) + headBytes<T>(slivers<T>(p), q);
}

// @inline
export function delayedBytes<T>(count: i32, r: i32): i64 {
  return labelBytes(count) + aligned((count as i64) * (count + r) * (sizeof<T>() as i64));
}

/** Bytes of a stored factor. */
// @inline
export function factorBytes<T>(p: i32, q: i32, r: i32, pivoted: bool): i64 {
  return tailOffset<T>(p, q, pivoted) + packedBytes<T>(r, q);
}

/** A complement is a lower triangle in strips as wide as a sliver is high. This is where a strip starts. */
// @inline
export function stripOffset<T>(r: i32, strip: i32): i64 {
  return (strip as i64) * (2 * slivers<T>(r) - strip + 1) * height<T>() * ((SLIVER as i64) >> 1);
}

// @inline
export function complementBytes<T>(r: i32): i64 {
  return stripOffset<T>(r, slivers<T>(r));
}

/** Where row 0 of column j of a complement would lie. */
// @inline
export function complementColumn<T>(complement: usize, r: i32, j: i32): usize {
  const strip = sliverOf<T>(j);
  const before = (j & (height<T>() - 1)) * (slivers<T>(r) - strip) - strip;
  return complement + ((stripOffset<T>(r, strip) + (before as i64) * (SLIVER as i64)) as usize);
}

/** Bytes between the columns of a panel: room for a sliver that starts in the last row, and no power of two. */
// @inline
export function panelStride<T>(m: i32): i64 {
  return ((slivers<T>(m + height<T>() - 1) | 1) as i64) * (SLIVER as i64);
}
