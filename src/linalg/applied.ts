// The two passes of a block step, each with its products in one meeting of the team where the matrices allow it.
import { algebraKernels as kernels } from '../../threads/generated/kernels.js';
import type { Job } from '../../threads/job.js';
import type { Block } from './block.js';
import type { Pencil } from './pencil.js';
import { interleaved, SlicedMatrix } from './sliced.js';
import { gram, LOCK_SPACING, operands, runFor, smallMatrix } from './tall.js';

/** Room for the products of some vectors. */
export interface Products {
  R: Block;
  /** Unused when M is the identity. */
  MX: Block;
}

/** The matrices, if both are real and can be multiplied by the same chunks. */
function slicesOf({ A, M, complex }: Pencil) {
  if (complex || !(A instanceof SlicedMatrix && A.byChunks)) return undefined;
  return !M || (M instanceof SlicedMatrix && M.byChunks && M.chunks === A.chunks) ? { A, M } : undefined;
}

/** Counts the products with X, and gives the first arguments of a kernel whose chunks are `group` of the matrices'. */
function prepare(job: Job, { A, M }: { A: SlicedMatrix; M?: SlicedMatrix }, X: Block, group: number) {
  const { count, bounds, longest } = A.chunks;
  const span = (group * longest + 3) & ~3;
  const slots = Math.max(1, Math.min(job.session.width, Math.floor(X.length / span)));
  const locks = job.i32(LOCK_SPACING * slots);
  const packed = A.wantsPacked(X.count) || M?.wantsPacked(X.count) ? interleaved(job, X, 4) : undefined;
  const tables = [A.pass(X.count, packed), M?.pass(X.count, packed) ?? null] as const;
  return {
    held: packed ? [locks, packed] : [locks],
    head: [count, bounds, ...tables, X.stride, locks, slots, span] as const,
  };
}

/** V* [A Z, M Z]. `room` is overwritten. */
export function applyGram(job: Job, pencil: Pencil, V: Block, Z: Block, room: Products): Block {
  const AZ = room.R.columns(0, Z.count);
  const MZ = pencil.M ? room.MX.columns(0, Z.count) : Z;
  const slices = slicesOf(pencil);
  if (!slices) {
    pencil.A.apply(Z, AZ);
    pencil.M?.apply(Z, MZ);
    return gram(job, V, AZ, MZ);
  }
  const out = smallMatrix(job, V, V.count, 2 * Z.count);
  const { count } = slices.A.chunks;
  const group = Math.ceil((count * Math.max(runFor(V), 128 * out.count)) / V.length);
  const chunks = Math.ceil(count / group);
  const { held, head } = prepare(job, slices, Z, group);
  const partials = job.uncleared(Float64Array, chunks * out.data.length);
  job.meter.traffic += V.data.byteLength;
  const record = operands(job, V, Z, { data: partials, stride: out.stride }, { piece: V.length, group: V.count });
  job.run(kernels.applyGram, chunks, ...head, group, record, AZ.data, MZ.data);
  job.free(record);
  job.reduce(partials, chunks, out.data.length, out.data);
  job.free(partials, ...held);
  return out;
}

/** room.R = A X - M X diag(shifts), with eight `sums` a vector. Does nothing, and says so, if the pencil does not allow it. */
export function applyResiduals(
  job: Job,
  pencil: Pencil,
  X: Block,
  shifts: Float64Array,
  room: Products,
  sums: Float64Array,
): boolean {
  const slices = pencil.constraints ? undefined : slicesOf(pencil);
  if (!slices) return false;
  const { count } = slices.A.chunks;
  const { held, head } = prepare(job, slices, X, 1);
  const partials = job.uncleared(Float64Array, count * sums.length);
  job.meter.traffic += 2 * X.data.byteLength;
  job.run(
    kernels.applyResiduals,
    count,
    ...head,
    X.count,
    X.data,
    room.R.data,
    room.MX.data,
    shifts,
    pencil.mass ?? null,
    pencil.stiffness,
    partials,
  );
  job.reduce(partials, count, sums.length, sums);
  job.free(partials, ...held);
  return true;
}
