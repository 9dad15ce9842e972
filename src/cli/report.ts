// The flag --report, which several commands have.
import { checkWritable, writeAtomically } from '../io/atomic.js';
import { checkNotAnInput } from './paths.js';
import { badFlag, type Terminal } from './terminal.js';

export const REPORT_FLAG = ['--report <file.html>', 'draw the results in one page that works offline'] as const;

/** Fails before the input is read if `saveReport` would fail after the solve. */
export async function checkReportPath(path: string | undefined, inputs: string[]): Promise<void> {
  if (path === undefined) return;
  if (!/\.html?$/i.test(path)) throw badFlag(`${path}: a report is a web page, so its name must end in .html.`);
  await checkNotAnInput(path, inputs);
  await checkWritable(path);
}

export async function saveReport(path: string | undefined, page: () => string, { signal }: Terminal): Promise<void> {
  if (path !== undefined) await writeAtomically(path, page(), { signal });
}
