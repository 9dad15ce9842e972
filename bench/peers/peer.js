// Starts peer.py on the arrays that `export.js` wrote.
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { pinned } from '../support/fresh.js';

const SCRIPT = fileURLToPath(new URL('peer.py', import.meta.url));

/** These find the lowest pairs of a definite pencil. */
export const GENERAL_PEERS = [
  'scipy-cholmod',
  'scipy-pardiso',
  'slepc-lobpcg-hypre',
  'slepc-lobpcg-gamg',
  'slepc-gd-hypre',
  'slepc-gd-gamg',
  'slepc-gd-jacobi',
  'slepc-krylovschur',
  'slepc-mumps',
  'scipy-arpack',
  'scipy-lobpcg-pyamg',
  'scipy-superlu',
];
export const PEERS = [...GENERAL_PEERS, 'scipy-above-pardiso', 'scipy-buckling-pardiso', 'scipy-svds'];

/** The environment variable that names the peer's interpreter. MKL and OpenBLAS do not share an environment. */
export const interpreterOf = (peer) => (peer.endsWith('pardiso') ? 'PYTHON_MKL' : 'PYTHON');

function launcher(python) {
  const beside = join(dirname(python), 'mpiexec');
  return process.env.MPIEXEC?.split(' ') ?? [existsSync(beside) ? beside : 'mpiexec'];
}

/** Gives { seconds, residentBytes, values, residual }, or { fault }. SLEPc gets a rank for each core, and SciPy a BLAS thread. */
export function runPeer(peer, folder, { k, shift = 0, cores, limit }) {
  const python = process.env[interpreterOf(peer)];
  const hasRanks = peer.startsWith('slepc') && cores > 1;
  const threads = String(hasRanks ? 1 : cores);
  // OpenBLAS picks the best code for the processor unless it is told otherwise.
  const { OPENBLAS_CORETYPE, OPENBLAS_L2_SIZE, ...inherited } = process.env;
  const limits = {
    OMP_NUM_THREADS: threads,
    OMP_THREAD_LIMIT: threads,
    OPENBLAS_NUM_THREADS: threads,
    MKL_NUM_THREADS: threads,
  };
  const ranks = hasRanks ? [...launcher(python), '-n', String(cores)] : [];
  const script = [python, '-B', '-W', 'ignore', SCRIPT, peer, folder, String(k), String(shift)];
  const [command, ...words] = pinned(cores, [...ranks, ...script]);
  const env = { UCX_TLS: 'self,sm', ...inherited, ...limits };
  const { stdout, stderr, error, status } = spawnSync(command, words, { env, encoding: 'utf8', timeout: 1000 * limit });
  if (error) return { fault: error.code === 'ETIMEDOUT' ? `over ${limit} s` : error.message };
  const line = stdout.match(/^\{.*\}$/m)?.[0];
  if (status === 0 && line) return JSON.parse(line);
  return { fault: stderr.match(/^[\w.]*Error\b.*/m)?.[0] ?? 'failed' };
}
