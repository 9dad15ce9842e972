/** As in threads/kernels/factor/scalar.ts. */
export const SCALARS = { double: 0, complex: 1, single: 2 } as const;

export type Precision = 'single' | 'double';

export interface Kind {
  readonly scalar: keyof typeof SCALARS;
  readonly pivoted: boolean;
  readonly keepsFactor: boolean;
}

/** A complex factor is always in float64. */
export function scalarOf(complex: boolean, precision: Precision = 'double'): Kind['scalar'] {
  return complex ? 'complex' : precision;
}
