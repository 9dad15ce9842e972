// Y = A X for three or four real vectors that are also at hand interleaved, as `packed`. A scattered column then costs one
// cache line for all of them, and no gather. Y is an ordinary block, whose vectors lie `stride` bytes apart.
import { at, get } from '../access';
import { madd, splatAt, zero } from '../simd';
import { stepBytes } from './nodes';
import { firstRow, packedRow, recordsOf, rowStart, SCALAR_NODES, Sparse, spread } from './sparse';

export function packedRows(A: Sparse, chunk: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  const first = firstRow(A, chunk);
  let index = at<i32>(A.colIdx as usize, rowStart(A, first));
  let value = at<f64>(A.values as usize, rowStart(A, first));
  for (let row = first, end = firstRow(A, chunk + 1); row < end; row++) {
    const stop = at<i32>(A.colIdx as usize, rowStart(A, row + 1));
    let s0 = zero();
    let t0 = s0;
    let s1 = s0;
    let t1 = s0;
    for (; index + 4 < stop; index += 8, value += 16) {
      const p = packedRow(packed, load<i32>(index));
      const a = splatAt(value);
      s0 = madd(s0, a, v128.load(p));
      t0 = madd(t0, a, v128.load(p, 16));
      const q = packedRow(packed, load<i32>(index, 4));
      const b = v128.load64_splat(value, 8);
      s1 = madd(s1, b, v128.load(q));
      t1 = madd(t1, b, v128.load(q, 16));
    }
    if (index < stop) {
      const p = packedRow(packed, load<i32>(index));
      s0 = madd(s0, splatAt(value), v128.load(p));
      t0 = madd(t0, splatAt(value), v128.load(p, 16));
      index += 4;
      value += 8;
    }
    spread(f64x2.add(s0, s1), f64x2.add(t0, t1), at<f64>(y, row), stride, count);
  }
}

// @inline
function nodes(scalar: bool, A: Sparse, chunk: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  const first = firstRow(A, chunk);
  const end = firstRow(A, chunk + 1);
  let step = recordsOf(A, chunk);
  for (let row = first - (first % 3); row < end; row += 3) {
    const stop = step + 8 + stepBytes(scalar) * (load<i32>(step) as usize);
    let s0 = zero();
    let t0 = s0;
    let s1 = s0;
    let t1 = s0;
    let s2 = s0;
    let t2 = s0;
    for (step += 8; step < stop; step += stepBytes(scalar)) {
      for (let half = 0; half < 2; half++) {
        const p = packedRow(packed, get<i32>(step, half));
        const last = at<f64>(step, half);
        if (scalar) {
          const a = v128.load64_splat(last, 8);
          s0 = madd(s0, a, v128.load(p));
          t0 = madd(t0, a, v128.load(p, 16));
          s1 = madd(s1, a, v128.load(p, 32));
          t1 = madd(t1, a, v128.load(p, 48));
          s2 = madd(s2, a, v128.load(p, 64));
          t2 = madd(t2, a, v128.load(p, 80));
          continue;
        }
        const pair = at<v128>(step, half);
        let u = v128.load(p);
        let v = v128.load(p, 16);
        let a = v128.load64_splat(pair, 8);
        s0 = madd(s0, a, u);
        t0 = madd(t0, a, v);
        a = v128.load64_splat(pair, 56);
        s1 = madd(s1, a, u);
        t1 = madd(t1, a, v);
        a = v128.load64_splat(pair, 104);
        s2 = madd(s2, a, u);
        t2 = madd(t2, a, v);
        u = v128.load(p, 32);
        v = v128.load(p, 48);
        a = v128.load64_splat(pair, 16);
        s0 = madd(s0, a, u);
        t0 = madd(t0, a, v);
        a = v128.load64_splat(pair, 64);
        s1 = madd(s1, a, u);
        t1 = madd(t1, a, v);
        a = v128.load64_splat(pair, 112);
        s2 = madd(s2, a, u);
        t2 = madd(t2, a, v);
        u = v128.load(p, 64);
        v = v128.load(p, 80);
        a = v128.load64_splat(last, 40);
        s0 = madd(s0, a, u);
        t0 = madd(t0, a, v);
        a = v128.load64_splat(last, 88);
        s1 = madd(s1, a, u);
        t1 = madd(t1, a, v);
        a = v128.load64_splat(last, 136);
        s2 = madd(s2, a, u);
        t2 = madd(t2, a, v);
      }
    }
    if (row >= first) spread(s0, t0, at<f64>(y, row), stride, count);
    if (row + 1 >= first && row + 1 < end) spread(s1, t1, at<f64>(y, row + 1), stride, count);
    if (row + 2 < end) spread(s2, t2, at<f64>(y, row + 2), stride, count);
  }
}

export function packedNodes(A: Sparse, chunk: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  if (A.form === SCALAR_NODES) nodes(true, A, chunk, packed, y, stride, count);
  else nodes(false, A, chunk, packed, y, stride, count);
}
