// Packing the pivots' columns into slivers, and the products L D L* that update the panel and form the complement.
import { at, column, get, set } from '../access';
import { assembleComplement } from './assemble';
import { subtractProduct } from './dense';
import { entry, Front, startsPair } from './front';
import { eliminated, headBytes, headOffset, height, labelBytes, SLIVER, slivers, stripOffset } from './layout';
import { conj, normSquared, scaled, storeScalar, times } from './scalar';

/** A tile of a product, in slivers, and the depth of one sweep over it. Its part of L then fills 256 KiB of cache. */
export const TILE_ROWS: i32 = 32;
export const TILE_COLUMNS: i32 = 16;
export const SWEEP: i32 = 256;

/** Copies the sliver of L that starts in `row`, from column `begin` up to `end`. */
// @inline
function packL<T>(front: Front, row: i32, begin: i32, end: i32, to: usize): void {
  const stride = front.stride;
  for (let k = begin, from = entry<T>(front, row, begin); k < end; k++, from += stride, to += SLIVER) {
    v128.store(to, v128.load(from));
    v128.store(to, v128.load(from, 16), 16);
  }
}

/** Multiplies a sliver of L, whose columns are those from `begin` up to q, by D. */
// @inline
function packLD<T>(front: Front, begin: i32, from: usize, to: usize): void {
  const diagonal = front.diagonal;
  const q = front.q;
  for (let k = begin, offset: usize = 0; k < q; k++, offset += SLIVER) {
    v128.store(to + offset, scaled(v128.load(from + offset), get<f64>(diagonal, k)));
    v128.store(to + offset, scaled(v128.load(from + offset, 16), get<f64>(diagonal, k)), 16);
  }
  addPairs<T>(front, begin, from, to);
}

function addPairs<T>(front: Front, begin: i32, from: usize, to: usize): void {
  for (let k = begin; k < front.q; k++, from += SLIVER, to += SLIVER) {
    if (!startsPair(front, k)) continue;
    const b = get<v128>(front.subdiagonal, k);
    for (let half: usize = 0; half < SLIVER; half += 16) {
      const first = to + half;
      const second = first + SLIVER;
      v128.store(first, f64x2.add(v128.load(first), times<T>(v128.load(from + half + SLIVER), b)));
      v128.store(second, f64x2.add(v128.load(second), times<T>(v128.load(from + half), conj<T>(b))));
    }
  }
}

/** Packs the block's columns for `updatePanel`. Slivers are counted from row q. */
export function packBlock<T>(front: Front, begin: i32, end: i32): void {
  const step = ((front.q - front.blockStart) as usize) * SLIVER;
  for (let i = begin; i < end; i++) {
    const row = front.q + i * height<T>();
    const offset = (i as usize) * step;
    packL<T>(front, row, front.blockStart, front.q, front.packedL + offset);
    if (row < front.p) packLD<T>(front, front.blockStart, front.packedL + offset, front.packedLD + offset);
  }
}

/** Subtracts the block's L D L* from one tile of the candidates that remain. */
export function updatePanel<T>(front: Front, top: i32, left: i32): void {
  const q = front.q;
  const depth = q - front.blockStart;
  const step = (depth as usize) * SLIVER;
  const bottom = min(top + TILE_ROWS, slivers<T>(front.m - q));
  const right = min(min(left + TILE_COLUMNS, bottom), slivers<T>(front.p - q));
  for (let j = left; j < right; j++) {
    const i = max(top, j);
    const c = entry<T>(front, q + i * height<T>(), q + j * height<T>());
    const a = front.packedL + (i as usize) * step;
    subtractProduct<T>(c, front.stride, a, step, bottom - i, front.packedLD + (j as usize) * step, depth, false);
  }
}

/** Packs all pivots' columns: those of the tail for `formComplement`. The slivers of the head are counted first. */
export function packFactor<T>(front: Front, begin: i32, end: i32): void {
  const problem = front.problem;
  const p = front.p;
  const q = front.q;
  const inHead = slivers<T>(p);
  if (problem.keepsFactor) {
    const head = eliminated(problem.results, front.s).factor + (headOffset<T>(p, q, problem.pivoted) as usize);
    for (let i = begin; i < min(end, inHead); i++) {
      packL<T>(front, i * height<T>(), 0, min(q, (i + 1) * height<T>()), head + (headBytes<T>(i, q) as usize));
    }
  }
  for (let i = max(0, begin - inHead); i < end - inHead; i++) {
    const offset = (i as usize) * (q as usize) * SLIVER;
    packL<T>(front, p + i * height<T>(), 0, q, front.packedL + offset);
    packLD<T>(front, 0, front.packedL + offset, front.packedLD + offset);
  }
}

/** Sets one tile of the complement to the children's share less L D L*. */
export function formComplement<T>(front: Front, top: i32, left: i32): void {
  const r = front.m - front.p;
  const complement = eliminated(front.problem.results, front.s).complement;
  const step = (front.q as usize) * SLIVER;
  const bottom = min(top + TILE_ROWS, slivers<T>(r));
  const right = min(left + TILE_COLUMNS, bottom);
  if (left >= right) return;
  for (let k = 0; k === 0 || k < front.q; k += SWEEP) {
    const depth = min(SWEEP, front.q - k);
    for (let j = left; j < right; j++) {
      const i = max(top, j);
      const c = complement + (stripOffset<T>(r, j) as usize) + ((i - j) as usize) * SLIVER;
      const a = front.packedL + (i as usize) * step + (k as usize) * SLIVER;
      const b = front.packedLD + (j as usize) * step + (k as usize) * SLIVER;
      subtractProduct<T>(c, ((slivers<T>(r) - j) as usize) * SLIVER, a, step, bottom - i, b, depth, k === 0);
    }
  }
  assembleComplement<T>(front, left * height<T>(), right * height<T>(), top * height<T>(), bottom * height<T>());
}

/** Stores the labels and the inverse of D, in which a zero pivot stays zero. */
export function storePivots<T>(front: Front, factor: usize): void {
  for (let i = 0; i < front.p; i++) set<i32>(factor, i, get<i32>(front.labels, i));
  const diagonal = factor + (labelBytes(front.p) as usize);
  const subdiagonal = at<f64>(diagonal, front.q);
  for (let k = 0; front.problem.pivoted && k < front.q; k++) storeScalar<T>(at<T>(subdiagonal, k), f64x2.splat(0));
  for (let k = 0; k < front.q; k++) {
    const a = get<f64>(front.diagonal, k);
    if (startsPair(front, k)) {
      const b = get<v128>(front.subdiagonal, k);
      const d = get<f64>(front.diagonal, k + 1);
      const determinant = a * d - normSquared(b);
      set<f64>(diagonal, k, d / determinant);
      storeScalar<T>(at<T>(subdiagonal, k), scaled(b, -1 / determinant));
      set<f64>(diagonal, ++k, a / determinant);
    } else set<f64>(diagonal, k, a === 0 ? 0 : 1 / a);
  }
}

export function storeDelayed<T>(front: Front, delayed: usize): void {
  const q = front.q;
  const count = front.p - q;
  const rows = front.m - q;
  for (let j = 0; j < count; j++) {
    set<i32>(delayed, j, get<i32>(front.labels, q + j));
    const target = column<T>(delayed + (labelBytes(count) as usize), rows, j);
    const source = entry<T>(front, q, q + j);
    for (let i = j; i < rows; i++) set<T>(target, i, get<T>(source, i));
  }
}
