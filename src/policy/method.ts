// Which method `auto` takes beside a preconditioner that is no exact factor.
import { searchBytes } from '../engines/memory.js';
import type { Pencil } from '../linalg/pencil.js';
import { METHODS, type MethodName, methodFor, nameOf } from '../methods/index.js';
import type { Method } from '../methods/method.js';
import type { Model } from '../problem/model.js';
import type { Monitor } from '../solve/monitor.js';

/** Whether inverse(M) A costs no more than A. */
export function hasRegularForm({ M, pencil }: Model): boolean {
  return !M || (M.isDiagonal && pencil.regularMass);
}

export function chooseMethod(
  { job, options: { method = 'auto' } }: Monitor,
  { pencil, model, T }: { pencil: Pencil; model?: Model; T: { name: string } },
  k: number,
): { name: MethodName; method: Method; reason?: string } {
  if (method !== 'auto') return { name: nameOf(method), method: methodFor(method) };
  const fits = (candidate: Method) =>
    searchBytes(pencil, pencil.M !== undefined, candidate, Math.min(k, candidate.batch)) < 0.9 * job.freeBytes;
  if (T.name === 'none' && model && hasRegularForm(model) && !pencil.constraints && fits(METHODS.lanczos))
    return { name: 'lanczos', method: METHODS.lanczos, reason: 'lanczos, the default without a preconditioner.' };
  if (k === 1) return { name: 'tpcga', method: METHODS.tpcga, reason: 'tpcga, the default for one pair.' };
  if (k === 2 && T.name === 'jacobi')
    return { name: 'tpcga', method: METHODS.tpcga, reason: 'tpcga, as its steps cost little beside a diagonal.' };
  // A request for most of a small spectrum is one dense solve.
  const whole = { ...METHODS.davidson, batch: 2 * k > pencil.n ? k : METHODS.davidson.batch };
  if (fits(whole)) return { name: 'davidson', method: whole, reason: 'davidson, the default for several pairs.' };
  for (let batch = Math.min(k, whole.batch) >> 1; batch > 1; batch >>= 1) {
    const smaller = { ...whole, batch };
    if (fits(smaller))
      return { name: 'davidson', method: smaller, reason: `davidson, ${batch} pairs at a time to fit in memory.` };
  }
  return { name: 'lopcg2', method: METHODS.lopcg2, reason: 'lopcg2, one pair at a time to fit in memory.' };
}

/** The method that takes over from one that has stalled, and how many further pairs it seeks. */
export function afterStall(
  { model, T }: { model?: Model; T: { name: string } },
  stalled: Method,
  k: number,
): { name: MethodName; more: number } {
  if (stalled.run === METHODS.lanczos.run) return { name: k === 1 ? 'tpcga' : 'davidson', more: 0 };
  // Without a preconditioner, an M that is nearly singular holds up all but Lanczos, which inverts it.
  if (T.name === 'none' && model?.M && model.pencil.regularMass) return { name: 'lanczos', more: 0 };
  // Close values hold up a single vector, and copies that agree to rounding hold up a block.
  return stalled.batch > 1 ? { name: 'tpcga', more: 0 } : { name: 'davidson', more: 3 };
}
