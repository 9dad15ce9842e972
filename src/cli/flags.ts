import { type Command, InvalidArgumentError, Option } from 'commander';
import { checkHonoured, slepcOf } from '../engines/slepc/options.js';
import { parseDecimal } from '../io/decimal.js';
import { checkCombination, checkOptions, type EigsOptions } from '../options.js';
import { badFlag } from './terminal.js';

/** The flags that go to `eigs`. It checks their values, so that the command and the library cannot disagree. */
export interface SolverFlags
  extends Pick<
    EigsOptions,
    'k' | 'which' | 'shift' | 'interval' | 'tol' | 'maxSteps' | 'method' | 'threads' | 'seed' | 'verify' | 'skipNull'
  > {
  preconditioner?: string;
  droptol?: number;
  ordering?: string;
  preconditionerShift?: number;
}

/** The options of `eigs`, with the start as it is read from a file. */
export type Request = EigsOptions & { start?: Float64Array[] };

export function parseNumber(text: string): number {
  const value = parseDecimal(text.trim());
  if (!Number.isFinite(value)) throw new InvalidArgumentError('It must be a number, such as 2.5 or 1e-8.');
  return value;
}

export function parseCount(text: string): number {
  const value = parseDecimal(text.trim());
  if (!Number.isSafeInteger(value) || value < 1)
    throw new InvalidArgumentError('It must be a whole number, 1 or more.');
  return value;
}

function parseInterval(text: string): [number, number] {
  const [low, high, ...rest] = text.split(',').map((end) => parseDecimal(end.trim()));
  if (rest.length === 0 && Number.isFinite(low) && Number.isFinite(high) && low <= high) return [low, high];
  throw new InvalidArgumentError('It must be two numbers, the lower first, such as 1,2.5.');
}

/** The flags of `SolverFlags`, but for those named in `except`, which a command may define in its own way. */
export function addSolverFlags(command: Command, except: (keyof SolverFlags)[] = []): Command {
  const groups = {
    'Which pairs:': [
      new Option('-k, --k <count>', 'how many (default: 1)').argParser(parseCount),
      new Option('--which <end>', 'smallest (default), largest; or nearest, above or below the shift'),
      new Option('--shift <value>', 'without --which, the pairs nearest this value').argParser(parseNumber),
      new Option('--interval <low,high>', 'every pair in this range')
        .argParser(parseInterval)
        .conflicts(['k', 'which']),
    ],
    'Solver:': [
      new Option('--tol <residual>', 'relative residual (default: 1e-8)').argParser(parseNumber),
      new Option('--max-steps <count>', 'limit on the steps (default: 10,000 a pair)').argParser(parseCount),
      new Option('--method <name>', 'auto (default), lanczos, tpcga, lopcga, lopcg2, davidson, lobpcg, ...'),
      new Option('--preconditioner <name>', 'auto (default), none, jacobi, ichol, amg or cholesky'),
      new Option('--droptol <size>', 'drop tolerance of ichol, which it implies').argParser(parseNumber),
      new Option('--ordering <name>', 'ordering of ichol or cholesky, such as amd'),
      new Option('--preconditioner-shift <sigma>', 'build the preconditioner from A - sigma M').argParser(parseNumber),
      new Option('--threads <count>', 'counting the main one (default: the cores available)').argParser(parseCount),
      new Option('--seed <number>', 'of the random start').argParser(parseNumber),
      new Option('--verify', 'prove by inertia that no eigenvalue was skipped'),
    ],
  };
  for (const [heading, options] of Object.entries(groups)) {
    for (const option of options) {
      if (!except.some((name) => name === option.attributeName())) command.addOption(option.helpGroup(heading));
    }
  }
  return command;
}

/** Refuses what is wrong whatever the matrix, so that it need not be read first. */
export function solverOptions(flags: SolverFlags, engine?: EigsOptions['engine']): EigsOptions {
  const { k, which, shift, interval, tol, maxSteps, method, threads, seed, verify, skipNull } = flags;
  const preconditioner = preconditionerOption(flags);
  const options = checkOptions({
    k,
    which,
    shift,
    interval,
    tol,
    maxSteps,
    method,
    threads,
    seed,
    verify,
    skipNull,
    preconditioner,
    engine,
  });
  checkCombination(options);
  if (slepcOf(options)) checkHonoured(options);
  return options;
}

function preconditionerOption(flags: SolverFlags): EigsOptions['preconditioner'] {
  const { preconditioner, droptol, ordering, preconditionerShift: shift } = flags;
  const settings = Object.entries({ droptol, ordering, shift }).filter(([, value]) => value !== undefined);
  if (settings.length === 0) return preconditioner as EigsOptions['preconditioner'];
  const type = preconditioner ?? (droptol === undefined ? undefined : 'ichol');
  if (type === undefined && ordering !== undefined) {
    throw badFlag('--ordering needs --preconditioner ichol or --preconditioner cholesky.');
  }
  return { type: type ?? 'auto', ...Object.fromEntries(settings) } as EigsOptions['preconditioner'];
}
