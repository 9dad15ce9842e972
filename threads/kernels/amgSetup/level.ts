// The matrix of a level, and its scaling to a unit diagonal.
import { column, get, pieceEnd, set } from '../access';

/** scale = diagonal^-1/2, twice for a complex row. `faults[chunk]` is 1 + a row whose diagonal is not positive. */
export function scaleFine(
  chunk: i32,
  size: i32,
  n: i32,
  parts: i32,
  rowPtr: usize,
  index: usize,
  values: usize,
  scale: usize,
  faults: usize,
): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, n); i < last; i++) {
    let k = get<i32>(rowPtr, i);
    const stop = get<i32>(rowPtr, i + 1);
    for (let half = (stop - k) >> 1; half > 4; half >>= 1) k += get<i32>(index, k + half) <= i ? half : 0;
    while (k < stop && get<i32>(index, k) < i) k++;
    const diagonal = k < stop && get<i32>(index, k) === i ? load<f64>(column<f64>(values, parts, k)) : 0;
    if (!(diagonal > 0 && diagonal < Infinity)) set<i32>(faults, chunk, i + 1);
    const s = 1 / sqrt(diagonal);
    set<f64>(scale, i * parts, s);
    set<f64>(scale, i * parts + parts - 1, s);
  }
}

/**
 * The scale of a coarse matrix, whose diagonal is the energy of the columns of P. On entry `scale` has their squared
 * norms. An energy under `floor` times that is raised to it; one under minus that is a fault.
 * V, the coarse candidates, is scaled to match.
 */
export function scaleCoarse(
  chunk: i32,
  size: i32,
  nodes: i32,
  b: i32,
  first: usize,
  end: usize,
  index: usize,
  values: usize,
  floor: f64,
  scale: usize,
  V: usize,
  stride: i32,
  candidates: i32,
  faults: usize,
): void {
  for (let i = chunk * size, last = pieceEnd(chunk, size, nodes); i < last; i++) {
    let k = get<i32>(first, i);
    const stop = get<i32>(end, i);
    while (k < stop && get<i32>(index, k) !== i) k++;
    for (let r = 0; r < b; r++) {
      const row = i * b + r;
      const energy = k < stop ? get<f64>(column<f64>(values, b * b, k), r * b + r) : 0;
      const least = floor * get<f64>(scale, row);
      if (!(energy >= -least)) set<i32>(faults, chunk, row + 1);
      const root = sqrt(max(energy, least));
      set<f64>(scale, row, root > 0 ? 1 / root : 0);
      for (let c = 0; c < candidates; c++) {
        const v = column<f32>(V, stride, c);
        set<f32>(v, row, ((get<f32>(v, row) as f64) * root) as f32);
      }
    }
  }
}

/**
 * Groups the sorted rows of a CSR matrix into nodes of `group`. A complex entry (`parts` = 2) becomes the real block
 * [re -im; im re]. Without `blocks`, only counts each node's blocks into `starts`. `cursors` is scratch, one a row.
 */
export function groupRows(
  chunk: i32,
  size: i32,
  nodes: i32,
  group: i32,
  parts: i32,
  rowPtr: usize,
  colIdx: usize,
  values: usize,
  cursors: usize,
  starts: usize,
  index: usize,
  blocks: usize,
): void {
  const b = group * parts;
  for (let node = chunk * size, last = pieceEnd(chunk, size, nodes); node < last; node++) {
    const top = node * group;
    let next = i32.MAX_VALUE;
    for (let i = top; i < top + group; i++) {
      set<i32>(cursors, i, get<i32>(rowPtr, i));
      if (get<i32>(rowPtr, i) < get<i32>(rowPtr, i + 1)) next = min(next, get<i32>(colIdx, get<i32>(rowPtr, i)));
    }
    let out = blocks ? get<i32>(starts, node) : 0;
    for (; next !== i32.MAX_VALUE; out++) {
      const neighbour = next / group;
      const left = neighbour * group;
      const block = column<f64>(blocks, b * b, out);
      if (blocks) set<i32>(index, out, neighbour);
      next = i32.MAX_VALUE;
      for (let r = 0; r < group; r++) {
        let k = get<i32>(cursors, top + r);
        for (const stop = get<i32>(rowPtr, top + r + 1); k < stop; k++) {
          const c = get<i32>(colIdx, k) - left;
          if (c >= group) {
            next = min(next, c + left);
            break;
          }
          if (!blocks) continue;
          if (parts === 1) set<f64>(block, c * b + r, get<f64>(values, k));
          else setComplex(block, 2 * (c * b + r), b, column<f64>(values, 2, k));
        }
        set<i32>(cursors, top + r, k);
      }
    }
    if (!blocks) set<i32>(starts, node, out);
  }
}

// @inline
function setComplex(block: usize, e: i32, b: i32, value: usize): void {
  set<f64>(block, e, load<f64>(value));
  set<f64>(block, e + 1, load<f64>(value, 8));
  set<f64>(block, e + b, -load<f64>(value, 8));
  set<f64>(block, e + b + 1, load<f64>(value));
}
