// `lowmode solve --engine slepc`: its flags, and the way for matrices that never enter this process.
import { type Command, Option } from 'commander';
import { LowmodeError } from '../../threads/error.js';
import { pointToSlepc, type SlepcEngine } from '../engines/slepc/options.js';
import { readColumns, writeColumns } from '../io/vectors.js';
import { counted } from '../io/words.js';
import { band, fromHertz, toHertz } from '../model/hertz.js';
import { rigidByEnergy } from '../model/modal.js';
import { MODEL_OPTIONS } from '../model/read.js';
import { isVtu } from '../model/vectors.js';
import { type EigsOptions, partOf } from '../options.js';
import { parseCount } from './flags.js';
import type { Solution } from './print.js';
import { ProgressBar } from './progress.js';
import { badFlag, note, type Terminal } from './terminal.js';

export interface EngineFlags {
  engine?: 'local' | 'slepc';
  ranks?: number;
  launcher?: string[];
  python?: string;
  directory?: string;
  petscOptions?: string[];
}

interface FileFlags {
  mass?: string;
  start?: string;
  vectors?: string;
  frequencies?: boolean;
}

export const UNIT_MASSES = 'There is no --mass, so the frequencies are those of unit masses.';

/** These work on the matrices themselves. */
const NEED_ENTRIES = [...Object.keys(MODEL_OPTIONS).filter((name) => name !== 'mass'), 'report'];

export function addEngineFlags(command: Command): Command {
  const words = (text: string, earlier: string[] = []) => [...earlier, ...(text.match(/\S+/g) ?? [])];
  return command
    .optionsGroup('On a cluster:')
    .addOption(new Option('--engine <name>', 'slepc solves under MPI').choices(['local', 'slepc']))
    .option('--ranks <count>', 'MPI processes (default: the cores available)', parseCount)
    .option('--launcher <words>', 'what starts them, such as srun (default: mpiexec)', words)
    .option('--python <program>', 'a Python with slepc4py and mpi4py (default: python3)')
    .option('--directory <folder>', 'for scratch files; all hosts must see it')
    .option('--petsc-options <words>', 'such as "-mat_mumps_icntl_22 1"', words);
}

export function engineOption(
  flags: EngineFlags & { skipNull?: boolean; linearResponse?: boolean },
): SlepcEngine | undefined {
  const { ranks, launcher, python, directory, petscOptions: options } = flags;
  const given = (named: Record<string, unknown>) => Object.keys(named).find((name) => named[name] !== undefined);
  if (flags.engine !== 'slepc') {
    const stray = given({ ranks, launcher, python, directory, 'petsc-options': options });
    if (stray) throw badFlag(`--${stray} needs --engine slepc.`);
    return undefined;
  }
  const other = given({ 'skip-null': flags.skipNull, 'linear-response': flags.linearResponse });
  if (other) throw badFlag(`--${other} does not go with --engine slepc.`);
  return { type: 'slepc', ranks, launcher, python, directory, options };
}

/** Solves, shows the solution and writes its vectors. Gives nothing if the files or the flags need `loadInput`. */
export async function solveFromFiles(
  spec: string,
  flags: FileFlags,
  options: EigsOptions,
  terminal: Terminal,
  show: (solution: Solution) => void,
): Promise<Solution | undefined> {
  const isNearestInHertz = flags.frequencies && partOf(options) === 'nearest';
  if (NEED_ENTRIES.some((name) => name in flags) || isNearestInHertz || isVtu(flags.vectors ?? '')) return undefined;
  const { shapeOf, solveOnSlepc } = await import('../engines/slepc/index.js');
  const { matrixInFile, startInFile, startInMemory } = await import('../engines/slepc/sources.js');
  const { signal } = terminal;
  const A = await matrixInFile(spec, signal);
  const M = flags.mass === undefined ? undefined : await matrixInFile(flags.mass, signal);
  if (!A || (flags.mass !== undefined && !M)) return undefined;
  const shape = shapeOf({ A, M });
  const readStart = async (path: string) => startInMemory((await readColumns(path, { signal })).vectors, shape);
  const start =
    flags.start === undefined ? undefined : ((await startInFile(flags.start, shape)) ?? (await readStart(flags.start)));
  if (flags.frequencies && !M) note(terminal, UNIT_MASSES);
  const traits = [counted(A.n, 'row'), shape.complex && 'complex', M && 'with a mass matrix'];
  const problem = { n: A.n, description: `${A.name}: ${traits.filter(Boolean).join(', ')}` };

  const bar = new ProgressBar(terminal.stderr, {
    tol: options.tol,
    pairs: options.interval ? undefined : (options.k ?? 1),
  });
  const request = { ...options, ...(flags.frequencies && fromFrequencies(options)), signal, onStep: bar.onStep };
  bar.say('setting up');
  try {
    return await solveOnSlepc({ A, M, start }, request, async ({ result, failure, columns, energies }) => {
      const { values } = result;
      const modal = flags.frequencies && { frequencies: values.map(toHertz), rigid: rigidByEnergy(values, energies) };
      const solution = { result, failure, problem, effectiveMasses: [], ...modal };
      bar.clear();
      show(solution);
      if (flags.vectors !== undefined) await writeColumns(flags.vectors, columns, { complex: shape.complex, signal });
      return solution;
    });
  } finally {
    bar.clear();
  }
}

/** Throws an error of `loadInput` again. A file too large to read may be one that the ranks can take. */
export async function refuseInput(error: unknown, spec: string, flags: EngineFlags): Promise<never> {
  if (flags.engine === 'slepc' || !(error instanceof LowmodeError && error.code === 'TOO_LARGE')) throw error;
  const { matrixInFile } = await import('../engines/slepc/sources.js');
  if (await matrixInFile(spec).catch(() => undefined)) pointToSlepc(error);
  throw error;
}

function fromFrequencies({ shift, interval }: EigsOptions): EigsOptions {
  return { shift: shift && fromHertz(shift), interval: interval && band(...interval) };
}
