import { at, pieceEnd } from '../access';

/**
 * The blocks of a product of tall blocks, as src/linalg/tall.ts writes them: X and Y have long vectors, and C is small.
 * A task is `piece` doubles of each vector, for `group` of the columns that can be taken apart.
 */
@unmanaged
export class Operands {
  complex: f64;
  /** A multiple of 4. */
  length: f64;
  piece: f64;
  group: f64;
  /** In bytes, as is `cStride`. */
  stride: f64;
  x: f64;
  xCount: f64;
  y: f64;
  yCount: f64;
  c: f64;
  cStride: f64;

  // @inline
  get pieces(): i32 {
    return ceil(this.length / this.piece) as i32;
  }

  // @inline
  firstByte(task: i32): usize {
    return at<f64>(0, (task % this.pieces) * (this.piece as i32));
  }

  // @inline
  endByte(task: i32): usize {
    return at<f64>(0, pieceEnd(task % this.pieces, this.piece as i32, this.length as i32));
  }

  // @inline
  firstColumn(task: i32): i32 {
    return (task / this.pieces) * (this.group as i32);
  }
}

/** Column j of a block whose columns lie `stride` bytes apart. */
// @inline
export function columnAt(block: usize, stride: usize, j: i32): usize {
  return block + stride * (j as usize);
}
