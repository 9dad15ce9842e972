import { checkCallOptions } from '../linalg/call-options.js';
import type { CsrMatrix, RectangularMatrix } from '../linalg/matrix.js';
import { refuseForeign, refuseLookalike } from './foreign.js';
import { type Format, type MatrixFile, type ReadOptions, refuseName } from './format.js';
import { abaqus } from './formats/abaqus.js';
import { abaqusElement } from './formats/abaqus-element.js';
import { calculix } from './formats/calculix.js';
import { harwellBoeing } from './formats/harwell-boeing.js';
import { matlab } from './formats/matlab.js';
import { matlab4 } from './formats/matlab4.js';
import { matlab73 } from './formats/matlab73.js';
import { matrixMarket } from './formats/matrix-market.js';
import { nastran } from './formats/nastran.js';
import { npy } from './formats/npy.js';
import { npz } from './formats/npz.js';
import { octave } from './formats/octave.js';
import { output4, output4Binary } from './formats/output4.js';
import { petsc } from './formats/petsc.js';
import { dense, triplets } from './formats/table.js';
import { tar } from './formats/tar.js';
import { edgeList, mayListEdges } from './graph/edge-list.js';
import { metis } from './graph/metis.js';
import { asText } from './lines.js';
import { type Source, withSource } from './source.js';

/** Formats with a signature. It outranks the option `format`, which may have been meant for the other file of a pencil. */
const SIGNED = [
  matlab,
  matlab73,
  npz,
  npy,
  petsc,
  output4Binary,
  tar,
  matlab4,
  matrixMarket,
  harwellBoeing,
  output4,
  octave,
  abaqusElement,
  nastran,
];

/** The first that matches reads the file. */
export const FORMATS: Format[] = [...SIGNED, abaqus, calculix, metis, edgeList, triplets, dense];

export const READ_OPTIONS = {
  name: 'string' as const,
  format: FORMATS.map(({ name }) => name),
  decimal: ['.', ','],
  signal: 'signal' as const,
};

/** Reads a matrix from a file, or from standard input for `-`. The format is told by the content. */
export function readMatrix(
  path: string | URL,
  options: ReadOptions & { rectangular: true },
): Promise<RectangularMatrix>;
export function readMatrix(path: string | URL, options?: ReadOptions): Promise<CsrMatrix>;
export async function readMatrix(path: string | URL, options: ReadOptions = {}): Promise<CsrMatrix> {
  const { matrix, triangle } = await readMatrixFile(path, options);
  return options.rectangular ? { ...matrix, m: matrix.m ?? matrix.n } : (triangle?.() ?? matrix);
}

/** As `readMatrix`, with the format, what was assumed, and the labels of the rows. */
export async function readMatrixFile(path: string | URL, options: ReadOptions = {}): Promise<MatrixFile> {
  checkCallOptions('readMatrix', options, { ...READ_OPTIONS, rectangular: 'boolean' });
  return withSource(path, options, (source) => readSource(source, options));
}

/** Reads a source that is already open. */
export function readSource(bytes: Source, options: ReadOptions): Promise<MatrixFile> {
  return readAs(FORMATS, bytes, options);
}

/** For a source that is known to hold a graph: a plain table of numbers then lists edges, between ids of any size. */
export function readGraph(bytes: Source, options: ReadOptions): Promise<MatrixFile> {
  const edges: Format = { ...edgeList, matches: (_, source) => mayListEdges(source) };
  return readAs(
    FORMATS.map((format) => (format === edgeList ? edges : format)),
    bytes,
    options,
  );
}

async function readAs(formats: Format[], bytes: Source, options: ReadOptions): Promise<MatrixFile> {
  const find = (kind: Format['kind'], source: Source) => {
    const head = source.head.toString('latin1');
    const matches = (format: Format) => format.kind === kind && format.matches(head, source);
    const signed = SIGNED.find(matches);
    if (signed) return signed;
    if (options.format) return formats.find((format) => format.kind === kind && format.name === options.format);
    if (kind === 'text') refuseLookalike(source);
    return formats.slice(SIGNED.length).find(matches);
  };
  let source = bytes;
  let format = find('binary', source);
  if (!format) {
    source = await asText(bytes);
    refuseForeign(bytes, source);
    format = find('text', source);
  }
  if (!format) throw source.error('it is not a matrix in a format that lowmode knows');
  if (!format.named) refuseName(source, options);
  return {
    format: format.name,
    notes: [],
    ...(await format.read(source, options, (inner, given) => readAs(formats, inner, given))),
  };
}
