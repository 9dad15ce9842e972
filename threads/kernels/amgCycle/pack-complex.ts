// Writes the slices of complex.ts from a matrix of the set-up whose blocks are [re -im; im re].
import { at, column, get, pieceEnd, set } from '../access';
import { complexStepBytes } from './complex';
import { mergeDiagonals } from './diagonals';
import { scaleOf } from './pack';
import { findReach } from './reach';
import { DIAGONAL, FAR } from './slices';

/** Writes entry k, times `factor`, as the value of one row of a step. */
// @inline
function writeValue<T>(step: usize, row: i32, values: usize, k: i32, factor: f64): void {
  const block = column<T>(values, 4, k);
  set<f32>(step, 2 * row, ((get<T>(block, 0) as f64) * factor) as f32);
  set<f32>(step, 2 * row + 1, ((get<T>(block, 1) as f64) * factor) as f32);
}

/** Whether the four rows from i on equal the four before them, four columns on, with the same scales. */
function repeats(i: i32, first: usize, end: usize, index: usize, values: usize, scale: usize): bool {
  for (let r = i; r < i + 4; r++) {
    let k = get<i32>(first, r);
    let model = get<i32>(first, r - 4);
    const stop = get<i32>(end, r);
    if (stop - k !== get<i32>(end, r - 4) - model) return false;
    if (get<f64>(scale, 2 * r) !== get<f64>(scale, 2 * (r - 4))) return false;
    for (; k < stop; k++, model++) {
      const j = get<i32>(index, model);
      if (get<i32>(index, k) !== j + 4 || get<f64>(scale, 2 * j) !== get<f64>(scale, 2 * (j + 4))) return false;
      const differs = v128.xor(v128.load(column<f64>(values, 4, k)), v128.load(column<f64>(values, 4, model)));
      if (v128.any_true(differs)) return false;
    }
  }
  return true;
}

/** As `packBlocks`. The stream is zero, so the padding of short rows is there already. */
export function packComplex(
  chunk: i32,
  size: i32,
  rows: i32,
  square: bool,
  first: usize,
  end: usize,
  index: usize,
  values: usize,
  rowScale: usize,
  columnScale: usize,
  starts: usize,
  reach: usize,
  stream: usize,
): void {
  const start = stream ? at<i32>(stream, get<i32>(starts, chunk)) : 0;
  let p = start;
  // The last slice that is no repeat.
  let model = p;
  let kind = FAR;
  for (let i = chunk * size, last = pieceEnd(chunk, size, rows); i < last; i += 4) {
    const height = min(4, rows - i);
    const whole = square && height === 4;
    if (whole && kind === DIAGONAL && repeats(i, first, end, index, values, rowScale)) {
      if (stream) store<i32>(model, load<i32>(model, 4) + 1, 4);
      continue;
    }
    let longest = 0;
    for (let r = i; r < i + height; r++) longest = max(longest, get<i32>(end, r) - get<i32>(first, r) - i32(square));
    // A diagonal step costs about three quarters of a gathered one.
    const merged = whole ? mergeDiagonals<v128>(0, i, longest + longest / 3, first, end, index, values, rowScale) : -1;
    const steps = merged < 0 ? longest : merged;
    kind = merged < 0 ? FAR : DIAGONAL;
    model = p;
    p += 8 + complexStepBytes(kind) * (steps as usize);
    if (!stream) continue;
    store<i32>(model, (steps << 2) | kind);
    store<i32>(model, 1, 4);
    if (kind === DIAGONAL) mergeDiagonals<v128>(model + 8, i, steps, first, end, index, values, rowScale);
    for (let row = 0; kind === FAR && row < height; row++) {
      let step = model + 8;
      for (let k = get<i32>(first, i + row), stop = get<i32>(end, i + row); k < stop; k++) {
        const j = get<i32>(index, k);
        if (square && j === i + row) continue;
        const factor = scaleOf(rowScale, 2 * (i + row)) * scaleOf(columnScale, 2 * j);
        if (square) writeValue<f64>(step, row, values, k, factor);
        else writeValue<f32>(step, row, values, k, factor);
        set<i32>(step + 32, row, j);
        step += complexStepBytes(FAR);
      }
    }
  }
  if (stream) return;
  set<i32>(starts, chunk, (p >> 2) as i32);
  findReach(reach, chunk, chunk * size, pieceEnd(chunk, size, rows), 2, first, end, index);
}
