// The eigenvectors are the identity times the reflectors, the phases and the rotations. Every row goes through those by
// itself, so rows are kept in slivers of 8 real or 4 complex ones: a cache line for each column, one after the other.
import { at, column, get } from '../access';
import { madd, nmadd, splatAt, timesI, zero } from '../simd';
import { Eigenproblem } from './eigenproblem';
import { entry, from, product, scalar, setEntry } from './vectors';

const LINE: usize = 64;

// @inline
function height(e: Eigenproblem): i32 {
  return e.complex ? 4 : 8;
}

// @inline
function lineOf(sliver: usize, j: i32): usize {
  return sliver + LINE * (j as usize);
}

// @inline
function sliverOf(e: Eigenproblem, s: i32): usize {
  return column<f64>(e.slivers as usize, 8 * e.m, s);
}

/** Where the slivers of a task end, if each task has `group`. */
// @inline
function groupEnd(e: Eigenproblem, task: i32, group: i32): i32 {
  return min((task + 1) * group, ((e.rows as i32) + height(e) - 1) / height(e));
}

/**
 * Multiplies the lines from `first` to `end` by two real reflectors, u and the one `next` bytes on, whose product is
 * `cross`; or by a complex one, whose imaginary parts then take the place of the second.
 */
// @inline
function reflect(complex: bool, first: usize, end: usize, u: usize, next: usize, cross: f64): void {
  const step: usize = complex ? 16 : 8;
  let s0 = zero();
  let s1 = s0;
  let s2 = s0;
  let s3 = s0;
  let t0 = s0;
  let t1 = s0;
  let t2 = s0;
  let t3 = s0;
  for (let line = first, q = u; line < end; line += LINE, q += step) {
    const a = splatAt(q);
    const b = splatAt(q + next);
    let x = v128.load(line);
    s0 = madd(s0, a, x);
    t0 = madd(t0, b, x);
    x = v128.load(line, 16);
    s1 = madd(s1, a, x);
    t1 = madd(t1, b, x);
    x = v128.load(line, 32);
    s2 = madd(s2, a, x);
    t2 = madd(t2, b, x);
    x = v128.load(line, 48);
    s3 = madd(s3, a, x);
    t3 = madd(t3, b, x);
  }
  if (complex) {
    s0 = f64x2.add(s0, timesI(t0));
    s1 = f64x2.add(s1, timesI(t1));
    s2 = f64x2.add(s2, timesI(t2));
    s3 = f64x2.add(s3, timesI(t3));
  }
  t0 = complex ? f64x2.neg(timesI(s0)) : nmadd(t0, s0, f64x2.splat(cross));
  t1 = complex ? f64x2.neg(timesI(s1)) : nmadd(t1, s1, f64x2.splat(cross));
  t2 = complex ? f64x2.neg(timesI(s2)) : nmadd(t2, s2, f64x2.splat(cross));
  t3 = complex ? f64x2.neg(timesI(s3)) : nmadd(t3, s3, f64x2.splat(cross));
  for (let line = first, q = u; line < end; line += LINE, q += step) {
    const a = splatAt(q);
    const b = splatAt(q + next);
    v128.store(line, nmadd(nmadd(v128.load(line), a, s0), b, t0));
    v128.store(line, nmadd(nmadd(v128.load(line, 16), a, s1), b, t1), 16);
    v128.store(line, nmadd(nmadd(v128.load(line, 32), a, s2), b, t2), 32);
    v128.store(line, nmadd(nmadd(v128.load(line, 48), a, s3), b, t3), 48);
  }
}

function reflectReal(first: usize, end: usize, u: usize, next: usize, cross: f64): void {
  reflect(false, first, end, u, next, cross);
}

function reflectComplex(first: usize, end: usize, u: usize): void {
  reflect(true, first, end, u, 8, 0);
}

function startSliver(e: Eigenproblem, s: i32): void {
  const sliver = sliverOf(e, s);
  const top = e.m - (e.rows as i32) + s * height(e);
  memory.fill(sliver, 0, lineOf(0, e.m));
  for (let i = top; i < min(e.m, top + height(e)); i++) setEntry(e.complex, lineOf(sliver, i), i - top, scalar(1, 0));
}

