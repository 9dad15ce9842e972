// Householder reduction to tridiagonal form. With p = A u - (u* A u / 2) u, a reflected matrix is A - u p* - p u*.
// That update waits for the next step, whose one pass over the lower triangle also forms A v for the next reflector v.
import { at, get, set, sumLanes } from '../access';
import { madd, nmadd, timesI, zero } from '../simd';
import { Eigenproblem } from './eigenproblem';
import {
  addMultiple,
  conjugate,
  dot,
  entry,
  from,
  modulusSquared,
  product,
  real,
  scalar,
  scale,
  setEntry,
  times,
} from './vectors';

/** Turns the n entries of x into u, where I - u u* maps x to a multiple of the first unit vector. Returns the multiple. */
function reflector(complex: bool, x: usize, n: i32): v128 {
  const head = entry(complex, x, 0);
  const tail = real(dot(complex, from(complex, x, 1), from(complex, x, 1), n - 1));
  if (tail < 1e-280) {
    memory.fill(x, 0, from(complex, 0, n));
    return head;
  }
  const size = sqrt(modulusSquared(head));
  const norm = sqrt(size * size + tail);
  const phase = size > 1e-140 ? times(head, 1 / size) : scalar(1, 0);
  setEntry(complex, x, 0, times(phase, size + norm));
  scale(complex, x, 1 / sqrt(norm * (norm + size)), n);
  return times(phase, -norm);
}

/** Makes p from the shares of step k - 1's `tasks`, updates column k with it, and turns that into a reflector. */
export function beginColumn(problem: usize, k: i32, tasks: i32): void {
  const e = changetype<Eigenproblem>(problem);
  const complex = e.complex;
  const n = e.m - k;
  const a = from(complex, e.column(k), k);
  const p = from(complex, e.workColumn(0), k);
  memory.fill(p, 0, from(complex, 0, n));
  if (!e.isTrivial(k - 1)) {
    const u = from(complex, e.column(k - 1), k);
    for (let t = 1; t <= tasks; t++) addMultiple(complex, p, scalar(1, 0), from(complex, e.workColumn(t), k), n);
    addMultiple(complex, p, scalar(-0.5 * real(dot(complex, u, p, n)), 0), u, n);
    addMultiple(complex, a, times(conjugate(entry(complex, p, 0)), -1), u, n);
    addMultiple(complex, a, times(conjugate(entry(complex, u, 0)), -1), p, n);
  }
  set<f64>(e.diagonal as usize, k, load<f64>(a));
  setEntry(complex, a, 0, zero());
  if (n > 1) set<v128>(e.phases as usize, k, reflector(complex, from(complex, a, 1), n - 1));
  if (!complex && k > 0) set<f64>(e.crosses as usize, k - 1, real(dot(false, at<f64>(e.column(k - 1), k), a, n)));
}

/** Updates the real entry at `a`, whose row and column are at these bytes of u and p, and returns it. */
// @inline
function updated(a: usize, u: usize, p: usize, i: usize, j: usize): f64 {
  const value = load<f64>(a) - load<f64>(u + i) * load<f64>(p + j) - load<f64>(p + i) * load<f64>(u + j);
  store<f64>(a, value);
  return value;
}

/** Two real columns, `stride` bytes apart, from their diagonal at byte j to `end`. Row m, if they reach it, is zero. */
function realPair(a: usize, stride: usize, j: usize, end: usize, u: usize, p: usize, v: usize, y: usize): void {
  const b = a + stride;
  const u0 = v128.load64_splat(u + j);
  const p0 = v128.load64_splat(p + j);
  const v0 = v128.load64_splat(v + j);
  const u1 = v128.load64_splat(u + j, 8);
  const p1 = v128.load64_splat(p + j, 8);
  const v1 = v128.load64_splat(v + j, 8);
  let s = zero();
  let t = s;
  for (let i = j + 16; i < end; i += 16) {
    const ui = v128.load(u + i);
    const pi = v128.load(p + i);
    const ai = nmadd(nmadd(v128.load(a + i), ui, p0), pi, u0);
    v128.store(a + i, ai);
    const bi = nmadd(nmadd(v128.load(b + i), ui, p1), pi, u1);
    v128.store(b + i, bi);
    v128.store(y + i, madd(madd(v128.load(y + i), ai, v0), bi, v1));
    const vi = v128.load(v + i);
    s = madd(s, ai, vi);
    t = madd(t, bi, vi);
  }
  const first = updated(a + j, u, p, j, j);
  const between = updated(a + j + 8, u, p, j + 8, j);
  const second = updated(b + j + 8, u, p, j + 8, j + 8);
  store<f64>(y + j, load<f64>(y + j) + sumLanes(s) + first * real(v0) + between * real(v1));
  store<f64>(y + j, load<f64>(y + j, 8) + sumLanes(t) + between * real(v0) + second * real(v1), 8);
}

