import { formatBytes } from '../../threads/bytes.js';
import type { LowmodeError } from '../../threads/error.js';
import { scanDecimal } from './decimal.js';
import { LIMITS, tooLarge } from './limits.js';
import { Source } from './source.js';

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const TAB = 0x09;

/** Room after the text for a closing line end and for reads of whole words. */
const PADDING = 8;

/** How much of the text before the last line is kept to judge whether that line is whole. */
const TAIL_BYTES = 512;

/** The same text as UTF-8 without a byte-order mark, and with LF in place of lone CR line ends. */
export async function asText(source: Source): Promise<Source> {
  const encoding = wideEncoding(source);
  if (encoding) return asText(await Source.from({ ...source.origin, size: undefined }, decode(source, encoding)));
  if (source.startsWith('\xef\xbb\xbf')) {
    await source.skip(3);
    return withLineFeeds(await Source.from(source.origin, source.chunks()));
  }
  return withLineFeeds(source);
}

function wideEncoding(source: Source): string | undefined {
  const start = source.head.toString('latin1', 0, 8);
  if (start.startsWith('\xff\xfe') || /^([^\0]\0){4}/.test(start)) return 'utf-16le';
  if (start.startsWith('\xfe\xff') || /^(\0[^\0]){4}/.test(start)) return 'utf-16be';
  return undefined;
}

async function* decode(source: Source, encoding: string): AsyncGenerator<Buffer, void> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of source.chunks()) yield Buffer.from(decoder.decode(chunk, { stream: true }));
  yield Buffer.from(decoder.decode());
}

async function withLineFeeds(source: Source): Promise<Source> {
  const hasLoneReturn = /\r[^\r\n]|^[^\n]*\r$/.test(source.head.toString('latin1'));
  if (!hasLoneReturn) return source;
  async function* converted(): AsyncGenerator<Buffer, void> {
    let afterReturn = false;
    for await (const chunk of source.chunks()) {
      const text = chunk.toString('latin1', afterReturn && chunk[0] === LF ? 1 : 0);
      afterReturn = chunk[chunk.length - 1] === CR;
      yield Buffer.from(text.replace(/\r\n?/g, '\n'), 'latin1');
    }
  }
  return Source.from(source.origin, converted());
}

/** Calls `visit` with every line of a text, without its line end. Lines count from 1. */
export async function forEachLine(source: Source, visit: (text: string, line: number) => void): Promise<void> {
  const lines = new Lines(await asText(source));
  while (await lines.fill()) while (lines.ready) visit(lines.text(), lines.line);
}

/**
 * The lines of a source that has been through `asText`, a block at a time:
 * `while (await lines.fill()) while (lines.ready) use(lines.text())`.
 */
export class Lines {
  /** The number of the line last taken. */
  line = 0;
  /** The block's lines lie from `position` to `end`, and each ends in LF. */
  view: DataView = new DataView(new ArrayBuffer(0));
  position = 0;
  end = 0;
  private bytes: Buffer = Buffer.alloc(0);
  private filled = 0;

  constructor(readonly source: Source) {}

  /** Whether a line can be taken without `fill`. */
  get ready(): boolean {
    return this.position < this.end;
  }

  /** The file's name and the line last taken. */
  get place(): string {
    return `${this.source.name}:${this.line}`;
  }

  /** Makes a line ready; false at the end of the text. */
  async fill(): Promise<boolean> {
    while (!this.ready) {
      const dropped = Math.max(0, this.end - TAIL_BYTES);
      if (dropped > 0) this.bytes.copyWithin(0, dropped, this.filled);
      this.filled -= dropped;
      this.end -= dropped;
      this.position = this.end;
      const chunk = await this.source.next();
      if (!chunk) return this.closeLastLine();
      const firstEnd = chunk.indexOf(LF);
      if (this.filled - this.end + (firstEnd < 0 ? chunk.length : firstEnd) > LIMITS.lineBytes) {
        throw tooLarge(
          `${this.source.name}:${this.line + 1}`,
          `the line is longer than ${formatBytes(LIMITS.lineBytes)}`,
        );
      }
      this.reserve(this.filled + chunk.length + PADDING);
      if (firstEnd >= 0) this.end = this.filled + chunk.lastIndexOf(LF) + 1;
      this.filled += chunk.copy(this.bytes, this.filled);
    }
    return true;
  }

