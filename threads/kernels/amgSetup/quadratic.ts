// Finds the vertices of a mesh of quadratic elements, and the vertices between which each other node lies.
//
// Node j covers node i if it has all of i's neighbours, that is, if it lies in every element that i lies in. The nodes
// that cover i, itself included, are those of one cell of the mesh: a vertex, an edge, a face or an element. Their
// number tells its shape. Nodes that cover each other are twins: they are what the smaller cells leave of that one.
// Of twins, a vertex has the least diagonal, then the middle of an edge, of a face, and of an element.
//
// A node that this leaves in doubt gets no parents and stays on the coarse level, which so holds every linear function.
import { at, column, get, pieceEnd, set } from '../access';
import { scaledUnit } from './candidates';

/** The parents of the middle of a hexahedron. */
const MOST_PARENTS = 8;

const LARGEST_CELL = 27;

/** No node of a mesh has more neighbours. Comparing rows with a hub's would take long. */
const LONGEST_ROW = 600;

/** In place of a node's dimension. */
const UNKNOWN = 4;

@unmanaged
class Mesh {
  /** The graph of the nodes, whose rows hold their diagonal. */
  first: usize;
  end: usize;
  index: usize;
  /** Other names for the nodes in `index`, which ascend in each row. */
  keys: usize;
  scale: usize;
  /** A byte for each link: whether its far end covers the row's node. */
  covers: usize;
  /** How many nodes cover each one. */
  cellSizes: usize;
  /** A byte for each node: 0 for a vertex, 1 for the middle of an edge, and so on. */
  dimensions: usize;
  /** MOST_PARENTS places for each node, and how many are used. */
  parents: usize;
  parentCounts: usize;
  nodes: i32;
  b: i32;
}

export function meshBytes(): i32 {
  return offsetof<Mesh>() as i32;
}

export function bindMesh(
  record: usize,
  nodes: i32,
  b: i32,
  first: usize,
  end: usize,
  index: usize,
  keys: usize,
  scale: usize,
  covers: usize,
  cellSizes: usize,
  dimensions: usize,
  parents: usize,
  parentCounts: usize,
): void {
  const mesh = changetype<Mesh>(record);
  mesh.nodes = nodes;
  mesh.b = b;
  mesh.first = first;
  mesh.end = end;
  mesh.keys = keys;
  mesh.index = index;
  mesh.scale = scale;
  mesh.covers = covers;
  mesh.cellSizes = cellSizes;
  mesh.dimensions = dimensions;
  mesh.parents = parents;
  mesh.parentCounts = parentCounts;
}

/** Hexadecimal digit d counts the nodes of dimension d in a cell of `size` nodes. Zero if there is no such cell. */
function shapeOf(size: i32): i32 {
  // An edge one of whose ends is fixed, and a whole one.
  if (size === 2) return 0x11;
  if (size === 3) return 0x12;
  // A triangle, and quadrilaterals without and with a middle.
  if (size === 6) return 0x33;
  if (size === 8) return 0x44;
  if (size === 9) return 0x144;
  // A tetrahedron, a wedge, and hexahedra without and with middles.
  if (size === 10) return 0x64;
  if (size === 15) return 0x96;
  if (size === 20) return 0xc8;
  return size === 27 ? 0x16c8 : 0;
}

// @inline
function cellDimension(size: i32): i32 {
  return i32(size > 1) + i32(size > 3) + i32(size > 9);
}

function isCovered(first: usize, end: usize, keys: usize, i: i32, j: i32): bool {
  let k = get<i32>(first, i);
  let q = get<i32>(first, j);
  const stop = get<i32>(end, i);
  const limit = get<i32>(end, j);
  if (limit - q > LONGEST_ROW) return i === j;
  for (; k < stop && limit - q >= stop - k; q++) {
    const difference = get<i32>(keys, q) - get<i32>(keys, k);
    if (difference > 0) return false;
    k += i32(difference === 0);
  }
  return k === stop;
}

