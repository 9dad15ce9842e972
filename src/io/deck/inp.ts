/** The nodes and elements of an input deck of Abaqus or CalculiX. */
import {
  AXES,
  combine,
  cross,
  dot,
  type ElementMesh,
  SHAPES,
  type Shape,
  towards,
  type Vector,
} from '../../geometry/elements.js';
import { parseDecimal, whyNotNumber } from '../decimal.js';
import type { Lines } from '../lines.js';
import type { Source } from '../source.js';
import { ElementBuilder } from './builder.js';
import { forEachDeckLine } from './lines.js';

const { line, triangle, quadrilateral, tetrahedron, pyramid, wedge, hexahedron } = SHAPES;

/** By the number of nodes. */
const SOLIDS: Record<number, Shape> = {
  4: tetrahedron,
  10: tetrahedron,
  5: pyramid,
  13: pyramid,
  6: wedge,
  15: wedge,
  8: hexahedron,
  20: hexahedron,
  27: hexahedron,
};
const SHELLS: Record<number, Shape> = {
  3: triangle,
  6: triangle,
  4: quadrilateral,
  8: quadrilateral,
  9: quadrilateral,
};

/** CalculiX uses these elements as they are. For all others it may add nodes, and any number for these constraints. */
const PLAIN = /^(C3D(4|6|8R?|10|15|20R?)|MASS|SPRING[12A])$/;
const CONSTRAINT = /^(RIGIDBODY|COUPLING|DISTRIBUTINGCOUPLING|MPC|TRANSFORM|PRE-TENSIONSECTION)$/;

/** These eliminate freedoms that are not at rest. */
const TIES = /^(TIE|EQUATION|MPC|RIGIDBODY|(KINEMATIC|DISTRIBUTING)?COUPLING|EMBEDDEDELEMENT)$/;

/** These make or move nodes. Passing them over would give a wrong shape. */
const UNREAD = /^(NGEN|NFILL|NCOPY|NMAP|ELGEN|ELCOPY)$/;

const FLATTEN =
  "its nodes are numbered part by part, and those of the matrices are not. In Abaqus/CAE, set the model's attribute 'Do not use parts and assemblies in input files', and export from that deck";

interface ElementType {
  shape: Shape;
  count: number;
}

export function isInp(head: string): boolean {
  return (
    /^\s{0,80}\*(NODE|ELEMENT|HEADING|INCLUDE|PART)\s*(,|$)/im.test(head) ||
    (head.startsWith('**') && !/^[^*\s]/m.test(head))
  );
}

export async function readInp(source: Source, signal?: AbortSignal): Promise<ElementMesh> {
  const deck = new Deck(source);
  await forEachDeckLine(source, { signal, visit: (text, lines) => deck.visit(text.trim(), lines) });
  return deck.finish();
}

/** Undefined for springs, masses and whatever else has no shape to draw. */
function elementType(name: string): ElementType | undefined {
  const solid = Number(/^(?:[A-Z]?C3D|COH3D|SC|CSS)(\d+)/.exec(name)?.[1]);
  if (SOLIDS[solid]) return { shape: SOLIDS[solid], count: solid };
  const shell = Number(/^(?:[DU]?S|STRI|S?F?M3D|R3D|CPS|CPEG?|[AD]?CAX|[AD]C2D)(\d)/.exec(name)?.[1]);
  if (SHELLS[shell]) return { shape: SHELLS[shell], count: shell };
  if (/^((B|PIPE)[23]2|T[23]D3)/.test(name)) return { shape: line, count: 3 };
  return /^((B|PIPE)[23][13]|T[23]D2)/.test(name) ? { shape: line, count: 2 } : undefined;
}

class Deck {
  private readonly builder: ElementBuilder;
  private keyword = '';
  /** A keyword line that goes on. */
  private open = '';
  private type?: ElementType;
  /** The numbers of an element that goes on. */
  private numbers: number[] = [];
  /** The lines of the instance: a translation, then a rotation. */
  private readonly placing: number[][] = [];
  /** The lines of *SYSTEM, and the origin and axes that they give to the nodes that follow. */
  private system: number[][] = [];
  private frame?: Vector[];
  private readonly rotationIds = new Set<number>();
  private readonly seen = new Set<string>();
  private isPlain = true;
  private isStoredGlobally = false;

  constructor(private readonly source: Source) {
    this.builder = new ElementBuilder(source);
  }

