// The multigrid cycle, in float32. A vector has 1 lane or 4: with 4, entry i of four vectors lies in one v128.
export { packBlocks } from './blocks';
export { narrow } from './convert';
export { factorDense } from './dense';
export { advanceLanes, gramLanes, randomize, removeMeans, residualLanes } from './krylov';
export { packSlices, planSlices } from './pack';
export { packComplex } from './pack-complex';
export { bindMass, bindMatrix, bindOutlet, bindTerms, passBytes } from './pass';
export { bindProgram, linkPass, programBytes, runInOrder, runShard } from './program';
