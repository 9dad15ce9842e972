// Writes the records of stencil.ts. One task takes a group of chunks, within which equal slices share a record.
import { at, column, get, set } from '../access';
import { firstRow, recordsOf, rowStart, Sparse } from './sparse';
import { entryOf, IRREGULAR, STEP, sliceRows, varyingBytes } from './stencil';

const MOST_DIAGONALS = 256;
const KNOWN_SLICES = 512;

/**
 * A task's scratch: rows of known slices, by hash; the distances of a slice's diagonals, ascending, each with its place
 * in the table; the table, with 16 doubles for each (if complex, the real parts and then the imaginary ones).
 */
const DISTANCES: usize = 4 * KNOWN_SLICES;
const TABLE: usize = DISTANCES + 8 * (MOST_DIAGONALS + 8);

export function stencilScratch(): i32 {
  return (TABLE as i32) + 128 * MOST_DIAGONALS;
}

/** Sorts a slice's entries, but for the real diagonal, into the table. Returns the diagonals, or IRREGULAR. */
function tabulate(A: Sparse, row: i32, scratch: usize): i32 {
  const complex = A.complex !== 0;
  const colIdx = A.colIdx as usize;
  const values = A.values as usize;
  const rows = sliceRows(complex);
  const list = scratch + DISTANCES;
  // With more diagonals than this, the zeros on them cost more than the indices that they save.
  const most = min(MOST_DIAGONALS, ((rowStart(A, row + rows) - rowStart(A, row)) / rows) * 2 + 2);
  let count = 0;
  store<i32>(list, i32.MAX_VALUE);
  for (let lane = 0; lane < rows; lane++) {
    let item = list;
    for (let p = rowStart(A, row + lane), end = rowStart(A, row + lane + 1); p < end; p++) {
      const distance = get<i32>(colIdx, p) - row - lane;
      const im = complex ? load<f64>(at<v128>(values, p), 8) : 0;
      if (distance === 0 && im === 0) continue;
      while (load<i32>(item) < distance) item += 8;
      if (load<i32>(item) !== distance) {
        if (count === most || row + distance < 0 || row + distance + rows > (A.n as i32)) return IRREGULAR;
        for (let q = at<i64>(list, count); q >= item; q -= 8) store<i64>(q, load<i64>(q), 8);
        const fresh = column<f64>(scratch + TABLE, 16, count);
        for (let q: usize = 0; q < 128; q += 16) v128.store(fresh + q, f64x2.splat(0));
        store<i32>(item, distance);
        store<i32>(item, count++, 4);
      }
      const cell = at<f64>(column<f64>(scratch + TABLE, 16, load<i32>(item, 4)), lane);
      if (distance !== 0) store<f64>(cell, load<f64>(complex ? at<v128>(values, p) : at<f64>(values, p)));
      if (complex) store<f64>(cell, im, 64);
      item += 8;
    }
  }
  return count;
}

// @inline
function isUniform(cells: usize, rows: i32): bool {
  const head = v128.load64_splat(cells);
  let differences = f64x2.splat(0);
  for (let lane = 0; lane < rows; lane += 2)
    differences = v128.or(differences, f64x2.ne(head, v128.load(at<f64>(cells, lane))));
  return !v128.any_true(differences);
}

/** Turns the table into a record, unless `out` is 0. Returns its doubles. */
function emit(complex: bool, count: i32, scratch: usize, out: usize): i32 {
  const rows = sliceRows(complex);
  let step = out + STEP;
  for (let kind = 0; kind < 4; kind++) {
    let steps = 0;
    for (let k = 0; k < count && (complex || kind >= 2); k++) {
      const item = at<i64>(scratch + DISTANCES, k);
      const cells = column<f64>(scratch + TABLE, 16, load<i32>(item, 4)) + (kind < 2 ? 64 : 0);
      const uniform = isUniform(cells, rows);
      if (uniform === ((kind & 1) === 1) || (uniform && load<f64>(cells) === 0)) continue;
      if (out !== 0) {
        store<i32>(step, load<i32>(item) << i32(complex));
        store<f64>(step, load<f64>(cells), 8);
        for (let lane = 0; !uniform && lane < rows; lane += 2)
          v128.store(at<f64>(step + STEP, lane), v128.load(at<f64>(cells, lane)));
      }
      step += uniform ? STEP : varyingBytes(complex);
      steps++;
    }
    if (out !== 0) set<i32>(out, kind, steps);
  }
  return ((step - out) >> 3) as i32;
}

