import { range } from '../linalg/dense.js';
import { type ModalProperties, modalProperties } from '../model/modal.js';
import { describeModel, type Model, onAllRows } from '../model/model.js';
import type { Result } from '../result.js';
import { level } from './chart.js';
import type { Html } from './html.js';
import { modeSection } from './modes.js';
import { count, digits, duration, rough } from './numbers.js';
import { chartSection, type Facts, factList, image, page, section, tableSection, timeSection } from './page.js';
import { drawPattern } from './pictures/pattern.js';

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
  const { frequencies } = data;
  const shape = model.surface ?? model.grid;
  const geometry = shape && { shape, mode: (j: number) => onAllRows(model, result.vectors[j]) };
  const hasPairs = result.values.length > 0;
  const labels = Array.from(result.values, (value, j) =>
    frequencies ? `${digits(frequencies[j], 6)} Hz` : `λ = ${digits(value, 7)}`,
  );
  const pattern = image(drawPattern(A), 'The nonzero entries of A', 'pattern');
  return page(`Eigenpairs of ${name}`, [
    factList(summary(data)),
    hasPairs && geometry && modeSection(geometry, labels),
    hasPairs && pairTable(data),
    hasPairs && spectrum(data),
    result.history.length > 0 && convergence(data),
    timeSection(result.stats.phases),
    section('Sparsity pattern', `The ${count(A.rowPtr[A.n])} entries of A. Darker cells hold more.`, pattern),
  ]);
}

function summary({ model, result: { stats, verified }, failure }: SolveData): Facts {
  const { steps, threads, products, setupSeconds, solveSeconds } = stats;
  const proof = verified ? 'converged; verified by inertia that no eigenvalue was skipped' : 'converged';
  return [
    ['problem', describeModel(model)],
    ['result', failure ? `NOT CONVERGED; these are the best values so far: ${failure}` : proof],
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

function convergence({ result: { history, values }, tol }: SolveData): Html {
  const x = range(history.length, 1);
  const marks = history.flatMap(({ augmented }, i) => (augmented ? [i] : []));
  const caption = [
    values.length > 1 &&
      'The residual is that of the first pair not yet converged, so it jumps as each one does. A last rise may be the search for a skipped eigenvalue, which ends early.',
    marks.length > 0 && 'A ring marks a renewal of the augmentation.',
  ];
  return chartSection('Convergence', caption.filter(Boolean).join(' '), {
    xLabel: 'step',
    yLabel: 'relative residual',
    scale: 'log',
    x,
    lines: [
      { label: 'residual', y: history.map(({ residual }) => residual), style: 'solid', marks },
      level('tolerance', tol, x),
    ],
  });
}
