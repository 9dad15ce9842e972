import { availableCores } from '../../threads/cores.js';
import { Job } from '../../threads/job.js';
import { chooseAddressBits, estimateBytes } from '../engines/memory.js';
import { Block } from '../linalg/block.js';
import { addMultiple } from '../linalg/maps.js';
import type { Pencil } from '../linalg/pencil.js';
import { copyBlock, gram, scaleVector } from '../linalg/tall.js';
import { DEFAULT_TOL } from '../options.js';
import { loadModel, type Model } from '../problem/model.js';
import { type Matrix, sizeOf } from '../problem/operand.js';
import { checkMass } from '../solve/mass-check.js';
import { Preconditioning } from '../solve/preconditioning.js';
import type { ProblemOptions } from './options.js';

/** A problem with one fixed preconditioner, and the textbook's operations on single vectors. */
export class Laboratory {
  readonly pencil: Pencil;

  constructor(
    readonly job: Job,
    readonly model: Model,
    readonly T: Preconditioning,
  ) {
    this.pencil = model.pencil;
  }

  /** Runs `use` in a laboratory whose vectors are freed after it. */
  async briefly<R>(use: (lab: Laboratory) => Promise<R>): Promise<R> {
    const scope = this.job.scope();
    try {
      return await use(new Laboratory(scope, this.model, this.T));
    } finally {
      scope.close();
    }
  }

  vectors(count: number): Block[] {
    return Array.from({ length: count }, () => Block.allocate(this.job, this.pencil, 1));
  }

  /** The real part of x* y. */
  dot(x: Block, y: Block): number {
    const { data } = gram(this.job, x, y);
    const [product] = data;
    this.job.free(data);
    return product;
  }

  /** |x* y|. */
  overlap(x: Block, y: Block): number {
    const { data } = gram(this.job, x, y);
    const modulus = Math.hypot(data[0], x.complex ? data[1] : 0);
    this.job.free(data);
    return modulus;
  }

  /** y += a x. */
  add(y: Block, a: number, x: Block): void {
    addMultiple(this.job, a, x, y);
  }

  scale(x: Block, a: number): void {
    scaleVector(this.job, x, a);
  }

  copy(from: Block, to: Block): void {
    copyBlock(this.job, from, to);
  }

  applyM(x: Block, Mx: Block): void {
    if (this.pencil.M) this.pencil.M.apply(x, Mx);
    else this.copy(x, Mx);
  }

  /** Writes M x, and y = (A - shift M) x. */
  applyShifted(shift: number, x: Block, y: Block, Mx: Block): void {
    this.pencil.A.apply(x, y);
    this.applyM(x, Mx);
    this.add(y, -shift, Mx);
  }

  /** Writes M x and the residual from true products, and gives the Rayleigh quotient. */
  residual(x: Block, r: Block, Mx: Block): number {
    this.pencil.A.apply(x, r);
    this.applyM(x, Mx);
    const mass = this.dot(x, Mx);
    const rough = this.dot(x, r) / mass;
    this.add(r, -rough, Mx);
    // The long sum has lost digits of the quotient, which the small residual gives back.
    const correction = this.dot(x, r) / mass;
    this.add(r, -correction, Mx);
    return rough + correction;
  }
}

/** Loads the problem and builds its preconditioner, for the time that `use` takes. */
export async function inLaboratory<R>(
  A: Matrix,
  { M, preconditioner = 'auto', threads = availableCores(), signal }: ProblemOptions,
  use: (lab: Laboratory) => Promise<R>,
): Promise<R> {
  signal?.throwIfAborted();
  const job = Job.open({ threads, signal }, chooseAddressBits(estimateBytes(sizeOf(A, M), { preconditioner })));
  try {
    const model = await loadModel(job, A, M);
    await checkMass(job, model);
    if (model.indefiniteMass) throw model.indefiniteMass;
    const T = new Preconditioning(job, model, preconditioner);
    await T.prepare({ k: 1, tol: DEFAULT_TOL });
    return await use(new Laboratory(job, model, T));
  } finally {
    job.close();
  }
}
