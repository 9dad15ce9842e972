// Interior pairs by the pivoted LDL*: shift-and-invert runs find pairs, and counts by inertia say where some are missing.

import { type Cell, Census } from '../completeness/census.js';
import { MAX_WIDENINGS, WIDENING } from '../completeness/verify.js';
import type { Failure } from '../methods/method.js';
import type { Model } from '../problem/model.js';
import { invertMass, MASS_LIFT, Resolvent, type Side } from '../problem/resolvent.js';
import { checkFiniteCount } from '../solve/mass-check.js';
import type { Answer, Course } from '../solve/monitor.js';
import { Locked } from '../solve/pairs.js';
import { Harvest, type Patch } from './harvest.js';
import { checkFreedoms } from './lowest.js';
import { beside, inInterval, nearest, type Target } from './targets.js';

/** The most pairs of one run. Larger slices need fewer factorisations, and more dense work for each pair. */
const SLICE = 32;

/** Halvings in a row that may fail to divide a cell's eigenvalues, before these are taken for a cluster. */
const IDLE_CUTS = 3;

/** Poles in a row that may yield no pair. */
const BARREN_POLES = 24;

/** Moves of one pole towards the eigenvalues, each of which comes at least 30 times nearer. */
const MAX_MOVES = 4;

export type Part = 'nearest' | 'above' | 'below' | 'interval';

export const SIDES = { nearest: 0, above: 1, below: -1 } as const;

export async function solveInterior(course: Course, free: Model, part: Part): Promise<Answer> {
  const { job, options, tol } = course;
  const fixed = new Locked(job, free.pencil, 0, course.load('constraints', free.pencil));
  const model = { ...free, pencil: fixed.pencil };
  const start = course.load('start', model.pencil);
  const shift = (options.shift ?? 0) / model.valueUnit;
  if (part !== 'interval') {
    checkFreedoms(fixed, course.k);
    await checkFiniteCount(job, model, course.k, fixed.constraintCount);
  }
  job.meter.enter('preconditioner');
  const harvest = new Harvest(course, model, (await invertMass(job, model, MASS_LIFT)) ?? undefined);
  const { measures } = harvest;
  const census = new Census(job, model, measures, tol);
  const slicer = new Slicer(course, model, harvest, census);
  const scene = { course, model, census, measures };
  course.preconditioner = { name: 'ldl', shift: options.shift ?? 0, applications: 0 };

  let target: Target;
  if (part === 'interval') {
    const [low, high] = Array.from(options.interval ?? [], (end) => end / model.valueUnit);
    target = await inInterval(scene, low, high);
  } else {
    const side = SIDES[part];
    target = side === 0 ? nearest(scene, shift) : await beside(scene, shift, side);
    // From further off than this, all eigenvalues look alike.
    const far = 1e30 * model.pencil.typical;
    const point = Math.min(Math.max(shift, -far), far);
    await slicer.gatherAt(point, { side, count: Math.min(course.k, SLICE), radius: Infinity, start });
  }
  const failure = await slicer.cover(target);
  course.explain(`shift and invert by a pivoted LDL*, checked by inertia: ${census.factorisations} factorisations.`);
  const order = target.select().sort((i, j) => measures[i].value - measures[j].value);
  return { pairs: { vectors: harvest.vectors, measures, order }, verified: true, failure };
}

class Slicer {
  private idleCuts = 0;
  private barren = 0;
  /** Searches in a row that found nothing of what a doubtful count had promised. */
  private doubts = 0;

  constructor(
    private readonly course: Course,
    private readonly model: Model,
    private readonly harvest: Harvest,
    private readonly census: Census,
  ) {}

