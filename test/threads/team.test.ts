import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect, test, vi } from 'vitest';
import { rowChunks } from '../../threads/chunks.js';
import { Job } from '../../threads/job.js';

// Threads beyond the cores are not started, and the tree of wake-ups has a second level only from six on.
vi.mock('node:os', async (original) => ({ ...(await original()), availableParallelism: () => 7 }));

const workers = [];
process.on('worker', (worker) => workers.push(worker));

const jobs = [];
afterEach(() => {
  globalThis.onLeaderChunk = undefined;
  for (const job of jobs.splice(0)) job.close();
});

async function open(threads, trouble = undefined) {
  const job = Job.open({ threads });
  jobs.push(job);
  const flag = new Int32Array(new SharedArrayBuffer(12));
  const script = await job.loadScript({ module: new URL('probe.js', import.meta.url).href, data: { trouble, flag } });
  job.session.startWorkers();
  const visits = job.i32(300);
  /** Runs one command, and tells whether each of its chunks ran once and no other did. */
  const command = (chunks = visits.length) => {
    job.runScript(script, chunks, visits.fill(0));
    return visits.every((count, chunk) => count === (chunk < chunks ? 1 : 0));
  };
  const untilShared = async () => {
    for (; job.meter.workerChunks === 0; await job.pause())
      if (!command()) throw new Error('a chunk ran twice or never');
  };
  return { job, flag, command, untilShared };
}

test.each([2, 7])('on %i threads every chunk of every command runs exactly once', async (threads) => {
  const { job, command, untilShared } = await open(threads);
  await untilShared();
  let faults = 0;
  for (let i = 0; i < 5000; i++, await job.pause()) if (!command((i * 37) % 301)) faults++;
  expect(faults).toBe(0);
});

test('every sleeping worker is woken', async () => {
  const { flag, command } = await open(7, 'gather');
  // Each thread holds its chunk until all six workers have one. The first time, they are still starting.
  await sleep(20);
  globalThis.onLeaderChunk = () => Atomics.wait(flag, 1, 0, 20_000);
  for (let round = 1; round <= 3; round++, await sleep(20)) {
    flag.fill(0);
    expect(command(7)).toBe(true);
    expect(flag[2]).toBeGreaterThanOrEqual(6);
  }
});

test('jobs with different thread counts share the team', async () => {
  const all = await Promise.all([2, 5, 1, 3].map((threads) => open(threads)));
  await Promise.all([all[0].untilShared(), all[1].untilShared()]);
  let faults = 0;
  for (let i = 0; i < 4000; i++) if (!all[i % 4].command(2 + (i % 23))) faults++;
  expect(faults).toBe(0);
  expect(all[2].job.meter.workerChunks).toBe(0);
});

test('a command that begins inside another leaves both whole', async () => {
  const [outer, inner] = [await open(2), await open(2)];
  await outer.untilShared();
  const results = [];
  while (results.length < 50) {
    globalThis.onLeaderChunk = () => {
      globalThis.onLeaderChunk = undefined;
      results.push(inner.command(40));
    };
    expect(outer.command()).toBe(true);
  }
  expect(results).not.toContain(false);
});

test('a slow worker is waited for', async () => {
  const { flag, command } = await open(2, 'dawdle');
  globalThis.onLeaderChunk = () => Atomics.wait(flag, 0, 0, 10);
  for (; flag[0] === 0; await sleep(1)) expect(command(2)).toBe(true);
});

test.each([
  ['throw', { message: 'a fault in the script' }],
  ['exit', { code: 'WORKER_FAILED', message: expect.stringContaining('code 3') }],
  ['load', { code: 'WORKER_FAILED', message: expect.stringContaining('a fault on loading') }],
])('after the trouble "%s" on a worker, the error arrives and the next job works', async (trouble, error) => {
  await expect((await open(2, trouble)).untilShared()).rejects.toMatchObject(error);
  jobs.pop().close();
  await (await open(2)).untilShared();
});

test('a worker that is ended with a chunk in hand is missed at once', async () => {
  const healthy = await open(2);
  await healthy.untilShared();
  await sleep(30);
  await healthy.job.pause();
  const { flag, untilShared } = await open(2, 'hang');
  globalThis.onLeaderChunk = () => {
    if (Atomics.load(flag, 0) === 0) Atomics.wait(flag, 0, 0, 1);
    if (Atomics.load(flag, 0) === 1) for (const worker of workers.splice(0)) worker.terminate();
  };
  await expect(untilShared()).rejects.toMatchObject({
    code: 'WORKER_FAILED',
    message: expect.stringContaining('was ended'),
  });
  globalThis.onLeaderChunk = undefined;
  await (await open(2)).untilShared();
});

test('chunks cover the rows in order, with like shares of the work', () => {
  const job = Job.open({ threads: 1 });
  jobs.push(job);
  const n = 50_001;
  const rowPtr = job.i32(n + 1);
  for (let i = 0; i < n; i++) rowPtr[i + 1] = rowPtr[i] + (i < n / 10 ? 80 : 3);
  const { count, bounds } = rowChunks(job, rowPtr);
  expect([bounds[0], bounds[count]]).toEqual([0, n]);
  expect(count).toBeGreaterThan(50);
  for (let c = 0; c < count; c++) {
    const work = rowPtr[bounds[c + 1]] - rowPtr[bounds[c]] + bounds[c + 1] - bounds[c];
    expect(Math.abs(work - (rowPtr[n] + n) / count)).toBeLessThanOrEqual(16 * 81);
    expect(bounds[c] % 16).toBe(0);
  }
});
