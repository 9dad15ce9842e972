// Finds the lowest k pairs with any method: locks what each run gives, and looks for what it may have passed over.
import type { Job } from '../../threads/job.js';
import { seekLower, seesEveryMode } from '../completeness/blind-spot.js';
import { gapInCrowd, highestRepeated, isBelow } from '../completeness/copies.js';
import { Block } from '../linalg/block.js';
import { freedoms } from '../linalg/pencil.js';
import type { RandomVectors } from '../linalg/random.js';
import { allocateProducts, type Measure, measurePairs } from '../linalg/residual.js';
import { copyBlock } from '../linalg/tall.js';
import { davidson } from '../methods/davidson.js';
import { lopcg2 } from '../methods/lopcg2.js';
import type { Failure, Method, Preconditioning, Progress, Task } from '../methods/method.js';
import { LOCKING_MARGIN, passes, ROUNDING, WORST_ROUNDING } from '../methods/stopping.js';
import { tpcga } from '../methods/tpcga.js';
import type { Locked } from './pairs.js';

/** A probe ends when its vector holds less than this of any eigenvector that could have been missed. */
const PROBE_SHARE = 1e-3;

/** Each rotation starts from the last one's pairs. Those that are still short after this many have stalled. */
const MAX_ROTATIONS = 2;

export interface SearchSettings {
  method: Method;
  T: Preconditioning;
  tol: number;
  random: RandomVectors;
  /** The number of eigenvalues under x, or nothing if that would be costly. */
  countUnder?(x: number): Promise<number | undefined>;
  /** The most steps of one test for skipped modes. */
  maxSteps: number;
  /** Whether T could miss a mode under these pairs although it sees them, and whether one before it could. */
  mayBeBlind?(found: Measure[]): { now: boolean; earlier: boolean };
  /** Exchanges T for an exact factor, if that is allowed and affordable. */
  makeExact?(): Promise<boolean>;
  /** `wanted` is how many pairs are still to be found, those of this run included. */
  observe(progress: Progress, wanted: number): Promise<boolean>;
}

export class Search {
  failure?: Failure;
  /** Some pair was measured with others locked, which hides the part of its residual along them. */
  private deflatedMeasures = false;
  /** A value that was found this often may have more copies. */
  private copies = Infinity;

  constructor(
    private readonly job: Job,
    readonly found: Locked,
    private readonly settings: SearchSettings,
  ) {}

  /** Leaves the lowest k pairs in `found`, or sets `failure` and leaves the best that it has. */
  async findLowest(k: number, start?: Block): Promise<void> {
    const { method } = this.settings;
    await this.fill(method, k, start);
    const resumed = this.failure === 'stalled' && method.batch > 1;
    if (resumed) await this.refill(tpcga, k);
    const doubtful = await this.searchBlindSpots(k);
    // A run for one pair from a fresh random start is itself a probe.
    if (start || doubtful || method.batch > 1) await this.probe(k, resumed || doubtful || start !== undefined);
    await this.settle(k);
  }

  /** Adds the lowest pair that has not been found, from a random start unless one is given. */
  async findNext(extras: Pick<Task, 'start' | 'suffices'> = {}): Promise<void> {
    await this.run(lopcg2, 1, LOCKING_MARGIN, extras);
  }

  /** Measures all pairs against the user's own problem, and rotates them among each other if that shows one short. */
  async settle(k: number): Promise<void> {
    const { found, job } = this;
    for (let round = 0; this.deflatedMeasures && found.count > 0; round++) {
      const scratch = job.scope();
      const { pencil, vectors } = found;
      const values = found.measures.map(({ value }) => value);
      const measures = await measurePairs(
        scratch,
        pencil,
        vectors,
        values,
        allocateProducts(scratch, pencil, Math.min(4, k)),
      );
      const deflated = found.measures.splice(0, found.count, ...measures);
      this.deflatedMeasures = false;
      // A rotation takes out only what locking has hidden, so it cannot help a pair whose own run ended at that level.
      const rounding = (j: number) =>
        round === 0 ? Math.min(Math.max(ROUNDING, 2 * deflated[j].backward), WORST_ROUNDING) : WORST_ROUNDING;
      if (!this.failure && !measures.every((measure, j) => passes(measure, this.settings.tol, rounding(j)))) {
        if (round === MAX_ROTATIONS) this.failure = 'stalled';
        else await this.refill({ ...davidson, batch: k }, k, (measure) => passes(measure, this.settings.tol));
      }
      scratch.close();
    }
  }

