// The option `engine`, and which other options go with SLEPc.
import { LowmodeError } from '../../../threads/error.js';
import { invalidOption, show, suggestion } from '../../linalg/values.js';

export interface SlepcEngine {
  type: 'slepc';
  /** MPI processes. By default, the cores available. */
  ranks?: number | undefined;
  /** The words that come before `-n RANKS` and the program; `['mpiexec']` by default. No shell reads them. */
  launcher?: string[] | undefined;
  /** A Python with slepc4py and mpi4py; `'python3'` by default. */
  python?: string | undefined;
  /** A folder that all hosts see, for scratch files. By default, the system's temporary folder. */
  directory?: string | undefined;
  /** Further PETSc options, as the words of a command line. */
  options?: string[] | undefined;
}

export type EngineChoice = 'local' | 'slepc' | { type: 'local' } | SlepcEngine;

type WithEngine = { engine?: EngineChoice | undefined };

const isWord = (value: unknown) => typeof value === 'string' && value !== '' && !value.includes('\0');
const isWords = (value: unknown): value is string[] => Array.isArray(value) && Array.from(value).every(isWord);

const SETTINGS: Record<string, [be: string, holds: (value: unknown) => boolean]> = {
  ranks: ['a whole number of at least 1', (value) => Number.isSafeInteger(value) && Number(value) >= 1],
  launcher: ["a list of words, such as ['srun', '--mpi=pmix']", (value) => isWords(value) && value.length > 0],
  python: ['the name or the path of a program', isWord],
  directory: ['the path of a folder', isWord],
  options: [
    "a list of words, such as ['-mat_mumps_icntl_22', '1']",
    (value) => isWords(value) && (value.length === 0 || /^-\S+$/.test(value[0])),
  ],
};

export function checkEngine(value: unknown): void {
  const { type, ...settings } = (typeof value === 'object' && value !== null ? value : { type: value }) as SlepcEngine;
  if (!['local', 'slepc'].includes(type)) {
    throw invalidOption(
      `engine must be 'local', 'slepc' or an object with one of these as its type, not ${show(type)}.`,
    );
  }
  const known = type === 'slepc' ? Object.keys(SETTINGS) : [];
  for (const [name, setting] of Object.entries(settings)) {
    if (setting === undefined) continue;
    if (!known.includes(name)) {
      const hint = suggestion(name, known) || ` Known are: ${known.join(', ') || 'none'}.`;
      throw invalidOption(`unknown setting of the engine '${type}': '${name}'.${hint}`);
    }
    const [be, holds] = SETTINGS[name];
    if (!holds(setting)) throw invalidOption(`engine.${name} must be ${be}, not ${show(setting)}.`);
  }
}

/** The settings, if the options ask for SLEPc. */
export function slepcOf({ engine }: WithEngine): SlepcEngine | undefined {
  if (engine === 'slepc') return { type: engine };
  return typeof engine === 'object' && engine.type === 'slepc' ? engine : undefined;
}

/** A solver keeps its problem in this process. */
export function checkLocal<Options extends object>(options: Options & WithEngine): Options {
  if (slepcOf(options)) throw invalidOption("the engine 'slepc' keeps nothing between solves. Give it to eigs.");
  return options;
}

/** Throws the error of a local solve again, with the way past one machine if memory was short. */
export function pointToSlepc(error: unknown): never {
  if (!(error instanceof LowmodeError && error.code === 'TOO_LARGE')) throw error;
  const message = `${error.message.replace(/\.?$/, '.')} With engine: 'slepc' the solve runs under MPI, on one host or many.`;
  throw new LowmodeError('TOO_LARGE', message, { cause: error });
}

/** Whatever is not listed here is refused, so that a new option is never passed over in silence. */
const HONOURED = 'M k which shift interval tol maxSteps seed start verify signal onStep engine'.split(' ');

const WAYS_OUT: Record<string, string> = {
  threads: "Set the engine's ranks.",
  method: "It chooses among SLEPc's methods; the engine's options may name another with -eps_type.",
  preconditioner: "It takes 'auto', 'amg' or 'cholesky', without settings.",
};

function isPlainPreconditioner(value: unknown): boolean {
  const { type, ...settings } = (typeof value === 'object' ? value : { type: value }) as Record<string, unknown>;
  const hasSettings = Object.values(settings).some((setting) => setting !== undefined);
  return !hasSettings && (type === 'auto' || type === 'amg' || type === 'cholesky');
}

export function checkHonoured(options: object): void {
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || value === false || value === 'auto' || HONOURED.includes(name)) continue;
    if (name === 'preconditioner' && isPlainPreconditioner(value)) continue;
    const wayOut = WAYS_OUT[name] ?? 'Leave it out, or use the local engine.';
    throw invalidOption(`the engine 'slepc' cannot honour the option ${name}. ${wayOut}`);
  }
}
