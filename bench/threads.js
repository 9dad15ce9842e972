// Whole solves on one thread, on two and on sixteen, each the first call of a fresh process; and the cost of a tiny solve.
// [--runs 3] [--quick]
import { parseArgs } from 'node:util';
import { Bench } from 'tinybench';
import { eigs } from '../dist/src/index.js';
import { checkAnswer } from './support/check.js';
import { fastestInTurns, firstCall } from './support/fresh.js';
import { atLeast, atMost, figure, printTable, progress, verdict } from './support/print.js';
import { loadProblem } from './support/problems.js';

const { values: flags } = parseArgs({ options: { runs: { type: 'string' }, quick: { type: 'boolean' } } });
const runs = Number(flags.runs ?? (flags.quick ? 1 : 3));

const CASES = [
  { full: '64,60,56', quick: '30,28,26', options: { method: 'tpcga', preconditioner: 'jacobi' }, threads: [1, 2] },
  { full: '64,64,64', quick: '24,24,24', options: { k: 10 }, threads: [1, 2] },
  { full: '100,100,100', quick: '44,44,44', options: {}, threads: [1, 2, 16], isProfiled: true },
];

const [rows, goals, phaseRows] = [[], [], []];
for (const { full, quick, options, threads, isProfiled } of CASES) {
  const name = `laplacian:${flags.quick ? quick : full}`;
  const label = [name, ...Object.entries(options).map(([key, value]) => `${key} ${value}`)].join(', ');
  progress(label);
  const calls = threads.map((count) => () => firstCall(name, { ...options, threads: count }, { cores: 2 }));
  const results = fastestInTurns(runs, calls);
  const [one, two, many] = results;
  for (const [i, { seconds, stats, bits, fault }] of results.entries()) {
    rows.push({
      problem: label,
      threads: threads[i],
      seconds: figure(seconds),
      'set-up': figure(stats?.setupSeconds),
      'speed-up': figure(one.seconds / seconds),
      steps: stats?.steps,
      answer: verdict(fault ?? (bits === one.bits ? undefined : 'its bits differ from those of one thread')),
    });
  }
  goals.push(atLeast(`${label}: speed-up on two threads`, one.seconds / two.seconds, 1.6));
  if (!isProfiled || !one.stats) continue;
  const { phases } = one.stats;
  goals.push(atMost(`${label}: time on sixteen threads over time on two`, many.seconds / two.seconds, 1.5));
  for (const { name: phase, seconds, serialSeconds } of phases) {
    const onTwo = two.stats?.phases.find((other) => other.name === phase);
    phaseRows.push({
      phase,
      'one thread': figure(seconds),
      'of it serial': figure(serialSeconds),
      'two threads': figure(onTwo?.seconds),
    });
  }
}

for (const name of ['laplacian:100', 'laplacian:10,10']) {
  const problem = await loadProblem(name);
  const { fault } = checkAnswer(problem, await eigs(problem.A));
  const bench = new Bench({ time: 0, iterations: 20, warmup: false, throws: true });
  const [{ result }] = await bench.add(name, () => eigs(problem.A)).run();
  rows.push({ problem: name, seconds: figure(result.latency.p50 / 1000), answer: verdict(fault) });
  goals.push(atMost(`${name}: median of the 20 solves after the first, ms`, result.latency.p50, 5));
}
goals.push(atMost('workers started by those solves', process.report.getReport().workers.length, 0));

printTable(`Solves on two cores: the fastest of ${runs}`, rows);
printTable('Seconds by phase, on the largest problem', phaseRows);
printTable('Goals', goals);
