import { LowmodeError } from '../threads/error.js';
import type { Result } from './result.js';

/** A result, which is only the best so far if there is a `failure`. */
export interface Outcome<T = Result> {
  result: T;
  failure?: LowmodeError;
}

/** Waits for a solve. One that did not converge still gives what it has. */
export async function outcomeOf<T>(solving: Promise<T>): Promise<Outcome<T>> {
  try {
    return { result: await solving };
  } catch (error) {
    if (!(error instanceof LowmodeError) || !error.partial) throw error;
    return { result: error.partial as T, failure: error };
  }
}
