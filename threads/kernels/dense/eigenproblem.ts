import { at, column } from '../access';

/** The arrays and the state of one dense eigenproblem, as src/linalg/eigensystem.ts writes them. */
@unmanaged
export class Eigenproblem {
  isComplex: f64;
  order: f64;
  /** The matrix, of norm near 1. Its lower triangle is read, and becomes the reflectors, with zeros on the diagonal. */
  matrix: f64;
  stride: f64;
  /** The tridiagonal form, and the phases that made it real. Until then `phases` holds its entries off the diagonal. */
  diagonal: f64;
  off: f64;
  phases: f64;
  /** The product of each real reflector with the next. */
  crosses: f64;
  /** Columns like the matrix's: the pending update, then each task's share of the next. */
  work: f64;
  /** The wanted rows of the eigenvectors, which are the last `rows`. */
  slivers: f64;
  rows: f64;
  /** The list of rotations, and where its room ends. */
  rotations: f64;
  limit: f64;
  /** Kept by the kernels: where the list ends, the eigenvalues split off, and the sweeps spent on the next. */
  listed: f64;
  found: f64;
  sweeps: f64;

  // @inline
  get complex(): bool {
    return this.isComplex !== 0;
  }

  // @inline
  get m(): i32 {
    return this.order as i32;
  }

  // @inline
  column(j: i32): usize {
    return column<f64>(this.matrix as usize, this.stride as i32, j);
  }

  // @inline
  workColumn(j: i32): usize {
    return column<f64>(this.work as usize, this.stride as i32, j);
  }

  /** Whether reflector k is the identity. Otherwise its first entry is at least 1 in size. */
  // @inline
  isTrivial(k: i32): bool {
    if (k < 0 || k + 1 >= this.m) return true;
    if (!this.complex) return load<f64>(at<f64>(this.column(k), k + 1)) === 0;
    return !v128.any_true(f64x2.ne(v128.load(at<v128>(this.column(k), k + 1)), f64x2.splat(0)));
  }
}
