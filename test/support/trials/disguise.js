// Hides a model's structure by changes whose effect on the spectrum is known: X* (A + offset M) X and X* M X, in any units.
import { fromTriplets } from '#built/src/index.js';
import { list } from './draw.js';
import { ROUNDING, Triangle } from './model.js';

/** x[i] = y[i] + c y[j] for disjoint pairs of rows, with |c| <= 1/2. That raises |x|*|A||x| about fourfold at most. */
function shear(model, draw) {
  const partners = new Map();
  const share = draw.pick(0.1, 1);
  for (let i = draw.whole(0, 1); i + 1 < model.n; i += 2) {
    const isFree = !model.apart.has(i) && !model.apart.has(i + 1);
    if (isFree && draw.chance(share)) partners.set(i, draw.real(-0.5, 0.5));
  }
  const terms = (i) => [[i, 1], ...(partners.has(i) ? [[i + 1, partners.get(i)]] : [])];
  [model.A, model.M] = [model.A, model.M].map((S) => {
    const sheared = new Triangle();
    S.each((i, j, entry) => {
      for (const [a, left] of terms(i)) {
        for (const [b, right] of terms(j)) {
          if (i !== j || a >= b) sheared.add(a, b, (i !== j && a === b ? 2 : 1) * left * right * entry);
        }
      }
    });
    return sheared;
  });
  for (const y of model.constraints) for (const [i, c] of partners) y[i] -= c * y[i + 1];
  for (const mode of model.modes) Object.assign(mode, { blur: 4 * mode.blur, spread: 4 * mode.spread });
}

/** Makes A singular or indefinite, or moves the spectrum far from 0. Outlying values do not set the size. */
function drawOffset(model, draw) {
  const values = model.ascending().filter((value) => Math.abs(value) < 100);
  const low = values[Math.min(values.length - 1, draw.whole(0, 5))];
  return model.traits.definiteAt === undefined && draw.chance(0.4) ? -low : draw.sign() * draw.decades(-2, 2);
}

/** The matrix in the basis where x[i] = size[i] exp(i angle[i]) y[place[i]], times `unit`. */
function inBasis(S, n, { place, size, angle }, unit) {
  const complex = angle !== undefined && S.rows.some((i, e) => i !== S.cols[e]);
  const [rows, cols, values] = [[], [], []];
  S.each((i, j, entry) => {
    const [a, b] = place[i] >= place[j] ? [i, j] : [j, i];
    const scaled = entry * (unit * size[a] * size[b]);
    rows.push(place[a]);
    cols.push(place[b]);
    if (complex) values.push(scaled * Math.cos(angle[b] - angle[a]), scaled * Math.sin(angle[b] - angle[a]));
    else values.push(scaled);
  });
  return fromTriplets(n, rows, cols, values, { mirror: true, complex });
}

function vectorInBasis(x, { place, size, angle }) {
  const y = new Float64Array(angle ? 2 * x.length : x.length);
  x.forEach((entry, i) => {
    if (angle) y.set([(entry * Math.cos(angle[i])) / size[i], (-entry * Math.sin(angle[i])) / size[i]], 2 * place[i]);
    else y[place[i]] = entry / size[i];
  });
  return y;
}

const isIdentity = ({ n, colIdx, values }) =>
  values.length === n && values.every((entry, i) => entry === 1 && colIdx[i] === i);

/** Gives the problem { A, M, constraints, modes, traits, notes }, with its modes ascending. Uses the model up. */
export function disguise(model, draw) {
  const { n, notes, traits } = model;
  const applies = (name, probability) => draw.chance(probability) && notes.push(name) > 0;
  const offset = applies('offset', 0.25) ? drawOffset(model, draw) : 0;
  if (offset) model.M.each((i, j, entry) => model.A.add(i, j, offset * entry));
  if (applies('congruence', 0.3)) shear(model, draw);
  const decades = applies('row scaling', 0.3) ? draw.pick(0.3, 2, 6) : 0;
  const basis = {
    place: applies('permuted', 0.5) ? draw.sample(n, n) : list(n, (i) => i),
    size: list(n, () => draw.decades(-decades, decades)),
    angle: applies('complex', 0.2) ? list(n, () => draw.real(0, 2 * Math.PI)) : undefined,
  };
  const unitA = applies('units of A', 0.3) ? draw.decades(-12, 12) : 1;
  const unitM = applies('units of M', 0.15) ? draw.decades(-12, 6) : 1;
  const M = inBasis(model.M, n, basis, unitM);
  const moved = (value) => ((value + offset) * unitA) / unitM;
  const modes = model.modes.map(({ value, blur, spread }) => ({
    value: moved(value),
    blur: ((blur + ROUNDING * spread * (Math.abs(value) + 2 * Math.abs(offset))) * unitA) / unitM,
  }));
  return {
    A: inBasis(model.A, n, basis, unitA),
    M: isIdentity(M) ? undefined : M,
    constraints: model.constraints.map((y) => vectorInBasis(y, basis)),
    modes: modes.sort((a, b) => a.value - b.value),
    traits: {
      ...traits,
      needs: traits.needs ?? (decades > 0 ? 'diagonal' : undefined),
      definiteAt: traits.definiteAt === undefined ? undefined : moved(traits.definiteAt),
    },
    notes,
  };
}
