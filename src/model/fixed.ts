import { quote } from '../io/decimal.js';
import type { RowLabels } from '../io/format.js';
import { forEachLine } from '../io/lines.js';
import { fileError, withSource } from '../io/source.js';
import { count, counted } from '../io/words.js';
import { invalidOption } from '../linalg/values.js';
import { keepRows, type Model } from './model.js';

/** A line that is neither empty nor a comment. */
interface Line {
  text: string;
  place: string;
}

/** The model without the rows that the file at `path` lists: by label or by name if rows have them, else by number. */
export async function withoutFixed(model: Model, path: string, signal?: AbortSignal): Promise<Model> {
  const lines = await readLines(path, signal);
  const { labels, names, kept } = model.rows;
  let listed: number[];
  if (labels) listed = rowsByLabel(lines, labels);
  else if (names) listed = rowsByName(lines, names);
  else listed = rowsByNumber(lines, model);

  const isFixed = new Uint8Array(model.rows.count);
  for (const row of listed) isFixed[row] = 1;
  const free = Int32Array.from({ length: model.A.n }, (_, row) => row).filter((row) => !isFixed[kept?.[row] ?? row]);
  if (free.length === 0) throw invalidOption(`${path} fixes every freedom, so nothing is left to solve.`);
  model.notes.push(`Fixed ${counted(model.A.n - free.length, 'freedom')}; ${count(free.length)} are left.`);
  return keepRows(model, free);
}

function readLines(path: string, signal?: AbortSignal): Promise<Line[]> {
  return withSource(path, { signal }, async (source) => {
    const lines: Line[] = [];
    await forEachLine(source, (line, number) => {
      const text = line.replace(/(^|\s)#.*|^\s*[%*].*/, '').trim();
      const isHeader = lines.length === 0 && /^"?(node|row|dof|vertex|index|id)s?"?([\s,;]\D*)?$/i.test(text);
      if (/[^\s,;]/.test(text) && !isHeader) lines.push({ text, place: `${source.name}:${number}` });
    });
    if (lines.length === 0) throw source.error('it lists nothing to fix');
    return lines;
  });
}

function integers(fields: string[], place: string): number[] {
  return fields.filter(Boolean).map((field) => {
    if (field.includes('x') || !Number.isInteger(Number(field)))
      throw fileError(place, `${quote(field)} is not a whole number`);
    return Number(field);
  });
}

/** Any number of rows a line. */
function rowsByNumber(lines: Line[], model: Model): number[] {
  const n = model.rows.count;
  const numbers = lines.map(({ text, place }) => integers(text.split(/[\s,;]+/), place));
  const first = numbers.some((line) => line.includes(0)) ? 0 : 1;
  numbers.forEach((line, index) => {
    const stray = line.find((row) => row < first || row >= n + first);
    if (stray === undefined) return;
    throw fileError(
      lines[index].place,
      `there is no row ${stray}; they are numbered from ${first} to ${n + first - 1}`,
    );
  });
  model.notes.push(`The fixed rows are counted from ${first}, since ${first === 0 ? 'a' : 'no'} 0 is among them.`);
  return numbers.flat().map((row) => row - first);
}

function rowsByName(lines: Line[], names: string[]): number[] {
  const rowOf = new Map(names.map((name, row) => [name, row]));
  return lines.map(({ text, place }) => {
    const row = rowOf.get(text);
    if (row === undefined) throw fileError(place, `there is no vertex ${quote(text)}; give one name a line`);
    return row;
  });
}

/** `node`, `node, freedom` or `node, first, last`, as on a *BOUNDARY card; or CalculiX's `node.freedom`. */
function rowsByLabel(lines: Line[], labels: RowLabels): number[] {
  const rowsOf = new Map<number, number[]>();
  labels.node.forEach((node, row) => {
    rowsOf.set(node, [...(rowsOf.get(node) ?? []), row]);
  });
  return lines.flatMap(({ text, place }) => {
    const fields = integers(text.split(/^-?\d+\.\d+$/.test(text) ? '.' : /[\s,;]+/), place);
    const [node, first = 0, last = fields[1] ?? Number.POSITIVE_INFINITY, value = 0] = fields;
    if (fields.length > 4 || value !== 0) {
      throw fileError(place, 'the rows have labels, so a line must be a node, perhaps with a first and a last freedom');
    }
    const rows = rowsOf.get(node)?.filter((row) => labels.freedom[row] >= first && labels.freedom[row] <= last);
    if (!rows) throw fileError(place, `the matrices have no node ${node}`);
    if (rows.length > 0) return rows;
    throw fileError(place, `node ${node} has no freedom ${first === last ? first : `from ${first} to ${last}`}`);
  });
}
