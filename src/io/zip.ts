import zlib from 'node:zlib';
import { LowmodeError } from '../../threads/error.js';
import { Unpacker } from './binary.js';
import { fileError } from './source.js';

const STORED = 0;
const DEFLATED = 8;

export interface ZipMember {
  name: string;
  read(): Promise<Buffer>;
}

/** yauzl finds the members. They are unpacked as the arrays of a MAT-file are, within the same limits. */
export async function listZip(place: string, bytes: Buffer): Promise<ZipMember[]> {
  const { fromBufferPromise } = await import('yauzl');
  const damaged = (error: Error): never => {
    if (error instanceof LowmodeError) throw error;
    throw fileError(place, 'the directory of the archive is truncated or damaged');
  };
  const zip = await fromBufferPromise(bytes, { decodeStrings: false }).catch(damaged);
  const unpacker = new Unpacker(place, bytes.length);
  const members: ZipMember[] = [];
  const list = async () => {
    for await (const entry of zip.eachEntry()) {
      const { compressionMethod: method, compressedSize, uncompressedSize: size } = entry;
      const read = async () => {
        if (entry.isEncrypted() || (method !== STORED && method !== DEFLATED)) {
          throw fileError(place, 'the archive is encrypted, or packed by a rare method. Unpack it first');
        }
        const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true }).catch(damaged);
        const packed = bytes.subarray(fileDataStart, fileDataStart + compressedSize);
        const content = method === STORED ? packed : await unpacker.inflate(packed, size, 'raw');
        // Node has crc32 from 20.15 on.
        const isIntact = content.length === size && (!zlib.crc32 || size === 0 || zlib.crc32(content) === entry.crc32);
        if (!isIntact) throw fileError(place, 'a checksum in the archive is wrong: it is damaged');
        return content;
      };
      members.push({ name: entry.fileNameRaw.toString(), read });
    }
  };
  await list().catch(damaged);
  return members;
}