  visit(text: string, lines: Lines): string | undefined {
    if (text === '' || text.startsWith('**')) return undefined;
    // A keyword line may end in a stray comma, so only a parameter continues it.
    const isContinued = this.open !== '' && /^[a-z][\w ]*=/i.test(text);
    if (!text.startsWith('*') && !isContinued) {
      this.open = '';
      this.addData(text, lines);
      return undefined;
    }
    const whole = isContinued ? this.open + text : text;
    this.open = whole.endsWith(',') ? whole : '';
    this.begin(whole.replace(/\s/g, '').toUpperCase(), isContinued, lines);
    const file = /(?:^|,)\s*INPUT\s*=\s*(?:"([^"]*)"|([^,]+))/i.exec(text);
    const isWanted = /^\*\s*(INCLUDE|NODE|ELEMENT)\s*,/i.test(whole);
    return file && isWanted ? (file[1] ?? file[2].trim()) : undefined;
  }

  private begin(text: string, isContinued: boolean, lines: Lines): void {
    const [keyword] = text.slice(1).split(',', 1);
    // The included lines may go on with the data of the keyword before.
    if (keyword === 'INCLUDE') return;
    if (this.numbers.length > 0) throw lines.error(`element ${this.numbers[0]} lacks some of its nodes`);
    const isSecond = (keyword === 'PART' || keyword === 'INSTANCE') && this.seen.has(keyword) && !isContinued;
    if (isSecond || (keyword === 'NODE' && this.seen.has('ENDINSTANCE'))) throw lines.error(FLATTEN);
    if (keyword === 'NODE' && /,SYSTEM=[CS]/.test(text))
      throw lines.error('only Cartesian coordinates of nodes are read');
    this.keyword = keyword;
    this.seen.add(keyword);
    const name = keyword === 'ELEMENT' ? /,TYPE=(\w+)/.exec(text)?.[1] : undefined;
    this.type = name ? elementType(name) : undefined;
    if (name) this.isPlain &&= PLAIN.test(name);
    if (keyword === 'SYSTEM') [this.system, this.frame] = [[], undefined];
    const rotation = keyword === 'RIGIDBODY' && /,ROTNODE=(\d+)/.exec(text);
    if (rotation) this.rotationIds.add(Number(rotation[1]));
    if (text.includes('SOLVER=MATRIXSTORAGE')) this.isStoredGlobally = !text.includes('GLOBAL=NO');
  }

  private addData(text: string, lines: Lines): void {
    const { keyword, type } = this;
    if (UNREAD.test(keyword))
      throw lines.error(`*${keyword} is not read. Write the deck with every node and element listed`);
    if (!type && keyword !== 'NODE' && keyword !== 'INSTANCE' && keyword !== 'SYSTEM') return;
    const numbers = text
      .replace(/[\s,]+$/, '')
      .split(',')
      .map((field) => {
        const value = field.trim() === '' ? 0 : parseDecimal(field.trim());
        if (!Number.isFinite(value)) throw lines.error(whyNotNumber(field.trim()));
        return value;
      });
    if (keyword === 'INSTANCE') this.placing.push(numbers);
    else if (keyword === 'SYSTEM') {
      this.system.push(numbers);
      this.frame = frameOf(this.system);
    } else if (!type) {
      const [id, x = 0, y = 0, z = 0] = numbers;
      this.builder.addNode(id, this.frame ? combine([1, x, y, z], this.frame) : [x, y, z], lines.place);
    } else {
      this.numbers = this.numbers.concat(numbers);
      if (this.numbers.length <= type.count) return;
      // A beam lists its middle node between its ends, and may name one more for its orientation.
      const ids = this.numbers.slice(1, 1 + type.count);
      this.builder.addElement(type.shape, type.shape === line && type.count === 3 ? [ids[0], ids[2], ids[1]] : ids);
      this.numbers = [];
    }
  }

  finish(): ElementMesh {
    const { source } = this;
    if (this.numbers.length > 0) throw source.error(`it ends inside element ${this.numbers[0]}: it is truncated`);
    if (this.seen.has('TRANSFORM') && !this.isStoredGlobally) {
      throw source.error(
        '*TRANSFORM gives some freedoms directions of their own, which are not read. Export the matrices in global directions',
      );
    }
    const mesh = this.builder.finish();
    if (this.placing.length > 0) place(mesh.vertices, this.placing);
    if (!mesh.vertices.every(Number.isFinite)) throw source.error('the lines that place its instance are damaged');
    const [tie, adding] = [TIES, CONSTRAINT].map((pattern) => [...this.seen].find((keyword) => pattern.test(keyword)));
    const gainedNodes = adding ? Number.POSITIVE_INFINITY : this.isPlain ? 0 : mesh.gainedNodes;
    return { ...mesh, gainedNodes, rotationIds: this.rotationIds, constraint: tie && `*${tie}` };
  }
}

/** From the origin a, perhaps a point b on the x axis, and perhaps a point c in the plane of x and y; else z stays. */
function frameOf([first, second]: number[][]): Vector[] {
  const point = (numbers: number[]) => combine([1], [[...numbers, 0, 0, 0]]);
  const [a, b] = [point(first), point(first.slice(3))];
  if (first.length <= 3) return [a, ...AXES];
  const x = towards(a, second ? b : [b[0], b[1], a[2]]);
  const z = second ? towards([0, 0, 0], cross(x, towards(a, point(second)))) : AXES[2];
  return [a, x, cross(z, x), z];
}

/** Moves the nodes, then turns them by an angle in degrees about the axis through two points (Rodrigues' formula). */
function place(vertices: Float64Array, [shift, turn = [0, 0, 0, 0, 0, 1, 0]]: number[][]): void {
  const axis = towards(turn, turn.slice(3));
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part((turn[6] * Math.PI) / 180));
  for (let at = 0; at < vertices.length; at += 3) {
    const arm = combine([1, 1, -1], [vertices.subarray(at), [...shift, 0, 0], turn]);
    vertices.set(combine([1, cos, sin, (1 - cos) * dot(axis, arm)], [turn, arm, cross(axis, arm), axis]), at);
  }
}