  /**
   * Looks for lower pairs among the modes that an approximate T is blind to. Resolves to true if that is left to a probe,
   * because the T in doubt has given way to one that sees them.
   */
  private async searchBlindSpots(k: number): Promise<boolean> {
    const { found, job } = this;
    const { T, tol, random, maxSteps, mayBeBlind, makeExact } = this.settings;
    if (this.failure || !mayBeBlind || freedoms(found.pencil) <= k) return false;
    const { now, earlier } = mayBeBlind(found.measures);
    const inquiry = { found, T, random, maxSteps };
    if (!now || (await seesEveryMode(job, inquiry))) return earlier;
    if (await makeExact?.()) return true;
    const scratch = job.scope();
    const start = Block.allocate(scratch, found.vectors, 1);
    for (let goOn = true; goOn && !this.failure && !T.exact; ) {
      const ending = await seekLower(job, inquiry, tol, start);
      if (ending === 'out of steps') this.failure = ending;
      goOn = ending === 'indefinite' && (await this.replaceHighest(k, { start }));
    }
    scratch.close();
    return T.exact;
  }

  /** Finds all pairs again, starting from those that it has. */
  private async refill(method: Method, k: number, suffices?: Task['suffices']): Promise<void> {
    const { found } = this;
    const scratch = this.job.scope();
    const start = Block.allocate(scratch, found.vectors, found.count);
    copyBlock(scratch, found.vectors, start);
    found.clear();
    this.failure = undefined;
    await this.fill(method, k, start, suffices);
    scratch.close();
  }

  private async fill(method: Method, k: number, start?: Block, suffices?: Task['suffices']): Promise<void> {
    const { found } = this;
    while (found.count < k && !this.failure) {
      const before = found.count;
      const unused = start && start.count > before ? start.columns(before) : undefined;
      const margin = before === 0 && k <= method.batch ? 1 : LOCKING_MARGIN;
      await this.run(method, Math.min(method.batch, k - before), margin, { start: unused, suffices }, k - before);
      if (found.count === before) this.failure ??= 'stalled';
    }
  }

  private async run(
    method: Method,
    k: number,
    margin: number,
    extras: Pick<Task, 'start' | 'suffices'>,
    wanted = k,
  ): Promise<void> {
    const { found, settings } = this;
    const pencil = found.deflated;
    const before = found.count;
    const job = this.job.scope();
    const locked = found.measures.map(({ value }) => value);
    const observe = (progress: Progress) => {
      const convergedValues = [...locked, ...(progress.convergedValues ?? [])];
      const whole = { ...progress, converged: before + progress.converged, convergedValues };
      return settings.observe(whole, wanted - progress.converged);
    };
    const outcome = await method.run({
      job,
      pencil,
      k,
      tol: margin * settings.tol,
      T: settings.T,
      random: settings.random,
      observe,
      ...extras,
    });
    found.add(outcome);
    job.close();
    this.failure = outcome.failure;
    this.copies = Math.min(this.copies, Math.max(2, outcome.copies ?? Infinity));
    this.deflatedMeasures ||= before > 0;
  }

  /**
   * A block finds no more copies of an eigenvalue than it has independent starts, and a given start may lack an
   * eigenvector altogether. Where either may have happened, search the rest of the space from a fresh random vector,
   * until it ends below the highest pair and replaces it, or is shown to hold nothing of a lower one.
   * If the runs are `distrusted`, any value may be missing; otherwise only a further copy of one found.
   */
  private async probe(k: number, distrusted: boolean): Promise<void> {
    const { found } = this;
    const { tol } = this.settings;
    while (!this.failure && freedoms(found.pencil) > k) {
      const sorted = found.order.map((place) => found.measures[place]);
      const suspect = distrusted ? sorted[k - 1].value : highestRepeated(sorted, this.copies, tol);
      if (suspect === undefined || (!distrusted && (await this.countedComplete(sorted, suspect)))) return;
      if (!(await this.replaceHighest(k, { suspect }))) return;
    }
  }

  /** One run beside the k pairs found, for a lower value or only for `suspect`. True if it has replaced the highest. */
  private async replaceHighest(k: number, { suspect, start }: { suspect?: number; start?: Block }): Promise<boolean> {
    const { found, deflatedMeasures } = this;
    const highest = found.measures[found.order[k - 1]];
    const bound = suspect ?? highest.value;
    const suffices = ({ value, radius }: Measure) => value >= highest.value && radius <= PROBE_SHARE * (value - bound);
    await this.findNext({ start, suffices });
    // A run gives no pair if nothing with mass is left.
    const missed = found.count > k && isBelow(found.measures[k], highest, this.settings.tol);
    if (found.count > k) found.remove(missed ? found.measures.indexOf(highest) : k);
    if (!missed) this.deflatedMeasures = deflatedMeasures;
    return missed;
  }

  /** Among crowded values a probe must converge in full, and a count by inertia is cheaper where it is to be had. */
  private async countedComplete(sorted: Measure[], suspect: number): Promise<boolean> {
    const gap = gapInCrowd(sorted, suspect, this.settings.tol);
    return gap !== undefined && (await this.settings.countUnder?.(gap.at)) === gap.count;
  }
}
