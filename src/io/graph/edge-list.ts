import { select, submatrix } from '../../geometry/renumber.js';
import { undirected } from '../../geometry/undirected.js';
import { parseDecimal, quote } from '../decimal.js';
import { Entries } from '../entries.js';
import type { Content, Format, ReadOptions } from '../format.js';
import { tooLarge } from '../limits.js';
import { Lines } from '../lines.js';
import type { Source } from '../source.js';
import { isNumeric, NumberReader, splitCells } from '../table/cells.js';
import { COMMENT, EMPTY } from '../table/layout.js';
import { AS_EDGE, checkEnds, checkTop } from './doubts.js';
import { type EdgeLayout, edgeLayout, weightColumn, withPlainWeight } from './edge-layout.js';
import { describeChanges } from './notes.js';
import { VertexNames } from './vertex-names.js';

/** The most keys that the engine allows a Map is 2^24. */
const MAX_NAMES = 16_000_000;

/** One edge a line: two vertices, by name or by number, and perhaps a weight. It takes what cannot be a matrix's table. */
export const edgeList: Format = {
  name: 'edges',
  kind: 'text',
  named: true,
  matches(_, source) {
    const { rows, from, to, cellCount, header } = edgeLayout(source);
    const ends = rows.flatMap((row) => [row[from] ?? '', row[to] ?? '']);
    if (rows.length < 3 || ends.includes('')) return false;
    if (cellCount === 2) return ends.every((end) => isWhole(end) || !isNumeric(end));
    return !ends.some(isNumeric) && (header !== undefined || rows.some((row) => isNumeric(row[to + 1] ?? '')));
  },
  read,
};

/** Where a graph is wanted, three columns of numbers are weighted edges too, and their ids need not be consecutive. */
export function mayListEdges(source: Source): boolean {
  const { rows, cellCount } = edgeLayout(source);
  return rows.length > 0 && !isAdjacencyTable(rows.filter((row) => row.length === cellCount));
}

function isWhole(cell: string): boolean {
  return Number.isInteger(parseDecimal(cell));
}

/** A square table, perhaps with a column of names. Up to 4 x 4 its diagonal must be zero, or it could as well be edges. */
function isAdjacencyTable(rows: string[][]): boolean {
  const table = rows.map((row) => row.slice(isNumeric(row[0]) ? 0 : 1));
  if (table.length === 0 || !table.every((row) => row.length === table[0].length && row.every(isNumeric))) return false;
  if (table[0].length > 4) return table[0].length >= table.length;
  return (
    table.length > 2 && table[0].length === table.length && table.every((row, i) => /^[0.,]+(e.0+)?$/i.test(row[i]))
  );
}

async function read(source: Source, options: ReadOptions): Promise<Content> {
  if (options.rectangular && !options.format)
    throw source.error(
      'it may be a matrix or a list of edges, which stands for a symmetric one. Pass --format dense or --format edges (the option { format })',
    );
  const layout = edgeLayout(source);
  const { separator, body, from, to } = layout;
  if (body.length === 0) throw source.error('it lists no edge');
  if (!options.format) checkEnds(source, layout);
  const head = source.head.toString('latin1');
  const weight = weightColumn(source, layout, options);
  const lines = new Lines(source);
  const edge = new EdgeReader(lines, layout, weight, options);
  // KONECT numbers the two sides of a bipartite graph apart.
  const [left, right] = /^% *bip\b/im.test(head) ? ['left ', 'right '] : ['', ''];
  const vertices = new VertexNames();
  const { names } = vertices;
  const entries = new Entries(source.name);
  while (await lines.fill()) {
    while (lines.ready) {
      const text = lines.text();
      if (lines.line < body[0].line || COMMENT.test(text) || EMPTY.test(text)) continue;
      const cells = splitCells(withPlainWeight(text.trimEnd()), separator);
      const [a, b] = [edge.vertex(cells[from]), edge.vertex(cells[to])];
      if (a === layout.header?.[from] && b === layout.header[to] && !options.format)
        throw lines.error(`this repeats the header. Delete it. ${AS_EDGE}`);
      if (names.length > MAX_NAMES) throw tooLarge(lines.place, `an edge list may have ${MAX_NAMES} vertices`);
      entries.add(vertices.numberOf(left + a), vertices.numberOf(right + b), edge.weight(cells, text));
    }
  }
  const notes = checkCounts(head, entries.count, names.length, lines);
  if (!options.format && !layout.header && entries.count > 3) checkTop(source, layout, entries, names.length);

  const order = vertices.order();
  const sorted = Array.from(order, (row) => names[row]);
  const adjacency = submatrix(entries.toMatrix(names.length).matrix, select(order, names.length));
  if (weight === undefined) adjacency.values.fill(1);
  const graph = undirected(adjacency, (row) => quote(sorted[row]));
  const repeats = entries.count - adjacency.values.length;
  const twins = edge.isNumbered ? 0 : names.length - new Set(names.map((name) => name.toLowerCase())).size;
  if (twins > 0) notes.push(`Names that differ only in letter case are different vertices: ${twins} in all.`);
  if (layout.header) notes.push(`The header is ${quote(layout.header.join(' '))}.`);
  if (weight !== undefined) notes.push(`Column ${weight + 1} was read as the weights of the edges.`);
  if (repeats > 0) {
    notes.push(
      `Repeated edges ${weight === undefined ? 'count once' : 'had their weights summed'}: ${repeats} in all.`,
    );
  }
  return { matrix: graph.weights, names: sorted, notes: [...notes, ...describeChanges(graph)] };
}

