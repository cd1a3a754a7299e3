import { shortenText } from '../output/reshape.js';
import type { Plan } from '../plan/plan.js';
import type { LogRecord } from '../record/record.js';
import { Scanner } from '../scan/scanner.js';
import {
  type Fields,
  fieldsOf,
  isFields,
  isList,
  listOf,
  pairsOf,
  type Value,
} from '../value/value.js';
import { infoOf, type Place } from './segment.js';

const MAX_CACHED = 500;
/**
 * In bytes: a larger record is cached only as an excerpt, whose values have at most so many
 * characters.
 */
const [MAX_WHOLE_SIZE, EXCERPT_VALUE_SIZE] = [32 * 1024, 2000];
const EXCERPT_VALUES = 300;

/** The start of a record, sharing no memory with it. */
function excerptOf({ content, entry, part }: LogRecord): LogRecord {
  let left = EXCERPT_VALUES;
  const cutText = (text: string): string => shortenText(text, EXCERPT_VALUE_SIZE);
  const firstOf = <Item, Kept>(items: readonly Item[], keep: (item: Item) => Kept): Kept[] =>
    items.slice(0, EXCERPT_VALUES).flatMap((item) => (left-- > 0 ? [keep(item)] : []));
  const cut = (value: Value): Value => {
    if (isList(value)) return listOf(firstOf(value.items, cut));
    if (isFields(value)) {
      return fieldsOf(
        firstOf(pairsOf(value), ([key, inner]) => [cutText(key), cut(inner)] as const),
      );
    }
    return typeof value === 'string' ? cutText(value) : value;
  };
  const { fields, message, text } = content;
  return structuredClone({
    content: {
      ...content,
      fields: cut(fields) as Fields,
      message: message && cutText(message),
      text: text && cutText(text),
      wrapped: undefined,
      document: undefined,
    },
    entry: { ...entry, raw: '', legacyBytes: undefined },
    part,
  });
}

/** Parses records again from their places. Each is undefined if its file no longer holds it. */
export class RecordReader {
  private readonly scanner: Scanner;
  private readonly cache = new Map<string, LogRecord | undefined>();
  private found: LogRecord[] = [];

  constructor(plan: Plan) {
    const unfiltered = {
      ...plan,
      reading: { ...plan.reading, strict: false },
      selection: { diagnostics: [] },
      literal: undefined,
    };
    this.scanner = new Scanner(
      unfiltered,
      (_, cursor) => ({ add: () => void this.found.push(cursor.record()) }),
      undefined,
    );
  }

  /** Enough of a record for a row of a list. It is cached, since each frame asks again. */
  glance(place: Place): LogRecord | undefined {
    const { segment, start, length, part } = place;
    const key = `${segment.id} ${start} ${length} ${part}`;
    if (this.cache.has(key)) return this.cache.get(key);
    if (this.cache.size >= MAX_CACHED) this.cache.delete(this.cache.keys().next().value as string);
    const record = this.whole(place);
    this.cache.set(key, record && length > MAX_WHOLE_SIZE ? excerptOf(record) : record);
    return this.cache.get(key);
  }

  whole({ segment, start, length, part }: Place): LogRecord | undefined {
    if (segment.lost) return undefined;
    // The headers of a response lie in front of its body.
    const from = segment.syntax === 'http' ? segment.start : start;
    const range = { start: from, end: start + length, data: segment.fd };
    this.scanner.scan({
      ...range,
      sequence: 0,
      input: infoOf(segment, from),
      opens: true,
      closes: true,
      quiet: false,
      linesBefore: 0,
    });
    const records = this.found.splice(0);
    // Lines of other containers may lie within the range, and make records of their own.
    return (
      records.find((record) => record.entry.start === start && record.part === part) ?? records[0]
    );
  }
}
