// How a solve's time falls with the threads, and what stands in the way of more.
import { SPIN_MS } from '../../threads/board.js';
import { availableCores } from '../../threads/cores.js';
import { type MachineSpeed, measureMachine } from '../../threads/machine.js';
import type { PhaseCost } from '../../threads/meter.js';
import { Rehearsal } from '../../threads/rehearsal.js';
import { eigs, once } from '../eigs.js';
import type { SparseMatrix } from '../linalg/matrix.js';
import { checkOptions, type EigsOptions } from '../options.js';
import type { Result, Stats } from '../result.js';
import { type Projection, project, type Rehearsed, steadiest } from './projection.js';

const SERVER_CORES = 64;

/** The fastest solve on one number of threads. */
export interface ScalingRun extends MachineSpeed {
  threads: number;
  /** There are more threads than cores. */
  aboveCores: boolean;
  /** The problem is so small that it was solved on the calling thread alone. */
  tooSmall: boolean;
  n: number;
  method: string;
  preconditioner: string;
  values: number[];
  seconds: number;
  setupSeconds: number;
  /** Unknowns a second, over those of one thread. */
  speedUp: number;
  efficiency: number;
  steps: number;
  barriersPerStep: number;
  /** During the iteration. */
  bytesPerSecond: number;
}

export interface Scaling {
  /** In weak scaling the problem grows with the threads. */
  kind: 'strong' | 'weak';
  cores: number;
  runs: ScalingRun[];
  /** Of the run on one thread. Serial time is timed directly, as that outside the commands that threads could share. */
  phases: (PhaseCost & { serialShare: number })[];
  serialShare: number;
  /** A model of the first problem on many cores. */
  projection: Projection;
  /** Two threads met so slowly that they cannot have had a core each, so the projection means little. */
  busy: boolean;
  /** The same model for the most threads that were measured on cores of their own, to be held against that run. */
  check?: Projection & { measuredSpeedUp: number };
}

export interface ScalingPlan {
  kind: Scaling['kind'];
  /** One thread is always measured, listed or not. */
  threads: number[];
  /** The first solve on a count pays for compiling, for starting workers and for fresh pages. */
  repeats: number;
  /** Of the machine in the projection. */
  assumedBytesPerSecond: number;
  problemFor(threads: number): Promise<{ A: SparseMatrix; M?: SparseMatrix }>;
  onRun?(threads: number): void;
  onRehearsal?(cores: number): void;
}

type Timed = Pick<Result, 'values' | 'stats'> & { seconds: number };

async function fastestSolve(A: SparseMatrix, options: EigsOptions, repeats: number): Promise<Timed> {
  const solves: Timed[] = [];
  while (solves.length < repeats) {
    const began = performance.now();
    const { values, stats } = await eigs(A, options);
    solves.push({ values, stats, seconds: (performance.now() - began) / 1000 });
  }
  return solves.reduce((best, solve) => (solve.seconds < best.seconds ? solve : best));
}

async function rehearse(A: SparseMatrix, options: EigsOptions, repeats: number): Promise<Rehearsed> {
  const { M, ...settings } = checkOptions(options);
  const runs: Rehearsed[] = [];
  while (runs.length < repeats) {
    const rehearsal = new Rehearsal();
    const { stats } = await once(A, M, { ...settings, rehearsal }, (engine, call) => engine.solve(call));
    runs.push({ phases: stats.phases, commands: rehearsal.commands });
  }
  return steadiest(runs);
}

function iterationSpeed({ phases }: Stats): number {
  const iteration = phases.find(({ name }) => name === 'iteration');
  return iteration ? iteration.bytes / iteration.seconds : 0;
}

export async function measureScaling(plan: ScalingPlan, options: EigsOptions): Promise<Scaling> {
  const cores = availableCores();
  const solves: (Timed & { threads: number; n: number; machine: MachineSpeed })[] = [];
  for (const threads of [...new Set([1, ...plan.threads])].sort((a, b) => a - b)) {
    const { A, M } = await plan.problemFor(threads);
    plan.onRun?.(threads);
    const solve = await fastestSolve(A, { ...options, M, threads }, plan.repeats);
    solves.push({ ...solve, threads, n: A.n, machine: await measureMachine(threads, options.signal) });
  }

  const [one] = solves;
  const runs = solves.map(({ threads, n, values, seconds, stats, machine }): ScalingRun => {
    const speedUp = (n / one.n) * (one.seconds / seconds);
    return {
      threads,
      aboveCores: threads > cores,
      tooSmall: stats.threads < threads,
      n,
      method: stats.method,
      preconditioner: stats.preconditioner,
      values: [...values],
      seconds,
      setupSeconds: stats.setupSeconds,
      speedUp,
      efficiency: speedUp / threads,
      steps: stats.steps,
      barriersPerStep: stats.barriers / Math.max(1, stats.steps),
      bytesPerSecond: iterationSpeed(stats),
      ...machine,
    };
  });
  const phases = one.stats.phases.map((phase) => ({ ...phase, serialShare: phase.serialSeconds / one.seconds }));
  const team = runs.findLast(({ threads, tooSmall }) => threads > 1 && threads <= cores && !tooSmall);
  const pair = runs.find(({ threads }) => threads === 2) ?? (await measureMachine(2, options.signal));
  const barrierSecondsPerThread = team ? team.barrierSeconds / team.threads : pair.barrierSeconds / 2;
  const { A, M } = await plan.problemFor(1);
  const projectTo = async (threads: number, bytesPerSecond: number) => {
    plan.onRehearsal?.(threads);
    const rehearsed = await rehearse(A, { ...options, M, threads }, plan.repeats);
    return project(rehearsed, { cores: threads, bytesPerSecond, barrierSecondsPerThread, costs: pair }, one.seconds);
  };
  const check = team &&
    plan.kind === 'strong' && {
      ...(await projectTo(team.threads, team.triadBytesPerSecond)),
      measuredSpeedUp: team.speedUp,
    };
  return {
    kind: plan.kind,
    cores,
    runs,
    phases,
    serialShare: phases.reduce((sum, { serialShare }) => sum + serialShare, 0),
    projection: await projectTo(SERVER_CORES, plan.assumedBytesPerSecond),
    busy: 1000 * pair.barrierSeconds > SPIN_MS / 2,
    ...(check && { check }),
  };
}
