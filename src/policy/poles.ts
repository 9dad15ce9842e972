// Where the next pole goes in a cell whose eigenvalues are not all known.
import type { Pencil } from '../linalg/pencil.js';

export interface Outlook {
  /** The cell runs from `near` to `far` in the direction `side`, and holds these values, in that order. */
  side: 1 | -1;
  near: { at: number };
  far: { at: number };
  found: number[];
  /** Its eigenvalues that are not known, and how many of the first of them the next run is for. */
  missing: number;
  needed: number;
  pencil: Pencil;
  /** Where the last run has seen the next eigenvalue. */
  better?: number;
  /** Poles in a row that have yielded nothing. */
  barren: number;
}

/** A run converges fastest with its pole in the middle of its eigenvalues. */
export function nextPole({ side, near, far, found, missing, needed, pencil, better, barren }: Outlook): number {
  const { typical, n } = pencil;
  if (better !== undefined && side * (better - near.at) > 0) {
    if (side * (far.at - better) > 1e-7 * Math.abs(better)) return better;
    // The count has shown that to be too far, so the poles step back from it ever faster.
    const back = Math.max(8 * Math.abs(better - far.at), Math.abs(far.at - near.at) / 1000);
    if (Number.isFinite(back)) return far.at - side * Math.min(back, Math.abs(far.at - near.at) / 2);
  }
  const from = missing > needed ? (found.at(-1) ?? near.at) : near.at;
  const leap = (x: number) => Math.max(1e-6 * Math.abs(x), (typical * needed) / n) * 30 ** barren;
  if (!Number.isFinite(from)) {
    const first = found[0] ?? far.at;
    return Number.isFinite(first) ? first - side * leap(first) : 0;
  }
  const recent = found.slice(-Math.ceil(Math.min(needed, found.length) / 2) - 1);
  const spacing = Math.abs(recent[recent.length - 1] - recent[0]) / (recent.length - 1);
  const ahead = spacing > 1e-7 * Math.abs(from) + 1e-11 * typical && barren === 0 ? (spacing * needed) / 2 : undefined;
  const width = Math.abs(far.at - from);
  if (width === Infinity) return from + side * (ahead ?? leap(from));
  if (ahead !== undefined && missing > 2 * needed && ahead < width / 2) return from + side * ahead;
  // A cell over many decades is halved on a logarithmic scale.
  if (width > 8 * (typical + Math.min(Math.abs(from), Math.abs(far.at))))
    return typical * Math.sinh((Math.asinh(from / typical) + Math.asinh(far.at / typical)) / 2);
  return from + side * width * Math.max(1 / 16, needed / (2 * missing));
}
