/**
 * CalculiX adds nodes after the user's last: three inside each element with incompatible modes (C3D8I, S4, B31), and two
 * at each knot of shells or beams. Their rows have labels like any other, though they are no translations.
 */
import type { RowLabels } from '../io/format.js';
import { flag } from '../io/words.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import type { Model } from './model.js';

/** Of a sum that is zero but for the rounding of the export, as a share of its terms. */
const CANCELLED = 1e-8;

/** Marks an export that shows signs of such nodes. Only its mesh tells which they are. */
export function withAddedNodesMarked(model: Model): Model {
  const { labels } = model.rows;
  if (!labels || !(goesOnAfterExpanded(labels) || endsInsideElement(model.A, labels))) return model;
  model.notes.push(
    `CalculiX seems to have added nodes of its own, so effective masses need the deck: pass ${flag('mesh')}.`,
  );
  return { ...model, rows: { ...model.rows, hasAddedNodes: true } };
}

/** The labels of an expanded node repeat, and those of an added one do not. */
function goesOnAfterExpanded({ node, freedom }: RowLabels): boolean {
  const keys = Float64Array.from(node, (id, row) => 8 * id + freedom[row]).sort();
  const repeated = keys.findLast((key, k) => key === keys[k - 1]);
  return repeated !== undefined && keys[keys.length - 1] >= 8 * (Math.floor(repeated / 8) + 1);
}

/** The last three nodes belong to one element alone, and moving all nodes alike strains it. */
function endsInsideElement({ n, rowPtr, colIdx, values }: CsrMatrix, { node, freedom }: RowLabels): boolean {
  const columns = (row: number) => colIdx.subarray(rowPtr[row], rowPtr[row + 1]).join();
  if (n < 12 || node[n - 9] !== node[n - 1] - 2 || columns(n - 9) !== columns(n - 1)) return false;
  let [sum, size] = [0, 0];
  for (let p = rowPtr[n - 1]; p < rowPtr[n]; p++) {
    if (freedom[colIdx[p]] !== freedom[n - 1]) continue;
    sum += values[p];
    size += Math.abs(values[p]);
  }
  return Math.abs(sum) > CANCELLED * size;
}
