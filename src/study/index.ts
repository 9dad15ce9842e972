import '../../threads/installed.js';

export { chebyshevBound, descentBound, estimates, stepBound } from './bounds.js';
export { type CompareOptions, compare } from './compare.js';
export { diagnose } from './diagnostics.js';
export { type Investigation, investigate } from './investigate.js';
export type { ProblemOptions, Scheme } from './options.js';
export { curvatures, quality } from './quality.js';
export { spectrum } from './spectrum.js';
export { type SweepOptions, sweep } from './sweep.js';
export { type TraceOptions, trace } from './trace.js';
export type * from './types.js';
