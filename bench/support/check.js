// Checks an answer with plain loops, which share nothing with the solver.

/** The residual may be this many times `tol`: the solver's norm is weighted by the diagonal of M, and this one is plain. */
const SLACK = 10;
const DEFAULT_TOL = 1e-8;
/** For a zero eigenvalue or a stiff matrix the relative residual cannot get small, and rounding level is the test. */
const BACKWARD = 1e-12;
const ORTHONORMALITY = 1e-7;

export function multiply({ n, rowPtr, colIdx, values, complex }, x, y = new Float64Array(x.length)) {
  if (complex) return multiplyComplex({ n, rowPtr, colIdx, values }, x, y);
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let e = rowPtr[i]; e < rowPtr[i + 1]; e++) sum += values[e] * x[colIdx[e]];
    y[i] = sum;
  }
  return y;
}

function multiplyComplex({ n, rowPtr, colIdx, values }, x, y) {
  y.fill(0);
  for (let i = 0; i < n; i++) {
    for (let e = rowPtr[i]; e < rowPtr[i + 1]; e++) {
      const j = 2 * colIdx[e];
      y[2 * i] += values[2 * e] * x[j] - values[2 * e + 1] * x[j + 1];
      y[2 * i + 1] += values[2 * e] * x[j + 1] + values[2 * e + 1] * x[j];
    }
  }
  return y;
}

export function dot(x, y) {
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
  return sum;
}

/** The largest entry of each row, once for each double of a vector. */
function rowSizes({ n, rowPtr, values, complex }) {
  const width = complex ? 2 : 1;
  const sizes = new Float64Array(width * n);
  for (let i = 0; i < n; i++) {
    let size = 0;
    for (let e = width * rowPtr[i]; e < width * rowPtr[i + 1]; e++) size = Math.max(size, Math.abs(values[e]));
    sizes.fill(size, width * i, width * (i + 1));
  }
  return sizes;
}

/** |r| / (|value| |M x|), and the backward error in the norm weighted by the sizes of the rows. */
function measurePair(value, x, Ax, Mx, weightOf) {
  let [plain, weighted, reference] = [0, 0, 0];
  for (let i = 0; i < x.length; i++) {
    const r = Ax[i] - value * Mx[i];
    const weight = weightOf(i);
    plain += r * r;
    weighted += (r * r) / weight;
    reference += weight * x[i] * x[i];
  }
  return { residual: Math.sqrt(plain / dot(Mx, Mx)) / Math.abs(value), backward: Math.sqrt(weighted / reference) };
}

export function valueFault(values, expected) {
  const j = expected?.values.findIndex((value, i) => !(Math.abs(values[i] - value) <= expected.tolerances[i])) ?? -1;
  return j < 0 ? undefined : `value ${j + 1} is ${values[j]}, not ${expected.values[j]} (${expected.source})`;
}

/**
 * Gives a test of whether x, with the product Mx, is M-orthonormal to the vectors tested before. It takes them all at once,
 * as a sum with unrelated weights, so that a thousand vectors cost a thousand inner products and not half a million.
 */
function orthonormality(length) {
  const sum = new Float64Array(length);
  let count = 0;
  return (x, Mx) => {
    const error = Math.max(Math.abs(dot(x, Mx) - 1), Math.abs(dot(sum, Mx)));
    const weight = Math.sign(Math.sin((++count) ** 2)) + Math.cos(count) / 2;
    for (let i = 0; i < length; i++) sum[i] += weight * x[i];
    return error <= ORTHONORMALITY;
  };
}

/** Gives the worst residual (the backward error, for a pair at rounding level), and the first `fault` if any. */
export function checkAnswer({ A, M, expected }, { values, vectors }, tol = DEFAULT_TOL) {
  const allowed = SLACK * tol;
  const isOrthonormal = orthonormality(vectors[0]?.length);
  const [stiffness, mass] = [rowSizes(A), M && rowSizes(M)];
  const softest = stiffness.reduce((least, size) => (size > 0 ? Math.min(least, size) : least), Infinity);
  let fault = valueFault(values, expected);
  let worst = 0;
  vectors.forEach((x, j) => {
    const Mx = M ? multiply(M, x) : x;
    const weightOf = (i) => (stiffness[i] || softest) + Math.abs(values[j]) * (mass?.[i] ?? 1);
    const { residual, backward } = measurePair(values[j], x, multiply(A, x), Mx, weightOf);
    const isRounding = !(residual <= allowed) && backward <= BACKWARD;
    worst = Math.max(worst, isRounding ? backward : residual);
    if (!(residual <= allowed || isRounding)) fault ??= `pair ${j + 1} has the residual ${residual.toExponential(1)}`;
    if (!isOrthonormal(x, Mx)) fault ??= `vector ${j + 1} is not M-orthonormal to those before it`;
  });
  return { residual: worst, fault };
}

/** The same for singular triplets of a real m x n matrix: A v = σ u and A* u = σ v. */
export function checkTriplets({ A }, { values, left, right }) {
  const { m, n, rowPtr, colIdx } = A;
  const [isLeft, isRight] = [orthonormality(m), orthonormality(n)];
  let [worst, fault] = [0, undefined];
  values.forEach((value, j) => {
    const [u, v] = [left[j], right[j]];
    const [r, s] = [u.map((entry) => -value * entry), v.map((entry) => -value * entry)];
    for (let i = 0; i < m; i++) {
      for (let e = rowPtr[i]; e < rowPtr[i + 1]; e++) {
        r[i] += A.values[e] * v[colIdx[e]];
        s[colIdx[e]] += A.values[e] * u[i];
      }
    }
    const residual = Math.sqrt(dot(r, r) + dot(s, s)) / value;
    worst = Math.max(worst, residual);
    if (!(residual <= SLACK * DEFAULT_TOL)) fault ??= `triplet ${j + 1} has the residual ${residual.toExponential(1)}`;
    if (!(isLeft(u, u) && isRight(v, v))) fault ??= `triplet ${j + 1} is not orthonormal to those before it`;
  });
  return { residual: worst, fault };
}
