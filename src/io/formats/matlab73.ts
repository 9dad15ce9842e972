/**
 * MAT-files of version 7.3, which are HDF5. Each is read on a thread of its own: the library is four megabytes that no
 * other file needs, its memory never shrinks, and a damaged file can leave it unfit for the next.
 */
import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { type ErrorCode, LowmodeError } from '../../../threads/error.js';
import { builtFile } from '../../../threads/installed.js';
import type { Content, Format, ReadOptions } from '../format.js';

export interface Task {
  place: string;
  bytes: Uint8Array;
  options: Omit<ReadOptions, 'signal'>;
}

/** An error loses its class on the way between threads. */
export type Answer = Content | { code: ErrorCode; message: string };

export const matlab73: Format = {
  name: 'matlab-7.3',
  kind: 'binary',
  named: true,
  matches: (_, source) => source.startsWith('\0\x02IM', 124) || source.startsWith('\x02\0MI', 124),
  async read(source, { signal, ...options }): Promise<Content> {
    const task: Task = { place: source.name, bytes: await source.read(), options };
    const transferList = [task.bytes.buffer as ArrayBuffer];
    const worker = new Worker(builtFile('src/io/formats/matlab73-thread.js'), {
      workerData: task,
      transferList,
      execArgv: [],
    });
    try {
      const [answer]: Answer[] = await once(worker, 'message', { signal });
      if ('code' in answer) throw new LowmodeError(answer.code, answer.message);
      return answer;
    } finally {
      await worker.terminate();
    }
  },
};
