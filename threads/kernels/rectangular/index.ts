export { countEntries, placeAdjoint } from './adjoint';
export { multiplyRectangular } from './product';
