// Spectrum slicing: runs at poles find pairs, and counts by inertia say where some are missing.
import type { Cell, Census, Mark } from '../completeness/census.js';
import { testCurvature } from '../completeness/curvature.js';
import type { Block } from '../linalg/block.js';
import { range } from '../linalg/dense.js';
import { gatherColumns, reciprocals, shiftedOperator } from '../linalg/maps.js';
import { freedoms } from '../linalg/pencil.js';
import { LOCKING_MARGIN, passes, WORST_ROUNDING } from '../methods/stopping.js';
import { countPays } from '../policy/certification.js';
import { nextPole } from '../policy/poles.js';
import type { SlicePlan } from '../policy/slices.js';
import { FACTOR_BOUND } from '../preconditioners/cholesky.js';
import type { Pole } from '../problem/inertia.js';
import { massInertia } from '../problem/mass.js';
import { type Monitor, Unfinished } from '../solve/monitor.js';
import type { Found, Pairs } from '../solve/pairs.js';
import { Resolvent, type Wanted } from './resolvent.js';
import { type Target, tooFew } from './targets.js';
import type { Proof, Transform } from './transform.js';

/** Poles in a row that may yield no pair. */
const BARREN_POLES = 40;

/** Pairs of several slices are converged this much further, so that few need to be made orthogonal afterwards. */
const SLICED_MARGIN = 0.01;

/** With so few known pairs, all are locked in every run. */
const FEW_KNOWN = 48;

/** The most vectors that one run hands on to the next. */
const KEPT = 16;

/** A curvature test with an exact factor that takes longer has met a cluster, and a count is quicker. */
const CURVATURE_STEPS = 40;

export interface Slicing {
  census: Census;
  pairs: Pairs;
  plan: SlicePlan;
  target: Target;
  /** The factor to begin with, and whether it is definite. `release` is called when another takes its place. */
  first?: { pole: Pole; definite?: boolean; onShift?: boolean; release(): void };
  start?: Block;
}

export class ShiftInvert implements Transform {
  private readonly resolvent: Resolvent;
  private readonly slice: number;
  private current?: Slicing['first'];
  /** The pole has given what it can, and where its run has asked the next one to be. */
  private spent = false;
  private better?: number;
  private start?: Block;
  private guards?: Block;
  /** The ends of the finite spectrum, as far as they are known. */
  private readonly limits = [-Infinity, Infinity];
  private bounded = false;
  private runs = 0;
  private barren = 0;
  private setbacks = 0;

  constructor(
    private readonly monitor: Monitor,
    private readonly slicing: Slicing,
  ) {
    const { census, pairs, plan } = slicing;
    this.resolvent = new Resolvent(monitor, census.shifts.model, pairs, plan);
    this.slice = plan.slice(monitor.k);
    ({ first: this.current, start: this.start } = slicing);
  }

  async search(): Promise<void> {
    for (let cell = await this.gap(); cell; cell = await this.gap()) {
      this.monitor.requireSteps();
      if (this.barren > BARREN_POLES) throw new Unfinished('stalled');
      await this.fill(cell);
    }
  }

  async certify(): Promise<Proof | undefined> {
    const { monitor } = this;
    const { census, pairs } = this.slicing;
    if (monitor.k === 0) return 'inertia';
    if (pairs.count > 1) await pairs.orthogonalise(monitor.tol);
    if (census.shifts.definite && this.runs > 1) await pairs.orthogonaliseInMass();
    const spoiled = range(pairs.count).filter((j) => !passes(pairs.measures[j], monitor.tol, WORST_ROUNDING));
    if (spoiled.length > 0 && ++this.setbacks > 3) throw new Unfinished('stalled');
    pairs.remove(spoiled);
    if (this.lacking > 0) return undefined;
    if (pairs.count === freedoms(pairs.pencil)) return 'dimension';
    const { window, open } = await this.survey();
    if (open.length > 0 && (await this.passesCurvature())) return 'curvature';
    for (const end of window) {
      if (!(await this.survey()).open.some(([low, high]) => low.at < end && end < high.at)) continue;
      if (this.slicing.plan.factorBytes > monitor.job.freeBytes) this.release();
      await census.at(end).catch((error) => census.margins.coarsenOr(error));
    }
    if ((await this.survey()).open.length > 0) return undefined;
    monitor.explain(
      `Counts by inertia show that none was skipped: ${census.shifts.factorisations} factorisations in all.`,
    );
    return 'inertia';
  }

