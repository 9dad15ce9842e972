import type { TriangleMesh } from '../../geometry/mesh.js';
import { checkCallOptions } from '../../linalg/call-options.js';
import { type Source, withSource } from '../source.js';
import type { MeshFormat } from './builder.js';
import { obj } from './obj.js';
import { off } from './off.js';
import { ply } from './ply.js';
import { stl } from './stl.js';

const FORMATS: MeshFormat[] = [ply, off, stl, obj];

/** Reads an OBJ, OFF, PLY or STL file, told by its content, and cuts its faces into triangles. `-` is standard input. */
export async function readMesh(
  path: string | URL,
  options: { signal?: AbortSignal | undefined } = {},
): Promise<TriangleMesh> {
  checkCallOptions('readMesh', options, { signal: 'signal' });
  return withSource(path, options, (source) => {
    const format = findMeshFormat(source);
    if (!format) throw source.error('it is not a mesh in OBJ, OFF, PLY or STL format');
    return format.read(source);
  });
}

/** The format of a source that holds a mesh. Nothing is consumed. */
export function findMeshFormat(source: Source): MeshFormat | undefined {
  // Without its byte-order mark and its zeros, UTF-16 shows the same keywords.
  const head = source.head
    .toString('latin1')
    .replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)/, '')
    .replaceAll('\0', '');
  return FORMATS.find((format) => format.matches(head, source));
}
