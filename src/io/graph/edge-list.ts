import { select, submatrix } from '../../geometry/renumber.js';
import { undirected } from '../../geometry/undirected.js';
import { quote, whyNotNumber } from '../decimal.js';
import { Entries } from '../entries.js';
import type { Content, Format } from '../format.js';
import { tooLarge } from '../limits.js';
import { Lines } from '../lines.js';
import type { Source } from '../source.js';
import { type EdgeLayout, findLayout, isComment, isNumber, parseWeight, splitFields } from './edge-layout.js';
import { describeChanges } from './notes.js';
import { VertexNames } from './vertex-names.js';

/** The most keys that the engine allows a Map is 2^24. */
const MAX_NAMES = 16_000_000;

/** One edge a line: two vertices, by name or by number, and perhaps a weight. It takes what cannot be a matrix's table. */
export const edgeList: Format = {
  name: 'edges',
  kind: 'text',
  matches(_, source) {
    const layout = layoutOf(source);
    const { rows } = layout;
    const ends = rows.flatMap((row) => [row[layout.from] ?? '', row[layout.to] ?? '']);
    if (rows.length < 3 || ends.includes('')) return false;
    if (rows.every((row) => row.length === 2)) return ends.every((end) => isWhole(end) || !isNumber(end));
    return layout.weight !== undefined && !ends.some((end) => /^[\d\s.,;+\-ed]+$/i.test(end) && /\d/.test(end));
  },
  read,
};

/** Where a graph is wanted, three columns of numbers are weighted edges too, and their ids need not be consecutive. */
export function mayListEdges(source: Source): boolean {
  const { rows, from, to } = layoutOf(source);
  const isEnd = (field = '') => field !== '' && (isWhole(field) || !isNumber(field));
  return rows.length > 0 && !isAdjacencyTable(rows) && isEnd(rows[0][from]) && isEnd(rows[0][to]);
}

function layoutOf(source: Source): EdgeLayout {
  return findLayout(source.head.toString('utf8'), source.isShort);
}

function isWhole(field: string): boolean {
  return Number.isInteger(parseWeight(field));
}

/** A square table, perhaps with a column of names. Up to 4 x 4 its diagonal must be zero, or it could as well be edges. */
function isAdjacencyTable(rows: string[][]): boolean {
  const table = rows.map((row) => row.slice(isNumber(row[0]) ? 0 : 1));
  if (!table.every((row) => row.length === table[0].length && row.every(isNumber))) return false;
  if (table[0].length > 4) return table[0].length >= table.length;
  return table.length > 2 && table[0].length === table.length && table.every((row, i) => parseWeight(row[i]) === 0);
}

async function read(source: Source): Promise<Content> {
  const layout = layoutOf(source);
  const lines = new Lines(source);
  const vertices = new VertexNames();
  const { names } = vertices;
  const vertex = (name = '') => {
    if (name === '') throw lines.error('an edge needs two vertices');
    if (names.length > MAX_NAMES) throw tooLarge(lines.place, `an edge list may have ${MAX_NAMES} vertices`);
    return vertices.numberOf(name);
  };

  const entries = new Entries(source.name);
  let awaitsHeader = layout.hasHeader;
  while (await lines.fill()) {
    while (lines.ready) {
      const line = lines.text();
      const fields = isComment(line) ? [] : splitFields(line, layout.separator);
      if (!fields.some(Boolean)) continue;
      if (awaitsHeader) awaitsHeader = false;
      else entries.add(vertex(fields[layout.from]), vertex(fields[layout.to]), weightOf(fields, layout, lines));
    }
  }
  if (entries.count === 0) throw source.error('it lists no edge');
  const promised = Number(/^#.*\bEdges: *(\d+)/m.exec(source.head.toString('latin1'))?.[1]);
  if (entries.count < promised) {
    throw lines.error(
      `the file is truncated: it has ${entries.count} of the ${promised} edges that its comment promises`,
    );
  }

  const order = vertices.order();
  const sorted = Array.from(order, (row) => names[row]);
  const adjacency = submatrix(entries.toMatrix(names.length).matrix, select(order, names.length));
  if (layout.weight === undefined) adjacency.values.fill(1);
  const graph = undirected(adjacency, (row) => quote(sorted[row]));
  const repeats = entries.count - adjacency.values.length;
  const notes = [...describeReading(layout, repeats, entries.count), ...describeChanges(graph)];
  return { matrix: graph.weights, names: sorted, notes };
}

function weightOf(fields: string[], layout: EdgeLayout, lines: Lines): number {
  if (layout.weight === undefined) {
    if (layout.hasHeader || fields.length < 3 || !isNumber(fields[2])) return 1;
    throw lines.error('this edge has a weight, and those at the top of the file have none');
  }
  const field = fields[layout.weight] ?? '';
  const weight = parseWeight(field);
  if (!Number.isFinite(weight)) throw lines.error(`other edges have a weight, and here ${whyNotNumber(field)}`);
  if (weight < 0) throw lines.error(`the weight is ${weight}; weights cannot be negative`);
  return weight;
}

function describeReading({ rows, weight, hasHeader }: EdgeLayout, repeats: number, count: number): string[] {
  const notes: string[] = [];
  if (hasHeader) notes.push('The first line was taken for a header.');
  else if (rows[0]?.length === 2 && Number(rows[0][1]) === count - 1 && count > 3) {
    notes.push('The first line was read as an edge. If it counts the vertices and edges, begin it with #.');
  }
  if (weight !== undefined) notes.push(`Column ${weight + 1} was read as the weights of the edges.`);
  if (repeats > 0) {
    notes.push(
      `Repeated edges ${weight === undefined ? 'count once' : 'had their weights summed'}: ${repeats} in all.`,
    );
  }
  return notes;
}
