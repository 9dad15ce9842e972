import { type Command, InvalidArgumentError } from 'commander';
import { LowmodeError } from '../../threads/error.js';
import { parseDecimal } from '../io/decimal.js';
import type { MethodChoice } from '../methods/index.js';
import type { Model } from '../model/model.js';
import { describeModel } from '../model/model.js';
import { compareReport } from '../report/index.js';
import { checkComparison, compare } from '../study/compare.js';
import type { Comparison, Quality } from '../study/types.js';
import { addSolverFlags, type SolverFlags, solverOptions } from './flags.js';
import { addInputFlags, type InputFlags, loadInput } from './input.js';
import { inputPaths } from './paths.js';
import { ProgressBar } from './progress.js';
import { checkReportPath, REPORT_FLAG, saveReport } from './report.js';
import type { Terminal } from './terminal.js';
import { count, counted, facts, json, precise, rough, seconds, table } from './text.js';

interface CompareFlags extends InputFlags, SolverFlags {
  methods?: MethodChoice[];
  bounds?: boolean;
  json?: boolean;
  report?: string;
}

export function addCompare(program: Command, terminal: Terminal): void {
  const command = program.command('compare').description('run methods side by side from the same start');
  addSolverFlags(addInputFlags(command), ['method', 'interval', 'verify'])
    .optionsGroup('Solver:')
    .option('--methods <list>', 'such as tpcga,lopcg,tpcg:coefficient=daniel,rap:mu=2:L=200', parseMethods)
    .optionsGroup('Output:')
    .option('--bounds', "measure the preconditioner, and add the paper's bounds and diagnostics")
    .option('--json', 'print all, with every step, as JSON')
    .option(...REPORT_FLAG)
    .action((spec: string, flags: CompareFlags) => run(spec, flags, terminal));
}

/** The library checks the names and the values. */
function parseMethods(text: string): MethodChoice[] {
  return text.split(',').map((item) => {
    const [type, ...settings] = item.trim().split(':');
    return (settings.length > 0 ? { ...Object.fromEntries(settings.map(parseSetting)), type } : type) as MethodChoice;
  });
}

function parseSetting(text: string): [string, string | number | boolean] {
  const [name, value, ...rest] = text.split('=');
  if (!value || rest.length > 0) throw new InvalidArgumentError('A setting is name=value, as in tpcga:rise=2.');
  if (value === 'true' || value === 'false') return [name, value === 'true'];
  return [name, Number.isNaN(parseDecimal(value)) ? value : parseDecimal(value)];
}

async function run(spec: string, flags: CompareFlags, terminal: Terminal): Promise<void> {
  const options = { ...solverOptions(flags), methods: flags.methods, bounds: flags.bounds, signal: terminal.signal };
  checkComparison(options);
  await checkReportPath(flags.report, inputPaths(spec, flags));
  const input = await loadInput(spec, flags, terminal);
  const bar = new ProgressBar(terminal.stderr, { tol: flags.tol });
  bar.say('setting up');
  const onRun = (method: string) => bar.say(`running ${method}`);
  const comparison = await compare(input.A, { ...options, M: input.M, onRun }).finally(() => bar.clear());
  terminal.stdout.write(flags.json ? json(comparison) : asText(input, comparison));
  await saveReport(flags.report, () => compareReport(input.name, comparison), terminal);
  if (!comparison.runs.some(({ converged }) => converged)) {
    throw new LowmodeError(
      'NOT_CONVERGED',
      'no method converged. Raise --max-steps, or try a stronger preconditioner.',
    );
  }
}

function asText(
  input: Model,
  { k, tol, seed, threads, preconditioner, setupSeconds, runs, quality }: Comparison,
): string {
  const summary = facts([
    ['problem', describeModel(input)],
    [
      'goal',
      `${counted(k, 'pair')} to a residual of ${rough(tol)}, from seed ${seed}, on ${counted(threads, 'thread')}`,
    ],
    ['preconditioner', `${preconditioner}, set up in ${seconds(setupSeconds)}`],
    ...(quality ? qualityFacts(quality) : []),
  ]);
  const rows = runs.map(({ method, steps, products, barriers, reductions, eigenvalues, ...run }) => [
    method,
    ...[steps, products.A, products.M, products.T, barriers, reductions].map(count),
    run.seconds.toFixed(3),
    eigenvalues.length > 0 ? precise(eigenvalues[eigenvalues.length - 1]) : '-',
    run.converged ? '' : 'NOT CONVERGED',
  ]);
  const value = k === 1 ? 'eigenvalue' : 'last eigenvalue';
  return `${summary}\n${table([['method', 'steps', 'A', 'M', 'T', 'barriers', 'reductions', 'seconds', value, ''], ...rows])}`;
}

function qualityFacts({ sigma, lambda1, lambda2, kappa, eta, betaMin, betaMax }: Quality): [string, string][] {
  const [k, e, low, high] = [kappa, eta, betaMin, betaMax].map((value) => value.toPrecision(3));
  return [
    ['gap', `lambda1 ${precise(lambda1)}, lambda2 ${precise(lambda2)}`],
    ['quality', `kappa ${k}, eta ${e}, beta from ${low} to ${high}, for sigma = ${Number(sigma.toPrecision(6))}`],
  ];
}
