// Parses records again from their places. Each is undefined if its file no longer holds it.
import { shortenText } from '../output/reshape.js';
import type { Plan } from '../plan/plan.js';
import type { LogRecord } from '../record/record.js';
import { recordScanner } from '../scan/record-scanner.js';
import type { Scanner } from '../scan/scanner.js';
import { wholeUnit } from '../scan/unit.js';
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
/** In bytes. A larger record is cached only as an excerpt. */
const MAX_WHOLE_SIZE = 32 * 1024;
/** In characters. */
const EXCERPT_VALUE_SIZE = 2000;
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

export class RecordReader {
  private readonly scanner: Scanner;
  private readonly cache = new Map<string, LogRecord | undefined>();
  private found: LogRecord[] = [];

  constructor(plan: Plan) {
    this.scanner = recordScanner(plan, (record) => this.found.push(record));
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
    this.scanner.scan(wholeUnit(infoOf(segment, from), segment.fd, from, start + length));
    const records = this.found.splice(0);
    // Lines of other containers may lie within the range, and make records of their own.
    return (
      records.find((record) => record.entry.start === start && record.part === part) ?? records[0]
    );
  }
}
