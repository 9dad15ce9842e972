import { type ElementMesh, triangleElements } from '../../geometry/elements.js';
import { asText } from '../lines.js';
import { findMeshFormat } from '../mesh/read.js';
import { withSource } from '../source.js';
import { readBulk } from './bulk.js';
import { isBulkData } from './cards.js';
import { readGmsh } from './gmsh.js';
import { isInp, readInp } from './inp.js';

/** Reads the mesh of a CalculiX, Abaqus or NASTRAN deck, a gmsh file or a surface, told by its content. */
export function readElements(path: string, signal?: AbortSignal): Promise<ElementMesh> {
  return withSource(path, { signal }, async (bytes) => {
    if (bytes.head.includes('$MeshFormat')) return readGmsh(bytes);
    const surface = findMeshFormat(bytes);
    if (surface) return triangleElements(await surface.read(bytes));
    const source = await asText(bytes);
    const head = source.head.toString('latin1');
    if (isInp(head)) return readInp(source, signal);
    if (isBulkData(head, source)) return readBulk(source, signal);
    throw source.error('it is not a mesh that lowmode knows: a deck of CalculiX, Abaqus or NASTRAN, or a gmsh file');
  });
}
