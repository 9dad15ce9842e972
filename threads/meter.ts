/** What one named phase cost. Time outside the team's commands is serial. */
export interface PhaseCost {
  name: string;
  seconds: number;
  serialSeconds: number;
  /** Read and written by the sparse products, the passes over vectors and the preconditioner. Set-up is not counted. */
  bytes: number;
}

/** Counts and times of one call, taken where they happen. No decision that changes a result reads the times. */
export class Meter {
  /**
   * Commands of more than one chunk: each is one meeting of the threads, however many there are. Zeroing a new array
   * is left out, since it depends on what earlier calls left in the arena.
   */
  barriers = 0;
  /** Times that partial sums were added up. */
  reductions = 0;
  /** Chunks that workers took. */
  workerChunks = 0;
  /** Milliseconds inside commands of more than one chunk. */
  parallelMs = 0;
  peakBytes = 0;
  /** Bytes that kernels have read and written, taking each array of a pass once. */
  traffic = 0;
  private readonly costs = new Map<string, PhaseCost>();
  /** The name of the phase in progress. */
  phase = 'other';
  private since = performance.now();
  private parallelBefore = 0;
  private trafficBefore = 0;

  /** Books the time so far to the current phase and starts the phase `name`. Returns the one it ends. */
  enter(name: string): string {
    const ended = this.phase;
    const now = performance.now();
    const cost = this.costs.get(ended) ?? { name: ended, seconds: 0, serialSeconds: 0, bytes: 0 };
    cost.seconds += (now - this.since) / 1000;
    cost.serialSeconds += (now - this.since - (this.parallelMs - this.parallelBefore)) / 1000;
    cost.bytes += this.traffic - this.trafficBefore;
    this.costs.set(ended, cost);
    this.phase = name;
    this.since = now;
    this.parallelBefore = this.parallelMs;
    this.trafficBefore = this.traffic;
    return ended;
  }

  phases(): PhaseCost[] {
    this.enter(this.phase);
    return [...this.costs.values()].map((cost) => ({ ...cost }));
  }
}
