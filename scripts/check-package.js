// Installs lowmode as a user would, from its tarball and from its git URL (the last commit), and uses each copy.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const SIDES = [46, 44, 42];
const LOWEST = SIDES.reduce((sum, side) => sum + 4 * Math.sin(Math.PI / (2 * side + 2)) ** 2, 0);

/** A script that does not end by itself fails at this limit. */
const SOLVE_MS = 60_000;

const SCRIPT = `
import { eigs } from 'lowmode';
import { laplacian } from 'lowmode/gallery';
import 'lowmode/study';
let result;
do result = await eigs(laplacian(${SIDES}).A, { threads: 2 });
while (result.stats.workerChunks === 0);
console.log(result.values[0]);
`;

function run(cwd, [command, ...words], timeout) {
  return execFileSync(command, words, { cwd, timeout, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

function assertLowest(value) {
  assert.ok(Math.abs(value / LOWEST - 1) < 1e-9, `the eigenvalue is ${value}, not ${LOWEST}`);
}

function check(folder, source) {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{}');
  run(folder, ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', source]);

  writeFileSync(join(folder, 'solve.mjs'), SCRIPT);
  assertLowest(Number(run(folder, [process.execPath, 'solve.mjs'], SOLVE_MS)));
  const solve = ['solve', `gallery:laplacian:${SIDES}`, '--threads', '2', '--json', '--report', 'report.html'];
  assertLowest(JSON.parse(run(folder, ['npx', '--no', '--', 'lowmode', ...solve], SOLVE_MS)).values[0]);
  assert.match(readFileSync(join(folder, 'report.html'), 'utf8'), /Convergence/);

  const installed = join(folder, 'node_modules/lowmode');
  const { exports } = JSON.parse(readFileSync(join(installed, 'package.json'), 'utf8'));
  const kernels = readdirSync(join(installed, 'dist/wasm'));
  const needed = [
    ...Object.values(exports).flatMap(({ types }) => types ?? []),
    'src/engines/slepc/program/__main__.py',
    ...kernels.map((name) => `dist/wasm/${name.replace('.32.', '.64.')}`),
  ];
  for (const file of needed) assert.ok(existsSync(join(installed, file)), `the package lacks ${file}`);
  console.log(`works when installed from ${source}`);
}

const scratch = mkdtempSync(join(tmpdir(), 'lowmode-package-'));
try {
  run(root, ['npm', 'pack', '--silent', '--ignore-scripts=false', '--pack-destination', scratch]);
  const [tarball] = readdirSync(scratch);
  check(join(scratch, 'tarball'), join(scratch, tarball));
  check(join(scratch, 'git'), `git+${pathToFileURL(root).href.replace(/\/$/, '')}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
