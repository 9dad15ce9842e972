/** Which cells of an edge list's lines are the two ends and the weight, as far as its head shows. */
import { pickByName, type ReadOptions, refuseName } from '../format.js';
import type { Source } from '../source.js';
import { isNumeric, splitCells } from '../table/cells.js';
import { COMMENT, EMPTY, findColumn, findLayout, type Layout, plainName, SAMPLE_LINES } from '../table/layout.js';
import { COLUMN, ROW } from '../table/triplets.js';

export interface EdgeLayout extends Layout {
  from: number;
  to: number;
  /** Whether the header leaves no other columns that could be the ends. */
  isSure: boolean;
  /** The cells of `body`. */
  rows: string[][];
}

const FROM = /^(from|source|src|start|head|origin|u|(node|vertex|id|user|protein|gene)[1a])(node|id|name)*$/;
const TO = /^(to|target|dst|dest|destination|end|tail|v|(node|vertex|id|user|protein|gene)[2b])(node|id|name)*$/;
const WEIGHT = /^(w|(edge)?weights?|val|values?|strength|count)$/;
export const NO_WEIGHT = /^(|unnamed0|(edge)?id|edge|index|key|label|t|time(stamp|set)?|date|year)$/;
const MEASURE = /^(cost|dist(ance)?|length|score|capacity|similarity|rating|amount|flow)$/;

/** The names of the two ends often differ only by these, in front or behind: city1 and city2, from_stop and to_stop. */
const AFFIXES = ['from to', 'source target', 'src dst', 'start end', '1 2', 'a b'].map((pair) => pair.split(' '));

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
  const header = isTitle(layout) ? undefined : layout.header;
  const rows = layout.body.map(({ text }) => splitCells(text, layout.separator));
  // pandas leaves the cell above its index empty, and a spreadsheet may have empty columns.
  const filled = Array.from({ length: layout.cellCount }, (_, k) => k).filter(
    (column) => !/^(Unnamed: 0)?$/.test(header?.[column] ?? 'other') && rows.some((cells) => cells[column]),
  );
  const without = (columns: number[], pattern: RegExp) => {
    const others = columns.filter((column) => !header || !pattern.test(plainName(header[column])));
    return others.length < 2 ? columns : others;
  };
  const ends = namedEnds(header) ?? twinEnds(header) ?? [WEIGHT, MEASURE].reduce(without, filled);
  const [from = 0, to = from + 1] = ends;
  return { ...layout, header, from, to, isSure: header !== undefined && ends.length === 2, rows };
}

/** Blanks cut any sentence into cells. And a comment above the rows is a header only if it names their ends. */
function isTitle({ header, isRemark, cellCount, separator }: Layout): boolean {
  const fits = header?.length === cellCount;
  return isRemark ? !(fits && (namedEnds(header) ?? twinEnds(header))) : separator === ' ' && !fits;
}

function namedEnds(header: string[] | undefined): number[] | undefined {
  return [
    [FROM, TO],
    [ROW, COLUMN],
  ]
    .map((patterns) => patterns.map((pattern) => findColumn(header, pattern)))
    .find((columns) => columns.every((column) => column >= 0));
}

/** The only such pair. It must be among the first three columns: after the ends, lat1 and lat2 only describe them. */
function twinEnds(header: string[] = []): number[] | undefined {
  const names = header.slice(0, 3).map((name) => (isNumeric(name) ? '' : plainName(name)));
  const pairs = names.flatMap((name, from) =>
    AFFIXES.flatMap(([first, second]) => {
      const twins = [name.replace(new RegExp(`^${first}`), second), name.replace(new RegExp(`${first}$`), second)];
      const to = names.findIndex((other) => other !== name && twins.includes(other));
      return to < 0 ? [] : [[from, to]];
    }),
  );
  return pairs.length === 1 ? pairs[0] : undefined;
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
