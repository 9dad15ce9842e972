// Later calls on one thread and on two, beside the projection: the serial share, the barriers and the speed-ups.
// [--runs 3] [--quick] [--model FOLDER] [--k 50]    FOLDER holds the A.mtx and M.mtx of a second problem.
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { eigs, readMatrix } from '../dist/src/index.js';
import { measureScaling } from '../dist/src/study/scaling.js';
import { checkAnswer, valueFault } from './support/check.js';
import { atLeast, atMost, figure, printTable, progress, verdict } from './support/print.js';
import { loadProblem } from './support/problems.js';

const text = { type: 'string' };
const { values: flags } = parseArgs({ options: { runs: text, model: text, k: text, quick: { type: 'boolean' } } });
const repeats = Number(flags.runs ?? (flags.quick ? 1 : 3));
const SERVER_BYTES_PER_SECOND = 400e9;

const cube = flags.quick ? 'laplacian:44,44,44' : 'laplacian:100,100,100';
const cases = [{ name: cube, k: 1, load: () => loadProblem(cube), serialPercent: 1.5, barriers: 20 }];
if (flags.model) {
  const read = (file) => readMatrix(join(flags.model, file));
  const load = async () => ({ A: await read('A.mtx'), M: await read('M.mtx') });
  cases.push({ name: flags.model.split(/[\\/]/).findLast(Boolean), k: Number(flags.k ?? 50), load, serialPercent: 3 });
}

const [runRows, phaseRows, modelRows, goals] = [[], [], [], []];
for (const { name, k, load, serialPercent, barriers } of cases) {
  const label = `${name}, k ${k}`;
  progress(label);
  const problem = await load();
  const first = await eigs(problem.A, { M: problem.M, k });
  const { fault } = checkAnswer(problem, first);
  const same = { values: [...first.values], tolerances: new Array(k).fill(0), source: 'the first call' };
  const plan = { kind: 'strong', threads: [2], repeats, assumedBytesPerSecond: SERVER_BYTES_PER_SECOND };
  const { runs, phases, serialShare, projection, check, busy } = await measureScaling(
    { ...plan, problemFor: () => problem },
    { k },
  );
  for (const { threads, seconds, steps, barrierSeconds, wakeSeconds, values } of runs) {
    runRows.push({
      problem: label,
      threads,
      seconds: figure(seconds),
      steps,
      'barrier, us': figure(1e6 * barrierSeconds),
      'waking, us': figure(1e6 * wakeSeconds),
      answer: verdict(fault ?? valueFault(values, same)),
    });
  }
  for (const { name: phase, seconds, serialSeconds } of phases) {
    phaseRows.push({ problem: label, phase, seconds: figure(seconds), 'of it serial': figure(serialSeconds) });
  }
  for (const model of check ? [check, projection] : [projection]) {
    modelRows.push({
      problem: label,
      cores: model.cores,
      serial: figure(model.serialSeconds),
      shared: figure(model.sharedSeconds),
      'of it idle': figure(model.idleSeconds),
      barriers: figure(model.barrierSeconds),
      'speed-up': figure(model.speedUp),
    });
  }
  if (busy) progress('two threads had to share a core: repeat this on an idle machine');
  const [one, two] = runs;
  goals.push(
    atMost(`${label}: serial share on one thread, %`, 100 * serialShare, serialPercent),
    ...(barriers ? [atMost(`${label}: barriers a step`, one.barriersPerStep, barriers)] : []),
    atLeast(`${label}: speed-up on two threads`, two.speedUp, 1.7),
    atMost(`${label}: the projection misses that by, %`, 100 * Math.abs(check?.speedUp / two.speedUp - 1), 15),
    atLeast(`${label}: projected speed-up on 64 cores`, projection.speedUp, 20),
  );
}

printTable(`Measured: the fastest of ${repeats} later calls`, runRows);
printTable('Measured: phases on one thread', phaseRows);
printTable('Modelled: seconds', modelRows);
printTable('Goals', goals);
