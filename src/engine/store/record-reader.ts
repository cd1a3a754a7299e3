import type { Plan } from '../plan/plan.js';
import type { LogRecord } from '../record/record.js';
import { Scanner } from '../scan/scanner.js';
import { infoOf, type Place } from './segment.js';

/** The cache is bounded in records and in their source bytes. */
const [MAX_CACHED, MAX_CACHED_BYTES] = [500, 24 * 2 ** 20];

/** Parses records again from their places. */
export class RecordReader {
  private readonly scanner: Scanner;
  private readonly cache = new Map<string, LogRecord | undefined>();
  private cachedBytes = 0;
  private found: LogRecord[] = [];

  constructor(plan: Plan) {
    const unfiltered = { ...plan, reading: { ...plan.reading, strict: false }, selection: { watches: [] }, literal: undefined };
    this.scanner = new Scanner(unfiltered, (_, cursor) => ({ add: () => void this.found.push(cursor.record()) }), undefined);
  }

  /** Undefined if the file no longer holds it. */
  read(place: Place): LogRecord | undefined {
    const { segment, start, length, part } = place;
    const key = `${segment.id} ${start} ${length} ${part}`;
    if (this.cache.has(key)) return this.cache.get(key);
    if (this.cache.size >= MAX_CACHED || this.cachedBytes > MAX_CACHED_BYTES) {
      this.cache.clear();
      this.cachedBytes = 0;
    }
    const record = segment.lost ? undefined : this.parse(place);
    this.cache.set(key, record);
    this.cachedBytes += length;
    return record;
  }

  private parse({ segment, start, length, part }: Place): LogRecord | undefined {
    // The headers of a response lie in front of its body.
    const from = segment.layout === 'http' ? segment.start : start;
    const range = { start: from, end: start + length, data: segment.fd };
    this.scanner.scan({ ...range, sequence: 0, input: infoOf(segment), opens: true, closes: true, quiet: false, linesBefore: 0 });
    const records = this.found.splice(0);
    // Lines of other containers may lie within the range, and make records of their own.
    return records.find((record) => record.entry.start === start && record.part === part) ?? records[0];
  }
}
