/** The grid points and elements of NASTRAN's bulk data, with the coordinate systems of their positions and freedoms. */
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
import { fileError, type Source } from '../source.js';
import { ElementBuilder } from './builder.js';
import { type Card, forEachCard, numberAt } from './cards.js';

const upTo = (count: number) => Array.from({ length: count }, (_, k) => k);

/** For each node in VTK's order, its place among the card's grid points. NASTRAN has the upright edges before the top. */
const ELEMENTS: [keyword: RegExp, shape: Shape, order: number[]][] = [
  [/^(CBAR|CBEAM|CBEND|CROD|CTUBE|CONROD|PLOTEL)$/, SHAPES.line, upTo(2)],
  [/^CTRIA[3R]$/, SHAPES.triangle, upTo(3)],
  [/^CTRIA6$/, SHAPES.triangle, upTo(6)],
  [/^(CQUAD[4R]|CSHEAR)$/, SHAPES.quadrilateral, upTo(4)],
  [/^CQUAD8?$/, SHAPES.quadrilateral, upTo(8)],
  [/^CTETRA$/, SHAPES.tetrahedron, upTo(10)],
  [/^CPYRAM?$/, SHAPES.pyramid, upTo(13)],
  [/^CPENTA$/, SHAPES.wedge, [...upTo(9), 12, 13, 14, 9, 10, 11]],
  [/^CHEXA$/, SHAPES.hexahedron, [...upTo(12), 16, 17, 18, 19, 12, 13, 14, 15]],
];

/** These eliminate freedoms that are not at rest. */
const TIES = /^(RBE[123]|RBAR1?|RROD|RSPLINE|RTRPLT|MPC)$/;

const DEGREE = Math.PI / 180;

/** Rectangular, cylindrical or spherical. */
interface System {
  kind: string;
  origin: Vector;
  axes: Vector[];
}

export async function readBulk(source: Source, signal?: AbortSignal): Promise<ElementMesh> {
  const builder = new ElementBuilder(source);
  const grids: Card[] = [];
  const systems = new Systems(grids);
  const elementOf = (keyword: string) => ELEMENTS.find(([pattern]) => pattern.test(keyword));
  const wanted = (keyword: string) =>
    /^(GRID|GRDSET|CORD[12][RCS])$/.test(keyword) || TIES.test(keyword) || elementOf(keyword) !== undefined;
  let constraint: string | undefined;
  await forEachCard(source, { wanted, signal }, (card) => {
    const [, shape, order] = elementOf(card.keyword) ?? [];
    if (shape && order) {
      // These two have no property before their grid points.
      const first = card.keyword === 'CONROD' || card.keyword === 'PLOTEL' ? 1 : 2;
      builder.addElement(
        shape,
        order.map((k) => numberAt(card, first + k, k < shape.corners ? Number.NaN : 0)),
      );
    } else if (card.keyword === 'GRID') grids.push(card);
    else if (TIES.test(card.keyword)) constraint ??= card.keyword;
    else systems.add(card);
  });
  const axes = new Map<number, Vector[]>();
  for (const grid of grids) {
    const [id, position] = [numberAt(grid, 0), systems.position(grid)];
    builder.addNode(id, position, grid.place);
    const directions = systems.directions(grid, position);
    if (directions) axes.set(builder.indexOf.get(id) as number, directions);
  }
  return { ...builder.finish(), axes, constraint };
}

/** A system may be defined in another, or by grid points, anywhere in the deck. */
class Systems {
  /** With the field where the definition starts: a CORD1 card may hold two. */
  private readonly cards = new Map<number, [Card, number]>();
  private readonly known = new Map<number, System | 'open'>([[0, { kind: 'R', origin: [0, 0, 0], axes: AXES }]]);
  /** GRDSET's defaults for the fields CP and CD. */
  private defaults = { position: 0, freedoms: 0 };

  constructor(private readonly grids: Card[]) {}

  add(card: Card): void {
    if (card.keyword === 'GRDSET') this.defaults = { position: numberAt(card, 1, 0), freedoms: numberAt(card, 5, 0) };
    else this.cards.set(numberAt(card, 0), [card, 0]);
    if (card.keyword.startsWith('CORD1') && card.fields[4]) this.cards.set(numberAt(card, 4), [card, 4]);
  }

  position(grid: Card): Vector {
    return this.point(grid, numberAt(grid, 1, this.defaults.position), 2);
  }

  /** Of the freedoms 1 to 3, if they are not those of the basic system. A fluid's grid point has -1. */
  directions(grid: Card, position: Vector): Vector[] | undefined {
    const id = numberAt(grid, 5, this.defaults.freedoms);
    if (id <= 0) return undefined;
    const { kind, origin, axes } = this.system(id, grid);
    if (kind === 'R') return axes;
    const [x, y, z] = axes.map((axis) => dot(axis, position) - dot(axis, origin));
    const [around, down] = [Math.atan2(y, x), Math.atan2(Math.hypot(x, y), z)];
    const outward = combine([Math.cos(around), Math.sin(around)], axes);
    const tangent = cross(axes[2], outward);
    if (kind === 'C') return [outward, tangent, axes[2]];
    const radial = combine([Math.sin(down), Math.cos(down)], [outward, axes[2]]);
    return [radial, cross(tangent, radial), tangent];
  }

  /** The three fields from `first` on, as a point of the basic system. */
  private point(card: Card, id: number, first: number): Vector {
    const { kind, origin, axes } = this.system(id, card);
    const [a, b, c] = [0, 1, 2].map((k) => numberAt(card, first + k, 0));
    const [cos, sin] = [Math.cos(b * DEGREE), Math.sin(b * DEGREE)];
    let local = [a, b, c];
    if (kind === 'C') local = [a * cos, a * sin, c];
    if (kind === 'S') local = [a * sin * Math.cos(c * DEGREE), a * sin * Math.sin(c * DEGREE), a * cos];
    return combine([1, ...local], [origin, ...axes]);
  }

  /** Three points give the origin, the z axis and the plane of x and z. */
  private system(id: number, user: Card): System {
    const known = this.known.get(id);
    if (known === 'open') throw fileError(user.place, `the coordinate system ${id} is defined by way of itself`);
    if (known) return known;
    const [card, at = 0] = this.cards.get(id) ?? [];
    if (!card) throw fileError(user.place, `the coordinate system ${id} is not defined`);
    this.known.set(id, 'open');
    const [origin, onZ, inPlane] = [0, 1, 2].map((k) => {
      if (card.keyword.startsWith('CORD2')) return this.point(card, numberAt(card, 1, 0), 2 + 3 * k);
      const grid = this.grids.find((each) => numberAt(each, 0) === numberAt(card, at + 1 + k));
      if (!grid) throw fileError(card.place, `the grid point ${card.fields[at + 1 + k]} is not defined`);
      return this.position(grid);
    });
    const z = towards(origin, onZ);
    const y = towards([0, 0, 0], cross(z, towards(origin, inPlane)));
    if (!y.every(Number.isFinite))
      throw fileError(card.place, `the points of the coordinate system ${id} lie on a line`);
    const system = { kind: card.keyword[5], origin, axes: [cross(y, z), y, z] };
    this.known.set(id, system);
    return system;
  }
}
