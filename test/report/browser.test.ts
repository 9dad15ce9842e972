import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { type Browser, chromium } from 'playwright-core';
import { afterAll, beforeEach, expect, test } from 'vitest';
import { laplacian } from '../../src/gallery/index.js';
import { writeMatrix } from '../../src/index.js';
import { studyReport } from '../../src/report/index.js';
import { lowmode } from '../cli/command.js';

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .flatMap((folder) => ['chromium', 'chromium-browser'].map((name) => join(folder, name)))
    .find(existsSync);

const folder = mkdtempSync(join(tmpdir(), 'lowmode-report-'));
const report = join(folder, 'report.html');
const MARKUP = '<img src=x>';
let browser: Browser;

beforeEach(async ({ skip }) => {
  if (!executablePath) skip('there is no chromium on PATH, and CHROMIUM is not set');
  browser ??= await chromium.launch({ executablePath });
});
afterAll(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Runs in the page. A curve is there if the canvas has pixels of the colour that the legend gives it. */
function readPage() {
  const pixelsOf = (source, width, height) => {
    const context = new OffscreenCanvas(width, height).getContext('2d');
    context.drawImage(source, 0, 0);
    return context.getImageData(0, 0, width, height).data;
  };
  const charts = [...document.querySelectorAll('.chart')].map((chart) => {
    const canvas = chart.querySelector('canvas');
    const pixels = pixelsOf(canvas, canvas.width, canvas.height);
    const drawn = [...chart.querySelectorAll('.u-series')].slice(1).filter((series) => {
      const colour = getComputedStyle(series.querySelector('.u-marker')).borderTopColor.match(/\d+/g);
      const matches = (p) =>
        pixels[p + 3] > 100 && colour.every((channel, c) => Math.abs(pixels[p + c] - channel) < 20);
      let count = 0;
      for (let p = 0; p < pixels.length; p += 4) if (matches(p)) count++;
      return count > 15;
    });
    return [
      chart.closest('section').querySelector('h2').textContent,
      drawn.map((series) => series.querySelector('.u-label').textContent),
    ];
  });
  const pictures = [...document.querySelectorAll('.pattern, .stage canvas, img')].map((canvas) => {
    const { width, height } = canvas;
    const pixels = pixelsOf(canvas, width, height);
    /** From left to right: a column with red in it is +, one with blue is -, and neighbours of one sign count once. */
    const signs = Array.from({ length: width }, (_, x) => {
      const tints = Array.from({ length: height }, (_, y) => 4 * (y * width + x)).map((p) =>
        pixels[p + 3] > 200 ? pixels[p] - pixels[p + 2] : 0,
      );
      const [red, blue] = [Math.max(...tints), -Math.min(...tints)];
      return Math.max(red, blue) < 70 ? '' : red > blue ? '+' : '-';
    });
    return { kind: canvas.className || canvas.tagName, signs: signs.join('').replace(/(.)\1+/g, '$1') };
  });
  const curves = [...document.querySelectorAll('.chart')].flatMap((chart) => JSON.parse(chart.dataset.chart).lines);
  const overflows = document.documentElement.scrollWidth > innerWidth;
  return {
    title: document.title,
    text: [...document.querySelectorAll('h1, main')].map((part) => part.textContent).join(),
    charts: Object.fromEntries(charts),
    pictures,
    curves: Object.fromEntries(curves.map(({ label, y }) => [label, y])),
    overflows,
  };
}

/** The modes are at rest, as a reader who has asked for less motion gets them. */
async function visit(use, width = 360) {
  const page = await browser.newPage({ viewport: { width, height: 700 }, reducedMotion: 'reduce' });
  const [url, troubles] = [pathToFileURL(report).href, []];
  // The driver that draws without a graphics card remarks on its own speed.
  page.on('console', (message) => message.text().includes('GPU stall') || troubles.push(message.text()));
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('request', (request) => request.url() === url || troubles.push(request.url()));
  await page.goto(url);
  if (await page.locator('.viewer').count()) await page.waitForSelector('.viewer[aria-busy=false]');
  const seen = await use(page);
  await page.close();
  expect(troubles).toEqual([]);
  return seen;
}

const twoFrames = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));

