import { range } from '../linalg/dense.js';
import { type ModalProperties, modalProperties } from '../model/modal.js';
import { describeModel, type Model } from '../model/model.js';
import type { Result } from '../result.js';
import { level } from './chart.js';
import type { Html } from './html.js';
import { massTables } from './masses.js';
import { modeSection } from './modes.js';
import { count, digits, duration, rough } from './numbers.js';
import { chartSection, type Facts, factList, page, section, tableSection, timeSection } from './page.js';
import { pattern } from './pattern.js';
import { verdict } from './verdict.js';

interface Solve {
  model: Model;
  result: Result;
  tol: number;
  /** Why the result is only the best so far. */
  failure?: string;
}

type SolveData = Solve & Partial<ModalProperties>;

export function solveReport({ frequencies: inHertz, ...solve }: Solve & { frequencies?: boolean }): string {
  const { model, result } = solve;
  const data: SolveData = { ...solve, ...(inHertz && modalProperties(model, result)) };
  const { name, A } = model;
  const { frequencies, rigid, effectiveMasses = [] } = data;
  const hasPairs = result.values.length > 0;
  const labels = Array.from(result.values, (value, j) => {
    if (rigid?.[j]) return 'rigid body';
    return frequencies ? `${digits(frequencies[j], 6)} Hz` : `λ = ${digits(value, 7)}`;
  });
  const facts = factList(summary(data));
  return page(`${inHertz ? 'Modes' : 'Eigenpairs'} of ${name}`, [
    solve.failure !== undefined && facts,
    hasPairs && modeSection(model, result.vectors, labels),
    solve.failure === undefined && facts,
    hasPairs && pairTable(data),
    hasPairs && spectrum(data),
    ...massTables(effectiveMasses).map(tableSection),
    result.history.length > 0 && convergence(data),
    timeSection(result.stats.phases),
    section('Sparsity pattern', `The ${count(A.rowPtr[A.n])} entries of A. Darker cells hold more.`, pattern(A)),
  ]);
}

function summary({ model, result, failure }: SolveData): Facts {
  const { stats } = result;
  const { steps, threads, products, setupSeconds, solveSeconds } = stats;
  return [
    ['problem', describeModel(model)],
    ...verdict(result, failure),
    ['method', `${stats.method} with ${stats.preconditioner}`],
    ...stats.reasons.map((reason, i): Facts[number] => [i === 0 ? 'why' : '', reason]),
    ['steps', `${count(steps)}, applying A ${count(products.A)} times and the preconditioner ${count(products.T)}`],
    ['time', `${duration(setupSeconds)} to set up and ${duration(solveSeconds)} to solve`],
    ['threads', count(threads)],
  ];
}

function pairTable({ result: { values, residuals, errorBounds }, frequencies }: SolveData): Html {
  return tableSection({
    title: 'Eigenvalues',
    caption: '',
    columns: ['mode', ...(frequencies ? ['hertz'] : []), 'eigenvalue', 'residual', 'error bound'],
    rows: Array.from(values, (value, j) => [
      count(j + 1),
      ...(frequencies ? [digits(frequencies[j], 9)] : []),
      digits(value, 9),
      rough(residuals[j]),
      rough(errorBounds[j]),
    ]),
  });
}

function spectrum({ result: { values }, frequencies }: SolveData): Html {
  const label = frequencies ? 'hertz' : 'eigenvalue';
  return chartSection('Spectrum', '', {
    xLabel: 'mode',
    yLabel: label,
    scale: 'linear',
    x: range(values.length, 1),
    lines: [{ label, y: [...(frequencies ?? values)], style: 'points' }],
  });
}

/** Steps may only estimate their residuals, so the result has the last word. */
function convergence({ result: { history, values, residuals, stats }, tol }: SolveData): Html {
  // A pair at the level of rounding has passed another test than the tolerance.
  const isRounded = (j: number) => stats.stoppedBy[j] === 'rounding' && residuals[j] > tol;
  const largest = residuals.reduce((most, residual) => Math.max(most, residual), Number.EPSILON / 2);
  const floor = residuals.reduce((most, residual, j) => (isRounded(j) ? Math.max(most, residual) : most), 0);
  const y = [...history.map(({ residual }) => residual), ...(values.length > 0 ? [largest] : [])];
  const x = range(y.length, 1);
  const marks = history.flatMap(({ augmented }, i) => (augmented ? [i] : []));
  const caption = [
    values.length > 1 && 'The residual is that of the first pair not yet converged, so it jumps as each one does.',
    values.length > 0 && 'The last point is the largest residual of the result, measured afresh.',
    floor > 0 && 'Rounding lets some residuals get no smaller than the second level.',
    marks.length > 0 && 'A ring marks a renewal of the augmentation.',
  ];
  return chartSection('Convergence', caption.filter(Boolean).join(' '), {
    xLabel: 'step',
    yLabel: 'relative residual',
    scale: 'log',
    x,
    lines: [
      { label: 'residual', y, style: 'solid', marks },
      level('tolerance', tol, x),
      ...(floor > 0 ? [level('rounding', floor, x)] : []),
    ],
  });
}
