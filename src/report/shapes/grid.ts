// A regular grid as a drawing: a string, the plane itself, sections through a box, or the skin of a solid.
import type { Grid } from '../../gallery/problem.js';
import { type Drawing, MOST_POINTS } from './drawing.js';

/** Where a box is cut. The middle would not do: half of the modes are zero there. */
const SECTION = 0.38;

const STRING_POINTS = 1001;

/** The points that agree with `through` except along the two `axes`. */
interface Sheet {
  axes: number[];
  through: number[];
}

export function gridDrawing(grid: Grid): Drawing {
  const { sides, freedoms } = grid;
  const shown = freedoms > 1 ? [0, 1, 2] : sides.flatMap((side, axis) => (side > 1 ? [axis] : [])).slice(0, 3);
  const [positions, nodes, triangles, beams, edges]: number[][] = [[], [], [], [], []];
  const points = new Map<number, number>();
  const pointAt = (index: number[]) => {
    const place = index.reduce((sum, i, axis) => sum * sides[axis] + i, 0);
    if (!points.has(place)) {
      points.set(place, nodes.push(grid.nodes ? grid.nodes[place] : place) - 1);
      positions.push(...[0, 1, 2].map((axis) => index[shown[axis]] ?? 0));
    }
    return points.get(place) as number;
  };
  if (shown.length < 2) {
    const string = samples(Math.max(...sides), STRING_POINTS).map((i) =>
      pointAt(sides.map((side) => Math.min(i, side - 1))),
    );
    for (let k = 1; k < string.length; k++) beams.push(string[k - 1], string[k]);
  }
  const anchors = freedoms > 1 ? [0, 1] : [SECTION];
  const all = anchors.flatMap((share) =>
    sheets(
      shown,
      sides.map((side) => Math.round(share * (side - 1))),
    ),
  );
  // An odd number, so that the middle of a side is among them: the slit is there.
  const most = 2 * Math.floor((Math.sqrt(MOST_POINTS / all.length) - 1) / 2) + 1;
  for (const { axes, through } of all) {
    const [rows, columns] = axes.map((axis) => samples(sides[axis], most));
    const sheet = rows.map((i) => columns.map((j) => pointAt(through.with(axes[0], i).with(axes[1], j))));
    sheet.forEach((row, i) => {
      row.forEach((here, j) => {
        if (i > 0 && j > 0)
          triangles.push(here, row[j - 1], sheet[i - 1][j - 1], here, sheet[i - 1][j - 1], sheet[i - 1][j]);
        if (freedoms > 1 && i > 0) edges.push(here, sheet[i - 1][j]);
        if (freedoms > 1 && j > 0) edges.push(here, row[j - 1]);
      });
    });
  }
  return { positions, nodes, triangles, beams, edges, isSolid: shown.length > 2 };
}

/** One for each pair of the axes. */
function sheets(axes: number[], through: number[]): Sheet[] {
  return axes.flatMap((first, i) => axes.slice(i + 1).map((second) => ({ axes: [first, second], through })));
}

function samples(side: number, most: number): number[] {
  const count = Math.min(side, most);
  return Array.from({ length: count }, (_, i) => Math.round((i * (side - 1)) / Math.max(1, count - 1)));
}
