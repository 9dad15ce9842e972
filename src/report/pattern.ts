import type { CsrMatrix } from '../linalg/matrix.js';
import { type Html, html } from './html.js';

/** No more cells than the page gives the picture pixels, so that none is lost when it is drawn. */
const MOST_CELLS = 160;

/** The nonzero entries as a canvas, which the page's script fills from a digit for each cell: 0 is empty, 9 the fullest. */
export function pattern({ n, rowPtr, colIdx }: CsrMatrix): Html {
  const side = Math.min(n, MOST_CELLS);
  const cellOf = (i: number) => Math.floor((i * side) / n);
  const counts = new Int32Array(side * side);
  for (let i = 0; i < n; i++) {
    const row = side * cellOf(i);
    for (let e = rowPtr[i]; e < rowPtr[i + 1]; e++) counts[row + cellOf(colIdx[e])]++;
  }
  const fullest = Math.log1p(counts.reduce((most, count) => Math.max(most, count), 1));
  const cells = counts.map((count) => count && Math.round(3 + (6 * Math.log1p(count)) / fullest)).join('');
  return html`<canvas class="pattern" role="img" aria-label="The nonzero entries of A" width="${side}" height="${side}" data-cells="${cells}"></canvas>`;
}
