// A solve that is planned for many threads and runs on one, so that each of its chunks can be timed.
import type { ChunkFunction } from './script.js';

/** Chunks in passes. A chunk waits for a range of earlier chunks, and for all passes up to the one before the last. */
export interface Dependencies {
  /** The first chunk of each pass, and the number of chunks at the end. */
  passStarts: ArrayLike<number>;
  /** Chunk c needs those from waits[2 c] up to waits[2 c + 1]. */
  waits: ArrayLike<number>;
}

export interface RecordedCommand {
  phase: string;
  /** The serial seconds since the command before. */
  gap: number;
  /** The seconds of each chunk. */
  times: Float32Array;
  /** Where the chunks take their work from a shared queue, its length. The work then divides in so many equal parts. */
  pieces?: number;
  dependencies?: Dependencies;
}

export class Rehearsal {
  readonly commands: RecordedCommand[] = [];
  private ended = performance.now();
  private dependencies?: Dependencies;

  /** Tells whether the chunks of the next command wait for each other. */
  nextHas(dependencies: Dependencies | undefined): void {
    this.dependencies = dependencies;
  }

  run(kernel: ChunkFunction, chunks: number, args: number[], phase: string, pieces?: number): void {
    const gap = (performance.now() - this.ended) / 1000;
    const times = new Float32Array(chunks);
    const given = this.dependencies;
    const dependencies = given && {
      passStarts: Int32Array.from(given.passStarts),
      waits: Int32Array.from(given.waits),
    };
    this.dependencies = undefined;
    this.commands.push({ phase, gap, times, pieces, dependencies });
    let now = performance.now();
    for (args[0] = 0; args[0] < chunks; args[0]++) {
      const before = now;
      kernel(...(args as [number]));
      now = performance.now();
      times[args[0]] = (now - before) / 1000;
    }
    this.ended = now;
  }
}