function open() {
  return visit(async (page) => {
    const seen = await page.evaluate(readPage);
    expect(seen.overflows).toBe(false);
    expect(seen.pictures.filter(({ kind }) => kind === 'IMG')).toEqual([]);
    const modes = [];
    for (const choice of await page.getByRole('radio').all()) {
      await choice.check();
      await twoFrames(page);
      modes.push((await page.evaluate(readPage)).pictures[0].signs);
    }
    return { ...seen, modes };
  });
}

async function reportOf(args, code = 0) {
  rmSync(report, { force: true });
  expect(await lowmode([...args, '--report', report])).toMatchObject({ code });
  return open();
}

async function hostileFile() {
  const path = join(folder, `${MARKUP}.mtx`);
  await writeMatrix(path, laplacian(20, 17).A);
  return path;
}

test('solve draws its curves and the pattern, and a file name stays text', async () => {
  const { title, text, charts, pictures } = await reportOf([
    'solve',
    await hostileFile(),
    '--preconditioner',
    'jacobi',
  ]);
  expect(charts).toEqual({ Spectrum: ['eigenvalue'], Convergence: ['residual', 'tolerance'] });
  expect(pictures).toEqual([{ kind: 'pattern', signs: '-' }]);
  expect(title).toContain(`${MARKUP}.mtx`);
  expect(text).toContain(`${MARKUP}.mtx`);
  expect(text).toContain((4 * Math.sin(Math.PI / 42) ** 2 + 4 * Math.sin(Math.PI / 36) ** 2).toPrecision(9));
});

test('mode j of a long rectangle shows j half waves', async () => {
  const { modes } = await reportOf(['solve', 'gallery:laplacian:60,11', '-k', 3]);
  expect(modes.map((signs) => signs.length)).toEqual([1, 2, 3]);
  expect(modes[0]).toBe('+');
});

test('a mesh shows its modes, also with an unused vertex far away', async () => {
  const path = join(folder, 'strip.obj');
  const columns = Array.from({ length: 31 }, (_, i) => `v ${i} 0 0\nv ${i} 0 4\n`);
  const faces = columns.slice(1).map((_, i) => `f ${2 * i + 2} ${2 * i + 4} ${2 * i + 5} ${2 * i + 3}\n`);
  writeFileSync(path, `v 1e6 1e6 1e6\n${columns.join('')}${faces.join('')}`);
  const { modes } = await reportOf(['solve', path, '-k', 2, '--skip-null']);
  expect(modes.map((signs) => signs.length)).toEqual([2, 3]);
});

test.each([
  ['beam:8,2,2', '-+'],
  ['laplacian:9,8,7', '+'],
  ['laplacian:4,1,5,3,3', '+'],
  ['laplacian:50', '+'],
  ['slit:12', '+'],
])('the first mode of %s is drawn', async (name, signs) => {
  const { modes } = await reportOf(['solve', `gallery:${name}`]);
  expect(modes).toEqual([signs]);
});

