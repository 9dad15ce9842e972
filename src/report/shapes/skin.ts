// What can be seen of a mesh: its shells and beams, and the faces of solids that no other solid shares.
import { type ElementMesh, nodesOf, type Shape, shapeOf } from '../../geometry/elements.js';
import type { Drawing } from './drawing.js';

/** The triangles of a face by the length of its rim, which has a node after each corner if the element is quadratic. */
const TRIANGLES: Record<number, number[]> = {
  3: [0, 1, 2],
  4: [0, 1, 2, 0, 2, 3],
  6: [5, 0, 1, 1, 2, 3, 3, 4, 5, 1, 3, 5],
  8: [7, 0, 1, 1, 2, 3, 3, 4, 5, 5, 6, 7, 1, 3, 5, 1, 5, 7],
};

export function skin(mesh: ElementMesh): Drawing {
  const [triangles, beams, edges]: number[][] = [[], [], []];
  const isShared = sharedFaces(mesh);
  let isSolid = false;
  mesh.types.forEach((type, element) => {
    const shape = shapeOf(type);
    const nodes = nodesOf(mesh, element);
    isSolid ||= shape.dimension === 3;
    if (shape.dimension === 1) beams.push(...(nodes.length > 2 ? [0, 2, 2, 1] : [0, 1]).map((k) => nodes[k]));
    for (const face of shape.faces) {
      if (
        shape.dimension === 3 &&
        isShared(
          element,
          face.map((k) => nodes[k]),
        )
      )
        continue;
      const rim = (nodes.length > shape.corners ? withMiddles(shape, face) : face).map((k) => nodes[k]);
      for (const k of TRIANGLES[rim.length]) triangles.push(rim[k]);
      for (const [k, node] of rim.entries()) edges.push(node, rim[(k + 1) % rim.length]);
    }
  });
  const nodes = mesh.ids.map((_, node) => node);
  return { positions: mesh.vertices, nodes, triangles, beams, edges: once(edges, nodes.length), isSolid };
}

function withMiddles({ corners, edges }: Shape, face: number[]): number[] {
  return face.flatMap((corner, k) => {
    const next = face[(k + 1) % face.length];
    return [corner, corners + edges.findIndex((ends) => ends.includes(corner) && ends.includes(next))];
  });
}

/** Tells whether another solid has all the corners of a face. It need only look at those around one corner. */
function sharedFaces(mesh: ElementMesh): (element: number, corners: number[]) => boolean {
  const { types, offsets, connectivity } = mesh;
  // For each node, a chain through its places in `connectivity`.
  const first = new Int32Array(mesh.ids.length).fill(-1);
  const [next, owner] = [new Int32Array(connectivity.length), new Int32Array(connectivity.length)];
  types.forEach((type, element) => {
    if (shapeOf(type).dimension < 3) return;
    for (let p = offsets[element]; p < offsets[element + 1]; p++) {
      [next[p], owner[p]] = [first[connectivity[p]], element];
      first[connectivity[p]] = p;
    }
  });
  const has = (element: number, node: number) => {
    for (let p = offsets[element]; p < offsets[element + 1]; p++) if (connectivity[p] === node) return true;
    return false;
  };
  return (element, corners) => {
    for (let p = first[corners[0]]; p >= 0; p = next[p]) {
      if (owner[p] !== element && corners.every((node) => has(owner[p], node))) return true;
    }
    return false;
  };
}

/** Each edge once, though two faces have it. */
function once(edges: number[], count: number): number[] {
  const keys = new Float64Array(edges.length / 2).map((_, k) => {
    const [a, b] = [edges[2 * k], edges[2 * k + 1]];
    return Math.min(a, b) * count + Math.max(a, b);
  });
  const distinct = keys.sort().filter((key, k) => key !== keys[k - 1]);
  return Array.from(distinct).flatMap((key) => [Math.floor(key / count), key % count]);
}
