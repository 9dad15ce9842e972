// What a service needs: overlapping calls, memory that stays level and is given back, a responsive event loop and quick aborts.
// [--quick] [--preconditioner NAME] [PROBLEM]    The problem of the last two is laplacian:100,100,100 by default.
import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { eigs } from '../dist/src/index.js';
import { checkAnswer } from './support/check.js';
import { atMost, printTable, progress, verdict } from './support/print.js';
import { loadProblem } from './support/problems.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { quick: { type: 'boolean' }, preconditioner: { type: 'string' } },
});
const [LARGE = flags.quick ? 'laplacian:40,40,40' : 'laplacian:100,100,100'] = positionals;
const SIDE = flags.quick ? 18 : 30;
const { preconditioner } = flags;

/** When to abort, as shares of the time of a whole solve. The set-up is about the first third. */
const MOMENTS = [0.01, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7];

let wrong = 0;
function check(problem, result) {
  const { fault } = checkAnswer(problem, result);
  if (!fault) return;
  wrong++;
  progress(verdict(fault));
}

const solve = ({ A, M }, options) => eigs(A, { M, preconditioner, ...options });

/** Gives what `action` resolves to, its milliseconds, and the longest that a 1 ms timer had to wait meanwhile. */
async function watched(action) {
  const began = performance.now();
  let [last, held] = [began, 0];
  const tick = () => {
    held = Math.max(held, performance.now() - last);
    last = performance.now();
  };
  const timer = setInterval(tick, 1);
  const result = await action().finally(() => clearInterval(timer));
  tick();
  return { result, ms: last - began, held };
}

/** From the moment that the abort was due, not from when its timer got to run. */
async function abortDelay(problem, afterMs) {
  const signal = AbortSignal.timeout(Math.ceil(afterMs));
  const due = performance.now() + afterMs;
  await solve(problem, { signal }).catch((error) => {
    if (error !== signal.reason) throw error;
  });
  return Math.max(0, performance.now() - due);
}

/** The figures of a scene of support/resident.js. */
function residentIn(scene, problem, ...nodeFlags) {
  progress([scene, problem, ...nodeFlags].join(' '));
  const script = fileURLToPath(new URL('support/resident.js', import.meta.url));
  const figures = JSON.parse(execFileSync(process.execPath, [...nodeFlags, script, scene, problem]));
  if (figures.fault) {
    wrong++;
    progress(verdict(figures.fault));
  }
  return figures;
}

const SHEET = flags.quick ? 'laplacian:60,60' : 'laplacian:200,200';
const IDLE = flags.quick ? 'laplacian:300,300' : 'laplacian:1200,1200';
const CROWD = flags.quick ? 'laplacian:24,24,24' : 'laplacian:48,48,48';
const [collected, dropped] = [residentIn('dropped', SHEET, '--expose-gc'), residentIn('dropped', SHEET)];
const idle = residentIn('idle', IDLE);
const crowd = residentIn('overlapping', CROWD);

const boxes = await Promise.all(
  Array.from({ length: 20 }, (_, i) => loadProblem(`laplacian:${SIDE},${SIDE},${SIDE + i}`)),
);

// First, while the arena is small: one that a large solve has grown would hide a leak.
progress('300 solves in a row');
const resident = [];
for (let i = 0; i < 300; i++) {
  const problem = boxes[i % boxes.length];
  check(problem, await solve(problem));
  resident.push(process.memoryUsage.rss() / 2 ** 20);
}

progress(LARGE);
const large = await loadProblem(LARGE);
const whole = await watched(() => solve(large));
check(large, whole.result);
const delays = [];
for (const share of MOMENTS) delays.push(await abortDelay(large, share * whole.ms));

progress('20 overlapping calls');
await sleep(50);
const overlap = await watched(() => Promise.all(boxes.map((problem, i) => solve(problem, { threads: 1 + (i % 5) }))));
for (const [i, result] of overlap.result.entries()) check(boxes[i], result);

printTable('Goals', [
  atMost('wrong answers', wrong, 0),
  atMost(`${SHEET}: sixty dropped solvers, with forced collections, MiB`, collected.added, 60),
  atMost(`${SHEET}: the same without, MiB`, dropped.added, 150),
  atMost(`${IDLE}: of ${Math.round(idle.busy)} MiB, left after 15 idle s, no forced collection`, idle.added, 100),
  atMost(`${IDLE}: idle seconds until under 100 MiB are left`, idle.seconds, 15),
  atMost(`${CROWD}: 24 overlapping calls under a limit of 256 MiB, peak MiB added`, crowd.added, 256),
  atMost('growth of resident memory from solve 30 to solve 300, MiB', resident[299] - resident[29], 100),
  atMost(`${LARGE}: longest hold of the event loop, ms`, whole.held, 250),
  atMost(`${LARGE}: slowest of ${MOMENTS.length} aborts, ms`, Math.max(...delays), 1000),
  atMost('20 overlapping calls on 1 to 5 threads: longest hold of the event loop, ms', overlap.held, 250),
]);
