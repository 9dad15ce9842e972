// Linear algebra by plain loops. A complex vector has 2n entries, and then the matrix may be real or complex.

/** y += S x. */
export function addProduct({ n, rowPtr, colIdx, values, complex }, x, y) {
  for (let i = 0; i < n; i++) {
    if (x.length === n) {
      let sum = 0;
      for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) sum += values[p] * x[colIdx[p]];
      y[i] += sum;
      continue;
    }
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = 2 * colIdx[p];
      const re = complex ? values[2 * p] : values[p];
      const im = complex ? values[2 * p + 1] : 0;
      y[2 * i] += re * x[j] - im * x[j + 1];
      y[2 * i + 1] += re * x[j + 1] + im * x[j];
    }
  }
}

/** S x, where an absent S is the identity. */
export function times(S, x) {
  if (!S) return Float64Array.from(x);
  const y = new Float64Array(x.length);
  addProduct(S, x, y);
  return y;
}

/** The real part of x* W y, for the diagonal W of n weights or the identity. */
export function dot(x, y, weights) {
  const shift = weights && weights.length < x.length ? 1 : 0;
  let sum = 0;
  for (let i = 0; i < x.length; i++) sum += (weights ? weights[i >> shift] : 1) * x[i] * y[i];
  return sum;
}

/** The complex vector times the imaginary unit. */
export const turned = (x) => x.map((_, i) => (i % 2 ? x[i - 1] : -x[i + 1]));

/** Visits (i, j, real part, imaginary part). */
export function eachEntry({ n, rowPtr, colIdx, values, complex }, visit) {
  for (let i = 0; i < n; i++) {
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      visit(i, colIdx[p], values[complex ? 2 * p : p], complex ? values[2 * p + 1] : 0);
    }
  }
}

export function diagonalOf(S, n) {
  const diagonal = new Float64Array(n).fill(S ? 0 : 1);
  if (S) eachEntry(S, (i, j, re) => i === j && diagonal.fill(re, i, i + 1));
  return diagonal;
}
