/** gmsh's MSH files of versions 2 and 4.1, as text or binary (the gmsh manual, "MSH file format"). */
import { type ElementMesh, SHAPES, type Shape } from '../../geometry/elements.js';
import { cut } from '../binary.js';
import { parseDecimal, whyNotNumber } from '../decimal.js';
import type { Source } from '../source.js';
import { ElementBuilder } from './builder.js';

const { line, triangle, quadrilateral, tetrahedron, pyramid, wedge, hexahedron } = SHAPES;

/** By gmsh's number of the type: the shape and the number of nodes. 15 is a point. */
const TYPES: Record<number, [Shape | undefined, number]> = {
  1: [line, 2],
  2: [triangle, 3],
  3: [quadrilateral, 4],
  4: [tetrahedron, 4],
  5: [hexahedron, 8],
  6: [wedge, 6],
  7: [pyramid, 5],
  8: [line, 3],
  9: [triangle, 6],
  10: [quadrilateral, 9],
  11: [tetrahedron, 10],
  12: [hexahedron, 27],
  13: [wedge, 18],
  14: [pyramid, 14],
  15: [undefined, 1],
  16: [quadrilateral, 8],
  17: [hexahedron, 20],
  18: [wedge, 15],
  19: [pyramid, 13],
};

/** gmsh's node on each of VTK's edges, where the orders differ. */
const EDGE_NODES = new Map([
  [tetrahedron, [4, 5, 6, 7, 9, 8]],
  [pyramid, [5, 8, 10, 6, 7, 9, 11, 12]],
  [wedge, [6, 9, 7, 12, 14, 13, 8, 10, 11]],
  [hexahedron, [8, 11, 13, 9, 16, 18, 19, 17, 10, 12, 14, 15]],
]);

/** How a binary file stores a number. */
type Kind = 'int' | 'size' | 'real';

/** The numbers of one section. */
class Section {
  private at: number;

  constructor(
    private readonly source: Source,
    private readonly bytes: Buffer,
    name: string,
    private readonly isBinary: boolean,
  ) {
    const start = bytes.indexOf(`\n$${name}`);
    if (start < 0 || !bytes.includes(`$End${name}`, start)) throw source.error(`it has no whole section $${name}`);
    this.at = bytes.indexOf('\n', start + 1) + 1;
  }

  /** A number in text, with the line end after it. */
  word(): number {
    const { bytes } = this;
    while (bytes[this.at] <= 0x20) this.at++;
    const start = this.at;
    while (bytes[this.at] > 0x20 && this.at < start + 80) this.at++;
    const field = bytes.toString('latin1', start, this.at++);
    const value = parseDecimal(field);
    if (!Number.isFinite(value)) throw this.source.error(`${whyNotNumber(field)}: it is truncated or damaged`);
    return value;
  }

  next(kind: Kind): number {
    if (!this.isBinary) return this.word();
    const field = cut(this.source.name, this.bytes, this.at, kind === 'int' ? 4 : 8);
    this.at += field.length;
    return kind === 'int'
      ? field.readInt32LE()
      : kind === 'size'
        ? Number(field.readBigUInt64LE())
        : field.readDoubleLE();
  }

  list(kind: Kind, count: number): number[] {
    const numbers: number[] = [];
    while (numbers.length < count) numbers.push(this.next(kind));
    return numbers;
  }
}

export async function readGmsh(source: Source): Promise<ElementMesh> {
  const bytes = await source.read();
  const [, version, binary, one] = /\$MeshFormat\s+(\S+) +([01]) +8\s+(.)/s.exec(source.head.toString('latin1')) ?? [];
  const isBinary = binary === '1';
  if (!/^(2(\.\d)?|4\.1)$/.test(version) || (isBinary && one !== '\x01')) {
    throw source.error('this version of the gmsh format is not read. Save it again with gmsh -format msh41');
  }
  const builder = new ElementBuilder(source);
  const elements: { shape: Shape; ids: number[] }[] = [];
  const [nodes, cells] = ['Nodes', 'Elements'].map((name) => new Section(source, bytes, name, isBinary));
  const readElement = (type: number, kind: Kind) => {
    if (!TYPES[type]) throw source.error(`its elements of type ${type} are neither linear nor quadratic`);
    const [shape, count] = TYPES[type];
    const ids = cells.list(kind, count);
    if (!shape) return;
    const order = count > shape.corners ? EDGE_NODES.get(shape) : undefined;
    const sorted = order ? [...ids.slice(0, shape.corners), ...order.map((k) => ids[k])] : ids;
    // Version 2 repeats an element for each physical group that it is in.
    const last = elements.at(-1);
    if (last?.shape !== shape || sorted.some((id, k) => id !== last.ids[k])) elements.push({ shape, ids: sorted });
  };
  if (version === '4.1') {
    for (let [blocks] = nodes.list('size', 4); blocks > 0; blocks--) {
      const [dimension, , isParametric] = nodes.list('int', 3);
      for (const id of nodes.list('size', nodes.next('size'))) {
        builder.addNode(id, nodes.list('real', 3), source.name);
        nodes.list('real', isParametric ? dimension : 0);
      }
    }
    for (let [blocks] = cells.list('size', 4); blocks > 0; blocks--) {
      const [, , type] = cells.list('int', 3);
      for (let count = cells.next('size'); count > 0; count--) {
        cells.next('size');
        readElement(type, 'size');
      }
    }
  } else {
    for (let count = nodes.word(); count > 0; count--)
      builder.addNode(nodes.next('int'), nodes.list('real', 3), source.name);
    // In text each element has its type and number of tags; in binary, a run of elements has.
    for (let left = cells.word(); left > 0; ) {
      const [first, second, tags] = cells.list('int', 3);
      for (let run = isBinary ? second : 1; run > 0; run--, left--) {
        cells.list('int', isBinary ? 1 + tags : tags);
        readElement(isBinary ? first : second, 'int');
      }
    }
  }

  // gmsh also lists the faces and edges that bound a body.
  const highest = new Map<number, number>();
  for (const { shape, ids } of elements)
    for (const id of ids) highest.set(id, Math.max(highest.get(id) ?? 0, shape.dimension));
  for (const { shape, ids } of elements) {
    if (ids.slice(0, shape.corners).some((id) => highest.get(id) === shape.dimension)) builder.addElement(shape, ids);
  }
  return builder.finish();
}
