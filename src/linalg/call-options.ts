// The options of the functions that build, read and write matrices. The solver's own are checked in src/options.ts.
import { invalidOption, show } from './values.js';

/** A type, or the list of allowed values. */
type Rule = 'string' | 'number' | 'boolean' | 'object' | 'function' | 'path' | 'signal' | string[];

/** Refuses options that `rules` does not list, and values that break their rule. */
export function checkCallOptions(caller: string, options: unknown, rules: Record<string, Rule>): void {
  const refuse = (cause: string) => invalidOption(`${caller}: ${cause}.`);
  const known = Object.keys(rules).join(', ');
  if (typeof options !== 'object' || options === null) throw refuse(`the options must be an object, { ${known} }`);
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key)) throw refuse(`unknown option '${key}'; it takes ${known}`);
    const rule = rules[key];
    if (value === undefined) continue;
    if (Array.isArray(rule)) {
      if (!rule.includes(value)) throw refuse(`${key} is '${String(value)}'; it must be one of '${rule.join("', '")}'`);
    } else if (rule === 'path') {
      if (typeof value !== 'string' && !(value instanceof URL)) throw refuse(`${key} must be a path or a file URL`);
    } else if (rule === 'signal') {
      if (!(value instanceof AbortSignal)) throw refuse(`${key} must be an AbortSignal`);
    } else if (typeof value !== rule || value === null)
      throw refuse(`${key} is ${show(value)}; it must be of type ${rule}`);
  }
}
