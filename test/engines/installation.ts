// Finds the SLEPc that the tests run on: the environment that a variable names, or else what is on the PATH.
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';

function installation(prefix, scalar) {
  if (prefix) return { type: 'slepc', launcher: [join(prefix, 'bin/mpiexec')], python: join(prefix, 'bin/python') };
  const probe = `import mpi4py, slepc4py, petsc4py.PETSc as P; assert ('complex' in str(P.ScalarType)) == ${scalar}`;
  return spawnSync('python3', ['-c', probe], { timeout: 60_000 }).status === 0
    ? { type: 'slepc', launcher: ['mpiexec'], python: 'python3' }
    : undefined;
}

export const real = installation(process.env.LOWMODE_SLEPC, 'False');
export const complex = installation(process.env.LOWMODE_SLEPC_COMPLEX, 'True');

if (!real) console.warn('The tests that run SLEPc are skipped. Set LOWMODE_SLEPC to an environment that has it.');