/** How many cells some slices, spread over the matrix, would take for each entry. An irregular slice counts as three. */
export function sampleStencil(matrix: usize, samples: i32, scratch: usize): f64 {
  const A = changetype<Sparse>(matrix);
  const rows = sliceRows(A.complex !== 0);
  if ((A.n as i32) < 2 * rows) return Infinity;
  let cells: f64 = 0;
  let entries: f64 = 0;
  for (let s = 0; s < samples; s++) {
    const place = (s + 0.5) * 0.6180339887498949;
    const row = ((place - floor(place)) * (((A.n as i32) - rows) as f64)) as i32;
    const own = max(rows, rowStart(A, row + rows) - rowStart(A, row)) as f64;
    const diagonals = tabulate(A, row, scratch);
    cells += diagonals === IRREGULAR ? 3 * own : ((rows * (diagonals + 1)) as f64);
    entries += own;
  }
  return cells / entries;
}

/** Of the row lengths, and of the last row. */
function hashOf(A: Sparse, row: i32): i32 {
  const last = row + sliceRows(A.complex !== 0) - 1;
  let hash: u32 = 0;
  for (let i = row + 1; i <= last; i++) hash = 31 * hash + (rowStart(A, i) - rowStart(A, row));
  for (let p = rowStart(A, last), end = rowStart(A, last + 1); p < end; p++) {
    const distance = get<i32>(A.colIdx as usize, p) - last;
    const leading = load<u32>(at<f64>(A.values as usize, p << (A.complex as i32)), 4);
    if (distance !== 0) hash = 31 * hash + distance + leading + (leading >>> 16);
  }
  return (((hash * 0x9e3779b1) >>> 16) as i32) & (KNOWN_SLICES - 1);
}

/** Whether the slice at `row` is the one at `earlier`, moved along the diagonal, apart from the real diagonal. */
// @inline
function repeatsAs(complex: bool, A: Sparse, row: i32, earlier: i32): bool {
  const colIdx = A.colIdx as usize;
  const values = A.values as usize;
  const lag = rowStart(A, row) - rowStart(A, earlier);
  const moved = row - earlier;
  for (let i = row; i < row + sliceRows(complex); i++) {
    const end = rowStart(A, i + 1);
    if (end - rowStart(A, i + 1 - moved) !== lag) return false;
    for (let p = rowStart(A, i); p < end; p++) {
      const j = get<i32>(colIdx, p);
      if (j - get<i32>(colIdx, p - lag) !== moved) return false;
      const here = complex ? at<v128>(values, p) : at<f64>(values, p);
      const there = complex ? at<v128>(values, p - lag) : at<f64>(values, p - lag);
      if (load<u64>(here) !== load<u64>(there) && j !== i) return false;
      if (complex && load<u64>(here, 8) !== load<u64>(there, 8)) return false;
    }
  }
  return true;
}

function repeats(A: Sparse, row: i32, earlier: i32): bool {
  return A.complex !== 0 ? repeatsAs(true, A, row, earlier) : repeatsAs(false, A, row, earlier);
}

/** How far right of the diagonal a slice reaches. A record that reads zeros past the end of x cannot serve it. */
function reachOf(A: Sparse, row: i32): i32 {
  let reach = 0;
  for (let i = row; i < row + sliceRows(A.complex !== 0); i++) {
    const end = rowStart(A, i + 1);
    if (end > rowStart(A, i)) reach = max(reach, get<i32>(A.colIdx as usize, end - 1) - i);
  }
  return reach;
}

