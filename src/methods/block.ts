// The one loop of the block methods: generalised Davidson with locally optimal restarts (GD+k) and soft locking.
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import { identity, range, selectColumns, sideBySide } from '../linalg/dense.js';
import { constrain, constrainTwice, freedoms } from '../linalg/pencil.js';
import { type Measure, measurePairs, residuals } from '../linalg/residual.js';
import { type Ritz, Subspace, unitMass } from '../linalg/subspace.js';
import { combine, copyBlock, keepColumns } from '../linalg/tall.js';
import type { Failure, Method, Outcome, Task } from './method.js';
import { restartCoordinates } from './restart.js';
import { Settlement } from './settlement.js';
import { NEAR_ROUNDING, ROUNDING, StallDetector, WORST_ROUNDING } from './stopping.js';

export interface Plan {
  /** Residuals that a step adds. */
  width: number;
  /** Ritz vectors that a restart keeps, beside the directions of the last step. */
  keep: number;
  /** The size that the space does not exceed. */
  capacity: number;
  /** Pairs beyond the k-th that are improved too, though nobody waits for them. */
  guards: number;
  /** Random vectors to start from. */
  starts: number;
}

/** The lowest Ritz pairs that still need work. */
interface Active {
  indices: number[];
  measures: Measure[];
  R: Block;
}

/** Steps without gain before a run counts as stalled. */
const PATIENCE = 100;

/** The same where the value still creeps down, and only the residual stands. */
const PLATEAU = 1000;

/** A last pair that takes more steps is held up by the values just above it, so the idle lanes then work on those. */
const SLOW_PAIR = 25;

/** Restarts between two fresh measurements of the Gram matrices. */
const RESTARTS_PER_REBUILD = 20;

/** Three Ritz values within this relative distance are crowded. */
const CROWDED = 1e-2;

/** Among crowded values the Gram matrices have no digits to lose, so a direction must be at least this new. */
const CROWDED_SHARE = 0.05;

/** Ritz values further above the shift than this many times the lowest lose digits, and are left to a later run. */
const REACH = 100;

export function blockMethod(batch: number, plan: (k: number, exact: boolean) => Plan): Method {
  return {
    run: (task) => new Run(task, plan(task.k, task.T.exact)).iterate(),
    batch,
    vectors(k, hasMass) {
      const { capacity, width } = plan(k, false);
      return capacity + width * (hasMass ? 3 : 2);
    },
  };
}

class Run {
  private readonly space: Subspace;
  private readonly settlement: Settlement;
  private readonly stall = new StallDetector(PATIENCE);
  private readonly plateau = new StallDetector(PLATEAU);
  private readonly dimension: number;
  /** A space that the basis can hold is taken whole, and the first Rayleigh-Ritz is a dense solve. */
  private readonly whole: boolean;
  /** Coordinates of the Ritz vectors that the last step improved. */
  private previous?: Block;
  private restarts = 0;
  private stepsOnPair = 0;
  /** Of the lowest open pair at the last step. */
  private backward = Infinity;
  /** Where the next Rayleigh-Ritz puts its shift: `depth` below `lowest`. */
  private lowest = 0;
  private depth = Infinity;
  private energy: number;

  constructor(
    private readonly task: Task,
    private readonly plan: Plan,
  ) {
    this.dimension = freedoms(task.pencil);
    this.whole = this.dimension <= plan.capacity;
    const width = Math.min(plan.width, this.dimension);
    this.plan = { ...plan, width };
    this.space = new Subspace(task.job, task.pencil, Math.min(plan.capacity, this.dimension) + width, width);
    this.settlement = new Settlement(task.tol);
    this.energy = task.pencil.typical;
  }

  async iterate(): Promise<Outcome> {
    await this.begin();
    for (;;) {
      const scratch = this.task.job.scope();
      const outcome = await this.step(scratch);
      scratch.close();
      if (outcome) return outcome;
    }
  }

  private async begin(): Promise<void> {
    const { task, plan, space } = this;
    const { job, pencil, start } = task;
    if (start) {
      const given = space.spare(Math.min(start.count, plan.keep, this.dimension));
      copyBlock(job, start.columns(0, given.count), given);
      constrainTwice(job, pencil, given);
      await space.extend(given.count);
    }
    await this.addRandom(this.whole ? this.dimension - space.size : Math.max(plan.starts - space.size, 2));
  }

