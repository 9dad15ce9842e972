// Shift and invert for a method that was asked for by name: it finds the lowest pairs of (-side G S, G).
import type { Job } from '../../threads/job.js';
import { Block } from '../linalg/block.js';
import type { SelfAdjoint } from '../linalg/krylov.js';
import { addMultiple, chain, type LinearMap, operatorOf, reciprocals, scaleBlock, withBlock } from '../linalg/maps.js';
import { removeAlong } from '../linalg/pencil.js';
import { NotFinite, Unbounded } from '../linalg/subspace.js';
import { copyBlock, scaleRows } from '../linalg/tall.js';
import { type MethodChoice, methodFor } from '../methods/index.js';
import type { Progress } from '../methods/method.js';
import { allocateWeights } from '../problem/survey.js';
import type { Monitor } from '../solve/monitor.js';
import { Pairs } from '../solve/pairs.js';

/** Steps of a run, beside a few for each pair, after which Lanczos takes over, which can move the pole. */
const PATIENCE = 120;

/** A singular G leaves directions that neither matrix sees, unless it is lifted by about an export's rounding. */
const LIFT = 2e-8;

/** Vectors for the pairs on each side of the pole. They may be fewer than wanted, and some may not have converged. */
export async function byNamedMethod(
  job: Job,
  monitor: Monitor,
  S: SelfAdjoint,
  wanted: { below: number; above: number; tol: number },
  toValue: (theta: number) => number,
): Promise<Block> {
  const { n, complex, locked } = S;
  const method = methodFor(monitor.options.method as MethodChoice);
  const G = chain(job, S.G);
  const mass = S.weights ?? allocateWeights(job, S).fill(1);
  const inverse = reciprocals(job, S, (p) => mass[p]);
  const T = { apply: (r: Block, z: Block) => scaleRows(job, inverse, r, z), exact: false };
  const lifted: LinearMap = (x, y) => {
    G(x, y);
    withBlock(job, x, (Dx) => {
      scaleRows(job, mass, x, Dx);
      addMultiple(job, S.singular ? LIFT : 0, Dx, y);
    });
  };
  const M = S.G && operatorOf(lifted, n);
  const common = {
    n,
    complex,
    M,
    mass: M && mass,
    stiffness: mass,
    typical: 1,
    regularMass: true,
    constraints: locked,
  };
  const found = new Pairs(job, { ...common, A: operatorOf(G, n) }, wanted.below + wanted.above);
  for (const [side, count] of [
    [-1, wanted.below],
    [1, wanted.above],
  ]) {
    const apply: LinearMap = (x, y) =>
      withBlock(job, x, (image) => {
        G(x, y);
        S.apply(x, y, image);
        if (locked) removeAlong(job, locked.Y, locked.MY, image);
        scaleBlock(job, image, -side);
        G(image, y);
      });
    const goal = Math.min(found.count + count, n - (locked?.Y.count ?? 0));
    for (let goOn = true; goOn && found.count < goal; ) {
      const k = Math.min(method.batch, goal - found.count);
      const deadline = monitor.history.length + PATIENCE + 8 * k;
      const observe = async (progress: Progress) =>
        (await monitor.record(progress, toValue(-side * progress.measure.value || 1))) &&
        monitor.history.length < deadline;
      const scratch = job.scope();
      const pencil = { ...found.deflated, A: operatorOf(apply, n) };
      const task = { job: scratch, pencil, k, tol: wanted.tol / 10, T, random: monitor.random, observe };
      const outcome = await method.run(task).catch((error) => {
        if (!(error instanceof Unbounded || error instanceof NotFinite)) throw error;
      });
      if (outcome)
        found.add(
          outcome.vectors,
          outcome.measures.map((measure) => ({ ...measure, value: 0 })),
        );
      goOn = !!outcome?.measures.length && !outcome.failure;
      scratch.close();
    }
  }
  const X = Block.allocate(job, S, found.count);
  copyBlock(job, found.vectors, X);
  return X;
}
