import { readElements } from '../io/deck/read.js';
import type { ReadOptions } from '../io/format.js';
import { findMeshFormat } from '../io/mesh/read.js';
import { READ_OPTIONS, readGraph, readMatrixFile, readSource } from '../io/read.js';
import { toPath, withSource } from '../io/source.js';
import { flag } from '../io/words.js';
import { findEntry } from '../linalg/assemble.js';
import { checkCallOptions } from '../linalg/call-options.js';
import type { CsrMatrix } from '../linalg/matrix.js';
import { invalidOption } from '../linalg/values.js';
import { withAddedNodesMarked } from './added-nodes.js';
import { withoutFixed } from './fixed.js';
import { galleryModel } from './gallery.js';
import { isLaplacian, largestComponent, surfaceModel, withGraphLaplacian } from './laplacians.js';
import { withMass } from './mass.js';
import type { Model } from './model.js';
import { withMesh } from './placement.js';
import { checkPattern, symmetrized } from './symmetrize.js';

export interface ModelOptions extends Pick<ReadOptions, 'name' | 'format' | 'decimal' | 'signal'> {
  /** The file of M. */
  mass?: string | URL | undefined;
  /** Picks M in a file of several matrices: in `mass`, or without that in the file of A. */
  massName?: string | undefined;
  /** A file that lists the supported freedoms, which are removed. */
  fixed?: string | URL | undefined;
  /** A file with the nodes and elements that the matrices were assembled on. */
  mesh?: string | URL | undefined;
  /** Average each matrix with its transpose, or mirror its only triangle. */
  symmetrize?: boolean | undefined;
  /** Take the file as a graph, and use its plain or its normalised Laplacian. */
  laplacian?: boolean | undefined;
  normalized?: boolean | undefined;
  largestComponent?: boolean | undefined;
  /** The null space is to be skipped, so a graph or a pattern gives its Laplacian. */
  skipNull?: boolean | undefined;
}

export const MODEL_OPTIONS = {
  ...READ_OPTIONS,
  mass: 'path',
  massName: 'string',
  fixed: 'path',
  mesh: 'path',
  symmetrize: 'boolean',
  laplacian: 'boolean',
  normalized: 'boolean',
  largestComponent: 'boolean',
  skipNull: 'boolean',
} as const;

const GRAPH_FORMATS = ['metis', 'edges'];

/** Reads a matrix, a graph or a surface, or takes a problem of the gallery, and makes of it the pencil that is asked for. */
export async function readModel(path: string | URL, options: ModelOptions = {}): Promise<Model> {
  checkCallOptions('readModel', options, MODEL_OPTIONS);
  const file = toPath(path);
  const { mass = options.massName === undefined ? undefined : file, fixed, mesh, signal } = options;
  if ([file, mass, fixed, mesh].filter((path) => path === '-').length > 1) {
    throw invalidOption('Standard input can be read only once. Save it to a file.');
  }
  if (fixed !== undefined && options.largestComponent) {
    throw invalidOption(`${flag('fixed')} does not go with ${flag('largestComponent')}.`);
  }
  // The mesh is quick to read, so its faults are found before the wait for the matrices.
  const elements = mesh === undefined ? undefined : await readElements(toPath(mesh), signal);
  let model = file.startsWith('gallery:') ? galleryModel(file) : await readFirst(file, options);
  const isSurface = model.placement !== undefined;
  if (isSurface || model.grid) refuseMatrixOptions(model, options);
  if (mass !== undefined) model = await addMass(model, toPath(mass), options);
  if (options.symmetrize) model = withSymmetry(model, options);
  if (elements && mesh) model = withMesh(model, elements, toPath(mesh));
  else if (model.M && model.format === 'calculix') model = withAddedNodesMarked(model);
  if (!isSurface) model = asGraphIfAsked(model, options);
  if (options.largestComponent) model = largestComponent(model);
  return fixed === undefined ? model : withoutFixed(model, toPath(fixed), signal);
}

function readFirst(path: string, { name, format, decimal, signal, ...options }: ModelOptions): Promise<Model> {
  return withSource(path, { signal }, async (source) => {
    const meshFormat = format === undefined ? findMeshFormat(source) : undefined;
    if (meshFormat) return surfaceModel(source.name, meshFormat.name, await meshFormat.read(source));
    const read = options.laplacian || options.normalized ? readGraph : readSource;
    const { matrix, labels, names, ...file } = await read(source, { name, format, decimal, signal });
    const notes = file.notes.map((text) => `${source.name}: ${text}`);
    return { name: source.name, format: file.format, A: matrix, rows: { count: matrix.n, labels, names }, notes };
  });
}

async function addMass(model: Model, path: string, options: ModelOptions): Promise<Model> {
  if (model.M) throw invalidOption(`${model.name} brings its own mass matrix. Leave out ${flag('mass')}.`);
  // The format settles how a table is laid out, and a mass matrix goes with its stiffness matrix, not with a graph.
  const format = GRAPH_FORMATS.includes(model.format) ? undefined : options.format;
  const { massName: name, decimal, signal } = options;
  const file = await readMatrixFile(path, { name, format, decimal, signal });
  for (const text of file.notes) model.notes.push(`${path}: ${text}`);
  return withMass(model, file, path);
}

function withSymmetry(model: Model, { laplacian, normalized, skipNull }: ModelOptions): Model {
  const { A, M, notes } = model;
  const isGraph = laplacian || normalized || skipNull || GRAPH_FORMATS.includes(model.format);
  if (!isGraph) checkPattern(A, 'A');
  if (M) checkPattern(M, 'M');
  return { ...model, A: symmetrized(A, 'A', notes), M: M && symmetrized(M, 'M', notes) };
}

function refuseMatrixOptions(model: Model, { name, mass, massName, mesh, normalized }: ModelOptions): void {
  const given = { name, mesh, massName: mass ? undefined : massName, normalized: normalized || undefined };
  const option = Object.entries(given).find(([, value]) => value !== undefined)?.[0];
  if (option) throw invalidOption(`${flag(option)} does not apply to ${model.grid ? 'the gallery' : 'a surface'}.`);
}

function asGraphIfAsked(model: Model, options: ModelOptions): Model {
  if (options.normalized) return withGraphLaplacian(model, 'normalized');
  if (options.laplacian) return withGraphLaplacian(model, 'plain');
  const isGraph = GRAPH_FORMATS.includes(model.format);
  if (options.skipNull) {
    const isPattern = model.A.values.every((value) => value === 1);
    if (isGraph || isPattern || isLaplacian(model.A)) return withGraphLaplacian(model, 'plain');
    if (lacksDiagonal(model.A)) {
      throw invalidOption(
        `${flag('skipNull')} needs a semidefinite matrix, and ${model.name} has no diagonal. If it holds the weights of a graph, add ${flag('laplacian')}.`,
      );
    }
  }
  if (isGraph) model.notes.push("This is the graph's adjacency matrix. Pass --laplacian for its Laplacian.");
  return model;
}

function lacksDiagonal(A: CsrMatrix): boolean {
  for (let i = 0; i < A.n; i++) if (A.values[(A.complex ? 2 : 1) * findEntry(A, i, i)]) return false;
  return true;
}
