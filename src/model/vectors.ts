/** Files of a model's vectors. They have the user's rows, with zeros on those that the pencil lacks. */
import { gather } from '../geometry/renumber.js';
import { checkWritable } from '../io/atomic.js';
import { fileError, toPath } from '../io/source.js';
import { checkColumnsWritable, readColumns, writeColumns } from '../io/vectors.js';
import { type PointData, writeVtu } from '../io/vtu.js';
import { count, flag } from '../io/words.js';
import { checkCallOptions } from '../linalg/call-options.js';
import { invalidOption } from '../linalg/values.js';
import type { Result } from '../result.js';
import { asModel, checkResult, isComplex, type Model, onAllRows, type Pencil, type Placement } from './model.js';
import { onNodes } from './placement.js';

/** Such a file is for a viewer: it needs a mesh, and cannot be read back. */
export function isVtu(path: string): boolean {
  return /\.vtu$/i.test(path);
}

/** Fails before the model is read if `writeVectors` would refuse the path after the solve. */
export function checkVectorsPath(path: string): Promise<void> {
  return isVtu(path) ? checkWritable(path) : checkColumnsWritable(path);
}

export function checkVectorsFit(path: string, model: Model): void {
  if (!isVtu(path) || model.placement) return;
  throw invalidOption(
    `${path}: .vtu is for the modes of a mesh. Give one with ${flag('mesh')}, or write .npy, .mtx or .csv.`,
  );
}

/** Writes .npy, .mtx or .csv, or .vtu for a model with a mesh. The file appears whole or not at all. */
export async function writeVectors(
  path: string | URL,
  pencil: Pencil,
  result: Pick<Result, 'values' | 'vectors'>,
  options: { signal?: AbortSignal | undefined } = {},
): Promise<void> {
  checkCallOptions('writeVectors', options, { signal: 'signal' });
  const [file, model] = [toPath(path), asModel(pencil)];
  checkResult(model, result);
  checkVectorsFit(file, model);
  const { placement } = model;
  if (isVtu(file) && placement) {
    return writeVtu(
      file,
      placement.mesh,
      { values: result.values, arrays: pointData(model, placement, result.vectors) },
      options,
    );
  }
  const modes = result.vectors.map((x) => onAllRows(model, x));
  const { names, labels } = model.rows;
  return writeColumns(file, modes, { ...options, complex: isComplex(model), labels: names ? { node: names } : labels });
}

function* pointData(model: Model, placement: Placement, vectors: Float64Array[]): PointData {
  for (const [k, x] of vectors.entries()) {
    for (const [part, suffix] of (isComplex(model) ? ['_re', '_im'] : ['']).entries()) {
      yield [`mode_${k + 1}${suffix}`, onNodes(model, placement, x, part)];
    }
  }
}

/** Reads vectors as `writeVectors` wrote them, or with just the rows of the pencil, as a `start` for it. */
export async function readVectors(
  path: string | URL,
  pencil: Pencil,
  options: { decimal?: '.' | ',' | undefined; signal?: AbortSignal | undefined } = {},
): Promise<Float64Array[]> {
  checkCallOptions('readVectors', options, { decimal: ['.', ','], signal: 'signal' });
  const [file, model] = [toPath(path), asModel(pencil)];
  const { vectors, complex } = await readColumns(file, options);
  if (complex && !isComplex(model)) throw fileError(file, 'its vectors are complex, and the problem is real');
  const width = complex ? 2 : 1;
  const length = vectors[0].length / width;
  const { kept } = model.rows;
  if (length !== kept?.length && length !== model.rows.count) {
    throw fileError(file, `its vectors have ${count(length)} rows, and the problem has ${count(model.rows.count)}`);
  }
  return vectors.map((x) => (kept && length !== kept.length ? gather(x, kept, width) : x));
}