/** Stores a slice's diagonal unless it is that from row `earlier` on, and returns the row at which it is stored. */
function keepDiagonal(A: Sparse, row: i32, earlier: i32, scratch: usize): i32 {
  const colIdx = A.colIdx as usize;
  const rows = sliceRows(A.complex !== 0);
  let same = earlier >= 0;
  let place = 0;
  for (let lane = 0; lane < rows; lane++) {
    const i = row + lane;
    const start = rowStart(A, i);
    const end = rowStart(A, i + 1);
    // The diagonal is mostly where it was in the row before.
    let p = min(start + place, end);
    while (p > start && get<i32>(colIdx, p - 1) >= i) p--;
    while (p < end && get<i32>(colIdx, p) < i) p++;
    place = p - start;
    const entry = p < end && get<i32>(colIdx, p) === i ? get<f64>(A.values as usize, p << (A.complex as i32)) : 0;
    set<f64>(scratch + TABLE, lane, entry);
    same = same && entry === get<f64>(A.diagonal as usize, earlier + lane);
  }
  if (same) return earlier;
  for (let lane = 0; lane < rows; lane++) set<f64>(A.diagonal as usize, row + lane, get<f64>(scratch + TABLE, lane));
  return row;
}

/**
 * Writes the directory, with places that count from the group's first record; the doubles of the group to `starts`; and
 * the rows whose diagonal it did not have to store to `spared`.
 */
export function planStencil(chunk: i32, matrix: usize, group: i32, scratches: usize, spared: usize): void {
  const A = changetype<Sparse>(matrix);
  const complex = A.complex !== 0;
  const rows = sliceRows(complex);
  const scratch = column<u8>(scratches, stencilScratch(), chunk);
  memory.fill(scratch, 0xff, DISTANCES);
  let doubles = 0;
  let diagonal = -1;
  for (let c = chunk * group; c < (chunk + 1) * group; c++) {
    for (let row = firstRow(A, c); row + rows <= firstRow(A, c + 1); row += rows) {
      const entry = entryOf(A, complex, row);
      const known = at<i32>(scratch, hashOf(A, row));
      const twin = load<i32>(known);
      if (twin >= 0 && repeats(A, row, twin) && row + rows + reachOf(A, row) <= (A.n as i32)) {
        store<i32>(entry, load<i32>(entryOf(A, complex, twin)));
      } else {
        const count = tabulate(A, row, scratch);
        store<i32>(entry, count === IRREGULAR ? IRREGULAR : doubles);
        if (count === IRREGULAR) continue;
        store<i32>(known, row);
        doubles += emit(complex, count, scratch, 0);
      }
      diagonal = keepDiagonal(A, row, diagonal, scratch);
      store<i32>(entry, diagonal, 4);
      if (diagonal !== row) set<i32>(spared, chunk, get<i32>(spared, chunk) + rows);
    }
  }
  set<i32>(A.starts as usize, chunk, doubles);
}

export function writeStencil(chunk: i32, matrix: usize, group: i32, scratches: usize): void {
  const A = changetype<Sparse>(matrix);
  const complex = A.complex !== 0;
  const rows = sliceRows(complex);
  const scratch = column<u8>(scratches, stencilScratch(), chunk);
  let written = 0;
  for (let c = chunk * group; c < (chunk + 1) * group; c++) {
    for (let row = firstRow(A, c); row + rows <= firstRow(A, c + 1); row += rows) {
      const entry = entryOf(A, complex, row);
      const place = load<i32>(entry);
      if (place === IRREGULAR) continue;
      if (place === written)
        written += emit(complex, tabulate(A, row, scratch), scratch, at<f64>(recordsOf(A, chunk), place));
      store<i32>(entry, get<i32>(A.starts as usize, chunk) + place);
    }
  }
}
