// The matrices and graphs of other packages, read through their public methods alone.
import { fromDense, fromTriplets } from './builders.js';
import { checkCallOptions } from './call-options.js';
import type { CsrMatrix } from './matrix.js';
import { invalidMatrix, show } from './values.js';

function requireMethod(caller: string, given: unknown, method: string, what: string): void {
  if (typeof (given as Record<string, unknown> | undefined)?.[method] !== 'function')
    throw invalidMatrix(`${caller} needs ${what}, not ${show(given)}.`);
}

/** A `Matrix` of ml-matrix, or any of its views. */
export function fromMlMatrix(matrix: { to2DArray(): number[][] }): CsrMatrix {
  requireMethod('fromMlMatrix', matrix, 'to2DArray', 'a Matrix of ml-matrix');
  return fromDense(matrix.to2DArray());
}

/** What `toJSON` gives: `data` by rows, or compressed columns, whose `values` a pattern lacks. */
interface MathjsJson {
  size: number[];
  data?: unknown[][];
  ptr: number[];
  index: number[];
  values?: unknown[];
}

/** A sparse or dense matrix of mathjs. Its entries may be numbers, complex numbers, fractions or big numbers. */
export function fromMathjs(matrix: { toJSON(): unknown }): CsrMatrix {
  requireMethod('fromMathjs', matrix, 'storage', 'a matrix of mathjs (for nested arrays, use fromDense)');
  const { size, data, ptr, index, values } = matrix.toJSON() as MathjsJson;
  if (size.length !== 2) throw invalidMatrix(`fromMathjs needs two dimensions, and the size is [${size.join(', ')}].`);
  const lists = data ?? [values ?? index.map(() => 1)];
  const complex = lists.some((list) => list.some((entry) => (entry as { isComplex?: boolean })?.isComplex));
  const numbers = lists.map((list) => (complex ? list.flatMap(partsOf) : list.map((entry) => partsOf(entry)[0])));
  if (data) return fromDense(numbers, { complex });
  const cols = new Int32Array(index.length);
  for (let j = 0; j < size[1]; j++) cols.fill(j, ptr[j], ptr[j + 1]);
  return fromTriplets(size[0] === size[1] ? size[0] : [size[0], size[1]], index, cols, numbers[0], { complex });
}

function partsOf(entry: unknown): [re: number, im: number] {
  const { isComplex, isFraction, isBigNumber, re, im } = Object(entry);
  if (isComplex) return [re, im];
  if (isFraction || isBigNumber || ['number', 'bigint', 'boolean'].includes(typeof entry)) return [Number(entry), 0];
  throw invalidMatrix(`fromMathjs: an entry is ${show(entry)}; entries must be numbers, without units.`);
}

type EdgeVisitor = (
  edge: string,
  attributes: Record<string, unknown>,
  source: string,
  target: string,
  sourceAttributes: unknown,
  targetAttributes: unknown,
  undirected: boolean,
) => void;

/**
 * The adjacency matrix of a graph of graphology, with the key of each row's vertex in `names`. An edge weighs its attribute
 * `weight`, or 1 without it or for `weight: false`. Parallel edges are summed.
 */
export function fromGraphology(
  graph: { nodes(): string[]; forEachEdge(visit: EdgeVisitor): void },
  options: { weight?: string | false | undefined } = {},
): CsrMatrix & { names: string[] } {
  requireMethod('fromGraphology', graph, 'forEachEdge', 'a graph of graphology');
  checkCallOptions('fromGraphology', options, { weight: options?.weight === false ? 'boolean' : 'string' });
  const { weight = 'weight' } = options;
  const names = graph.nodes();
  if (names.length === 0) throw invalidMatrix('fromGraphology: the graph has no vertices.');
  const rowOf = new Map(names.map((name, row) => [name, row]));
  const [rows, cols, values]: number[][] = [[], [], []];
  let isWeighted = false;
  graph.forEachEdge((_edge, attributes, source, target, _from, _to, undirected) => {
    const given = weight === false ? undefined : attributes[weight];
    isWeighted ||= given !== undefined;
    const value = given ?? 1;
    if (typeof value !== 'number' || !Number.isFinite(value))
      throw invalidMatrix(
        `fromGraphology: the ${weight} of the edge from '${source}' to '${target}' is ${show(value)}, not a finite number.`,
      );
    const ends = [rowOf.get(source) ?? -1, rowOf.get(target) ?? -1];
    for (let side = 0; side < (undirected && source !== target ? 2 : 1); side++) {
      rows.push(ends[side]);
      cols.push(ends[1 - side]);
      values.push(value);
    }
  });
  if (options.weight && !isWeighted && values.length > 0)
    throw invalidMatrix(`fromGraphology: no edge has the attribute '${weight}'.`);
  return { ...fromTriplets(names.length, rows, cols, values), names };
}
