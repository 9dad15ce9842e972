// Certifies the lowest pairs of a definite pencil: by a count where that is cheap, and else by the curvature test.
import type { Job } from '../../threads/job.js';
import type { Block } from '../linalg/block.js';
import { reciprocals, shiftedOperator } from '../linalg/maps.js';
import { freedoms, type Pencil } from '../linalg/pencil.js';
import type { Outcome } from '../methods/method.js';
import { countPays } from '../policy/certification.js';
import { Shifts } from '../problem/inertia.js';
import type { Model } from '../problem/model.js';
import { lowerBound } from '../problem/shift.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import type { Pairs } from '../solve/pairs.js';
import type { Guide } from '../solve/preconditioning.js';
import { hasEntries } from '../solve/refusals.js';
import type { Proof } from '../transforms/transform.js';
import { markAt } from './census.js';
import { type Question, testCurvature, type Verdict } from './curvature.js';
import { Margins } from './margins.js';

/** A curvature test that has taken this many steps asks again whether a count would be cheaper, and so at each doubling. */
const FIRST_REVIEW = 64;

/** About how many eigenvalues were skipped, and a vector that leads to one. */
export interface Lead {
  skipped: number;
  start?: Block;
}

/** What the last run has left for the curvature test. */
export type Leavings = Pick<Outcome, 'guards' | 'images' | 'form'>;

export class LowestCertifier {
  private margins?: Margins;
  /** The point of the last test that failed, and the values found under it then. */
  private failed?: { point: number; under: number; skipped: number };
  private counts = false;

  constructor(
    private readonly monitor: Monitor,
    private readonly request: { pencil: Pencil; model?: Model; T: Guide },
    private readonly pairs: Pairs,
  ) {}

  /**
   * Tests a point just short of the last value and its copies. If nothing is missing under it, all further eigenvalues
   * lie beyond it, and Ritz values bound them from the other side. So one test suffices, also where k cuts a cluster.
   */
  certify(k: number, tol: number, last: Leavings): Promise<Proof | Lead> {
    const { monitor, pairs, failed } = this;
    const { model, pencil, T } = this.request;
    this.margins ??= new Margins(pairs.measures, tol);
    const { margins } = this;
    const under = (point: number) => pairs.measures.filter(({ value }) => value < point).length;
    if (failed && under(failed.point) <= failed.under) margins.widenOrFail();
    const wanted = pairs.order.slice(0, k).map((place) => pairs.measures[place]);
    const lead = (point: number, skipped: number, start?: Block): Lead => {
      monitor.explain('The certification showed a skipped eigenvalue, and the search went on.');
      this.failed = { point, under: under(point), skipped };
      return { skipped: Math.min(skipped, k, freedoms(pencil) - pairs.count), start };
    };
    const counted = model && hasEntries(model) ? { ...model, pencil } : undefined;
    const pays = async (steps?: number) => !!counted && countPays(monitor, counted, T.stepCost(k), steps);

    return monitor.certifying(async () => {
      if (pairs.count === freedoms(pencil)) return 'dimension';
      this.counts ||= await pays();
      if (!this.counts) {
        const tau = margins.tau(wanted, 1);
        // A diagonally dominant A - tau M has no negative pivot.
        if (model && tau < lowerBound(model) && monitor.options.verify !== false) return 'inertia';
        const verdict = await this.test(tau, last, async (steps) => {
          if (steps >= FIRST_REVIEW && Number.isInteger(Math.log2(steps))) this.counts = await pays(steps);
          return !this.counts && steps < monitor.maxSteps;
        });
        if (verdict.is === 'definite') return 'curvature';
        if (verdict.is === 'indefinite') return lead(tau, 2 * (failed?.skipped ?? 0.5), verdict.direction);
        if (monitor.options.verify !== false) this.counts ||= await pays(FIRST_REVIEW);
      }
      if (!counted || !this.counts) throw new Unfinished(monitor.options.maxSteps ? 'out of steps' : 'uncertified');
      const point = margins.before(margins.outermost(wanted, Number), 1);
      const { count } = await markAt(monitor.job, new Shifts(monitor.job, counted), pairs, margins, point, 1);
      const missing = count - under(point);
      if (missing === 0) return 'inertia';
      // What T has hidden from one search it would hide from the next, unless that starts from a negative direction.
      const verdict = missing > 0 ? await this.test(point, last, (steps) => steps < monitor.maxSteps) : undefined;
      return lead(point, Math.max(0, missing), verdict?.is === 'indefinite' ? verdict.direction : undefined);
    });
  }

  private async test(tau: number, last: Leavings, goOn: Question['goOn']): Promise<Verdict> {
    const { job, random } = this.monitor;
    const scratch = job.scope();
    const verdict = await testCurvature(job, { ...this.questionAt(scratch, tau, last), random, goOn });
    scratch.close();
    last.images = undefined;
    return verdict;
  }

  private questionAt(job: Job, tau: number, { guards, images, form }: Leavings) {
    const pencil = this.pairs.deflated;
    const { stiffness, mass } = pencil;
    const filtered = form?.(tau);
    if (filtered)
      return { pencil, guards, images, B: filtered, inverseWeights: reciprocals(job, pencil, (p) => mass?.[p] ?? 1) };
    const { apply } = shiftedOperator(job, pencil, tau);
    const B: Question['B'] = (_, x, y) => apply(x, y);
    const { T, inverseWeights } = this.request.T.forCurvature(job);
    const weight = (p: number) => stiffness[p] + Math.abs(tau) * (mass?.[p] ?? 1);
    return { pencil, guards, B, T, inverseWeights: inverseWeights ?? reciprocals(job, pencil, weight) };
  }
}
