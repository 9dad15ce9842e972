// Products for unstructured meshes, node by node. A mesh generator's nodes lie scattered, so this form has an order of its
// own, in which the vectors are packed first: two or four interleaved, so that a node's entries share their cache lines.
//
// A node's record is its number of blocks and those blocks: the place of a neighbour, then the entries. A solid's are 3 x 3,
// by columns, or one number where each block is a multiple of the identity, as in a mass matrix.
import { column, get, pieceEnd } from '../access';
import { madd, zero } from '../simd';
import { gather, NODES, recordsOf, SCALAR_NODES, SINGLE_NODES, Sparse, scatter, spread } from './sparse';

/** The unknowns at a node. */
// @inline
export function sizeOf(form: i32): i32 {
  return form === SINGLE_NODES ? 1 : 3;
}

// @inline
export function blockBytes(form: i32): usize {
  return form === NODES ? 76 : 12;
}

/** Where a node's entries start among the packed vectors. */
// @inline
function packedNode(form: i32, wide: bool, packed: usize, place: i32): usize {
  return column<f64>(packed, sizeOf(form) * (wide ? 4 : 2), place);
}

/** Two of the `count` vectors, or what there is of them. */
// @inline
function pairAt(x: usize, stride: usize, count: i32): v128 {
  return count > 1 ? gather(x, x + stride) : v128.load64_zero(x);
}

/** Copies up to four vectors, `stride` bytes apart, into the matrix's order. */
export function packNodes(
  chunk: i32,
  piece: i32,
  nodes: i32,
  matrix: usize,
  x: usize,
  stride: usize,
  count: i32,
  packed: usize,
): void {
  const A = changetype<Sparse>(matrix);
  const form = A.form as i32;
  const wide = count > 2;
  let from = column<f64>(x, sizeOf(form), chunk * piece);
  for (let node = chunk * piece, end = pieceEnd(chunk, piece, nodes); node < end; node++) {
    let to = packedNode(form, wide, packed, get<i32>(A.places as usize, node));
    for (let r = 0; r < sizeOf(form); r++, from += 8, to += wide ? 32 : 16) {
      v128.store(to, pairAt(from, stride, count));
      if (wide) v128.store(to, pairAt(from + 2 * stride, stride, count - 2), 16);
    }
  }
}

// @inline
function storeRow(wide: bool, s: v128, t: v128, y: usize, stride: usize, count: i32): void {
  if (wide) spread(s, t, y, stride, count);
  else if (count > 1) scatter(y, y + stride, f64x2.add(s, t));
  else v128.store64_lane(y, f64x2.add(s, t), 0);
}

