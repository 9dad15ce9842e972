/** The lines of an input deck, with those of the files that it includes in their places. */
import { existsSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { quote } from '../decimal.js';
import { asText, Lines } from '../lines.js';
import { type Source, withSource } from '../source.js';

/** Above what any real deck has; it stops a few files that include each other many times over. */
const MAX_INCLUDES = 10_000;

export interface DeckReader {
  /** Takes a line. It gives the name of a file to be read next, if the line includes one. */
  visit(text: string, lines: Lines): string | undefined;
  signal?: AbortSignal;
}

export async function forEachDeckLine(deck: Source, { visit, signal }: DeckReader): Promise<void> {
  let includes = 0;
  async function walk(source: Source, open: string[]): Promise<void> {
    const lines = new Lines(await asText(source));
    while (await lines.fill()) {
      while (lines.ready) {
        const name = visit(lines.text(), lines);
        if (name === undefined) continue;
        const path = locate(name, lines, deck);
        const real = await realpath(path);
        if (open.includes(real)) throw lines.error(`${quote(name)} includes itself`);
        if (++includes > MAX_INCLUDES) throw lines.error(`a deck may include ${MAX_INCLUDES} files`);
        await withSource(path, { signal }, (included) => walk(included, [...open, real]));
      }
    }
  }
  await walk(deck, deck.origin.path ? [await realpath(deck.origin.path).catch(() => '')] : []);
}

/** The solvers look from the folder of the job, and NASTRAN also from that of the file that includes. */
function locate(name: string, lines: Lines, deck: Source): string {
  const owners = [deck.origin.path, lines.source.origin.path].filter((path) => path !== undefined);
  if (owners.length === 0) throw lines.error(`it includes ${quote(name)}, so it must be read from its own folder`);
  const path = owners.map((owner) => resolve(dirname(owner), name.replaceAll('\\', '/'))).find(existsSync);
  if (!path) throw lines.error(`it includes ${quote(name)}, and there is no such file beside it`);
  return path;
}
