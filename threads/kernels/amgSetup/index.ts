// The multigrid set-up. Row i of a matrix is its entries from first[i] up to end[i]: `index` has their columns and
// `values` their blocks, each stored column by column. A level's matrix A has float64 values, and stands for
// Â = diag(scale) A diag(scale), whose diagonal is 1. Its near-null candidates V are float32 vectors, `stride` apart.
export { chooseRoots, findParents, labelNodes, numberRoots } from './aggregate';
export { alignPhases, clearRows, copyCandidate, fillCandidates, orthonormalize, spreadLanes } from './candidates';
export { galerkinScalar } from './galerkin';
export { galerkinBlocks } from './galerkin-blocks';
export { groupRows, scaleCoarse, scaleFine } from './level';
export { smoothBlocks, smoothScalar } from './prolongator';
export {
  bindMesh,
  cellSize,
  countInterpolation,
  findCells,
  meshBytes,
  resolveCells,
  writeInterpolation,
} from './quadratic';
export { gatherDoubles, gatherWords, placeNodes, renameColumns, visitNodes } from './renumber';
export { weighBlocks, weighScalar } from './strength';
export { continuesNode, findFreedoms, markContinuations, placeRows, spreadRows } from './supports';
export { countColumns, placeColumns, scatterColumns, sumColumns } from './transpose';
