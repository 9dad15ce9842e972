export { applyGram, applyResiduals } from './applied';
export { largestRatio, localExtremes } from './extremes';
export { advance, measure } from './fused';
export { planNodes, writeNodes } from './nodes-build';
export { interleave, multiply, multiplyInterleaved, weighProduct } from './product';
export { randomNormal } from './random';
export { planSorted, sortedScratch, writeSorted } from './sorted-build';
export { planStencil, sampleStencil, stencilScratch, writeStencil } from './stencil-build';
export { combine, gram, invertDiagonal, largestEntry, residuals, rotate, scaleRows } from './tall';
