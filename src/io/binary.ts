import { promisify } from 'node:util';
import { inflate, inflateRaw } from 'node:zlib';
import { formatBytes } from '../../threads/bytes.js';
import { checkMemory, checkUnpacked, LIMITS, tooLarge } from './limits.js';
import { explain, fileError } from './source.js';

/** Number types by NumPy's codes: a kind, and a size in bytes. */
const ARRAYS = {
  i1: Int8Array,
  u1: Uint8Array,
  b1: Uint8Array,
  i2: Int16Array,
  u2: Uint16Array,
  i4: Int32Array,
  u4: Uint32Array,
  i8: BigInt64Array,
  u8: BigUint64Array,
  f4: Float32Array,
  f8: Float64Array,
};

export type NumberType = keyof typeof ARRAYS;

export function isNumberType(code: string): code is NumberType {
  return Object.hasOwn(ARRAYS, code);
}

/** The numbers in `bytes`, without a copy where alignment and byte order allow. */
export function decodeNumbers(bytes: Buffer, type: NumberType, littleEndian: boolean): ArrayLike<number> {
  const size = ARRAYS[type].BYTES_PER_ELEMENT;
  const length = Math.floor(bytes.length / size);
  let aligned = bytes.subarray(0, length * size);
  if (bytes.byteOffset % size !== 0 || !littleEndian) aligned = Buffer.from(new Uint8Array(aligned).buffer);
  if (!littleEndian && size > 1) aligned[size === 2 ? 'swap16' : size === 4 ? 'swap32' : 'swap64']();
  const buffer = aligned.buffer as ArrayBuffer;
  if (type !== 'i8' && type !== 'u8') return new ARRAYS[type](buffer, aligned.byteOffset, length);
  const halves = new Uint32Array(buffer, aligned.byteOffset, 2 * length);
  const numbers = new Float64Array(length);
  for (let k = 0; k < length; k++) {
    numbers[k] = (type === 'i8' ? halves[2 * k + 1] | 0 : halves[2 * k + 1]) * 2 ** 32 + halves[2 * k];
  }
  return numbers;
}

/** `length` bytes at `start`, which a whole file would have. */
export function cut(place: string, bytes: Buffer, start: number, length: number): Buffer {
  if (start >= 0 && length >= 0 && start + length <= bytes.length) return bytes.subarray(start, start + length);
  throw fileError(place, 'its data end early: it is truncated or damaged');
}

/** Unpacks the parts of one file, holding their total to the limits before each is allocated. */
export class Unpacker {
  private unpacked = 0;

  constructor(
    readonly place: string,
    private readonly fileBytes: number,
  ) {}

  /** Counts a part that the file says to unpack to `size` bytes. */
  reserve(size: number): void {
    this.unpacked += size;
    checkUnpacked(this.place, this.fileBytes, this.unpacked, LIMITS.declaredAllowance);
    if (size > LIMITS.wholeBytes)
      throw tooLarge(this.place, `the limit for one array is ${formatBytes(LIMITS.wholeBytes)}`);
    checkMemory(this.place, this.unpacked);
  }

  async inflate(packed: Buffer, size: number, framing: 'zlib' | 'raw'): Promise<Buffer> {
    this.reserve(size);
    try {
      // One output chunk of the whole size spares zlib's final concatenation.
      const options = { maxOutputLength: size + 8, chunkSize: Math.min(size, 2 ** 30) + 64 };
      return await promisify(framing === 'zlib' ? inflate : inflateRaw)(packed, options);
    } catch (error) {
      const isTooLong = error instanceof Error && 'code' in error && error.code === 'ERR_BUFFER_TOO_LARGE';
      throw isTooLong
        ? fileError(this.place, 'it unpacks to more than it declares: it is damaged')
        : explain(this.place, error);
    }
  }
}
