import { pathToFileURL } from 'node:url';
import { memoryKernels } from './generated/kernels.js';
import { builtFile } from './installed.js';
import type { Job } from './job.js';

/** Bytes that the calling thread copies between two pauses. */
const SLICE_BYTES = 16 * 2 ** 20;
const PIECE_BYTES = 2 ** 18;

/** Handing an array to the workers takes a message to each, which pays from about this size. */
const SHARED_BYTES = 8 * 2 ** 20;

/** Copies the bytes of an array from outside into one of the arena. The team does it if it can see the source. */
export async function copyIn(job: Job, source: ArrayBufferView, target: ArrayBufferView): Promise<void> {
  const from = new Uint8Array(source.buffer, source.byteOffset, source.byteLength);
  if (source.buffer instanceof SharedArrayBuffer && from.length >= SHARED_BYTES && job.session.threads > 1) {
    const scope = job.scope();
    const module = pathToFileURL(builtFile('threads/copy-script.js')).href;
    const script = await scope.loadScript({ module, data: from });
    scope.runScript(script, Math.ceil(from.length / PIECE_BYTES), target.byteOffset, PIECE_BYTES);
    scope.close();
    return;
  }
  const to = new Uint8Array(target.buffer, target.byteOffset, target.byteLength);
  for (let first = 0; first < from.length; first += SLICE_BYTES) {
    // Mapping a fresh page costs more than filling it, so the team does that part.
    const bytes = Math.min(SLICE_BYTES, from.length - first);
    job.run(memoryKernels.touch, Math.ceil(bytes / PIECE_BYTES), target.byteOffset + first, bytes, PIECE_BYTES);
    // A typed array's `set` copies into shared memory word by word.
    Buffer.from(source.buffer, source.byteOffset + first, bytes).copy(to, first);
    await job.pause();
  }
}