/** One complex column, from its diagonal at byte j to `end`. */
function complexColumn(a: usize, j: usize, end: usize, u: usize, p: usize, v: usize, y: usize): void {
  // z w is re(z) w + im(z) (i w), so each factor w is kept with i w.
  const uj = conjugate(v128.load(u + j));
  const pj = conjugate(v128.load(p + j));
  const vj = v128.load(v + j);
  const iu = timesI(uj);
  const ip = timesI(pj);
  const iv = timesI(vj);
  let s = zero();
  let t = s;
  for (let i = j + 16; i < end; i += 16) {
    let ai = nmadd(nmadd(v128.load(a + i), v128.load64_splat(u + i), pj), v128.load64_splat(u + i, 8), ip);
    ai = nmadd(nmadd(ai, v128.load64_splat(p + i), uj), v128.load64_splat(p + i, 8), iu);
    v128.store(a + i, ai);
    const re = f64x2.shuffle(ai, ai, 0, 0);
    const im = f64x2.shuffle(ai, ai, 1, 1);
    v128.store(y + i, madd(madd(v128.load(y + i), re, vj), im, iv));
    const vi = v128.load(v + i);
    s = madd(s, re, vi);
    t = madd(t, im, vi);
  }
  const own = load<f64>(a + j) - 2 * real(product(v128.load(u + j), pj));
  v128.store(a + j, scalar(own, 0));
  v128.store(y + j, f64x2.add(f64x2.add(v128.load(y + j), times(vj, own)), f64x2.sub(s, timesI(t))));
}

/** Where a task's columns start, of n that are cut into equal areas, in pairs. */
// @inline
function cutAt(n: i32, task: i32, tasks: i32): i32 {
  return task === tasks ? n : ((n * (1 - sqrt(1 - (task as f64) / tasks))) as i32) & ~1;
}

/** The pass of step k over the columns after k. */
export function passColumns(chunk: i32, problem: usize, k: i32, tasks: i32): void {
  const e = changetype<Eigenproblem>(problem);
  if (e.isTrivial(k - 1) && e.isTrivial(k)) return;
  const complex = e.complex;
  const m = e.m;
  const u = e.column(max(k - 1, 0));
  const v = e.column(k);
  const p = e.workColumn(0);
  const y = e.workColumn(1 + chunk);
  const end = from(complex, 0, m);
  memory.fill(from(complex, y, k + 1), 0, from(complex, 0, m - k - 1));
  const stop = k + 1 + cutAt(m - k - 1, chunk + 1, tasks);
  for (let j = k + 1 + cutAt(m - k - 1, chunk, tasks); j < stop; j += complex ? 1 : 2) {
    const own = from(complex, 0, j);
    if (complex) complexColumn(e.column(j), own, end, u, p, v, y);
    else if (j + 1 < m) realPair(e.column(j), at<f64>(0, e.stride as i32), own, end, u, p, v, y);
    else set<f64>(y, j, get<f64>(y, j) + updated(e.column(j) + own, u, p, own, own) * get<f64>(v, j));
  }
}

/** The steps from `first` on, after one that had `tasks`. Then the entries off the diagonal are made real. */
export function finishReduction(problem: usize, first: i32, tasks: i32): void {
  const e = changetype<Eigenproblem>(problem);
  for (let k = first; k < e.m; k++) {
    beginColumn(problem, k, k === first ? tasks : 1);
    passColumns(0, problem, k, 1);
  }
  let phase = scalar(1, 0);
  for (let k = 0; k < e.m; k++) {
    const off = get<v128>(e.phases as usize, k);
    set<v128>(e.phases as usize, k, phase);
    const size = k + 1 < e.m ? sqrt(modulusSquared(off)) : 0;
    set<f64>(e.off as usize, k, size > 1e-140 ? size : 0);
    if (size > 1e-140) phase = product(phase, times(off, 1 / size));
    phase = times(phase, 1 / sqrt(modulusSquared(phase)));
  }
}
