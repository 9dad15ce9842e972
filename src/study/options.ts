import { invalidOption, isList, show, suggestion } from '../linalg/values.js';
import { METHODS, type MethodChoice } from '../methods/index.js';
import { checkOptions, type EigsOptions, type SolveOptions } from '../options.js';
import type { Matrix } from '../problem/operand.js';
import type { Spectrum } from './types.js';

/** A single-vector method, or one of the two yardsticks: the heuristic PCG, and Davidson without restarts. */
export type Scheme = MethodChoice | 'gd' | 'heuristic' | HeuristicChoice;

export interface HeuristicChoice {
  type: 'heuristic';
  /** Computed if absent. */
  lambda1?: number | undefined;
  /** Within this relative distance of lambda1, the Rayleigh quotient takes its place. 1e-10 by default; 0 is never. */
  finalPhase?: number | undefined;
}

export interface ProblemOptions extends Pick<SolveOptions, 'preconditioner' | 'threads' | 'signal'> {
  M?: Matrix | undefined;
  /** The result of `spectrum`, to save computing it again. */
  spectrum?: Spectrum | undefined;
}

export interface StopOptions {
  /** The relative residual to reach; 1e-8 by default. */
  tol?: number | undefined;
  /** The paper's goal, in place of `tol`: a bound on the recurred |r| / |x|_M. */
  nu?: number | undefined;
  /** 1,000 by default. */
  maxSteps?: number | undefined;
}

export const PROBLEM_KEYS = ['M', 'preconditioner', 'threads', 'signal', 'spectrum'];
export const STOP_KEYS = ['tol', 'nu', 'maxSteps'];

const isBoolean = (value: unknown) => typeof value === 'boolean';
const isFilled = (value: unknown): value is unknown[] => isList(value) && (value as unknown[]).length > 0;

/** The options that `eigs` does not have. */
const OWN: Record<string, [be: string, holds: (value: unknown) => boolean]> = {
  nu: ['a positive number', (value) => Number.isFinite(value) && Number(value) > 0],
  spectrum: ['{ lambda1, lambda2, lambdaN }, ascending', isSpectrum],
  descents: ['true or false', isBoolean],
  bounds: ['true or false', isBoolean],
  methods: ['a list of methods', isFilled],
  seeds: ['a list of whole numbers', (value) => isFilled(value) && value.every(Number.isSafeInteger)],
  onRun: ['a function', (value) => typeof value === 'function'],
  lambda1: ['a finite number', Number.isFinite],
  finalPhase: ['a number from 0 up, such as 1e-10', (value) => Number.isFinite(value) && Number(value) >= 0],
};

function isSpectrum(value: unknown): boolean {
  const { lambda1, lambda2, lambdaN } = Object(value);
  return [lambda1, lambda2].every(Number.isFinite) && lambda1 < lambda2 && lambda2 <= lambdaN;
}

/** Refuses options that are not among `known`, and wrong values. `owner` names the function. */
export function checkStudyOptions(options: object, known: string[], owner: string): void {
  if (typeof options !== 'object' || options === null || isList(options)) {
    throw invalidOption(`the options of ${owner} must be an object, not ${show(options)}.`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (!known.includes(name)) {
      const hint = suggestion(name, known) || ` Known are: ${known.join(', ')}.`;
      throw invalidOption(`unknown option of ${owner}: '${name}'.${hint}`);
    }
    if (value === undefined) continue;
    if (!Object.hasOwn(OWN, name)) checkOptions({ [name]: value });
    else if (!OWN[name][1](value)) throw invalidOption(`${name} must be ${OWN[name][0]}, not ${show(value)}.`);
  }
}

export function checkMethods(methods: MethodChoice[]): void {
  for (const method of methods) {
    checkOptions({ method: method ?? null } as EigsOptions);
    if ((method as string) === 'auto') throw invalidOption("name the methods: 'auto' is none in particular.");
  }
}

export function checkSchemes(schemes: Scheme[]): void {
  if (!isFilled(schemes)) throw invalidOption(`the schemes must be a list such as ['tpcga'], not ${show(schemes)}.`);
  for (const scheme of schemes) {
    if (scheme === 'gd' || scheme === 'heuristic') continue;
    if (typeof scheme === 'object' && scheme?.type === 'heuristic') {
      const { type, ...settings } = scheme;
      checkStudyOptions(settings, ['lambda1', 'finalPhase'], 'the heuristic PCG');
      continue;
    }
    checkMethods([scheme]);
    const name = typeof scheme === 'string' ? scheme : scheme.type;
    if (METHODS[name].batch > 1) throw invalidOption(`${name} works on a block of vectors. Use compare for it.`);
  }
}

/** Such as `tpcga:cosine=0.99`, which is also how the command takes it. */
export function labelOf(scheme: Scheme): string {
  if (typeof scheme === 'string') return scheme;
  const { type, ...settings } = scheme;
  const short = (value: unknown) => (typeof value === 'number' ? Number(value.toPrecision(3)) : value);
  const given = Object.entries(settings).filter(([, value]) => value !== undefined);
  return [type, ...given.map(([name, value]) => `${name}=${short(value)}`)].join(':');
}