test('a mode is picked, turned, zoomed and set swinging, by mouse and by keyboard', async () => {
  const job = (end) => fileURLToPath(new URL(`../model/calculix/shell.${end}`, import.meta.url));
  const files = [job('sti.gz'), '--mass', job('mas.gz'), '--mesh', job('inp')];
  expect(await lowmode(['solve', ...files, '-k', 3, '--frequencies', '--report', report])).toMatchObject({ code: 0 });
  await visit(async (page) => {
    const stage = page.locator('.stage canvas');
    const after = async (action) => {
      await action;
      await twoFrames(page);
      return stage.evaluate((canvas) => canvas.toDataURL());
    };
    const press = (key) => after(page.keyboard.press(key));
    const first = await after();
    expect(await press('Tab')).toBe(first);
    await expect(stage.evaluate((canvas) => canvas === document.activeElement)).resolves.toBe(true);
    const pictures = [first, await press('ArrowLeft'), await press('ArrowUp'), await press('+')];
    expect(await press('Home')).toBe(first);
    pictures.push(await press('PageDown'));
    await press('Tab');
    pictures.push(await press('ArrowDown'));
    expect(await page.locator('output').textContent()).toMatch(/^Mode 3: [\d.]+ Hz$/);
    expect(await after(page.getByRole('radio').first().check())).toBe(first);
    pictures.push(
      await after(stage.dragTo(stage, { sourcePosition: { x: 99, y: 99 }, targetPosition: { x: 160, y: 120 } })),
    );
    pictures.push(await after(page.getByLabel('Outline').uncheck()));
    pictures.push(await after(page.getByLabel('Swing').check()), await after());
    expect(new Set(pictures).size).toBe(pictures.length);
  }, 900);
});

test.each([1, 4])('the chart of a solve for %i pairs ends under its tolerance', async (k) => {
  const flags = ['-k', k, '--preconditioner', 'jacobi', '--tol', 1e-6, '--report', report];
  expect(await lowmode(['solve', await hostileFile(), ...flags])).toMatchObject({ code: 0 });
  const { residual, tolerance } = (await open()).curves;
  expect([residual[0] > 1e-3, residual.at(-1) <= 1e-6, tolerance[0]]).toEqual([true, true, 1e-6]);
});

test('a solve that does not converge still gets its report', async () => {
  const { text, charts } = await reportOf(
    ['solve', 'gallery:laplacian:3000', '--preconditioner', 'none', '--max-steps', 9],
    1,
  );
  expect(text).toContain('NOT CONVERGED');
  expect(charts).toMatchObject({ Convergence: ['residual', 'tolerance'] });
});

test('compare draws a curve for each method', async () => {
  const methods = ['tpcga', 'lopcga', 'lopcg'];
  const { text, charts } = await reportOf([
    'compare',
    await hostileFile(),
    '--methods',
    methods,
    '--preconditioner',
    'ichol',
  ]);
  expect(text).toContain(`${MARKUP}.mtx`);
  expect(Object.keys(charts).length).toBeGreaterThan(0);
  for (const labels of Object.values(charts)) expect(labels).toEqual(expect.arrayContaining(methods));
});

test('scale draws the speed-up, and calls its projection a model', async () => {
  const { text, charts } = await reportOf(['scale', await hostileFile(), '--threads', '1,2', '--repeats', 1]);
  expect(charts).toEqual({ 'Speed-up': ['measured', 'ideal'], 'Memory traffic': ['iteration', 'triad'] });
  expect(text).toContain(`${MARKUP}.mtx`);
  expect(text).toContain('not a measurement');
});

test('numbers of any size and gaps are drawn, and labels stay text', async () => {
  const label = `"></script>${MARKUP}`;
  const figure = (title, scale, y) => ({
    title,
    caption: label,
    yLabel: label,
    scale,
    curves: [
      { label, kind: 'measured', y, marks: [1, 2] },
      { label: 'bound', kind: 'bound', y: y.map(() => y[1]) },
    ],
    levels: [],
  });
  const figures = [
    figure('tiny', 'log', [1e-200, 1e-250, Number.NaN, 0, -1, 1e-290, 1e-300]),
    figure('huge', 'linear', [-1e60, 3e60, Number.POSITIVE_INFINITY, 1e60, 2e60]),
    figure('nothing', 'log', []),
  ];
  const tables = [{ title: label, caption: label, columns: [label], rows: [[label]] }];
  writeFileSync(report, studyReport({ title: label, tables, figures }));
  const { title, charts } = await open();
  expect(title).toBe(label);
  expect(charts).toEqual({ tiny: [label, 'bound'], huge: [label, 'bound'], nothing: [] });
});
