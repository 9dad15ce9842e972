import { type ElementMesh, SHAPES, type Shape, shapeOf } from '../../geometry/elements.js';
import { GrowingArray } from '../growing.js';
import { tooLarge } from '../limits.js';
import { fileError, type Source } from '../source.js';

/** The most keys that the engine allows a Map is 2^24. */
const MAX_NODES = 16_000_000;

/** A linear hexahedron may be CalculiX's C3D8I, which gains three nodes. Shells and beams gain any number. */
function gainOf(type: number): number {
  if (shapeOf(type).dimension < 3) return Number.POSITIVE_INFINITY;
  return type === SHAPES.hexahedron.types[0] ? 3 : 0;
}

/** Collects nodes and elements by the numbers that a file gives them, in any order. */
export class ElementBuilder {
  readonly coordinates = new GrowingArray();
  readonly indexOf = new Map<number, number>();
  private readonly types: number[] = [];
  private readonly offsets = [0];
  private readonly nodeIds = new GrowingArray();

  constructor(private readonly source: Source) {}

  addNode(id: number, position: number[], place: string): void {
    if (!(id > 0 && (id | 0) === id)) throw fileError(place, `${id} is not the number of a node`);
    if (!position.every(Number.isFinite)) throw fileError(place, `the position of node ${id} is not finite`);
    const known = this.indexOf.get(id);
    if (known !== undefined) {
      if (position.every((x, axis) => x === this.coordinates.values[3 * known + axis])) return;
      throw fileError(place, `node ${id} is defined a second time, in another place`);
    }
    if (this.indexOf.size === MAX_NODES) throw tooLarge(place, `a mesh may have ${MAX_NODES} nodes`);
    this.indexOf.set(id, this.indexOf.size);
    for (let axis = 0; axis < 3; axis++) this.coordinates.push(position[axis] ?? 0);
  }

  /** `ids` are in VTK's order. Nodes inside faces are passed over, and so are those on edges unless all are there. */
  addElement({ corners, edges, types }: Shape, ids: number[]): void {
    const all = corners + edges.length;
    const isQuadratic = ids.length >= all && ids.slice(corners, all).every((id) => id > 0);
    for (let k = 0; k < (isQuadratic ? all : corners); k++) this.nodeIds.push(ids[k]);
    this.types.push(types[isQuadratic ? 1 : 0]);
    this.offsets.push(this.nodeIds.length);
  }

  finish(): ElementMesh {
    const { source, indexOf, types } = this;
    if (types.length === 0) throw source.error('it has no solid, shell or beam element');
    const connectivity = Int32Array.from(this.nodeIds.values, (id) => {
      const index = indexOf.get(id);
      if (index === undefined) throw source.error(`an element has the node ${id}, which is not defined`);
      return index;
    });
    return {
      ids: Int32Array.from(indexOf.keys()),
      vertices: this.coordinates.values.slice(),
      types: Uint8Array.from(types),
      offsets: Int32Array.from(this.offsets),
      connectivity,
      gainedNodes: types.reduce((sum, type) => sum + gainOf(type), 0),
    };
  }
}
