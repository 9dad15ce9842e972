import { column, get, set } from '../access';
import { addMultiple, dot, entry, modulusSquared, real, scalar, scale, setEntry, times } from './vectors';

/**
 * Gram-Schmidt on the unit vectors in the inner product K: columns of the upper triangular W with
 * W* K W = I. shares[j] is the squared length left of vector j over the squared length of all that was combined to get
 * it. A column whose share is not above `floor` is left unscaled, and later ones are not made orthogonal to it.
 * The columns before `first` have been dealt with: shares[j] holds on entry what they took of the squared length.
 */
export function orthonormalColumns(
  complex: bool,
  k: usize,
  w: usize,
  stride: i32,
  first: i32,
  end: i32,
  floor: f64,
  shares: usize,
  sizes: usize,
): void {
  for (let j = first; j < end; j++) {
    const kj = column<f64>(k, stride, j);
    const wj = column<f64>(w, stride, j);
    let left = real(entry(complex, kj, j)) - get<f64>(shares, j);
    setEntry(complex, wj, j, scalar(1, 0));
    for (let i = first; i < j; i++) {
      if (!(get<f64>(shares, i) > floor)) continue;
      const wi = column<f64>(w, stride, i);
      const c = dot(complex, wi, kj, i + 1);
      left -= modulusSquared(c);
      addMultiple(complex, wj, times(c, -1), wi, i + 1);
    }
    set<f64>(sizes, j, abs(real(entry(complex, kj, j))));
    let combined: f64 = 0;
    for (let i = 0; i <= j; i++) {
      combined += modulusSquared(entry(complex, wj, i)) * get<f64>(sizes, i);
    }
    const share = combined > 0 ? left / combined : 0;
    set<f64>(shares, j, share);
    if (share > floor) scale(complex, wj, 1 / sqrt(left), j + 1);
  }
}

/**
 * C holds the products of the first `rows` columns of W with `count` further unit vectors. Clears its rows for dependent
 * columns, negates the others, and writes what they take of each squared length to the shares that follow.
 */
export function takeShares(
  complex: bool,
  c: usize,
  stride: i32,
  rows: i32,
  count: i32,
  floor: f64,
  shares: usize,
): void {
  for (let j = 0; j < count; j++) {
    const cj = column<f64>(c, stride, j);
    for (let i = 0; i < rows; i++)
      setEntry(complex, cj, i, get<f64>(shares, i) > floor ? times(entry(complex, cj, i), -1) : scalar(0, 0));
    set<f64>(shares, rows + j, real(dot(complex, cj, cj, rows)));
  }
}
