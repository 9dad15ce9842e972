// The user's own code in the place of a matrix, on the calling thread or on the team.
import { pathToFileURL } from 'node:url';
import { LowmodeError } from '../../threads/error.js';
import { builtFile } from '../../threads/installed.js';
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { type LinearMap, operatorOf } from '../linalg/maps.js';
import { invalidMatrix, isList, show } from '../linalg/values.js';
import { checkShape } from './intake.js';
import { checkProduct, type OperatorSource } from './operator-script.js';
import { type Loaded, probeOperator } from './probe.js';

interface OperatorShape {
  n: number;
  /** x and y interleave real and imaginary parts. */
  complex?: boolean | undefined;
  /** The n diagonal entries, if they are known. They sharpen the stopping test and allow the preconditioner 'jacobi'. */
  diagonal?: ArrayLike<number> | undefined;
}

/** A Hermitian map that runs on the calling thread. */
export interface CallbackOperator extends OperatorShape {
  /** Writes y = A x. y is zero on entry. */
  apply(x: Float64Array, y: Float64Array): void;
}

/** A Hermitian map that runs on all threads. Each imports `module`, and calls its `apply(x, y, firstRow, endRow, data)`. */
export interface TeamOperator extends OperatorShape {
  module: string | URL;
  /** Cloned for each thread; shared arrays stay shared. */
  data?: unknown;
}

/** A guess at the multiply-adds of one row, for weighing products against other work. */
const ROW_WORK = 30;

/** Rows in a chunk: enough to hide the call, and few enough that the threads end together. */
const LEAST_ROWS = 512;
const MAX_CHUNKS = 1024;

export function isOperator(matrix: unknown): matrix is CallbackOperator | TeamOperator {
  if (typeof matrix !== 'object' || matrix === null) return false;
  // A Matrix of ml-matrix has an `apply` of another meaning.
  return !('rowPtr' in matrix || 'to2DArray' in matrix) && ('apply' in matrix || 'module' in matrix);
}

/** Checks what needs no product, and returns the number of entries that it counts as. */
export function checkOperator(operator: CallbackOperator | TeamOperator, name: string): number {
  const { n, complex, diagonal } = operator;
  checkShape(operator, name);
  if ('apply' in operator && 'module' in operator) throw invalidMatrix(`${name} has both apply and module. Give one.`);
  if ('apply' in operator && typeof operator.apply !== 'function') {
    throw invalidMatrix(`${name}.apply must be a function (x, y), not ${show(operator.apply)}.`);
  }
  if (
    diagonal !== undefined &&
    !(isList(diagonal) && (diagonal.length === n || (complex && diagonal.length === 2 * n)))
  ) {
    const given = isList(diagonal) ? diagonal.length : show(diagonal);
    throw invalidMatrix(`${name}.diagonal must be an array of n = ${n} numbers, not ${given}.`);
  }
  return 2 * n;
}

export async function loadOperator(
  job: Job,
  given: CallbackOperator | TeamOperator,
  name: string,
  complex: boolean,
): Promise<Loaded> {
  const { n } = given;
  const diagonal = readDiagonal(given, name);
  const own = 'apply' in given ? onCaller(given, name) : await onTeam(job, given, name);
  const apply = complex && !given.complex ? onParts(job, own) : own;
  return probeOperator(job, operatorOf(apply, ROW_WORK * n), { n, complex }, name, diagonal);
}

function readDiagonal({ n, diagonal }: OperatorShape, name: string): Float64Array | undefined {
  if (!diagonal) return undefined;
  const step = diagonal.length / n;
  return new Float64Array(n).map((_, i) => {
    const entry = diagonal[step * i];
    if (Number.isFinite(entry)) return entry;
    throw invalidMatrix(`${name}.diagonal[${step * i}] is ${show(entry)}; it must be a finite number.`);
  });
}

/** The function works on copies, so nothing that it does or keeps can reach the solver's memory. */
function onCaller(operator: CallbackOperator, name: string): LinearMap {
  const x = new Float64Array(operator.complex ? 2 * operator.n : operator.n);
  const y = new Float64Array(x.length);
  return (X, Y) => {
    for (let j = 0; j < X.count; j++) {
      x.set(X.vector(j));
      checkProduct(name, operator.apply(x, y.fill(0)), y, 0, y.length);
      Y.vector(j).set(y);
    }
  };
}

async function onTeam(job: Job, { n, complex = false, module, data }: TeamOperator, name: string): Promise<LinearMap> {
  const source: OperatorSource = { name, n, complex, module: moduleUrl(module, name), data: cloned(data, name) };
  const runner = pathToFileURL(builtFile('src/problem/operator-script.js')).href;
  const script = await job.loadScript({ module: runner, data: source }).catch((error) => {
    throw ownClass(error);
  });
  const rows = Math.max(LEAST_ROWS, 8 * Math.ceil(n / MAX_CHUNKS / 8));
  const chunks = Math.ceil(n / rows);
  return (X, Y) => {
    const run = (count: number, first: number) =>
      job.runScript(script, count, first, rows, X.data, Y.data, X.stride, X.count);
    try {
      run(chunks, 0);
    } catch (error) {
      // Only its message comes back from a worker. The same rows on this thread throw the error itself.
      const lost = error instanceof LowmodeError && error.code === 'WORKER_FAILED';
      try {
        for (let chunk = 0; !lost && chunk < chunks; chunk++) run(1, chunk);
      } catch (again) {
        throw ownClass(again);
      }
      throw ownClass(error);
    }
  };
}

/** The script is loaded by URL, so under a bundler or a test runner it has a `LowmodeError` class of its own. */
function ownClass(error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof LowmodeError || error.name !== 'LowmodeError') return error;
  return invalidMatrix(error.message);
}

function moduleUrl(module: unknown, name: string): string {
  if (module instanceof URL) return module.href;
  if (typeof module === 'string' && /^(\/|[a-z]:[\\/])/i.test(module)) return pathToFileURL(module).href;
  if (typeof module === 'string' && URL.canParse(module)) return module;
  throw invalidMatrix(
    `${name}.module must be a URL, such as new URL('./operator.js', import.meta.url), not ${show(module)}.`,
  );
}

/** The calling thread gets a clone too, so that all threads see the same. */
function cloned(data: unknown, name: string): unknown {
  try {
    return structuredClone(data);
  } catch (cause) {
    const message = `${name}.data cannot be sent to other threads: it may hold numbers and arrays, but no functions.`;
    throw new LowmodeError('INVALID_MATRIX', message, { cause });
  }
}

/** A real map on complex vectors: on their real and imaginary parts in turn. */
function onParts(job: Job, apply: LinearMap): LinearMap {
  let room: Block | undefined;
  return (X, Y) => {
    room ??= Block.allocate(job, { n: X.n, complex: false }, 4);
    const [re, im, imageRe, imageIm] = [room.vector(0), room.vector(1), room.vector(2), room.vector(3)];
    for (let j = 0; j < X.count; j++) {
      const [x, y] = [X.vector(j), Y.vector(j)];
      for (let i = 0; i < X.n; i++) {
        re[i] = x[2 * i];
        im[i] = x[2 * i + 1];
      }
      apply(room.columns(0, 2), room.columns(2, 2));
      for (let i = 0; i < X.n; i++) {
        y[2 * i] = imageRe[i];
        y[2 * i + 1] = imageIm[i];
      }
    }
  };
}
