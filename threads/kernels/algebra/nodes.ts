// Products by 3 x 3 blocks, for solids with three unknowns at each node. A chunk holds every node that has a row in it.
//
// A node's record is its number of steps, in 8 bytes, and those steps. A step is two blocks a and b: their first columns,
// then for each row a0 a1, b0 b1, a2 b2. Where every block is a multiple of the identity, as in a mass matrix, a step has
// just the two multiples. An odd block is paired with zeros.
import { at, sumLanes } from '../access';
import { madd, zero } from '../simd';
import { finish, firstRow, gather, recordsOf, SCALAR_NODES, Sparse, Weights } from './sparse';

// @inline
export function stepBytes(scalar: bool): usize {
  return scalar ? 24 : 152;
}

/** Completes those rows of a node that lie between the bytes `first` and `end`. */
// @inline
function complete(
  w: Weights,
  own: usize,
  first: usize,
  end: usize,
  s: f64,
  t: f64,
  u: f64,
  x: usize,
  y: usize,
  z: usize,
): void {
  if (own >= first) finish(w, s, x, y, z, own);
  if (own + 8 >= first && own + 8 < end) finish(w, t, x, y, z, own + 8);
  if (own + 16 < end) finish(w, u, x, y, z, own + 16);
}

/** With full blocks, s and t hold the terms of a node's first and second row; otherwise each has some of both. */
// @inline
function firstSum(scalar: bool, s: v128, t: v128): f64 {
  return scalar ? f64x2.extract_lane(f64x2.add(s, t), 0) : sumLanes(s);
}

// @inline
function secondSum(scalar: bool, s: v128, t: v128): f64 {
  return scalar ? f64x2.extract_lane(f64x2.add(s, t), 1) : sumLanes(t);
}

/** One vector, or two that lie `stride` bytes apart. */
// @inline
function nodes(
  scalar: bool,
  two: bool,
  A: Sparse,
  w: Weights,
  chunk: i32,
  x: usize,
  y: usize,
  z: usize,
  stride: usize,
): void {
  const first = at<f64>(0, firstRow(A, chunk));
  const end = at<f64>(0, firstRow(A, chunk + 1));
  let step = recordsOf(A, chunk);
  for (let own = first - (first % 24); own < end; own += 24) {
    const stop = step + 8 + stepBytes(scalar) * (load<i32>(step) as usize);
    let s0 = zero();
    let t0 = s0;
    let u0 = s0;
    let s1 = s0;
    let t1 = s0;
    let u1 = s0;
    for (step += 8; step < stop; step += stepBytes(scalar)) {
      const p = at<f64>(x, load<i32>(step));
      const q = at<f64>(x, load<i32>(step, 4));
      if (scalar) {
        let a = v128.load64_splat(step, 8);
        s0 = madd(s0, a, v128.load(p));
        if (two) s1 = madd(s1, a, v128.load(p + stride));
        a = v128.load64_splat(step, 16);
        t0 = madd(t0, a, v128.load(q));
        if (two) t1 = madd(t1, a, v128.load(q + stride));
        a = v128.load(step, 8);
        u0 = madd(u0, a, gather(p + 16, q + 16));
        if (two) u1 = madd(u1, a, gather(p + stride + 16, q + stride + 16));
        continue;
      }
      let x0 = v128.load(p);
      let x1 = two ? v128.load(p + stride) : x0;
      let a = v128.load(step, 8);
      s0 = madd(s0, a, x0);
      if (two) s1 = madd(s1, a, x1);
      a = v128.load(step, 56);
      t0 = madd(t0, a, x0);
      if (two) t1 = madd(t1, a, x1);
      a = v128.load(step, 104);
      u0 = madd(u0, a, x0);
      if (two) u1 = madd(u1, a, x1);
      x0 = v128.load(q);
      x1 = two ? v128.load(q + stride) : x0;
      a = v128.load(step, 24);
      s0 = madd(s0, a, x0);
      if (two) s1 = madd(s1, a, x1);
      a = v128.load(step, 72);
      t0 = madd(t0, a, x0);
      if (two) t1 = madd(t1, a, x1);
      a = v128.load(step, 120);
      u0 = madd(u0, a, x0);
      if (two) u1 = madd(u1, a, x1);
      x0 = gather(p + 16, q + 16);
      x1 = two ? gather(p + stride + 16, q + stride + 16) : x0;
      a = v128.load(step, 40);
      s0 = madd(s0, a, x0);
      if (two) s1 = madd(s1, a, x1);
      a = v128.load(step, 88);
      t0 = madd(t0, a, x0);
      if (two) t1 = madd(t1, a, x1);
      a = v128.load(step, 136);
      u0 = madd(u0, a, x0);
      if (two) u1 = madd(u1, a, x1);
    }
    complete(w, own, first, end, firstSum(scalar, s0, t0), secondSum(scalar, s0, t0), sumLanes(u0), x, y, z);
    if (two) {
      const s = firstSum(scalar, s1, t1);
      complete(w, own, first, end, s, secondSum(scalar, s1, t1), sumLanes(u1), x + stride, y + stride, z + stride);
    }
  }
}

export function nodesOne(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize, z: usize): void {
  if (A.form === SCALAR_NODES) nodes(true, false, A, w, chunk, x, y, z, 0);
  else nodes(false, false, A, w, chunk, x, y, z, 0);
}

export function nodesTwo(A: Sparse, w: Weights, chunk: i32, x: usize, y: usize, z: usize, stride: usize): void {
  if (A.form === SCALAR_NODES) nodes(true, true, A, w, chunk, x, y, z, stride);
  else nodes(false, true, A, w, chunk, x, y, z, stride);
}
