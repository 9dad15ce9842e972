// One measurement of resident memory in a process of its own: resident.js SCENE PROBLEM. Prints one line of JSON.
// It forces collections if Node was given --expose-gc.
import { setTimeout as sleep } from 'node:timers/promises';
import { createSolver, eigs } from '../../dist/src/index.js';
import { valueFault } from './check.js';
import { loadProblem } from './problems.js';

const MIB = 2 ** 20;
const [scene, name] = process.argv.slice(2);
const { A, expected } = await loadProblem(name);
const faults = [];
const check = ({ values }) => void faults.push(valueFault(values, expected));

async function residentMiB() {
  for (let i = 0; globalThis.gc && i < 3; i++, await sleep(20)) globalThis.gc();
  return process.memoryUsage.rss() / MIB;
}

const SCENES = {
  async dropped(before) {
    for (let i = 0; i < 60; i++) {
      check(await (await createSolver(A)).solve());
      if (i % 2 === 1) await residentMiB();
    }
    return { added: (await residentMiB()) - before };
  },

  async idle(before) {
    await eigs(A).then(check);
    const ended = performance.now();
    const busy = process.memoryUsage.rss() / MIB - before;
    let seconds;
    while (performance.now() - ended < 15_000) {
      await sleep(100);
      if (process.memoryUsage.rss() / MIB - before < 100) seconds ??= (performance.now() - ended) / 1000;
    }
    return { busy, seconds, added: (await residentMiB()) - before };
  },

  async overlapping(before) {
    process.constrainedMemory = () => 256 * MIB;
    for (const result of await Promise.all(Array.from({ length: 24 }, () => eigs(A)))) check(result);
    return { added: process.resourceUsage().maxRSS / 1024 - before };
  },
};

const figures = await SCENES[scene](await residentMiB());
console.log(JSON.stringify({ ...figures, fault: faults.find(Boolean) }));
