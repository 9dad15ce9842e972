/** Which cells of an edge list's lines are the two ends and the weight, as far as its head shows. */
import { pickByName, type ReadOptions, refuseName } from '../format.js';
import type { Source } from '../source.js';
import { isNumeric, splitCells } from '../table/cells.js';
import { COMMENT, EMPTY, findColumn, findLayout, type Layout, SAMPLE_LINES, type SampleLine } from '../table/layout.js';
import { COLUMN, ROW } from '../table/triplets.js';

export interface EdgeLayout extends Layout {
  from: number;
  to: number;
  /** The cells of `body`. */
  rows: string[][];
}

const FROM = /^(from|source|src|start|head|origin|u|(node|vertex|id|user|protein|gene)[1a])(node|id)*$/;
const TO = /^(to|target|dst|dest|destination|end|tail|v|(node|vertex|id|user|protein|gene)[2b])(node|id)*$/;
const WEIGHT = /^(w|(edge)?weights?|val|values?|strength|count)$/;
const NO_WEIGHT = /^(|(edge)?id|index|key|label|t|time(stamp|set)?|date|year)$/;

export function edgeLayout(source: Source): EdgeLayout {
  const sample = source.head
    .toString('utf8')
    .split('\n')
    .slice(0, source.isShort ? undefined : -1)
    .map((text, k) => ({ text: withPlainWeight(text.trimEnd()), line: k + 1 }))
    .filter(({ text }) => !EMPTY.test(text));
  const last = sample.filter(({ text }) => !COMMENT.test(text)).at(SAMPLE_LINES);
  const lines = last ? sample.slice(0, sample.indexOf(last)) : sample;
  // Single letters may as well be vertices.
  const isHeader = (cells: string[]) => namedEnds(cells)?.every((column) => cells[column].length > 1) === true;
  const layout = findLayout(source, lines, { isHeader, mayBeNames: true });
  const header = isTitle(layout, lines) ? undefined : layout.header;
  const rows = layout.body.map(({ text }) => splitCells(text, layout.separator));
  // pandas leaves the cell above its index empty, and a spreadsheet may have empty columns.
  const isEnd = (column: number) =>
    header?.[column] !== '' && column !== findColumn(header, WEIGHT) && rows.some((cells) => cells[column]);
  const [from = 0, to = from + 1] =
    namedEnds(header) ?? Array.from({ length: layout.cellCount }, (_, k) => k).filter(isEnd);
  return { ...layout, header, from, to, rows };
}

/** Blanks cut any sentence into cells. And a comment above the rows is a header only if it names their ends. */
function isTitle({ header, body, cellCount, separator }: Layout, sample: SampleLine[]): boolean {
  const fits = header?.length === cellCount;
  const isComment = sample.slice(0, sample.indexOf(body[0])).every(({ text }) => COMMENT.test(text));
  return isComment ? !(fits && namedEnds(header)) : separator === ' ' && !fits;
}

function namedEnds(header: string[] | undefined): number[] | undefined {
  return [
    [FROM, TO],
    [ROW, COLUMN],
  ]
    .map((patterns) => patterns.map((pattern) => findColumn(header, pattern)))
    .find((columns) => columns.every((column) => column >= 0));
}

/** Without a header, the cell after the ends. With one, the column named so, or the only one that could be meant. */
export function weightColumn(source: Source, layout: EdgeLayout, options: ReadOptions): number | undefined {
  const { header, from, to, rows, cellCount } = layout;
  if (!header) {
    refuseName(source, options);
    return cellCount > to + 1 ? to + 1 : undefined;
  }
  const others = header
    .map((name, column) => ({ name, column }))
    .filter(({ column }) => column !== from && column !== to);
  if (options.name !== undefined) return pickByName(source, others, options.name).column;
  const named = others.find(({ name }) => findColumn([name], WEIGHT) === 0);
  const numeric = others.filter(
    ({ name, column }) => findColumn([name], NO_WEIGHT) < 0 && rows.some((cells) => isNumeric(cells[column] ?? '')),
  );
  return (named ?? (numeric.length > 0 ? pickByName(source, numeric, undefined) : undefined))?.column;
}

/** NetworkX ends a line with the edge's attributes, `{}` or `{'weight': 2.5}`. This puts the weight in their place. */
export function withPlainWeight(line: string): string {
  const start = line.endsWith('}') ? line.indexOf('{') : -1;
  if (start < 1 || !/^[\s,;]\{[}'"]/.test(line.slice(start - 1))) return line;
  return line.slice(0, start) + (/['"]weight['"]: ?(?:np\.\w+\()?([^,)}]*)/.exec(line)?.[1] ?? '1');
}
