import { expect, test, vi } from 'vitest';

const files = vi.hoisted(() => new Map());
vi.mock('node:os', () => ({ availableParallelism: () => 64, totalmem: () => 2 ** 36 }));
vi.mock('node:fs', () => ({
  readFileSync(path) {
    if (!files.has(path)) throw new Error('ENOENT');
    return files.get(path);
  },
}));

function onMachine(groups, tree) {
  files.clear();
  if (groups) files.set('/proc/self/cgroup', groups);
  for (const [path, text] of Object.entries(tree)) files.set(`/sys/fs/cgroup/${path}`, text);
  vi.resetModules();
  return import('../../threads/cores.js');
}

const V1 = '5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n3:memory:/docker/abc\n';
const v1 = (folder, quota) => ({
  [`${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`${folder}/cpu.cfs_period_us`]: '100000\n',
});

test.each([
  ['no control groups', undefined, {}, 64],
  ['no quota', '0::/\n', { 'cpu.max': 'max 100000\n' }, 64],
  ['a quota of four cores', '0::/\n', { 'cpu.max': '400000 100000\n' }, 4],
  ['a tenth of a core', '0::/\n', { 'cpu.max': '10000 100000\n' }, 1],
  ['a quota above the machine', '0::/\n', { 'cpu.max': '12800000 100000\n' }, 64],
  [
    'a tighter quota on the parent',
    '0::/pod/app\n',
    { 'pod/cpu.max': '300000 100000', 'pod/app/cpu.max': '800000 100000' },
    3,
  ],
  ["another group's quota", '0::/pod/app\n', { 'pod/other/cpu.max': '100000 100000' }, 64],
  ['version 1', V1, v1('cpu/docker/abc', 600000), 6],
  ['version 1, mounted at its own group', V1, v1('cpu', 200000), 2],
  ['version 1 without a quota', V1, v1('cpu', -1), 64],
])('the default thread count on 64 cores with %s', async (_, groups, tree, expected) => {
  const { availableCores } = await onMachine(groups, tree);
  expect(availableCores()).toBe(expected);
});

const GIB = 2 ** 30;
test.each([
  ['no limit', '0::/job/step\n', { 'job/memory.max': 'max\n' }, undefined, 64],
  ["a parent's limit", '0::/job/step\n', { 'job/memory.max': `${8 * GIB}\n`, 'job/step/memory.max': 'max\n' }, 0, 8],
  ["Node's own figure", '0::/job/step\n', { 'job/memory.max': `${8 * GIB}\n` }, 2 * GIB, 2],
  ['version 1', V1, { 'memory/docker/memory.limit_in_bytes': `${4 * GIB}\n` }, 2 ** 64, 4],
])('the memory of a machine with 64 GiB and %s', async (_, groups, tree, constrained, expected) => {
  const { installedMemory } = await onMachine(groups, tree);
  vi.spyOn(process, 'constrainedMemory').mockReturnValueOnce(constrained);
  expect(installedMemory()).toBe(expected * GIB);
});

test.for([
  ['linux', 64],
  ['win32', 192],
])('of 192 threads, %s with 64 reported cores runs %i', async ([platform, expected], { onTestFinished }) => {
  const { usefulThreads } = await onMachine(undefined, {});
  const spy = vi.spyOn(process, 'platform', 'get').mockReturnValue(platform);
  onTestFinished(() => spy.mockRestore());
  expect(usefulThreads(192)).toBe(expected);
});
