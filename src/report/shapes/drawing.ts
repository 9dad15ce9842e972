/** What is drawn of a model: triangles and lines over points, each of which shows one node. */
export interface Drawing {
  /** Three coordinates for each point. */
  positions: ArrayLike<number>;
  /** The node of each point, or -1 where the modes are zero. */
  nodes: ArrayLike<number>;
  /** Lists of points: three to a triangle, two to a beam, and two to an edge of an element. */
  triangles: ArrayLike<number>;
  beams: ArrayLike<number>;
  edges: ArrayLike<number>;
  /** Whether the triangles bound or cut a body, so that one value at a node has no direction to move in. */
  isSolid: boolean;
}

/** More than a screen can show, and few enough for a page that can be mailed. */
export const MOST_POINTS = 60_000;

export function bounds(positions: ArrayLike<number>): { low: number[]; sides: number[] } {
  const [low, high] = [Infinity, -Infinity].map((end) => [end, end, end]);
  for (let k = 0; k < positions.length; k++) {
    low[k % 3] = Math.min(low[k % 3], positions[k]);
    high[k % 3] = Math.max(high[k % 3], positions[k]);
  }
  return { low, sides: high.map((end, axis) => end - low[axis]) };
}

/** Only the points in use, and at most `MOST_POINTS`: beyond that, those in one cell of a grid become one. */
export function compacted(drawing: Drawing): Drawing {
  const used = merged(drawing, (point) => point);
  const { positions } = used;
  const { low, sides } = bounds(positions);
  let result = used;
  for (let cells = 1024; result.nodes.length > MOST_POINTS; ) {
    const size = Math.max(...sides) / cells;
    const cellOf = (point: number) =>
      low.reduce(
        (cell, start, axis) => cell * (cells + 1) + Math.floor((positions[3 * point + axis] - start) / size),
        0,
      );
    result = merged({ ...used, edges: [] }, cellOf);
    // The points of a surface go with the square of the cells along a side.
    cells = Math.floor(0.95 * cells * Math.sqrt(MOST_POINTS / result.nodes.length));
  }
  return result;
}

/** Points with one key become the first of them, and what then has no extent is left out. */
function merged(drawing: Drawing, keyOf: (point: number) => number): Drawing {
  const [positions, nodes]: number[][] = [[], []];
  const byKey = new Map<number, number>();
  const places = new Int32Array(drawing.nodes.length).fill(-1);
  const placeOf = (point: number) => {
    if (places[point] >= 0) return places[point];
    const key = keyOf(point);
    if (!byKey.has(key)) {
      byKey.set(key, nodes.push(drawing.nodes[point]) - 1);
      for (let axis = 0; axis < 3; axis++) positions.push(drawing.positions[3 * point + axis]);
    }
    places[point] = byKey.get(key) as number;
    return places[point];
  };
  const renumbered = (list: ArrayLike<number>, size: 2 | 3) => {
    const kept: number[] = [];
    for (let at = 0; at < list.length; at += size) {
      const [a, b, c] = [placeOf(list[at]), placeOf(list[at + 1]), size === 3 ? placeOf(list[at + 2]) : -1];
      if (a === b || b === c || c === a) continue;
      kept.push(a, b);
      if (size === 3) kept.push(c);
    }
    return kept;
  };
  const [triangles, beams, edges] = [
    renumbered(drawing.triangles, 3),
    renumbered(drawing.beams, 2),
    renumbered(drawing.edges, 2),
  ];
  return { ...drawing, positions, nodes, triangles, beams, edges };
}
