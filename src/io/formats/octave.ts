/** Octave's text format, which `save` writes by default: comments give the type and the size of each variable. */
import { quote } from '../decimal.js';
import { type Content, checkShape, type Format } from '../format.js';
import { readDense } from '../table/dense.js';
import { openTable } from '../table/rows.js';
import { readTriplets } from '../table/triplets.js';

export const octave: Format = {
  name: 'octave',
  kind: 'text',
  matches: (head) => /^(([#%].*)?\r?\n)*[#%] name: .*\r?\n[#%] type: /.test(head.slice(0, 1024)),
  async read(source, options): Promise<Content> {
    const head = source.head.toString('latin1', 0, 1024);
    const stated = (key: string) => new RegExp(`^[#%] ${key}: (.*)`, 'm').exec(head)?.[1].trim() ?? '';
    const type = stated('type');
    if (type !== 'matrix' && type !== 'sparse matrix') {
      throw source.error(`it is Octave's text format, with a first variable of type ${quote(type)}. Use save -v7`);
    }
    const [m, n, entries] = ['rows', 'columns', 'nnz'].map((key) => Number(stated(key)));
    checkShape(source.name, [m, n], entries, options);
    const table = await openTable(source, options);
    const { matrix, notes } =
      type === 'matrix'
        ? await readDense(source, table, { ...options, format: 'dense' })
        : await readTriplets(source, table, options, { sides: [m, n], entries });
    const rows = matrix.rowPtr.length - 1;
    if (rows !== m) throw source.error(`it has ${rows} of the ${m} rows that its header states`);
    return { matrix, notes: notes ?? [] };
  },
};
