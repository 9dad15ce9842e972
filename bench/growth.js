// How the time grows with k, and what a warm start or a loose tol saves. The models are built as for `peers`.
// [pairs] [dense] [sweep] [tol] [--cores 1] [--small]
// Without a name all four run. --small takes tiny problems, to try the set-up.
import { parseArgs } from 'node:util';
import { createSolver, eigs } from '../dist/src/index.js';
import { checkAnswer, valueFault } from './support/check.js';
import { firstCall } from './support/fresh.js';
import { atMost, figure, printTable, progress, refuse, verdict, whole } from './support/print.js';
import { agreement, loadProblem } from './support/problems.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { cores: { type: 'string', default: '1' }, small: { type: 'boolean' } },
});
const cores = whole('--cores', flags.cores, 1);
const sized = (full, small) => (flags.small ? small : full);
const LOOSE = 1e-3;

const rows = [];
function record(problem, request, { seconds, stats, fault }) {
  progress(`${problem}, ${request}: ${fault ?? `${figure(seconds)} s`}`);
  const choice = stats && `${stats.method}, ${stats.preconditioner}`;
  rows.push({ problem, request, seconds: figure(seconds), choice, answer: verdict(fault) });
}

/** A fresh process's first call. Its first values must agree with `expected` too. */
function measure(name, options, expected) {
  const run = firstCall(name, options, { cores });
  const request = Object.entries(options).map((option) => option.join(' = '));
  record(name, request.join(', '), { ...run, fault: run.fault ?? valueFault(run.values, expected) });
  return run;
}

function pairs() {
  const [name, k] = sized(['plate', 100], ['plate:8', 5]);
  const few = measure(name, { k });
  const many = measure(name, { k: 10 * k }, few.values && agreement(few.values, `k = ${k}`));
  return atMost(`${name}: ten times the pairs, in times the time`, many.seconds / few.seconds, 12);
}

function dense() {
  const [name, k] = sized(['laplacian:40,25', 600], ['laplacian:8,5', 24]);
  measure(name, { k });
  return [];
}

/** The two sweeps take turns at each point, after a solve that compiles the kernels. Reading is off the clock. */
async function sweep() {
  const options = { k: 8, threads: cores };
  const load = (point) => loadProblem(`bloch:${point}${sized('', ',6')}`);
  const { A } = await load(0);
  await eigs(A, options);
  let solver;
  const ways = {
    cold: (A) => eigs(A, options),
    async warm(A) {
      if (solver) await solver.update(A);
      else solver = await createSolver(A, options);
      return solver.solve();
    },
  };
  const totals = { cold: { seconds: 0 }, warm: { seconds: 0 } };
  for (let point = 0; point < 20; point++) {
    const problem = await load(point);
    for (const [way, solve] of Object.entries(ways)) {
      const began = performance.now();
      const result = await solve(problem.A);
      totals[way].seconds += (performance.now() - began) / 1000;
      totals[way].stats = result.stats;
      totals[way].fault ??= checkAnswer(problem, result).fault;
      problem.expected = agreement([...result.values], `${way} at point ${point}`);
    }
  }
  await solver.close();
  for (const [way, total] of Object.entries(totals)) record('bloch:0 to bloch:19', `k = ${options.k}, ${way}`, total);
  return atMost('the sweep, warm over cold', totals.warm.seconds / totals.cold.seconds, 1);
}

function tol() {
  const problems = sized(
    { bracket: 10, plate: 20, schroedinger: 30, heisenberg: 1 },
    { 'plate:8': 4, 'heisenberg:10': 1 },
  );
  return Object.entries(problems).map(([name, k]) => {
    const tight = measure(name, { k });
    // Values are told apart to ten times tol.
    const loose = measure(
      name,
      { k, tol: LOOSE },
      tight.values && agreement(tight.values, 'the default tol', 10 * LOOSE),
    );
    return atMost(`${name}: tol = ${LOOSE} over the default`, loose.seconds / tight.seconds, 1);
  });
}

const PARTS = { pairs, dense, sweep, tol };
const names = positionals.length > 0 ? positionals : Object.keys(PARTS);
const unknown = names.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) refuse(`There is no part '${unknown}'. Known: ${Object.keys(PARTS).join(', ')}.`);
const goals = [];
for (const name of names) goals.push(await PARTS[name]());
printTable(`${cores} core${cores > 1 ? 's' : ''}`, rows);
printTable('Goals', goals.flat());
