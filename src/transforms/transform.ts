import type { Found } from '../solve/pairs.js';

/** What shows that no eigenvalue was skipped: a count, the curvature test, or that no direction is left. */
export type Proof = 'inertia' | 'curvature' | 'dimension';

/** A request, as a problem that the methods can solve. A step that cannot end throws `Unfinished`. */
export interface Transform {
  /** Finds the wanted pairs, or goes on from what `certify` has shown. */
  search(): Promise<void>;
  /** Nothing if an eigenvalue was skipped. */
  certify(): Promise<Proof | undefined>;
  /** The wanted pairs so far, measured on the caller's own A and M. */
  back(): Promise<Found>;
  /** Frees its factor before the solve ends, for a caller that goes on with another transform. */
  close?(): void;
}

/** `first`, until it throws something for which `second` has another transform. */
export function withFallback(first: Transform, second: (error: unknown) => Promise<Transform | undefined>): Transform {
  let current = first;
  async function recover(error: unknown): Promise<undefined> {
    const next = current === first ? await second(error) : undefined;
    if (!next) throw error;
    current = next;
    await next.search();
  }
  return {
    search: () => current.search().catch(recover),
    certify: () => current.certify().catch(recover),
    back: () => current.back(),
  };
}
