import { amgSetupKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';
import { aggregate, isScalar, weighLinks } from './aggregate.js';
import { Candidates, relax } from './candidates.js';
import { galerkin, galerkinWork } from './galerkin.js';
import { DenseLevel, type Level, SmoothedLevel } from './levels.js';
import { Packed } from './packed.js';
import { type Coarsening, prolongator, type Smoothing } from './prolongator.js';
import { interpolation } from './quadratic.js';
import { LANCZOS_STEPS, spectralRadius } from './radius.js';
import { cut, type LevelMatrix, numbersIn, type Sparse, transpose, unknowns } from './sparse.js';

/** A level that costs less than this share of the smoothing above it corrects twice, which saves a tenth of the steps. */
const CHEAP_LEVEL = 0.6;

/** A level of at most so many unknowns is factored: that takes a millisecond, and its solve is serial. */
export const DENSE_UNKNOWNS = 200;

/**
 * The least energy of a coarse function, and the least pivot, at unit diagonal. It bounds T where B is singular; a true
 * energy under it costs steps.
 */
const FLOOR = 3e-8;

/** A row this many times longer than the average is a hub. Smoothing it would fill the coarse matrix. */
const HUB = 6;

/** A coarse matrix may have this many times the numbers of the one before it. */
const GROWTH = 1.5;

/** Degree 1 takes 60% more steps; degree 3 saves 10% of them for a cycle that is a quarter dearer. */
const DEGREE = 2;

/** On quadratic elements degree 3 saves a fifth of the steps. It forgives less of a radius that is too small. */
const QUADRATIC = { degree: 3, lanczosSteps: 14 };

/**
 * Coarse functions have too much energy, so their correction falls short. The first three levels enlarge it, which saves
 * a twentieth of the steps. No eigenvalue of T B then passes the cube of this.
 */
const GAIN = 1.1;

/** The smoothing of P, times the spectral radius. The textbook's 4/3 takes a few more steps, as the radius is a bound. */
const DAMPING = 1.5;

/**
 * A link is strong from this part of a node's heaviest on. Stretched bilinear elements have links of a quarter across
 * their weak direction. Coarse stencils and blocks have many middling links, and would give small aggregates.
 */
function strengthThreshold(A: LevelMatrix, V: Candidates, depth: number): number {
  if (!isScalar(A, V) && !V.kind.phased) return 0.1;
  return depth === 0 ? 0.27 : 0.15;
}

/** The candidates v and i v make every block of every level a complex number. */
function isComplex({ kind }: Candidates): boolean {
  return kind.phased && kind.count === 2;
}

/** In multiply-adds of the cycle: one of the triple product, scalar or in blocks, and the other passes over an entry. */
const COST = { hashed: 10, block: 3, passes: 30 };

function productWork({ A, V }: Start, P: Sparse): number {
  return galerkinWork(A, P) * (isScalar(A, V) ? COST.hashed : COST.block);
}

/** A level with its smoother and aggregates. `scope` holds what only the coarsening needs. */
export interface Stage extends Coarsening {
  depth: number;
  offDiagonal: Packed;
  radius: number;
  scope: Job;
}

/** A matrix and its candidates, with the scope that holds them. */
export interface Start {
  A: LevelMatrix;
  V: Candidates;
  scope: Job;
}

/** Builds levels, and keeps their accounts. */
export class Builder {
  /** Multiply-adds of the cycle that would take as long as the set-up so far. */
  work = 0;
  /** The unknowns and stored numbers of each level of the last hierarchy. */
  readonly sizes: { n: number; nonzeros: number }[] = [];
  /** Of smoothing on quadratic elements, beside which the levels below are cheap. */
  private quadraticWork = 0;

  constructor(
    private readonly degree?: number,
    private readonly floor = FLOOR,
  ) {}

  /** The smoother goes to `job`. The candidates are relaxed by `sweeps` pairs of sweeps. */
  async prepare(job: Job, A: LevelMatrix, V: Candidates, depth: number, sweeps: number): Promise<Stage> {
    const offDiagonal = new Packed(job, A, A.scale, A.scale, isComplex(V));
    await job.pause();
    const scope = job.scope();
    const links = weighLinks(scope, A, V);
    await job.pause();
    const radius = await spectralRadius(job, offDiagonal, V.n, links.bound);
    if (links.dominant) job.run(kernels.clearRows, ...cut(V.n), V.n, ...V.arrays, links.dominant, links.moduli);
    if (!V.kind.phased) relax(job, V, offDiagonal, radius, sweeps);
    await job.pause();
    const aggregates = aggregate(scope, A, links, strengthThreshold(A, V, depth));
    this.work += numbersIn(A) * (COST.passes + LANCZOS_STEPS + 2 * sweeps * V.kind.count);
    return { A, V, links, aggregates, depth, offDiagonal, radius, scope };
  }

  dense(job: Job, A: LevelMatrix, depth: number): Level {
    this.record(A, depth);
    this.work += unknowns(A) ** 3 / 6;
    return new DenseLevel(job, A, this.floor);
  }

  /** The level of a stage and all below it, in `job`. `spent` are closed as soon as the stage is done with. */
  async descend(job: Job, stage: Stage, spent: Job[], finerWork = 0): Promise<Level> {
    const { A, V, depth, offDiagonal } = stage;
    this.record(A, depth);
    const { degree = DEGREE } = this;
    const smoother = { degree, radius: stage.radius };
    const coarse = stage.aggregates.count > 0 ? await this.coarsen(job, stage, spent) : undefined;
    if (!coarse) {
      for (const scope of spent) scope.close();
      return new SmoothedLevel(job, V.n, offDiagonal, smoother);
    }
    let next: Level;
    if (coarse.V.n <= DENSE_UNKNOWNS) {
      next = this.dense(job, coarse.A, depth + 1);
      coarse.scope.close();
    } else {
      const below = await this.prepare(job, coarse.A, coarse.V, depth + 1, 1);
      next = await this.descend(job, below, [below.scope, coarse.scope], 2 * degree * offDiagonal.work);
    }
    const { restriction, prolongation } = coarse;
    const descent = { restriction, prolongation, next, gain: depth <= 2 ? GAIN : 1 };
    const level = new SmoothedLevel(job, V.n, offDiagonal, smoother, descent);
    const cheap = level.cost.work < CHEAP_LEVEL * Math.max(finerWork, this.quadraticWork);
    if (cheap && depth <= 2 && level.contracts(job)) level.rounds = 2;
    return level;
  }

  /** The level of quadratic elements, over that which `below` makes of their vertices. Undefined if there are too few. */
  async overVertices(job: Job, fine: Start, unit: number, below: (start: Start) => Promise<Level>) {
    const { A, V } = fine;
    const [forP, scope] = [job.scope(), job.scope()];
    const linear = await interpolation([forP, scope], A, V, unit);
    const R = linear && transpose(forP, linear.P);
    const limits = { mostEntries: A.entries, floor: this.floor };
    const coarseA = R && (await galerkin(scope, [R, A, linear.P], linear.V, limits));
    if (!coarseA) {
      for (const failed of [forP, scope]) failed.close();
      return undefined;
    }
    const restriction = new Packed(job, R, coarseA.scale, null, false);
    const prolongation = new Packed(job, linear.P, null, coarseA.scale, false);
    forP.close();
    await job.pause();
    const offDiagonal = new Packed(job, A, A.scale, A.scale, false);
    fine.scope.close();
    const radius = await spectralRadius(job, offDiagonal, V.n, Infinity, QUADRATIC.lanczosSteps);
    const degree = this.degree ?? QUADRATIC.degree;
    this.work += numbersIn(A) * (COST.passes + QUADRATIC.lanczosSteps) + productWork(fine, linear.P);
    this.quadraticWork = 2 * degree * offDiagonal.work;
    const next = await below({ A: coarseA, V: linear.V, scope });
    this.sizes.unshift({ n: V.n, nonzeros: numbersIn(A) });
    return new SmoothedLevel(job, V.n, offDiagonal, { degree, radius }, { restriction, prolongation, next, gain: 1 });
  }

  /** Tries ever sparser prolongators until the coarse matrix is small enough. */
  private async coarsen(job: Job, stage: Stage, spent: Job[]) {
    const { A, V, aggregates, depth } = stage;
    const { kept } = V.kind;
    const omega = DAMPING / stage.radius;
    const average = A.entries / A.rows;
    const affordable = Math.max(GROWTH * numbersIn(A) * Math.max(1, kept / A.height), DENSE_UNKNOWNS ** 2) / kept ** 2;
    const attempts: [Smoothing, number][] = [
      [{ omega, theta: strengthThreshold(A, V, depth), longest: Math.ceil(HUB * average) }, affordable],
      [{ omega, theta: 0.6, longest: Math.ceil(average) }, affordable],
      [{ omega, theta: 1, longest: 0 }, A.entries],
    ];
    for (const [smoothing, mostEntries] of attempts) {
      const [forP, forR, scope] = [job.scope(), job.scope(), job.scope()];
      const coarseV = new Candidates(scope, aggregates.count * kept, V.kind);
      const P = await prolongator(forP, stage, smoothing, coarseV);
      const R = P && transpose(forR, P);
      await job.pause();
      const coarseA = P && R && (await galerkin(scope, [R, A, P], coarseV, { mostEntries, floor: this.floor }));
      if (P && R && coarseA) {
        this.work += productWork(stage, P);
        for (const done of spent) done.close();
        const restriction = new Packed(job, R, coarseA.scale, null, isComplex(V));
        forR.close();
        const prolongation = new Packed(job, P, null, coarseA.scale, isComplex(V));
        forP.close();
        await job.pause();
        return { A: coarseA, V: coarseV, scope, restriction, prolongation };
      }
      for (const failed of [forP, forR, scope]) failed.close();
    }
    return undefined;
  }

  private record(A: LevelMatrix, depth: number): void {
    this.sizes.length = depth;
    this.sizes.push({ n: unknowns(A), nonzeros: numbersIn(A) });
  }
}
