import { at, get, set } from '../access';

/** Writes the first and the end of the unknowns that the rows from i up to `last` read, as the chunk's two words. */
export function findReach(
  reach: usize,
  chunk: i32,
  i: i32,
  last: i32,
  width: i32,
  first: usize,
  end: usize,
  index: usize,
): void {
  let low = i32x4.splat(i32.MAX_VALUE);
  let high = i32x4.splat(-1);
  while (i < last) {
    // Rows that lie one after the other are read as one.
    let k = get<i32>(first, i);
    let stop = get<i32>(end, i);
    while (++i < last && get<i32>(first, i) === stop) stop = get<i32>(end, i);
    for (; k < stop; k += k + 4 <= stop ? 4 : 1) {
      const columns = k + 4 <= stop ? v128.load(at<i32>(index, k)) : v128.load32_splat(at<i32>(index, k));
      low = i32x4.min_s(low, columns);
      high = i32x4.max_s(high, columns);
    }
  }
  low = i32x4.min_s(low, v128.shuffle<i32>(low, low, 2, 3, 0, 1));
  high = i32x4.max_s(high, v128.shuffle<i32>(high, high, 2, 3, 0, 1));
  const beyond = 1 + max(i32x4.extract_lane(high, 0), i32x4.extract_lane(high, 1));
  set<i32>(reach, 2 * chunk, width * min(beyond, min(i32x4.extract_lane(low, 0), i32x4.extract_lane(low, 1))));
  set<i32>(reach, 2 * chunk + 1, width * beyond);
}
