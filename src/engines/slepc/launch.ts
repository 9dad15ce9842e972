// Starts the ranks, listens to them, and sees that they end.
import { type ChildProcess, spawn } from 'node:child_process';
import { createInterface } from 'node:readline';
import { setTimeout as delay } from 'node:timers/promises';
import { type ErrorCode, LowmodeError } from '../../../threads/error.js';
import type { Step } from '../../result.js';
import type { SlepcEngine } from './options.js';
import type { Scratch } from './scratch.js';

/** What program/events.py writes after this prefix. A launcher may put a label in front. */
const EVENT = /lowmode:(\{"event".*\})\s*$/;

type Event =
  | { event: 'started' | 'connected' | 'crashed' | 'done' }
  | ({ event: 'step' } & Step)
  | { event: 'failed'; code: ErrorCode; message: string };

/** From the first rank's start until all have met. The wait in a scheduler's queue comes before, and has no limit. */
const CONNECT_MS = 300_000;

/** For the launcher to end the ranks after SIGTERM, and to end by itself after the result. */
const GRACE_MS = 3000;
const FINALISE_MS = 30_000;

/** Of what the launcher and the ranks print, so much is kept for a message. */
const LINES = 12;
const LINE_LENGTH = 300;

type Settings = { [Name in keyof SlepcEngine]-?: NonNullable<SlepcEngine[Name]> };

interface Listeners {
  signal?: AbortSignal;
  onStep(step: Step): void;
}

/** Resolves when the result is in the scratch folder. However it ends, no process is left. */
export async function launch(engine: Settings, scratch: Scratch, listeners: Listeners): Promise<void> {
  const { signal, onStep } = listeners;
  signal?.throwIfAborted();
  const [command, ...words] = engine.launcher;
  const launcher = spawn(command, [...words, '-n', String(engine.ranks), engine.python, scratch.folder], {
    // A process group of its own, which one signal ends.
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
    // Without this, srun lets the other ranks wait for ever for one that has died.
    env: { SLURM_KILL_BAD_EXIT: '1', ...process.env },
  });
  scratch.watch(launcher.pid);
  const closed = new Promise((resolve) => launcher.once('close', resolve));
  const seen = new Set<Event['event']>();
  const printed: string[] = [];
  const timers: NodeJS.Timeout[] = [];
  const over = new AbortController();
  try {
    await new Promise<void>((resolve, reject) => {
      const after = (ms: number, action: () => void) => timers.push(setTimeout(action, ms));
      const conclude = () => (seen.has('done') ? resolve() : reject(failure(engine, launcher, seen, printed)));
      const act = ({ event, ...fields }: Event) => {
        if (event === 'step') onStep(fields as Step);
        if (seen.has(event)) return;
        seen.add(event);
        if ('code' in fields) reject(new LowmodeError(fields.code, fields.message));
        if (event === 'started') after(CONNECT_MS, () => seen.has('connected') || conclude());
        if (event === 'crashed') after(GRACE_MS, conclude);
        if (event === 'done') after(FINALISE_MS, conclude);
      };
      for (const input of [launcher.stdout, launcher.stderr]) {
        if (!input) continue;
        createInterface({ input }).on('line', (line) => {
          const event = parseEvent(line);
          if (!event && /\p{L}/u.test(line) && printed.push(line.slice(0, LINE_LENGTH)) > LINES) printed.shift();
          try {
            if (event && !over.signal.aborted && !signal?.aborted) act(event);
          } catch (error) {
            over.abort();
            reject(error);
          }
        });
      }
      signal?.addEventListener('abort', () => reject(signal.reason), { signal: over.signal });
      launcher.on('error', (error) => reject(cannotLaunch(command, error)));
      // A rank that outlives the launcher would keep the pipes open.
      launcher.once('exit', () => after(GRACE_MS, conclude));
      launcher.once('close', conclude);
    });
  } finally {
    over.abort();
    await end(launcher, closed);
    for (const timer of timers) clearTimeout(timer);
    scratch.watch();
  }
}

function parseEvent(line: string): Event | undefined {
  try {
    return JSON.parse(EVENT.exec(line)?.[1] ?? '');
  } catch {
    return undefined;
  }
}

/** SIGTERM comes first, since only the launcher can reach the ranks on other hosts. */
async function end(launcher: ChildProcess, closed: Promise<unknown>): Promise<void> {
  if (launcher.pid === undefined) return;
  for (const signal of ['SIGTERM', 'SIGKILL']) {
    try {
      process.kill(-launcher.pid, signal);
    } catch {
      // The group has ended.
    }
    await Promise.race([closed, delay(GRACE_MS, undefined, { ref: false })]);
  }
  launcher.stdout?.destroy();
  launcher.stderr?.destroy();
}

function cannotLaunch(command: string, error: NodeJS.ErrnoException): LowmodeError {
  const cause = { ENOENT: 'there is no such program', EACCES: 'permission denied' }[error.code ?? ''] ?? error.message;
  return new LowmodeError(
    'ENGINE_FAILED',
    `cannot start the launcher '${command}': ${cause}. Install SLEPc with MPI, as docs/clusters.md describes, ` +
      "and put it on the PATH, or name another program as the engine's launcher.",
    { cause: error },
  );
}

function failure(
  { launcher: [command], python, directory }: Settings,
  { exitCode, signalCode }: ChildProcess,
  seen: Set<Event['event']>,
  printed: string[],
): LowmodeError {
  const ending = signalCode
    ? `was ended by ${signalCode}`
    : exitCode === null
      ? 'hangs'
      : `ended with code ${exitCode}`;
  let text = `a rank died, and ${command} ${ending}. If the system killed it for lack of memory, use more hosts or ask for fewer pairs.`;
  if (seen.has('crashed')) text = "SLEPc failed. Check the engine's options, if you gave any.";
  else if (!seen.has('started')) {
    text = `no rank started: ${command} ${ending}. Check the launcher's words, and that every host has the engine's python, '${python}', and sees the engine's directory, ${directory}.`;
  } else if (!seen.has('connected')) {
    text = `the ranks started but did not meet: ${command} ${ending}. Check that every host has the engine's python and sees the engine's directory, that the launcher belongs to the MPI that PETSc was built with, and that the hosts reach each other. With MPICH over Ethernet, set MPIR_CVAR_CH4_NETMOD=ofi.`;
  }
  const output = printed.map((line) => `\n  ${line.replace(/\p{Cc}/gu, ' ').trim()}`).join('');
  return new LowmodeError('ENGINE_FAILED', output ? `${text} The last output was:${output}` : text);
}
