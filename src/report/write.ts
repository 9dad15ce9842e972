import { writeAtomically } from '../io/atomic.js';
import { checkCallOptions } from '../linalg/call-options.js';
import { invalidOption } from '../linalg/values.js';
import { asModel, checkResult, type Pencil } from '../model/model.js';
import { checkOptions, DEFAULT_TOL } from '../options.js';
import type { Result } from '../result.js';
import { solveReport } from './solve.js';

export interface ReportOptions {
  /** Show hertz, rigid-body modes and effective masses. */
  frequencies?: boolean | undefined;
  /** The one that the solve was given, for the chart of its convergence. */
  tol?: number | undefined;
  /** The message of the error whose `partial` the result is. */
  failure?: string | undefined;
  signal?: AbortSignal | undefined;
}

/** Writes one web page that needs no other file: the mode shapes, the values and the course of the solve. */
export async function writeReport(
  path: string | URL,
  pencil: Pencil,
  result: Result,
  options: ReportOptions = {},
): Promise<void> {
  checkCallOptions('writeReport', options, {
    frequencies: 'boolean',
    tol: 'number',
    failure: 'string',
    signal: 'signal',
  });
  const { frequencies, tol = DEFAULT_TOL, signal } = options;
  checkOptions({ tol });
  const model = asModel(pencil);
  checkResult(model, result);
  if (!(result.stats?.stoppedBy && result.history && result.residuals && result.errorBounds))
    throw invalidOption('writeReport needs the whole result of a solve.');
  const isOpen = result.stats.stoppedBy.includes('nothing');
  const failure = options.failure ?? (isOpen ? 'some residuals are above the tolerance.' : undefined);
  await writeAtomically(path, solveReport({ model, result, tol, failure, frequencies }), { signal });
}
