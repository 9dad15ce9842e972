export { count } from '../io/words.js';

export const percent = (share: number): string => `${(100 * share).toFixed(share < 0.1 ? 1 : 0)}%`;

/** Two significant digits, for a residual or a bound. */
export const rough = (value: number): string => (Number.isFinite(value) ? value.toExponential(1) : '-');

export function digits(value: number, significant = 3): string {
  if (!Number.isFinite(value)) return '-';
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e9)) return value.toExponential(significant - 1);
  return size >= 10 ** significant - 0.5 ? value.toFixed(0) : value.toPrecision(significant);
}

export function duration(seconds: number): string {
  return seconds >= 0.9995 ? `${digits(seconds)} s` : `${(1000 * seconds).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
}
