import { expect, test } from 'vitest';
import { bounds, compacted, MOST_POINTS } from '../../src/report/shapes/drawing.js';

test('a surface with too many points is thinned, and keeps its extent and its area', () => {
  const side = 301;
  const nodes = Int32Array.from({ length: side ** 2 }, (_, node) => node);
  const positions = [...nodes].flatMap((node) => [Math.floor(node / side), node % side, 0]);
  const triangles = [...nodes]
    .filter((node) => node >= side && node % side > 0)
    .flatMap((node) => [node, node - 1, node - side - 1, node, node - side - 1, node - side]);
  const thin = compacted({ positions, nodes, triangles, beams: [], edges: [], isSolid: false });
  expect(thin.nodes.length).toBeLessThanOrEqual(MOST_POINTS);
  expect(thin.nodes.length).toBeGreaterThan(MOST_POINTS / 2);
  expect(thin.positions).toEqual(thin.nodes.flatMap((node) => positions.slice(3 * node, 3 * node + 3)));
  expect(Math.min(...bounds(thin.positions).sides.slice(0, 2))).toBeGreaterThan(297);
  let area = 0;
  for (let at = 0; at < thin.triangles.length; at += 3) {
    const [a, b, c] = thin.triangles.slice(at, at + 3).map((point) => thin.positions.slice(3 * point, 3 * point + 2));
    area += Math.abs((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])) / 2;
  }
  expect(area / 300 ** 2).toBeCloseTo(1, 1);
});
