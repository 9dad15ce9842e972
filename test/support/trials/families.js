// Families of pencils with known spectra. Each is a function of the random choices and of the least number of rows.
import {
  addDependentFunction,
  addHeldNode,
  addMasslessJoint,
  addMultiplier,
  addOutlier,
  addParts,
  addPenaltyLinks,
  addStiffPart,
  tear,
} from './attachments.js';
import { list } from './draw.js';
import { addGrid, drawSides, elements, potential, sineMode, springs } from './grids.js';
import { Model, ROUNDING, Triangle } from './model.js';

function gridOf(sides, axis, note) {
  const model = addGrid(new Model(), sides.map(axis));
  model.notes.push(`${note} ${sides.join('x')}`);
  return model.with({ slender: sides.length === 1 });
}

function body(
  draw,
  n,
  ends = draw.pick('fixed', 'fixed', 'free', 'periodic'),
  dimensions = draw.pick(1, 2, 2, 2, 3, 3),
) {
  return gridOf(drawSides(draw, n, dimensions), (m) => springs(m, ends), ends);
}

/** A lattice with a strong diagonal, whose lowest modes sit in a few wells. */
function wells(draw, n) {
  const height = draw.real(1, 4);
  const axis = (m) => {
    const heights = list(m, () => height);
    for (const at of draw.sample(draw.whole(1, 3), m)) heights[at] = draw.real(-0.5, 0);
    return potential(heights);
  };
  return gridOf(drawSides(draw, n), axis, 'wells');
}

/** A value a little or well under one of the lowest of the model. */
function lowValue(draw, model) {
  const positive = model.ascending().filter((value) => value > 0);
  return positive[draw.pick(0, 0, 1, 3)] * draw.pick(0.5, 0.9, 0.99, 0.999);
}

function noted(model, name, value) {
  model.notes.push(`${name} ${Number(value.toPrecision(2))}`);
  return value;
}

function nearlyEqual(draw, n) {
  const [model, gap] = [new Model(), draw.decades(-7, -3)];
  noted(model, 'gap', gap);
  const copies = noted(model, 'copies', draw.pick(1, 2, 3, 7));
  const [side, ...others] = drawSides(draw, n / copies);
  const axis = () => springs(side, 'fixed', 1 + gap * draw.whole(0, 3));
  for (let copy = 0; copy < copies; copy++) addGrid(model, list(1 + others.length, axis));
  return model;
}

function softerPart(draw, n) {
  const model = new Model();
  const rows = noted(model, 'rows', draw.pick(2, 2, 3, 5));
  const scales = list(Math.ceil(n / rows), () => 1);
  const change = noted(model, 'change', draw.decades(-6, -2));
  const [softer, stiffer] = draw.sample(2, scales.length);
  scales[softer] -= change;
  scales[stiffer] += change;
  return addParts(model, rows, scales, draw.sign()).with({ inParts: true });
}

function stiffPart(draw, n) {
  const model = draw.chance(0.3) ? wells(draw, n) : body(draw, n, 'fixed');
  const mount = lowValue(draw, model);
  const stiffness = noted(model, 'stiffness', Math.max(10, mount * draw.decades(3, 11)));
  const part = { rows: draw.whole(2, 12), stiffness, mount, sign: draw.sign() };
  for (let copies = noted(model, 'parts', draw.pick(1, 1, 2, 6)); copies > 0; copies--) addStiffPart(model, part);
  return model.with({ needs: stiffness > 1e6 * mount ? 'factor' : 'diagonal' });
}

/** A body, and a supported chain whose values are all far further out. Either may have most of the rows. */
function stiffBody(draw, n) {
  const rows = draw.pick(2, 30, n >> 1, n);
  const model = body(draw, rows === n ? 200 : n);
  const stiffness = noted(model, 'stiffness', draw.decades(8, 22));
  for (let i = 0; i < rows; i++) {
    const row = model.nodeApart(2 * stiffness, 1);
    if (i > 0) model.A.add(row, row - 1, -stiffness);
    model.mode(4 * stiffness * Math.sin((Math.PI * (i + 1)) / (2 * rows + 2)) ** 2, 4 * stiffness);
  }
  noted(model, 'stiff rows', rows);
  return model.with({ needs: 'factor' });
}

function dependentBasis(draw, n) {
  const model = draw.chance(0.6) ? wells(draw, n) : body(draw, n, 'fixed', draw.pick(2, 3));
  const [value, novelty] = [lowValue(draw, model), noted(model, 'novelty', draw.decades(-3, -1))];
  for (const at of draw.sample(draw.pick(1, 1, 3), model.n)) {
    addDependentFunction(model, at, novelty, value * draw.real(0.9, 1));
  }
  return model;
}

