// What a problem's form rules out, refused by name.
import { invalidMatrix, invalidOption } from '../linalg/values.js';
import type { SolveOptions } from '../options.js';
import type { Model } from '../problem/model.js';

export function hasEntries({ A, M }: Model): boolean {
  return !A.free && !M?.free;
}

export function requireEntries(model: Model, what: string, advice = 'Pass a sparse matrix.'): void {
  if (hasEntries(model)) return;
  const name = model.A.free ? 'A' : 'M';
  throw invalidOption(`${what} needs the entries of ${name}, and ${name} is an operator. ${advice}`);
}

export function refuseConstraints({ constraints }: SolveOptions, what: string): void {
  if (!constraints?.length) return;
  throw invalidOption(
    `constraints cannot be combined with ${what}. Ask for more pairs instead, and leave out those that you know.`,
  );
}

export function notDefinite({ shift }: SolveOptions) {
  return invalidMatrix(
    `M is not positive definite or semidefinite, and A - shift M is not definite at the shift ${shift} either. ` +
      'An indefinite M needs a shift at which it is.',
  );
}
