import { expect, test } from 'vitest';
import { loadMatrix } from '../../src/problem/intake.js';
import { Job } from '../../threads/job.js';

/** Each entry off the diagonal is absent or one of `choices`, as the digits of `code` say. */
function matrixOf(n, choices, code) {
  const complex = choices[0].length === 2;
  const [rowPtr, colIdx, values] = [[0], [], []];
  const entries = new Map();
  let digits = code;
  for (let i = 0; i < n; i++) {
    for (let j = 0; j < n; j++) {
      const entry = i === j ? [4, 0].slice(0, choices[0].length) : choices[digits % (choices.length + 1)];
      if (i !== j) digits = Math.floor(digits / (choices.length + 1));
      if (!entry) continue;
      colIdx.push(j);
      values.push(...entry);
      entries.set(`${i},${j}`, [entry[0], entry[1] ?? 0]);
    }
    rowPtr.push(colIdx.length);
  }
  const hermitian = [...entries].every(([place, [re, im]]) => {
    const mirror = entries.get(place.split(',').reverse().join(','));
    return mirror?.[0] === re && mirror[1] === -im;
  });
  return { A: { n, rowPtr, colIdx, values, complex }, hermitian };
}

test.each([
  ['pattern of order 4', 4, [[1]]],
  ['matrix of signs of order 3', 3, [[1], [-1]]],
  [
    'matrix of imaginary units of order 3',
    3,
    [
      [0, 1],
      [0, -1],
    ],
  ],
])('every %s is taken if it is Hermitian, and refused if not', async (_, n, choices) => {
  const job = Job.open({ threads: 1 });
  try {
    for (let code = 0; code < (choices.length + 1) ** (n * (n - 1)); code++) {
      const { A, hermitian } = matrixOf(n, choices, code);
      const scope = job.scope();
      const outcome = await loadMatrix(scope, A, 'A', A.complex).then(
        () => 'taken',
        (error) => error.code,
      );
      scope.close();
      expect(outcome, `matrix ${code}`).toBe(hermitian ? 'taken' : 'INVALID_MATRIX');
    }
  } finally {
    job.close();
  }
});