function outliers(draw, n) {
  const model = body(draw, n);
  const sign = draw.sign();
  for (const at of draw.sample(draw.whole(1, 3), model.n)) {
    addOutlier(model, at, noted(model, 'outlier', (draw.chance(0.8) ? sign : -sign) * draw.decades(8, 20)));
  }
  return model.with({ needs: 'diagonal' });
}

function penaltyRows(draw, n) {
  const model = body(draw, n);
  const P = noted(model, 'penalty', draw.decades(8, 20));
  for (const at of draw.sample(draw.whole(5, Math.ceil(n / 10) + 5), model.n)) addOutlier(model, at, P);
  return model.with({ needs: 'diagonal' });
}

function penaltyLinks(draw, n) {
  const model = body(draw, n, 'fixed');
  if (draw.chance(0.7)) {
    const P = noted(model, 'links of', draw.decades(8, model.traits.slender ? 9 : 12));
    addPenaltyLinks(model, draw.sample(draw.whole(1, 8), model.n), P);
    return model.with({ needs: 'factor' });
  }
  const P = noted(model, 'two layers tied by', model.ascending()[0] * draw.decades(8, 12));
  const [rows, modes] = [model.n, model.modes.splice(0)];
  for (const S of [model.A, model.M]) S.each((i, j, entry) => S.add(rows + i, rows + j, entry));
  for (let i = 0; i < rows; i++) model.A.spring(i, model.nodeApart(0, 0), P);
  for (const { value } of modes) for (const stretch of [0, 2 * P]) model.mode(value + stretch, 2 * P + 12);
  return model.with({ needs: 'factor' });
}

function multipliers(draw, n) {
  const model = body(draw, n);
  const weight = noted(model, 'weight', draw.pick(1, 1, draw.decades(-4, 6)));
  const tiedShare = draw.pick(0, 0.5, 1);
  for (const at of draw.sample(noted(model, 'multipliers', draw.pick(1, 3, 10, 30)), model.n)) {
    if (!draw.chance(tiedShare)) addHeldNode(model, at, weight);
    else {
      const ends = [at, tear(model, at)];
      addMultiplier(
        model,
        ends.map((row, side) => [row, side ? -weight : weight]),
      );
    }
  }
  return model.with({ needs: 'pivoting', massless: true });
}

function masslessRows(draw, n) {
  const model = body(draw, n);
  for (const at of draw.sample(draw.pick(0, 5, 20), model.n)) addMasslessJoint(model, at);
  const entry = noted(model, 'supports', draw.pick(1, -1, 0, draw.decades(-12, 30), -draw.decades(-12, 30)));
  for (let count = draw.whole(1, Math.ceil(n / 20)); count > 0; count--) model.nodeApart(entry, 0);
  return model.with({ needs: entry > 0 ? 'diagonal' : 'pivoting', massless: true });
}

/** The square of a symmetric matrix. */
function squared({ n, rowPtr, colIdx, values }) {
  const square = new Triangle();
  for (let i = 0; i < n; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      for (let q = rowPtr[i]; q <= p; q++) square.add(colIdx[p], colIdx[q], values[p] * values[q]);
    }
  }
  return square;
}

function sharedNullVector(draw, n) {
  const model = body(draw, n, 'free', 2).with({ needs: 'pivoting', massless: true });
  if (draw.chance(0.5)) {
    const count = noted(model, 'redundant functions', draw.pick(1, 1, 4));
    for (const at of draw.sample(count, model.n)) addDependentFunction(model, at, 0);
    return model;
  }
  model.notes.push('L^2 and L');
  [model.A, model.M] = [squared(model.A.matrix(model.n)), model.A];
  for (const { value } of model.modes.splice(0)) if (value > 0) model.mode(value, 64 / value, 8 / value);
  return model;
}

/** Free parts, each with the value 0. */
function singular(draw, n) {
  const model = new Model();
  const parts = noted(model, 'free parts', draw.pick(1, 2, 6, 12));
  for (let part = 0; part < parts; part++) {
    const [ends, weight] = [draw.pick('free', 'periodic'), draw.decades(-1, 1)];
    addGrid(
      model,
      drawSides(draw, Math.max(9, n / parts), 2).map((m) => springs(m, ends, weight)),
    );
  }
  return model;
}

/** A = L and M = c - L, with the values λ / (c - λ). For c on L's diagonal, M has none, as in shear buckling. */
function indefiniteMass(draw, n) {
  const dimensions = draw.pick(2, 2, 3);
  const model = body(draw, n, 'fixed', dimensions);
  const c = noted(model, 'c', 2 * dimensions * draw.pick(1, draw.real(0.5, 1.5)));
  model.M = new Triangle();
  model.A.each((i, j, entry) => i !== j && model.M.add(i, j, -entry));
  for (let i = 0; i < model.n; i++) model.M.add(i, i, c - 2 * dimensions);
  for (const { value } of model.modes.splice(0)) {
    const mass = Math.abs(c - value);
    if (mass > 1e-9) model.mode(value / (c - value), (4 * dimensions) / mass, (4 * dimensions) / mass);
  }
  return model.with({ definiteAt: 0 });
}

