import { MAX_THREADS } from '../threads/board.js';
import { checkEngine, type EngineChoice } from './engines/slepc/options.js';
import { invalidOption, isList, show, suggestion } from './linalg/values.js';
import { METHODS, type MethodChoice, methodFor, settingsOf } from './methods/index.js';
import { REQUIREMENTS } from './methods/settings.js';
import type { PreconditionerFunction } from './preconditioners/callback.js';
import { PRECONDITIONERS, type PreconditionerName, type PreconditionerSettings } from './preconditioners/index.js';
import type { Matrix } from './problem/operand.js';
import type { Vectors } from './problem/vectors.js';
import type { Step } from './result.js';

export type PreconditionerChoice = PreconditionerSettings & { type: 'auto' | PreconditionerName };

export const DEFAULT_TOL = 1e-8;

const WHICH = ['smallest', 'largest', 'nearest', 'above', 'below'] as const;

export type Which = (typeof WHICH)[number];

export interface SolveOptions {
  /** The number of pairs, from 1 (the default) to n. */
  k?: number | undefined;
  /** 'smallest' by default, and 'nearest' if there is a `shift`. */
  which?: Which | undefined;
  /** An eigenvalue that equals it to rounding is neither 'above' nor 'below'. */
  shift?: number | undefined;
  /** Every pair in this closed interval, in place of `k` and `which`. */
  interval?: [low: number, high: number] | undefined;
  /** The lowest pairs above zero, as for a graph or a free body: what `{ which: 'above', shift: 0 }` gives, by the fastest way. */
  skipNull?: boolean | undefined;
  /** The relative residual to reach; 1e-8 by default. Rounding level also ends a run. */
  tol?: number | undefined;
  /** 10,000 a pair by default. */
  maxSteps?: number | undefined;
  method?: 'auto' | MethodChoice | undefined;
  preconditioner?: PreconditionerChoice['type'] | PreconditionerChoice | PreconditionerFunction | undefined;
  /** Counts the calling thread. By default, the cores available. */
  threads?: number | undefined;
  /** Of the random start. */
  seed?: number | undefined;
  start?: Vectors | undefined;
  /** Vectors that the results must be M-orthogonal to. */
  constraints?: Vectors | undefined;
  /** Prove by inertia that no eigenvalue was skipped. */
  verify?: boolean | undefined;
  signal?: AbortSignal | undefined;
  onStep?: ((step: Step) => void) | undefined;
}

export interface EigsOptions extends SolveOptions {
  /** The identity by default. It may be indefinite only with a `shift` at which A - shift M is definite. */
  M?: Matrix | undefined;
  /** Where `eigs` solves: in this process, by default, or on SLEPc under MPI. */
  engine?: EngineChoice | undefined;
}

/** Throws unless the value suits the option of that name. */
type Check = (value: unknown, name: string) => void;

function must(be: string, holds: (value: unknown) => boolean): Check {
  return (value, name) => {
    if (!holds(value)) throw invalidOption(`${name} must be ${be}, not ${show(value)}.`);
  };
}

function wholeNumber(low: number, high = Number.MAX_SAFE_INTEGER): Check {
  const range = high < Number.MAX_SAFE_INTEGER ? `from ${low} to ${high}` : `of at least ${low}`;
  return must(
    `a whole number ${range}`,
    (value) => Number.isInteger(value) && Number(value) >= low && Number(value) <= high,
  );
}

function oneOf(...names: string[]): Check {
  return (value, name) => {
    if (names.includes(value as string)) return;
    const hint = typeof value === 'string' ? suggestion(value, names) : '';
    throw invalidOption(`${name} must be one of '${names.join("', '")}', not ${show(value)}.${hint}`);
  };
}

const finite = must('a finite number', Number.isFinite);
const list = must('a vector or a list of vectors', isList);

function checkInterval(value: unknown): void {
  const ends = isList(value) ? Array.from(value as ArrayLike<number>) : [];
  if (ends.length !== 2 || !ends.every(Number.isFinite)) {
    const given = ends.length === 2 ? `[${ends.map(show).join(', ')}]` : show(value);
    throw invalidOption(`interval must be two finite numbers [low, high], not ${given}.`);
  }
  if (ends[0] > ends[1]) throw invalidOption(`interval must be [low, high], but ${ends[0]} is above ${ends[1]}.`);
}

const SETTING_CHECKS: Record<keyof PreconditionerSettings, Check> = {
  shift: finite,
  droptol: must('a number from 0 up, such as 1e-3', (value) => Number.isFinite(value) && Number(value) >= 0),
  ordering: (value, name) => isList(value) || oneOf('auto', 'natural', 'amd', 'nested-dissection')(value, name),
  nearNullSpace: list,
  blockSize: wholeNumber(1, 16),
  degree: wholeNumber(1, 8),
};

