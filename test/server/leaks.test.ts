// The built package in processes of its own. Each waits for memory to be freed, and is ended if it never is.
import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { lowestOfBox } from './box.js';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** Time passes a hundred times as fast for the idle timer. */
const PRELUDE = `
  import { setTimeout as sleep } from 'node:timers/promises';
  import { createSolver, eigs } from 'lowmode';
  import { laplacian } from 'lowmode/gallery';
  import { Team } from '#built/threads/team.js';
  const { setTimeout } = globalThis;
  globalThis.setTimeout = (action, ms) => setTimeout(action, ms / 100);
  const until = async (isDone) => { while (!isDone()) await sleep(20); };`;

async function run(script, ...flags) {
  const words = [...flags, '--input-type=module', '-e', PRELUDE + script];
  const { stdout } = await promisify(execFile)(process.execPath, words, { cwd: root, timeout: 100_000 });
  return JSON.parse(stdout);
}

test('the collector frees a dropped solver, but not one whose method or call is still held', async () => {
  const values = await run(
    `const { A } = laplacian(60, 50), used = () => Team.of(32).arena.used;
    const { solve } = await createSolver(A);
    const one = used();
    await (async () => { for (let i = 0; i < 5; i++) await (await createSolver(A)).solve(); })();
    const running = await createSolver(A).then((solver) => solver.solve({ onStep: () => gc() }));
    await until(() => (gc(), used() === one));
    console.log(JSON.stringify([running.values[0], (await solve()).values[0]]));`,
    '--expose-gc',
  );
  for (const value of values) expect(value / lowestOfBox(60, 50)).toBeCloseTo(1, 9);
});

test('dropped solvers do not pile up until calls are refused', async () => {
  const value = await run(
    `process.constrainedMemory = () => 100 * 2 ** 20;
    const { A } = laplacian(200, 200);
    for (let i = 0; i < 60; i++) await createSolver(A, { threads: 1 });
    console.log((await eigs(A)).values[0]);`,
  );
  expect(value / lowestOfBox(200, 200)).toBeCloseTo(1, 9);
});

test('an idle process gives back the arena and the workers by itself, and solves again', async () => {
  const [value, workers] = await run(
    `const { A } = laplacian(46, 44, 42);
    let [started, running, freed] = [0, 0, false];
    process.on('worker', (worker) => (started++, running++, worker.on('exit', () => running--)));
    const registry = new FinalizationRegistry(() => (freed = true));
    const closed = await createSolver(A, { threads: 2 });
    await closed.solve();
    await (async () => {
      registry.register(Team.of(32).arena.buffer);
      await createSolver(A, { threads: 2 });
    })();
    await closed.close();
    await until(() => freed && running === 0);
    const before = started, { values } = await eigs(A, { threads: 2 });
    await closed.close();
    console.log(JSON.stringify([values[0], started - before]));`,
  );
  expect(value / lowestOfBox(46, 44, 42)).toBeCloseTo(1, 9);
  expect(workers).toBe(1);
});

test('errors that the user keeps do not keep the arena', async () => {
  const names = await run(
    `process.constrainedMemory = () => 60 * 2 ** 20;
    const { A } = laplacian(46, 44, 42), abort = new AbortController(), errors = [];
    for (const options of [
      { preconditioner: 'cholesky' },
      { onStep() { throw new RangeError(); } },
      { signal: abort.signal, onStep: () => abort.abort() },
    ]) await eigs(A, { ...options, threads: 1 }).catch((error) => errors.push(error));
    let freed = false;
    const registry = new FinalizationRegistry(() => (freed = true));
    await (async () => registry.register(Team.of(32).arena.buffer))();
    await until(() => freed);
    console.log(JSON.stringify(errors.map(({ name }) => name)));`,
  );
  expect(names).toEqual(['LowmodeError', 'RangeError', 'AbortError']);
});

test('an open solver keeps its arena through an idle time', async () => {
  const [value, isSame] = await run(
    `const solver = await createSolver(laplacian(46, 44, 42).A, { threads: 2 }), team = Team.of(32);
    await sleep(300);
    console.log(JSON.stringify([(await solver.solve()).values[0], team === Team.of(32)]));`,
  );
  expect(value / lowestOfBox(46, 44, 42)).toBeCloseTo(1, 9);
  expect(isSame).toBe(true);
});
