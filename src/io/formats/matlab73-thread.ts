/**
 * The thread that reads one MAT-file of version 7.3. A full matrix is a dataset with its sides reversed. A sparse one is
 * a group with the datasets jc, ir and data, and its number of rows in the attribute MATLAB_sparse.
 */
import { parentPort, workerData } from 'node:worker_threads';
import { Dataset, File, Group, type Reference, ready } from 'h5wasm';
import { LowmodeError } from '../../../threads/error.js';
import { Unpacker } from '../binary.js';
import { fromCompressed, fromFull, interleavedNumbers, realNumbers } from '../compressed.js';
import type { Content } from '../format.js';
import { explain, fileError, Source } from '../source.js';
import { buildVariable, type Variable } from '../variables.js';
import type { Answer, Task } from './matlab73.js';

/** Structs and cells are searched to this depth, and in this many places: links may lead in a circle. */
const MAX_DEPTH = 8;
const MAX_VISITS = 100_000;

/** In the library's own file system, which is in memory. */
const FILE = 'input.mat';

async function read({ place, bytes, options }: Task): Promise<Content> {
  const module = await ready;
  module.activate_throwing_error_handler();
  module.FS.writeFile(FILE, bytes, { canOwn: true } as object);
  const file = new File(FILE, 'r');
  const search = new Search(new Unpacker(place, bytes.length));
  const names = file.keys().filter((key) => !key.startsWith('#'));
  const variables = names.flatMap((key) => search.variables(file.get(key), key, 0));
  return buildVariable(await Source.of(place, Buffer.alloc(0)), variables, options);
}

function refusal(error: unknown): Answer {
  const known = explain(workerData.place, error);
  const { code, message } =
    known instanceof LowmodeError
      ? known
      : fileError(workerData.place, 'its HDF5 data cannot be read: it is truncated or damaged');
  return { code, message };
}

class Search {
  private visits = 0;

  constructor(private readonly unpacker: Unpacker) {}

  variables(item: unknown, name: string, depth: number): Variable[] {
    if (++this.visits > MAX_VISITS)
      throw fileError(this.unpacker.place, 'it has too many parts. Save the matrices alone');
    if (depth > MAX_DEPTH || !(item instanceof Group || item instanceof Dataset)) return [];
    const attribute = (key: string) => item.attrs[key]?.value;
    if (item instanceof Group) {
      const rows = attribute('MATLAB_sparse');
      if (rows !== undefined) return [this.sparse(item, name, Number(rows))];
      return item.keys().flatMap((key) => this.variables(item.get(key), `${name}.${key}`, depth + 1));
    }
    const kind = String(attribute('MATLAB_class'));
    const [cols, rows, ...more] = item.shape ?? [];
    if (attribute('MATLAB_empty') || rows === undefined || more.length > 0) return [];
    if (kind === 'cell') {
      const cells = this.load(item) as Reference[];
      return cells.flatMap((cell, k) => this.variables(item.dereference(cell), `${name}{${k + 1}}`, depth + 1));
    }
    if (!/^(double|single|logical|u?int\d+)$/.test(kind)) return [];
    return [
      { name, rows, cols, build: (place) => ({ matrix: fromFull(place, [rows, cols], 'column', this.values(item)) }) },
    ];
  }

  private sparse(group: Group, name: string, rows: number): Variable {
    // A matrix of zeros has only jc.
    const [jc, ir, data] = ['jc', 'ir', 'data'].map((key) =>
      group.keys().includes(key) ? (group.get(key) as Dataset) : undefined,
    );
    const build = (place: string) => {
      const [pointers, indices] = [this.numbers(jc), this.numbers(ir)];
      return fromCompressed(place, {
        sides: [rows, pointers.length - 1],
        by: 'column',
        base: 0,
        pointers,
        indices,
        values: this.values(data),
      });
    };
    return { name, rows, cols: (jc?.metadata.total_size ?? 1) - 1, build };
  }

  /** A complex number is a compound of its two parts. */
  private values(dataset?: Dataset) {
    if (!dataset?.metadata.compound_type) return realNumbers(this.numbers(dataset));
    return interleavedNumbers(Float64Array.from((this.load(dataset) as number[][]).flat(), Number));
  }

  private numbers(dataset?: Dataset): Float64Array {
    const stored = dataset ? (this.load(dataset) as ArrayLike<number | bigint>) : [];
    return stored instanceof Float64Array ? stored : Float64Array.from(stored, Number);
  }

  private load(dataset: Dataset): unknown {
    const { shape, size } = dataset.metadata;
    this.unpacker.reserve((shape ?? []).reduce((product, side) => product * side, size));
    return dataset.value;
  }
}

parentPort?.postMessage(await read(workerData).catch(refusal));
