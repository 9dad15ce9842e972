// The model as objects of three.js, bent and coloured by one mode at a time. It runs in the reader's browser.
import {
  BufferAttribute,
  BufferGeometry,
  Color,
  DataTexture,
  DoubleSide,
  EdgesGeometry,
  Group,
  type InterleavedBufferAttribute,
  LinearFilter,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  MeshPhongMaterial,
  SRGBColorSpace,
} from 'three';
import { LineMaterial } from 'three/addons/lines/LineMaterial.js';
import { LineSegments2 } from 'three/addons/lines/LineSegments2.js';
import { LineSegmentsGeometry } from 'three/addons/lines/LineSegmentsGeometry.js';
import { FULL, type SceneData } from './scene-data.js';

/** Sizes have the spectrum that engineers know from other viewers, and signed values are grey at zero. */
const SIZES = ['#3b4cc0', '#2f86c9', '#27b3b0', '#7fd36a', '#f3e14c', '#f28e2b', '#d0312d'];
const SIGNS = ['#214ca0', '#6ea5d7', '#e8e8e4', '#f0966e', '#af1928'];
const INK = 0x1c2430;

/** Faces that meet at more than this many degrees have an edge in the outline. A free surface has only its rim. */
const CREASE = 35;

/** The largest displacement, as a share of the diagonal. A wavy mode gets less, so that no edge turns by more than `TURN`. */
const REACH = { most: 0.09, least: 0.015 };
const TURN = 0.6;

function decode(text: string): ArrayBuffer {
  return Uint8Array.from(atob(text), (character) => character.charCodeAt(0)).buffer;
}

function geometryOf(position: BufferAttribute, index: Uint16Array): BufferGeometry {
  return new BufferGeometry().setAttribute('position', position).setIndex(new BufferAttribute(index, 1));
}

export class Figure extends Group {
  readonly stops: string[];
  readonly rest: Float32Array;
  readonly outline = new Group();
  readonly edges: LineSegments;
  private readonly colours: Color[];
  private readonly triangles: Uint16Array;
  private readonly beams: Uint16Array;
  private readonly bent: BufferAttribute;
  /** Where each point lies along the ramp of colours. */
  private readonly uv: BufferAttribute;
  private readonly lines = new LineSegmentsGeometry();
  private readonly normals: ArrayLike<number>;
  /** Of the chosen mode: each point's value or size, from -1 to 1, and its displacement at full swing. */
  private readonly values: Float32Array;
  private readonly moves: Float32Array;

  constructor(private readonly data: SceneData) {
    super();
    this.stops = data.motion === 'vector' ? SIZES : SIGNS;
    this.colours = this.stops.map((stop) => new Color(stop));
    this.rest = new Float32Array(decode(data.positions));
    this.triangles = new Uint16Array(decode(data.triangles));
    this.beams = new Uint16Array(decode(data.beams));
    this.values = new Float32Array(this.rest.length / 3);
    this.moves = new Float32Array(this.rest.length);
    this.bent = new BufferAttribute(this.rest.slice(), 3);
    this.uv = new BufferAttribute(new Float32Array(2 * this.values.length), 2);

    const atRest = geometryOf(new BufferAttribute(this.rest, 3), this.triangles);
    atRest.computeVertexNormals();
    this.normals = atRest.attributes.normal.array;
    const ink = (opacity: number) => ({ color: INK, transparent: true, opacity });
    const creases = new EdgesGeometry(atRest, data.motion === 'normal' ? 179 : CREASE);
    const restingBeams = geometryOf(new BufferAttribute(this.rest, 3), this.beams);
    for (const each of [creases, restingBeams])
      this.outline.add(new LineSegments(each, new LineBasicMaterial(ink(0.8))));
    // A smooth closed surface has no edge to show, so it leaves a shadow of itself.
    if (creases.attributes.position.count === 0) {
      this.outline.add(new Mesh(atRest, new MeshBasicMaterial({ ...ink(0.07), depthWrite: false })));
    }
    this.edges = new LineSegments(
      geometryOf(this.bent, new Uint16Array(decode(data.edges))),
      new LineBasicMaterial(ink(0.16)),
    );

    const surface = new Mesh(geometryOf(this.bent, this.triangles).setAttribute('uv', this.uv), this.paint());
    this.add(surface, this.edges, this.outline);
    if (this.beams.length > 0) {
      this.lines
        .setPositions(new Float32Array(3 * this.beams.length))
        .setColors(new Float32Array(3 * this.beams.length));
      this.add(new LineSegments2(this.lines, new LineMaterial({ vertexColors: true, linewidth: 4 })));
    }
    for (const child of this.children) child.frustumCulled = false;
  }

