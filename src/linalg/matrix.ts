/** Zero-based CSR with both triangles. Columns may be unsorted or repeated; repeats are summed. */
export interface SparseMatrix {
  /** The rows of a rectangular matrix, whose columns are then n. */
  m?: number | undefined;
  n: number;
  rowPtr: ArrayLike<number> | ArrayLike<bigint>;
  colIdx: ArrayLike<number> | ArrayLike<bigint>;
  values: ArrayLike<number>;
  /** `values` interleaves real and imaginary parts. */
  complex?: boolean | undefined;
}

/** CSR as lowmode builds it: typed arrays, each row sorted, no repeats. */
export interface CsrMatrix extends SparseMatrix {
  rowPtr: Int32Array;
  colIdx: Int32Array;
  values: Float64Array;
}

/** CSR with m rows and n columns. */
export interface RectangularMatrix extends CsrMatrix {
  m: number;
}
