// The lowest pairs of a definite pencil, by any method and preconditioner. The largest are the lowest of -A.
import type { Job } from '../../threads/job.js';
import { type Leavings, LowestCertifier } from '../completeness/lowest.js';
import type { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { gatherColumns } from '../linalg/maps.js';
import { freedoms, type Pencil } from '../linalg/pencil.js';
import { measureAll } from '../linalg/ritz.js';
import { NotFinite } from '../linalg/subspace.js';
import { davidson } from '../methods/davidson.js';
import { METHODS } from '../methods/index.js';
import { lanczos } from '../methods/lanczos.js';
import { lopcg2 } from '../methods/lopcg2.js';
import type { Method, Progress, Task } from '../methods/method.js';
import { LOCKING_MARGIN, passes, ROUNDING, WORST_ROUNDING } from '../methods/stopping.js';
import { afterStall, chooseMethod } from '../policy/method.js';
import { invertMass } from '../problem/mass.js';
import type { Model } from '../problem/model.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import { type Found, Pairs } from '../solve/pairs.js';
import { Escalation, type Goal, type Guide, type Preconditioning } from '../solve/preconditioning.js';
import { hasEntries } from '../solve/refusals.js';
import type { Proof, Transform } from './transform.js';

/** Each rotation starts from the last one's pairs. Those that are still short after this many have stalled. */
const MAX_ROTATIONS = 2;

/** Pairs beyond the k-th that are kept, so that the certification need not find them again. */
const SPARE = 8;

export interface Request {
  /** With the user's constraints. */
  pencil: Pencil;
  /** The model whose pencil that is, if there is one. */
  model?: Model;
  T: Guide;
  k: number;
  tol: number;
  start?: Block;
  /** The user's eigenvalue for one of the pencil's. */
  toValue(theta: number): number;
}

/** Builds T, and lets the monitor follow what becomes of it. */
export async function prepareFor(
  monitor: Monitor,
  request: Request & { T: Preconditioning },
  lanczos?: Goal['lanczos'],
): Promise<void> {
  const { T, k, tol, pencil, toValue } = request;
  const report = (reason: string | undefined, name: string, shift: number) => {
    if (reason) monitor.explain(reason);
    monitor.preconditioner = { name, shift: toValue(shift) };
  };
  monitor.job.meter.enter('preconditioner');
  monitor.count(T, 'T');
  await T.prepare({ k, tol, lanczos, constraints: pencil.constraints, report });
}

export class Lowest implements Transform {
  readonly pairs: Pairs;
  k: number;
  tol: number;
  private start?: Block;
  private readonly certifier: LowestCertifier;
  /** How many pairs to seek beside those found, after the certification has shown that some were skipped. */
  private skipped = 0;
  private last: Leavings = {};
  private kept?: Job;
  private invertM?: Task['invertM'] | null;
  /** Some pair was measured with others locked, which hides the part of its residual along them. */
  private deflatedMeasures = false;
  private patient = false;

  constructor(
    private readonly monitor: Monitor,
    private readonly request: Request,
  ) {
    ({ k: this.k, tol: this.tol, start: this.start } = request);
    // A method that was asked for by name keeps the normal start, on which methods are compared.
    const positiveMode = request.model?.positiveMode && (monitor.options.method ?? 'auto') === 'auto';
    this.pairs = new Pairs(monitor.job, { ...request.pencil, positiveMode }, request.k);
    this.pairs.reserve(request.k);
    this.certifier = new LowestCertifier(monitor, request, this.pairs);
  }

  async search(): Promise<void> {
    const { monitor, pairs, k, start, skipped } = this;
    monitor.job.meter.enter('iteration');
    this.start = undefined;
    this.skipped = 0;
    const count = Math.max(k, pairs.count + skipped);
    const method = this.methodFor(count - pairs.count, pairs.count > 0);
    await this.fill(method, count, start).catch((error) => this.recover(error, method));
    pairs.remove(pairs.order.slice(k + SPARE));
    await this.settle();
  }

  async certify(): Promise<Proof | undefined> {
    const verdict = await this.certifier.certify(this.k, this.tol, this.last);
    if (typeof verdict === 'string') return verdict;
    ({ skipped: this.skipped, start: this.start } = verdict);
    return undefined;
  }

  async back(): Promise<Found> {
    if (this.deflatedMeasures) await this.measure();
    const { vectors, measures, order } = this.pairs;
    return { vectors, measures, order: order.slice(0, this.k) };
  }

  /** The next search finds all pairs again, to this tolerance. */
  tighten(tol: number): void {
    this.tol = tol;
    this.start = this.release();
  }

  /** Takes the vectors out of the store. */
  release(): Block {
    const { pairs } = this;
    const vectors = gatherColumns(this.monitor.job, pairs.vectors, pairs.order);
    pairs.remove(range(pairs.count));
    return vectors;
  }

  /** Goes on with the method that suits a new preconditioner, or with another after a stall. */
  private async recover(error: unknown, method: Method, tried: Method[] = [method]): Promise<void> {
    const { monitor, k } = this;
    const { model } = this.request;
    if (error instanceof Escalation && error.to !== 'cholesky') return this.refill(this.methodFor(k));
    if (!(error instanceof Unfinished && error.failure === 'stalled')) throw error;
    const { name, more } = afterStall(this.request, method, k);
    const next = METHODS[name];
    if (tried.length > 2 || tried.some(({ run }) => run === next.run)) {
      // A stored matrix goes on with a factor.
      if (model && hasEntries(model)) throw error;
      // A mode that T hardly sees holds conjugate gradients on a plateau, which every restart begins anew.
      this.patient = true;
      return this.refill(METHODS.tpcga);
    }
    monitor.explain(`A run has stalled, so ${name} goes on.`);
    monitor.method = name;
    await this.refill(next, undefined, more).catch((again) => this.recover(again, next, [...tried, next]));
  }

  private methodFor(k: number, more = false): Method {
    const { monitor, request } = this;
    const { name, method, reason } = chooseMethod(monitor, request, k);
    if (more) return k === 1 && name === 'tpcga' ? lopcg2 : method;
    monitor.method = name;
    if (reason) monitor.explain(reason);
    return method;
  }

  /** Measures all pairs against the pencil itself, and rotates them among each other if that shows one short. */
  private async settle(): Promise<void> {
    for (let round = 0; this.deflatedMeasures; round++) {
      const deflated = await this.measure();
      const { measures } = this.pairs;
      // A rotation takes out only what locking has hidden, so it cannot help a pair whose own run ended at that level.
      const rounding = (j: number) =>
        round === 0 ? Math.min(Math.max(ROUNDING, 2 * deflated[j].backward), WORST_ROUNDING) : WORST_ROUNDING;
      if (measures.length >= this.k && measures.every((measure, j) => passes(measure, this.tol, rounding(j)))) return;
      if (round === MAX_ROTATIONS) throw new Unfinished('stalled');
      await this.refill({ ...davidson, batch: Math.max(this.k, measures.length) }, 1);
    }
  }

  /** Resolves to the measures that it replaces. */
  private async measure() {
    const { pairs } = this;
    const before = [...pairs.measures];
    await pairs.orthogonalise(this.tol);
    const values = pairs.measures.map(({ value }) => value);
    pairs.measures.splice(0, Infinity, ...(await measureAll(this.monitor.job, pairs.pencil, pairs.vectors, values)));
    this.deflatedMeasures = false;
    return before;
  }

  /** Finds all pairs again, starting from those that it has. */
  private async refill(method: Method, margin?: number, more = 0): Promise<void> {
    const start = this.release();
    await this.fill(method, Math.min(Math.max(this.k + more, start.count), freedoms(this.pairs.pencil)), start, margin);
    this.monitor.job.free(start.data);
  }

  private async fill(method: Method, count: number, start?: Block, given?: number): Promise<void> {
    const { pairs } = this;
    for (const first = pairs.count; pairs.count < count; ) {
      const before = pairs.count;
      const unused = start && start.count > before - first ? start.columns(before - first) : undefined;
      const margin = given ?? (before === 0 && count <= method.batch ? 1 : LOCKING_MARGIN);
      const goOn = await this.run(
        method,
        { k: Math.min(method.batch, count - before), tol: margin * this.tol, start: unused },
        count,
      );
      if (goOn && pairs.count > before) continue;
      if (pairs.count < this.k) throw new Unfinished('stalled');
      return;
    }
  }

  /** Resolves to false if a further run would stall. */
  private async run(method: Method, task: Pick<Task, 'k' | 'tol' | 'start'>, count: number): Promise<boolean> {
    const { monitor, pairs } = this;
    const { T, model, toValue } = this.request;
    monitor.requireSteps();
    await T.pass?.(pairs.measures);
    if (method.run === lanczos.run && model) this.invertM ??= await invertMass(monitor.job, model);
    const [found, pencil] = [pairs.count, pairs.deflated];
    const observe = async (progress: Progress) => {
      const whole = { ...progress, converged: found + progress.converged };
      const goOn = await monitor.record(whole, toValue(progress.measure.value));
      if (goOn) await T.review(whole, count - whole.converged);
      return goOn;
    };
    const job = monitor.job.scope();
    try {
      const extras = {
        found,
        patient: this.patient,
        invertM: this.invertM ?? undefined,
        outline: T.outline,
        yields: (monitor.options.method ?? 'auto') === 'auto',
        random: monitor.random,
      };
      const { vectors, measures, failure, ...leavings } = await method.run({
        ...task,
        ...extras,
        job,
        pencil,
        T,
        observe,
      });
      pairs.add(vectors, measures);
      this.deflatedMeasures ||= found > 0;
      const short = range(pairs.count).filter((j) => !passes(pairs.measures[j], this.tol, WORST_ROUNDING));
      // Pairs beyond the k-th are not waited for.
      if (failure === 'stalled' && pairs.count - short.length >= this.k) pairs.remove(short);
      else if (failure) throw new Unfinished(failure);
      this.keep(leavings);
      return failure === undefined;
    } catch (error) {
      throw error instanceof NotFinite ? new Unfinished('overflow') : error;
    } finally {
      job.close();
    }
  }

  private keep({ guards, images, form }: Leavings): void {
    const { job } = this.monitor;
    this.kept?.close();
    const scope = job.scope();
    const first = (X?: Block) =>
      X && 4 * X.data.byteLength < job.freeBytes ? gatherColumns(scope, X, range(Math.min(X.count, SPARE))) : undefined;
    [this.kept, this.last] = [scope, { guards: first(guards), images: first(images), form }];
  }
}
