import type { Block } from '../linalg/block.js';
import { scaleRows } from '../linalg/tall.js';
import { rayleighRitz } from '../methods/coordinates.js';
import { EPS, WORST_ROUNDING } from '../methods/stopping.js';
import { DEFAULT_TOL } from '../options.js';
import type { Laboratory } from './laboratory.js';
import type { StopOptions } from './options.js';
import type { Trace } from './types.js';

/** An iterate, with the residual and the Rayleigh quotient that its scheme holds for it. */
export interface Iterate {
  x: Block;
  r: Block;
  value: number;
}

/** The backward error at which a recurred residual has nothing more to say. */
const EXHAUSTED = 2 * EPS;

/** Keeps the series of one run, says when it is over, and takes its own cost off the run's. */
export class Recorder {
  readonly maxSteps: number;
  private readonly series = { values: [], residuals: [], nu: [], phi: [], masses: [] } as Record<
    'values' | 'residuals' | 'nu' | 'phi' | 'masses',
    number[]
  >;
  private readonly descents: number[] = [];
  private readonly augmentations: number[] = [];
  private readonly work: Block[];
  private readonly first: { Mx: Block; mass: number };
  private stoppedBy?: Trace['stoppedBy'];
  private spent = [0, 0, 0, 0, 0, 0, 0];
  private resumed?: number[];

  constructor(
    private readonly lab: Laboratory,
    start: Block,
    private readonly options: StopOptions & { descents?: boolean },
  ) {
    this.maxSteps = options.maxSteps ?? 1000;
    this.work = lab.vectors(4);
    const [Mx] = lab.vectors(1);
    lab.applyM(start, Mx);
    this.first = { Mx, mass: lab.dot(start, Mx) };
  }

  /** Notes the next iterate, which it gets through `fetch`, and resolves to whether the run should go on. */
  async record(fetch: () => Iterate): Promise<boolean> {
    const { lab, series, options, first } = this;
    this.book();
    const { x, r, value } = fetch();
    const [Mx] = this.work;
    lab.applyM(x, Mx);
    const mass = lab.dot(x, Mx);
    const norm = Math.sqrt(lab.dot(r, r));
    const residual = norm === 0 ? 0 : norm / (Math.abs(value) * Math.sqrt(lab.dot(Mx, Mx)));
    const nu = this.nu(norm, mass);
    series.values.push(lab.model.valueUnit * value);
    series.residuals.push(residual);
    series.nu.push(nu);
    series.masses.push(mass / first.mass);
    series.phi.push(lab.overlap(first.Mx, x) / Math.sqrt(first.mass * mass));
    const exhausted = norm <= EXHAUSTED * this.roundingScale(x);
    if (options.descents) this.descents.push(lab.model.valueUnit * (value + this.descent(x, mass)));

    if (!Number.isFinite(nu)) this.stoppedBy = 'overflow';
    else if (options.nu ? nu < options.nu : residual <= (options.tol ?? DEFAULT_TOL)) this.stoppedBy = 'goal';
    else if (exhausted) this.stoppedBy = 'rounding';
    else if (series.values.length > this.maxSteps) this.stoppedBy = 'out of steps';
    await lab.job.pause();
    this.resumed = this.counters();
    return !this.stoppedBy;
  }

  /** What the step from the latest iterate found out about its augmentation. */
  note(cosine: number | undefined, augmented: boolean | undefined): void {
    const latest = this.series.phi.length - 1;
    if (cosine !== undefined) this.series.phi[latest] = cosine;
    if (augmented) this.augmentations.push(latest);
  }

  /** `ending` counts if the scheme stopped by itself. */
  finish(method: string, x: Block, ending: Trace['stoppedBy']): Trace {
    const { lab, series, augmentations } = this;
    if (!this.stoppedBy) this.book();
    const [Mx, r] = this.work;
    const value = lab.residual(x, r, Mx);
    const norm = Math.sqrt(lab.dot(r, r));
    const trueNu = this.nu(norm, lab.dot(x, Mx));
    const claim = this.stoppedBy ?? ending;
    const isTrue = trueNu <= 2 * series.nu[series.nu.length - 1] || norm <= WORST_ROUNDING * this.roundingScale(x);
    const stoppedBy = (claim === 'goal' || claim === 'rounding') && !isTrue ? 'stalled' : claim;
    const [milliseconds, microseconds, A, M, T, barriers, reductions] = this.spent;
    // No step has measured the last iterate against the augmentation.
    if (augmentations.length > 0) series.phi[series.phi.length - 1] = Number.NaN;
    return {
      method,
      converged: stoppedBy === 'goal' || stoppedBy === 'rounding',
      stoppedBy,
      eigenvalues: [lab.model.valueUnit * value],
      steps: series.values.length - 1,
      products: { A, M, T },
      barriers,
      reductions,
      seconds: milliseconds / 1000,
      processorSeconds: microseconds / 1e6,
      trueNu,
      ...series,
      augmentations,
      ...(this.options.descents && { descents: this.descents }),
    };
  }

  /** Rounding blurs the residual of x by about eps times this. */
  private roundingScale(x: Block): number {
    const { lab, work } = this;
    scaleRows(lab.job, lab.pencil.stiffness, x, work[2]);
    return Math.sqrt(lab.dot(work[2], work[2]));
  }

  private nu(norm: number, mass: number): number {
    const { A, vectorUnit } = this.lab.model;
    return (A.unit * vectorUnit * norm) / Math.sqrt(mass);
  }

  /** How much one step of steepest descent would change the Rayleigh quotient. */
  private descent(x: Block, mass: number): number {
    const { lab } = this;
    const [Mu, r, z, Rz] = this.work;
    const value = lab.residual(x, r, Mu);
    lab.T.apply(r, z);
    lab.applyShifted(value, z, Rz, Mu);
    const pair = (xx: number, xz: number, zz: number) => [
      [xx, xz],
      [xz, zz],
    ];
    const H = pair(0, lab.dot(r, z), lab.dot(z, Rz));
    const G = pair(mass, lab.dot(x, Mu), lab.dot(z, Mu));
    return rayleighRitz(pair(1, 0, 1), H, G)[0]?.mu ?? Number.NaN;
  }

  private counters(): number[] {
    const { job, pencil, T } = this.lab;
    const { barriers, reductions } = job.meter;
    const { user, system } = process.cpuUsage();
    return [
      performance.now(),
      user + system,
      pencil.A.products,
      pencil.M?.products ?? 0,
      T.products,
      barriers,
      reductions,
    ];
  }

  private book(): void {
    const { resumed, spent } = this;
    if (resumed) this.spent = this.counters().map((now, i) => spent[i] + now - resumed[i]);
  }
}