/** How many nodes cover node i, or 1 if no cell has so many, as in a clique. Marks the links to them, unless `covers` is null. */
export function cellSize(first: usize, end: usize, index: usize, keys: usize, i: i32, covers: usize): i32 {
  let size = 0;
  for (let k = get<i32>(first, i), stop = get<i32>(end, i); k < stop && size <= LARGEST_CELL; k++) {
    if (!isCovered(first, end, keys, i, get<i32>(index, k))) continue;
    size++;
    if (covers) set<u8>(covers, k, 1);
  }
  return size > LARGEST_CELL ? 1 : size;
}

export function findCells(chunk: i32, size: i32, record: usize): void {
  const mesh = changetype<Mesh>(record);
  for (let i = chunk * size, last = pieceEnd(chunk, size, mesh.nodes); i < last; i++) {
    const nodes = cellSize(mesh.first, mesh.end, mesh.index, mesh.keys, i, mesh.covers);
    set<i32>(mesh.cellSizes, i, nodes);
    set<u8>(mesh.dimensions, i, nodes === 1 ? 0 : (UNKNOWN as u8));
  }
}

// @inline
function sizeAt(mesh: Mesh, k: i32): i32 {
  return get<u8>(mesh.covers, k) ? get<i32>(mesh.cellSizes, get<i32>(mesh.index, k)) : 0;
}

// @inline
function dimensionAt(mesh: Mesh, k: i32): i32 {
  return get<u8>(mesh.covers, k) ? (get<u8>(mesh.dimensions, get<i32>(mesh.index, k)) as i32) : UNKNOWN;
}

/** The mean over the node's rows that are not empty. */
function diagonalOf(mesh: Mesh, i: i32): f64 {
  let sum: f64 = 0;
  let rows: f64 = 0;
  for (let row = i * mesh.b; row < (i + 1) * mesh.b; row++) {
    const scale = get<f64>(mesh.scale, row);
    if (scale === 0) continue;
    sum += 1 / (scale * scale);
    rows++;
  }
  return sum / rows;
}

/** The shape less the nodes of smaller cells, for the cell that row entries `start` to `stop` mark. Zero if in doubt. */
function shapeOfTwins(mesh: Mesh, start: i32, stop: i32, size: i32): i32 {
  let shape = shapeOf(size);
  for (let k = start; k < stop; k++) {
    if (sizeAt(mesh, k) === 0 || sizeAt(mesh, k) === size) continue;
    if (cellDimension(sizeAt(mesh, k)) === cellDimension(size)) return 0;
    const digit = 4 * dimensionAt(mesh, k);
    if (((shape >> digit) & 15) === 0) return 0;
    shape -= 1 << digit;
  }
  return shape;
}

/** How many nodes of this dimension in the cell have the vertex v as a parent, or -1 if two of them have none. */
function childrenOf(mesh: Mesh, start: i32, stop: i32, v: i32, dimension: i32): i32 {
  let children = 0;
  let orphans = 0;
  for (let k = start; k < stop; k++) {
    if (dimensionAt(mesh, k) !== dimension) continue;
    const j = get<i32>(mesh.index, k);
    const count = get<i32>(mesh.parentCounts, j);
    orphans += i32(count === 0);
    for (let q = 0; q < count; q++) children += i32(get<i32>(column<i32>(mesh.parents, MOST_PARENTS, j), q) === v);
  }
  return orphans > 1 ? -1 : children;
}

/** All vertices of a cell have equally many children. So the parents of the last child, j, are those that lack one. */
function findVertices(mesh: Mesh, start: i32, stop: i32, j: i32, dimension: i32): void {
  const parents = column<i32>(mesh.parents, MOST_PARENTS, j);
  let fewest = i32.MAX_VALUE;
  let count = 0;
  for (let k = start; k < stop; k++) {
    if (dimensionAt(mesh, k) !== 0) continue;
    const children = childrenOf(mesh, start, stop, get<i32>(mesh.index, k), dimension);
    if (children < 0) return;
    if (children < fewest) count = 0;
    fewest = min(fewest, children);
    if (children === fewest) set<i32>(parents, count++, get<i32>(mesh.index, k));
  }
  if (count === 1 << dimension || get<i32>(mesh.cellSizes, j) === 2) set<i32>(mesh.parentCounts, j, count);
}

