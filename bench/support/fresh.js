// Runs measurements in processes of their own.
import { execFileSync, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const FIRST_CALL = fileURLToPath(new URL('first-call.js', import.meta.url));

/** The CPUs that this process may run on, or none where there is no `taskset`. */
export function allowedCpus() {
  const { stdout } = spawnSync('taskset', ['-cp', String(process.pid)], { encoding: 'utf8' });
  return (stdout?.match(/: *([\d,-]+)\s*$/)?.[1].split(',') ?? []).flatMap((range) => {
    const [first, last = first] = range.split('-').map(Number);
    return Array.from({ length: last + 1 - first }, (_, i) => first + i);
  });
}

/** The command, held to this many cores if it can be. */
export function pinned(cores, command) {
  const cpus = cores ? allowedCpus().slice(0, cores) : [];
  return cpus.length > 0 ? ['taskset', '-c', cpus.join(','), ...command] : command;
}

/** The fastest of some runs, but a wrong one before any right one. */
export function fastest(runs, measure) {
  const all = [];
  while (all.length < runs && !all.at(-1)?.fault) all.push(measure());
  return all.find(({ fault }) => fault) ?? all.sort((a, b) => a.seconds - b.seconds)[0];
}

/** The fastest run of each. They take turns, so that a slow spell of the machine falls on all alike. */
export function fastestInTurns(runs, measures) {
  const rounds = Array.from({ length: runs }, () => measures.map((measure) => measure()));
  return measures.map((_, i) => {
    const own = rounds.map((round) => round[i]);
    return fastest(runs, () => own.shift());
  });
}

/** What first-call.js prints. With `cores`, lowmode finds the thread count itself where the process can be pinned. */
export function firstCall(name, options = {}, { cores, reference, folder, node = process.execPath } = {}) {
  const threads = cores && allowedCpus().length === 0 ? { threads: cores } : {};
  const request = JSON.stringify({ name, options: { ...threads, ...options }, reference, folder });
  const [command, ...words] = pinned(cores, [node, FIRST_CALL, request]);
  return JSON.parse(execFileSync(command, words, { stdio: ['ignore', 'pipe', 'inherit'], maxBuffer: 2 ** 26 }));
}
