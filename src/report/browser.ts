// The script of a report, which runs in the reader's browser and draws the charts. It can import only types.
import type UPlot from 'uplot';
import type { Chart, Line } from './chart.js';

declare const uPlot: typeof UPlot;

/** The palette of Okabe and Ito, which readers with any colour vision can tell apart, then some more. */
const COLOURS = '#0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #000000 #882255 #999933 #332288 #8c564b'.split(' ');
const GREYS = ['#444c58', '#8a93a0', '#b8a88a'];
const DASHES: Partial<Record<Line['style'], number[]>> = { dashed: [8, 5], dotted: [2, 4], level: [12, 4, 2, 4] };
const WHOLE_STEPS = [0, 1, 2, 3, 4, 5, 6, 7].flatMap((power) => [1, 2, 5].map((digit) => digit * 10 ** power));

/** A y axis. uPlot gets numbers of ordinary size on a linear scale, since its own ticks end near 1e-16. */
interface Axis {
  toPlot(y: number | null | undefined): number | null;
  /** The number that a place on the plot stands for. */
  spell(y: number, digits: number): string;
  range: [number, number];
  ticks?: number[];
}

function extent(values: (number | null)[]): [number, number] {
  const present = values.filter((y) => y !== null);
  if (present.length === 0) return [0, 0];
  return [present.reduce((a, b) => Math.min(a, b)), present.reduce((a, b) => Math.max(a, b))];
}

function axisOf({ scale, lines }: Chart): Axis {
  const fitted = lines.filter(({ style }) => style !== 'dashed' && style !== 'dotted').flatMap(({ y }) => y);
  if (scale === 'log') {
    const toPlot: Axis['toPlot'] = (y) => (y && y > 0 ? Math.log10(y) : null);
    const [low, top] = extent(fitted.map(toPlot));
    // A bound that lies above the curves gets as many decades again as they have.
    const high = Math.min(extent(lines.flatMap(({ y }) => y.map(toPlot)))[1], 2 * top - low);
    return {
      toPlot,
      spell: (y, digits) => spell(10 ** y, digits, true),
      range: [Math.ceil(low) - 1, Math.floor(high) + 1],
      ticks: WHOLE_STEPS,
    };
  }
  const [low, high] = extent(scale === 'from zero' || fitted.length === 1 ? [0, ...fitted] : fitted);
  const unit = 10 ** Math.floor(Math.log10(Math.max(-low, high) || 1));
  const margin = Math.max((0.06 * (high - low)) / unit, 1e-4);
  return {
    toPlot: (y) => (typeof y === 'number' ? y / unit : null),
    spell: (y, digits) => spell(y * unit, digits, unit < 1e-3 || unit > 1e4),
    range: [low / unit - margin, high / unit + margin],
  };
}

function spell(value: number, digits: number, isScientific: boolean): string {
  const rounded = Number(value.toPrecision(digits));
  return isScientific && rounded !== 0 ? rounded.toExponential().replace('+', '') : String(rounded);
}

function seriesOf({ label, style, y }: Line, stroke: string, axis: Axis): UPlot.Series {
  return {
    label,
    stroke,
    width: 1.75,
    dash: DASHES[style]?.map((length) => length * devicePixelRatio),
    ...(style === 'points' && { paths: () => null }),
    points: { show: style.endsWith('points') || y.length === 1, size: y.length > 60 ? 4 : 7, fill: stroke },
    value: (_, value) => (value === null ? '' : axis.spell(value, 5)),
  };
}

function drawMarks(plot: UPlot, lines: Line[], colours: string[]): void {
  const { ctx, bbox, data, series } = plot;
  ctx.save();
  ctx.setLineDash([]);
  ctx.lineWidth = 1.5 * devicePixelRatio;
  ctx.fillStyle = '#fff';
  lines.forEach(({ marks = [] }, j) => {
    ctx.strokeStyle = colours[j];
    for (const place of series[j + 1].show ? marks : []) {
      const value = data[j + 1][place];
      const x = plot.valToPos(data[0][place], 'x', true);
      if (typeof value !== 'number' || x < bbox.left || x > bbox.left + bbox.width) continue;
      ctx.beginPath();
      ctx.arc(x, plot.valToPos(value, 'y', true), 3.5 * devicePixelRatio, 0, 2 * Math.PI);
      ctx.fill();
      ctx.stroke();
    }
  });
  ctx.restore();
}

const usualColours = new Map<string, string>();

/** A name keeps its colour through the page, unless another line of the same chart has that colour already. */
function coloursOf(lines: Line[]): string[] {
  const usual = lines.map(({ label }) => usualColours.get(label));
  return lines.reduce<string[]>((taken, { label, style }, j) => {
    const palette = style === 'level' ? GREYS : COLOURS;
    const free = [usual[j], ...palette.filter((colour) => !usual.includes(colour))];
    const colour = free.find((candidate) => candidate && !taken.includes(candidate)) ?? palette[j % palette.length];
    if (!usual[j]) usualColours.set(label, colour);
    taken.push(colour);
    return taken;
  }, []);
}

function draw(place: HTMLElement, chart: Chart): void {
  const { x, lines } = chart;
  const axis = axisOf(chart);
  const colours = coloursOf(lines);
  const size = () => ({ width: place.clientWidth, height: Math.max(220, Math.min(340, 0.7 * place.clientWidth)) });
  const look = { labelFont: '13px system-ui, sans-serif', labelSize: 20, grid: { stroke: '#e9ecf1', width: 1 } };
  const margin = x.length === 1 || lines.some(({ style }) => style.endsWith('points')) ? 0.4 : 0;
  const options: UPlot.Options = {
    ...size(),
    pxAlign: false,
    scales: {
      x: { time: false, range: (_, low, high) => (x.length > 1 ? [low - margin, high + margin] : [0, 2 * x[0] || 1]) },
      y: { range: () => axis.range },
    },
    axes: [
      { ...look, label: chart.xLabel, incrs: WHOLE_STEPS, size: 34, space: 60 },
      {
        ...look,
        label: chart.yLabel,
        ...(axis.ticks && { incrs: axis.ticks }),
        values: (_, ticks) => ticks.map((tick) => axis.spell(tick, 8)),
        size: (_, ticks) => 20 + 7 * Math.max(3, ...(ticks ?? []).map((tick) => tick.length)),
      },
    ],
    series: [
      { label: chart.xLabel, value: (_, value) => value ?? '' },
      ...lines.map((line, j) => seriesOf(line, colours[j], axis)),
    ],
    legend: { markers: { dash: (_, j) => (j > 0 && DASHES[lines[j - 1].style] ? 'dashed' : 'solid') } },
    hooks: { draw: [(plot) => drawMarks(plot, lines, colours)] },
  };
  const plot = new uPlot(options, [x, ...lines.map(({ y }) => x.map((_, i) => axis.toPlot(y[i])))], place);
  addEventListener('resize', () => plot.setSize(size()));
}

for (const place of Array.from(document.querySelectorAll<HTMLElement>('.chart'))) {
  draw(place, JSON.parse(place.dataset.chart ?? ''));
}

for (const canvas of Array.from(document.querySelectorAll<HTMLCanvasElement>('.pattern'))) {
  const pixels = Array.from(canvas.dataset.cells ?? '').flatMap((digit) => [33, 76, 160, (255 * Number(digit)) / 9]);
  canvas.getContext('2d')?.putImageData(new ImageData(Uint8ClampedArray.from(pixels), canvas.width), 0, 0);
}