/** Names the twins of node i and finds their parents, if i is the first of them. */
function resolveTwins(mesh: Mesh, i: i32): void {
  const start = get<i32>(mesh.first, i);
  const stop = get<i32>(mesh.end, i);
  const size = get<i32>(mesh.cellSizes, i);
  for (let k = start; get<i32>(mesh.index, k) !== i; k++) if (sizeAt(mesh, k) === size) return;
  for (let shape = shapeOfTwins(mesh, start, stop, size), dimension = 0; shape > 0; shape >>= 4, dimension++) {
    let next = -1;
    for (let left = shape & 15; left > 0; left--) {
      next = -1;
      for (let k = start; k < stop; k++) {
        if (sizeAt(mesh, k) !== size || dimensionAt(mesh, k) !== UNKNOWN) continue;
        const j = get<i32>(mesh.index, k);
        if (next < 0 || diagonalOf(mesh, j) < diagonalOf(mesh, next)) next = j;
      }
      set<u8>(mesh.dimensions, next, dimension as u8);
    }
    if (dimension > 0 && next >= 0) findVertices(mesh, start, stop, next, dimension);
  }
}

/** Resolves the cells of one dimension, after all smaller ones. */
export function resolveCells(chunk: i32, size: i32, record: usize, dimension: i32): void {
  const mesh = changetype<Mesh>(record);
  for (let i = chunk * size, last = pieceEnd(chunk, size, mesh.nodes); i < last; i++) {
    if (cellDimension(get<i32>(mesh.cellSizes, i)) === dimension) resolveTwins(mesh, i);
  }
}

/** Counts each node's entries in P, and marks in `numbers` the nodes that stay. */
export function countInterpolation(chunk: i32, size: i32, record: usize, starts: usize, numbers: usize): void {
  const mesh = changetype<Mesh>(record);
  for (let i = chunk * size, last = pieceEnd(chunk, size, mesh.nodes); i < last; i++) {
    set<i32>(starts, i, max(1, get<i32>(mesh.parentCounts, i)));
    set<i32>(numbers, i, i32(get<i32>(mesh.parentCounts, i) === 0));
  }
}

/**
 * P, which gives each node the mean of its parents, times `unit` over the scale. `coarseV` gets the candidates V of the
 * nodes that stay.
 */
export function writeInterpolation(
  chunk: i32,
  size: i32,
  record: usize,
  starts: usize,
  numbers: usize,
  unit: f64,
  index: usize,
  values: usize,
  V: usize,
  stride: i32,
  candidates: i32,
  coarseV: usize,
  coarseStride: i32,
): void {
  const mesh = changetype<Mesh>(record);
  const b = mesh.b;
  for (let i = chunk * size, last = pieceEnd(chunk, size, mesh.nodes); i < last; i++) {
    const count = get<i32>(mesh.parentCounts, i);
    const weight = count === 0 ? 1 : 1 / ((1 << (get<u8>(mesh.dimensions, i) as i32)) as f64);
    for (let k = get<i32>(starts, i), q = 0; k < get<i32>(starts, i + 1); k++, q++) {
      const parent = count === 0 ? i : get<i32>(column<i32>(mesh.parents, MOST_PARENTS, i), q);
      set<i32>(index, k, get<i32>(numbers, parent));
      for (let r = 0; r < b; r++) {
        const factor = scaledUnit(unit, get<f64>(mesh.scale, i * b + r));
        set<f32>(column<f32>(values, b * b, k), r * b + r, (weight * factor) as f32);
        for (let c = 0; count === 0 && factor > 0 && c < candidates; c++) {
          const target = at<f32>(column<f32>(coarseV, coarseStride, c), get<i32>(numbers, i) * b + r);
          store<f32>(target, get<f32>(column<f32>(V, stride, c), i * b + r) / (factor as f32));
        }
      }
    }
  }
}
