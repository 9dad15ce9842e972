/** A tar archive, as the SuiteSparse collection packs its downloads: NAME/NAME.mtx and NAME/NAME_b.mtx. */
import { posix } from 'node:path';
import { LowmodeError } from '../../../threads/error.js';
import { quote } from '../decimal.js';
import { type Content, type Format, type MatrixFile, pickByName } from '../format.js';
import { explain, Source } from '../source.js';

const MATRIX_EXTENSION = /\.(mtx|mm|rb|hb|[rcpi][suhz]a|mat|npz|petsc|csv|op4)$/i;

export const tar: Format = {
  name: 'tar',
  kind: 'binary',
  named: true,
  // Archives older than POSIX have no mark, only a mode and two owners in octal after a name.
  matches: (head) => head.startsWith('ustar', 257) || /^\0([ 0-7]{6}[ \0-7][ \0]){3}/.test(head.slice(99, 124)),
  async read(source, options, readInner): Promise<Content> {
    const found: { name: string }[] = [];
    let chosen: MatrixFile | undefined;
    let first: Source | undefined;
    const inner = { ...options, name: undefined, format: options.format === tar.name ? undefined : options.format };
    for await (const { header, body } of guarded(source, await decode(source))) {
      const { dir, base, name } = posix.parse(header.name);
      const origin = { name: `${source.name}(${quote(header.name)})`, size: header.size };
      const content = buffers(guarded(source, body));
      const isMatrix = header.type === 'file' && MATRIX_EXTENSION.test(base) && !base.startsWith('._');
      const wanted = options.name?.toLowerCase() ?? posix.basename(dir).toLowerCase();
      if (isMatrix) found.push({ name });
      if (isMatrix && !chosen && [header.name, base, name].some((text) => text.toLowerCase() === wanted)) {
        chosen = await readInner(refuseNested(await Source.from(origin, content)), inner);
      } else if (isMatrix && found.length === 1 && options.name === undefined) {
        // A stream cannot go back, so a member that may turn out to be the only one is kept.
        first = await Source.of(origin.name, await (await Source.from(origin, content)).read());
      }
      for await (const _ of content);
    }
    if (chosen) return chosen;
    pickByName(source, found, options.name);
    if (!first) throw source.error('it holds no matrix');
    return readInner(refuseNested(first), inner);
  },
};

async function decode(source: Source) {
  const { createTarDecoder } = await import('modern-tar');
  const copies = new ReadableStream<Uint8Array>({
    async pull(controller) {
      const chunk = await source.next();
      if (chunk) controller.enqueue(Buffer.from(chunk));
      else controller.close();
    },
  });
  return copies.pipeThrough(createTarDecoder({ strict: true }));
}

/** The items of a stream of the decoder, whose own errors become ours. */
async function* guarded<T>(source: Source, stream: ReadableStream<T>): AsyncGenerator<T, void> {
  try {
    yield* stream;
  } catch (error) {
    const known = explain(source.name, error);
    throw known instanceof LowmodeError ? known : source.error('the archive is truncated or damaged');
  }
}

async function* buffers(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Buffer, void> {
  for await (const chunk of chunks) yield Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length);
}

function refuseNested(member: Source): Source {
  if (tar.matches(member.head.toString('latin1'), member))
    throw member.error('it is an archive inside an archive. Unpack it first');
  return member;
}
