// What lowmode asks of the garbage collector.

/** Well past the 64 MiB of new array buffers at which V8 begins a full collection. */
const BALLAST_BYTES = 2 ** 29;

/** Dropped solvers are looked for whenever the open ones have grown by this much, and by a quarter. */
const GROWTH_BYTES = 12 * 2 ** 20;

/** A program that closes its solvers is prompted again for the same reason only after this long. */
const RESPITE_MS = 60_000;

let keptAtPrompt = 0;
let respiteEnds = 0;
let nextIdlePrompt = 0;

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

/** For a reason that keeps coming up, such as an open solver at rest. Tells whether it was time. */
export function promptWhenDue(): boolean {
  if (performance.now() < nextIdlePrompt) return false;
  nextIdlePrompt = performance.now() + RESPITE_MS;
  promptCollection();
  return true;
}

/** Takes note of the bytes that open solvers hold, and prompts a collection if they pile up. */
export function watchKept(bytes: number): void {
  if (performance.now() > respiteEnds) keptAtPrompt = Math.min(keptAtPrompt, bytes);
  if (bytes < Math.max(keptAtPrompt + GROWTH_BYTES, 1.25 * keptAtPrompt)) return;
  keptAtPrompt = bytes;
  respiteEnds = performance.now() + RESPITE_MS;
  promptCollection();
}

/**
 * Until its stack is first read, an error holds the objects and closures of its frames. Through them one that the user
 * keeps, in a log or as a signal's reason, would hold the whole arena.
 */
export function releaseFrames(error: unknown): void {
  const seen = new Set<Error>();
  for (let link = error; link instanceof Error && !seen.has(link); link = link.cause) {
    seen.add(link);
    void link.stack;
  }
}

/** Closes what an object held once that object has been collected. */
export const dropped = new FinalizationRegistry<{ close(): void }>((held) => {
  respiteEnds = nextIdlePrompt = 0;
  held.close();
});
