/** Ties the rows of a pencil to the nodes of a mesh. */
import { LowmodeError } from '../../threads/error.js';
import { AXES, type ElementMesh, nodesOf, type Vector } from '../geometry/elements.js';
import type { RowLabels } from '../io/format.js';
import { count, counted } from '../io/words.js';
import { isComplex, type Model, onAllRows, type Placement } from './model.js';

/** Rows to a node that are tried where there are no labels: one value, then translations, then rotations too. */
const FREEDOMS = [1, 2, 3, 6];

/** The share of elements that may lack their entries. A few do where constraints have taken their nodes' rows. */
const UNCOUPLED = 0.1;

export function withMesh(model: Model, mesh: ElementMesh, name: string): Model {
  const refuse = (cause: string) => new LowmodeError('INVALID_FILE', `${name} does not match ${model.name}: ${cause}`);
  const { labels } = model.rows;
  const tries = labels ? [byLabel(model, labels, mesh, refuse)] : byOrder(model, mesh, refuse);
  const misfits = tries.map((placement) => findMisfit(model, placement));
  const placement = tries[misfits.indexOf(undefined)];
  if (!placement) {
    const order = labels ? '' : ' The rows have no labels, so they must come node by node, in the order of the mesh.';
    throw refuse(`node ${misfits[0]} shares an element with nodes that the matrices do not couple to it.${order}`);
  }
  const alone = findAlone(placement);
  if (alone !== undefined) {
    throw refuse(
      `node ${alone} has rows, and none of its neighbours has. Matrices that were reduced need a mesh of the nodes that they kept.`,
    );
  }
  const { node } = placement;
  const resting = mesh.ids.length - new Set(node.filter((index) => index >= 0)).size;
  if (!labels)
    model.notes.push(`The rows have no labels: each node of ${name} takes ${node.length / mesh.ids.length} in turn.`);
  if (resting > 0)
    model.notes.push(`${counted(resting, 'node')} of ${name} with no rows, such as supports, will stay at rest.`);
  if (labels && mesh.constraint) {
    model.notes.push(
      `Freedoms that ${mesh.constraint} has eliminated are not in the matrices: the shapes show them at rest, though they move.`,
    );
  }
  return { ...model, placement };
}

function byLabel(model: Model, labels: RowLabels, mesh: ElementMesh, refuse: (cause: string) => Error): Placement {
  const indexOf = new Map(Array.from(mesh.ids, (id, index) => [id, index]));
  const last = mesh.ids.reduce((a, b) => Math.max(a, b));
  const freedom = labels.freedom.map((number, row) => number + (mesh.rotationIds?.has(labels.node[row]) ? 3 : 0));
  const added = new Set<number>();
  const node = labels.node.map((id, row) => {
    const index = indexOf.get(id);
    if (index !== undefined) return index;
    // Abaqus's internal nodes are negative, and NASTRAN's scalar points have the freedom 0.
    if (id < 0 || freedom[row] === 0) return -1;
    // CalculiX numbers those that it adds after the user's, and unlike a node of a shell they are never expanded.
    const key = 8 * id + freedom[row];
    if (model.format !== 'calculix' || id < last || added.has(key)) throw refuse(`it has no node ${id}.`);
    added.add(key);
    return -1;
  });
  const gained = new Set(Array.from(added, (key) => Math.floor(key / 8)));
  if (gained.size > (mesh.gainedNodes ?? 0)) throw refuse(`it has no node ${gained.values().next().value}.`);
  if (node.every((index) => index < 0)) throw refuse(`it has no node ${labels.node[0]}.`);
  const moves = freedom.some((number, row) => node[row] >= 0 && number >= 1 && number <= 3);
  return { mesh, node, freedom, width: moves ? 3 : 1 };
}

/** With the nodes as the file lists them, and by ascending number. */
function byOrder({ rows }: Model, mesh: ElementMesh, refuse: (cause: string) => Error): Placement[] {
  const { ids } = mesh;
  const each = rows.count / ids.length;
  if (!FREEDOMS.includes(each)) {
    const next = FREEDOMS.find((freedoms) => freedoms > each);
    const end = next
      ? `at ${next} to a node they end before node ${ids[Math.floor(rows.count / next)]}`
      : `they go on after node ${ids.at(-1)}`;
    throw refuse(
      `its ${count(ids.length)} nodes need 1, 2, 3 or 6 rows each, and there are ${count(rows.count)} without labels; ${end}. Export the matrices with their supported rows, and list those in --fixed.`,
    );
  }
  const listed = ids.map((_, index) => index);
  const isAscending = ids.every((id, index) => index === 0 || ids[index - 1] < id);
  return (isAscending ? [listed] : [listed, listed.toSorted((a, b) => ids[a] - ids[b])]).map((order) => ({
    mesh,
    node: new Int32Array(rows.count).map((_, row) => order[Math.floor(row / each)]),
    freedom: new Int32Array(rows.count).map((_, row) => (each === 1 ? 0 : 1 + (row % each))),
    width: each === 1 ? 1 : 3,
  }));
}

