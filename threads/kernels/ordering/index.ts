import { address } from '../access';
import { continueBisection } from './bisect';
import { continueLeaf } from './leaf';
import { Part } from './part';

export { knowsTree, readTree } from './assembly';
export { bisectionBytes, openBisection } from './bisect';
export {
  bindRows,
  connectVertices,
  expandOrder,
  fillIdentity,
  findTwins,
  joinSuccessive,
  numberVertices,
  rowsBytes,
} from './compress';
export {
  bindCorners,
  connectCorners,
  cornersBytes,
  findCovered,
  numberCorners,
  placeCovered,
  weighCorners,
} from './corners';
export { eliminate } from './degree';
export { countCrossings, leafBytes, openLeaf } from './leaf';
export { countEntries, openPart, setHubsAside } from './part';
export { enqueueVertices, openQuotient, quotientBytes } from './quotient';
export {
  bindForest,
  countColumns,
  expandTree,
  forestBytes,
  invertOrder,
  linkTree,
  partNeighbours,
  postorder,
  sumCounts,
} from './tree';

/** Works for a while on the part in one of the workspaces. An entry takes a leaf four times as long as a bisection. */
export function continuePart(chunk: i32, workspaces: usize, budget: i32): void {
  const part = changetype<Part>(address(workspaces, chunk));
  if (part.isLeaf) continueLeaf(part, budget);
  else continueBisection(part, 4 * (budget as f64));
}