/** Reads the cells of a line, and refuses one that does not fit those at the top of the file. */
class EdgeReader {
  private readonly numbers: NumberReader;
  /** Whether the vertices are numbers, so that a word or a fraction is no vertex. */
  readonly isNumbered: boolean;

  constructor(
    private readonly lines: Lines,
    private readonly layout: EdgeLayout,
    private readonly column: number | undefined,
    { decimal, format }: ReadOptions,
  ) {
    const { rows, from, to, separator } = layout;
    this.numbers = new NumberReader(decimal, separator !== ';');
    if (column !== undefined) for (const cells of rows) this.numbers.learn(cells[column] ?? '');
    const numbered = rows.filter((cells) => isNumeric(cells[from] ?? '') && isNumeric(cells[to] ?? ''));
    this.isNumbered = !format && 2 * numbered.length > rows.length;
  }

  vertex(cell = ''): string {
    if (cell === '') throw this.lines.error('an edge needs two vertices');
    if (/^\d+$/.test(cell)) return cell;
    if (this.isNumbered) {
      const value = this.numbers.read(cell);
      if (Number.isSafeInteger(value)) return String(value);
      throw this.lines.error(`the vertices are whole numbers, and ${quote(cell)} is none. ${AS_EDGE}`);
    }
    // numpy.savetxt writes the id 12 as 1.2e+01.
    return /^\d\.\d+e\+\d+$/.test(cell) && Number.isSafeInteger(Number(cell))
      ? String(Number(cell))
      : cell.normalize('NFKC');
  }

  weight(cells: string[], text: string): number {
    const { lines, column } = this;
    const { header, cellCount, to } = this.layout;
    const width = header?.length ?? cellCount;
    const isShort = !header && cells.length < width;
    if (cells.length > width || isShort || (!header && !cells.slice(to + 1).every(isNumeric))) {
      const cause =
        cells.length === width
          ? 'has more than two vertices and numbers'
          : `has ${cells.length} cells, and ${header ? 'the header has' : 'most lines have'} ${width}`;
      throw lines.error(
        `${quote(text)} ${cause}. A list of edges has from, to and perhaps a weight on every line; other columns need a header such as source,target,type`,
      );
    }
    if (column === undefined) return 1;
    const weight = this.numbers.read(cells[column] ?? '');
    if (typeof weight === 'string') throw lines.error(`other edges have a weight, and here ${weight}`);
    if (weight < 0) throw lines.error(`the weight is ${weight}; weights cannot be negative`);
    return weight;
  }
}

/** SNAP and KONECT state the size in a comment. An undirected edge may be listed both ways, so there may be more lines. */
function checkCounts(head: string, edges: number, vertices: number, lines: Lines): string[] {
  const stated = /^#.*\bEdges: *(\d+)/m.exec(head) ?? /^% *(?:bip|a?sym)\b.*\r?\n% *(\d+) +\d+ +\d+\s*$/m.exec(head);
  if (edges < Number(stated?.[1])) {
    throw lines.error(`the file is truncated: it has ${edges} of the ${stated?.[1]} edges that its comment promises`);
  }
  const nodes = Number(/^#.*\bNodes: *(\d+)/m.exec(head)?.[1] ?? vertices);
  if (vertices > nodes)
    throw lines.error(`it has ${vertices} vertices, and its comment states ${nodes}. Correct or delete that`);
  return vertices < nodes
    ? [`${nodes - vertices} of the ${nodes} vertices that it states have no edge, and were left out.`]
    : [];
}
