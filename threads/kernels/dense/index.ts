// Small dense Hermitian matrices, stored by columns `stride` doubles apart.
export { addScaled, largestSize, mirrorColumns, pickColumns, writeAdjoint } from './copies';
export { orthonormalColumns, takeShares } from './orthonormal';
export { deflate } from './qr';
export { beginColumn, finishReduction, passColumns } from './reduction';
export { reflectSlivers, turnSlivers, unpackSlivers } from './slivers';
