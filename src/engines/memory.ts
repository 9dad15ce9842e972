// What a solve will need of the arena, known before anything is allocated.
import type { Need } from '../../threads/account.js';
import { formatBytes } from '../../threads/bytes.js';
import { LowmodeError } from '../../threads/error.js';
import type { AddressBits } from '../../threads/kernel.js';
import { CAPACITY, hasWideMemory, usableBytes } from '../../threads/memory.js';
import { METHODS, methodFor } from '../methods/index.js';
import type { Method } from '../methods/method.js';
import { partOf, type SolveOptions } from '../options.js';
import { typeOf } from '../policy/choice.js';
import { AMG_KEPT_SHARE, estimateAmgBytes } from '../preconditioners/amg/index.js';
import type { Size } from '../problem/operand.js';

/** Bytes of a nonzero as CSR, and again in the form that multiplies, where one on a diagonal or in a block takes 9 and a scattered one 12. */
const REAL_ENTRY = 12 + 10;

/** A complex matrix is copied only where that takes little room, so its CSR is all that counts. */
const COMPLEX_ENTRY = 20;

/** What a block method needs beside its basis: a preconditioner's work space for four lanes, and small matrices. */
const LANE_VECTORS = 8;
const DENSE_MATRICES = 16;

/** What a factor may take for each nonzero of A, as in a large three-dimensional mesh. */
const FACTOR_BYTES = 600;

/** With the padding of a block's column. */
function vectorBytes({ n, complex }: Pick<Size, 'n' | 'complex'>): number {
  return (complex ? 16 : 8) * n + 192;
}

/** The vectors of a search for k pairs: the method's, and the results. */
export function searchBytes(size: Pick<Size, 'n' | 'complex'>, hasMass: boolean, method: Method, k: number): number {
  const batch = Math.min(k, method.batch);
  const results = k === 1 ? 2 : (k + 1) * (hasMass ? 2 : 1);
  const own = Math.min(method.vectors(batch, hasMass), 4 * size.n + 16);
  if (batch === 1) return vectorBytes(size) * (own + results);
  const dense = DENSE_MATRICES * vectorBytes({ ...size, n: Math.min(own, size.n) }) * Math.min(own, size.n);
  return vectorBytes(size) * (1.05 * own + LANE_VECTORS + results) + dense;
}

export interface Estimate {
  /** With the method and preconditioner that would be chosen given room. */
  preferred: number;
  /** With the leanest that the options allow. */
  least: number;
}

export function estimateBytes(size: Size, { k = 1, method = 'auto', preconditioner }: SolveOptions = {}): Estimate {
  const { n, complex, nonzeros } = size;
  const hasMass = nonzeros[1] > 0;
  const entries = nonzeros[0] + nonzeros[1];
  const model = entries * (complex ? COMPLEX_ENTRY : REAL_ENTRY) + (hasMass ? 2 : 1) * (13 * n + vectorBytes(size));
  const search = (auto: Method) => searchBytes(size, hasMass, method === 'auto' ? auto : methodFor(method), k);
  const type = typeOf(preconditioner);
  const light = type === 'none' || type === 'jacobi' || type === 'function';
  const multigrid = AMG_KEPT_SHARE * estimateAmgBytes(n, nonzeros[0], complex);
  return {
    preferred: model + search(k === 1 ? METHODS.tpcga : METHODS.davidson) + (light ? vectorBytes(size) : multigrid),
    least: model + search(METHODS.lopcg2) + vectorBytes(size),
  };
}

function factorBytes({ complex, nonzeros }: Size): number {
  return FACTOR_BYTES * (complex ? 2 : 1) * nonzeros[0];
}

/** As `estimateBytes`, with a guess at the factor where the options demand one. */
export function estimateCall(size: Size, options: SolveOptions): Estimate {
  const { preferred, least } = estimateBytes(size, options);
  const part = partOf(options);
  const type = typeOf(options.preconditioner);
  const interior = part !== 'smallest' && part !== 'largest' && type !== 'function';
  const factorises = interior || options.verify || type === 'cholesky';
  return { preferred: preferred + (factorises ? factorBytes(size) : 0), least };
}

/**
 * What to set aside for a call on a job that holds `held` bytes. Any call may come to factorise, but setting a whole
 * factor aside for each would keep small calls waiting behind large ones that never do.
 */
export function needOf(size: Size, options: SolveOptions, held: number): Need {
  const { preferred, least } = estimateCall(size, options);
  return { least, expected: held + preferred + Math.min(factorBytes(size), usableBytes(32) / 4) };
}

/** 32-bit addresses are faster, so they are used wherever they suffice. Throws if nothing does. */
export function chooseAddressBits({ preferred, least }: Estimate): AddressBits {
  const bits = preferred > 0.95 * CAPACITY[32] && hasWideMemory() ? 64 : 32;
  const room = usableBytes(bits);
  if (least <= room) return bits;
  const wider =
    !hasWideMemory() && least <= usableBytes(64) ? 'Use Node 22 or later, which has room for 16 GiB, ask' : 'Ask';
  throw new LowmodeError(
    'TOO_LARGE',
    `this problem needs at least ${formatBytes(least)}, and lowmode can use ${formatBytes(room)} here. ${wider} for fewer pairs.`,
  );
}
