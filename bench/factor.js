// Orders, factorises and solves with real matrices, and prints nonzeros and seconds.
// node bench/factor.js [--threads N] [--shift S] [--single] [slit:300 beam:96,20,20 A.mtx ...]
// With a shift, A - S I gets the pivoted factorisation. --single makes a float32 factor.
import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { beam, laplacian, slit } from '../dist/src/gallery/index.js';
import { readMatrix } from '../dist/src/index.js';
import { Block } from '../dist/src/linalg/block.js';
import { uploadCsr } from '../dist/src/linalg/csr.js';
import { analyse, factorDefinite, factorIndefinite } from '../dist/src/linalg/factor/index.js';
import { orderForFactor } from '../dist/src/linalg/ordering/index.js';
import { Job } from '../dist/threads/job.js';

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    threads: { type: 'string', default: `${availableParallelism()}` },
    shift: { type: 'string' },
    single: { type: 'boolean' },
  },
});
const precision = options.single ? 'single' : 'double';
const SOLVES = 5;

async function timed(action) {
  const start = performance.now();
  const result = await action();
  return [result, Number(((performance.now() - start) / 1000).toPrecision(3))];
}

function subtractShift({ n, rowPtr, colIdx, values }, shift) {
  for (let i = 0; i < n; i++) values[colIdx.indexOf(i, rowPtr[i])] -= shift;
}

function relativeResidual({ n, rowPtr, colIdx, values }, b, x) {
  let [squares, reference] = [0, 0];
  for (let i = 0; i < n; i++) {
    let residual = b[i];
    for (let e = rowPtr[i]; e < rowPtr[i + 1]; e++) residual -= values[e] * x[colIdx[e]];
    squares += residual ** 2;
    reference += b[i] ** 2;
  }
  return Math.sqrt(squares / reference);
}

async function timeSolves(job, A, factor, count) {
  const [b, x] = [Block.allocate(job, A, count), Block.allocate(job, A, count)];
  for (let j = 0; j < count; j++) b.vector(j).set(b.vector(j).map((_, i) => Math.sin(i * (i + j))));
  let best = Infinity;
  for (let i = 0; i < SOLVES; i++) best = Math.min(best, (await timed(() => factor.solve(b, x)))[1]);
  return [best, relativeResidual(A, b.vector(count - 1), x.vector(count - 1))];
}

async function measure(problem) {
  const [name, sizes] = problem.split(':');
  const build = { beam, laplacian, slit }[name];
  const A = build ? build(...sizes.split(',').map(Number)).A : await readMatrix(problem);
  if (options.shift) subtractShift(A, Number(options.shift));
  const job = Job.open({ threads: Number(options.threads) });
  const B = uploadCsr(job, A);
  const [ordering, order] = await timed(() => orderForFactor(job, B));
  const [analysis, symbolic] = await timed(() => analyse(job, B, ordering));
  const before = job.session.bytes;
  const [factor, numeric] = await timed(() =>
    options.shift ? factorIndefinite(job, analysis, B) : factorDefinite(job, analysis, B, { precision }),
  );
  if (!factor) throw new Error(`${problem} is not positive definite: pass a negative --shift`);
  const peak = job.meter.peakBytes - before;
  const [solve1] = await timeSolves(job, B, factor, 1);
  const [solve4, residual] = await timeSolves(job, B, factor, 4);
  const [solve8] = await timeSolves(job, B, factor, 8);
  job.close();
  return {
    n: A.n,
    ordering: ordering.name,
    nonzeros: ordering.nonzeros,
    'with stored zeros': analysis.nonzeros,
    supernodes: analysis.tree.count,
    'order, s': order,
    'analyse, s': symbolic,
    'factorise, s': numeric,
    'GFlop/s': Number((analysis.operations / numeric / 1e9).toFixed(1)),
    'solve 1 vector, s': solve1,
    'solve 4 vectors, s': solve4,
    'solve 8 vectors, s': solve8,
    residual: Number(residual.toPrecision(2)),
    'peak MiB': Math.round(peak / 2 ** 20),
    'predicted MiB': Math.round((options.single ? analysis.singleBytes : analysis.bytes) / 2 ** 20),
  };
}

const table = {};
for (const problem of positionals.length > 0 ? positionals : ['slit:300', 'beam:96,20,20']) {
  for (const [figure, value] of Object.entries(await measure(problem))) {
    table[figure] = { ...table[figure], [problem]: value };
  }
}
console.table(table);
