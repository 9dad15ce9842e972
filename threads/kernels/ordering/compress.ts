// From a matrix to its graph. Twins, rows with one pattern once the diagonal is added, become one weighted vertex.
// So do successive rows with nearly one pattern, as those of a node are after an export has dropped its zeros. Their
// vertex has the neighbours of them all.
import { at, column, get, pieceEnd, set } from '../access';
import { add, int, NONE, past, put, scramble } from '../ints';

/** Near twins differ in at most one of so many of their entries. */
const NEAR: i32 = 8;

/** The freedoms of a shell's node. In a wide band every row is near the last, and the chain must end somewhere. */
const MOST_NEAR_TWINS: i32 = 6;

@unmanaged
class Rows {
  rowPtr: usize;
  colIdx: usize;
  /** An earlier twin of each row; ~j for a near twin j; the row itself if it has neither. */
  leaders: usize;
  /** At first a hash of each leader's pattern. Then the next row of the vertex that has a pattern of its own. */
  links: usize;
  vertexOf: usize;
}

export function rowsBytes(): i32 {
  return offsetof<Rows>() as i32;
}

export function bindRows(
  record: usize,
  rowPtr: usize,
  colIdx: usize,
  leaders: usize,
  links: usize,
  vertexOf: usize,
): void {
  const rows = changetype<Rows>(record);
  rows.rowPtr = rowPtr;
  rows.colIdx = colIdx;
  rows.leaders = leaders;
  rows.links = links;
  rows.vertexOf = vertexOf;
}

/** The columns but a and b that just one of the rows a and b has, counted until they pass `limit`. */
function countDifferences(rows: Rows, a: i32, b: i32, limit: i32): i32 {
  let p = past(rows.colIdx, int(rows.rowPtr, a));
  let q = past(rows.colIdx, int(rows.rowPtr, b));
  const endA = past(rows.colIdx, int(rows.rowPtr, a + 1));
  const endB = past(rows.colIdx, int(rows.rowPtr, b + 1));
  let differences = 0;
  while (p + 16 <= endA && q + 16 <= endB && !v128.any_true(v128.xor(v128.load(p), v128.load(q)))) {
    p += 16;
    q += 16;
  }
  while ((p < endA || q < endB) && differences <= limit) {
    const i = p < endA ? load<i32>(p) : i32.MAX_VALUE;
    const j = q < endB ? load<i32>(q) : i32.MAX_VALUE;
    const least = min(i, j);
    differences += i32(i !== j) & i32(least !== a) & i32(least !== b);
    p += (i32(i <= j) << 2) as usize;
    q += (i32(j <= i) << 2) as usize;
  }
  return differences;
}

// @inline
function lengthOf(rows: Rows, i: i32): i32 {
  return int(rows.rowPtr, i + 1) - int(rows.rowPtr, i);
}

function hashOf(rows: Rows, i: i32): u32 {
  const colIdx = rows.colIdx;
  let hash = scramble(i);
  for (let p = int(rows.rowPtr, i), end = int(rows.rowPtr, i + 1); p < end; p++) {
    const j = int(colIdx, p);
    hash += j === i ? 0 : scramble(j);
  }
  return hash;
}

/** Joins each row to the one before it if they are alike, and otherwise hashes it. Short rows wait for `findTwins`. */
export function joinSuccessive(chunk: i32, bounds: usize, record: usize): void {
  const rows = changetype<Rows>(record);
  for (let i = int(bounds, chunk), last = int(bounds, chunk + 1); i < last; i++) {
    const limit = i === 0 ? 0 : (min(lengthOf(rows, i), lengthOf(rows, i - 1)) / NEAR) * 2;
    const isClose = limit > 0 && abs(lengthOf(rows, i) - lengthOf(rows, i - 1)) <= limit;
    const differences = isClose ? countDifferences(rows, i, i - 1, limit) : limit + 1;
    put(rows.leaders, i, differences === 0 ? i - 1 : differences <= limit ? ~(i - 1) : i);
    put(rows.links, i, differences <= limit ? 0 : hashOf(rows, i));
  }
}

