// Tasks of a forward solve never write to the same row. What one subtracts from rows past its own goes to slots,
// which are further rows of the work vector, and the task that owns the row collects them in a fixed order.
import { get, set } from '../access';
import { add, int, put } from '../ints';
import { eliminated } from './layout';
import { Tree } from './tree';

/**
 * Fills in `targets`, which is `rows` with slots in place of the rows past this task. Slots are numbered from
 * `firstSlot`, at least n; the next free one is returned. `slotOf` starts from zero. slotRows[slot - n] is the row.
 */
export function assignSlots(
  record: usize,
  begin: i32,
  end: i32,
  n: i32,
  firstSlot: i32,
  targets: usize,
  slotOf: usize,
  slotRows: usize,
): i32 {
  const tree = changetype<Tree>(record);
  const outside = get<i32>(tree.first, end);
  const rows = tree.rows;
  let next = firstSlot;
  for (let i = get<i32>(tree.tailStart, begin), last = get<i32>(tree.tailStart, end); i < last; i++) {
    const row = get<i32>(rows, i);
    if (row >= outside && get<i32>(slotOf, row) < firstSlot) {
      set<i32>(slotRows, next - n, row);
      set<i32>(slotOf, row, next++);
    }
    set<i32>(targets, i, row < outside ? row : get<i32>(slotOf, row));
  }
  return next;
}

/** An upper bound on the slots of a range: the tails of the supernodes whose parents lie past it. */
export function boundSlots(record: usize, begin: i32, end: i32): f64 {
  const tree = changetype<Tree>(record);
  let slots: f64 = 0;
  for (let s = end - 1; s >= begin; s = get<i32>(tree.leftmost, s) - 1) slots += get<i32>(tree.tail, s);
  return slots;
}

/**
 * Sorts the slots by the task that owns their row, and otherwise leaves them in order. Task t's are the pairs of a row
 * and a slot in `inbox` from inboxStart[t] up to inboxStart[t + 1], which has `tasks` + 2 zeros. `taskOf` is scratch.
 */
export function deliverSlots(
  record: usize,
  bounds: usize,
  tasks: i32,
  slots: i32,
  slotRows: usize,
  taskOf: usize,
  inbox: usize,
  inboxStart: usize,
): void {
  const first = changetype<Tree>(record).first;
  let n = 0;
  for (let task = 0; task < tasks; task++) {
    for (const end = int(first, int(bounds, task + 1)); n < end; n++) put(taskOf, n, task);
  }
  for (let i = 0; i < slots; i++) add(inboxStart, int(taskOf, int(slotRows, i)) + 2, 1);
  for (let task = 0; task < tasks; task++) add(inboxStart, task + 2, int(inboxStart, task + 1));
  for (let i = 0; i < slots; i++) {
    const cursor = int(taskOf, int(slotRows, i)) + 1;
    const place = int(inboxStart, cursor);
    put(inbox, 2 * place, int(slotRows, i));
    put(inbox, 2 * place + 1, n + i);
    put(inboxStart, cursor, place + 1);
  }
}

/** Gives each task rows of the work vector for its largest head, from `row` on. Returns the rows in all. */
export function placeHeads(results: usize, bounds: usize, tasks: i32, row: i32, headStart: usize): i32 {
  for (let task = 0; task < tasks; task++) {
    let most = 0;
    for (let s = get<i32>(bounds, task); s < get<i32>(bounds, task + 1); s++)
      most = max(most, eliminated(results, s).p);
    set<i32>(headStart, task, row);
    row += most + 8;
  }
  return row;
}
