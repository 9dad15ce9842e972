// Each kernel beside a plain JavaScript loop, and its bytes a second beside the machine's triad bandwidth.
// The last problem is run again with coefficients that vary, since rows that repeat are stored once and hardly read.
// A last table gives the rates of the dense kernels on a Lanczos basis.
// [--threads 1,2] [--quick] [PROBLEM ...]    By default laplacian:56,56,56 and laplacian:100,100,100.
import { parseArgs } from 'node:util';
import { Bench } from 'tinybench';
import { Block } from '../dist/src/linalg/block.js';
import { bordered, eigensystem, eigenvaluesWithLastRows } from '../dist/src/linalg/dense.js';
import { RandomVectors } from '../dist/src/linalg/random.js';
import { threeTerm } from '../dist/src/linalg/recurrence.js';
import { combine, gram, rotate, smallMatrix } from '../dist/src/linalg/tall.js';
import { Triples } from '../dist/src/linalg/triples.js';
import { buildAmg } from '../dist/src/preconditioners/amg/index.js';
import { loadModel } from '../dist/src/problem/model.js';
import { availableCores } from '../dist/threads/cores.js';
import { Job } from '../dist/threads/job.js';
import { measureMachine } from '../dist/threads/machine.js';
import { dot, multiply } from './support/check.js';
import { figure, printTable } from './support/print.js';
import { loadProblem } from './support/problems.js';

const { values: flags, positionals } = parseArgs({
  allowPositionals: true,
  options: { threads: { type: 'string', default: `1,${availableCores()}` }, quick: { type: 'boolean' } },
});
const PROBLEMS = flags.quick ? ['laplacian:40,40,40'] : ['laplacian:56,56,56', 'laplacian:100,100,100'];
const TIMING = { time: flags.quick ? 50 : 400, iterations: 5, warmupTime: 100, warmupIterations: 3, throws: true };

/** The vectors of a block, and how many are measured against them or made from them. */
const BASIS = 16;
const NEW = 4;

/** x and v from x, v and z. They hardly change, so the numbers stay normal however often the update runs. */
const COMBINATIONS = [
  [1, 1e-9, 1e-9],
  [1e-9, 1, 1e-9],
];

const copies = (block) => Array.from({ length: block.count }, (_, j) => block.vector(j).slice());

/** The fused update for M = I: the new x and v with their products, and the Gram entries and norms of the next step. */
function plainUpdate([x, v, z, rx, rv, rz, weights]) {
  const [[a, b, c], [d, e, f]] = COMBINATIONS;
  const sums = new Float64Array(9);
  for (let i = 0; i < x.length; i++) {
    const xi = a * x[i] + b * v[i] + c * z[i];
    const vi = d * x[i] + e * v[i] + f * z[i];
    const ri = a * rx[i] + b * rv[i] + c * rz[i];
    const si = d * rx[i] + e * rv[i] + f * rz[i];
    x[i] = xi;
    v[i] = vi;
    rx[i] = ri;
    rv[i] = si;
    sums[0] += ri * xi;
    sums[1] += ri * vi;
    sums[2] += si * vi;
    sums[3] += xi * xi;
    sums[4] += xi * vi;
    sums[5] += vi * vi;
    sums[6] += ri * ri;
    sums[7] += (ri * ri) / weights[i];
    sums[8] += weights[i] * xi * xi;
  }
  return sums;
}

function plainCombine(X, C, Y) {
  for (let j = 0; j < Y.length; j++) {
    const y = Y[j].fill(0);
    for (let l = 0; l < X.length; l++) {
      const [x, factor] = [X[l], C[j][l]];
      for (let i = 0; i < y.length; i++) y[i] += factor * x[i];
    }
  }
}

async function kernelsOf(job, A) {
  const model = await loadModel(job, A);
  const { pencil } = model;
  const [X, Y, C] = [Block.allocate(job, A, BASIS), Block.allocate(job, A, NEW), smallMatrix(job, A, BASIS, NEW)];
  const triples = new Triples(job, pencil, 3);
  triples.size = 2;
  const random = new RandomVectors(1);
  for (const block of [X, Y, C, triples.vectors, triples.z]) random.fill(job, block);
  triples.refresh();
  triples.join();
  const T = await buildAmg(job, model.A.csr);
  const [x, y] = [X.columns(0, 1), Y.columns(0, 1)];
  const [xs, ys, cs] = [X, Y, C].map(copies);
  return [
    { name: 'sparse product', run: () => pencil.A.apply(x, y), plain: () => multiply(A, xs[0], ys[0]) },
    {
      name: `sparse product, ${NEW} vectors`,
      run: () => pencil.A.apply(X.columns(0, NEW), Y),
      plain: () => ys.map((target, j) => multiply(A, xs[j], target)),
    },
    { name: 'three-term step', run: () => threeTerm(job, pencil.A, { alpha: 1, beta: 1, gamma: 0.5 }, x, y, y) },
    { name: 'fused update', run: () => triples.advance(COMBINATIONS, 0), plain: () => plainUpdate(xs) },
    { name: 'fused product and Gram row', run: () => triples.join(), plain: () => plainJoin(A, xs, ys[0]) },
    {
      name: `Gram matrix, ${BASIS} x ${NEW}`,
      run: () => job.free(gram(job, X, Y).data),
      plain: () => xs.map((u) => ys.map((v) => dot(u, v))),
    },
    {
      name: `combination, ${BASIS} to ${NEW}`,
      run: () => combine(job, X, C, Y),
      plain: () => plainCombine(xs, cs, ys),
    },
    { name: 'multigrid cycle', run: () => T.apply(x, y), bytes: T.bytes },
  ];
}

