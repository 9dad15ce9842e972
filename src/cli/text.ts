/** Numbers and tables as people read them. */
import { digits } from '../report/numbers.js';

export { count, counted } from '../io/words.js';
export { rough } from '../report/numbers.js';

/** Nine significant digits. */
export function precise(value: number): string {
  return digits(value, 9);
}

export function seconds(value: number): string {
  return `${value.toFixed(value < 10 ? 2 : 1)} s`;
}

/** Rows of cells, flush right in their columns. */
export function table(rows: string[][]): string {
  const widths = rows[0].map((_, column) => rows.reduce((width, row) => Math.max(width, row[column].length), 0));
  const line = (row: string[]) => row.map((cell, column) => cell.padStart(widths[column])).join('  ');
  return rows.map((row) => `${line(row).trimEnd()}\n`).join('');
}

/** One fact a line, after its name. */
export function facts(rows: [name: string, fact: string][]): string {
  const width = Math.max(...rows.map(([name]) => name.length));
  return rows.map(([name, fact]) => `${name.padEnd(width)}  ${fact}\n`).join('');
}

/** JSON with typed arrays as lists. */
export function json(value: unknown): string {
  const plain = (_: string, item: unknown) =>
    item instanceof Float64Array || item instanceof Int32Array ? [...item] : item;
  return `${JSON.stringify(value, plain)}\n`;
}