// @inline
function products(
  form: i32,
  wide: bool,
  A: Sparse,
  chunk: i32,
  piece: i32,
  packed: usize,
  y: usize,
  stride: usize,
  count: i32,
): void {
  let block = recordsOf(A, chunk);
  for (let place = chunk * piece, end = pieceEnd(chunk, piece, (A.n as i32) / sizeOf(form)); place < end; place++) {
    const stop = block + 4 + blockBytes(form) * (load<i32>(block) as usize);
    let s0 = zero();
    let t0 = s0;
    let s1 = s0;
    let t1 = s0;
    let s2 = s0;
    let t2 = s0;
    for (block += 4; block < stop; block += blockBytes(form)) {
      let p = packedNode(form, wide, packed, load<i32>(block));
      if (form === NODES) {
        // The plain build loops over the columns, since Node 20 would issue all loads at once, and spill the sums.
        for (let entries = block + 4; entries < block + 76; entries += 24, p += wide ? 32 : 16) {
          let u = v128.load(p);
          let v = wide ? v128.load(p, 16) : u;
          let a = v128.load64_splat(entries);
          s0 = madd(s0, a, u);
          if (wide) t0 = madd(t0, a, v);
          a = v128.load64_splat(entries, 8);
          s1 = madd(s1, a, u);
          if (wide) t1 = madd(t1, a, v);
          a = v128.load64_splat(entries, 16);
          s2 = madd(s2, a, u);
          if (wide) t2 = madd(t2, a, v);
          if (!ASC_FEATURE_RELAXED_SIMD) continue;
          u = wide ? v128.load(p, 32) : v128.load(p, 16);
          v = wide ? v128.load(p, 48) : u;
          a = v128.load64_splat(entries, 24);
          if (wide) s0 = madd(s0, a, u);
          t0 = madd(t0, a, v);
          a = v128.load64_splat(entries, 32);
          if (wide) s1 = madd(s1, a, u);
          t1 = madd(t1, a, v);
          a = v128.load64_splat(entries, 40);
          if (wide) s2 = madd(s2, a, u);
          t2 = madd(t2, a, v);
          u = wide ? v128.load(p, 64) : v128.load(p, 32);
          v = wide ? v128.load(p, 80) : u;
          a = v128.load64_splat(entries, 48);
          s0 = madd(s0, a, u);
          if (wide) t0 = madd(t0, a, v);
          a = v128.load64_splat(entries, 56);
          s1 = madd(s1, a, u);
          if (wide) t1 = madd(t1, a, v);
          a = v128.load64_splat(entries, 64);
          s2 = madd(s2, a, u);
          if (wide) t2 = madd(t2, a, v);
          break;
        }
        continue;
      }
      const a = v128.load64_splat(block, 4);
      // Two vectors leave the second sums free, so the blocks take turns, and none waits for the one before.
      let u = madd(s0, a, v128.load(p));
      s0 = wide ? u : t0;
      t0 = wide ? madd(t0, a, v128.load(p, 16)) : u;
      if (form === SINGLE_NODES) continue;
      u = madd(s1, a, wide ? v128.load(p, 32) : v128.load(p, 16));
      s1 = wide ? u : t1;
      t1 = wide ? madd(t1, a, v128.load(p, 48)) : u;
      u = madd(s2, a, wide ? v128.load(p, 64) : v128.load(p, 32));
      s2 = wide ? u : t2;
      t2 = wide ? madd(t2, a, v128.load(p, 80)) : u;
    }
    const own = column<f64>(y, sizeOf(form), get<i32>(A.order as usize, place));
    storeRow(wide, s0, t0, own, stride, count);
    if (form === SINGLE_NODES) continue;
    storeRow(wide, s1, t1, own + 8, stride, count);
    storeRow(wide, s2, t2, own + 16, stride, count);
  }
}

// A function for each case: within one, the optimiser merges them again.
function fullTwo(A: Sparse, chunk: i32, piece: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  products(NODES, false, A, chunk, piece, packed, y, stride, count);
}

function fullFour(A: Sparse, chunk: i32, piece: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  products(NODES, true, A, chunk, piece, packed, y, stride, count);
}

function scalarTwo(A: Sparse, chunk: i32, piece: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  products(SCALAR_NODES, false, A, chunk, piece, packed, y, stride, count);
}

function scalarFour(A: Sparse, chunk: i32, piece: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  products(SCALAR_NODES, true, A, chunk, piece, packed, y, stride, count);
}

function singleTwo(A: Sparse, chunk: i32, piece: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  products(SINGLE_NODES, false, A, chunk, piece, packed, y, stride, count);
}

function singleFour(A: Sparse, chunk: i32, piece: i32, packed: usize, y: usize, stride: usize, count: i32): void {
  products(SINGLE_NODES, true, A, chunk, piece, packed, y, stride, count);
}

/** Y = A X on `piece` nodes, for the up to four vectors that `packNodes` has packed. */
export function multiplyNodes(
  chunk: i32,
  piece: i32,
  matrix: usize,
  packed: usize,
  y: usize,
  stride: usize,
  count: i32,
): void {
  const A = changetype<Sparse>(matrix);
  if (A.form === NODES && count > 2) fullFour(A, chunk, piece, packed, y, stride, count);
  else if (A.form === NODES) fullTwo(A, chunk, piece, packed, y, stride, count);
  else if (A.form === SCALAR_NODES && count > 2) scalarFour(A, chunk, piece, packed, y, stride, count);
  else if (A.form === SCALAR_NODES) scalarTwo(A, chunk, piece, packed, y, stride, count);
  else if (count > 2) singleFour(A, chunk, piece, packed, y, stride, count);
  else singleTwo(A, chunk, piece, packed, y, stride, count);
}
