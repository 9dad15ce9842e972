/** Well past the 64 MiB of new array buffers at which V8 begins a full collection. */
const BALLAST_BYTES = 2 ** 29;

/**
 * V8 does not count shared memory, so neither a dropped solver nor a retired arena gives it a reason to collect, and
 * an idle process keeps them for ever. An ordinary buffer does count, and pages that are never touched cost nothing.
 */
export function promptCollection(): void {
  try {
    new ArrayBuffer(BALLAST_BYTES);
  } catch {
    // V8 refuses an allocation only after it has collected.
  }
}
