// The words and tables of a scaling study, for the terminal as for the page.
import type { Scaling, ScalingRun } from '../study/scaling.js';
import type { Table } from '../study/types.js';
import { count, digits, duration, percent } from './numbers.js';
import type { Facts } from './page.js';

export function describeScaling(name: string, { kind, cores, runs, serialShare }: Scaling): Facts {
  const [one] = runs;
  const agree = runs.every(({ values }) => values.every((value, j) => value === one.values[j]));
  const strong = `strong; the eigenvalues ${agree ? 'are the same to the last bit' : 'DIFFER'} on all thread counts`;
  return [
    ['problem', `${name}, n = ${count(one.n)}`],
    ['method', [...new Set(runs.map(({ method, preconditioner }) => `${method} with ${preconditioner}`))].join('; ')],
    ['scaling', kind === 'weak' ? 'weak; n grows with the threads, and speed-up counts unknowns a second' : strong],
    ['cores', count(cores)],
    ['serial', `${percent(serialShare)} of the time on one thread`],
  ];
}

function remark({ aboveCores, tooSmall }: ScalingRun): string {
  return [aboveCores && 'more threads than cores', tooSmall && 'too small to share'].filter(Boolean).join('; ');
}

export function runTable({ kind, runs }: Scaling): Table {
  const size = (cell: string) => (kind === 'weak' ? [cell] : []);
  return {
    title: 'Runs',
    caption: 'Time includes the set-up. GB/s is what the iteration moves; it can pass the triad if the cache holds it.',
    columns: [
      'threads',
      ...size('n'),
      'time',
      'speed-up',
      'efficiency',
      'steps',
      'barriers a step',
      'GB/s',
      'triad GB/s',
      '',
    ],
    rows: runs.map((run) => [
      count(run.threads),
      ...size(count(run.n)),
      duration(run.seconds),
      run.speedUp.toFixed(2),
      percent(run.efficiency),
      count(run.steps),
      run.barriersPerStep.toFixed(1),
      digits(run.bytesPerSecond / 1e9),
      digits(run.triadBytesPerSecond / 1e9),
      remark(run),
    ]),
  };
}

export function phaseTable({ phases }: Scaling): Table {
  return {
    title: 'Serial phases',
    caption: 'The last column is the serial part as a share of the whole time on one thread.',
    columns: ['phase', 'on one thread', 'of it serial', 'serial share'],
    rows: phases.map(({ name, seconds, serialSeconds, serialShare }) => [
      name,
      duration(seconds),
      duration(serialSeconds),
      percent(serialShare),
    ]),
  };
}

export function describeProjection({ projection, check, busy }: Scaling): Facts {
  const { cores, bytesPerSecond, seconds, speedUp, serialSeconds, sharedSeconds, idleSeconds, barrierSeconds } =
    projection;
  const shared = `${duration(sharedSeconds)} shared (${duration(idleSeconds)} of that idle)`;
  const checked = check
    ? `on ${check.cores} threads it gives ${check.speedUp.toFixed(2)}, where ${check.measuredSpeedUp.toFixed(2)} was measured`
    : 'none: no run of this problem had several threads on cores of their own';
  return [
    ['model', `not a measurement: ${duration(seconds)} on ${cores} cores, a speed-up of ${speedUp.toFixed(1)}`],
    ['of it', `${duration(serialSeconds)} serial, ${shared}, ${duration(barrierSeconds)} in barriers`],
    [
      'assumes',
      `${digits(bytesPerSecond / 1e9)} GB/s, chunks as fast as on one thread, and barriers that cost in proportion to the threads`,
    ],
    ['check', busy ? 'void: two threads had to share a core. Repeat this on an idle machine' : checked],
  ];
}
