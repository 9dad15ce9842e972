export { inspectRows, isBalanced } from './inspect';
export { findFallingPointer, packRows, scaleValues, sortRows } from './rows';
export { addRows, writeDiagonal } from './sum';
export { fillWeights, massWeights, readDiagonal, surveyRows } from './survey';
export { symmetrize } from './symmetry';