/** The manual lets a run end at a backward error of 2048 ε, which cannot tell apart values nearer to 0 than this. */
const ZERO = 2048 * Number.EPSILON;

/** Clusters and single vertices, held together by edges that are too weak to move any value past rounding. */
function weakEdges(draw, n) {
  const model = singular(draw, n);
  const rows = model.n;
  const weight = () => draw.decades(-draw.pick(30, 250), -16);
  for (let edge = 0; edge < 20; edge++) model.A.spring(...draw.sample(2, rows), weight());
  for (let count = noted(model, 'loose vertices', draw.pick(0, 2, 8, 20)); count > 0; count--) {
    model.A.spring(draw.whole(0, model.n - 1), model.nodeApart(0, 1), weight());
    model.mode(0, 0);
  }
  for (const mode of model.modes) mode.blur += 8 * ZERO;
  return model.with({ needs: 'diagonal', loose: true });
}

/** A Laplacian with Gaussian weights of random distances. Only its lowest value is known. */
function gaussianWeights(draw, n) {
  const grid = body(draw, n, 'free', draw.pick(2, 3));
  const model = Object.assign(new Model(), { n: grid.n, M: grid.M, notes: grid.notes });
  const width = noted(model, 'decades', draw.pick(1, 3, 10, 25));
  const weight = () => 10 ** Math.max(-250, width * Math.log(draw.real(0, 1)));
  grid.A.each((i, j) => i !== j && model.A.spring(i, j, weight()));
  for (let i = 0; i < model.n; i++) model.apart.add(i);
  model.mode(0, (8 * ZERO) / ROUNDING);
  return model.with({ needs: 'factor', knows: 'lowest', loose: true });
}

/** Each constraint cos t u + sin t v, for modes u and v, leaves in their place the mode cos t v - sin t u. */
function constraints(draw, n) {
  const sides = drawSides(draw, n, draw.pick(1, 2, 2, 3));
  const model = gridOf(sides, (m) => springs(m), 'fixed');
  const base = [0, 12, 4, 3][sides.length];
  const chosen = draw.sample(2 * draw.whole(1, 4), base ** sides.length).map((code) => {
    const waves = sides.map((_, d) => 1 + (Math.floor(code / base ** d) % base));
    return { shape: sineMode(sides, waves), mode: model.modes[waves.reduce((at, j, d) => at * sides[d] + j - 1, 0)] };
  });
  while (chosen.length > 0) {
    const [u, v] = chosen.splice(0, 2);
    const t = draw.pick(0, draw.real(0, Math.PI));
    model.constraints.push(u.shape.map((entry, i) => Math.cos(t) * entry + Math.sin(t) * v.shape[i]));
    v.mode.value = Math.cos(t) ** 2 * v.mode.value + Math.sin(t) ** 2 * u.mode.value;
    model.modes.splice(model.modes.indexOf(u.mode), 1);
  }
  noted(model, 'constraints', model.constraints.length);
  if (draw.chance(0.6)) return model;
  // The penalty holds its row still, so a constraint's entry there changes the penalty's own value alone.
  addOutlier(model, draw.whole(0, model.n - 1), noted(model, 'penalty', draw.decades(16, 20)));
  model.modes.pop();
  for (const y of model.constraints) y.push(draw.real(-1, 1) * draw.pick(1, 1 / Math.sqrt(n)));
  return model.with({ needs: 'diagonal', knows: 'all but the top' });
}

export const FAMILIES = {
  grids: (draw, n) => body(draw, n).with({ separated: true }),
  elements: (draw, n) => gridOf(drawSides(draw, n, draw.pick(1, 2, 2, 3)), elements, 'fixed').with({ separated: true }),
  wells,
  'nearly-equal': nearlyEqual,
  'softer-part': softerPart,
  'stiff-part': stiffPart,
  'stiff-body': stiffBody,
  'dependent-basis': dependentBasis,
  outliers,
  'penalty-rows': penaltyRows,
  'penalty-links': penaltyLinks,
  multipliers,
  'massless-rows': masslessRows,
  'shared-null-vector': sharedNullVector,
  singular,
  'indefinite-mass': indefiniteMass,
  'weak-edges': weakEdges,
  'gaussian-weights': gaussianWeights,
  constraints,
  operators: (draw, n) =>
    draw
      .pick(
        wells,
        nearlyEqual,
        softerPart,
        singular,
        dependentBasis,
      )(draw, Math.min(n, 5000))
      .with({ operator: true }),
};
