/** Text whose lines have the cells of an edge list, and that is probably something else. `format` overrules these. */
import { quote } from '../decimal.js';
import type { Entries } from '../entries.js';
import type { Source } from '../source.js';
import { isNumeric } from '../table/cells.js';
import { findColumn } from '../table/layout.js';
import { type EdgeLayout, NO_WEIGHT } from './edge-layout.js';

export const AS_EDGE = 'If it is an edge, pass --format edges (the option { format })';

/** Refuses a file in which the columns that would be the ends do not look like vertices. */
export function checkEnds(source: Source, { rows, body, header, isSure, from, to }: EdgeLayout): void {
  const refuse = (cause: string) => source.error(`${quote(body[0].text)} ${cause}. ${AS_EDGE}`, body[0].line);
  const [first, second, third] = [from, to, to + 1].map((column) => rows.map((cells) => cells[column] ?? ''));
  if ([first, second].some((cells) => 2 * cells.filter(isPunctuated).length > rows.length)) {
    throw refuse('has brackets or signs that would become part of the vertices. Write just from, to and a weight');
  }
  if (header && findColumn([header[from], header[to] ?? ''], /^weights?$/) >= 0)
    throw refuse('has a weight and only one vertex');
  if (isSure) return;
  const areNumbers = (cells: string[]) => cells.every((cell) => /^\d+$/.test(cell));
  const areKeywords = (cells: string[]) => !cells.some(isNumeric) && 2 * new Set(cells).size <= cells.length;
  if (areNumbers(third) && [first, second].some(areNumbers) && [first, second].some(areKeywords)) {
    throw refuse('may be two vertices and a keyword, as in DIMACS or SIF. Add a header such as type,source,target');
  }
  if (!header) return;
  // The same vertices occur at both ends. A first column called id may be one end, or number the edges.
  const mayBeIds = findColumn([header[from]], NO_WEIGHT) === 0;
  if (overlap(second, third) > (mayBeIds ? 0 : Math.max(0.5, 2 * overlap(first, second)))) {
    throw refuse('may have its vertices in the later columns. Call them source and target in the header');
  }
}

/** Such as `(1`, `2;` or `->`. */
function isPunctuated(cell: string): boolean {
  return /^[-=<>~:|]+$|[:;,]$|^\d+: /.test(cell) || cell.split(/[([{]/).length !== cell.split(/[)\]}]/).length;
}

/** The share of the distinct cells that both columns have. */
function overlap(a: string[], b: string[]): number {
  return (new Set(a).size + new Set(b).size) / new Set([...a, ...b]).size - 1;
}

/** A first line that counts the vertices and edges, or a header of unknown words, would add two vertices of its own. */
export function checkTop(source: Source, { rows, body }: EdgeLayout, entries: Entries, vertices: number): void {
  const refuse = (guess: string) =>
    source.error(`this may ${guess}. If so, begin the line with #. ${AS_EDGE}`, body[0].line);
  const [n, m] = rows[0].map(Number);
  if (m === entries.count - 1 && n >= vertices - 2) throw refuse(`count ${n} vertices and the ${m} edges that follow`);
  if (rows[0].some(isNumeric)) return;
  const degrees = new Int32Array(vertices);
  for (const ends of [entries.rows, entries.cols]) for (let k = 0; k < entries.count; k++) degrees[ends[k]]++;
  const isApart = (k: number) => degrees[entries.rows[k]] === 1 && degrees[entries.cols[k]] === 1;
  if (isApart(0) && !entries.rows.subarray(1, entries.count).some((_, k) => isApart(k + 1))) {
    throw refuse('be a header: it is the only edge whose two names occur nowhere else');
  }
}
