// Writes the records of nodes.ts, in the form that the matrix names.
import { get, pieceEnd, set } from '../access';
import { blockBytes, sizeOf } from './nodes';
import { NODES, recordsOf, rowStart, SCALAR_NODES, Sparse } from './sparse';

/** Moves the entries of one row that lie in the block from column `left` on to `out`, unless that is 0. */
// @inline
function takeEntries(A: Sparse, from: i32, end: i32, left: i32, out: usize): i32 {
  let p = from;
  for (; p < end && get<i32>(A.colIdx as usize, p) < left + 3; p++) {
    if (out !== 0) set<f64>(out, 3 * (get<i32>(A.colIdx as usize, p) - left), get<f64>(A.values as usize, p));
  }
  return p;
}

// @inline
function columnAt(A: Sparse, p: i32, end: i32): i32 {
  return p < end ? get<i32>(A.colIdx as usize, p) : i32.MAX_VALUE;
}

// @inline
function nodeOf(size: i32, unknown: i32): i32 {
  return size === 1 ? unknown : (((unknown as u32) / 3) as i32);
}

/** Counts the 3 x 3 blocks of the node at `row`, and writes them to `out`, which is zero, unless that is 0. */
function mergeRows(A: Sparse, row: i32, out: usize): i32 {
  let p0 = rowStart(A, row);
  const end0 = rowStart(A, row + 1);
  const end1 = rowStart(A, row + 2);
  const end2 = rowStart(A, row + 3);
  let p1 = end0;
  let p2 = end1;
  let blocks = 0;
  for (let block = out; ; blocks++, block += blockBytes(NODES)) {
    const least = min(columnAt(A, p0, end0), min(columnAt(A, p1, end1), columnAt(A, p2, end2)));
    if (least === i32.MAX_VALUE) break;
    const node = nodeOf(3, least);
    if (out !== 0) store<i32>(block, get<i32>(A.places as usize, node));
    p0 = takeEntries(A, p0, end0, 3 * node, out === 0 ? 0 : block + 4);
    p1 = takeEntries(A, p1, end1, 3 * node, out === 0 ? 0 : block + 12);
    p2 = takeEntries(A, p2, end2, 3 * node, out === 0 ? 0 : block + 20);
  }
  return blocks;
}

/** Whether the second and third row of a node are its first, moved along the diagonal. */
function isScalar(A: Sparse, row: i32): bool {
  const colIdx = A.colIdx as usize;
  const values = A.values as usize;
  const start = rowStart(A, row);
  const length = rowStart(A, row + 1) - start;
  if (rowStart(A, row + 2) !== start + 2 * length || rowStart(A, row + 3) !== start + 3 * length) return false;
  for (let p = start; p < start + length; p++) {
    const j = get<i32>(colIdx, p);
    if ((j as u32) % 3 !== 0) return false;
    if (get<i32>(colIdx, p + length) !== j + 1 || get<i32>(colIdx, p + 2 * length) !== j + 2) return false;
    const value = get<f64>(values, p);
    if (get<f64>(values, p + length) !== value || get<f64>(values, p + 2 * length) !== value) return false;
  }
  return true;
}

/** Writes each node's number of blocks, and to `bytes` what the piece's records take: infinity if the form does not fit. */
export function countBlocks(chunk: i32, piece: i32, nodes: i32, matrix: usize, blocks: usize, bytes: usize): void {
  const A = changetype<Sparse>(matrix);
  const form = A.form as i32;
  let total: usize = 0;
  set<f64>(bytes, chunk, Infinity);
  for (let node = chunk * piece, end = pieceEnd(chunk, piece, nodes); node < end; node++) {
    const row = sizeOf(form) * node;
    if (form === SCALAR_NODES && !isScalar(A, row)) return;
    const count = form === NODES ? mergeRows(A, row, 0) : rowStart(A, row + 1) - rowStart(A, row);
    set<i32>(blocks, node, count);
    total += 4 + blockBytes(form) * (count as usize);
  }
  set<f64>(bytes, chunk, total as f64);
}

/** Queues the neighbours of a node's first row that are new. Returns the length of the queue. */
function visit(A: Sparse, size: i32, node: i32, length: i32): i32 {
  const places = A.places as usize;
  let queued = length;
  for (let p = rowStart(A, size * node), end = rowStart(A, size * node + 1); p < end; p++) {
    const next = nodeOf(size, get<i32>(A.colIdx as usize, p));
    if (get<i32>(places, next) >= 0) continue;
    set<i32>(places, next, queued);
    set<i32>(A.order as usize, queued++, next);
  }
  return queued;
}

/** Orders the nodes breadth first, and writes the doubles of each piece of that order to `starts`. */
export function orderNodes(piece: i32, nodes: i32, matrix: usize, blocks: usize): void {
  const A = changetype<Sparse>(matrix);
  const form = A.form as i32;
  memory.fill(A.places as usize, 0xff, (nodes as usize) << 2);
  let bytes: usize = 0;
  for (let place = 0, queued = 0, root = 0; place < nodes; place++) {
    if (place === queued) {
      while (get<i32>(A.places as usize, root) >= 0) root++;
      set<i32>(A.places as usize, root, queued);
      set<i32>(A.order as usize, queued++, root);
    }
    const node = get<i32>(A.order as usize, place);
    queued = visit(A, sizeOf(form), node, queued);
    if (place % piece === 0) bytes = 0;
    bytes += 4 + blockBytes(form) * (get<i32>(blocks, node) as usize);
    set<i32>(A.starts as usize, place / piece, ((bytes + 7) >> 3) as i32);
  }
}

/** Writes the entries of one row as blocks of one number. */
function copyRow(A: Sparse, size: i32, row: i32, out: usize): i32 {
  const start = rowStart(A, row);
  const end = rowStart(A, row + 1);
  for (let p = start, block = out; p < end; p++, block += blockBytes(SCALAR_NODES)) {
    store<i32>(block, get<i32>(A.places as usize, nodeOf(size, get<i32>(A.colIdx as usize, p))));
    store<f64>(block, get<f64>(A.values as usize, p), 4);
  }
  return end - start;
}

export function writeNodes(chunk: i32, piece: i32, nodes: i32, matrix: usize): void {
  const A = changetype<Sparse>(matrix);
  const form = A.form as i32;
  let record = recordsOf(A, chunk);
  if (form === NODES) memory.fill(record, 0, recordsOf(A, chunk + 1) - record);
  for (let place = chunk * piece, end = pieceEnd(chunk, piece, nodes); place < end; place++) {
    const row = sizeOf(form) * get<i32>(A.order as usize, place);
    const blocks = form === NODES ? mergeRows(A, row, record + 4) : copyRow(A, sizeOf(form), row, record + 4);
    store<i32>(record, blocks);
    record += 4 + blockBytes(form) * (blocks as usize);
  }
}
