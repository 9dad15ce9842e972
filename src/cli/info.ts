import type { Command } from 'commander';
import { formatBytes } from '../../threads/bytes.js';
import { estimateBytes } from '../engines/memory.js';
import { Components } from '../geometry/components.js';
import { SHAPES } from '../geometry/elements.js';
import { findEntry } from '../linalg/assemble.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import { isComplex, type Model } from '../model/model.js';
import { ASYMMETRY_ROUNDING } from '../problem/symmetry.js';
import { parseCount } from './flags.js';
import { addInputFlags, type InputFlags, loadInput } from './input.js';
import type { Terminal } from './terminal.js';
import { count, counted, facts, json, rough } from './text.js';

interface InfoFlags extends InputFlags {
  k: number;
  json?: boolean;
}

export function addInfo(program: Command, terminal: Terminal): void {
  addInputFlags(program.command('info').description('describe a problem without solving it'))
    .optionsGroup('Output:')
    .option('-k, --k <count>', 'the number of pairs to estimate the memory for', parseCount, 1)
    .option('--json', 'print JSON')
    .action(async (spec: string, flags: InfoFlags) => {
      const survey = surveyInput(await loadInput(spec, flags, terminal), flags.k);
      terminal.stdout.write(flags.json ? json(survey) : asText(survey));
    });
}

function surveyInput(input: Model, k: number) {
  const { name, format, A, M, rows, placement, laplacian } = input;
  const isSurface = placement?.mesh.types.every((type) => type === SHAPES.triangle.types[0]);
  return {
    name,
    format,
    n: A.n,
    nodes: rows.labels && new Set(rows.labels.node).size,
    triangles: isSurface ? placement?.mesh.types.length : undefined,
    elements: placement?.mesh.types.length,
    components: (laplacian?.components ?? new Components(A)).count,
    A: surveyMatrix(A),
    M: M && surveyMatrix(M),
    k,
    estimatedBytes: estimateBytes(
      { n: A.n, complex: isComplex(input), nonzeros: [A.rowPtr[A.n], M?.rowPtr[M.n] ?? 0] },
      { k },
    ).preferred,
  };
}

function surveyMatrix(A: CsrMatrix) {
  const { n, rowPtr, colIdx, values, complex = false } = A;
  const real = (p: number) => (p < 0 ? 0 : values[complex ? 2 * p : p]);
  const imaginary = (p: number) => (p < 0 || !complex ? 0 : values[2 * p + 1]);
  const size = (re: number, im: number) => (im === 0 ? Math.abs(re) : Math.hypot(re, im));
  const diagonal = new Float64Array(n).map((_, i) => real(findEntry(A, i, i)));
  const roots = diagonal.map((entry) => Math.sqrt(Math.abs(entry)));
  let [longestRow, bandwidth, asymmetry] = [0, 0, 0];
  for (let i = 0; i < n; i++) {
    longestRow = Math.max(longestRow, rowPtr[i + 1] - rowPtr[i]);
    for (let p = rowPtr[i]; p < rowPtr[i + 1]; p++) {
      const j = colIdx[p];
      const q = findEntry(A, j, i);
      const difference = size(real(p) - real(q), imaginary(p) + imaginary(q));
      bandwidth = Math.max(bandwidth, Math.abs(i - j));
      if (difference === 0) continue;
      const scale = Math.max(roots[i] * roots[j], size(real(p), imaginary(p)), size(real(q), imaginary(q)));
      asymmetry = Math.max(asymmetry, difference / scale);
    }
  }
  const largest = values.reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  return {
    entries: rowPtr[n],
    complex,
    symmetric: asymmetry <= ASYMMETRY_ROUNDING,
    asymmetry,
    longestRow,
    bandwidth,
    diagonal: [diagonal.reduce((a, b) => Math.min(a, b)), diagonal.reduce((a, b) => Math.max(a, b))],
    zerosOnDiagonal: diagonal.reduce((zeros, entry) => zeros + (entry === 0 ? 1 : 0), 0),
    frobenius: largest * Math.sqrt(values.reduce((sum, value) => sum + (value / largest) ** 2, 0)),
  };
}

function asText(survey: ReturnType<typeof surveyInput>): string {
  const { name, format, n, nodes, triangles, elements, components, A, M, k, estimatedBytes } = survey;
  const rows: [string, string][] = [
    ['input', name],
    ['format', format],
    ['rows', count(n)],
  ];
  if (nodes) rows.push(['labels', counted(nodes, 'node')]);
  if (elements) rows.push(['mesh', counted(elements, triangles ? 'triangle' : 'element')]);
  rows.push(['components', count(components)], ...matrixFacts('A', A, n));
  if (M) rows.push(...matrixFacts('M', M, n));
  rows.push(['memory', `about ${formatBytes(estimatedBytes)} to solve for ${counted(k, 'pair')}`]);
  return facts(rows);
}

function matrixFacts(title: string, survey: ReturnType<typeof surveyMatrix>, n: number): [string, string][] {
  const { entries, complex, symmetric, asymmetry, longestRow, bandwidth, diagonal, zerosOnDiagonal } = survey;
  const short = (value: number) => String(Number(value.toPrecision(6)));
  const property = complex ? 'Hermitian' : 'symmetric';
  const symmetry = symmetric
    ? property
    : `NOT ${property}: off by up to ${rough(asymmetry)} relative; see --symmetrize`;
  const zeros = zerosOnDiagonal > 0 ? `, with ${counted(zerosOnDiagonal, 'zero')}` : '';
  return [
    [title, `${complex ? 'complex' : 'real'}, ${symmetry}`],
    ['  entries', `${count(entries)}: ${(entries / n).toFixed(1)} a row, ${count(longestRow)} at most`],
    ['  bandwidth', count(bandwidth)],
    ['  diagonal', `${short(diagonal[0])} to ${short(diagonal[1])}${zeros}`],
    ['  norm', `${short(survey.frobenius)} (Frobenius)`],
  ];
}
