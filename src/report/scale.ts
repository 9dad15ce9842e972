import type { Scaling, ScalingRun } from '../study/scaling.js';
import type { Chart, Line } from './chart.js';
import { chartSection, factList, page, section, tableSection, timeSection } from './page.js';
import { describeProjection, describeScaling, phaseTable, runTable } from './scale-text.js';

export function scaleReport(name: string, scaling: Scaling): string {
  const { runs, cores, phases, projection } = scaling;
  const line = (label: string, style: Line['style'], y: (run: ScalingRun) => number): Line => ({
    label,
    style,
    y: runs.map(y),
  });
  const chart = (yLabel: string, ...lines: Line[]): Chart => ({
    xLabel: 'threads',
    yLabel,
    scale: 'from zero',
    x: runs.map(({ threads }) => threads),
    lines,
  });
  const speedUp = chart(
    'speed-up',
    line('measured', 'joined points', (run) => run.speedUp),
    line('ideal', 'level', (run) => Math.min(run.threads, cores)),
  );
  const bandwidth = chart(
    'GB/s',
    line('iteration', 'joined points', (run) => run.bytesPerSecond / 1e9),
    line('triad', 'joined points', (run) => run.triadBytesPerSecond / 1e9),
  );
  return page(`Scaling of ${name}`, [
    factList(describeScaling(name, scaling)),
    tableSection(runTable(scaling)),
    chartSection('Speed-up', 'The ideal ends at the number of cores.', speedUp),
    chartSection('Memory traffic', "The iteration's, beside what the machine gives a plain triad.", bandwidth),
    timeSection(phases, 'On one thread.'),
    tableSection(phaseTable(scaling)),
    section(`Projection to ${projection.cores} cores`, '', factList(describeProjection(scaling)), 'full'),
  ]);
}
