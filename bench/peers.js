// lowmode beside SciPy and SLEPc on equal cores. lowmode's clock covers the first call of a fresh process.
// [PATTERN] [--cores 1,2] [--runs 3] [--row PROBLEM/K ...] [--peer NAME ...] [--every-peer] [--alone] [--limit 300]
// [--reference FILE]
// PATTERN is a regular expression for SUITE/PROBLEM/K. The suites are models, basic and data; see peers/rows.js.
// --row takes any size instead, as in bracket:1.7/10. Each row meets its fastest known peer, or those named, or every
// peer, or none. A run of over ten seconds is not repeated, and a peer is stopped after `limit` seconds.
//   PYTHON         has SciPy, scikit-sparse, PyAMG, slepc4py and mpi4py. conda-forge has all these environments' packages
//   PYTHON_MKL     has SciPy and mkl, for PARDISO
//   PYTHON_MODELS  has SciPy, scikit-fem and gmsh, to build the models
//   MODELS         the folder that keeps built models, by default in the temporary folder
//   MPIEXEC        the launcher, by default the one beside PYTHON
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { contest } from './peers/contest.js';
import { isModel, kindOf, modelFolder } from './peers/models.js';
import { GENERAL_PEERS, interpreterOf, PEERS } from './peers/peer.js';
import { SUITES } from './peers/rows.js';
import { allowedCpus } from './support/fresh.js';
import { figure, printTable, progress, refuse, small, verdict, whole } from './support/print.js';
import { DEFAULT_REFERENCE, isKnown } from './support/problems.js';

const EXPORT = fileURLToPath(new URL('peers/export.js', import.meta.url));

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    row: { type: 'string', multiple: true },
    peer: { type: 'string', multiple: true },
    'every-peer': { type: 'boolean' },
    alone: { type: 'boolean' },
    cores: { type: 'string', default: '1,2' },
    runs: { type: 'string', default: '3' },
    limit: { type: 'string', default: '300' },
    reference: { type: 'string', default: DEFAULT_REFERENCE },
  },
});
const coreCounts = flags.cores.split(',').map((text) => whole('--cores', text, 1));
const settings = { runs: whole('--runs', flags.runs, 1), limit: whole('--limit', flags.limit, 1) };
const listed = Object.entries(SUITES).flatMap(([suite, rows]) => rows.map((row) => ({ suite, ...row })));

/** A row of any size is solved like the listed one that it resembles most. */
function customRow(text) {
  const [name, count = '1'] = text.split('/');
  const k = whole(`K in --row ${text}`, count, 1);
  const kin = listed.filter((row) => kindOf(row.name) === kindOf(name));
  const like = kin.find(({ options }) => options.k === k) ?? kin[0];
  return { peers: ['scipy-cholmod'], ...like, suite: 'custom', name, options: { ...like?.options, k } };
}

function peersFor({ peers }, cores) {
  if (flags.alone) return [];
  if (flags.peer) return flags.peer.flatMap((list) => list.split(','));
  const fastest = cores > 1 ? peers.at(-1) : peers[0];
  return flags['every-peer'] && GENERAL_PEERS.includes(fastest) ? GENERAL_PEERS : [fastest];
}

function canRun({ name }) {
  const obstacle = !isKnown(name, flags.reference) && `${flags.reference} does not list it`;
  if (obstacle) progress(`${name} is left out: ${obstacle}.`);
  return !obstacle;
}

const matches = ({ suite, name, options }) => `${suite}/${name}/${options.k}`.match(positionals[0] ?? '');
const rows = (flags.row?.map(customRow) ?? listed.filter(matches)).filter(canRun);
if (rows.length === 0) refuse('There is no row to measure. --help describes the pattern.');
for (const peer of rows.flatMap((row) => coreCounts.flatMap((cores) => peersFor(row, cores)))) {
  if (!PEERS.includes(peer)) refuse(`There is no peer '${peer}'. Known: ${PEERS.join(', ')}.`);
  if (!process.env[interpreterOf(peer)]) refuse(`Set ${interpreterOf(peer)} for ${peer}, or pass --alone. See --help.`);
}
for (const { name } of rows) if (isModel(name)) modelFolder(name);
if (allowedCpus().length === 0) progress('There is no taskset, so thread counts are set and cores are not.');

const results = rows.flatMap((row) => {
  const folder = mkdtempSync(join(tmpdir(), 'lowmode-bench-'));
  try {
    const words = [EXPORT, row.name, String(row.options.k), flags.reference, folder];
    const problem = { ...row, folder, ...JSON.parse(execFileSync(process.execPath, words, { stdio: [0, 'pipe', 2] })) };
    return coreCounts.map((cores) => ({
      ...problem,
      cores,
      ...contest(problem, peersFor(row, cores), { cores, ...settings }),
    }));
  } finally {
    rmSync(folder, { recursive: true });
  }
});

const mebibytes = (run) => figure(run?.residentBytes / 2 ** 20);
for (const cores of coreCounts) {
  printTable(
    `${cores} core${cores > 1 ? 's' : ''}: seconds, set-up included, and the peak of resident memory`,
    results
      .filter((result) => result.cores === cores)
      .map(({ name, n, options, ours, rival, ratio, fault, source }) => ({
        problem: name,
        n,
        k: options.k,
        lowmode: figure(ours.seconds),
        peer: figure(rival?.seconds),
        ratio: figure(ratio),
        'lowmode, MiB': mebibytes(ours),
        'peer, MiB': mebibytes(rival),
        'fastest peer': rival && [rival.peer, rival.fault].filter(Boolean).join(': '),
        choice: ours.stats && `${ours.stats.method}, ${ours.stats.preconditioner}`,
        'A / M / T': ours.stats && Object.values(ours.stats.products).join(' / '),
        residual: small(ours.residual),
        answer: verdict(fault),
        'values from': source ?? 'nowhere: residuals only',
      })),
  );
}

const timeOrFault = ({ peer, seconds, fault }) => [peer, [figure(seconds), fault].filter(Boolean).join(': ')];
printTable(
  'Every peer',
  results
    .filter(({ peers, rival }) => peers.length > (rival ? 1 : 0))
    .map(({ name, options, cores, peers }) => ({
      problem: name,
      k: options.k,
      cores,
      ...Object.fromEntries(peers.map(timeOrFault)),
    })),
);

/** Nothing unless each of the suites was run. A wrong answer has the ratio 0, and a row without a peer has none. */
function summary(suites, cores) {
  const own = results.filter((result) => result.cores === cores && suites.includes(result.suite));
  const ratios = own.map(({ ratio }) => ratio).filter((ratio) => ratio !== undefined);
  if (ratios.length === 0 || !suites.every((suite) => own.some((result) => result.suite === suite))) return [];
  const total = suites.reduce((sum, suite) => sum + (SUITES[suite] ?? own).length, 0);
  const mean = ratios.reduce((product, ratio) => product * ratio) ** (1 / ratios.length);
  return {
    suite: suites.join(' and '),
    cores,
    rows: `${ratios.length} of ${total}`,
    'geometric mean': figure(mean),
    least: figure(Math.min(...ratios)),
  };
}

const groups = [['models'], ['basic'], ['models', 'basic'], ['data'], ['custom']];
printTable(
  "The peer's time over lowmode's",
  groups.flatMap((suites) => coreCounts.flatMap((cores) => summary(suites, cores))),
);
