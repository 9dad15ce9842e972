import { type FileHandle, open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { createGunzip } from 'node:zlib';
import { formatBytes } from '../../threads/bytes.js';
import { LowmodeError } from '../../threads/error.js';
import { checkMemory, checkUnpacked, LIMITS, tooLarge } from './limits.js';

/** Formats are told by this many leading bytes. */
const HEAD_BYTES = 1 << 16;

/** Large enough to hide the cost of a read, small enough to stay in the cache and to let the event loop turn. */
const CHUNK_BYTES = 1 << 20;

/** A chunk may be overwritten once the next one is asked for. */
type Chunks = AsyncGenerator<Buffer, void>;

interface Origin {
  /** For messages. */
  name: string;
  /** On disk; absent for standard input and members of archives. */
  path?: string;
  /** The number of bytes to come, where that is known. */
  size?: number;
}

/** A stream of bytes with a name, whose first bytes can be looked at before it is read. */
export class Source {
  private pending: Buffer[];

  private constructor(
    readonly origin: Origin,
    /** The first 64 KiB, or all there is. Reading starts before them, not after. */
    readonly head: Buffer,
    first: Buffer,
    private readonly rest: Chunks,
  ) {
    this.pending = first.length > 0 ? [first] : [];
  }

  static async from(origin: Origin, chunks: Chunks): Promise<Source> {
    const parts: Buffer[] = [];
    for (let length = 0; length < HEAD_BYTES; ) {
      const { done, value } = await chunks.next();
      if (done) break;
      parts.push(Buffer.from(value));
      length += value.length;
    }
    const first = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    return new Source(origin, first.subarray(0, HEAD_BYTES), first, chunks);
  }

  /** A source over bytes in memory. */
  static of(name: string, bytes: Buffer): Promise<Source> {
    async function* whole(): Chunks {
      for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
    }
    return Source.from({ name, size: bytes.length }, whole());
  }

  get name(): string {
    return this.origin.name;
  }

  /** Whether `head` is the whole content. */
  get isShort(): boolean {
    return this.head.length < HEAD_BYTES;
  }

  /** Whether the content has `signature`, one character a byte, at `offset`. */
  startsWith(signature: string, offset = 0): boolean {
    return this.head.toString('latin1', offset, offset + signature.length) === signature;
  }

  /** The next bytes, at most `limit` of them, or undefined at the end. They are valid until the next call. */
  async next(limit = Number.POSITIVE_INFINITY): Promise<Buffer | undefined> {
    const chunk = this.pending.pop() ?? (await this.rest.next()).value;
    if (!chunk) return undefined;
    if (chunk.length <= limit) return chunk;
    this.pending.push(chunk.subarray(limit));
    return chunk.subarray(0, limit);
  }

  /** The next `length` bytes, or all that are left. */
  async *chunks(length = Number.POSITIVE_INFINITY): Chunks {
    for (let left = length; left > 0; ) {
      const chunk = await this.next(left);
      if (!chunk) return;
      left -= chunk.length;
      yield chunk;
    }
  }

  /** A copy of the next `length` bytes, or of all that are left. */
  async read(length = Number.POSITIVE_INFINITY): Promise<Buffer> {
    const allocate = (bytes: number) => {
      if (bytes > LIMITS.wholeBytes)
        throw tooLarge(this.name, `the limit for this format is ${formatBytes(LIMITS.wholeBytes)}`);
      checkMemory(this.name, bytes);
      return Buffer.allocUnsafeSlow(bytes);
    };
    let bytes = allocate(Math.min(length, this.origin.size ?? CHUNK_BYTES));
    let filled = 0;
    for await (const chunk of this.chunks(length)) {
      if (filled + chunk.length > bytes.length) {
        const larger = allocate(Math.max(filled + chunk.length, Math.min(2 * bytes.length, length, LIMITS.wholeBytes)));
        bytes.copy(larger, 0, 0, filled);
        bytes = larger;
      }
      filled += chunk.copy(bytes, filled);
    }
    return bytes.subarray(0, filled);
  }

  /** Passes over `length` bytes, or all that are left, and tells how many there were. */
  async skip(length = Number.POSITIVE_INFINITY): Promise<number> {
    let skipped = 0;
    for await (const chunk of this.chunks(length)) skipped += chunk.length;
    return skipped;
  }

  /** An `INVALID_FILE` error that names this source, and the line if one is given. */
  error(cause: string, line?: number): LowmodeError {
    return fileError(line === undefined ? this.name : `${this.name}:${line}`, cause);
  }

  async close(): Promise<void> {
    await this.rest.return();
  }
}

export function fileError(place: string, cause: string): LowmodeError {
  return new LowmodeError('INVALID_FILE', `${place}: ${cause}`);
}

/** Opens a file, or standard input for `-`, unpacks gzip, runs `use`, and closes the file whatever happens. */
export async function withSource<T>(
  path: string | URL,
  options: { signal?: AbortSignal },
  use: (source: Source) => Promise<T>,
): Promise<T> {
  const { signal } = options;
  const file = toPath(path);
  const name = file === '-' ? 'standard input' : file;
  const opened: { close(): Promise<void> }[] = [];
  try {
    signal?.throwIfAborted();
    const origin: Origin = { name };
    let chunks: Chunks;
    if (file === '-') chunks = standardInput(signal);
    else {
      const handle = await open(file);
      opened.push(handle);
      const status = await handle.stat();
      Object.assign(origin, { path: file, size: status.isFile() ? status.size : undefined });
      chunks = readAhead(handle, Math.min(CHUNK_BYTES, origin.size || CHUNK_BYTES));
    }
    let source = await Source.from(origin, guarded(name, chunks, signal));
    opened.push(source);
    // Browsers sometimes pack a download a second time.
    const packed = { bytes: 0 };
    for (let depth = 0; depth < 2 && source.startsWith('\x1f\x8b'); depth++) {
      const unpacked = gunzip(source, packed, depth === 0);
      source = await Source.from({ ...origin, size: undefined }, guarded(name, unpacked, signal));
      opened.push(source);
    }
    return await use(source);
  } catch (error) {
    signal?.throwIfAborted();
    throw explain(name, error);
  } finally {
    for (const resource of opened.reverse()) await resource.close();
  }
}

export function toPath(path: string | URL): string {
  if (path instanceof URL && path.protocol === 'file:') return fileURLToPath(path);
  if (typeof path === 'string' && path !== '' && !path.includes('\0')) return path;
  throw new LowmodeError('INVALID_OPTION', `A path must be a non-empty string or a file: URL, not '${String(path)}'.`);
}

const SYSTEM_ERRORS: Record<string, string> = {
  ENOENT: 'no such file or folder',
  ENOTDIR: 'a part of the path is not a folder',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  Z_BUF_ERROR: 'the packed data end early: the file is truncated',
  Z_DATA_ERROR: 'the packed data are damaged',
  Z_NEED_DICT: 'the packed data are damaged',
};

/** Turns a failure of the system, of zlib or of an allocation into a `LowmodeError`. Anything else is left as it is. */
export function explain(place: string, error: unknown): unknown {
  if (!(error instanceof Error) || error instanceof LowmodeError) return error;
  if (/allocation failed/i.test(error.message)) return tooLarge(place, 'there is not enough memory for it');
  if (!('errno' in error && 'code' in error)) return error;
  const cause = SYSTEM_ERRORS[String(error.code)] ?? error.message;
  return new LowmodeError('INVALID_FILE', `${place}: ${cause}`, { cause: error });
}

/** Two buffers take turns: one is filled while the other is parsed, and a large file makes no garbage. */
async function* readAhead(handle: FileHandle, length: number): Chunks {
  const read = (buffer: Buffer) => handle.read(buffer, 0, length, null);
  let [current, spare] = [Buffer.allocUnsafeSlow(length), Buffer.allocUnsafeSlow(length)];
  for (let { bytesRead } = await read(current); bytesRead > 0; [current, spare] = [spare, current]) {
    const reading = read(spare);
    // A failure is raised by the `await` below, or is of no interest if the consumer stops first.
    reading.catch(() => {});
    yield current.subarray(0, bytesRead);
    ({ bytesRead } = await reading);
  }
}

async function* standardInput(signal?: AbortSignal): Chunks {
  const stop = () => process.stdin.destroy();
  signal?.addEventListener('abort', stop);
  try {
    if (!process.stdin.destroyed) yield* process.stdin;
  } finally {
    signal?.removeEventListener('abort', stop);
  }
}

async function* guarded(name: string, chunks: Chunks, signal?: AbortSignal): Chunks {
  let total = 0;
  for await (const chunk of chunks) {
    signal?.throwIfAborted();
    total += chunk.length;
    if (total > LIMITS.streamBytes) throw tooLarge(name, `the limit is ${formatBytes(LIMITS.streamBytes)}`);
    yield chunk;
  }
}

/** Every layer is held to the size of the outermost one, as far as that has been consumed. */
async function* gunzip(source: Source, packed: { bytes: number }, isOutermost: boolean): Chunks {
  async function* copies(): Chunks {
    for await (const chunk of source.chunks()) yield Buffer.from(chunk);
  }
  const inflater = createGunzip({ chunkSize: CHUNK_BYTES / 4 });
  // The pipeline passes a failure on to `inflater`, whose iterator throws it.
  pipeline(Readable.from(copies(), { highWaterMark: 1 }), inflater, () => {});
  let unpacked = 0;
  for await (const chunk of inflater) {
    if (isOutermost) packed.bytes = inflater.bytesWritten;
    unpacked += chunk.length;
    checkUnpacked(source.name, packed.bytes, unpacked);
    yield chunk;
  }
}
