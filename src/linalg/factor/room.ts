import { formatBytes } from '../../../threads/bytes.js';
import { LowmodeError } from '../../../threads/error.js';
import type { Job } from '../../../threads/job.js';
import { hasWideMemory } from '../../../threads/memory.js';
import type { Ordering } from '../ordering/index.js';
import { type Precision, scalarOf } from './kind.js';

const ENTRY_BYTES = { single: 4, double: 8, complex: 16 };

export function requireRoom(job: Job, bytes: number, what: string): void {
  if (bytes <= job.freeBytes) return;
  throw new LowmodeError(
    'TOO_LARGE',
    `${what} needs ${formatBytes(bytes)}, and ${formatBytes(Math.max(0, job.freeBytes))} are free. ` +
      "The preconditioners 'amg' and 'ichol' find the lowest pairs without a factor, if verify is off." +
      (hasWideMemory() ? '' : ' Node 22 has room for 16 GiB.'),
  );
}

/** About the peak bytes of analysing and factorising, from the ordering alone. It errs on the high side. */
export function estimateFactorBytes({ counts, nonzeros }: Ordering, complex: boolean, precision?: Precision): number {
  let longest = 0;
  for (let j = 0; j < counts.length; j++) longest = Math.max(longest, counts[j]);
  return (
    ENTRY_BYTES[scalarOf(complex, precision)] * (1.2 * nonzeros + 3 * longest ** 2) + 250 * counts.length + 2 ** 16
  );
}