  async back(): Promise<Found> {
    const { pairs, target } = this.slicing;
    const { vectors, measures } = pairs;
    return { vectors, measures, order: target.select().sort((i, j) => measures[i].value - measures[j].value) };
  }

  close(): void {
    this.release();
  }

  private get lacking(): number {
    return this.monitor.k - this.slicing.target.select().length;
  }

  /** The window, and the cells that reach into it and whose counts differ from the pairs found. */
  private async survey(): Promise<{ window: number[]; open: Cell[] }> {
    const { census, target } = this.slicing;
    for (;;) {
      const [from, to] = await target.window();
      const window = [Math.max(from, this.limits[0]), Math.min(to, this.limits[1])];
      const reaches = ([low, high]: Cell) => Math.max(low.at, window[0]) < Math.min(high.at, window[1]);
      const open = census.cells().filter((cell) => reaches(cell) && census.missing(cell) !== 0);
      if (open.every((cell) => census.missing(cell) > 0)) return { window, open };
      census.margins.widenOrFail();
    }
  }

  /** The cell nearest the centre in which a wanted eigenvalue is known to be missing. */
  private async gap(): Promise<Cell | undefined> {
    const { monitor } = this;
    const { census, target } = this.slicing;
    if (monitor.k === 0) return undefined;
    const { model } = census.shifts;
    if (!this.bounded && ((model.pencil.regularMass && !model.indefiniteMass) || (this.barren > 0 && this.lacking > 0)))
      await this.bound();
    const { window, open } = await this.survey();
    const { lacking } = this;
    const cells = open.filter(([low, high]) => lacking > 0 || (low.at >= window[0] && high.at <= window[1]));
    const available = monitor.k - lacking + cells.reduce((sum, cell) => sum + census.missing(cell), 0);
    if (lacking > 0 && available < monitor.k) {
      const shift =
        Number.isFinite(target.centre) && target.centre > this.limits[0] ? monitor.options.shift : undefined;
      throw tooFew(
        monitor.k,
        available,
        target.side * Math.sign(model.valueUnit),
        monitor.options.skipNull ? 0 : shift,
      );
    }
    const distance = (cell: Cell) => {
      const { near, found } = this.seenFromCentre(cell);
      return Math.abs((census.missing(cell) > monitor.k ? (found.at(-1) ?? near.at) : near.at) - target.centre);
    };
    return target.side === 0 ? cells.sort((a, b) => distance(a) - distance(b))[0] : cells.at(target.side > 0 ? 0 : -1);
  }

  /** Marks the ends of the finite spectrum. */
  private async bound(): Promise<void> {
    const { census, pairs, target } = this.slicing;
    const { model, definite } = census.shifts;
    this.bounded = true;
    const inertia = definite && (await this.monitor.certifying(() => massInertia(this.monitor.job, model)));
    for (const side of [-1, 1] as const) {
      if (target.side === -side) continue;
      const at = inertia ? side * Infinity : await census.shifts.horizon(side);
      if (inertia) census.note({ at, count: side * inertia[side * definite.sign > 0 ? 'positive' : 'negative'] });
      else if (Number.isFinite(at)) this.limits[Number(side > 0)] = (await census.at(at)).at;
      else census.note({ at, count: side > 0 ? freedoms(pairs.pencil) : 0 });
    }
  }

