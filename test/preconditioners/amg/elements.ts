// Quadratic elements on a box, assembled by quadrature. Nodes lie on a lattice of half steps.
import { fromTriplets } from '../../../src/linalg/builders.js';
import { generator } from './problems.js';

const range = (n: number) => Array.from({ length: n }, (_, i) => i);
const product = (...lists) => lists.reduce((all, list) => all.flatMap((t) => list.map((x) => [...t, x])), [[]]);
const sum = (terms: number[]) => terms.reduce((a, b) => a + b, 0);
const GAUSS = [
  [1 - Math.sqrt(0.6), 5 / 9],
  [1, 8 / 9],
  [1 + Math.sqrt(0.6), 5 / 9],
];

/** Gauss-Jordan elimination. */
function inverse(matrix: number[][]) {
  const n = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...range(n).map((j) => Number(i === j))]);
  for (const c of range(n)) {
    const best = range(n).reduce((p, i) => (i > c && Math.abs(rows[i][c]) > Math.abs(rows[p][c]) ? i : p), c);
    [rows[c], rows[best]] = [rows[best], rows[c]];
    rows[c] = rows[c].map((x) => x / rows[c][c]);
    for (const i of range(n)) if (i !== c) rows[i] = rows[i].map((x, j) => x - rows[i][c] * rows[c][j]);
  }
  return rows.map((row) => row.slice(n));
}

/** The elements of the cube [0, 2]^d: their nodes, the exponents of their monomials, and weighted points. */
function elementsOf(kind: string, d: number) {
  const lattice = product(...range(d).map(() => [0, 1, 2]));
  const cube = product(...range(d).map(() => GAUSS)).map((t) => [t.map(([x]) => x), t.reduce((w, [, v]) => w * v, 1)]);
  const atMostOne = (value) => lattice.filter((t) => t.filter((x) => x === value).length <= 1);
  if (kind === 'lagrange') return [{ nodes: lattice, powers: lattice, points: cube }];
  if (kind === 'serendipity') return [{ nodes: atMostOne(1), powers: atMostOne(2), points: cube }];
  // Kuhn's simplices, with the cube's points collapsed onto each.
  const orders = product(...range(d).map(() => range(d))).filter((t) => new Set(t).size === d);
  return orders.map((axes) => ({
    nodes: lattice.filter((t) => axes.every((axis, k) => k === 0 || t[axis] <= t[axes[k - 1]])),
    powers: lattice.filter((t) => sum(t) <= 2),
    points: cube.map(([t, weight]) => {
      const x = [];
      for (const [k, axis] of axes.entries()) x[axis] = k === 0 ? t[0] : (t[k] * x[axes[k - 1]]) / 2;
      return [x, axes.slice(0, -1).reduce((w, axis) => (w * x[axis]) / 2, weight)];
    }),
  }));
}

/** G[i][j][a][b], the integral of d_a phi_i times d_b phi_j. */
function gradientProducts({ nodes, powers, points }) {
  const monomial = (x, p, axis = -1) =>
    x.reduce((v, t, a) => v * (a === axis ? p[a] && p[a] * t ** (p[a] - 1) : t ** p[a]), 1);
  const C = inverse(nodes.map((x) => powers.map((p) => monomial(x, p))));
  const g = points.map(([x]) =>
    nodes.map((_, i) => x.map((_, a) => sum(powers.map((p, m) => C[m][i] * monomial(x, p, a))))),
  );
  const entry = (i, j, a, b) => sum(points.map(([, weight], q) => weight * g[q][i][a] * g[q][j][b]));
  return nodes.map((x, i) => nodes.map((_, j) => x.map((_, a) => x.map((_, b) => entry(i, j, a, b)))));
}

/**
 * The Laplacian, or with `solid` the stiffness for Lamé constants of 1, on a box of `cells` whose nodes are shuffled.
 * It is held at x = 0, or `free`, or lacks freedom a where x[a] = 0 if it is on `rollers`.
 * Gives also the number of its vertices, and the rigid motions of a solid.
 */
export function quadraticBox(kind: string, cells: number[], { solid = false, free = false, rollers = false } = {}) {
  const d = cells.length;
  const b = solid ? d : 1;
  const elements = elementsOf(kind, d).map((element) => ({ ...element, G: gradientProducts(element) }));
  const corners = product(...cells.map(range));
  const placed = (corner, node) => node.map((x, a) => x + 2 * corner[a]);
  const used = new Set(corners.flatMap((c) => elements.flatMap(({ nodes }) => nodes.map((x) => `${placed(c, x)}`))));
  const random = generator();
  const places = [...used]
    .map((name) => ({ x: name.split(',').map(Number), key: random() }))
    .filter(({ x }) => free || rollers || x[0] > 0)
    .sort((p, q) => p.key - q.key)
    .map(({ x }) => x);
  const numbers = new Map(places.map((x, i) => [`${x}`, i]));
  const unknowns = product(range(places.length), range(b)).filter(([I, r]) => !rollers || places[I][r] > 0);
  const rowOf = new Map(unknowns.map(([I, r], row) => [b * I + r, row]));
  const [rows, columns, values] = [[], [], []];
  const freedoms = product(range(b), range(b));
  for (const [corner, { nodes, G }] of product(corners, elements)) {
    const kept = nodes.map((x, i) => [i, numbers.get(`${placed(corner, x)}`)]).filter(([, I]) => I !== undefined);
    for (const [i, I] of kept) {
      for (const [j, J] of kept) {
        const trace = sum(G[i][j].map((row, a) => row[a]));
        for (const [r, c] of freedoms) {
          if (!rowOf.has(b * I + r) || !rowOf.has(b * J + c)) continue;
          rows.push(rowOf.get(b * I + r));
          columns.push(rowOf.get(b * J + c));
          values.push((r === c ? trace : 0) + (solid ? G[i][j][r][c] + G[i][j][c][r] : 0));
        }
      }
    }
  }
  const field = (at) => Float64Array.from(unknowns, ([I, r]) => at(places[I], r));
  const turns = freedoms.filter(([r, c]) => r < c);
  return {
    A: fromTriplets(unknowns.length, rows, columns, values),
    vertexUnknowns: b * places.filter((x) => x.every((t) => t % 2 === 0)).length,
    modes: [
      ...range(b).map((c) => field((_, r) => Number(r === c))),
      ...turns.map(([s, t]) => field((x, r) => (r === s ? x[t] : r === t ? -x[s] : 0))),
    ],
  };
}
