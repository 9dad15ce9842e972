/** The cards of NASTRAN's bulk data, with small, large or free fields. */
import { parseDecimal, whyNotNumber } from '../decimal.js';
import { tooLarge } from '../limits.js';
import { fileError, type Source } from '../source.js';
import { forEachDeckLine } from './lines.js';

/** A card is held as text until it ends. */
const MAX_FIELDS = 8_000_000;

const STATEMENT =
  /^(DMIG[* ,\t]|BEGIN +(BULK|SUPER)|CEND\s*$|INCLUDE *['"]|INCLUDE +\S+\.(bdf|dat|pch|blk|inc|nas)\s*$)/im;
const COMMON_CARD =
  /^(GRID|SPOINT|CORD[12][RCS]|C(QUAD[48R]|TRIA[36R]|TETRA|HEXA|PENTA|BAR|BEAM|ROD|BUSH|ELAS\d|ONM\d)|RBE[23]|P(SHELL|SOLID|BARL?|BEAML?|LOTEL)|MAT\d|[ABCQ]SET1?|SPC1?|EXTRN)\*?(,| {2,}|\t) *\d+[ ,\t]+[-+.\d]/im;

/** These could also name a row or a vertex, so it takes a run of them. */
const OTHER_CARDS =
  /^(SPOINT|PARAM|FORCE|MOMENT|PLOAD|TEMP|DAREA|SPCD|MPC|DMI|DTI|PCOMP|TABLE[DM]|DESVAR|DRESP|DVPREL|SET)\d?[* ,\t]/gm;
const RUN = 100;

export interface Card {
  /** In capitals, without the asterisk of large fields. */
  keyword: string;
  /** Without the keyword and the continuation marks. */
  fields: string[];
  /** The file and the line where it starts. */
  place: string;
}

/** What is wanted may come after any number of other cards, or of comments, so the head need not show it. */
export function isBulkData(head: string, source: Source): boolean {
  if (STATEMENT.test(head) || COMMON_CARD.test(head) || (head.match(OTHER_CARDS) ?? []).length > RUN) return true;
  if (/\.(pch|bdf|nas|blk)(\.gz)?$/i.test(source.name)) return /^[A-Z$]/im.test(head);
  return head.startsWith('$') && !/^[^$\s]/m.test(head);
}

/** Visits the cards whose keyword is `wanted`, up to ENDDATA. */
export async function forEachCard(
  source: Source,
  { wanted, signal }: { wanted: (keyword: string) => boolean; signal?: AbortSignal },
  visit: (card: Card) => void,
): Promise<void> {
  let card: Card | undefined;
  let hasEnded = false;
  /** The continuation mark that ends the line before, and those of wanted cards that the next line did not take up. */
  let mark = '';
  const unanswered = new Set<string>();
  /** An INCLUDE whose name, in quotes, may run over several lines. */
  let include = '';
  await forEachDeckLine(source, {
    signal,
    visit(line, lines) {
      if (hasEnded) return undefined;
      if (include || /^\s*INCLUDE\b/i.test(line)) {
        include += line.trim();
        const name = /^INCLUDE[\s,]*(?:'([^']*)'|"([^"]*)"|([^\s'"$]+))/i.exec(include)?.slice(1).find(Boolean);
        if (name) include = '';
        else if (include.length > 4096) throw fileError(lines.place, 'the name after INCLUDE has no closing quote');
        return name;
      }
      const text = line.split('$', 1)[0].trimEnd().toUpperCase();
      if (text === '') return undefined;
      const [first, fields, last] = splitLine(text);
      if (card && first.startsWith('=')) throw lines.error('replication with = is not read. Write every card out');
      if (markOf(first) !== mark && unanswered.has(markOf(first)))
        throw lines.error('this continues a card further up. Put each continuation directly under its card');
      if (!/^([*+]|$)/.test(first)) {
        if (card) visit(card);
        if (card && mark) unanswered.add(mark);
        const keyword = first.replace(/ ?\*$/, '');
        card = wanted(keyword) ? { keyword, fields: [], place: lines.place } : undefined;
        hasEnded = keyword === 'ENDDATA';
      }
      mark = markOf(last);
      if (!card) return undefined;
      for (const field of fields) card.fields.push(field);
      if (card.fields.length > MAX_FIELDS) throw tooLarge(card.place, `a card may have ${MAX_FIELDS} fields`);
      return undefined;
    },
  });
  if (include) throw source.error('it ends inside an INCLUDE');
  if (card) visit(card);
}

export function numberAt({ keyword, fields, place }: Card, k: number, whenBlank = Number.NaN): number {
  const field = fields[k] ?? '';
  const value = field === '' ? whenBlank : parseDecimal(field);
  if (!Number.isFinite(value))
    throw fileError(place, `in the ${keyword} entry that starts here, ${whyNotNumber(field)}`);
  return value;
}

/** The name in a continuation mark, which may have none. */
function markOf(field: string): string {
  return /^[*+]/.test(field) ? field.slice(1).trim() : '';
}

/** The keyword; eight small fields or, where it has an asterisk, four large ones; and the place of the mark. */
function splitLine(text: string): [string, string[], string] {
  const free = text.includes(',') ? text.split(',').map((field) => field.trim()) : undefined;
  const fixed = !text.includes('\t')
    ? text
    : text.replace(/([^\t]*)\t/gy, (_, before) => before.padEnd(8 * Math.floor(before.length / 8) + 8));
  const keyword = free?.[0] ?? fixed.slice(0, 8).trim();
  const count = keyword.includes('*') ? 4 : 8;
  const width = 64 / count;
  // A free-field line may run on past the place of the continuation mark.
  if (free && free.length > count + 2) return [keyword, free.slice(1), ''];
  const field = (k: number) => (free ? (free[k + 1] ?? '') : fixed.slice(8 + k * width, 8 + (k + 1) * width).trim());
  const fields: string[] = [];
  for (let k = 0; k < count; k++) fields.push(field(k));
  return [keyword, fields, free ? field(count) : fixed.slice(72, 80)];
}