  private async addRandom(count: number): Promise<void> {
    const { job, pencil, random } = this.task;
    const fresh = this.space.spare(Math.min(count, Math.min(this.plan.capacity, this.dimension) - this.space.size));
    random.fill(job, fresh, pencil.stiffness);
    constrainTwice(job, pencil, fresh);
    await this.space.extend(fresh.count);
  }

  private async step(scratch: Job): Promise<Outcome | undefined> {
    const { task, plan, space, settlement } = this;
    const ritz = await space.ritz(scratch, this.lowest, this.depth);
    const wanted = this.withinReach(ritz);
    this.aim(ritz);
    const active = this.activePairs(scratch, ritz, wanted);
    if (!active) {
      const { size } = space;
      if (size < task.k) await this.addRandom(Math.min(plan.width, task.k - size));
      return space.size > size ? undefined : this.confirm(scratch, ritz, wanted);
    }

    const { indices, measures, R } = active;
    const [measure] = measures;
    const goOn = await task.observe({
      measure,
      converged: indices[0],
      values: ritz.values.slice(indices[0]),
      width: R.count,
    });
    if (!goOn) return this.confirm(scratch, ritz, wanted, 'out of steps');
    this.stepsOnPair++;
    if (settlement.movedOnTo(indices[0])) {
      this.stall.reset();
      this.plateau.reset();
      this.stepsOnPair = 0;
    }
    const stands = this.plateau.stalled({ ...measure, value: 0 });
    if (this.stall.stalled(measure) || stands) return this.confirm(scratch, ritz, wanted, 'stalled');

    // Where the Ritz value is not the vector's quotient, the Gram matrices have drifted, and the residual shows only that.
    const drifted =
      Math.abs(measure.value - ritz.values[indices[0]]) > measure.radius / 2 + WORST_ROUNDING * measure.energy;
    const stuck = settlement.stuck(measure) || drifted || space.size === this.dimension;
    if (settlement.entangled(ritz.values, indices[0], measure)) return this.confirm(scratch, ritz, wanted, 'stalled');

    await this.expand(scratch, ritz, active, wanted, stuck || space.size + R.count > plan.capacity);
    if (stuck || this.restarts >= RESTARTS_PER_REBUILD) await this.rebuild();
    return undefined;
  }

  /** Adds T R to the space, after a restart if one is due. */
  private async expand(scratch: Job, ritz: Ritz, active: Active, wanted: number, restarts: boolean): Promise<void> {
    const { task, space, settlement } = this;
    const { indices, measures, R } = active;
    const [measure] = measures;
    const crowd = task.T.exact && crowded(ritz.values, indices[0]);
    // Where rounding in the Gram matrices matters, they are tied to the true residuals of these pairs.
    const delicate = this.nearsRounding(measure) || crowd;
    const tied = delicate ? [...indices, ...settlement.exact(ritz.values, wanted)] : indices;
    if (restarts) await this.restart(scratch, ritz);
    // After a restart the Ritz vectors are the first vectors of the basis.
    const current = selectColumns(scratch, restarts ? identity(scratch, ritz.Y, space.size) : ritz.Y, tied);
    this.remember(selectColumns(task.job, current, range(indices.length)));
    const { size } = space;
    if (size >= this.dimension) return;

    const Z = space.spare(R.count);
    task.T.apply(R, Z, { values: indices.map((j) => ritz.values[j]), lowest: ritz.values[0] });
    constrain(task.job, task.pencil, Z);
    // The extension takes its products in the room that R lies in.
    const kept = Block.allocate(scratch, R, delicate ? R.count : 0);
    copyBlock(scratch, R.columns(0, kept.count), kept);
    await space.extend(Z.count, crowd ? CROWDED_SHARE : undefined);
    if (space.size === size) await this.addRandom(1);
    if (!delicate) return;
    const values = tied.map((j) => ritz.values[j]);
    space.reconcile(scratch, { ...ritz, Y: current, values }, kept, ROUNDING * measure.energy);
  }

  /** Whether a residual near the rounding level must fall all the way to it, or has stopped falling. */
  private nearsRounding({ backward, residual }: Measure): boolean {
    const falling = backward < 0.7 * this.backward;
    this.backward = backward;
    return backward < NEAR_ROUNDING && !(falling && (backward * this.task.tol) / residual > 2 * ROUNDING);
  }

