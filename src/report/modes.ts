// The section of a report in which the modes swing. Its script is src/report/viewer.
import { readFileSync } from 'node:fs';
import { builtFile } from '../../threads/installed.js';
import { isComplex, type Model, onAllRows } from '../model/model.js';
import { onNodes } from '../model/placement.js';
import { Html, html } from './html.js';
import { section } from './page.js';
import { bounds, compacted, type Drawing } from './shapes/drawing.js';
import { gridDrawing } from './shapes/grid.js';
import { skin } from './shapes/skin.js';
import { FULL, type SceneData } from './viewer/scene-data.js';

/** The modes of a page together. The largest drawing gets 22, and the page stays under 15 MB. */
const MODE_BYTES = 8_000_000;
const MOST_MODES = 100;

const KEYS =
  'Drag to turn, scroll to zoom, right-drag to move. Keys on the picture: arrows turn, + and - zoom, Space pauses, Home resets, Page Up and Page Down change the mode.';

/** Nothing, for a model without geometry. */
export function modeSection(model: Model, vectors: Float64Array[], labels: string[]): Html | undefined {
  const { placement, grid } = model;
  const whole = placement ? skin(placement.mesh) : grid && gridDrawing(grid);
  const drawing = whole && compacted(whole);
  if (!drawing || drawing.nodes.length < 2) return undefined;
  const width = placement?.width ?? grid?.freedoms ?? 1;
  const shown = vectors.slice(0, Math.min(MOST_MODES, MODE_BYTES / (2 * width * drawing.nodes.length)));
  const { low, sides } = bounds(drawing.positions);
  const [flat, diagonal] = [
    sides.findLastIndex((side) => side <= 1e-6 * Math.max(...sides)),
    Math.hypot(...sides) || 1,
  ];
  const data: SceneData = {
    positions: base64(Float32Array.from(drawing.positions, (x, k) => (x - low[k % 3] - sides[k % 3] / 2) / diagonal)),
    triangles: base64(Uint16Array.from(drawing.triangles)),
    beams: base64(Uint16Array.from(drawing.beams)),
    edges: base64(Uint16Array.from(drawing.edges)),
    modes: shown.map((x) =>
      base64(atPoints(drawing, placement ? onNodes(model, placement, x) : onAllRows(model, x), width)),
    ),
    motion: width > 1 ? 'vector' : scalarMotion(drawing, flat >= 0),
    // Structures are drawn with z up, and scanned or modelled surfaces with y.
    up: flat >= 0 ? flat : width > 1 ? 2 : 1,
  };
  const caption = [
    width > 1 ? 'Colour is the size of the displacement, which is magnified.' : 'Red is positive and blue negative.',
    'Each mode has its own scale, and the dark outline is the shape at rest.',
    isComplex(model) && 'These are the real parts.',
    shown.length < vectors.length && `These are the first ${shown.length} of ${vectors.length} modes.`,
  ];
  return section('Mode shapes', caption.filter(Boolean).join(' '), viewer(data, labels), 'full');
}

function scalarMotion({ isSolid, triangles }: Drawing, isFlat: boolean): SceneData['motion'] {
  if (isSolid) return 'none';
  return isFlat || triangles.length === 0 ? 'up' : 'normal';
}

function atPoints({ nodes }: Drawing, field: Float64Array, width: number): Int16Array {
  const values = new Float64Array(width * nodes.length).map(
    (_, k) => field[width * nodes[Math.floor(k / width)] + (k % width)] ?? 0,
  );
  let peak = Number.MIN_VALUE;
  for (let at = 0; at < values.length; at += width)
    peak = Math.max(peak, Math.hypot(...values.subarray(at, at + width)));
  return Int16Array.from(values, (value) => Math.round(FULL * (value / peak)));
}

function base64({ buffer }: ArrayBufferView): string {
  return Buffer.from(buffer).toString('base64');
}

function viewer(data: SceneData, labels: string[]): Html {
  const choices = data.modes.map(
    (_, j) =>
      html`<label><input type="radio" name="mode" value="${j}"${j === 0 && html` checked`}><canvas width="160" height="108"></canvas><span><b>${j + 1}</b> ${labels[j]}</span></label>`,
  );
  const toggle = (name: string, text: string) =>
    html`<label><input type="checkbox" name="${name}" checked> ${text}</label>`;
  // The data are base64 and fixed words, so nothing in them can end the script.
  return html`<form class="viewer" autocomplete="off">
<div class="stage"><canvas tabindex="0" role="application" aria-label="The chosen mode" aria-describedby="keys"></canvas>
<output></output><div class="ramp"><span>${data.motion === 'vector' ? '0' : '−1'}</span><i></i><span>1</span></div></div>
<div class="choices" role="radiogroup" aria-label="Mode">${choices}</div>
<div class="tools">${toggle('swing', 'Swing')}${toggle('outline', 'Outline')}${data.edges && toggle('edges', 'Elements')}
<label${data.motion === 'none' && html` hidden`}>Amplitude <input type="range" name="amplitude" min="0" max="3" step="0.1" value="1"></label>
<button type="button" name="home">Reset view</button></div>
</form><p id="keys">${KEYS}</p>
<script type="application/json" id="scene">${new Html(JSON.stringify(data))}</script>
<script type="module">${new Html(readFileSync(builtFile('src/report/viewer.js'), 'utf8'))}</script>`;
}
