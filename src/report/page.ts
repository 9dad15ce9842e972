// The page, and the kinds of section that reports are made of.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { builtFile } from '../../threads/installed.js';
import type { PhaseCost } from '../../threads/meter.js';
import type { Table } from '../study/types.js';
import type { Chart } from './chart.js';
import { Html, html } from './html.js';
import { duration } from './numbers.js';
import { STYLE } from './style.js';

export type Facts = [name: string, fact: string][];

/** The browser itself then refuses to fetch anything. */
const POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-inline'";

export function page(title: string, sections: (Html | false | undefined)[]): string {
  const inline = (path: string) => new Html(readFileSync(path, 'utf8'));
  const uPlot = (file: string) => inline(createRequire(import.meta.url).resolve(`uplot/${file}`));
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${uPlot('dist/uPlot.min.css')}${new Html(STYLE)}</style>
</head>
<body>
<h1>${title}</h1>
<main>${sections}</main>
<script>/* uPlot. ${uPlot('LICENSE')} */
${uPlot('dist/uPlot.iife.min.js')}</script>
<script type="module">${inline(builtFile('src/report/browser.js'))}</script>
</body>
</html>
`.source;
}

export function section(title: string, caption: string, content: Html, width: 'half' | 'full' = 'half'): Html {
  return html`<section class="${width}"><h2>${title}</h2>${caption && html`<p>${caption}</p>`}${content}</section>\n`;
}

export function factList(facts: Facts): Html {
  return html`<dl class="full">${facts.map(([name, fact]) => html`<dt>${name}</dt><dd>${fact}</dd>`)}</dl>\n`;
}

export function tableSection({ title, caption, columns, rows }: Table): Html {
  const head = columns.map((column) => html`<th scope="col">${column}</th>`);
  const body = rows.map((row) => html`<tr>${row.map((cell) => html`<td>${cell}</td>`)}</tr>\n`);
  const table = html`<div class="scrolls" tabindex="0"><table><thead><tr>${head}</tr></thead><tbody>${body}</tbody></table></div>`;
  return section(title, caption, table, columns.length > 5 ? 'full' : 'half');
}

function chartPlace(chart: Chart): Html {
  return html`<div class="chart" data-chart="${JSON.stringify(chart)}"></div>`;
}

export function chartSection(title: string, caption: string, chart: Chart): Html {
  return section(title, caption, chartPlace(chart));
}

export function timeSection(phases: PhaseCost[], caption = ''): Html {
  const longest = Math.max(...phases.map(({ seconds }) => seconds));
  const bar = (kind: string, seconds: number) =>
    html`<i class="${kind}" style="width: ${((100 * seconds) / longest).toFixed(2)}%"></i>`;
  const rows = phases.map(
    ({ name, seconds, serialSeconds }) =>
      html`<span>${name}</span><div>${bar('serial', serialSeconds)}${bar('shared', seconds - serialSeconds)}</div><span>${duration(seconds)}</span>`,
  );
  const key = html`<p class="key"><i class="serial"></i> serial <i class="shared"></i> work that threads can share</p>`;
  return section('Where the time went', caption, html`<div class="bars">${rows}</div>${key}`);
}
