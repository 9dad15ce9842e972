// Calls under a small limit on memory.
import { once } from 'node:events';
import { afterEach, expect, test, vi } from 'vitest';
import { during, openJob } from '../../src/engines/local.js';
import { createSolver, eigs } from '../../src/index.js';
import { Account } from '../../threads/account.js';
import { Team } from '../../threads/team.js';
import { bitsOf, box } from './box.js';

const MIB = 2 ** 20;
const BUDGET = 0.8 * 40 * MIB;
vi.spyOn(process, 'constrainedMemory').mockReturnValue(40 * MIB);

afterEach(() => {
  expect(Team.of(32).arena.used).toBe(0);
  expect(Team.of(32).arena.buffer.byteLength).toBeLessThanOrEqual(BUDGET);
});

const TINY = { n: 10, complex: false, nonzeros: [10, 0] };

/** A call that is thought to need next to nothing, and runs `body`. */
async function call(body, options = {}) {
  const job = openJob(TINY, options);
  try {
    return await during(job, TINY, options, (settings) => body(job, settings));
  } finally {
    job.close();
  }
}

/** A running call that holds so many bytes until `end` is called. */
async function occupy(bytes) {
  const end = new AbortController();
  const ended = call((job) => {
    job.u8(bytes);
    return once(end.signal, 'abort');
  });
  await rounds(1);
  return () => {
    end.abort();
    return ended;
  };
}

const rounds = async (count) => {
  for (let i = 0; i < count; i++) await new Promise(setImmediate);
};

test('calls that do not fit together all succeed, with the bits that they give alone', async () => {
  const problems = [box(26, 25, 24), box(110, 100)];
  const alone = [await eigs(problems[0].A), await eigs(problems[1].A)];
  const results = await Promise.all(Array.from({ length: 12 }, (_, i) => eigs(problems[i % 2].A)));
  expect(results.reduce((sum, { stats }) => sum + stats.arenaBytes, 0)).toBeGreaterThan(BUDGET);
  results.forEach((result, i) => {
    problems[i % 2].expectSolved(result);
    expect(bitsOf(result).equals(bitsOf(alone[i % 2]))).toBe(true);
  });
});

test('the free bytes of a call do not depend on other calls, and small calls run beside large ones', async () => {
  const freeBytes = () => call(async (job) => job.freeBytes);
  const alone = await freeBytes();
  const end = await occupy(20 * MIB);
  expect(await freeBytes()).toBe(alone);
  await end();
});

test('a call that outgrows its estimate is run again alone, and reports each step once', async () => {
  const end = await occupy(20 * MIB);
  const steps = [];
  const growing = call(
    async (job, { onStep }) => {
      job.u8(MIB);
      onStep(1);
      // Doing without is no way out: the result would depend on the other call.
      const bytes = await (async () => job.u8(20 * MIB).length)().catch(() => 0);
      if (bytes > 0) onStep(2);
      return [bytes, job.session.bytes < 22 * MIB];
    },
    { onStep: (step) => steps.push(step) },
  );
  await rounds(3);
  expect(steps).toEqual([1]);
  await end();
  expect(await growing).toEqual([20 * MIB, true]);
  expect(steps).toEqual([1, 2]);
});

test.each(['eigs', 'a solver'])('%s, crowded out in mid-solve, ends as it does alone', async (kind) => {
  const { A, expectSolved } = box(14, 13, 12);
  const options = { k: 3, preconditioner: 'amg' };
  const alone = await eigs(A, options);
  const solver = kind === 'eigs' ? undefined : await createSolver(A);
  const attempts = vi.spyOn(Account.prototype, 'admitAlone');
  const { arena } = Team.of(32);
  const [steps, hoard] = [[], []];
  const end = await occupy(1);
  const onStep = ({ step }) => {
    steps.push(step);
    for (const gap of step === 2 ? [...arena.gaps] : []) hoard.push(arena.allocate(gap.end - gap.start - 64));
  };
  const solving = solver ? solver.solve({ ...options, onStep }) : eigs(A, { ...options, onStep });
  await vi.waitFor(() => expect(attempts).toHaveBeenCalledOnce(), 60_000).finally(() => attempts.mockRestore());
  for (const block of hoard) arena.release(block);
  await end();
  const result = await solving;
  await solver?.close();
  expectSolved(result);
  expect(bitsOf(result).equals(bitsOf(alone))).toBe(true);
  expect(steps).toEqual(alone.history.map(({ step }) => step));
});

test('a call that is too large even alone is refused', async () => {
  const greedy = () => call(async (job) => job.u8(33 * MIB));
  const outcomes = await Promise.allSettled([greedy(), greedy(), greedy()]);
  expect(outcomes.map(({ reason }) => reason.code)).toEqual(['TOO_LARGE', 'TOO_LARGE', 'TOO_LARGE']);
});

test('an abort ends the wait for memory, and lets the next call in', async () => {
  const end = await occupy(28 * MIB);
  const abort = new AbortController();
  const waiting = eigs(box(26, 25, 24).A, { signal: abort.signal });
  const small = box(5, 4);
  const behind = eigs(small.A);
  await rounds(3);
  abort.abort('enough');
  await expect(waiting).rejects.toBe('enough');
  small.expectSolved(await behind);
  await end();
});

test('a call for which open solvers leave no room is refused while others still run', async () => {
  const { A, expectSolved } = box(30, 30, 30);
  const solvers = [];
  const refusal = await (async () => {
    for (;;) solvers.push(await createSolver(A));
  })().catch((error) => error);
  expect(refusal).toMatchObject({ code: 'TOO_LARGE', message: expect.stringMatching(/open solvers leave .* Close/) });
  const end = await occupy(1000);
  await expect(eigs(A)).rejects.toMatchObject({ code: 'TOO_LARGE' });
  await end();
  for (const solver of solvers.splice(1)) await solver.close();
  expectSolved(await solvers[0].solve());
  await solvers[0].close();
});
