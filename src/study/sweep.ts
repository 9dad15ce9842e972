import { range } from '../linalg/dense.js';
import type { Matrix } from '../problem/operand.js';
import { inLaboratory } from './laboratory.js';
import {
  checkSchemes,
  checkStudyOptions,
  labelOf,
  PROBLEM_KEYS,
  type ProblemOptions,
  type Scheme,
  STOP_KEYS,
  type StopOptions,
} from './options.js';
import { spectrumFor, traceIn } from './trace.js';
import type { Start, Sweep } from './types.js';

export interface SweepOptions extends ProblemOptions, StopOptions {
  /** 1 to 11 by default. */
  seeds?: number[] | undefined;
}

/** Runs each scheme from each seed's normal start, and finds its median and its worst. */
export async function sweep(A: Matrix, schemes: Scheme[], options: SweepOptions = {}): Promise<Sweep[]> {
  checkSchemes(schemes);
  checkStudyOptions(options, [...PROBLEM_KEYS, ...STOP_KEYS, 'seeds'], 'sweep');
  const { seeds = range(11, 1) } = options;
  const spectrum = await spectrumFor(A, schemes, options);
  return inLaboratory(A, options, async (lab) => {
    const sweeps: Sweep[] = [];
    for (const scheme of schemes) {
      const starts: Start[] = [];
      for (const seed of seeds) {
        const { steps, converged } = await traceIn(lab, scheme, { ...options, spectrum, seed });
        starts.push({ seed, steps, converged });
      }
      const ranked = starts.toSorted((a, b) => Number(b.converged) - Number(a.converged) || a.steps - b.steps);
      sweeps.push({
        method: labelOf(scheme),
        starts,
        median: ranked[ranked.length >> 1],
        worst: ranked[ranked.length - 1],
      });
    }
    return sweeps;
  });
}
