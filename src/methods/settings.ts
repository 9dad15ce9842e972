import { invalidOption } from '../linalg/values.js';
import type { Method } from './method.js';

export interface MethodSettings {
  /** `tpcg`: the tau of p = T r + tau p. 'jacobi' by default. */
  coefficient?: 'jacobi' | 'daniel' | 'perdon-gambolati' | 'bradbury-fletcher' | 'polak-ribiere' | undefined;
  /** `tpcg`, `tpcga`: the direction is kept orthogonal to the new iterate (1, the default) or to the old one (2). */
  version?: 1 | 2 | undefined;
  /**
   * `tpcg`, `tpcga`: directions are conjugate in A - beta M. 'extrapolated' (the default) is 2 lambda less the previous
   * lambda, 'paper' is the larger of that and (sigma + lambda) / 2, and 'current' is lambda.
   */
  beta?: 'extrapolated' | 'paper' | 'current' | undefined;
  /** `tpcga`: a rise of the residual past this multiple of its minimum marks a stall. 1.5 by default. */
  rise?: number | undefined;
  /** `tpcga`: the decreases in a row that show the peak is behind. 2 by default. */
  decreases?: number | undefined;
  /** `tpcga`: renew at the 'rise', after the 'peak' (the default), or on 'recovery' to a new minimum. */
  timing?: 'rise' | 'peak' | 'recovery' | undefined;
  /** `tpcga`: the direction is made conjugate to the augmentation. True by default. */
  conjugate?: boolean | undefined;
  /** Renew when the cosine between x and the augmentation falls below this. `lopcga`: 0.7. `tpcga`: in place of peaks. */
  cosine?: number | undefined;
  /** `lopcga`: drop a vector if what it adds to the space has a squared length under 1 / gamma. */
  gamma?: number | undefined;
  /** `rap`, `epic`: bounds on the curvature. By default their authors' values: 8 and 50, and 6 and 6. */
  mu?: number | undefined;
  L?: number | undefined;
  /** `rap`, `epic`: drop the momentum when it would raise the Rayleigh quotient. True by default. */
  safeguard?: boolean | undefined;
}

export type SettingName = keyof MethodSettings;

/** What a setting must be, in words and as a test. */
interface Requirement {
  be: string;
  holds(value: unknown): boolean;
}

function oneOf(...choices: (string | number | boolean)[]): Requirement {
  const shown = choices.map((choice) => (typeof choice === 'string' ? `'${choice}'` : choice));
  return { be: `one of ${shown.join(', ')}`, holds: (value) => choices.some((choice) => choice === value) };
}

function number(be: string, holds: (value: number) => boolean): Requirement {
  return { be, holds: (value) => Number.isFinite(value) && holds(Number(value)) };
}

export const REQUIREMENTS: Record<SettingName, Requirement> = {
  coefficient: oneOf('jacobi', 'daniel', 'perdon-gambolati', 'bradbury-fletcher', 'polak-ribiere'),
  version: oneOf(1, 2),
  beta: oneOf('extrapolated', 'paper', 'current'),
  rise: number('a number from 1 up, such as 1.5', (value) => value >= 1),
  decreases: number('a whole number of at least 1', (value) => Number.isInteger(value) && value >= 1),
  timing: oneOf('rise', 'peak', 'recovery'),
  conjugate: oneOf(true, false),
  cosine: number('a number between 0 and 1', (value) => value > 0 && value < 1),
  gamma: number('a number above 1, such as 1e26', (value) => value > 1),
  mu: number('a positive number', (value) => value > 0),
  L: number('a positive number', (value) => value > 0),
  safeguard: oneOf(true, false),
};

/** A method with its default settings, and the way to others. */
export interface Tunable extends Method {
  settings: SettingName[];
  /** Throws if the settings contradict each other. */
  tuned(settings: MethodSettings): Method;
}

export function tunable(settings: SettingName[], tuned: Tunable['tuned']): Tunable {
  return { ...tuned({}), settings, tuned };
}

/** Refuses settings that would have no effect. `where` ends the sentence. */
export function refuseIdle(settings: MethodSettings, names: SettingName[], where: string): void {
  const idle = names.find((name) => settings[name] !== undefined);
  if (idle) throw invalidOption(`the setting ${idle} has no meaning ${where}. Leave one of them out.`);
}