/** Joins each row that is still alone to its first adjacent twin. */
export function findTwins(chunk: i32, bounds: usize, record: usize): void {
  const rows = changetype<Rows>(record);
  const colIdx = rows.colIdx;
  const hashes = rows.links;
  for (let i = int(bounds, chunk), last = int(bounds, chunk + 1); i < last; i++) {
    if (int(rows.leaders, i) !== i) continue;
    for (let p = int(rows.rowPtr, i), end = int(rows.rowPtr, i + 1); p < end; p++) {
      const j = int(colIdx, p);
      if (j >= i) break;
      if (int(hashes, j) === int(hashes, i) && countDifferences(rows, i, j, 0) === 0) {
        put(rows.leaders, i, j);
        break;
      }
    }
  }
}

/** Numbers the sets of twins, counts their rows in `weights` and lists their first rows. Returns how many there are. */
export function numberVertices(record: usize, n: i32, weights: usize, firstRows: usize): i32 {
  const rows = changetype<Rows>(record);
  const vertexOf = rows.vertexOf;
  const links = rows.links;
  let count = 0;
  for (let i = 0; i < n; i++) {
    const leader = int(rows.leaders, i);
    let vertex = leader === i ? count : int(vertexOf, leader < 0 ? ~leader : leader);
    if (leader < 0 && int(weights, vertex) >= MOST_NEAR_TWINS) vertex = count;
    if (vertex === count) {
      put(firstRows, count++, i);
      put(links, i, NONE);
    } else if (leader < 0) {
      put(links, i, int(links, int(firstRows, vertex)));
      put(links, int(firstRows, vertex), i);
    }
    put(vertexOf, i, vertex);
    add(weights, vertex, 1);
  }
  return count;
}

/** Returns the neighbours of a vertex, and writes them to `list` unless that is null. They get `stamp` in `seen`. */
function listNeighbours(rows: Rows, firstRow: i32, seen: usize, stamp: u16, list: usize): i32 {
  const colIdx = rows.colIdx;
  const vertexOf = rows.vertexOf;
  let count = 0;
  set<u16>(seen, int(vertexOf, firstRow), stamp);
  for (let i = firstRow; i !== NONE; i = int(rows.links, i)) {
    for (let p = int(rows.rowPtr, i), end = int(rows.rowPtr, i + 1); p < end; p++) {
      const vertex = int(vertexOf, int(colIdx, p));
      if (get<u16>(seen, vertex) === stamp) continue;
      set<u16>(seen, vertex, stamp);
      if (list) put(list, count, vertex);
      count++;
    }
  }
  return count;
}

/**
 * With `neighbours` null, counts the neighbours of each of the n vertices in `starts`; otherwise lists them from there.
 * `marks` has 2 n bytes for each chunk.
 */
export function connectVertices(
  chunk: i32,
  size: i32,
  n: i32,
  record: usize,
  firstRows: usize,
  marks: usize,
  starts: usize,
  neighbours: usize,
): void {
  const seen = column<u16>(marks, n, chunk);
  for (let v = chunk * size, stamp = 0; v < pieceEnd(chunk, size, n); v++, stamp--) {
    if (stamp === 0) {
      memory.fill(seen, 0, at<u16>(0, n));
      stamp = 0xffff;
    }
    const list = neighbours ? past(neighbours, int(starts, v)) : 0;
    const count = listNeighbours(changetype<Rows>(record), int(firstRows, v), seen, stamp as u16, list);
    if (!neighbours) put(starts, v, count);
  }
}

/** Turns an order of vertices into one of rows, twins side by side. `places` is scratch, one entry a vertex. */
export function expandOrder(
  vertices: i32,
  order: usize,
  weights: usize,
  rows: i32,
  vertexOf: usize,
  places: usize,
  permutation: usize,
): void {
  for (let k = 0, place = 0; k < vertices; k++) {
    put(places, int(order, k), place);
    place += int(weights, int(order, k));
  }
  for (let i = 0; i < rows; i++) {
    put(permutation, int(places, int(vertexOf, i)), i);
    add(places, int(vertexOf, i), 1);
  }
}

export function fillIdentity(n: i32, array: usize): void {
  for (let i = 0; i < n; i++) put(array, i, i);
}
