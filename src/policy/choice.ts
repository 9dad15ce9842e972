// The option `preconditioner`: a name, a name with settings, or a function.
import { invalidOption } from '../linalg/values.js';
import type { PreconditionerChoice, SolveOptions } from '../options.js';
import type { PreconditionerFunction } from '../preconditioners/callback.js';
import type { Model } from '../problem/model.js';

export type Choice = NonNullable<SolveOptions['preconditioner']>;

/** A name becomes `{ type }`. Settings are copied, so that the user may change the object later. */
export function normalised(choice: Choice): PreconditionerChoice | PreconditionerFunction {
  if (typeof choice === 'function') return choice;
  return typeof choice === 'string' ? { type: choice } : { ...choice };
}

export function sameChoice(one: Choice, other: Choice): boolean {
  const [a, b] = [normalised(one), normalised(other)];
  if (typeof a === 'function' || typeof b === 'function') return a === b;
  return (Object.keys({ ...a, ...b }) as (keyof PreconditionerChoice)[]).every((key) => a[key] === b[key]);
}

export function typeOf(choice: Choice = 'auto'): string {
  return typeof choice === 'function' ? 'function' : typeof choice === 'string' ? choice : choice.type;
}

/** The preconditioner that this choice means for a model whose A may be an operator. */
export function choiceFor({ A }: Model, choice: Choice, name = 'A'): Choice {
  const type = typeOf(choice);
  if (!A.free || type === 'function' || type === 'none') return choice;
  if (type === 'auto') return A.free.hasDiagonal ? 'jacobi' : 'none';
  if (type === 'jacobi' && A.free.hasDiagonal) return choice;
  throw invalidOption(
    type === 'jacobi'
      ? `the preconditioner 'jacobi' needs the diagonal of the operator ${name}. Give it as ${name}.diagonal.`
      : `the preconditioner '${type}' needs the entries of ${name}, and ${name} is an operator. Use 'jacobi', 'none' or a function.`,
  );
}