function applyPhases(e: Eigenproblem, sliver: usize): void {
  for (let j = 0; j < e.m; j++) {
    const phase = get<v128>(e.phases as usize, j);
    for (let p = lineOf(sliver, j); p < lineOf(sliver, j + 1); p += 16) v128.store(p, product(v128.load(p), phase));
  }
}

/** Applies the reflectors from `first`, which is even, to `end`. The identity comes before the first, and the phases after the last. */
export function reflectSlivers(chunk: i32, problem: usize, group: i32, first: i32, end: i32): void {
  const e = changetype<Eigenproblem>(problem);
  const complex = e.complex;
  for (let s = chunk * group; s < groupEnd(e, chunk, group); s++) {
    const sliver = sliverOf(e, s);
    const stop = lineOf(sliver, e.m);
    if (first === 0) startSliver(e, s);
    for (let k = first; k < end; k += complex ? 1 : 2) {
      if (e.isTrivial(k) && (complex || e.isTrivial(k + 1))) continue;
      const u = from(complex, e.column(k), k + 1);
      if (complex) reflectComplex(lineOf(sliver, k + 1), stop, u);
      else reflectReal(lineOf(sliver, k + 1), stop, u, at<f64>(0, e.stride as i32), get<f64>(e.crosses as usize, k));
    }
    if (end === e.m) applyPhases(e, sliver);
  }
}

/** One sweep: each line x and the next, y, become c x - s y and s x + c y. The second stays in registers. */
function turn(first: usize, last: usize, rotations: usize): void {
  let x0 = v128.load(first);
  let x1 = v128.load(first, 16);
  let x2 = v128.load(first, 32);
  let x3 = v128.load(first, 48);
  for (let line = first, q = rotations; line < last; line += LINE, q += 16) {
    const c = splatAt(q);
    const s = v128.load64_splat(q, 8);
    let y = v128.load(line, 64);
    v128.store(line, nmadd(f64x2.mul(c, x0), s, y));
    x0 = madd(f64x2.mul(c, y), s, x0);
    y = v128.load(line, 80);
    v128.store(line, nmadd(f64x2.mul(c, x1), s, y), 16);
    x1 = madd(f64x2.mul(c, y), s, x1);
    y = v128.load(line, 96);
    v128.store(line, nmadd(f64x2.mul(c, x2), s, y), 32);
    x2 = madd(f64x2.mul(c, y), s, x2);
    y = v128.load(line, 112);
    v128.store(line, nmadd(f64x2.mul(c, x3), s, y), 48);
    x3 = madd(f64x2.mul(c, y), s, x3);
  }
  v128.store(last, x0);
  v128.store(last, x1, 16);
  v128.store(last, x2, 32);
  v128.store(last, x3, 48);
}

/** Applies the listed rotations. */
export function turnSlivers(chunk: i32, problem: usize, group: i32): void {
  const e = changetype<Eigenproblem>(problem);
  for (let s = chunk * group; s < groupEnd(e, chunk, group); s++) {
    const sliver = sliverOf(e, s);
    for (let list = e.rotations as usize, end = e.listed as usize; list < end; ) {
      const low = load<i32>(list);
      const high = load<i32>(list, 4);
      turn(lineOf(sliver, low), lineOf(sliver, high), list + 16);
      list = at<v128>(list, 1 + high - low);
    }
  }
}

/** Column j of the target becomes eigenvector order[j]. */
export function unpackSlivers(chunk: i32, problem: usize, group: i32, order: usize, target: usize, stride: i32): void {
  const e = changetype<Eigenproblem>(problem);
  const complex = e.complex;
  for (let s = chunk * group; s < groupEnd(e, chunk, group); s++) {
    const top = s * height(e);
    const rows = min(height(e), (e.rows as i32) - top);
    for (let j = 0; j < e.m; j++) {
      const line = lineOf(sliverOf(e, s), get<i32>(order, j));
      const to = from(complex, column<f64>(target, stride, j), top);
      for (let i = 0; i < rows; i++) setEntry(complex, to, i, entry(complex, line, i));
    }
  }
}
