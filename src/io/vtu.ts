import { endianness } from 'node:os';
import type { ElementMesh } from '../geometry/elements.js';
import { type Piece, writeAtomically } from './atomic.js';

/** A multiple of 3, so that the pieces of base64 join without padding. */
const PIECE_BYTES = 3 << 18;

/** Arrays by their names, with the same count of numbers for each node. */
export type PointData = Iterable<[name: string, values: Float64Array]>;

/** Writes a mesh as a VTK unstructured grid. */
export function writeVtu(
  path: string,
  mesh: ElementMesh,
  { values, arrays }: { values: Float64Array; arrays: PointData },
  options: { signal?: AbortSignal } = {},
): Promise<void> {
  return writeAtomically(path, vtuText(mesh, values, arrays), options);
}

function* vtuText(mesh: ElementMesh, values: Float64Array, arrays: PointData): Generator<Piece> {
  const { ids, vertices, types, offsets, connectivity } = mesh;
  const order = endianness() === 'LE' ? 'LittleEndian' : 'BigEndian';
  yield '<?xml version="1.0"?>\n';
  yield `<VTKFile type="UnstructuredGrid" version="1.0" byte_order="${order}" header_type="UInt64">\n`;
  yield '<UnstructuredGrid>\n<FieldData>\n';
  yield* dataArray(`type="Float64" Name="eigenvalues" NumberOfTuples="${values.length}"`, values);
  yield `</FieldData>\n<Piece NumberOfPoints="${vertices.length / 3}" NumberOfCells="${types.length}">\n<Points>\n`;
  yield* dataArray('type="Float64" NumberOfComponents="3"', vertices);
  yield '</Points>\n<Cells>\n';
  yield* dataArray('type="Int32" Name="connectivity"', connectivity);
  yield* dataArray('type="Int32" Name="offsets"', offsets.subarray(1));
  yield* dataArray('type="UInt8" Name="types"', types);
  yield '</Cells>\n<PointData>\n';
  for (const [name, array] of arrays) {
    const components = array.length > ids.length ? ` NumberOfComponents="${array.length / ids.length}"` : '';
    yield* dataArray(`type="Float64" Name="${name}"${components}`, array);
  }
  yield* dataArray('type="Int32" Name="node"', ids);
  yield '</PointData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n';
}

/** VTK's inline binary: the number of bytes and then the bytes, together in base64. */
function* dataArray(attributes: string, array: ArrayBufferView): Generator<Piece> {
  const length = new Uint8Array(BigUint64Array.of(BigInt(array.byteLength)).buffer);
  const bytes = Buffer.concat([length, new Uint8Array(array.buffer, array.byteOffset, array.byteLength)]);
  yield `<DataArray ${attributes} format="binary">`;
  for (let at = 0; at < bytes.length; at += PIECE_BYTES) yield bytes.toString('base64', at, at + PIECE_BYTES);
  yield '</DataArray>\n';
}
