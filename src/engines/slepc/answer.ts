// What the ranks leave in the scratch folder, as a result.
import { readSync } from 'node:fs';
import type { FileHandle } from 'node:fs/promises';
import { LowmodeError } from '../../../threads/error.js';
import type { Column } from '../../io/formats/petsc-vectors.js';
import type { Result, Stats, Step } from '../../result.js';

/** Written by `describe` in program/solve.py. */
export interface Answer
  extends Pick<Stats, 'method' | 'preconditioner' | 'preconditionerShift' | 'reasons' | 'stoppedBy' | 'products'> {
  /** Why the search did not end: 'steps', or a clause. */
  failure: string | null;
  values: number[];
  residuals: number[];
  errorBounds: number[];
  /** x* (|diag A| + |value| diag M) x for each vector. */
  energies: number[];
  certification: { by: 'inertia' | 'curvature'; products: Stats['products'] };
  /** Of each phase. */
  seconds: Record<string, number>;
}

/** All but the vectors. `seconds` is the whole call so far. */
export function resultOf(answer: Answer, history: Step[], ranks: number, seconds: number): Result {
  const { method, preconditioner, preconditionerShift, reasons, stoppedBy, products, certification } = answer;
  const inRanks = Object.values(answer.seconds).reduce((sum, part) => sum + part, 0);
  const times: Answer['seconds'] = { ...answer.seconds, other: Math.max(0, seconds - inRanks) };
  const setupSeconds = times.other + times.input + (times.preconditioner ?? 0);
  return {
    values: Float64Array.from(answer.values),
    vectors: [],
    residuals: Float64Array.from(answer.residuals),
    errorBounds: Float64Array.from(answer.errorBounds),
    verified: !answer.failure && certification.by === 'inertia',
    history,
    stats: {
      engine: 'slepc',
      method,
      preconditioner,
      reasons,
      preconditionerShift,
      stoppedBy,
      threads: ranks,
      steps: history.length,
      products,
      certification: { ...certification, ...(answer.failure && { by: 'nothing' }), seconds: times.verification ?? 0 },
      barriers: 0,
      reductions: 0,
      workerChunks: 0,
      arenaBytes: 0,
      setupSeconds,
      solveSeconds: Math.max(0, seconds - setupSeconds),
      phases: Object.entries(times).map(([name, time]) => ({
        name,
        seconds: time,
        serialSeconds: name === 'other' ? time : 0,
        bytes: 0,
      })),
    },
  };
}

export function notConverged(failure: string, partial: Result): LowmodeError {
  const message =
    failure === 'steps'
      ? `SLEPc has not converged after ${partial.stats.steps} steps. Raise maxSteps, or go on with start: error.partial.vectors.`
      : `SLEPc gave no certified result: ${failure}. Try a looser tol, or the default preconditioner if you named one.`;
  return new LowmodeError('NOT_CONVERGED', message, { partial });
}

/** The j-th PETSc vector of an open file, read a piece at a time. */
export function storedColumn(file: FileHandle, j: number, { n, complex }: { n: number; complex: boolean }): Column {
  const length = complex ? 2 * n : n;
  const header = n < 2 ** 31 ? 8 : 16;
  return {
    length,
    subarray(from, to) {
      const piece = new Float64Array(Math.min(to, length) - from);
      const bytes = Buffer.from(piece.buffer);
      const position = j * (header + 8 * length) + header + 8 * from;
      for (let at = 0; at < bytes.length; ) {
        const read = readSync(file.fd, bytes, at, bytes.length - at, position + at);
        if (read === 0) throw new LowmodeError('ENGINE_FAILED', "the ranks' file of vectors is cut short.");
        at += read;
      }
      bytes.swap64();
      return piece;
    },
  };
}
