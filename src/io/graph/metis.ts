import { findEntry } from '../../linalg/assemble.js';
import type { CsrMatrix } from '../../linalg/matrix.js';
import { parseDecimal, quote, whyNotNumber } from '../decimal.js';
import { Entries } from '../entries.js';
import { checkShape, type Format } from '../format.js';
import { Lines } from '../lines.js';
import type { Source } from '../source.js';

/** `n m [fmt [ncon]]`. The digits of fmt tell whether there are vertex sizes, vertex weights and edge weights. */
const HEADER = /^\s*(\d+)\s+(\d+)(?:\s+([01]{1,3})(?:\s+(\d+))?)?\s*$/;

interface Header {
  vertices: number;
  edges: number;
  /** The fields about the vertex itself that open each line. */
  leading: number;
  /** The fields of one neighbour: 2 with edge weights. */
  stride: number;
}

/** The graph format of METIS and Chaco: a header, then line i lists the neighbours of vertex i, counted from 1. */
export const metis: Format = {
  name: 'metis',
  kind: 'text',
  matches,

  async read(source) {
    const lines = new Lines(source);
    let first = await lines.next();
    while (first !== undefined && (isComment(first) || first.trim() === '')) first = await lines.next();
    const header = parseHeader(first ?? '');
    if (!header) throw lines.error('a METIS file begins with the numbers of vertices and edges');
    const { vertices, edges } = header;
    checkShape(lines.place, [vertices, vertices], 2 * edges);

    const entries = new Entries(source.name);
    let vertex = 0;
    while (await lines.fill()) {
      while (lines.ready) {
        const line = lines.text('latin1');
        if (isComment(line)) continue;
        const fields = line.match(/\S+/g) ?? [];
        if (vertex < vertices) addNeighbours(vertex++, fields, header, entries, lines);
        else if (fields.length > 0) throw lines.error(`there are more than the ${vertices} vertices of the header`);
      }
    }
    // An isolated last vertex has an empty line, which an editor may have dropped.
    if (vertex < vertices - 1 || entries.count !== 2 * edges) {
      throw lines.error(
        `the METIS header promises ${vertices} vertices and ${edges} edges, and the file has ${vertex} and ${entries.count / 2}: it is truncated or damaged. If it is a list of edges, pass --format edges`,
      );
    }
    const { matrix } = entries.toMatrix(vertices);
    checkUndirected(matrix, entries.count, source);
    return { matrix };
  },
};

function isComment(line: string): boolean {
  return /^\s*%/.test(line);
}

function parseHeader(line: string): Header | undefined {
  const [, vertices, edges, format = '', constraints] = HEADER.exec(line) ?? [];
  if (vertices === undefined) return undefined;
  const [sizes, vertexWeights, edgeWeights] = Array.from(format.padStart(3, '0'), Number);
  const leading = sizes + vertexWeights * (Number(constraints) || 1);
  return { vertices: Number(vertices), edges: Number(edges), leading, stride: 1 + edgeWeights };
}

function addNeighbours(vertex: number, fields: string[], header: Header, entries: Entries, lines: Lines): void {
  const { vertices, leading, stride } = header;
  if (fields.length < leading || (fields.length - leading) % stride !== 0) {
    throw lines.error('a weight that the header promises is missing');
  }
  for (let k = leading; k < fields.length; k += stride) {
    const neighbour = Number(fields[k]);
    if (!Number.isInteger(neighbour) || neighbour < 1 || neighbour > vertices) {
      throw lines.error(`${quote(fields[k])} is not a vertex; METIS numbers them from 1 to ${vertices}`);
    }
    if (neighbour === vertex + 1) throw lines.error(`vertex ${neighbour} lists itself, which METIS does not allow`);
    const weight = stride === 2 ? parseDecimal(fields[k + 1]) : 1;
    if (!Number.isFinite(weight)) throw lines.error(whyNotNumber(fields[k + 1]));
    entries.add(vertex, neighbour - 1, weight);
  }
}

function checkUndirected(W: CsrMatrix, listed: number, source: Source): void {
  if (W.values.length < listed) throw source.error('a vertex lists a neighbour twice, which METIS does not allow');
  for (let i = 0; i < W.n; i++) {
    for (let p = W.rowPtr[i]; p < W.rowPtr[i + 1]; p++) {
      if (W.values[findEntry(W, W.colIdx[p], i)] === W.values[p]) continue;
      throw source.error(`vertex ${i + 1} lists ${W.colIdx[p] + 1}, which does not list it back with the same weight`);
    }
  }
}

/**
 * Edge lists and triplets also begin with two or three integers. It is METIS if the vertices in sight list each other
 * back; where none can be checked, if the lines differ in length as no table's do.
 */
function matches(head: string, source: Source): boolean {
  const lines = head.split('\n').filter((line) => !isComment(line));
  if (!source.isShort || lines.at(-1) === '') lines.pop();
  const start = lines.findIndex((line) => line.trim() !== '');
  const header = parseHeader(lines[start] ?? '');
  if (!header) return false;

  const rows = lines.slice(start + 1).map((line) => line.match(/\S+/g) ?? []);
  const isRagged = new Set(rows.map((row) => row.length).filter(Boolean)).size > 1;
  if (isRagged && /\.(graph|metis|chaco)(\.gz)?$/i.test(source.name)) return true;
  if (rows.slice(header.vertices).some((row) => row.length > 0)) return false;
  if (rows.some((row) => row.length > 0 && (row.length - header.leading) % header.stride !== 0)) return false;
  const neighbours = rows.map((row) => {
    return new Set(row.filter((_, k) => k >= header.leading && (k - header.leading) % header.stride === 0).map(Number));
  });
  let confirmed = false;
  for (const [i, listed] of neighbours.entries()) {
    for (const j of listed) {
      if (!Number.isInteger(j) || j < 1 || j > header.vertices || j === i + 1) return false;
      if (j > rows.length) continue;
      if (!neighbours[j - 1].has(i + 1)) return false;
      confirmed = true;
    }
  }
  if (header.edges === 0) return neighbours.every((listed) => listed.size === 0);
  const isUnlikeHeader = rows.length > 100 && rows[0].length !== lines[start].match(/\S+/g)?.length;
  return confirmed || isRagged || isUnlikeHeader;
}
