import { amgCycleKernels as kernels } from '../../../threads/generated/kernels.js';
import type { Job } from '../../../threads/job.js';

/** Vectors that share a pass. With four, their entries are interleaved. */
export type Lanes = 1 | 4;

export type Term = readonly [factor: number, vector: Float32Array | null];
export const NOTHING: Term = [0, null];

/** As in threads/kernels/amgCycle/pass.ts. */
export const Storage = { slices: 0, complex: 1, blocks: 2, identity: 3, dense: 4, permutation: 5 } as const;

/** A matrix as a pass takes it. */
export interface Operand {
  readonly chunks: number;
  readonly layout: readonly [
    storage: number,
    size: number,
    rows: number,
    height: number,
    width: number,
    starts: Int32Array | Float64Array | null,
    stream: Int32Array | Float64Array,
  ];
  /** The first and the end of the unknowns that each chunk reads. Null stands for all. */
  readonly reach: Int32Array | null;
}

/**
 * y = u + w + C x, each with its factor. y may be the vector of u or w, but not that of x. The pass before it must
 * write a vector of the level that x belongs to.
 */
export interface Pass {
  C: Operand;
  y: Float32Array;
  u?: Term;
  w?: Term;
  x: Term;
  /** For one lane: each chunk writes its part of y.partner to `partials`. */
  dot?: readonly [partner: Float32Array, partials: Float64Array];
}

/** The same passes, where the coarsest level's pivots count as at least `floor`. */
export function withFloor(passes: Pass[], floor: number): Pass[] {
  return passes.map((pass) => (pass.C.layout[0] === Storage.dense ? { ...pass, u: [floor, null] } : pass));
}

/** Where a result goes in float64: vector j of `z` is `scale` times lane j over factors[j]. */
export type Outlet = readonly [
  z: Float64Array,
  stride: number,
  count: number,
  scale: Float64Array,
  factors: Float64Array,
];

/** Lane j gains shares[j] times `most` times a diagonal mass (1 if null), which `scale` takes to the level's units. */
export type MassTerm = readonly [shares: Float32Array, most: number, mass: Float64Array | null, scale: Float64Array];

/** As in threads/kernels/amgCycle/program.ts. */
const SPACING = 32;
const MOST_SHARDS = 256;

/** A pass of so few chunks occupies few threads. To wait for all of it is no meeting of the team. */
const FEW_CHUNKS = 16;

/** Passes that run as one command, in which a chunk waits only for those that write what it reads. */
export class Program {
  private readonly record: Uint8Array;
  private readonly passes: Uint8Array;
  private readonly starts: Int32Array;
  private readonly waits: Int32Array;
  /** The word that stops a run, the finished tasks of each pass, and the cursors. */
  private readonly state: Int32Array;
  private readonly finished: Int32Array;
  private readonly tasks: number;
  private readonly widest: number;
  /** The command's own end, and each pass whose chunks wait for most of a wide one, as with shuffled rows. */
  private readonly barriers: number;
  private runs = 0;

  constructor(
    private readonly job: Job,
    private readonly lanes: Lanes,
    passes: Pass[],
  ) {
    const count = passes.length;
    const chunks = passes.map(({ C }) => C.chunks);
    this.widest = Math.min(MOST_SHARDS, Math.max(...chunks));
    this.starts = job.i32(count + 1);
    this.starts.set(chunks);
    this.tasks = job.countsToStarts(this.starts);
    this.waits = job.i32(2 * this.tasks);
    const cursorsAt = SPACING * (1 + Math.ceil(count / SPACING));
    this.state = job.i32(cursorsAt + SPACING * this.widest);
    this.finished = this.state.subarray(SPACING, SPACING + count);
    this.passes = job.u8(count * job.call(kernels.passBytes));
    this.record = job.u8(job.call(kernels.programBytes));
    const words = [job.i32(this.tasks), this.state, this.finished, this.state.subarray(cursorsAt)] as const;
    job.call(kernels.bindProgram, this.record, count, this.passes, this.starts, this.waits, ...words);
    this.barriers = this.widest > 1 ? 1 : 0;
    for (let p = 0; p < count; p++) {
      this.set(p, passes[p]);
      const share = p > 0 ? job.call(kernels.linkPass, this.record, p, passes[p].C.reach) : 0;
      if (share > 0.5 && chunks[p - 1] > FEW_CHUNKS) this.barriers++;
    }
  }

  /** Changes the vectors and factors of a pass. Its matrix must stay. */
  set(p: number, { C, y, u = NOTHING, w = NOTHING, x, dot }: Pass): void {
    const { job, passes } = this;
    job.call(kernels.bindMatrix, passes, p, ...C.layout);
    job.call(kernels.bindTerms, passes, p, this.lanes, y, ...u, ...w, ...x, dot?.[0] ?? null, dot?.[1] ?? null);
  }

  /** Adds the mass term of its x to the result of pass p. */
  setMass(p: number, term: MassTerm): void {
    this.job.call(kernels.bindMass, this.passes, p, ...term);
  }

  /** Sends the result of the last pass to the outlet too. */
  setOutlet(outlet: Outlet): void {
    this.job.call(kernels.bindOutlet, this.passes, this.finished.length - 1, ...outlet);
  }

  run(): void {
    const { job, record, state } = this;
    const { barriers } = job.meter;
    const { width, rehearsal } = job.session;
    const shards = rehearsal ? 1 : Math.min(width, this.widest);
    rehearsal?.nextHas({ passStarts: this.starts, waits: this.waits });
    if (shards === 1 && this.widest > 1) job.run(kernels.runInOrder, this.tasks, record);
    else {
      state.fill(0, 0, state.length - SPACING * (this.widest - shards));
      this.runs = (this.runs % 2 ** 30) + 1;
      do {
        state[0] = 0;
        job.run(kernels.runShard, shards, record, shards, this.runs);
      } while (this.finished.reduce((sum, tasks) => sum + tasks) < this.tasks);
    }
    // How often the command was posted depends on the machine's load.
    job.meter.barriers = barriers + this.barriers;
  }
}

export function runOnce(job: Job, lanes: Lanes, passes: Pass[]): void {
  const scratch = job.scope();
  new Program(scratch, lanes, passes).run();
  scratch.close();
}
