// Runs schemes for the lowest pair, one after the other with one preconditioner, and watches every iterate.
import type { Block } from '../linalg/block.js';
import { RandomVectors } from '../linalg/random.js';
import { NotFinite } from '../linalg/subspace.js';
import { invalidOption } from '../linalg/values.js';
import { type MethodChoice, methodFor } from '../methods/index.js';
import type { Matrix } from '../problem/operand.js';
import { listVectors, loadDirections } from '../problem/vectors.js';
import { unrestartedDavidson } from './gd.js';
import { heuristicPcg } from './heuristic.js';
import { inLaboratory, type Laboratory } from './laboratory.js';
import {
  checkSchemes,
  checkStudyOptions,
  type HeuristicChoice,
  labelOf,
  PROBLEM_KEYS,
  type ProblemOptions,
  type Scheme,
  STOP_KEYS,
  type StopOptions,
} from './options.js';
import { Recorder } from './recorder.js';
import { spectrumOf } from './spectrum.js';
import type { Trace } from './types.js';

export interface TraceOptions extends ProblemOptions, StopOptions {
  /** Of the normal random start, which is the one that `eigs` draws from it. */
  seed?: number | undefined;
  start?: ArrayLike<number> | undefined;
  /** Also take a step of steepest descent from each iterate, as delta 1 to 3 need. */
  descents?: boolean | undefined;
}

export async function trace(A: Matrix, schemes: Scheme[], options: TraceOptions = {}): Promise<Trace[]> {
  checkSchemes(schemes);
  checkStudyOptions(options, [...PROBLEM_KEYS, ...STOP_KEYS, 'seed', 'start', 'descents'], 'trace');
  const spectrum = await spectrumFor(A, schemes, options);
  return inLaboratory(A, options, async (lab) => {
    const traces: Trace[] = [];
    for (const scheme of schemes) traces.push(await traceIn(lab, scheme, { ...options, spectrum }));
    return traces;
  });
}

function asHeuristic(scheme: Scheme): HeuristicChoice | undefined {
  if (scheme === 'heuristic') return { type: scheme };
  return typeof scheme === 'object' && scheme.type === 'heuristic' ? scheme : undefined;
}

/** The spectrum, if a scheme needs it. */
export async function spectrumFor(A: Matrix, schemes: Scheme[], options: ProblemOptions) {
  const needed = schemes.map(asHeuristic).some((choice) => choice && choice.lambda1 === undefined);
  return needed ? spectrumOf(A, options) : undefined;
}

/** @internal */
export function traceIn(outer: Laboratory, scheme: Scheme, options: TraceOptions): Promise<Trace> {
  return outer.briefly(async (lab) => {
    const x = startOf(lab, options);
    const [r, Mx] = lab.vectors(2);
    const value = lab.residual(x, r, Mx);
    if (!Number.isFinite(value)) throw invalidOption('the start has no mass: x* M x is zero. Give another.');
    const recorder = new Recorder(lab, x, options);
    const heuristic = asHeuristic(scheme);
    let ending: Trace['stoppedBy'] = 'stalled';
    if (await recorder.record(() => ({ x, r, value }))) {
      if (heuristic) {
        const lambda1 = (heuristic.lambda1 ?? options.spectrum?.lambda1 ?? Number.NaN) / lab.model.valueUnit;
        await heuristicPcg(lab, x, recorder, { ...heuristic, lambda1 });
      } else if (scheme === 'gd') ending = await unrestartedDavidson(lab, x, recorder);
      else ending = await runMethod(lab, scheme as MethodChoice, x, recorder);
    }
    return recorder.finish(labelOf(scheme), x, ending);
  });
}

function startOf(lab: Laboratory, { seed = 0, start }: TraceOptions): Block {
  const { job, pencil } = lab;
  if (start) {
    const vectors = listVectors(start, pencil, 'start');
    if (vectors.length !== 1) throw invalidOption(`start must be one vector here, not ${vectors.length}.`);
    return loadDirections(job, vectors, pencil);
  }
  const [x] = lab.vectors(1);
  new RandomVectors(seed).fill(job, x, pencil.stiffness);
  return x;
}

/** Improves x in place. The method has no tolerance of its own, so it goes on until the recorder ends it. */
async function runMethod(
  lab: Laboratory,
  choice: MethodChoice,
  x: Block,
  recorder: Recorder,
): Promise<Trace['stoppedBy']> {
  const { job, pencil, T } = lab;
  try {
    const { vectors, failure } = await methodFor(choice).run({
      job,
      pencil,
      k: 1,
      tol: 0,
      unbounded: true,
      T,
      start: x,
      random: new RandomVectors(0),
      observe({ x: iterate, r, values, cosine, augmented }) {
        if (!r || !iterate) throw new TypeError('a single-vector method gave no residual');
        recorder.note(cosine, augmented);
        return recorder.record(() => {
          lab.copy(iterate, x);
          return { x, r, value: values[0] };
        });
      },
    });
    lab.copy(vectors, x);
    return failure ?? 'rounding';
  } catch (error) {
    if (error instanceof NotFinite) return 'overflow';
    throw error;
  }
}
