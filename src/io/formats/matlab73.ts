/**
 * MAT-files of version 7.3, which are HDF5. A full matrix is a dataset with its sides reversed. A sparse one is a group
 * with the datasets jc, ir and data, and its number of rows in the attribute MATLAB_sparse.
 */
import type { Dataset, Group, Reference } from 'h5wasm';
import { LowmodeError } from '../../../threads/error.js';
import { Unpacker } from '../binary.js';
import { fromCompressed, fromFull, interleavedNumbers, realNumbers } from '../compressed.js';
import type { Content, Format } from '../format.js';
import { fileError } from '../source.js';
import { buildVariable, type Variable } from '../variables.js';

type Library = typeof import('h5wasm');

/** Structs and cells are searched to this depth, and in this many places: links may lead in a circle. */
const MAX_DEPTH = 8;
const MAX_VISITS = 100_000;

/** In the library's own file system, which is in memory. Nothing else runs between its making and its removal. */
const FILE = 'input.mat';

export const matlab73: Format = {
  name: 'matlab-7.3',
  kind: 'binary',
  named: true,
  matches: (_, source) => source.startsWith('\0\x02IM', 124) || source.startsWith('\x02\0MI', 124),
  async read(source, { name }): Promise<Content> {
    const bytes = await source.read();
    // Four megabytes of WebAssembly, which no other file needs.
    const hdf5 = await import('h5wasm');
    const module = await hdf5.ready;
    module.activate_throwing_error_handler();
    module.FS.writeFile(FILE, bytes, { canOwn: true } as object);
    try {
      const file = new hdf5.File(FILE, 'r');
      try {
        const search = new Search(hdf5, new Unpacker(source.name, bytes.length));
        const names = file.keys().filter((key) => !key.startsWith('#'));
        return buildVariable(
          source,
          names.flatMap((key) => search.variables(file.get(key), key, 0)),
          name,
        );
      } finally {
        file.close();
      }
    } catch (error) {
      if (error instanceof LowmodeError) throw error;
      throw source.error('its HDF5 data cannot be read: it is truncated or damaged');
    } finally {
      module.FS.unlink(FILE);
    }
  },
};

class Search {
  private visits = 0;

  constructor(
    private readonly hdf5: Library,
    private readonly unpacker: Unpacker,
  ) {}

  variables(item: unknown, name: string, depth: number): Variable[] {
    if (++this.visits > MAX_VISITS)
      throw fileError(this.unpacker.place, 'it has too many parts. Save the matrices alone');
    if (depth > MAX_DEPTH || !(item instanceof this.hdf5.Group || item instanceof this.hdf5.Dataset)) return [];
    const attribute = (key: string) => item.attrs[key]?.value;
    if (item instanceof this.hdf5.Group) {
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
    return [{ name, rows, cols, build: (place) => ({ matrix: fromFull(place, rows, 'column', this.values(item)) }) }];
  }

  private sparse(group: Group, name: string, rows: number): Variable {
    // A matrix of zeros has only jc.
    const [jc, ir, data] = ['jc', 'ir', 'data'].map((key) =>
      group.keys().includes(key) ? (group.get(key) as Dataset) : undefined,
    );
    const build = (place: string) => {
      const [pointers, indices] = [this.numbers(jc), this.numbers(ir)];
      return fromCompressed(place, { n: rows, by: 'column', base: 0, pointers, indices, values: this.values(data) });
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
