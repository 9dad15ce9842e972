/** Meshes of finite elements. The nodes of an element are in VTK's order: its corners, then the middle of each edge. */
import type { TriangleMesh } from './mesh.js';

export interface Shape {
  dimension: number;
  corners: number;
  /** VTK's cell types: linear, then quadratic. */
  types: [number, number];
  edges: number[][];
  /** Each a loop of corners. A shell is its own face. */
  faces: number[][];
}

/** Lists of corners are written as words of digits. */
function shape(dimension: number, types: [number, number], edges: string, faces = ''): Shape {
  const lists = (words: string) => (words.match(/\d+/g) ?? []).map((word) => Array.from(word, Number));
  return { dimension, corners: Math.max(...lists(edges).flat()) + 1, types, edges: lists(edges), faces: lists(faces) };
}

export const SHAPES = {
  line: shape(1, [3, 21], '01'),
  triangle: shape(2, [5, 22], '01 12 20', '012'),
  quadrilateral: shape(2, [9, 23], '01 12 23 30', '0123'),
  tetrahedron: shape(3, [10, 24], '01 12 20 03 13 23', '021 013 123 203'),
  pyramid: shape(3, [14, 27], '01 12 23 30 04 14 24 34', '0321 014 124 234 304'),
  wedge: shape(3, [13, 26], '01 12 20 34 45 53 03 14 25', '021 345 0143 1254 2035'),
  hexahedron: shape(3, [12, 25], '01 12 23 30 45 56 67 74 04 15 26 37', '0321 4567 0154 1265 2376 3047'),
};

const BY_TYPE = new Map(Object.values(SHAPES).flatMap((each) => each.types.map((type) => [type, each])));

export function shapeOf(type: number): Shape {
  return BY_TYPE.get(type) as Shape;
}

export type Vector = [number, number, number];

export interface ElementMesh {
  /** The number that the file gives each node, and its three coordinates. */
  ids: Int32Array;
  vertices: Float64Array;
  types: Uint8Array;
  /** Element e has the nodes from `offsets[e]` to `offsets[e + 1]` of `connectivity`, which counts them from 0. */
  offsets: Int32Array;
  connectivity: Int32Array;
  /** The directions of a node's freedoms, where they are not x, y and z. */
  axes?: Map<number, Vector[]>;
  /** The most nodes of its own that CalculiX may number after the last, for these elements or for a constraint. */
  gainedNodes?: number;
  /** The numbers of the nodes whose freedoms 1 to 3 are the rotations of one of CalculiX's rigid bodies. */
  rotationIds?: Set<number>;
  /** The keyword of a constraint in the deck, which makes some freedoms follow others. */
  constraint?: string;
}

export function nodesOf({ offsets, connectivity }: ElementMesh, element: number): Int32Array {
  return connectivity.subarray(offsets[element], offsets[element + 1]);
}

export function triangleElements({ vertices, triangles }: TriangleMesh): ElementMesh {
  const count = triangles.length / 3;
  return {
    ids: new Int32Array(vertices.length / 3).map((_, node) => node + 1),
    vertices,
    types: new Uint8Array(count).fill(SHAPES.triangle.types[0]),
    offsets: new Int32Array(count + 1).map((_, element) => 3 * element),
    connectivity: triangles,
  };
}

export const AXES: Vector[] = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

export function cross(a: ArrayLike<number>, b: ArrayLike<number>): Vector {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

/** Σ weights[k] vectors[k]. */
export function combine(weights: number[], vectors: ArrayLike<number>[]): Vector {
  return [0, 1, 2].map((axis) => weights.reduce((sum, weight, k) => sum + weight * vectors[k][axis], 0)) as Vector;
}

/** The unit vector from one point towards another. */
export function towards(from: ArrayLike<number>, to: ArrayLike<number>): Vector {
  const step = combine([-1, 1], [from, to]);
  return combine([1 / Math.hypot(...step)], [step]);
}
