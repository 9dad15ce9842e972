import { Piscina } from 'piscina';
import * as B from './board.js';
import { builtFile } from './installed.js';
import type { Shift, TeammateData } from './teammate.js';

/** Flags that decide how a user's module is loaded. Workers get no others, since they die of some (--input-type). */
const LOADER_FLAG = /^--(import|require|loader|experimental-loader|conditions|experimental-(strip|transform)-types)\b/;

function loaderFlags(flags: string[]): string[] {
  const takesValue = (flag = '') => LOADER_FLAG.test(flag) && !/=|-types$/.test(flag);
  return flags.filter((flag, i) => LOADER_FLAG.test(flag) || takesValue(flags[i - 1]));
}

/** The workers around one board. Each holds one long task during a shift; between shifts none keeps Node alive. */
export class Crew {
  readonly board = new B.Board();
  /** Why a worker was lost. A crew that has lost one is replaced. */
  lost?: Error;
  /** How many chunks the workers have taken. */
  served = 0;
  /** A pool's size is fixed, so a call that wants more threads adds a pool. */
  private readonly pools: Piscina[] = [];
  private readonly poolOfWorker: Piscina[] = [];
  private onDuty = 0;
  private readonly tasks = new Set<Promise<void>>();

  constructor(private readonly data: () => Omit<TeammateData, 'board'>) {}

  get started(): boolean {
    return this.pools.length > 0;
  }

  /** Puts so many workers on duty. They join commands as they come up; nobody waits for them. */
  summon(workers: number, scripts: () => Shift['scripts']): void {
    if (workers > this.poolOfWorker.length) this.addPool(workers - this.poolOfWorker.length);
    while (this.onDuty < workers) {
      const pool = this.poolOfWorker[this.onDuty++];
      const shift: Shift = { thread: this.onDuty, shift: this.board.words[B.SHIFT], scripts: scripts() };
      const task: Promise<void> = pool
        .run(shift)
        .catch((error) => this.lose(error))
        .finally(() => this.tasks.delete(task));
      this.tasks.add(task);
    }
  }

  /** Ends the shift. Resolves when every worker has left its task. */
  async dismiss(): Promise<void> {
    if (this.onDuty > 0) {
      Atomics.add(this.board.words, B.SHIFT, 1);
      Atomics.add(this.board.words, B.EPOCH, 1);
      for (; this.onDuty > 0; this.onDuty--) this.board.wake(this.onDuty);
    }
    await Promise.all(this.tasks);
  }

  /**
   * Loses the crew if a worker has stopped, and tells whether all are known to be running. Unlike a worker's events,
   * this reaches a thread that is blocked: Node gives an idle time of -1 for a stopped worker that it has been asked
   * about before, and zeros for one that it cannot tell about.
   */
  watch(): boolean {
    const loops = this.pools.flatMap(({ threads }) =>
      threads.map((worker) => worker.performance.eventLoopUtilization()),
    );
    if (loops.some(({ idle }) => idle < 0)) this.lose(new Error('it was ended'));
    return loops.every(({ active }) => active > 0);
  }

  lose(error: unknown): void {
    if (this.lost) return;
    this.lost = error instanceof Error ? error : new Error(String(error));
    void this.disband();
  }

  /** Resolves when every worker has ended. */
  async disband(): Promise<void> {
    void this.dismiss();
    await Promise.allSettled(this.pools.map((pool) => pool.destroy()));
  }

  private addPool(size: number): void {
    const pool = new Piscina({
      filename: builtFile('threads/teammate.js'),
      minThreads: size,
      maxThreads: size,
      execArgv: loaderFlags(process.execArgv),
      recordTiming: false,
      workerData: { ...this.data(), board: this.board.buffer },
    });
    pool.on('error', (error) => this.lose(error));
    this.pools.push(pool);
    for (let i = 0; i < size; i++) this.poolOfWorker.push(pool);
  }
}
