// The lowest nonzero pairs of a pencil that falls apart. Its spectrum is the union of its parts', so each large component
// is solved by itself, with its few zeros, and small ones in batches by a factor. A count passes over most batches.

import { LowmodeError } from '../../threads/error.js';
import type { Job } from '../../threads/job.js';
import { Problem } from '../engines/problem.js';
import { Components } from '../geometry/components.js';
import { gather, scatter, submatrix } from '../geometry/renumber.js';
import { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { measureAll } from '../linalg/ritz.js';
import type { SolveOptions } from '../options.js';
import { Shifts } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { withPattern } from '../problem/shifted.js';
import { listVectors } from '../problem/vectors.js';
import type { Result, Step } from '../result.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import { hasEntries } from '../solve/refusals.js';
import { nonzero, tooFewNonzero } from './nonzero.js';
import type { Proof, Transform } from './transform.js';

/** A component of up to so many rows is small: even a dense factor of it is cheaper than a search. */
const SMALL = 400;

/** About the rows of a batch of small components. */
const BATCH = 20_000;

/** The scales of a batch span so many decades at most, or the rounding of one component would hide another's values. */
const DECADES = 6;

/** A value this little under the last one kept is its equal. Without the margin, every batch of twins would be solved. */
const TWIN = 1e-11;

interface Part {
  rows: Int32Array;
  small: boolean;
}

type Solve = (job: Job, problem: Problem, options: SolveOptions) => Promise<Result>;

export async function withoutNull(monitor: Monitor, problem: Problem, model: Model, solve: Solve): Promise<Transform> {
  const { job, options } = monitor;
  if (!hasEntries(model) || model.indefiniteMass) return nonzero(monitor, problem, model);
  const components = await withPattern(job, model, async (B) => new Components(B));
  const { count } = components;
  // Constraints join the parts, and a preconditioner's function or settings may speak of all rows.
  const isWhole = options.constraints?.length || typeof (options.preconditioner ?? 'auto') !== 'string';
  if (count === 1 || isWhole || !model.pencil.regularMass) return nonzero(monitor, problem, model, count);
  monitor.explain(
    `There are ${count} components: large ones are solved in turn, and small ones in batches by a factor.`,
  );
  return byParts(monitor, model, partsOf(components, model), solve);
}

function partsOf(components: Components, { A, pencil: { mass, complex } }: Model): Part[] {
  const parts: Part[] = [];
  const batches = new Map<number, number[]>();
  for (let c = 0; c < components.count; c++) {
    const rows = components.members(c);
    if (rows.length > SMALL) {
      parts.push({ rows, small: false });
      continue;
    }
    let largest = 0;
    for (const i of rows) largest = Math.max(largest, Math.abs(A.diagonal[i]) / (mass?.[complex ? 2 * i : i] ?? 1));
    const scale = Math.round(Math.log10(largest) / DECADES);
    const batch = batches.get(scale) ?? [];
    for (const i of rows) batch.push(i);
    if (batch.length < BATCH) batches.set(scale, batch);
    else {
      batches.delete(scale);
      parts.push({ rows: Int32Array.from(batch), small: true });
    }
  }
  for (const batch of batches.values()) parts.push({ rows: Int32Array.from(batch), small: true });
  return parts;
}

function byParts(monitor: Monitor, model: Model, parts: Part[], solve: Solve): Transform {
  const { job, options, k } = monitor;
  const { pencil, valueUnit } = model;
  const { skipNull, preconditioner, method, ...shared } = options;
  const starts = listVectors(options.start ?? [], pencil, 'start').map((x) => Float64Array.from(x));
  const places = new Int32Array(pencil.n);
  const spent = { A: { products: 0 }, M: { products: 0 }, T: { products: 0 } };
  for (const name of ['A', 'M', 'T'] as const) monitor.count(spent[name], name);
  let lowest: { value: number; vector: Float64Array; rows: Int32Array }[] = [];
  let proof: Proof = 'inertia';

  function absorb(rows: Int32Array, { values, vectors, stats }: Result): void {
    const pairs = vectors.map((vector, j) => ({ value: values[j], vector, rows }));
    lowest = [...lowest, ...pairs].sort((a, b) => a.value - b.value).slice(0, k);
    for (const name of ['A', 'M', 'T'] as const) {
      spent[name].products += stats.products[name] + stats.certification.products[name];
      monitor.certification.products[name] += stats.certification.products[name];
    }
    monitor.certification.seconds += stats.certification.seconds;
    if (stats.certification.by === 'curvature') proof = 'curvature';
    if (monitor.method !== 'none') return;
    monitor.method = stats.method;
    monitor.preconditioner = { name: stats.preconditioner, shift: valueUnit * stats.preconditionerShift };
  }

  function onStep(step: Step): void {
    const whole = { ...step, step: monitor.history.length + 1, value: valueUnit * step.value };
    monitor.history.push(whole);
    options.onStep?.({ ...whole });
  }

  /** The nonzero eigenvalues of a part that would displace one of those kept. */
  async function candidates(scope: Job, part: Model): Promise<number> {
    const shifts = new Shifts(scope, part);
    const bound = lowest.length === k ? ((1 - TWIN) * lowest[k - 1].value) / part.valueUnit : undefined;
    return (bound ? await shifts.count(bound, 1) : part.pencil.n) - (await shifts.count(0, -1));
  }

  async function solvePart(scope: Job, { rows, small }: Part): Promise<void> {
    rows.forEach((row, place) => {
      places[row] = place;
    });
    const [A, M] = [model.A, model.M].map((matrix) => matrix && submatrix(matrix.csr, { rows, places }));
    const part = new Problem(scope);
    await part.load(A ?? model.A.csr, M, pencil.complex);
    const available = small || 2 * k > rows.length ? await candidates(scope, await part.model(1)) : k;
    if (available < 1) return;
    const start = starts.map((x) => gather(x, rows, pencil.complex ? 2 : 1)).filter((x) => x.some(Boolean));
    const request = small ? { ...shared, which: 'above' as const, shift: 0 } : options;
    monitor.requireSteps();
    const maxSteps = options.maxSteps && options.maxSteps - monitor.history.length;
    try {
      absorb(rows, await solve(scope, part, { ...request, k: Math.min(k, available), start, maxSteps, onStep }));
    } catch (error) {
      if (!(error instanceof LowmodeError && error.partial)) throw error;
      absorb(rows, error.partial as Result);
      monitor.requireSteps();
      throw new Unfinished('stalled');
    }
  }

  return {
    async search() {
      for (const part of parts) {
        const scope = job.scope();
        await solvePart(scope, part).finally(() => scope.close());
      }
      if (lowest.length < k) throw tooFewNonzero(k, lowest.length);
    },
    certify: async () => proof,
    async back() {
      const vectors = Block.allocate(job, pencil, lowest.length);
      lowest.forEach(({ vector, rows }, j) => void vectors.vector(j).set(scatter(vector, rows, pencil.n)));
      const measures = await measureAll(
        job,
        pencil,
        vectors,
        lowest.map(({ value }) => value),
      );
      return { vectors, measures, order: range(lowest.length).sort((i, j) => measures[i].value - measures[j].value) };
    },
  };
}
