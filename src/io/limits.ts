import { totalmem } from 'node:os';
import { formatBytes } from '../../threads/bytes.js';
import { LowmodeError } from '../../threads/error.js';
import { count } from './words.js';

const MiB = 2 ** 20;

/** Above anything that one machine can solve, and low enough that a broken file is stopped before it does harm. */
export const LIMITS = {
  rows: 100_000_000,
  entries: 1_000_000_000,
  lineBytes: 16 * MiB,
  /** Of a file that is read as a stream, after unpacking. */
  streamBytes: 65_536 * MiB,
  /** Of a file or an array that is held in memory whole. */
  wholeBytes: 4095 * MiB,
  /** Packed data may unpack to this much, plus `unpackRatio` times its own size. Real matrices pack 3 to 30 times. */
  unpackAllowance: 32 * MiB,
  unpackRatio: 100,
  /** The allowance where sizes are declared beforehand: a full MATLAB matrix is mostly zeros, and packs 1000 times. */
  declaredAllowance: 512 * MiB,
};

/** Refuses a matrix past the limits. `place` is the file's name, with the line where there is one. */
export function checkSize(place: string, rows: number, entries: number): void {
  if (rows > LIMITS.rows) throw tooLarge(place, `${count(rows)} rows; the limit is ${count(LIMITS.rows)}`);
  if (entries > LIMITS.entries)
    throw tooLarge(place, `${count(entries)} entries; the limit is ${count(LIMITS.entries)}`);
}

/** Refuses an allocation that this machine, or its container, cannot hold. */
export function checkMemory(place: string, bytes: number): void {
  const memory = Math.min(process.constrainedMemory?.() || Number.POSITIVE_INFINITY, totalmem());
  if (bytes > memory)
    throw tooLarge(place, `reading it needs ${formatBytes(bytes)}, and there are ${formatBytes(memory)}`);
}

/** Refuses `packed` bytes that unpack to `unpacked`, if no real matrix would. */
export function checkUnpacked(
  place: string,
  packed: number,
  unpacked: number,
  allowance = LIMITS.unpackAllowance,
): void {
  if (unpacked <= allowance + LIMITS.unpackRatio * packed) return;
  throw tooLarge(
    place,
    `it unpacks to more than ${formatBytes(allowance)} plus ${LIMITS.unpackRatio} times its size. If it really is a matrix, unpack it first or save it uncompressed`,
  );
}

export function tooLarge(place: string, cause: string): LowmodeError {
  return new LowmodeError('TOO_LARGE', `${place}: too large: ${cause}`);
}
