import { eigs } from '../eigs.js';
import { checkOptions, type EigsOptions } from '../options.js';
import type { Matrix } from '../problem/operand.js';
import type { Result } from '../result.js';
import { pairsOf, withPairs } from './pairs.js';

/** Widens a band whose edge is a computed frequency by more than that frequency's error. */
const MARGIN = 1e-6;

/** λ = (2π f)². A negative λ, from rounding or from an unstable structure, gets a negative frequency. */
export function toHertz(value: number): number {
  return (Math.sign(value) * Math.sqrt(Math.abs(value))) / (2 * Math.PI);
}

export function fromHertz(frequency: number): number {
  return Math.sign(frequency) * (2 * Math.PI * frequency) ** 2;
}

/** `eigs`, with a `shift` and an `interval` that are in hertz. */
export async function eigsInHertz(A: Matrix, options: EigsOptions = {}): Promise<Result> {
  checkOptions(options);
  const { shift, interval, which, k, start, ...rest } = options;
  if (interval) return eigs(A, { ...options, interval: band(interval[0], interval[1]) });
  if (shift === undefined) return eigs(A, options);
  const result = await eigs(A, { ...options, shift: fromHertz(shift) });
  if ((which ?? 'nearest') !== 'nearest') return result;

  // Squaring stretches the axis above the shift: a frequency there may be nearer than one found, though its λ is not.
  const { values } = result;
  const distance = (value: number) => Math.abs(toHertz(value) - shift);
  const reach = Math.max(...values.map(distance));
  const searched = Math.max(...values.map((value) => Math.abs(value - fromHertz(shift))));
  if (fromHertz(shift + reach) - fromHertz(shift) <= searched * (1 + MARGIN)) return result;
  const padded = reach + MARGIN * (Math.abs(shift) + reach);
  const wider = await eigs(A, { ...rest, interval: band(shift - padded, shift + padded) });
  const nearest = pairsOf(wider)
    .sort((a, b) => distance(a.value) - distance(b.value))
    .slice(0, values.length);
  return withPairs(
    wider,
    nearest.sort((a, b) => a.value - b.value),
  );
}

/** A band from 0 Hz or less is meant to hold the rigid-body modes, which rounding may have put just below zero. */
export function band(low: number, high: number): [number, number] {
  const top = fromHertz(high);
  return [low > 0 ? fromHertz(low) : Math.min(fromHertz(low), -1e-3 * Math.abs(top)), top];
}
