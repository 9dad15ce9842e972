// A structure on rollers has nodes that lack a row or two. Empty rows in their places make all nodes alike again.
import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import type { Csr } from '../../linalg/csr.js';
import { spreadPlace } from '../../linalg/sample.js';
import { Renumbering } from './renumber.js';
import { cut } from './sparse.js';

const SAMPLES = 25;

/** With fewer nodes out of step than this share, the rows are taken as they come. */
const DISPLACED = 1e-3;

/** The empty rows may add this share. More of them mean that the nodes were guessed wrongly. */
const MOST_PADDING = 0.25;

/** The length of most runs of rows with the same columns, if that is 2 or 3. */
function commonNode(job: Job, { n, rowPtr, colIdx }: Csr): number | undefined {
  const continues = (i: number) => i > 0 && i < n && job.call(kernels.continuesNode, rowPtr, colIdx, i) !== 0;
  const lengths = Array.from({ length: SAMPLES }, (_, k) => {
    let first = spreadPlace(k + 1, n);
    let end = first + 1;
    while (end - first < 4 && continues(first)) first--;
    while (end - first < 4 && continues(end)) end++;
    return end - first;
  });
  return [3, 2].find((b) => 2 * lengths.filter((length) => length === b).length > SAMPLES);
}

/** B, in `job`, with nodes of `group` rows each. Undefined if it has no nodes, or they are whole already. */
export function withWholeNodes(job: Job, B: Csr): { B: Csr; group: number; order: Renumbering } | undefined {
  const group = B.complex ? undefined : commonNode(job, B);
  if (!group) return undefined;
  const { n, rowPtr, colIdx, values } = B;
  const entries = rowPtr[n];
  const [marks, guesses, places] = [job.u8(n), job.i32(n), job.i32(n + 1)];
  job.run(kernels.markContinuations, ...cut(n, entries), n, rowPtr, colIdx, marks);
  const find = (from: Int32Array | null, to: Int32Array) =>
    job.run(kernels.findFreedoms, ...cut(n, 8 * n), n, group, rowPtr, colIdx, values, marks, from, to);
  // Whole nodes alone mislead the corner of a quadratic element, which is pulled by the edges that share its support.
  find(null, guesses);
  find(guesses, places);
  find(places, guesses);
  find(guesses, places);
  job.free(guesses);
  const displaced = job.call(kernels.placeRows, n, group, marks, places);
  const padded = places[n];
  if ((n % group === 0 && displaced * group <= DISPLACED * n) || padded > (1 + MOST_PADDING) * n) {
    job.free(marks, places);
    return undefined;
  }
  const [starts, origins, renamed] = [job.i32(padded + 1), job.i32(padded + 1), job.uncleared(Int32Array, entries)];
  job.run(kernels.spreadRows, ...cut(n + 1), n, rowPtr, places, starts, origins);
  job.run(kernels.renameColumns, ...cut(entries), entries, 1, places, colIdx, renamed);
  const order = new Renumbering(origins.subarray(0, padded), places.subarray(0, n));
  return { B: { ...B, n: padded, rowPtr: starts, colIdx: renamed }, group, order };
}
