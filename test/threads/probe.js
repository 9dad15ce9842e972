// A script for the team. It counts the visits to each chunk, and makes a worker that gets one behave as `trouble` says.
import { isMainThread } from 'node:worker_threads';

const TROUBLES = {
  throw() {
    throw new Error('a fault in the script');
  },
  exit: () => process.exit(3),
  hang: (flag) => Atomics.wait(flag, 0, 1),
  gather(flag) {
    if (Atomics.add(flag, 2, 1) === 5) {
      Atomics.store(flag, 1, 1);
      Atomics.notify(flag, 1);
    }
    if (Atomics.wait(flag, 1, 0, 20_000) === 'timed-out') throw new Error('some worker did not come');
  },
  dawdle: (flag) => Atomics.wait(flag, 0, 1, 200),
};

export function bind({ trouble, flag }, memory) {
  if (trouble === 'load' && !isMainThread) throw new Error('a fault on loading');
  return (chunk, visits) => {
    if (isMainThread) globalThis.onLeaderChunk?.();
    else if (trouble) {
      Atomics.store(flag, 0, 1);
      TROUBLES[trouble](flag);
    }
    Atomics.add(new Int32Array(memory.buffer, visits + 4 * chunk, 1), 0, 1);
  };
}
