import type { Job } from '../../threads/job.js';
import type { Choice } from '../policy/choice.js';
import { Factors } from '../problem/factors.js';
import { buildModel, type Model } from '../problem/model.js';
import { loadOperand, type Matrix, negate, samePattern } from '../problem/operand.js';
import type { Loaded } from '../problem/probe.js';
import { checkMass } from '../solve/mass-check.js';
import { Preconditioning } from '../solve/preconditioning.js';

/** Something in a scope of its own, which closes when its last user lets go. */
class Shared<T> {
  private users = 1;

  constructor(
    private readonly scope: Job,
    readonly value: T,
  ) {}

  share(): this {
    this.users++;
    return this;
  }

  release(): void {
    if (--this.users === 0) this.scope.close();
  }
}

/** A and M in the arena, and all that is made from them. It shares with the problem before it what has not changed. */
export class Problem {
  givenM?: Matrix;
  private readonly own: Job;
  private a?: Loaded;
  private m?: Shared<Loaded>;
  private factors?: Shared<Factors>;
  /** The model for one sign of A, and its preconditioner. */
  private built?: { scope: Job; model: Model; T?: Preconditioning };

  constructor(
    private readonly job: Job,
    private previous?: Problem,
  ) {
    this.own = job.scope();
  }

  async load(A: Matrix, M: Matrix | undefined, complex: boolean): Promise<void> {
    const { previous } = this;
    this.previous = undefined;
    this.a = await loadOperand(this.own, A, 'A', complex);
    const givenM = M ?? previous?.givenM;
    this.givenM = givenM;
    if (!M && previous?.m?.value.csr.complex === complex) this.m = previous.m.share();
    else if (givenM) this.m = await this.shared((scope) => loadOperand(scope, givenM, 'M', complex));
    const alike = samePattern(this.a, previous?.a) && samePattern(this.m?.value, previous?.m?.value);
    this.factors = (alike && previous?.factors?.share()) || (await this.shared(async (scope) => new Factors(scope)));
  }

  /** The model whose A is the user's times this sign: its lowest pairs are the smallest for 1, and the largest for -1. */
  async model(sign: 1 | -1): Promise<Model> {
    if (!this.a || !this.factors) throw new Error('no problem is loaded');
    if (Math.sign(this.a.unit) !== sign) {
      this.built?.scope.close();
      this.built = undefined;
      this.a = negate(this.own, this.a);
    }
    if (this.built) return this.built.model;
    const scope = this.own.scope();
    try {
      const model = await buildModel(scope, this.a, this.m?.value, this.factors.value);
      await checkMass(scope, model);
      this.built = { scope, model };
      return model;
    } catch (error) {
      scope.close();
      throw error;
    }
  }

  /** For the model last asked for. The one of the solve before is kept if it serves. */
  preconditioning(choice: Choice): Preconditioning {
    const { built } = this;
    if (!built) throw new Error('no model is built');
    if (built.T?.serves(choice)) return built.T;
    built.T?.close();
    built.T = new Preconditioning(built.scope, built.model, choice);
    return built.T;
  }

  close(): void {
    this.own.close();
    this.m?.release();
    this.factors?.release();
  }

  private async shared<T>(make: (scope: Job) => Promise<T>): Promise<Shared<T>> {
    const scope = this.job.scope();
    try {
      return new Shared(scope, await make(scope));
    } catch (error) {
      scope.close();
      throw error;
    }
  }
}
