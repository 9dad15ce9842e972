// Times the first call of this process, checks its answer, and prints one line of JSON.
// A problem comes from its name, or from a folder of exported arrays. A rectangular matrix is given to `svds`.
import { createHash } from 'node:crypto';
import * as lowmode from '../../dist/src/index.js';
import { readArrays } from './arrays.js';
import { checkAnswer, checkTriplets } from './check.js';
import { loadProblem } from './problems.js';

const { name, options, reference, folder } = JSON.parse(process.argv[2]);
const problem = folder ? readArrays(folder) : await loadProblem(name, options.k, reference);
const { A, M } = problem;
const isRectangular = (A.m ?? A.n) !== A.n;
try {
  const began = performance.now();
  const result = await (isRectangular ? lowmode.svds(A, options) : lowmode.eigs(A, { M, ...options }));
  const seconds = (performance.now() - began) / 1000;
  const residentBytes = 1024 * process.resourceUsage().maxRSS;
  const { values, vectors = result.right, stats } = result;
  const bits = [values, ...vectors].reduce((hash, array) => hash.update(array), createHash('sha256')).digest('hex');
  const facts = { n: A.n, seconds, residentBytes, values: [...values.toSorted()], bits, stats };
  const check = isRectangular ? checkTriplets(problem, result) : checkAnswer(problem, result, options.tol);
  console.log(JSON.stringify({ ...facts, ...check }));
} catch (error) {
  if (!error.code) throw error;
  console.log(JSON.stringify({ n: A.n, fault: `${error.code}: ${error.message}` }));
}
