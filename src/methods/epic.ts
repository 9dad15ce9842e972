// The eigensolver based on preconditioning and implicit convexity (Shao, Chen and Bai), as reconstructed from the outline
// by Zhou and Neymeyr: Nesterov's method on the plane q* M x = 1, with the best vector in span{q, x, y, w} as the next x.
import { Block } from '../linalg/block.js';
import { constrain, removeAlong } from '../linalg/pencil.js';
import { dot, scaleVector } from '../linalg/tall.js';
import { invalidOption } from '../linalg/values.js';
import { type Coordinates, form, plus, rayleighRitz, times, unit } from './coordinates.js';
import { carried, cosineOf, whole } from './earlier.js';
import type { Preconditioning, Task } from './method.js';
import { applyMass, drawStart, leading } from './momentum.js';
import type { Rule } from './rule.js';
import { type MethodSettings, tunable } from './settings.js';
import { singleVector } from './single-vector.js';

/** The authors' bounds on the curvature. */
const CURVATURE = { mu: 6, L: 6 };

/** The cosine of the angle between x and q below which the method restarts with q = x. */
const COSINE = 0.5;

/** q has its offset in the slot a. The slot d is z - y, with both scaled onto the plane. */
function rule({ mu = CURVATURE.mu, L = CURVATURE.L, safeguard = true }: MethodSettings): Rule {
  const tau = Math.sqrt(mu / L);
  let alpha = 1;
  return (basis) => {
    const { e, H, G } = basis;
    const anchor = { alpha, offset: e.a };
    const cosine = cosineOf(anchor, e.x, G);
    const q = whole(anchor, e.x);
    const onPlane = (u: Coordinates) => times(1 / form(q, G, u), u);

    const ritz = rayleighRitz([e.x, e.z, e.d, e.a], H, G);
    const x = ritz[0].y;
    if (Math.abs(form(q, G, x)) < COSINE) {
      alpha = 1;
      return { ritz, keep: {}, augmented: true, cosine };
    }

    let z = plus(onPlane(e.x), (-2 * tau * form(q, G, e.x)) / mu, e.z);
    if (e.d) z = plus(z, 1 - tau, e.d);
    const d = times(1 / (1 + tau), plus(z, -1, onPlane(x)));
    const ahead = unit(plus(onPlane(x), tau, d), G);
    const y = ahead && !(safeguard && form(ahead, H, ahead) >= 0) ? ahead : undefined;
    const moved = carried(anchor, e.x, y ?? x, G);
    alpha = moved.alpha;
    return { ritz: y ? leading(y, ritz, basis) : ritz, keep: { a: moved.offset, d: y && d }, cosine };
  };
}

/** T, followed by the projection along p = T M q that makes its result M-orthogonal to q. */
class ProjectedT implements Preconditioning {
  readonly exact = false;
  private readonly m: Block;
  private readonly p: Block;

  constructor(private readonly task: Task) {
    this.m = Block.allocate(task.job, task.pencil, 1);
    this.p = Block.allocate(task.job, task.pencil, 1);
  }

  get shift(): number | undefined {
    return this.task.T.shift;
  }

  anchorAt(q: Block): void {
    const { task, m, p } = this;
    applyMass(task, q, m);
    task.T.apply(m, p);
    constrain(task.job, task.pencil, p);
    const length = dot(task.job, m, p);
    scaleVector(task.job, p, length > 0 ? 1 / length : 0);
  }

  apply(r: Block, z: Block): void {
    this.task.T.apply(r, z);
    removeAlong(this.task.job, this.p, this.m, z);
  }
}

export const epic = tunable(['mu', 'L', 'safeguard'], (settings) => {
  const { mu = CURVATURE.mu, L = CURVATURE.L } = settings;
  if (L < mu) throw invalidOption(`epic needs L >= mu, and has mu = ${mu} and L = ${L}. Raise L, or lower mu.`);
  const loop = singleVector(2, () => rule(settings));
  return {
    run(task) {
      const start = drawStart(task);
      const T = new ProjectedT(task);
      T.anchorAt(start);
      const observe: Task['observe'] = (progress) => {
        if (progress.augmented && progress.x) T.anchorAt(progress.x);
        return task.observe(progress);
      };
      return loop.run({ ...task, start, T, observe });
    },
    batch: 1,
    vectors: (k, hasMass) => loop.vectors(k, hasMass) + 4,
  };
});
