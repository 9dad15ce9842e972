/**
 * NASTRAN's DMIG entries, in a punch file or a bulk data deck, with small, large or free fields. A matrix is a header
 * (NAME, 0, IFO, TIN, TOUT, POLAR, blank, NCOL) and columns (NAME, GJ, CJ, blank, then G, C, A, B for each entry).
 */
import { quote } from '../decimal.js';
import { type Card, forEachCard, isBulkData, numberAt } from '../deck/cards.js';
import { Entries } from '../entries.js';
import { type Content, checkShape, type Format, pickByName } from '../format.js';
import { isLabel, LabelSet } from '../labels.js';
import { fileError, type Source } from '../source.js';

/** Values of IFO; the others are rectangular. */
const SQUARE = 1;
const SYMMETRIC = 6;

/** More than a grid point has. */
const COMPONENTS = 8;

const NO_MATRIX =
  'it is NASTRAN bulk data without a DMIG matrix. Add PARAM,EXTOUT,DMIGPCH and run NASTRAN, which punches KAAX and MAAX to JOB.pch. Then: lowmode solve JOB.pch --name KAAX --mass-name MAAX --mesh JOB.bdf';

interface Matrix {
  name: string;
  form: number;
  isPolar: boolean;
  /** NCOL, which punch files fill in for square matrices too; otherwise 0. */
  columns: number;
  pairs: LabelSet;
  entries: Entries;
  /** Of a rectangular matrix: the GJ and CJ of each entry, as one number. */
  columnKeys: number[];
}

export const nastran: Format = {
  name: 'nastran',
  kind: 'text',
  named: true,
  matches: isBulkData,
  async read(source, { name, signal, rectangular }): Promise<Content> {
    const matrices = await readMatrices(source, signal);
    if (matrices.length === 0) throw source.error(NO_MATRIX);
    const matrix = pickByName(source, name === undefined && !rectangular ? matrices.filter(isSquare) : matrices, name);
    const { pairs, entries, columns } = matrix;
    if (!isSquare(matrix) && rectangular) return asRectangular(source, matrix);
    if (!isSquare(matrix))
      throw source.error(`the matrix ${quote(matrix.name)} is not square: its form is ${matrix.form}`);
    const notes: string[] = [];
    if (pairs.size < columns) {
      // Rows of zeros, such as the rotations of a lumped mass, are not punched; a fuller matrix names them.
      const fuller = matrices.find((other) => other.pairs.size === columns && other.pairs.contains(pairs));
      if (fuller) pairs.addAll(fuller.pairs);
      else if (matrix === matrices.at(-1)) {
        throw source.error(
          `the matrix ${quote(matrix.name)} has ${pairs.size} of the ${columns} columns that its header promises: the file is truncated. If the others are zero, blank the header's last field`,
        );
      } else
        notes.push(
          `${columns - pairs.size} of the ${columns} rows of ${quote(matrix.name)} are empty and were left out.`,
        );
    }
    checkShape(source.name, [pairs.size, pairs.size], entries.count);
    const labels = pairs.sort(entries);
    const content = entries.toMatrix(pairs.size, matrix.form === SYMMETRIC ? 'symmetric' : 'general');
    return { ...content, labels, notes: [...notes, ...(content.notes ?? [])] };
  },
};

function isSquare({ form }: Matrix): boolean {
  return form === SQUARE || form === SYMMETRIC;
}

/** GJ is the number of a column where NCOL has room for all. Otherwise the columns go in the order of GJ and CJ. */
function asRectangular(source: Source, { pairs, entries, columns, columnKeys }: Matrix): Content {
  const keys = [...new Set(columnKeys)].sort((a, b) => a - b);
  const areNumbers = keys.every((key) => key % COMPONENTS === 0 && key > 0 && key <= COMPONENTS * columns);
  const places = new Map(keys.map((key, place) => [key, areNumbers ? key / COMPONENTS - 1 : place]));
  const sides = [pairs.size, Math.max(columns, keys.length)] as const;
  checkShape(source.name, sides, entries.count, { rectangular: true });
  const labels = pairs.sort(entries);
  entries.cols.set(columnKeys.map((key) => places.get(key) ?? 0));
  return { ...entries.toShape(sides), labels };
}

async function readMatrices(source: Source, signal?: AbortSignal): Promise<Matrix[]> {
  const matrices = new Map<string, Matrix>();
  const early: Card[] = [];
  await forEachCard(source, { wanted: (keyword) => keyword === 'DMIG', signal }, (card) => {
    const [name] = card.fields;
    const matrix = matrices.get(name);
    if (card.fields[1] !== '0') {
      if (matrix) addColumn(matrix, card);
      else early.push(card);
    } else if (matrix) throw fileError(card.place, `the matrix ${quote(name)} has a second header`);
    else {
      const [form, type, polar, columns] = [2, 3, 5, 7].map((k) => numberAt(card, k, 0));
      const entries = new Entries(source.name, type >= 3, 0);
      matrices.set(name, { name, form, isPolar: polar > 0, columns, pairs: new LabelSet(), entries, columnKeys: [] });
    }
  });
  // Bulk data may come in any order.
  for (const card of early) {
    const matrix = matrices.get(card.fields[0]);
    if (!matrix) throw fileError(card.place, `the matrix ${quote(card.fields[0])} has no header`);
    addColumn(matrix, card);
  }
  return [...matrices.values()];
}

function addColumn(matrix: Matrix, card: Card): void {
  const { pairs, entries } = matrix;
  const index = (k: number) => {
    const [node, freedom] = [numberAt(card, k), numberAt(card, k + 1, 0)];
    if (!isLabel(node, freedom))
      throw fileError(card.place, `${node} and ${freedom} are not a grid point and a component`);
    return pairs.indexOf(node, freedom);
  };
  const j = isSquare(matrix) ? index(1) : 0;
  let count = 0;
  for (let k = 4; k < card.fields.length; k += 4) {
    if (card.fields.slice(k, k + 4).every((field) => field === '')) continue;
    const [a, b] = [numberAt(card, k + 2), numberAt(card, k + 3, 0)];
    const phase = (b * Math.PI) / 180;
    if (matrix.isPolar && entries.complex) entries.add(index(k), j, a * Math.cos(phase), a * Math.sin(phase));
    else entries.add(index(k), j, a, b);
    if (!isSquare(matrix)) matrix.columnKeys.push(COMPONENTS * numberAt(card, 1) + numberAt(card, 2, 0));
    count++;
  }
  if (count === 0) throw fileError(card.place, 'this column has no entries: the file is truncated or damaged');
}