/**
 * Another mesh of the same part has much the same node numbers, but its elements join nodes that the matrices do not.
 * This looks at one node of each element, and gives the first that shows it, if many do.
 */
function findMisfit({ A, M }: Model, { mesh, node, width }: Placement): number | undefined {
  const firstRow = new Int32Array(mesh.ids.length).fill(-1);
  const nextRow = node.map((index, row) => {
    if (index < 0) return -1;
    const next = firstRow[index];
    firstRow[index] = row;
    return next;
  });
  const coupledIn = new Int32Array(mesh.ids.length).fill(-1);
  const misfits: number[] = [];
  let tested = 0;
  for (let element = 0; element < mesh.types.length; element++) {
    const [first, ...others] = nodesOf(mesh, element).filter((index) => firstRow[index] >= 0);
    if (others.length === 0) continue;
    for (const { rowPtr, colIdx } of M ? [A, M] : [A]) {
      for (let row = firstRow[first]; row >= 0; row = nextRow[row]) {
        for (let p = rowPtr[row]; p < rowPtr[row + 1]; p++)
          if (node[colIdx[p]] >= 0) coupledIn[node[colIdx[p]]] = element;
      }
    }
    // Right angles put exact zeros in a Laplacian, which may not be stored.
    const least = width === 1 ? 1 : others.length / 2;
    if (others.filter((index) => coupledIn[index] === element).length < least) misfits.push(first);
    tested++;
  }
  return misfits.length > UNCOUPLED * tested ? mesh.ids[misfits[0]] : undefined;
}

/** In a larger mesh, the numbers of the matrices fall on scattered nodes. This gives one, if most have no neighbour among them. */
function findAlone({ mesh, node }: Placement): number | undefined {
  const [hasRows, isAlone, isJoined] = [0, 1, 2].map(() => new Uint8Array(mesh.ids.length));
  for (const index of node) if (index >= 0) hasRows[index] = 1;
  for (let element = 0; element < mesh.types.length; element++) {
    const moving = nodesOf(mesh, element).filter((index) => hasRows[index]);
    for (const index of moving) (moving.length > 1 ? isJoined : isAlone)[index] = 1;
  }
  const alone = mesh.ids.filter((_, index) => isAlone[index] && !isJoined[index]);
  return alone.length > Math.max(1, isJoined.filter(Boolean).length) ? alone[0] : undefined;
}

/** The direction of a row's translation, or the axis of its rotation. */
export function directionOf({ mesh, node, freedom }: Placement, row: number): Vector {
  return (mesh.axes?.get(node[row]) ?? AXES)[(freedom[row] - 1) % 3];
}

/**
 * A vector of the pencil as `width` numbers for each node: its real part, or with `part` 1 its imaginary part. A shell or
 * beam node that CalculiX expanded has several rows for a freedom, and moves by their mean.
 */
export function onNodes(model: Model, placement: Placement, vector: Float64Array, part = 0): Float64Array {
  const { mesh, node, freedom, width } = placement;
  const [x, stride] = [onAllRows(model, vector), isComplex(model) ? 2 : 1];
  const slots = node.map((index, row) => {
    if (index < 0 || width === 1) return index;
    return freedom[row] >= 1 && freedom[row] <= 3 ? 3 * index + freedom[row] - 1 : -1;
  });
  const field = new Float64Array(width * mesh.ids.length);
  const copies = new Int32Array(field.length);
  for (const slot of slots) if (slot >= 0) copies[slot]++;
  slots.forEach((slot, row) => {
    if (slot < 0) return;
    const direction = width === 1 ? [1] : directionOf(placement, row);
    for (let axis = 0; axis < width; axis++)
      field[width * node[row] + axis] += (direction[axis] * x[stride * row + part]) / copies[slot];
  });
  return field;
}
