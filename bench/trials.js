// Solves seeded problems with known spectra, in disguise and with random options, and counts the wrong and the failed.
// [COUNT] [--from SEED] [--family NAME] [--threads N] [--processes 1] [--slow SECONDS]
// COUNT is 5,000 by default. Each fault is printed with the arguments that repeat it, as is a trial that takes over
// `slow` seconds. Two processes with one thread each are the fastest way to use two cores.
import { fork } from 'node:child_process';
import { parseArgs } from 'node:util';
import { familyOf, NAMES } from '../test/support/trials/trial.js';
import { figure, printTable, refuse, whole } from './support/print.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    from: { type: 'string', default: '0' },
    family: { type: 'string' },
    threads: { type: 'string' },
    processes: { type: 'string', default: '1' },
    slow: { type: 'string', default: 'Infinity' },
  },
});

if (flags.family && !NAMES.includes(flags.family))
  refuse(`There is no family '${flags.family}'. Known: ${NAMES.join(', ')}.`);
const threads = flags.threads && whole('--threads', flags.threads, 1);
let next = whole('--from', flags.from, 0);
const end = next + whole('COUNT', positionals[0] ?? '5000', 1);

/** The child's answer, or a failure if it dies. */
function ask(child, trial) {
  return new Promise((resolve) => {
    const died = (code, signal) =>
      resolve({ outcome: 'failed', fault: `the process ended with ${signal ?? code}`, description: '', seconds: 0 });
    child.once('exit', died).once('message', (answer) => {
      child.off('exit', died);
      resolve(answer);
    });
    child.send(trial);
  });
}

const outcomes = [];
async function work() {
  let child;
  while (next < end) {
    const seed = next++;
    const family = flags.family ?? familyOf(seed);
    if (!child?.connected) child = fork(new URL('support/trial-process.js', import.meta.url));
    const { outcome, fault, description, seconds } = await ask(child, { family, seed, threads });
    outcomes.push({ family, outcome, seconds });
    if (!fault && seconds <= Number(flags.slow)) continue;
    const label = fault ? outcome.toUpperCase() : 'slow';
    console.log(`${label} 1 --from ${seed} --family ${family} | ${description} | ${fault ?? `${figure(seconds)} s`}`);
  }
  if (child?.connected) child.disconnect();
}
await Promise.all(Array.from({ length: whole('--processes', flags.processes, 1) }, work));

function tally(family, own) {
  const count = (kind) => own.filter(({ outcome }) => outcome === kind).length;
  const seconds = own.reduce((sum, trial) => sum + trial.seconds, 0);
  return { family, tried: own.length, wrong: count('wrong'), failed: count('failed'), seconds: figure(seconds) };
}

const all = tally('all', outcomes);
const rows = NAMES.map((name) =>
  tally(
    name,
    outcomes.filter(({ family }) => family === name),
  ),
);
printTable('Trials', [...rows.filter(({ tried }) => tried > 0), all]);
console.log(`\n${all.tried} tried, ${all.wrong} wrong, ${all.failed} failed`);
if (all.wrong + all.failed > 0) process.exitCode = 1;