  /** Takes the next line, which must be ready. Formats with fixed columns count bytes, and so read 'latin1'. */
  text(encoding: 'utf8' | 'latin1' = 'utf8'): string {
    const start = this.position;
    let stop = this.bytes.indexOf(LF, start);
    this.position = stop + 1;
    this.line++;
    while (stop > start && this.bytes[stop - 1] === CR) stop--;
    return this.bytes.toString(encoding, start, stop);
  }

  /** Takes the next line, or gives undefined at the end. For headers: it costs a promise a line. */
  async next(encoding?: 'utf8' | 'latin1'): Promise<string | undefined> {
    return (await this.fill()) ? this.text(encoding) : undefined;
  }

  /**
   * Takes the next line if it holds just `out.length` numbers, parted by blanks or by the byte `separator`, and makes no
   * string. Otherwise it returns false and leaves the line for `text`. `point` is the byte of the decimal mark.
   */
  numbers(out: Float64Array, separator = SPACE, point?: number): boolean {
    const { view } = this;
    let at = this.position;
    for (let k = 0; k < out.length; k++) {
      const start = at;
      at = skipBlanks(view, at, separator);
      if (k > 0 && separator === SPACE && at === start) return false;
      if (k > 0 && separator !== SPACE) {
        if (view.getUint8(at) !== separator) return false;
        at = skipBlanks(view, at + 1, separator);
      }
      at = scanDecimal(view, at, out, k, point);
      if (at < 0) return false;
    }
    at = skipBlanks(view, at, separator);
    if (view.getUint8(at) !== LF) return false;
    this.position = at + 1;
    this.line++;
    return true;
  }

  /** An `INVALID_FILE` error at the line last taken. */
  error(cause: string): LowmodeError {
    return this.source.error(cause, Math.max(this.line, 1));
  }

  private reserve(length: number): void {
    if (length <= this.bytes.length) return;
    const bytes = Buffer.allocUnsafeSlow(2 * length);
    this.bytes.copy(bytes, 0, 0, this.filled);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  private closeLastLine(): boolean {
    if (this.filled === this.end) return false;
    if (endsInsideNumber(this.bytes.toString('latin1', Math.max(0, this.filled - TAIL_BYTES), this.filled))) {
      throw this.source.error(
        'the file ends inside a number, so it looks truncated. If it is whole, add a line end after its last line',
        this.line + 1,
      );
    }
    this.bytes[this.filled++] = LF;
    this.end = this.filled;
    return true;
  }
}

function skipBlanks(view: DataView, from: number, separator: number): number {
  let at = from;
  for (let byte = view.getUint8(at); byte === SPACE || byte === CR || (byte === TAB && separator !== TAB); ) {
    byte = view.getUint8(++at);
  }
  return at;
}

/** Whether the lines before end in numbers of one fixed layout, such as `%.6e`, and the unended last line stops short of it. */
function endsInsideNumber(tail: string): boolean {
  const lines = tail.split('\n').slice(-4);
  const last = lines.pop() ?? '';
  const fraction = (line: string) => /\.(\d{4,})[ed][+-]\d{2,}\s*$/i.exec(line)?.[1].length;
  const digits = fraction(lines[0] ?? '');
  if (lines.length < 3 || digits === undefined || lines.some((line) => fraction(line) !== digits)) return false;
  const words = (line: string) => line.trim().split(/[\s,;]+/).length;
  return words(last) === words(lines[2]) && /^[\s\d.,;*+\-ed]*\d\.?$/i.test(last) && !/[ed][+-]\d{2,}$/i.test(last);
}