  /** A cell's ends and the values found in it, in the direction away from the centre. */
  private seenFromCentre(cell: Cell): { side: 1 | -1; near: Mark; far: Mark; found: number[] } {
    const { census, target } = this.slicing;
    const side = target.side || (cell[1].at - target.centre < target.centre - cell[0].at ? -1 : 1);
    const [near, far] = side > 0 ? cell : cell.toReversed();
    return { side, near, far, found: census.within(cell[0].at, cell[1].at).sort((a, b) => side * (a - b)) };
  }

  /** Runs at the present pole if that lies at the cell, and else at a new one. */
  private async fill(cell: Cell): Promise<void> {
    const { monitor, slice, lacking } = this;
    const { census, pairs, target } = this.slicing;
    const { pencil } = census.shifts.model;
    const view = this.seenFromCentre(cell);
    const { side, near, far } = view;
    const missing = census.missing(cell);
    const needed = Math.min(slice, lacking || monitor.k, missing);
    const touches = (at = Number.NaN) => at >= cell[0].at && at <= cell[1].at;
    const isNew = this.spent || !(touches(this.current?.pole.at) || (this.runs === 0 && this.current));
    if (isNew) {
      const { better, barren } = this;
      const centred = target.side === 0 && pairs.count === 0 && barren === 0;
      await this.moveTo(centred ? target.centre : nextPole({ ...view, missing, needed, pencil, better, barren }), side);
    }
    const pole = (this.current as NonNullable<Slicing['first']>).pole;
    const passed = census.margins.isClear(pole.at)
      ? census.missing(side > 0 ? [near, pole] : [pole, near])
      : Number.NaN;
    const narrow = Math.abs(pole.at - near.at) < 1e-7 * Math.abs(near.at) + 1e-11 * pencil.typical;
    const total = Math.min(slice, Math.max(passed || 0, needed));
    let wanted = { below: needed, above: needed, total: needed };
    if (passed >= 0 && passed < Infinity && !(target.side === 0 && this.runs === 0)) {
      if (isNew && !narrow && passed > Math.min(1.5 * needed + 8, Math.max(slice, 8))) {
        this.spent = true;
        this.barren++;
        return;
      }
      const [behind, ahead] = [Math.min(passed, total), pole.at === far.at ? 0 : Math.max(0, total - passed)];
      wanted = side > 0 ? { below: behind, above: ahead, total } : { below: ahead, above: behind, total };
    }
    const radius =
      pairs.count <= FEW_KNOWN || this.barren > 0 || !(passed > 0) ? Infinity : 1.05 * Math.abs(pole.at - near.at);
    const [before, { barren }] = [pairs.count, this];
    await this.run(pole, { ...wanted, radius });
    if (pairs.count > before && census.missing(cell) === missing && this.lacking === lacking) {
      // From this far, the missing values mix with those just beyond the cell.
      [this.spent, this.better, this.barren] = [true, pairs.measures[before].value, barren + 1];
    }
    const doubtful = cell.some(({ at }) => census.margins.isDoubtful(at));
    if (this.barren > 0 && this.barren % 2 === 0 && doubtful && lacking === 0) census.margins.widenOrFail();
  }

  private async run(pole: Pole, wanted: Omit<Wanted, 'tol'>): Promise<void> {
    const { monitor, slice } = this;
    const { pairs } = this.slicing;
    const { job } = monitor;
    const before = pairs.count;
    const byMethod = monitor.method !== 'lanczos' && this.barren === 0 && !this.start;
    const tol =
      monitor.tol *
      (slice < monitor.k || (byMethod && this.slicing.census.shifts.definite) ? SLICED_MARGIN : LOCKING_MARGIN);
    job.meter.enter('iteration');
    const scratch = job.scope();
    const { better, open, guards } = await this.resolvent.gather(
      scratch,
      pole,
      { ...wanted, tol, start: this.start, onShift: this.current?.onShift },
      byMethod,
    );
    if (this.runs++ > 0 && this.start) job.free(this.start.data);
    if (this.guards) job.free(this.guards.data);
    const keep = (X?: Block) => (X?.count ? gatherColumns(job, X, range(Math.min(X.count, KEPT))) : undefined);
    [this.start, this.guards] = [keep(open), keep(this.current?.definite ? guards : undefined)];
    scratch.close();
    const gained = pairs.count - before;
    this.barren = gained > 0 ? 0 : this.barren + 1;
    this.better = better;
    const full = slice < monitor.k && gained >= slice && this.lacking > 0;
    this.spent = better !== undefined || (gained === 0 && !byMethod) || full;
  }

