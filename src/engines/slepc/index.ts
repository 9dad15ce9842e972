// The engine that runs a solve on SLEPc, under MPI. The numerical work is in program/.
import { open, readdir, readFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setImmediate as turn } from 'node:timers/promises';
import { availableCores } from '../../../threads/cores.js';
import { LowmodeError } from '../../../threads/error.js';
import { builtFile } from '../../../threads/installed.js';
import { type Column, PIECE } from '../../io/formats/petsc-vectors.js';
import { invalidMatrix, invalidOption } from '../../linalg/values.js';
import { DEFAULT_TOL, type EigsOptions, partOf } from '../../options.js';
import type { Outcome } from '../../outcome.js';
import { typeOf } from '../../policy/choice.js';
import type { Matrix } from '../../problem/operand.js';
import type { Result, Step } from '../../result.js';
import { type Answer, notConverged, resultOf, storedColumn } from './answer.js';
import { launch } from './launch.js';
import { checkHonoured, slepcOf } from './options.js';
import { Scratch } from './scratch.js';
import { matrixInMemory, type Operand, type Start, startInMemory } from './sources.js';

/** A looser run can end before a close eigenvalue has shown itself. */
const LOOSEST_TOL = 1e-6;
const STEPS_PER_PAIR = 10_000;

export interface Problem {
  A: Operand;
  M?: Operand;
  start?: Start;
}

/** The result has no vectors: they are still in the scratch folder. */
export interface StoredOutcome extends Outcome, Pick<Answer, 'energies'> {
  columns: Column[];
}

export async function eigsOnSlepc(matrix: Matrix, options: EigsOptions): Promise<Result> {
  checkHonoured(options);
  const A = matrixInMemory(matrix, 'A');
  const M = options.M === undefined ? undefined : matrixInMemory(options.M, 'M');
  const start = options.start && startInMemory(options.start, shapeOf({ A, M }));
  return solveOnSlepc({ A, M, start }, options, async ({ result, failure, columns }) => {
    for (const column of columns) {
      const vector = new Float64Array(column.length);
      for (let at = 0; at < vector.length; at += PIECE) {
        vector.set(column.subarray(at, at + PIECE), at);
        await turn();
        options.signal?.throwIfAborted();
      }
      result.vectors.push(vector);
    }
    if (failure) throw failure;
    return result;
  });
}

export function shapeOf({ A, M }: Problem): { n: number; complex: boolean } {
  if (M && M.n !== A.n) {
    throw invalidMatrix(`the sizes differ: ${A.name} is ${A.n} x ${A.n}, and ${M.name} is ${M.n} x ${M.n}.`);
  }
  return { n: A.n, complex: A.complex || Boolean(M?.complex) };
}

/** The columns can be read until `use` has ended. */
export async function solveOnSlepc<T>(
  problem: Problem,
  options: EigsOptions,
  use: (outcome: StoredOutcome) => Promise<T>,
): Promise<T> {
  const began = performance.now();
  const { signal } = options;
  const shape = shapeOf(problem);
  const request = requestOf(options, shape.n);
  const given = slepcOf(options);
  const engine = {
    type: 'slepc' as const,
    ranks: given?.ranks ?? availableCores(),
    launcher: given?.launcher ?? ['mpiexec'],
    python: given?.python ?? 'python3',
    directory: given?.directory ?? tmpdir(),
    options: given?.options ?? [],
  };
  signal?.throwIfAborted();
  const scratch = await Scratch.create(engine.directory);
  try {
    await copyProgram(scratch);
    const files = {
      A: await problem.A.stage(scratch, 'A', signal),
      M: await problem.M?.stage(scratch, 'M', signal),
      start: await problem.start?.(scratch, signal),
    };
    const { ranks, options: words } = engine;
    await scratch.write('request.json', [JSON.stringify({ ...request, ...files, ranks, options: words })]);
    const history: Step[] = [];
    const onStep = (step: Step) => {
      history.push(step);
      options.onStep?.({ ...step });
    };
    await launch(engine, scratch, { signal, onStep });

    const { answer, vectors } = await openAnswer(scratch);
    try {
      const result = resultOf(answer, history, ranks, (performance.now() - began) / 1000);
      const failure = answer.failure ? notConverged(answer.failure, result) : undefined;
      const columns = answer.values.map((_, j) => storedColumn(vectors, j, shape));
      return await use({ result, failure, columns, energies: answer.energies });
    } finally {
      await vectors.close();
    }
  } finally {
    await scratch.remove();
  }
}

function requestOf(options: EigsOptions, n: number) {
  const { k = 1, shift, interval, tol = DEFAULT_TOL, seed = 0, verify = false } = options;
  const preconditioner = typeOf(options.preconditioner);
  const which = partOf(options);
  if (k > n) throw invalidOption(`k is ${k}, but the problem has only ${n} eigenvalues.`);
  if (preconditioner === 'amg' && which !== 'smallest' && which !== 'largest') {
    throw invalidOption("values inside the spectrum need a factor, so they do not go with the preconditioner 'amg'.");
  }
  const maxSteps = options.maxSteps ?? STEPS_PER_PAIR * (interval ? n : k);
  const target = interval ? { interval: Array.from(interval) } : { k, shift };
  return { which, ...target, tol: Math.min(tol, LOOSEST_TOL), maxSteps, seed, verify, preconditioner };
}

/** The other hosts may not see the folder that lowmode is installed in. */
async function copyProgram(scratch: Scratch): Promise<void> {
  const folder = builtFile('../src/engines/slepc/program');
  for (const name of await readdir(folder)) {
    if (name.endsWith('.py')) await scratch.write(name, [await readFile(join(folder, name))]);
  }
}

async function openAnswer({ folder }: Scratch) {
  try {
    const answer: Answer = JSON.parse(await readFile(join(folder, 'result.json'), 'utf8'));
    return { answer, vectors: await open(join(folder, 'vectors.petsc')) };
  } catch (error) {
    const message = `the ranks' result has not arrived in ${folder}. The engine's directory must be a folder that this host and theirs share.`;
    throw new LowmodeError('ENGINE_FAILED', message, { cause: error });
  }
}