  /** Goes on until the counts agree with pairs that have passed on the user's own pencil. */
  async cover(target: Target): Promise<Failure | undefined> {
    const { course, census, harvest } = this;
    for (;;) {
      const failure = course.outOfSteps ? 'out of steps' : this.barren > BARREN_POLES ? 'stalled' : undefined;
      if (failure || census.widen > WIDENING ** MAX_WIDENINGS) {
        await harvest.settle();
        return failure ?? 'stalled';
      }
      course.job.meter.enter('verification');
      const window = await target.window();
      const missing = window ? census.missing(window) : 0;
      if (window && missing > 0) await this.search(this.neediest(window, target.centre));
      else if (missing < 0) census.widen *= WIDENING;
      else {
        // This moves the values by far less than their blur, so the counts still hold.
        const found = harvest.measures.length;
        return (await harvest.settle()) && harvest.measures.length === found ? undefined : 'stalled';
      }
    }
  }

  /** Gathers pairs around a point, and follows them if they are far from it. */
  async gatherAt(point: number, patch: Patch, first?: Resolvent): Promise<void> {
    const { course, harvest } = this;
    const before = harvest.measures.length;
    let next: number | undefined = point;
    for (let moves = 0; next !== undefined && moves <= MAX_MOVES && !course.outOfSteps; moves++) {
      const resolvent: Resolvent = moves === 0 && first ? first : await this.factorise(next, patch.side);
      const count = patch.count - (harvest.measures.length - before);
      course.job.meter.enter('iteration');
      next = await harvest.gather(resolvent, moves === 0 ? patch : { side: 0, count, radius: Infinity });
      course.preconditioner.applications += resolvent.solves;
      resolvent.close();
    }
    this.barren = harvest.measures.length > before ? 0 : this.barren + 1;
  }

  private neediest(window: Cell, centre: number): Cell {
    const distance = ([low, high]: Cell) => Math.max(low.at - centre, centre - high.at);
    const open = this.census.parts(window).filter((cell) => this.census.missing(cell) > 0);
    return open.reduce((best, cell) => (distance(cell) < distance(best) ? cell : best));
  }

  /** The missing eigenvalues of a cell are those nearest its middle. The factor there also cuts the cell in two. */
  private async search(cell: Cell): Promise<void> {
    const { course, census, model } = this;
    const [low, high] = [cell[0].at, cell[1].at];
    const { typical } = model.pencil;
    if (high - low > 8 * (typical + Math.min(Math.abs(low), Math.abs(high)))) {
      // A cell over many decades is halved on a logarithmic scale.
      const middle = typical * Math.sinh((Math.asinh(low / typical) + Math.asinh(high / typical)) / 2);
      const mark = await census.from(middle, 1);
      if (mark.at > low && mark.at < high) return;
    }
    const missing = census.missing(cell);
    const most = Math.min(SLICE, 2 * course.k + 4);
    const resolvent = await this.factorise(low / 2 + high / 2, 0, high > low ? (high - low) / 17 : Infinity);
    if (missing > most) {
      const cut = { at: resolvent.pole, count: resolvent.count };
      const lower = census.missing([cell[0], cut]);
      this.idleCuts = lower > 0 && lower < missing && cut.at < high ? 0 : this.idleCuts + 1;
      if (this.idleCuts <= IDLE_CUTS && census.clear(cut.at, 1) === cut.at) {
        resolvent.close();
        return;
      }
    }
    this.idleCuts = 0;
    const radius =
      this.barren > 0 ? Infinity : 0.75 * (high - low) + 4 * Math.abs(resolvent.pole - (low / 2 + high / 2));
    await this.gatherAt(resolvent.pole, { side: 0, count: Math.min(missing, most), radius }, resolvent);
    if (census.missing(cell) === missing && (census.isDoubtful(low) || census.isDoubtful(high))) this.doubts++;
    else this.doubts = 0;
    if (this.doubts > 0 && this.doubts % 2 === 0) census.widen *= WIDENING;
  }

  private async factorise(point: number, side: Side, within?: number): Promise<Resolvent> {
    const { job } = this.course;
    job.meter.enter('preconditioner');
    const resolvent = await Resolvent.near(job, this.model, point, side, within);
    this.census.factorisations++;
    this.census.note({ at: resolvent.pole, count: resolvent.count });
    return resolvent;
  }
}
