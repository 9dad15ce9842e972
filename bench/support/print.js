import { cpus, totalmem } from 'node:os';
import { availableCores } from '../../dist/threads/cores.js';

export const figure = (value) => (Number.isFinite(value) ? String(Number(value.toPrecision(3))) : '-');
export const small = (value) => (Number.isFinite(value) ? value.toExponential(1) : '-');

export function describeMachine() {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0]?.model}, ${availableCores()} cores, ${memory}, Node ${process.versions.node}`;
}

/** Prints rows as a Markdown table. The keys are the headings. */
export function printTable(title, rows) {
  if (rows.length === 0) return;
  const headings = [...new Set(rows.flatMap(Object.keys))];
  const cells = [headings, ...rows.map((row) => headings.map((heading) => String(row[heading] ?? '')))];
  const widths = headings.map((_, j) => Math.max(3, ...cells.map((row) => row[j].length)));
  cells.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  const lines = cells.map((row) => `| ${row.map((cell, j) => cell.padEnd(widths[j])).join(' | ')} |`);
  console.log(`\n${title}\n\n${lines.join('\n')}`);
}

export function progress(text) {
  console.error(`  ${text}`);
}

function goal(name, measured, target, isMet) {
  return { goal: name, measured: figure(measured), target, met: isMet ? 'yes' : 'NO' };
}

/** Rows for a table of goals. A missed goal is shown; only a wrong answer fails a benchmark. */
export const atLeast = (name, measured, bound) => goal(name, measured, `>= ${bound}`, measured >= bound);
export const atMost = (name, measured, bound) => goal(name, measured, `<= ${bound}`, measured <= bound);

/** The cell that tells whether an answer of lowmode's was right. A fault sets the exit code. */
export function verdict(fault) {
  if (fault) process.exitCode = 1;
  return fault ? `WRONG: ${fault}` : 'right';
}

/** Ends the process over a bad argument. */
export function refuse(message) {
  console.error(message);
  process.exit(2);
}

export function whole(name, text, least) {
  if (!/^\d+$/.test(text) || Number(text) < least)
    refuse(`${name} must be a whole number from ${least}, not '${text}'.`);
  return Number(text);
}
