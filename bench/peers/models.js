// The models of models.py. Each is built once by PYTHON_MODELS, and kept in the folder MODELS.
import { execFileSync } from 'node:child_process';
import { existsSync, renameSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readMatrix } from '../../dist/src/index.js';
import { SUITES } from './rows.js';

const SCRIPT = fileURLToPath(new URL('models.py', import.meta.url));

export const kindOf = (name) => name.split(':')[0];
export const isModel = (name) => [...SUITES.models, ...SUITES.data].some((row) => row.name === kindOf(name));

/** The folder of a model. Ends the process if it is not built and cannot be. */
export function modelFolder(name) {
  const { MODELS = join(tmpdir(), 'lowmode-models'), PYTHON_MODELS } = process.env;
  const folder = join(MODELS, name.replace(/[:,]/g, '_'));
  if (existsSync(folder)) return folder;
  if (!PYTHON_MODELS) {
    console.error(`There is no ${folder}. To build it, set PYTHON_MODELS to a Python with SciPy, scikit-fem and gmsh.`);
    process.exit(2);
  }
  execFileSync(PYTHON_MODELS, ['-B', '-W', 'ignore', SCRIPT, name, `${folder}.part`], { stdio: ['ignore', 2, 2] });
  renameSync(`${folder}.part`, folder);
  return folder;
}

export async function readModel(name) {
  const [A, M] = ['A.mtx', 'M.mtx'].map((file) => join(modelFolder(name), file));
  return {
    A: await readMatrix(A, kindOf(name) === 'documents' ? { rectangular: true } : {}),
    M: existsSync(M) ? await readMatrix(M) : undefined,
  };
}