  /** Nothing if all the wanted pairs have settled. */
  private activePairs(scratch: Job, ritz: Ritz, wanted: number): Active | undefined {
    const { task, plan, space, settlement } = this;
    const finite = ritz.values.filter(Number.isFinite).length;
    const guards = this.stepsOnPair > SLOW_PAIR ? Math.max(plan.guards, plan.width - 1) : plan.guards;
    const candidates = settlement.open(ritz.values, wanted < task.k ? wanted : Math.min(finite, wanted + guards));
    const [indices, measures]: [number[], Measure[]] = [[], []];
    // The place of a pair that settles goes to the next, or T would work with idle lanes.
    while (indices.length < plan.width && candidates.length > 0 && (indices[0] ?? candidates[0]) < wanted) {
      const batch = candidates.splice(0, plan.width - indices.length);
      const room = { ...space.room, R: space.room.R.columns(indices.length) };
      const X = space.spare(batch.length);
      combine(task.job, space.vectors, unitMass(scratch, ritz, batch), X);
      const values = batch.map((j) => ritz.values[j]);
      const measured = residuals(task.job, task.pencil, X, values, room);
      if (batch[0] === 0) this.energy = measured[0].energy;
      const open = range(batch.length).filter((i) => !settlement.settles(batch[i], values[i], measured[i]));
      keepColumns(task.job, room.R, open);
      indices.push(...open.map((i) => batch[i]));
      measures.push(...open.map((i) => measured[i]));
    }
    return indices[0] < wanted ? { indices, measures, R: space.room.R.columns(0, indices.length) } : undefined;
  }

  /** How many of the k pairs this run goes for. */
  private withinReach({ values, shift }: Ritz): number {
    const reach = shift + REACH * Math.max(values[0] - shift, 10 * this.energy);
    // Beside an outlier, the shift itself is too large for the values of the usual size.
    const keepsDigits = (value: number) => value - shift < REACH ** 2 * (Math.abs(value) + this.task.pencil.typical);
    const lost = values.findIndex(
      (value, j) => !(value < Infinity && value <= reach && (j === 0 || keepsDigits(value))),
    );
    return Math.min(this.task.k, lost < 0 ? values.length : lost);
  }

  /** The shift lies below the lowest value by a tenth of the wanted ones' spread, within what rounding allows. */
  private aim({ values }: Ritz): void {
    const spread = values[Math.min(this.task.k, values.length - 1)] - values[0];
    this.lowest = values[0];
    this.depth = Math.min(Math.max(0.1 * spread, 1e-11 * this.energy), 10 * this.energy);
  }

  /** How many Ritz vectors outlast a restart. */
  private keepCount({ Y }: Ritz): number {
    return this.whole ? Y.count : Math.min(this.plan.keep, Y.count);
  }

  private async restart(scratch: Job, ritz: Ritz): Promise<void> {
    this.space.restart(await restartCoordinates(scratch, ritz, this.keepCount(ritz), this.previous));
    this.restarts++;
  }

  private async rebuild(): Promise<void> {
    const { size } = this.space;
    this.restarts = 0;
    await this.space.rebuild();
    if (this.space.size < size) this.remember(undefined);
  }

  /** Forms the wanted vectors and measures them all. Unless the run has failed, it goes on if one does not pass. */
  private async confirm(scratch: Job, ritz: Ritz, wanted: number, failure?: Failure): Promise<Outcome | undefined> {
    const { task, space } = this;
    const keep = this.keepCount(ritz);
    space.restart(sideBySide(scratch, unitMass(scratch, ritz, range(wanted)), ritz.Y.columns(wanted, keep - wanted)));
    const vectors = space.vectors.columns(0, wanted);
    const measures = await measurePairs(task.job, task.pencil, vectors, ritz.values.slice(0, wanted), space.room);
    const verdict = this.settlement.review(measures, failure === 'stalled');
    if (verdict === 'converged') return { vectors, measures, guards: space.vectors.columns(wanted) };
    if (failure || verdict === 'hopeless') return { vectors, measures, failure: failure ?? 'stalled' };
    this.remember(undefined);
    this.stall.reset();
    this.plateau.reset();
    await this.rebuild();
    return undefined;
  }

  private remember(coordinates: Block | undefined): void {
    if (this.previous) this.task.job.free(this.previous.data);
    this.previous = coordinates;
  }
}

/** Whether three Ritz values around the j-th lie so close that rounding in the Gram matrices would mix their vectors. */
function crowded(values: number[], j: number): boolean {
  return [j - 2, j - 1, j].some((i) => values[i + 2] - values[i] < CROWDED * Math.abs(values[j]));
}
