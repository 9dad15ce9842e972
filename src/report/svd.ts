// What `lowmode svd` says of its result, in the terminal and in a report.
import { range } from '../linalg/dense.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import type { Table } from '../study/types.js';
import type { SvdsResult } from '../svd/svds.js';
import { type Html, html } from './html.js';
import { count, digits, duration, percent, rough } from './numbers.js';
import { chartSection, type Facts, factList, page, section, tableSection, timeSection } from './page.js';

export interface Decomposition {
  name: string;
  A: CsrMatrix;
  result: SvdsResult;
  /** Why the result is only the best so far. */
  failure?: string;
}

/** More rows than this are thinned evenly in the scatter. */
const MOST_POINTS = 5000;

/** Of the scatter: its size, and the room for its labels. */
const [WIDTH, HEIGHT, MARGIN] = [520, 360, 64];

export function describeSvd({ name, A, result: { stats, mean }, failure }: Decomposition): Facts {
  const shape = `${count(A.m ?? A.n)} x ${count(A.n)}, ${count(A.colIdx.length)} entries`;
  return [
    ['matrix', `${name}: ${shape}${mean ? ', less the mean of each column' : ''}`],
    [
      'method',
      stats.preconditioner === 'none' ? `${stats.method} on A* A` : `${stats.method} with a factor of [0 A*; A 0]`,
    ],
    ['work', `${count(stats.products.A)} products with A or A*, ${duration(stats.setupSeconds + stats.solveSeconds)}`],
    ['result', failure ? `NOT CONVERGED: ${failure}` : `converged; certified by ${stats.certification.by}`],
  ];
}

/** Each value's square over the sum of all, which is the sum of the squared entries. */
export function sharesOf({ A, result: { values, mean } }: Decomposition): Float64Array {
  const width = A.complex ? 2 : 1;
  const unit = A.values.reduce((most, entry) => Math.max(most, Math.abs(entry)), 0) || 1;
  const zeros = new Float64Array(A.n).fill(A.m ?? A.n);
  let total = 0;
  for (const j of A.colIdx) zeros[j]--;
  for (let p = 0; p < A.values.length; p++)
    total += ((A.values[p] - (mean?.[width * A.colIdx[Math.floor(p / width)] + (p % width)] ?? 0)) / unit) ** 2;
  for (const [q, entry] of mean?.entries() ?? []) total += zeros[Math.floor(q / width)] * (entry / unit) ** 2;
  return values.map((value) => (total > 0 ? (value / unit) ** 2 / total : 0));
}

export function valueTable(decomposition: Decomposition): Table {
  const { values, residuals, explainedVariance } = decomposition.result;
  const shares = sharesOf(decomposition);
  return {
    title: 'Singular values',
    caption: `The share is that of the ${explainedVariance ? 'variance' : 'sum of all squared entries'}.`,
    columns: ['component', 'singular value', ...(explainedVariance ? ['variance'] : []), 'share', 'residual'],
    rows: Array.from(values, (value, j) => [
      count(j + 1),
      digits(value, 9),
      ...(explainedVariance ? [digits(explainedVariance[j], 6)] : []),
      percent(shares[j]),
      rough(residuals[j]),
    ]),
  };
}

export function svdReport(decomposition: Decomposition): string {
  const { name, A, result } = decomposition;
  const { values, stats } = result;
  return page(`Singular values of ${name}`, [
    factList(describeSvd(decomposition)),
    values.length > 0 &&
      chartSection('Spectrum', '', {
        xLabel: 'component',
        yLabel: 'singular value',
        scale: 'from zero',
        x: range(values.length, 1),
        lines: [{ label: 'singular value', y: [...values], style: 'points' }],
      }),
    values.length > 1 && scatter(result, A.complex ? 2 : 1),
    tableSection(valueTable(decomposition)),
    timeSection(stats.phases),
  ]);
}

function scatter({ values, left }: SvdsResult, width: number): Html {
  const rows = left[0].length / width;
  const shown = Math.min(rows, MOST_POINTS);
  const [x, y] = [
    [MARGIN, WIDTH - 8],
    [HEIGHT - MARGIN / 2 - 8, 8],
  ].map(([from, to], j) => {
    const scores = range(shown).map((i) => values[j] * left[j][width * Math.floor((i * rows) / shown)]);
    const [low, high] = [Math.min(...scores), Math.max(...scores)];
    const places = scores.map((score) =>
      (from + (to - from) * (high > low ? (score - low) / (high - low) : 0.5)).toFixed(1),
    );
    return { from, to, low: digits(low), high: digits(high), places };
  });
  const label = (left: number, top: number, anchor: string, text: string) =>
    html`<text x="${left}" y="${top}" text-anchor="${anchor}">${text}</text>`;
  const [side, foot] = [MARGIN - 10, y.from + 22];
  const figure = html`<svg viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="The rows on the first two components" fill="currentColor" font-size="12">
<path d="M${MARGIN - 6} 2V${y.from + 6}H${WIDTH - 2}" fill="none" stroke="currentColor" opacity="0.4"/>
<g fill="#2f7fd0" fill-opacity="${shown > 500 ? 0.4 : 0.8}">${x.places.map((place, i) => html`<circle cx="${place}" cy="${y.places[i]}" r="${shown > 500 ? 1.8 : 3}"/>`)}</g>
${label(x.from, foot, 'start', x.low)}${label(x.to, foot, 'end', x.high)}${label((x.from + x.to) / 2, foot + 8, 'middle', 'component 1')}
${label(side, y.from, 'end', y.low)}${label(side, y.to + 8, 'end', y.high)}<g transform="rotate(-90)">${label(-y.from / 2, side - 14, 'middle', 'component 2')}</g></svg>`;
  const which = shown < rows ? `${count(shown)} of the ${count(rows)} rows` : 'Each row';
  return section(
    'The first two components',
    `${which}, at ${width > 1 ? 'the real parts of ' : ''}the entries of the left vectors times their values.`,
    figure,
  );
}
