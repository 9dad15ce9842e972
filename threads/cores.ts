import { readFileSync } from 'node:fs';
import { availableParallelism, totalmem } from 'node:os';
import { posix } from 'node:path';

const ROOT = '/sys/fs/cgroup';

function readWords(path: string): string[] {
  try {
    return readFileSync(path, 'utf8').trim().split(/\s+/);
  } catch {
    return [];
  }
}

/** The least that `limitOf` gives for the control groups of this process and all above them. */
function tightest(controller: string, limitOf: (version2: string, version1: string) => number): number {
  const membership = new RegExp(`^\\d+:(?:|[^:]*\\b${controller}\\b[^:]*):(/.*)$`);
  let least = Infinity;
  for (const line of readWords('/proc/self/cgroup')) {
    let group = line.match(membership)?.[1];
    for (; group; group = group === '/' ? undefined : posix.dirname(group)) {
      const limit = limitOf(posix.resolve(ROOT + group), posix.resolve(`${ROOT}/${controller}${group}`));
      if (limit > 0) least = Math.min(least, limit);
    }
  }
  return least;
}

function cpuQuota(version2: string, version1: string): number {
  const files = [`${version2}/cpu.max`, `${version1}/cpu.cfs_quota_us`, `${version1}/cpu.cfs_period_us`];
  const [quota, period] = files.flatMap(readWords);
  return Number(quota) / Number(period);
}

function memoryLimit(version2: string, version1: string): number {
  return Number([`${version2}/memory.max`, `${version1}/memory.limit_in_bytes`].flatMap(readWords)[0]);
}

let cores = 0;

/** The cores that this process may use. Node 20 counts the affinity mask but not a container's quota. */
export function availableCores(): number {
  cores ||= Math.max(1, Math.min(availableParallelism(), Math.round(tightest('cpu', cpuQuota))));
  return cores;
}

/** Windows deals more than 64 cores evenly into groups, of 33 to 64 where there are two, and reports only one group. */
export function isCoreCountSure(): boolean {
  return process.platform !== 'win32' || availableCores() <= 32;
}

/** Threads beyond the cores only push each other aside. Two are always granted, so that a worker can be tried on one core. */
export function usefulThreads(wanted: number): number {
  return isCoreCountSure() ? Math.min(wanted, Math.max(2, availableCores())) : wanted;
}

let memory = 0;

/**
 * The machine's memory, or the tightest limit on this process. Node reads only its own control group, and Slurm limits
 * one above it. The figure does not depend on the load, so choices made by it repeat.
 */
export function installedMemory(): number {
  memory ||= Math.min(totalmem(), process.constrainedMemory() || Infinity, tightest('memory', memoryLimit));
  return memory;
}
