// A worker's entry: one long Piscina task that takes commands from the board until its shift is over.
import { workerData } from 'node:worker_threads';
import * as B from './board.js';
import type { AddressBits } from './kernel.js';
import { growMemory, KernelSet, type Modules } from './kernel-set.js';
import { bindScript, type ChunkFunction, type ScriptSource } from './script.js';

export interface TeammateData {
  board: SharedArrayBuffer;
  memory: WebAssembly.Memory;
  bits: AddressBits;
  modules: Modules;
}

export interface Shift {
  thread: number;
  shift: number;
  scripts: [id: number, source: ScriptSource][];
}

const { memory, bits, modules, board: buffer } = workerData as TeammateData;
const board = new B.Board(buffer);
const { words } = board;
const kernels = new KernelSet(memory, bits, (family) => modules[family]);
const scripts = new Map<number, ChunkFunction>();
let pages = 0;
/** Chunks claimed and not yet counted as done. */
let held = 0;

function handIn(): void {
  if (held === 0) return;
  Atomics.add(words, B.DONE, held);
  held = 0;
  if (Atomics.load(words, B.LEADER_ASLEEP)) Atomics.notify(words, B.DONE);
}

process.on('exit', (code) => {
  if (held > 0) board.fail(B.DIED, `it exited with code ${code}`);
  handIn();
});

function readCommand(args: number[]): ChunkFunction {
  if (pages !== words[B.PAGES]) {
    pages = words[B.PAGES];
    growMemory(memory, 0);
  }
  for (let i = 0; i < words[B.ARGUMENT_COUNT]; i++) args.push(board.args[i]);
  const id = words[B.KERNEL];
  return scripts.get(id) ?? kernels.get(id);
}

/** Works through this thread's own run of chunks, then through its neighbours'. */
function work(thread: number): void {
  const threads = Atomics.load(words, B.THREADS);
  if (thread >= threads) return;
  board.wakeChildren(thread, threads);
  const args = [0];
  let kernel: ChunkFunction | undefined;
  for (let i = 0, empty = 0; i < threads && empty < B.EMPTY_RUNS; i++, empty++) {
    const owner = (thread + i) % threads;
    for (let chunk = board.claim(owner); chunk >= 0; chunk = board.claim(owner)) {
      empty = 0;
      held++;
      try {
        kernel ??= readCommand(args);
        args[0] = chunk;
        kernel(...(args as [number]));
      } catch (error) {
        board.fail(B.THREW, error instanceof Error ? error.message : String(error));
      }
    }
  }
  handIn();
}

export default async function serve({ thread, shift, scripts: sources }: Shift): Promise<void> {
  for (const [id, source] of sources) if (!scripts.has(id)) scripts.set(id, await bindScript(source, memory));
  for (const id of scripts.keys()) if (!sources.some(([live]) => live === id)) scripts.delete(id);
  for (;;) {
    const epoch = Atomics.load(words, B.EPOCH);
    if (Atomics.load(words, B.SHIFT) !== shift) return;
    work(thread);
    if (thread >= words[B.SPINNERS] || !board.spinWhile(B.EPOCH, epoch)) board.sleep(thread, epoch);
  }
}
