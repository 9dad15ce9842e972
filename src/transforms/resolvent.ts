// One run of block Lanczos on S = inverse(A - pole M) M, whose eigenvalues are 1 / (lambda - pole) (Grimes, Lewis and Simon).
// It gathers pairs around the pole. Whether they are the wanted ones is for the certification to say.
import type { Job } from '../../threads/job.js';
import type { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { Krylov, type SelfAdjoint } from '../linalg/krylov.js';
import {
  addMultiple,
  chain,
  gatherColumns,
  operatorOf,
  reciprocals,
  shiftedOperator,
  timesMass,
  withBlock,
} from '../linalg/maps.js';
import { freedoms, type Pencil, removeAlong } from '../linalg/pencil.js';
import { asBlurred, type Measure } from '../linalg/residual.js';
import { measureAll, orthonormalColumns } from '../linalg/ritz.js';
import { NotFinite } from '../linalg/subspace.js';
import { keepColumns } from '../linalg/tall.js';
import { EPS, passes, ROUNDING, WORST_ROUNDING } from '../methods/stopping.js';
import { type Goal, type State, thickRestart } from '../methods/thick-restart.js';
import type { SlicePlan } from '../policy/slices.js';
import type { Pole } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import type { Pairs } from '../solve/pairs.js';
import { byNamedMethod } from './inverted.js';

/** Ritz values under this share of the largest drown in its rounding, and wait for a run in which that is locked. */
const REACH = 1e-5;

/** Within this share of the upper spectrum, a pole lies on an eigenvalue. */
const ON_THE_POLE = 1e4 * EPS;

/** The least ratio of the transformed values at which they are crowded. */
const CROWDED = 0.85;

/** A pair within this factor of its tolerance is worth waiting for. */
const NEARLY_DONE = 300;

/** A mode with this many times the typical energy moves rows that are far stiffer than the others. */
const BLURRED = 1e3;

/** Ritz vectors beyond the wanted ones, for the curvature test. */
const GUARDS = 6;

/** How many pairs are wanted under the pole and over it, of which the `total` nearest count. */
export interface Wanted {
  below: number;
  above: number;
  total: number;
  /** Known pairs within this distance of the pole are locked. */
  radius: number;
  /** The pole is the user's own shift, which may well be an eigenvalue. */
  onShift?: boolean;
  tol: number;
  start?: Block;
}

export interface Gathered {
  /** A better pole, if this one is too far from the next eigenvalue, or too near one that is not wanted. */
  better?: number;
  /** The vectors that did not converge, and those that would come next. Both belong to the run's job. */
  open?: Block;
  guards?: Block;
}

export class Resolvent {
  /** Solves with the factor, for one vector each. */
  products = 0;
  /** Falls whenever pairs that the recurrence has passed miss the tolerance. */
  private caution = 1;

  constructor(
    private readonly monitor: Monitor,
    private readonly model: Model,
    private readonly pairs: Pairs,
    private readonly plan: SlicePlan,
  ) {
    monitor.count(this, 'T');
  }

  solve(pole: Pole, b: Block, x: Block): void {
    this.products += b.count;
    this.monitor.job.meter.traffic += this.plan.solveBytes * Math.ceil(b.count / 16);
    pole.solve(b, x);
  }

  /** Adds the pairs that converge to the store. */
  async gather(job: Job, pole: Pole, wanted: Wanted, byMethod = false): Promise<Gathered> {
    const { monitor, pairs } = this;
    const { measures, pencil } = pairs;
    const near = range(pairs.count).filter((j) => Math.abs(measures[j].value - pole.at) <= wanted.radius);
    const S = this.mapAt(job, pole, near);
    // Beyond a known pair that is not locked, the run would find that one again.
    const others = measures
      .map(({ value }) => value - pole.at)
      .filter((distance) => Math.abs(distance) > wanted.radius);
    const limitOn = (side: number) =>
      others.reduce((least, d) => (side * d > 0 ? Math.min(least, side * d) : least), Infinity);
    const limits = [0.999 * limitOn(-1), 0.999 * limitOn(1)];
    const room = freedoms(pencil) - near.length;
    if (room === 0) return {};
    if (byMethod) {
      const X = await byNamedMethod(job, monitor, S, wanted, (theta) => this.model.valueUnit * (pole.at + 1 / theta));
      const found = await measureAll(job, pencil, X, new Array(X.count).fill(pole.at));
      const within = range(X.count).filter(
        (j) => Math.abs(found[j].value - pole.at) < limits[Number(found[j].value > pole.at)],
      );
      const open = keepColumns(job, X, within);
      await this.admit(
        job,
        pole,
        open,
        within.map((j) => found[j].value),
        wanted.tol,
      );
      return { open };
    }
    const { width, capacity } = this.plan.basis(wanted.total);
    const krylov = new Krylov(job, S, monitor.random, Math.min(capacity, room), Math.min(width, room));
    try {
      await krylov.begin(wanted.start);
      return await this.iterate(job, krylov, pole, wanted, this.goalAt(pole, wanted, limits, width));
    } catch (error) {
      throw error instanceof NotFinite ? new Unfinished('overflow') : error;
    }
  }

  private mapAt(job: Job, pole: Pole, locked: number[]): SelfAdjoint {
    const { pencil, G } = this.pairs;
    const { n, complex, M } = pencil;
    const buckling = this.model.indefiniteMass !== undefined;
    const apply = (V: Block, GV: Block, W: Block) => {
      if (buckling) M?.apply(V, W);
      this.solve(pole, buckling ? W : GV, W);
    };
    const weights = buckling ? pencil.stiffness : pencil.mass;
    const singular = !buckling && !pencil.regularMass;
    const diagonal = singular && this.model.massless.count > 0 ? this.model.M?.diagonal : undefined;
    const mask = diagonal && reciprocals(job, pencil, (p) => (diagonal[complex ? p >> 1 : p] === 0 ? Infinity : 1));
    return {
      n,
      complex,
      apply,
      G,
      weights,
      singular,
      mask,
      smoothing: true,
      locked: this.pairs.deflating(job, locked),
    };
  }

  private goalAt(pole: Pole, wanted: Wanted, limits: number[], width: number): Goal {
    const { typical } = this.model.pencil;
    const { tol } = wanted;
    return {
      rank(values) {
        const byDistance = range(values.length).sort((i, j) => Math.abs(values[j]) - Math.abs(values[i]));
        const reach = REACH * Math.abs(values[byDistance[0]]);
        const left = [wanted.below, wanted.above];
        const first = byDistance.filter((place) => left[Number(values[place] > 0)]-- > 0).slice(0, wanted.total);
        const visible = first.filter(
          (place) => Math.abs(values[place]) > Math.max(reach, 1 / limits[Number(values[place] > 0)]),
        );
        const rest = (place: number) => !visible.includes(place);
        const isGuard = (place: number) => rest(place) && (values[place] > 0 ? wanted.above : wanted.below) > 0;
        const guards = byDistance.filter(isGuard).slice(0, GUARDS);
        const order = [...visible, ...guards, ...byDistance.filter((place) => rest(place) && !guards.includes(place))];
        // Early Ritz values lie too far out, so a run that sees none of the wanted ones goes on.
        const cut = visible.length < first.length && visible.length > 0;
        return { order, count: visible.length, wanted: cut ? visible.length : wanted.total };
      },
      // The purified vector has the residual error / theta^2.
      allowed: (theta) => {
        const [size, distance] = [Math.abs(pole.at + 1 / theta), 1 / Math.abs(theta)];
        const asked = this.caution * Math.min(tol * size, Math.max(tol, 1e-5) * distance);
        const rounding =
          EPS * Math.max(4 * size, 4 * distance, size < ROUNDING * typical ? (this.caution * typical) / 8 : 0);
        return Math.max(asked, rounding) * theta ** 2;
      },
      stepCost: this.plan.stepCost(width, wanted.total),
    };
  }

  private async iterate(job: Job, krylov: Krylov, pole: Pole, wanted: Wanted, goal: Goal): Promise<Gathered> {
    const { monitor, model, pairs } = this;
    const { typical } = model.pencil;
    const patience = this.plan.patience(goal.stepCost);
    let [steps, gainAt, most, leastAt, least, goOn] = [0, 0, 0, 0, Infinity, true];
    let state: State | undefined;
    for await (state of thickRestart(krylov, goal)) {
      const { ritz, open, converged } = state;
      const place = open[0] ?? converged.at(-1) ?? state.order[0];
      const measure = estimate(pole, ritz.values[place] || EPS / typical, ritz.errors[place], typical);
      const progress = { measure, converged: pairs.count + converged.length };
      goOn = await monitor.record(progress, model.valueUnit * measure.value);
      if (state.done || !goOn) break;
      const better = stepAway(pole, state, wanted, model.pencil, ++steps);
      if (better !== undefined) return { better };
      if (converged.length > most) [most, gainAt, least] = [converged.length, steps, Infinity];
      const overdue = isCrowded(state, wanted.total) ? steps / (patience / 2) : (steps - gainAt) / patience;
      if (overdue <= 1) continue;
      await state.refresh();
      const last = state.open.at(isCrowded(state, wanted.total) ? -1 : 0);
      if (state.converged.length > most) continue;
      if (last === undefined) break;
      const [theta, error] = [state.ritz.values[state.open[0]], state.ritz.errors[state.open[0]]];
      if (error < 0.7 * least) [least, leastAt] = [error, steps];
      if (poleBefore(pole, theta, error, typical) === undefined) {
        // No pole can be nearer, so the run goes on for as long as it gains.
        if (steps - leastAt > Math.max(patience, steps / 2)) break;
      } else if (overdue > 2 || state.ritz.errors[last] > NEARLY_DONE * goal.allowed(state.ritz.values[last])) break;
    }
    if (!state) return {};
    await state.refresh();
    const { ritz, order, converged, open, done } = state;
    const places = [...converged, ...open];
    const X = await krylov.finish(
      job,
      [...places, ...order.slice(places.length, places.length + GUARDS)],
      places.length,
    );
    const values = places.map((place) => pole.at + 1 / ritz.values[place]);
    if (!goOn && !done) {
      pairs.add(X.columns(0, places.length), await measureAll(job, pairs.pencil, X.columns(0, places.length), values));
      throw new Unfinished('out of steps');
    }
    // A factor's own rounding may keep the recurrence from seeing that a pair has converged.
    const tried = done ? places.length : converged.length || Math.min(open.length, krylov.width);
    const rejected = await this.admit(
      job,
      pole,
      X.columns(0, tried),
      values.slice(0, tried),
      wanted.tol,
      converged.length,
    );
    if (rejected.some((j) => j < converged.length)) this.caution = Math.max(1e-6, this.caution / 30);
    const next = places[done && rejected.length < tried ? -1 : (rejected[0] ?? tried)];
    const left = X.columns(tried, places.length - tried);
    return {
      better: next === undefined ? undefined : poleBefore(pole, ritz.values[next], ritz.errors[next], typical),
      open: left,
      guards: X.columns(places.length),
    };
  }

  /**
   * Keeps the pairs that pass on the user's own pencil, if need be after inverse iteration. The recurrence has passed the
   * first `converged`. Returns the places of the others.
   */
  private async admit(job: Job, pole: Pole, X: Block, values: number[], tol: number, converged = 0): Promise<number[]> {
    const { pairs } = this;
    let places = range(X.count);
    for (let round = 0; places.length > 0; round++) {
      const guesses = places.map((j) => values[j]);
      const plain = await measureAll(job, pairs.pencil, X.columns(0, places.length), guesses);
      const measures = plain.map((measure, j) => this.judged(measure, guesses[j], round > 0 && places[j] < converged));
      for (const [j, place] of places.entries()) values[place] = plain[j].value;
      const rounding = (j: number) => (round === 2 || measures[j].blurred ? WORST_ROUNDING / 2 : ROUNDING);
      const good = (j: number) => passes(measures[j], tol, rounding(j)) && this.isFinite(measures[j]);
      const [passed, short] = [range(places.length).filter(good), range(places.length).filter((j) => !good(j))];
      const rest = gatherColumns(job, X, short);
      pairs.add(
        keepColumns(job, X, passed),
        passed.map((j) => measures[j]),
      );
      places = short.map((j) => places[j]);
      if (round === 2 || rest.count === 0) break;
      const distance = Math.max(...places.map((j) => Math.abs(values[j] - pole.at)));
      X = await this.polish(job, pole, rest, 10 * distance);
      if (X.count < rest.count) break;
    }
    return places;
  }

  /**
   * A measure taken at `guess`, whose value has become the Rayleigh quotient. Where stiff rows blur the mode, that is the
   * better value but fits the soft rows worse. Once it is `final`, such a mode is judged by its energy as a whole.
   */
  private judged(measure: Measure, guess: number, final: boolean): Measure {
    const { value, energy, backward, radius } = measure;
    const { typical } = this.pairs.pencil;
    if (energy < BLURRED * (typical + Math.abs(value))) return measure;
    const moved = { ...measure, backward: backward + Math.abs(value - guess) / Math.sqrt(energy * typical) };
    if (!final) return moved;
    return radius <= (WORST_ROUNDING / 2) * energy ? asBlurred(moved) : asBlurred({ ...measure, value: guess });
  }

  /** A huge value whose mode has a mass of rounding size is one of the infinite ones. */
  private isFinite({ value, energy, mass }: Measure): boolean {
    const { pencil, indefiniteMass } = this.model;
    if (pencil.regularMass) return Number.isFinite(value);
    const massless = Math.abs(value) > 1e6 * pencil.typical && energy > 1e12 * Math.abs(value);
    return Number.isFinite(value) && !massless && (mass > 0 || indefiniteMass !== undefined);
  }

  /** X = S X, with one step of iterative refinement, since threshold pivots give up some digits. Then orthonormal again. */
  private async polish(job: Job, pole: Pole, X: Block, radius: number): Promise<Block> {
    const { pairs } = this;
    const { pencil, G, measures } = pairs;
    withBlock(job, X, (B) => {
      chain(job, timesMass(pencil))(X, B);
      this.solve(pole, B, X);
      withBlock(job, X, (R) => {
        shiftedOperator(job, pencil, pole.at).apply(X, R);
        addMultiple(job, -1, B, R);
        this.solve(pole, R, R);
        addMultiple(job, -1, R, X);
      });
    });
    const scratch = job.scope();
    const near = pairs.deflating(
      scratch,
      range(pairs.count).filter((j) => Math.abs(measures[j].value - pole.at) <= radius),
    );
    for (let pass = 0; near && pass < 2; pass++) removeAlong(scratch, near.Y, near.MY, X);
    scratch.close();
    const metric = { ...pencil, M: G && operatorOf(G, 0) };
    return orthonormalColumns(job, metric, await orthonormalColumns(job, metric, X, 1e-8), 1e-2);
  }
}

/** Whether the wanted values and the next lie close together, as seen from the pole. A nearer one would spread them out. */
function isCrowded({ ritz, order }: State, wanted: number): boolean {
  return order.length > wanted && ritz.values[order[wanted]] / ritz.values[order[0]] > CROWDED;
}

/** A pole further on, if this one lies on an eigenvalue that is not wanted, or so near it that the wanted ones drown. */
function stepAway({ at }: Pole, { ritz }: State, wanted: Wanted, { typical, n }: Pencil, steps: number) {
  const { values } = ritz;
  const side = Math.sign(wanted.above) - Math.sign(wanted.below);
  const [behind, ahead] = side > 0 ? [-values[values.length - 1], values[0]] : [values[0], -values[values.length - 1]];
  if (side === 0) return undefined;
  const away = Math.min(1e-5, wanted.total / n) * typical;
  if (wanted.onShift && Math.max(behind, ahead) * ON_THE_POLE * (typical + Math.abs(at)) > 1) return at + side * away;
  return steps > 4 && behind * REACH > Math.max(0, ahead) ? at + side * Math.max(away, 1e3 / behind) : undefined;
}

/** The measure of a purified Ritz vector, as the recurrence knows it. */
function estimate({ at }: Pole, theta: number, error: number, typical: number): Measure {
  const [value, radius] = [at + 1 / theta, error / theta ** 2];
  const energy = typical + Math.abs(value);
  return { value, radius, energy, residual: radius / Math.abs(value), backward: radius / energy, mass: 1 };
}

/** A point just short of the eigenvalue that a Ritz value is on its way to, if that is much nearer to it than the pole. */
function poleBefore(pole: Pole, theta: number, error: number, typical: number): number | undefined {
  const { value, radius } = estimate(pole, theta, error, typical);
  const distance = 1 / Math.abs(theta);
  const margin = Math.max(Math.min(radius, distance / 8), 1e-10 * distance, 1e-8 * Math.abs(value), 1e-12 * typical);
  return margin < distance / 2 && Number.isFinite(value) ? value - Math.sign(theta) * margin : undefined;
}
