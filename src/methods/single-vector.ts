// The one loop of all single-vector methods. Their rules differ; the passes over memory do not.
import { checkMassOf } from '../linalg/mass.js';
import { constrain } from '../linalg/pencil.js';
import type { Measure } from '../linalg/residual.js';
import { NotFinite } from '../linalg/subspace.js';
import { copyBlock } from '../linalg/tall.js';
import { Triples } from '../linalg/triples.js';
import { form, type Gram, shift } from './coordinates.js';
import { Damping, damped } from './damping.js';
import { Drift } from './drift.js';
import type { Failure, Method, Outcome, Task } from './method.js';
import type { Basis, Rule, Slot, Step } from './rule.js';
import { EPS, passes, ROUNDING, StallDetector, WORST_ROUNDING } from './stopping.js';

/** The recurred backward error at which the true one is likely to be at rounding level. */
const EXHAUSTED = 16 * EPS;

/** Claims of convergence that true products may refute before the run counts as stalled. */
const MAX_REFUTALS = 4;

/** Steps without gain before a run counts as stalled. */
const PATIENCE = 300;

/** Any T that smooths brings the backward error down like 1 / steps. A long run that is this far behind has stalled. */
const ROUGH = { behind: 10, steps: 1000 };

/** With a smaller squared sine between z and x, the Gram matrices lose over four digits of what is new in z. */
const PARALLEL = 1e-4;

/** The share of A, at the scale of the upper spectrum, that a stiffened inner product holds. */
const STIFFENING = 1e-3;

/** The mean of the start's normal entries where the lowest mode is positive. A nearly constant vector holds much of it. */
const POSITIVE_MEAN = 30;

/** A method from its rule, which keeps at most `slots` vectors beside x and z. */
export function singleVector(slots: number, newRule: () => Rule): Method {
  return {
    run: (task) => new Run(task, slots, newRule).iterate(),
    batch: 1,
    vectors: (_, hasMass) => (slots + 2) * (hasMass ? 3 : 2),
  };
}

class Run {
  private readonly basis: Triples;
  private damping = new Damping();
  private readonly drift: Drift;
  private rule: Rule;
  private slots: Slot[] = [];
  private refutals = 0;
  /** Whether the inner product needs a share of A, to give length to directions without mass. */
  private stiffened: boolean;

  constructor(
    private readonly task: Task,
    slots: number,
    private readonly newRule: () => Rule,
  ) {
    this.basis = new Triples(task.job, task.pencil, slots + 2);
    this.drift = new Drift(task.pencil.constraints !== undefined);
    this.rule = newRule();
    this.stiffened = !task.pencil.regularMass;
  }

  async iterate(): Promise<Outcome> {
    const { task, basis } = this;
    const stall = new StallDetector(task.patient ? 10 * PATIENCE : PATIENCE);
    const damps = !task.unbounded && !task.patient;
    if (!this.begin()) return { vectors: basis.x.columns(0, 0), measures: [] };
    if (this.done(basis.measure, ROUNDING)) return this.outcome();
    let before = basis.measure;
    let least = Infinity;
    // Whether the last pass has applied a diagonal T on its way.
    let hasZ = false;
    for (let steps = 1; ; steps++) {
      if (hasZ) task.T.countApplication?.();
      else task.T.apply(basis.r, basis.z);
      basis.join();
      if (this.drift.matters(basis.measure, task.tol)) {
        this.refresh();
        basis.join();
      }
      const now = basis.measure;
      // At the rounding level, a step that has not halved the least residual is the last.
      const levelled = now.backward <= ROUNDING / 2 && now.backward > least / 2 && this.refutals === 0;
      least = Math.min(least, now.backward);
      const step = (levelled && !task.unbounded) || this.claims(now) ? undefined : this.step();
      hasZ = false;
      if (step) {
        const values = step.ritz.map(({ mu }) => basis.lambda + mu);
        this.slots = (Object.keys(step.keep) as Slot[]).filter((slot) => step.keep[slot]);
        const { diagonal, exact } = task.T;
        basis.advance([step.ritz[0].y, ...this.slots.map((slot) => step.keep[slot] ?? [])], step.ritz[0].mu, diagonal);
        if (!(await this.report(now, values, step))) return this.giveUp('out of steps');
        if (task.T.exact !== exact && this.damping.spells > 0) {
          // What looked like rounding may have been the fault of the weaker T, and damping would hold a factor back.
          this.damping = new Damping();
          stall.reset();
          this.restart();
          continue;
        }
        const stalled = stall.stalled(now) || (damps && steps > ROUGH.steps && least * steps > ROUGH.behind);
        if (stalled && !(damps && this.damping.rescues(now))) return this.giveUp('stalled');
        if (stalled) stall.reset();
        if (stalled || (damps && this.damping.switches(now))) {
          this.restart();
          continue;
        }
        hasZ = diagonal !== undefined && diagonal === task.T.diagonal;
        // Near the end, one early reduction may save a whole application of T.
        const rate = 0.3 * Math.min(1, now.backward / before.backward);
        before = now;
        if (hasZ || !this.claims({ ...now, residual: rate * now.residual, backward: rate * now.backward })) continue;
        basis.reduce();
        if (!this.claims(basis.measure)) continue;
      }
      // The recurrences claim the end, or offer no step. True products decide.
      this.restart();
      if (this.done(basis.measure, ROUNDING)) return this.outcome();
      if (++this.refutals > MAX_REFUTALS) return this.giveUp('stalled');
    }
  }

