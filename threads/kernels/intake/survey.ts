// Cheap facts about a pencil. Weights have one double for each double of a vector, so complex rows have two.
import { get, pieceEnd, set } from '../access';
import { find, imaginaryPart, modulus, realPart } from './entries';

/** Writes the diagonal. Findings: the rows that store none, and the nonzero entries off it. */
export function readDiagonal(
  chunk: i32,
  bounds: usize,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  diagonal: usize,
  findings: usize,
): void {
  let absent = 0;
  let coupled = 0;
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    const place = find(rowPtr, colIdx, i, i);
    set<f64>(diagonal, i, place < 0 ? 0 : realPart(complex, values, place));
    absent += i32(place < 0);
    for (let p = get<i32>(rowPtr, i); coupled === 0 && p < get<i32>(rowPtr, i + 1); p++) {
      if (p !== place && (realPart(complex, values, p) !== 0 || imaginaryPart(complex, values, p) !== 0)) coupled = 1;
    }
  }
  set<f64>(findings, 2 * chunk, absent as f64);
  set<f64>(findings, 2 * chunk + 1, coupled as f64);
}

// @inline
function setWeight(complex: bool, weights: usize, i: i32, weight: f64): void {
  set<f64>(weights, complex ? 2 * i : i, weight);
  if (complex) set<f64>(weights, 2 * i + 1, weight);
}

// @inline
function weightOf(complex: bool, weights: usize, i: i32): f64 {
  return weights === 0 ? 1 : get<f64>(weights, complex ? 2 * i : i);
}

/** weights_i = m_ii, or for a massless row what its stiffness would carry at the eigenvalue `typical`. */
export function massWeights(
  chunk: i32,
  piece: i32,
  n: i32,
  complex: bool,
  m: usize,
  a: usize,
  typical: f64,
  fallback: f64,
  weights: usize,
): void {
  for (let i = chunk * piece, end = pieceEnd(chunk, piece, n); i < end; i++) {
    const mass = get<f64>(m, i);
    const carried = abs(get<f64>(a, i)) / typical;
    setWeight(complex, weights, i, mass > 0 ? mass : carried > 0 ? carried : fallback);
  }
}

/** Gives rows whose stiffness weight is 0 the one of the eigenvalue `softest`. */
export function fillWeights(chunk: i32, piece: i32, length: i32, mass: usize, softest: f64, stiffness: usize): void {
  for (let i = chunk * piece, end = pieceEnd(chunk, piece, length); i < end; i++) {
    if (get<f64>(stiffness, i) === 0) set<f64>(stiffness, i, softest * (mass === 0 ? 1 : get<f64>(mass, i)));
  }
}

/**
 * Writes each row's size as `stiffness`, if given: |a_ii|, or more where an entry outweighs its two diagonal ones.
 * Ten findings a chunk, the first three over the mass weights: the least Gershgorin bound, the least diagonal entry,
 * the least positive size; the sum of all entries, of the diagonal; a row with an indefinite 2 x 2 minor (or -1);
 * the rows of size 0; the longest row; the signs off the diagonal (1 if some entry is not negative, plus 2 if some is not
 * positive, zeros apart); the largest diagonal entry over its mass weight.
 */
export function surveyRows(
  chunk: i32,
  bounds: usize,
  complex: bool,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  diagonal: usize,
  mass: usize,
  stiffness: usize,
  findings: usize,
): void {
  let disc = Infinity;
  let leastDiagonal = Infinity;
  let largestDiagonal = -Infinity;
  let leastSize = Infinity;
  let total: f64 = 0;
  let trace: f64 = 0;
  let indefinite = -1;
  let empty = 0;
  let longest = 0;
  let signs = 0;
  for (let i = get<i32>(bounds, chunk); i < get<i32>(bounds, chunk + 1); i++) {
    const aii = get<f64>(diagonal, i);
    const mi = weightOf(complex, mass, i);
    const bound = (1 + 2e-8) * abs(aii);
    const end = get<i32>(rowPtr, i + 1);
    let size = abs(aii);
    let radius: f64 = 0;
    let sum: f64 = 0;
    for (let p = get<i32>(rowPtr, i); p < end; p++) {
      const j = get<i32>(colIdx, p);
      const re = realPart(complex, values, p);
      const aij = modulus(complex, re, imaginaryPart(complex, values, p));
      sum += re;
      // A mask, since a branch on the diagonal would be mispredicted in every row.
      radius += reinterpret<f64>(reinterpret<i64>(aij) & -i64(j !== i));
      if (aij * aij > bound * abs(get<f64>(diagonal, j))) {
        indefinite = i;
        const weighed = mass === 0 ? aij : aij * sqrt(mi / weightOf(complex, mass, j));
        if (weighed > size) size = weighed;
      }
    }
    if (stiffness !== 0) setWeight(complex, stiffness, i, size);
    const inverse = 1 / mi;
    if ((aii - radius) * inverse < disc) disc = (aii - radius) * inverse;
    if (aii * inverse < leastDiagonal) leastDiagonal = aii * inverse;
    if (aii * inverse > largestDiagonal) largestDiagonal = aii * inverse;
    if (size === 0) empty++;
    else if (size * inverse < leastSize) leastSize = size * inverse;
    if (radius + (sum - aii) > 1e-12 * (radius + abs(aii))) signs |= 1;
    if (radius - (sum - aii) > 1e-12 * (radius + abs(aii))) signs |= 2;
    total += sum;
    trace += aii;
    longest = max(longest, end - get<i32>(rowPtr, i));
  }
  set<f64>(findings, 10 * chunk, disc);
  set<f64>(findings, 10 * chunk + 1, leastDiagonal);
  set<f64>(findings, 10 * chunk + 2, leastSize);
  set<f64>(findings, 10 * chunk + 3, total);
  set<f64>(findings, 10 * chunk + 4, trace);
  set<f64>(findings, 10 * chunk + 5, indefinite as f64);
  set<f64>(findings, 10 * chunk + 6, empty as f64);
  set<f64>(findings, 10 * chunk + 7, longest as f64);
  set<f64>(findings, 10 * chunk + 8, signs as f64);
  set<f64>(findings, 10 * chunk + 9, largestDiagonal);
}
