import type { Job } from '../../threads/job.js';

/** The size and scalar type of a problem's vectors. A complex vector interleaves real and imaginary parts. */
export interface Shape {
  readonly n: number;
  readonly complex: boolean;
}

/** Some vectors in the arena, one after the other. The doubles between two vectors (at least 8) are zero and stay so. */
export class Block implements Shape {
  /** Doubles in one vector. */
  readonly length: number;

  private constructor(
    readonly n: number,
    readonly complex: boolean,
    readonly count: number,
    /** Doubles from one vector to the next: a multiple of 8. */
    readonly stride: number,
    readonly data: Float64Array,
  ) {
    this.length = complex ? 2 * n : n;
  }

  static strideFor({ n, complex }: Shape): number {
    // An odd number of cache lines, so that the same row of many vectors does not fall into one cache set.
    return 8 * ((Math.ceil((complex ? 2 * n : n) / 8) + 1) | 1);
  }

  static allocate(job: Job, shape: Shape, count: number): Block {
    const stride = Block.strideFor(shape);
    return new Block(shape.n, shape.complex, count, stride, job.f64(count * stride));
  }

  /** For a caller who writes each vector before reading it. */
  static uncleared(job: Job, shape: Shape, count: number): Block {
    const stride = Block.strideFor(shape);
    const block = new Block(shape.n, shape.complex, count, stride, job.uncleared(Float64Array, count * stride));
    for (let j = 0; j < count; j++) block.data.fill(0, j * stride + block.length, (j + 1) * stride);
    return block;
  }

  /** A view of `count` vectors, from the vector `first` on. */
  columns(first: number, count = this.count - first): Block {
    if (first < 0 || count < 0 || first + count > this.count) {
      throw new RangeError(`vectors ${first} to ${first + count} of ${this.count}`);
    }
    const data = this.data.subarray(first * this.stride, (first + count) * this.stride);
    return new Block(this.n, this.complex, count, this.stride, data);
  }

  /** A view of the first n rows, for the products of tall.ts alone: no zeros follow it, so n must be a multiple of 4. */
  top(n: number): Block {
    return new Block(n, this.complex, this.count, this.stride, this.data);
  }

  vector(j: number): Float64Array {
    return this.data.subarray(j * this.stride, j * this.stride + this.length);
  }
}
