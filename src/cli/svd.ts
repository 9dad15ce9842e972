import { resolve } from 'node:path';
import { type Command, Option } from 'commander';
import type { ReadOptions } from '../io/format.js';
import { FORMATS, readMatrixFile } from '../io/read.js';
import { checkColumnsWritable, writeColumns } from '../io/vectors.js';
import { outcomeOf } from '../outcome.js';
import { type Decomposition, describeSvd, sharesOf, svdReport, valueTable } from '../report/svd.js';
import { checkSvdsOptions, type SvdsOptions, svds } from '../svd/svds.js';
import { addSolverFlags } from './flags.js';
import { checkNotAnInput } from './paths.js';
import { ProgressBar } from './progress.js';
import { checkReportPath, REPORT_FLAG, saveReport } from './report.js';
import { badFlag, note, type Terminal } from './terminal.js';
import { facts, json, table } from './text.js';
import { inFlags } from './wording.js';

interface SvdFlags extends SvdsOptions, ReadOptions {
  json?: boolean;
  csv?: boolean;
  left?: string;
  right?: string;
  report?: string;
}

/** The flags of `solve` that `svds` has no option for, or another. */
const NOT_FOR_SVD = [
  'which',
  'shift',
  'interval',
  'method',
  'preconditioner',
  'droptol',
  'ordering',
  'preconditionerShift',
  'verify',
] as const;

export function addSvd(program: Command, terminal: Terminal): void {
  const command = program
    .command('svd')
    .description('find singular values and vectors of a matrix of any shape, or its principal components')
    .argument('<input>', 'a matrix file, or - for standard input')
    .optionsGroup('Input:')
    .option('--name <name>', 'the matrix, in a file of several')
    .addOption(
      new Option('--format <format>', 'where the content leaves doubt').choices(FORMATS.map(({ name }) => name)),
    )
    .addOption(new Option('--decimal <mark>', 'the decimal mark of a table').choices(['.', ',']))
    .option('--center', 'subtract its mean from each column');
  addSolverFlags(command, [...NOT_FOR_SVD])
    .optionsGroup('Which pairs:')
    .addOption(new Option('--which <end>', 'largest by default').choices(['largest', 'smallest']))
    .optionsGroup('Output:')
    .addOption(new Option('--json', 'print the result, without vectors, as JSON').conflicts('csv'))
    .option('--csv', 'print the table as CSV')
    .option('--left <file>', 'write the left vectors, with an entry for each row: .npy, .mtx or .csv')
    .option('--right <file>', 'write the right vectors, with an entry for each column')
    .option(...REPORT_FLAG)
    .action((path: string, flags: SvdFlags) => svd(path, flags, terminal));
}

async function svd(path: string, flags: SvdFlags, terminal: Terminal): Promise<void> {
  const { name, format, decimal, k, which, center, tol, maxSteps, threads, seed } = flags;
  const { signal } = terminal;
  const bar = new ProgressBar(terminal.stderr, { tol, pairs: k ?? 1 });
  const options = { k, which, center, tol, maxSteps, threads, seed, signal, onStep: bar.onStep };
  // Whatever can be refused is refused before the long steps.
  checkSvdsOptions(options);
  if (flags.left !== undefined && flags.right !== undefined && resolve(flags.left) === resolve(flags.right))
    throw badFlag('--left and --right name the same file.');
  for (const output of [flags.left, flags.right].filter((file) => file !== undefined)) {
    await checkNotAnInput(output, [path]);
    await checkColumnsWritable(output);
  }
  await checkReportPath(flags.report, [path]);
  const { matrix: A, notes, names } = await readMatrixFile(path, { name, format, decimal, signal, rectangular: true });
  for (const text of notes) note(terminal, `${path}: ${text}`);

  const { result, failure } = await outcomeOf(svds(A, options)).finally(() => bar.clear());
  const decomposition = { name: path, A, result, failure: failure && inFlags(failure.message) };
  terminal.stdout.write((flags.json ? asJson : flags.csv ? asCsv : asText)(decomposition));
  for (const side of ['left', 'right'] as const) {
    const file = flags[side];
    if (file !== undefined)
      await writeColumns(file, result[side], { complex: A.complex, labels: names && { node: names }, signal });
  }
  await saveReport(flags.report, () => svdReport(decomposition), terminal);
  if (failure) throw failure;
}

function asJson(decomposition: Decomposition): string {
  const { A, result, failure } = decomposition;
  const { left, right, ...rest } = result;
  return json({ converged: !failure, m: A.m ?? A.n, n: A.n, shares: sharesOf(decomposition), ...rest });
}

function asCsv(decomposition: Decomposition): string {
  const { values, residuals, explainedVariance } = decomposition.result;
  const columns = Object.entries({
    component: values.map((_, j) => j + 1),
    value: values,
    ...(explainedVariance && { variance: explainedVariance }),
    share: sharesOf(decomposition),
    residual: residuals,
  });
  const rows = Array.from(values, (_, j) => columns.map(([, cells]) => cells[j]));
  return [columns.map(([title]) => title), ...rows].map((row) => `${row.join(',')}\n`).join('');
}

function asText(decomposition: Decomposition): string {
  const { columns, rows } = valueTable(decomposition);
  return `${facts(describeSvd(decomposition))}\n${table([columns, ...rows])}`;
}