/** D A D, for a diagonal D whose entries all differ. */
function varied(A) {
  const d = (i) => 1.5 + Math.sin(i) / 2;
  const values = A.values.slice();
  for (let i = 0; i < A.n; i++) for (let p = A.rowPtr[i]; p < A.rowPtr[i + 1]; p++) values[p] *= d(i) * d(A.colIdx[p]);
  return { ...A, values };
}

function plainJoin(A, [x, v, z, r], Az) {
  multiply(A, z, Az);
  return [dot(r, z), ...[x, v, z].flatMap((u) => [dot(Az, u), dot(z, u)])];
}

function medianMs(action) {
  const [task] = new Bench(TIMING).add('task', action).runSync();
  return task.result.latency.p50;
}

function trafficOf({ meter }, run) {
  const before = meter.traffic;
  run();
  return meter.traffic - before;
}

async function begin(job, threads) {
  job.session.begin({ threads });
  // A worker gets its task only while the event loop runs.
  await new Promise((resolve) => setTimeout(resolve, 100));
  job.session.startWorkers();
  await new Promise((resolve) => setTimeout(resolve, 100));
}

/** The least of a few runs, each on a fresh copy of H. */
async function eigenMs(job, H, solve) {
  const times = [];
  for (let run = 0; run < 4; run++) {
    const scratch = job.scope();
    const copy = bordered(scratch, smallMatrix(scratch, H, 0, 0), H);
    const began = performance.now();
    await solve(scratch, copy);
    times.push(performance.now() - began);
    scratch.close();
  }
  return Math.min(...times);
}

async function denseRows(job, threads) {
  const random = new RandomVectors(1);
  const filled = (shape, count) => {
    const block = Block.allocate(job, shape, count);
    random.fill(job, block);
    return block;
  };
  const rows = [];
  const add = (kernel, ms, flops) =>
    rows.push({ kernel, threads, ms: figure(ms), 'GFlop/s': figure(flops / ms / 1e6) });
  for (const complex of [false, true]) {
    const [n, m] = [(flags.quick ? 10000 : 100000) / (complex ? 2 : 1), 100];
    const [X, name, flops] = [
      filled({ n, complex }, m),
      `${complex ? 'complex' : 'real'} ${n} x ${m}`,
      (complex ? 8 : 2) * n * m,
    ];
    for (const width of [1, 4, 16]) {
      const [Y, C] = [filled(X, width), filled({ n: m, complex }, width)];
      add(
        `Gram matrix, ${name} with ${width}`,
        medianMs(() => job.free(gram(job, X, Y).data)),
        flops * width,
      );
      add(
        `combination, ${name} to ${width}`,
        medianMs(() => combine(job, X, C, Y)),
        flops * width,
      );
    }
    // Orthonormal columns keep the numbers in range.
    const { vectors } = await eigensystem(job, gram(job, X, X));
    add(
      `rotation, ${name} to ${m / 2}`,
      medianMs(() => rotate(job, X, vectors.columns(0, m / 2))),
      (flops * m) / 2,
    );
  }
  for (const m of flags.quick ? [100] : [100, 400, 1000]) {
    const H = filled({ n: m, complex: false }, m);
    add(`eigensystem of order ${m}`, await eigenMs(job, H, eigensystem));
    add('the same, 4 rows of it', await eigenMs(job, H, (scratch, C) => eigenvaluesWithLastRows(scratch, C, 4)));
  }
  return rows;
}

const machines = new Map();
for (const threads of new Set(flags.threads.split(',').map(Number)))
  machines.set(threads, await measureMachine(threads));
printTable(
  'The machine',
  [...machines].map(([threads, { triadBytesPerSecond, barrierSeconds }]) => ({
    threads,
    'triad, GB/s': figure(triadBytesPerSecond / 1e9),
    'barrier, µs': figure(1e6 * barrierSeconds),
  })),
);

const names = positionals.length > 0 ? positionals : PROBLEMS;
for (const [place, name] of [...names, names.at(-1)].entries()) {
  const varies = place === names.length;
  const { A } = await loadProblem(name);
  const job = Job.open({ threads: 1 });
  const kernels = await kernelsOf(job, varies ? varied(A) : A);
  const plainTimes = kernels.map(({ plain }) => plain && medianMs(plain));
  const rows = [];
  for (const [threads, { triadBytesPerSecond }] of machines) {
    await begin(job, threads);
    kernels.forEach(({ name: kernel, run, bytes = trafficOf(job, run) }, i) => {
      const ms = medianMs(run);
      rows.push({
        kernel,
        threads,
        ms: figure(ms),
        'plain JS, ms': figure(plainTimes[i]),
        'times as fast': figure(plainTimes[i] / ms),
        'GB/s': figure(bytes / ms / 1e6),
        'of triad': `${Math.round((1e5 * bytes) / ms / triadBytesPerSecond)}%`,
      });
    });
  }
  job.close();
  printTable(
    `Kernels on ${name}${varies ? ' with varying coefficients' : ''}: medians. The plain loops run on one thread.`,
    rows,
  );
}

const dense = [];
for (const threads of machines.keys()) {
  const job = Job.open({ threads: 1 });
  await begin(job, threads);
  dense.push(...(await denseRows(job, threads)));
  job.close();
}
printTable('Dense kernels', dense);
