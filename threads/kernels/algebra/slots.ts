// Scratch that the running chunks share, so that it stays in the cache. Which slot a chunk gets changes no result.
import { at } from '../access';

/** Locks lie a pair of cache lines apart. */
const LOCK_SPACING = 32;

export function borrow(locks: usize, slots: i32, chunk: i32, chunks: i32): i32 {
  let slot = (chunk * slots) / chunks;
  while (atomic.cmpxchg<i32>(at<i32>(locks, LOCK_SPACING * slot), 0, 1) !== 0) slot = (slot + 1) % slots;
  return slot;
}

// @inline
export function giveBack(locks: usize, slot: i32): void {
  atomic.store<i32>(at<i32>(locks, LOCK_SPACING * slot), 0);
}
