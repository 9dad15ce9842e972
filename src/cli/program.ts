import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { type ErrorCode, LowmodeError } from '../../threads/error.js';
import { addCompare } from './compare.js';
import { addCount } from './count.js';
import { addInfo } from './info.js';
import { addScale } from './scale.js';
import { addSolve } from './solve.js';
import { addSvd } from './svd.js';
import type { Terminal } from './terminal.js';
import { inFlags } from './wording.js';

/** Each adds one command to the program. */
const COMMANDS: ((program: Command, terminal: Terminal) => void)[] = [
  addSolve,
  addSvd,
  addCount,
  addScale,
  addCompare,
  addInfo,
];

const NOT_SOLVED = 1;
const BAD_INPUT = 2;
/** 128 plus the number of SIGINT, as shells have it. */
const INTERRUPTED = 130;

const EXIT_CODES: Record<ErrorCode, number> = {
  INVALID_OPTION: BAD_INPUT,
  INVALID_MATRIX: BAD_INPUT,
  INVALID_FILE: BAD_INPUT,
  TOO_LARGE: BAD_INPUT,
  NOT_CONVERGED: NOT_SOLVED,
  WORKER_FAILED: NOT_SOLVED,
  ENGINE_FAILED: NOT_SOLVED,
};

/** Runs `lowmode` with the arguments that follow its name, and gives the exit code. */
export async function run(args: string[], terminal: Terminal): Promise<number> {
  const { stdout, stderr, signal } = terminal;
  const { description, version } = createRequire(import.meta.url)('lowmode/package.json');
  const program = new Command('lowmode')
    .description(description)
    .version(version)
    .exitOverride()
    .configureOutput({ writeOut: (text) => stdout.write(text), writeErr: (text) => stderr.write(text) });
  for (const add of COMMANDS) add(program, terminal);

  try {
    await program.parseAsync(args, { from: 'user' });
    return 0;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : BAD_INPUT;
    if (signal.aborted) {
      stderr.write('interrupted\n');
      return INTERRUPTED;
    }
    if (!(error instanceof LowmodeError)) throw error;
    stderr.write(`error: ${inFlags(error.message)} [${error.code}]\n`);
    return EXIT_CODES[error.code];
  }
}
