import { type Command, Option } from 'commander';
import { eigs } from '../eigs.js';
import { eigsInHertz } from '../model/hertz.js';
import type { Model } from '../model/model.js';
import { checkVectorsFit, checkVectorsPath, isVtu, readVectors, writeVectors } from '../model/vectors.js';
import { type Outcome, outcomeOf } from '../outcome.js';
import { writeReport } from '../report/write.js';
import { linearResponse } from '../response.js';
import { addEngineFlags, type EngineFlags, engineOption, refuseInput, solveFromFiles, UNIT_MASSES } from './engine.js';
import { addSolverFlags, type Request, type SolverFlags, solverOptions } from './flags.js';
import { addInputFlags, type InputFlags, loadInput } from './input.js';
import { checkNotAnInput, inputPaths } from './paths.js';
import { asCsv, asJson, asText, describeSolution, type Solution } from './print.js';
import { ProgressBar } from './progress.js';
import { checkReportPath, REPORT_FLAG } from './report.js';
import { badFlag, note, type Terminal } from './terminal.js';
import { inFlags } from './wording.js';

interface SolveFlags extends InputFlags, SolverFlags, EngineFlags {
  start?: string;
  linearResponse?: boolean;
  frequencies?: boolean;
  json?: boolean;
  csv?: boolean;
  vectors?: string;
  report?: string;
}

/** Linear response has one kind of answer, and takes K and M whole. */
const NOT_FOR_RESPONSE = [
  'which',
  'shift',
  'interval',
  'verify',
  'frequencies',
  'skipNull',
  'fixed',
  'mesh',
  'largestComponent',
];

export function addSolve(program: Command, terminal: Terminal): void {
  const command = program.command('solve').description('find eigenvalues and eigenvectors of A x = λ M x');
  addSolverFlags(addInputFlags(command))
    .optionsGroup('Which pairs:')
    .addOption(
      new Option('--skip-null', 'the lowest nonzero ones, as of a graph or a free body').conflicts([
        'shift',
        'interval',
      ]),
    )
    .addOption(new Option('--linear-response', 'the lowest positive ones of [0 A; M 0]').conflicts(NOT_FOR_RESPONSE))
    .optionsGroup('Solver:')
    .option('--start <file>', 'vectors to start from, such as those of an earlier --vectors')
    .optionsGroup('Output:')
    .option('--frequencies', 'print hertz; --shift and --interval are then in hertz too')
    .addOption(new Option('--json', 'print the result, without vectors, as JSON').conflicts('csv'))
    .option('--csv', 'print the table as CSV')
    .option('--vectors <file>', 'write the vectors: .npy, .mtx, .csv, .petsc, or .vtu with a mesh')
    .option(...REPORT_FLAG)
    .action((spec: string, flags: SolveFlags) => solve(spec, flags, terminal));
  addEngineFlags(command);
}

async function solve(spec: string, flags: SolveFlags, terminal: Terminal): Promise<void> {
  // Whatever can be refused is refused before the long steps.
  if (flags.skipNull && (flags.which ?? 'smallest') !== 'smallest') {
    throw badFlag('--skip-null gives the lowest nonzero pairs, so it does not go with --which.');
  }
  if (flags.linearResponse && (flags.mass ?? flags.massName) === undefined) {
    throw badFlag('--linear-response needs two matrices: K as the input, and M as --mass.');
  }
  const { signal } = terminal;
  const options = solverOptions(flags, engineOption(flags));
  if (flags.vectors !== undefined) {
    await checkNotAnInput(flags.vectors, inputPaths(spec, flags));
    await checkVectorsPath(flags.vectors);
  }
  await checkReportPath(flags.report, inputPaths(spec, flags));
  const print = flags.json ? asJson : flags.csv ? asCsv : asText;
  const show = (solution: Solution) => terminal.stdout.write(print(solution));
  const onRanks = flags.engine === 'slepc' && (await solveFromFiles(spec, flags, options, terminal, show));
  if (onRanks) return conclude({}, onRanks, flags, terminal);
  const loaded = await loadInput(spec, flags, terminal).catch((error) => refuseInput(error, spec, flags));
  const input = flags.linearResponse ? withTwoHalves(loaded) : loaded;
  if (flags.vectors !== undefined) checkVectorsFit(flags.vectors, input);
  const start = flags.start === undefined ? undefined : await readVectors(flags.start, input, { signal });
  if (flags.frequencies && !input.M) note(terminal, UNIT_MASSES);

  const outcome = await solveShowingProgress(input, flags, { ...options, start }, terminal);
  show(describeSolution(input, outcome, flags));
  if (flags.vectors !== undefined) await writeVectors(flags.vectors, input, outcome.result, { signal });
  if (flags.report !== undefined) {
    const failure = outcome.failure && inFlags(outcome.failure.message);
    await writeReport(flags.report, input, outcome.result, {
      frequencies: flags.frequencies,
      tol: flags.tol,
      failure,
      signal,
    });
  }
  conclude(input, outcome, flags, terminal);
}

/** The vectors of linear response are [y; x], to which no labels and no geometry apply. */
function withTwoHalves({ name, format, A, M, notes }: Model): Model {
  return { name, format, A, M, rows: { count: 2 * A.n }, notes };
}

async function solveShowingProgress(
  input: Model,
  flags: SolveFlags,
  given: Request,
  terminal: Terminal,
): Promise<Outcome> {
  const { A, M } = input;
  const pairs = flags.interval ? undefined : (flags.k ?? 1);
  const bar = new ProgressBar(terminal.stderr, { tol: flags.tol, pairs });
  const options = { ...given, signal: terminal.signal, onStep: bar.onStep };
  bar.say('setting up');
  try {
    if (flags.linearResponse && M) return await outcomeOf(linearResponse(A, M, options));
    if (flags.frequencies) return await outcomeOf(eigsInHertz(A, { ...options, M }));
    return await outcomeOf(eigs(A, { ...options, M }));
  } finally {
    bar.clear();
  }
}

function conclude({ laplacian }: Partial<Model>, { failure }: Outcome, flags: SolveFlags, terminal: Terminal): void {
  const zeros = laplacian?.components.count ?? 0;
  const wantsLowest = flags.shift === undefined && !flags.interval && (flags.which ?? 'smallest') === 'smallest';
  if (zeros > 1 && wantsLowest && !flags.skipNull) {
    note(terminal, `Each of the ${zeros} components has a zero eigenvalue. See --skip-null and --largest-component.`);
  }
  if (!failure) return;
  const isSaved = flags.vectors !== undefined && !isVtu(flags.vectors);
  note(
    terminal,
    isSaved
      ? `The best vectors so far were written. Go on from them with --start ${flags.vectors}`
      : 'With --vectors FILE.npy the best vectors so far are kept, and --start FILE.npy goes on from them.',
  );
  throw failure;
}
