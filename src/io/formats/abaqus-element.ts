/**
 * Abaqus's *USER ELEMENT, LINEAR, as *SUBSTRUCTURE MATRIX OUTPUT writes it: the freedoms of the nodes, then for each
 * *MATRIX its columns from the top to the diagonal, or whole ones if the element is UNSYMM.
 */
import { parseDecimal, whyNotNumber } from '../decimal.js';
import { Entries } from '../entries.js';
import { type Content, checkShape, type Format, pickByName, type RowLabels } from '../format.js';
import { forEachLine } from '../lines.js';
import type { Source } from '../source.js';

/** Of one node. */
const MAX_FREEDOMS = 32;

interface Element {
  isSymmetric: boolean;
  nodes: number[];
  /** The first lists the freedoms of the first node; a later one gives a node's position and the freedoms from it on. */
  freedomLines: number[][];
  matrices: { name: string; values: number[] }[];
}

export const abaqusElement: Format = {
  name: 'abaqus-element',
  kind: 'text',
  named: true,
  matches: (head) => /^\*USER ELEMENT\b/im.test(head),
  async read(source, { name }): Promise<Content> {
    const element = await parse(source);
    const { values } = pickByName(source, element.matrices, name);
    const labels = labelRows(element);
    const side = element.isSymmetric ? (Math.sqrt(8 * values.length + 1) - 1) / 2 : Math.sqrt(values.length);
    const n = labels?.node.length ?? side;
    if (side !== n || !Number.isInteger(n)) {
      throw source.error(`its ${values.length} values do not fill the element's matrix: it is truncated or damaged`);
    }
    checkShape(source.name, [n, n], values.length);
    const entries = new Entries(source.name);
    for (let j = 0, k = 0; j < n; j++) {
      for (let i = 0; i < (element.isSymmetric ? j + 1 : n); i++, k++)
        if (values[k] !== 0) entries.add(i, j, values[k]);
    }
    return { ...entries.toMatrix(n, element.isSymmetric ? 'symmetric' : 'general'), labels };
  },
};

async function parse(source: Source): Promise<Element> {
  const element: Element = { isSymmetric: true, nodes: [], freedomLines: [], matrices: [] };
  let section: 'element' | 'matrix' | 'other' | undefined;
  let hasElement = false;
  await forEachLine(source, (untrimmed, line) => {
    const text = untrimmed.trim().toUpperCase();
    const numbers = (list: string) =>
      (list.match(/[^\s,]+/g) ?? []).map((field) => {
        if (!Number.isFinite(parseDecimal(field))) throw source.error(whyNotNumber(field), line);
        return parseDecimal(field);
      });
    if (text.startsWith('**')) {
      if (section === 'element' && /^\*\*[\d\s,-]+$/.test(text) && /\d/.test(text)) {
        for (const node of numbers(text.slice(2))) element.nodes.push(node);
      }
    } else if (text.startsWith('*USER ELEMENT')) {
      if (hasElement) throw source.error('a second element starts here. Export each to a file of its own', line);
      [section, hasElement, element.isSymmetric] = ['element', true, !text.includes('UNSYM')];
    } else if (text.startsWith('*')) {
      const type = /^\*MATRIX\s*,.*TYPE\s*=\s*([A-Z ]*[A-Z])/.exec(text)?.[1];
      section = type ? 'matrix' : 'other';
      if (type) element.matrices.push({ name: type, values: [] });
    } else if (section === 'element' && text !== '') element.freedomLines.push(numbers(text));
    else if (section === 'matrix') {
      for (const value of numbers(text)) element.matrices[element.matrices.length - 1].values.push(value);
    }
  });
  return element;
}

/** The nodes are listed only in a comment, which a file may lack. */
function labelRows({ nodes, freedomLines: [first, ...later] }: Element): RowLabels | undefined {
  if (nodes.length === 0 || !first) return undefined;
  const changes = new Map(later.map(([position, ...freedoms]) => [position, freedoms]));
  let freedoms = first;
  const pairs = nodes.flatMap((node, k) => {
    freedoms = changes.get(k + 1) ?? freedoms;
    return freedoms.slice(0, MAX_FREEDOMS).map((freedom) => [node, freedom]);
  });
  return { node: Int32Array.from(pairs, ([node]) => node), freedom: Int32Array.from(pairs, ([, freedom]) => freedom) };
}