  choose(mode: number): void {
    const { values, moves, data } = this;
    const stored = new Int16Array(decode(data.modes[mode]));
    for (let point = 0; point < values.length; point++) {
      const at = 3 * point;
      const isVector = data.motion === 'vector';
      values[point] = (isVector ? Math.hypot(stored[at], stored[at + 1], stored[at + 2]) : stored[point]) / FULL;
      for (let axis = 0; axis < 3; axis++) {
        const direction =
          data.motion === 'normal' ? this.normals[at + axis] : Number(data.motion === 'up' && axis === data.up);
        moves[at + axis] = isVector ? stored[at + axis] / FULL : values[point] * direction;
      }
    }
    const reach = Math.max(REACH.least, Math.min(REACH.most, TURN / this.steepest()));
    for (let k = 0; k < moves.length; k++) moves[k] *= reach;
  }

  /** `phase` goes from -1 to 1 as the mode swings. Signed values swing with it, and sizes stay. */
  bend(phase: number, amplitude: number): void {
    const { rest, moves, values, bent, uv, beams } = this;
    for (let k = 0; k < rest.length; k++) bent.array[k] = rest[k] + phase * amplitude * moves[k];
    const places = this.data.motion === 'vector' ? values : values.map((value) => (1 + phase * value) / 2);
    // The ramp runs from the middle of its first texel to the middle of its last.
    const last = this.stops.length - 1;
    for (let point = 0; point < places.length; point++) uv.setX(point, (0.5 + last * places[point]) / (last + 1));
    bent.needsUpdate = uv.needsUpdate = true;
    if (beams.length === 0) return;
    const [ends, tints] = ['instanceStart', 'instanceColorStart'].map(
      (name) => (this.lines.attributes[name] as InterleavedBufferAttribute).data,
    );
    const tint = new Color();
    beams.forEach((point, k) => {
      const stop = Math.min(last - 1, Math.floor(last * places[point]));
      tint.lerpColors(this.colours[stop], this.colours[stop + 1], last * places[point] - stop);
      // Unlit lines are darkened, to stand out from the page as lit faces do.
      tint.multiplyScalar(0.7).toArray(tints.array, 3 * k);
      ends.array.set(bent.array.subarray(3 * point, 3 * point + 3), 3 * k);
    });
    ends.needsUpdate = tints.needsUpdate = true;
  }

  /** The largest change of the displacement over a length, along the first side of each triangle. */
  private steepest(): number {
    const { triangles } = this;
    const apart = (x: Float32Array, a: number, b: number) =>
      Math.hypot(x[a] - x[b], x[a + 1] - x[b + 1], x[a + 2] - x[b + 2]);
    let most = 0;
    for (let at = 0; at < triangles.length; at += 3) {
      const [a, b] = [3 * triangles[at], 3 * triangles[at + 1]];
      most = Math.max(most, apart(this.moves, a, b) / apart(this.rest, a, b) || 0);
    }
    return most;
  }

  private paint(): MeshPhongMaterial {
    const bytes = this.colours.map((colour) => colour.getHex()).flatMap((hex) => [hex >> 16, hex >> 8, hex, 255]);
    const map = new DataTexture(Uint8Array.from(bytes), this.stops.length, 1);
    Object.assign(map, {
      colorSpace: SRGBColorSpace,
      magFilter: LinearFilter,
      minFilter: LinearFilter,
      needsUpdate: true,
    });
    // The offset keeps lines that lie in the surface in front of it.
    const behind = { polygonOffset: true, polygonOffsetFactor: 1, polygonOffsetUnits: 1 };
    return new MeshPhongMaterial({ map, side: DoubleSide, flatShading: true, specular: 0x161616, ...behind });
  }
}