function checkPreconditioner(value: unknown, name: string): void {
  const checkType = oneOf('auto', ...Object.keys(PRECONDITIONERS));
  if (typeof value === 'function') return;
  if (typeof value !== 'object' || value === null) {
    checkType(value, name);
    return;
  }
  const { type, ...settings } = value as PreconditionerChoice;
  checkType(type, `${name}.type`);
  const known: (keyof PreconditionerSettings)[] = type === 'auto' ? ['shift'] : PRECONDITIONERS[type].settings;
  checkKeys(
    settings,
    Object.fromEntries(known.map((key) => [key, SETTING_CHECKS[key]])),
    `setting of the preconditioner '${type}'`,
  );
}

function checkMethod(value: unknown, name: string): void {
  if (typeof value !== 'object' || value === null) {
    oneOf('auto', ...Object.keys(METHODS))(value, name);
    return;
  }
  const { type, ...settings } = value as Exclude<MethodChoice, string>;
  oneOf(...Object.keys(METHODS))(type, `${name}.type`);
  const checks = settingsOf(type).map((key) => [key, must(REQUIREMENTS[key].be, REQUIREMENTS[key].holds)]);
  checkKeys(settings, Object.fromEntries(checks), `setting of the method '${type}'`);
  methodFor({ type, ...settings });
}

const CHECKS: Record<keyof EigsOptions, Check> = {
  M: () => {},
  engine: checkEngine,
  k: wholeNumber(1),
  which: oneOf(...WHICH),
  shift: finite,
  interval: checkInterval,
  tol: must('a number between 0 and 1', (value) => typeof value === 'number' && value >= 0 && value < 1),
  maxSteps: wholeNumber(1),
  method: checkMethod,
  preconditioner: checkPreconditioner,
  threads: wholeNumber(1, MAX_THREADS),
  seed: must('a whole number', Number.isSafeInteger),
  start: list,
  constraints: list,
  skipNull: must('true or false', (value) => typeof value === 'boolean'),
  verify: must('true or false', (value) => typeof value === 'boolean'),
  signal: must('an AbortSignal', (value) => typeof (value as AbortSignal | null)?.throwIfAborted === 'function'),
  onStep: must('a function', (value) => typeof value === 'function'),
};

function checkKeys(given: object, checks: Record<string, Check>, kind: string): void {
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(checks, name)) {
      const known = Object.keys(checks);
      throw invalidOption(
        `unknown ${kind}: '${name}'.${suggestion(name, known) || ` Known are: ${known.join(', ') || 'none'}.`}`,
      );
    }
    if (value !== undefined) checks[name](value, name);
  }
}

/** Checks all that needs no matrix. Returns a copy without the options that are undefined. */
export function checkOptions<Options extends EigsOptions>(options: Options): Options {
  if (typeof options !== 'object' || options === null || isList(options)) {
    throw invalidOption(`the options must be an object such as { k: 6 }, not ${show(options)}.`);
  }
  if ('rowPtr' in options) throw invalidOption('the second argument is a matrix. Pass it as an option: { M }.');
  checkKeys(options, CHECKS, 'option');
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined)) as Options;
}

/** Checks the options of a call that takes only some. */
export function checkSomeOptions<Options extends EigsOptions>(
  options: Options,
  known: (keyof EigsOptions)[],
  call: string,
): Options {
  const checked = checkOptions(options);
  checkKeys(checked, Object.fromEntries(known.map((name) => [name, CHECKS[name]])), `option of ${call}`);
  return checked;
}

/** Which part of the spectrum the options ask for. */
export function partOf({ which, shift, interval }: SolveOptions): Which | 'interval' {
  return interval ? 'interval' : (which ?? (shift === undefined ? 'smallest' : 'nearest'));
}

/** Refuses options that contradict each other. */
export function checkCombination(options: SolveOptions): void {
  const part = partOf(options);
  if (options.skipNull && (part !== 'smallest' || options.shift !== undefined))
    throw invalidOption(
      'skipNull gives the lowest nonzero pairs, and cannot be combined with which, shift or interval.',
    );
  if (part === 'interval') {
    const other = (['k', 'which', 'shift'] as const).find((name) => options[name] !== undefined);
    if (other) throw invalidOption(`interval asks for every pair in it, and cannot be combined with ${other}.`);
  } else if (part !== 'smallest' && part !== 'largest' && options.shift === undefined) {
    throw invalidOption(`which: '${part}' needs a shift.`);
  }
}

/** `overrides` laid over `defaults`, without the defaults that ask for another part of the spectrum. */
export function overlay(defaults: SolveOptions, overrides: SolveOptions): SolveOptions {
  const { k, which, shift, interval, skipNull, ...rest } = defaults;
  if (overrides.interval) return { ...rest, ...overrides };
  if (interval && ['k', 'which', 'shift'].some((name) => name in overrides)) return { ...rest, ...overrides };
  if (skipNull && ['which', 'shift'].some((name) => name in overrides)) return { ...rest, k, ...overrides };
  if (overrides.skipNull) return { ...rest, k, ...overrides };
  return { ...defaults, ...overrides };
}
