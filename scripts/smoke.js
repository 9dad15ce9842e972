// A few solves with the built package, for releases of Node on which the whole suite is not run.
import assert from 'node:assert/strict';
import { eigs } from 'lowmode';
import { laplacian } from 'lowmode/gallery';
import { Team } from '#built/threads/team.js';

const SIDES = [30, 28, 26];
const LOWEST = SIDES.reduce((sum, side) => sum + 4 * Math.sin(Math.PI / (2 * side + 2)) ** 2, 0);
const { A } = laplacian(...SIDES);

async function solveOnWorkers(options) {
  const alone = await eigs(A, { ...options, threads: 1 });
  assert.ok(Math.abs(alone.values[0] / LOWEST - 1) < 1e-9, `the eigenvalue is ${alone.values[0]}, not ${LOWEST}`);
  for (let attempt = 0; attempt < 50; attempt++) {
    const { values, vectors, stats } = await eigs(A, { ...options, threads: 2 });
    assert.deepEqual([values, vectors], [alone.values, alone.vectors], 'two threads give other bits than one');
    if (stats.workerChunks > 0) return;
  }
  assert.fail('no worker took a chunk');
}

const teamOf = Team.of;
for (const bits of [32, 64]) {
  // Only a problem of several gigabytes would be given 64-bit addresses.
  Team.of = () => teamOf(bits);
  for (const preconditioner of ['amg', 'cholesky', 'ichol']) await solveOnWorkers({ preconditioner, k: 2 });
}
console.log(`works on Node ${process.versions.node}, at both address widths`);
