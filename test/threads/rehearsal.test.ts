import fc from 'fast-check';
import { expect, test } from 'vitest';
import { once } from '../../src/eigs.js';
import { eigs } from '../../src/index.js';
import { project, steadiest } from '../../src/study/projection.js';
import { Rehearsal } from '../../threads/rehearsal.js';
import { replay, replayPasses, replayRuns } from '../../threads/replay.js';
import { bitsOf, box } from '../server/box.js';

const awake = (threads) => new Float64Array(threads);
const FREE = { barrierSeconds: 0, wakeSeconds: 0 };
const ones = (count) => new Array(count).fill(1);

test('equal chunks divide evenly, and a long one or a late thread counts', () => {
  expect(replayRuns(ones(128), awake(64))).toBe(2);
  expect(replayRuns(ones(65), awake(64))).toBe(2);
  expect(replayRuns([...ones(63), 50], awake(64))).toBe(50);
  expect(replayRuns(ones(10), Float64Array.of(0, 4))).toBe(7);
  expect(replayRuns(ones(10), Float64Array.of(0, 100))).toBe(10);
});

test("a replay keeps within Graham's bounds for a greedy schedule", () => {
  const chunks = fc.array(fc.integer({ min: 1, max: 1000 }), { minLength: 8, maxLength: 200 });
  const property = fc.property(chunks, fc.integer({ min: 1, max: 8 }), (times, threads) => {
    const [share, longest] = [times.reduce((a, b) => a + b) / threads, Math.max(...times)];
    const time = replayRuns(times, awake(threads));
    expect(time).toBeGreaterThanOrEqual(Math.max(share, longest));
    expect(time).toBeLessThanOrEqual(share + longest);
  });
  fc.assert(property, { seed: 1 });
});

test('chunks wait for those that they need', () => {
  const chain = { passStarts: [0, 1, 2, 3], waits: [0, 0, 0, 1, 1, 2] };
  expect(replayPasses([1, 2, 4], awake(8), chain, 0.5)).toBe(8);
  // Two chains side by side, whose long chunks overlap. With a barrier between the passes they would take 10.
  const two = { passStarts: [0, 2, 4], waits: [0, 0, 0, 0, 0, 1, 1, 2] };
  expect(replayPasses([1, 5, 5, 1], awake(2), two, 0)).toBe(6);
  const afterAll = { passStarts: [0, 2, 3, 4], waits: [0, 0, 0, 0, 0, 1, 2, 3] };
  expect(replayPasses([1, 9, 1, 1], awake(4), afterAll, 0)).toBe(10);
});

const command = (times, more = {}) => ({ phase: 'iteration', gap: 0, times: Float32Array.from(times), ...more });
const sharedTimes = (...args) => replay(...args).map(({ sharedSeconds }) => sharedSeconds);

test('workers that have slept come late, by the depth of the tree that wakes them', () => {
  const commands = [command(ones(6)), command(ones(2), { gap: 1 }), command(ones(2))];
  expect(sharedTimes(commands, 6, { ...FREE, wakeSeconds: 0.25 })).toEqual([1.5, 1.25, 1]);
});

test('work from a queue divides among its pieces', () => {
  expect(sharedTimes([command([8, 0, 0, 0], { pieces: 2 }), command([8, 0, 0, 0], { pieces: 16 })], 4, FREE)).toEqual([
    4, 2,
  ]);
});

test("the projection is Amdahl's law, until uneven chunks, bytes or barriers cost more", () => {
  const phases = [{ name: 'iteration', seconds: 65, serialSeconds: 1, bytes: 300 }];
  const run = (times) => ({ phases, commands: [command(times)] });
  const even = run(ones(64));
  const machine = { cores: 64, bytesPerSecond: 1000, barrierSecondsPerThread: 0, costs: FREE };
  expect(project(even, machine, 65).speedUp).toBe(65 / 2);
  expect(project(even, machine, 60).speedUp).toBe(60 / 2);
  expect(project(run([4, ...ones(60)]), machine, 65)).toMatchObject({ seconds: 5, idleSeconds: 3 });
  expect(project(even, { ...machine, bytesPerSecond: 100 }, 65).seconds).toBe(1 + 3);
  expect(project(even, { ...machine, barrierSecondsPerThread: 1 / 8 }, 65).seconds).toBe(2 + 8);
  expect(steadiest([run([9, 1, 2]), run([1, 9, 3]), run([0, 0])])).toEqual(run([1, 1, 2]));
});

test.each(['amg', 'cholesky'])(
  'a rehearsal for 64 threads with %s is the same solve, on one',
  async (preconditioner) => {
    const { A, expectSolved } = box(24, 22, 20);
    const rehearsal = new Rehearsal();
    const result = await once(A, undefined, { preconditioner, threads: 64, rehearsal }, (engine, call) =>
      engine.solve(call),
    );
    expectSolved(result);
    expect(bitsOf(result).equals(bitsOf(await eigs(A, { preconditioner, threads: 1 })))).toBe(true);
    expect(result.stats.workerChunks).toBe(0);
    expect(rehearsal.commands.length).toBeGreaterThanOrEqual(result.stats.barriers);
    const replayed = replay(rehearsal.commands, 64, FREE);
    // Both hand out work inside a kernel, and must say so.
    const isOrdered = ({ pieces, dependencies }) => pieces || dependencies;
    expect(rehearsal.commands.some(isOrdered)).toBe(true);
    for (const { aloneSeconds, sharedSeconds, threads } of replayed) {
      expect(sharedSeconds * threads).toBeGreaterThanOrEqual(0.999 * aloneSeconds);
      expect(sharedSeconds).toBeLessThanOrEqual(1.001 * aloneSeconds);
    }
  },
);