  /** Users and bisection both like round numbers, and so do eigenvalues, so a pole keeps a little off the point. */
  private async moveTo(point: number, side: number): Promise<void> {
    const { monitor } = this;
    const { census } = this.slicing;
    const { model } = census.shifts;
    const { typical, regularMass } = model.pencil;
    this.release();
    monitor.job.meter.enter('preconditioner');
    // From further off than this, all eigenvalues look alike.
    const at = Math.min(Math.max(point, -1e40 * typical), 1e40 * typical);
    for (let offset = Math.max(1.1e-9 * Math.abs(at), 1.3e-13 * typical), zeros = 0; ; offset *= 16) {
      const pole = await census.shifts.factor(at - side * offset, census.ties);
      // Zero pivots that stay when the pole moves belong to null vectors of both A and M, or to stiff modes that are locked.
      const explained = !regularMass || zeros <= census.margins.covering(pole.at).length;
      if (pole.inertia.zero === 0 || (explained && pole.inertia.zero === zeros) || offset > typical + Math.abs(at)) {
        census.note(pole);
        this.current = { pole, release: pole.close };
        this.spent = false;
        if (monitor.preconditioner.name !== 'ldl') monitor.preconditioner.shift = model.valueUnit * pole.at;
        return;
      }
      zeros = pole.inertia.zero;
      pole.close();
    }
  }

  private release(): void {
    this.current?.release();
    this.current = undefined;
  }

  /** With a definite factor at hand, the test takes a few solves where a count would take another factorisation. */
  private async passesCurvature(): Promise<boolean> {
    const { monitor, current, guards } = this;
    const { census, pairs, target, plan } = this.slicing;
    const { model, definite } = census.shifts;
    if (!current?.definite || target.side === 0 || this.setbacks > 0) return false;
    const { pole } = current;
    const { side } = target;
    // The test slows down as the gaps narrow.
    const stepCost = plan.stepCost(1, 2 * monitor.k) * Math.max(1, Math.sqrt(monitor.k / 25));
    if (await countPays(monitor, model, stepCost)) return false;
    const tau = census.margins.tau(
      target.select().map((place) => pairs.measures[place]),
      side,
    );
    if (side * (tau - pole.at) <= 0) return false;
    const scratch = monitor.job.scope();
    const verdict = await monitor.certifying(() => {
      const pencil = pairs.deflated;
      const { stiffness, mass } = pencil;
      // Any negative direction v has v* (A - pole M) v < (tau - pole) v* M v, so noise on the scale of M is enough.
      const weight = (p: number) =>
        definite ? stiffness[p] + Math.abs(pole.at) * (mass?.[p] ?? 1) : (tau - pole.at) * (mass?.[p] ?? 1);
      const { apply } = shiftedOperator(scratch, pencil, tau);
      return testCurvature(scratch, {
        pencil,
        B: (_, x, y) => apply(x, y),
        T: { apply: (r, z) => this.resolvent.solve(pole, r, z), bound: model.M || definite ? FACTOR_BOUND : 1 },
        inverseWeights: reciprocals(scratch, pencil, weight),
        guards,
        random: monitor.random,
        goOn: (steps) => steps < CURVATURE_STEPS,
      });
    });
    scratch.close();
    if (verdict.is !== 'definite') this.setbacks++;
    return verdict.is === 'definite';
  }
}
