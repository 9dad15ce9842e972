// Draws options for a problem, in the combinations that the manual allows. A problem's traits narrow them:
//   needs       'diagonal': rows differ much in size; 'factor': nothing weaker converges; 'pivoting': no shift is definite
//   slender     a chain, on which a weak preconditioner, or ichol once the rows are permuted, takes thousands of steps
//   separated   no close values, so the methods that are kept for comparisons converge too
//   loose       some rows are softer than the rounding of the others
//   massless    M is singular
//   definiteAt  M is indefinite, and A - definiteAt M is definite
//   knows       'lowest' or 'all but the top', if not every finite value is known
//   operator    A is given by its product
//   inParts     the matrices fall apart into small blocks
import { inverse, Matrix } from 'ml-matrix';
import { METHODS } from '#built/src/methods/index.js';
import { enclosures } from './judge.js';
import { addProduct, diagonalOf, eachEntry } from './loops.js';

const FOR_COMPARISONS = ['tpcg', 'lopcg', 'lopcgx', 'psd', 'rap', 'epic'];
const MOST_IN_INTERVAL = 40;
/** A weak preconditioner takes hundreds of steps a pair. Past this k times n, one trial costs as much as fifty others. */
const MOST_FOR_WEAK = 20_000;

/** Points well clear of every value, each with the number of values under it. */
function gaps({ modes }, tol) {
  const { low, high } = enclosures(modes, tol);
  const found = [];
  for (let j = 1; j < modes.length; j++) {
    const width = low[j] - high[j - 1];
    const isClear = width > 5 * Math.min(high[j] - low[j], high[j - 1] - low[j - 1]);
    if (isClear) found.push({ under: j, from: high[j - 1], width });
  }
  return found;
}

function drawInterior(problem, draw, { k, tol }) {
  const all = gaps(problem, tol);
  if (all.length === 0) return { k };
  const at = draw.whole(0, Math.min(all.length - 1, draw.pick(5, 50, all.length)));
  const pointIn = ({ from, width }) => from + width * draw.real(0.2, 0.8);
  const { under } = all[at];
  const over = problem.modes.length - under;
  const last = all.slice(at + 1, at + k + 1).findLast((gap) => gap.under - under <= MOST_IN_INTERVAL);
  const which = draw.pick('nearest', 'above', 'below', last ? 'interval' : 'nearest');
  if (which === 'interval') return { interval: [pointIn(all[at]), pointIn(last)] };
  const shift = which === 'nearest' && draw.chance(0.2) ? problem.modes[under].value : pointIn(all[at]);
  return { k: Math.min(k, which === 'below' ? under : over), which, shift };
}

function drawTarget(problem, draw, tol) {
  const { knows, definiteAt, operator, inParts } = problem.traits;
  const k = draw.pick(1, 1, 1, 2, 3, 4, ...(operator ? [] : [6, draw.whole(7, 16)]));
  if (knows === 'lowest') return { k: 1 };
  if (definiteAt !== undefined) return { k, shift: definiteAt, which: draw.pick('above', 'above', 'below', 'nearest') };
  if ((!operator || inParts) && draw.chance(0.25)) return drawInterior(problem, draw, { k, tol });
  return !knows && draw.chance(0.25) ? { k, which: 'largest' } : { k };
}

/** Jacobi's preconditioner for a shift outside the spectrum, in arbitrary units. */
function diagonalInverse({ A, M, modes, traits }, { which }, unit) {
  const { value, blur } = which === 'largest' ? modes.at(-1) : modes[0];
  const shift = traits.definiteAt ?? value + (which === 'largest' ? 1 : -1) * (0.01 * Math.abs(value) + blur);
  const mass = diagonalOf(M, A.n);
  const sizes = diagonalOf(A, A.n).map((entry, i) => Math.abs(entry - shift * mass[i]));
  return (r, z) => {
    const width = r.length / A.n;
    for (let i = 0; i < r.length; i++) z[i] = (unit * r[i]) / sizes[Math.floor(i / width)];
  };
}