  /** Takes the given start if it has mass, else a random one. False if not even that has. */
  private begin(): boolean {
    const { job, pencil, start, random } = this.task;
    const { basis } = this;
    for (const given of start?.count ? [start.columns(0, 1), undefined] : [undefined]) {
      if (given) copyBlock(job, given, basis.x);
      else random.fill(job, basis.x, pencil.stiffness, pencil.positiveMode && !pencil.constraints ? POSITIVE_MEAN : 0);
      constrain(job, pencil, basis.x);
      this.refresh();
      if (basis.measure.mass > 0) return true;
      checkMassOf(job, pencil, basis.x);
    }
    return false;
  }

  /** The rule's step, or nothing if z adds no direction. */
  private step(): Step | undefined {
    const { basis } = this;
    if (this.nearlyParallel()) {
      basis.separate();
      basis.join();
    }
    const { H, G } = basis.grams();
    if (![...H, ...G].every((row) => row.every(Number.isFinite))) throw new NotFinite();
    if (G[basis.size][basis.size] < 0) checkMassOf(this.task.job, this.task.pencil, basis.z);
    // Rounding in a null space of M has swallowed the mass of x.
    if (!(G[0][0] > 0)) return undefined;
    let step = this.apply(H, G);
    if (step.ritz.length < 2 && !this.stiffened) {
      this.stiffened = true;
      step = this.apply(H, G);
    }
    return step.ritz.length < 2 ? undefined : step;
  }

  /** With G + tau H as the inner product the Ritz vectors are the same, and mu becomes mu / (1 + tau mu). */
  private apply(H: Gram, G: Gram): Step {
    const { lambda, size, measure } = this.basis;
    const tau = this.stiffened ? STIFFENING / (this.task.pencil.typical + Math.abs(lambda)) : 0;
    const unit = (i: number) => G.map((_, j) => Number(i === j));
    const e: Basis['e'] = { x: unit(0), z: unit(size) };
    this.slots.forEach((slot, i) => {
      e[slot] = unit(i + 1);
    });
    const { active } = this.damping;
    const inner = shift(G, -tau, H);
    const forms = { H: active ? damped(H, inner, measure.energy) : H, G: inner };
    const step = this.rule({ e, ...forms, lambda, sigma: this.task.T.shift ?? 0, nu: measure.radius });
    for (const pair of step.ritz) {
      const mu = active ? form(pair.y, H, pair.y) : pair.mu;
      pair.mu = tau * mu < 1 ? mu / (1 - tau * mu) : Infinity;
    }
    return step;
  }

  /** A nearly singular T blows the rounding in r up along x. The real Gram entries are blind to i x, but not its energy. */
  private nearlyParallel(): boolean {
    const { H, G } = this.basis.grams();
    const z = this.basis.size;
    if (G[0][z] ** 2 > (1 - PARALLEL) * G[0][0] * G[z][z]) return true;
    return this.task.pencil.complex && Math.abs(H[z][z]) < 1e-8 * this.basis.measure.energy * G[z][z];
  }

  /** Whether the recurred measure is worth testing by true products. */
  private claims(measure: Measure): boolean {
    return this.done(measure, this.task.unbounded ? 0 : this.damping.active ? ROUNDING / 4 : EXHAUSTED);
  }

  private done(measure: Measure, rounding: number): boolean {
    return passes(measure, this.task.tol, rounding);
  }

  private refresh(): void {
    this.basis.refresh();
    this.drift.reset(this.basis.measure);
  }

  /** Forgets all but x, and measures it by true products. */
  private restart(): void {
    this.basis.size = 1;
    this.slots = [];
    this.rule = this.newRule();
    this.refresh();
  }

  private report(measure: Measure, values: number[], { augmented, cosine }: Step): Promise<boolean> {
    return this.task.observe({
      measure,
      converged: 0,
      values,
      augmented,
      cosine,
      dampings: this.damping.active ? this.damping.spells : 0,
      x: this.basis.x,
      r: this.basis.r,
      width: 1,
    });
  }

  private giveUp(failure: Failure): Outcome {
    this.restart();
    const converged = this.done(this.basis.measure, failure === 'stalled' ? WORST_ROUNDING : ROUNDING);
    return this.outcome(converged ? undefined : failure);
  }

  private outcome(failure?: Failure): Outcome {
    return { vectors: this.basis.x, measures: [this.basis.measure], failure };
  }
}
