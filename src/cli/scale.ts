import { type Command, InvalidArgumentError, Option } from 'commander';
import { MAX_THREADS } from '../../threads/board.js';
import { availableCores } from '../../threads/cores.js';
import { scaleReport } from '../report/index.js';
import { describeProjection, describeScaling, phaseTable, runTable } from '../report/scale-text.js';
import { measureScaling, type Scaling, type ScalingPlan, type ScalingRun } from '../study/scaling.js';
import { addSolverFlags, parseCount, parseNumber, type SolverFlags, solverOptions } from './flags.js';
import { addInputFlags, type InputFlags, loadInput } from './input.js';
import { inputPaths } from './paths.js';
import { checkReportPath, REPORT_FLAG, saveReport } from './report.js';
import { badFlag, type Terminal } from './terminal.js';
import { counted, facts, json, table } from './text.js';

interface ScaleFlags extends InputFlags, Omit<SolverFlags, 'threads'> {
  threads?: number[];
  weak?: boolean;
  repeats: number;
  bandwidth: number;
  json?: boolean;
  csv?: boolean;
  report?: string;
}

/** GB/s: about the triad of one socket with twelve channels of DDR5. */
const SERVER_BANDWIDTH = 400;

const CSV_COLUMNS: (keyof ScalingRun)[] = [
  'threads',
  'aboveCores',
  'n',
  'seconds',
  'setupSeconds',
  'speedUp',
  'efficiency',
  'steps',
  'barriersPerStep',
  'barrierSeconds',
  'bytesPerSecond',
  'triadBytesPerSecond',
];

function parseThreads(text: string): number[] {
  const counts = text.split(',').map((count) => (/^\s*\d+\s*$/.test(count) ? Number(count) : 0));
  if (counts.every((count) => count >= 1 && count <= MAX_THREADS)) return counts;
  throw new InvalidArgumentError(`It must be whole numbers from 1 to ${MAX_THREADS}, such as 1,2,4,8.`);
}

export function addScale(program: Command, terminal: Terminal): void {
  const command = program.command('scale').description('time one problem on several numbers of threads');
  addSolverFlags(addInputFlags(command), ['threads'])
    .optionsGroup('Scaling:')
    .option('--threads <counts>', 'such as 1,2,4,8 (default: doubling up to the cores available)', parseThreads)
    .option('--weak', 'let a gallery problem grow in proportion to the threads')
    .option('--repeats <count>', 'solves for each count, of which the fastest is taken', parseCount, 2)
    .option('--bandwidth <GB/s>', 'of the machine in the projection to 64 cores', parseNumber, SERVER_BANDWIDTH)
    .optionsGroup('Output:')
    .addOption(new Option('--json', 'print everything as JSON').conflicts('csv'))
    .option('--csv', 'print the table of runs as CSV')
    .option(...REPORT_FLAG)
    .action((spec: string, flags: ScaleFlags) => scale(spec, flags, terminal));
}

async function scale(spec: string, flags: ScaleFlags, terminal: Terminal): Promise<void> {
  const options = solverOptions({ ...flags, threads: undefined });
  if (!(flags.bandwidth > 0)) throw badFlag('--bandwidth must be positive, such as 400.');
  if (flags.weak && !spec.startsWith('gallery:')) {
    throw badFlag('--weak needs a problem that can grow, such as gallery:laplacian:60,60,60.');
  }
  await checkReportPath(flags.report, inputPaths(spec, flags));
  const input = await loadInput(spec, flags, terminal);
  const plan: ScalingPlan = {
    kind: flags.weak ? 'weak' : 'strong',
    threads: flags.threads ?? doublingTo(availableCores()),
    repeats: flags.repeats,
    assumedBytesPerSecond: 1e9 * flags.bandwidth,
    problemFor: async (threads) =>
      flags.weak && threads > 1 ? loadInput(grown(spec, threads, input.grid?.sides.length), flags, terminal) : input,
    onRun: (threads) => terminal.stderr.write(`solving on ${counted(threads, 'thread')}\n`),
    onRehearsal: (cores) => terminal.stderr.write(`timing the chunks for ${counted(cores, 'core')}\n`),
  };
  const scaling = await measureScaling(plan, { ...options, signal: terminal.signal });
  terminal.stdout.write(flags.json ? json(scaling) : flags.csv ? asCsv(scaling) : asText(input.name, scaling));
  await saveReport(flags.report, () => scaleReport(input.name, scaling), terminal);
}

function doublingTo(cores: number): number[] {
  return cores <= 1 ? [1] : [...doublingTo(2 ** (Math.ceil(Math.log2(cores)) - 1)), cores];
}

/** The gallery problem of the same shape with about `factor` times the unknowns. */
function grown(spec: string, factor: number, dimensions = 1): string {
  return spec.replace(/\d+/g, (size) => String(Math.round(Number(size) * factor ** (1 / dimensions))));
}

function asCsv({ runs }: Scaling): string {
  const headings = CSV_COLUMNS.map((key) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`));
  return [headings, ...runs.map((run) => CSV_COLUMNS.map((key) => run[key]))].map((row) => `${row}\n`).join('');
}

function asText(name: string, scaling: Scaling): string {
  const tables = [runTable(scaling), phaseTable(scaling)].map(({ columns, rows }) => table([columns, ...rows]));
  return [facts(describeScaling(name, scaling)), ...tables, facts(describeProjection(scaling))].join('\n');
}