/** The inverse of A - shift M, block by block, where complex entries count as real blocks of 2 x 2. */
function blockInverse({ A, M }, shift) {
  const width = A.complex ? 2 : 1;
  const rows = Array.from({ length: width * A.n }, () => new Map());
  const add = (i, j, entry) => rows[i].set(j, (rows[i].get(j) ?? 0) + entry);
  const addEntry = (factor) => (i, j, re, im) => {
    for (let part = 0; part < width; part++) {
      add(width * i + part, width * j + part, factor * re);
      if (width === 2) add(2 * i + part, 2 * j + 1 - part, factor * (part ? im : -im));
    }
  };
  eachEntry(A, addEntry(1));
  if (M) eachEntry(M, addEntry(-shift));
  else for (let i = 0; i < A.n; i++) addEntry(-shift)(i, i, 1, 0);
  const [blocks, seen] = [[], new Set()];
  for (const first of rows.keys()) {
    if (seen.has(first)) continue;
    const reached = new Set([first]);
    for (const i of reached) for (const j of rows[i].keys()) reached.add(j);
    const members = [...reached];
    if (members.length > 60) return undefined;
    for (const i of members) seen.add(i);
    const block = new Matrix(members.map((i) => members.map((j) => rows[i].get(j) ?? 0)));
    blocks.push({ members, entries: inverse(block).to2DArray() });
  }
  return (r, z) => {
    for (const { members, entries } of blocks) {
      for (const [a, i] of members.entries()) z[i] = members.reduce((sum, j, b) => sum + entries[a][b] * r[j], 0);
    }
  };
}

function drawPreconditioner({ A, traits }, draw, { k, which }, isInterior) {
  const { needs, slender, massless, operator } = traits;
  if (needs === 'pivoting' || (massless && which === 'largest')) return 'auto';
  if (isInterior || needs === 'factor') return draw.pick('auto', 'auto', 'cholesky');
  const weak = slender || k * A.n > MOST_FOR_WEAK ? [] : ['jacobi', 'function', ...(needs ? [] : ['none'])];
  return draw.pick(
    'auto',
    'auto',
    ...weak,
    ...(operator ? [] : ['auto', 'cholesky', 'amg', 'amg', slender ? 'amg' : 'ichol']),
  );
}

function drawMethod({ traits }, draw, { k, which, interval }, preconditioner) {
  const isStrong = ['auto', 'cholesky'].includes(preconditioner) && !traits.operator;
  const isEasy = traits.separated && k <= 3 && !which && !interval && (isStrong || preconditioner === 'amg');
  const suited = Object.keys(METHODS).filter((name) =>
    name === 'lanczos' ? isStrong : isEasy || !FOR_COMPARISONS.includes(name),
  );
  return draw.chance(isEasy ? 0.2 : 0.55) ? 'auto' : draw.pick(...suited);
}

function asOperator(S, hasDiagonal) {
  const operator = { n: S.n, complex: S.complex, apply: (x, y) => addProduct(S, x, y) };
  return hasDiagonal ? { ...operator, diagonal: diagonalOf(S, S.n) } : operator;
}

/** Gives the arguments of `eigs`: { A, options }. */
export function drawRequest(problem, draw) {
  const { traits, constraints, modes } = problem;
  const tol = draw.pick(...new Array(8).fill(undefined), 1e-6, 1e-10);
  let target = drawTarget(problem, draw, tol);
  const isInside = () => traits.definiteAt === undefined && (target.shift !== undefined || Boolean(target.interval));
  let folded;
  if (traits.operator && isInside()) {
    const isRegular = !target.interval && modes.every(({ value }) => value !== target.shift);
    folded = isRegular ? blockInverse(problem, target.shift) : undefined;
    if (!folded) target = { k: target.k ?? 1 };
  }
  const name = folded ? 'function' : drawPreconditioner(problem, draw, target, isInside());
  const method = drawMethod(problem, draw, target, name);
  const preconditioner =
    name === 'function' ? (folded ?? diagonalInverse(problem, target, draw.pick(1, draw.decades(-9, 9)))) : name;
  const verify = draw.pick(undefined, undefined, false, false, traits.operator ? undefined : true);
  const hasDiagonal = name === 'jacobi' || Boolean(traits.needs) || draw.chance(0.5);
  const A = traits.operator ? asOperator(problem.A, hasDiagonal) : problem.A;
  const isMassOperator = traits.operator && problem.M && problem.M.complex === problem.A.complex && draw.chance(0.5);
  const M = isMassOperator ? asOperator(problem.M, hasDiagonal) : problem.M;
  const options = { M, ...target, tol, method, preconditioner, verify, seed: draw.whole(0, 999) };
  return { A, options: constraints.length > 0 ? { ...options, constraints } : options };
}
