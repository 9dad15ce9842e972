// Changes to a model whose effect on its spectrum is known. `at` is a row of a grid of unit masses.
import { list } from './draw.js';
import { ROUNDING } from './model.js';

/**
 * A row with the huge diagonal entry P, coupled to `at` by -1. Eliminating it takes 1 / (P - λ) from the diagonal at `at`,
 * so with 1 / P added there the other values move by λ / P², and its own by 1 / P.
 */
export function addOutlier(model, at, P) {
  const row = model.nodeApart(P, 1);
  model.A.add(row, at, -1);
  model.A.add(at, at, 1 / P);
  model.mode(P, Math.abs(P));
  return row;
}

/** A free chain of stiff springs whose masses each stand on a soft mount. Its lowest value is the mount's stiffness. */
export function addStiffPart(model, { rows, stiffness, mount, sign = 1 }) {
  for (let i = 0; i < rows; i++) {
    const row = model.nodeApart(mount + stiffness * (Number(i > 0) + Number(i < rows - 1)), 1);
    if (i > 0) model.A.add(row, row - 1, -sign * stiffness);
    model.mode(mount + 4 * stiffness * Math.sin((Math.PI * i) / (2 * rows)) ** 2, 4 * stiffness);
  }
}

/** One more basis function: function `at`, plus `novelty` times a new mode of this value. With 0 it is redundant. */
export function addDependentFunction(model, at, novelty, value = 0) {
  const stiffness = model.A.diagonalAt(at);
  const neighbours = model.A.neighbours(at);
  const row = model.nodeApart(stiffness + novelty ** 2 * value, 1 + novelty ** 2);
  for (const [j, entry] of [...neighbours, [at, stiffness]]) model.A.add(row, j, entry);
  model.M.add(row, at, 1);
  model.apart.add(at);
  if (novelty > 0) model.mode(value, (4 * Math.abs(stiffness)) / novelty ** 2, 4 / novelty ** 2);
}

/** Removes a spring of the node, and gives its other end and its stiffness. */
function cutSpring(model, at) {
  const sums = new Map();
  for (const [j, entry] of model.A.neighbours(at)) sums.set(j, (sums.get(j) ?? 0) + entry);
  const [other, entry] = [...sums].find(([j, sum]) => sum < 0 && !model.apart.has(j)) ?? [at, 0];
  model.A.spring(at, other, entry);
  return [other, -entry];
}

/** Splits a node into two, and gives the new one, which has half the mass and a spring. Tying them undoes it. */
export function tear(model, at) {
  const [other, stiffness] = cutSpring(model, at);
  const twin = model.nodeApart(0, 0.5);
  model.M.add(at, at, -0.5);
  model.A.spring(twin, other, stiffness);
  model.apart.add(at);
  return twin;
}

/** Tears the nodes and ties them by penalty springs. Few modes of a grid have over 8 / n of their mass on one node. */
export function addPenaltyLinks(model, nodes, P) {
  const energy = 4 * P * Math.min(1, (8 * nodes.length) / model.n);
  // A link is in series with springs of about 1, which it softens by a few parts in P.
  for (const mode of model.modes) mode.blur += ROUNDING * energy + (8 * Math.abs(mode.value)) / P;
  for (const at of nodes) {
    model.A.spring(at, tear(model, at), P);
    model.modes.push({ value: 4 * P, blur: 32, spread: 1 });
  }
}

/** A Lagrange multiplier for the condition that the sum of weight times x[row] is 0. */
export function addMultiplier(model, terms) {
  const multiplier = model.nodeApart(0, 0);
  for (const [row, weight] of terms) model.A.add(multiplier, row, weight);
}

/** A new mass, coupled to `at` and held still by a multiplier. */
export function addHeldNode(model, at, weight) {
  const row = model.nodeApart(2, 1);
  model.A.add(row, at, -1);
  addMultiplier(model, [[row, weight]]);
}

/** Puts a node without mass into a spring. Two springs of twice the stiffness in series act as the old one. */
export function addMasslessJoint(model, at) {
  const [other, stiffness] = cutSpring(model, at);
  if (stiffness === 0) return;
  const joint = model.nodeApart(0, 0);
  for (const end of [at, other]) model.A.spring(joint, end, 2 * stiffness);
}

/** Unconnected chains of `rows` nodes, one for each of the scales. */
export function addParts(model, rows, scales, sign = 1) {
  const values = list(rows, (j) => 4 * Math.sin((Math.PI * (j + 1)) / (2 * rows + 2)) ** 2);
  for (const scale of scales) {
    for (const [i, value] of values.entries()) {
      const row = model.node(2 * scale, 1);
      if (i > 0) model.A.add(row, row - 1, -sign * scale);
      model.mode(scale * value, 4 * scale);
    }
  }
  return model;
}
