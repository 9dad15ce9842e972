export { bindMatrix, bindProblem, problemBytes } from './front';
export {
  advanceLanes,
  grantScratch,
  grantStack,
  grantStore,
  helpLanes,
  laneBytes,
  laneStatus,
  negativePivots,
  startLane,
  tilesLeft,
  wantedBytes,
  zeroPivots,
} from './lane';
export { eliminatedBytes } from './layout';
export { balanceRows, roundScale, scaleDiagonal } from './scaling';
export { assignSlots, boundSlots, deliverSlots, placeHeads } from './slots';
export { bindPlan, bindSolver, bindWork, countBands, solverBytes, sweepLevel } from './solve';
export { bindPattern, listRows, patternBytes, placeChildren } from './structure';
export { labelColumns, mergeColumns, numberSupernodes } from './supernodes';
export { cutTasks, measureTask, weighSupernodes } from './tasks';
export { bindBlock, bindTransfer, largestEntries, transferBytes, transferRows } from './transfer';
export { bindRows, bindTree, treeBytes } from './tree';
