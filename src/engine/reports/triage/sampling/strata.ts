// Sorts records into strata by their severity and their words, so that a sample can keep all of
// what is rare and little of what is common.
import type { ScanCursor } from '../../../cursor/scan-cursor.js';
import { STRING } from '../../../kernel/memory-map.js';
import { type RowList, SPAN_WORDS } from '../../../kernel/vectors.js';
import { ABSENT, FIRST_CODE } from '../../../kernel/workspace-map.js';
import type { BatchColumn, ColumnBatch } from '../../../plan/column-batch.js';
import { type Field, LEVEL } from '../../../plan/condition.js';
import { ERROR, type Level, WARNING } from '../../../value/level.js';
import type { Path } from '../../../value/path.js';
import type { Value } from '../../../value/value.js';

/** Calm, warning and error. */
export const SEVERITIES = 3;
export const MESSAGE_SLOTS = 2 ** 15;
export const STRATA = SEVERITIES * MESSAGE_SLOTS;

/** The later words of a message have no say in its stratum. */
const HASHED_WORDS = 16;
const MESSAGE: Field = { kind: 'message' };

/** Where a record with no level is likeliest to have an HTTP status. */
const STATUS_PATHS = [
  'status',
  'status_code',
  'http.status',
  'http.status_code',
  'http.response.status_code',
  'response_code',
  'sc-status',
  'elb_status_code',
].map((text): Path => ({ kind: 'name', text }));

/** All that a record's stratum and its place are read from. */
export const STRATUM_FIELDS: readonly Field[] = [
  LEVEL,
  MESSAGE,
  { kind: '_line' },
  ...STATUS_PATHS,
];

/**
 * A hash of the words that hold no digit. Only ASCII counts, so that any encoding gives the same.
 */
function slotOf(codes: Uint8Array, start: number, end: number): number {
  let hash = 0;
  let withWord = 0;
  let hasDigit = false;
  for (let at = start, words = 0; at < end && words < HASHED_WORDS; at++) {
    const code = codes[at];
    if (code > 0x20) {
      hasDigit ||= code >= 0x30 && code <= 0x39;
      if (code < 0x80) withWord = Math.imul(withWord ^ code, 0x01000193);
      continue;
    }
    if (!hasDigit) hash = withWord;
    withWord = hash;
    hasDigit = false;
    words++;
  }
  if (!hasDigit) hash = withWord;
  return (hash ^ (hash >>> 15)) & (MESSAGE_SLOTS - 1);
}

const severityOfLevel = (level: Level): number => Number(level >= WARNING) + Number(level >= ERROR);

export class Stratifier {
  private readonly statuses: (() => Value | undefined)[];
  private ascii = new Uint8Array(256);
  private strata = new Int32Array(0);

  constructor(private readonly cursor: ScanCursor) {
    this.statuses = STATUS_PATHS.map((path) => cursor.value(path));
  }

  ofRecord(): number {
    return this.severity() * MESSAGE_SLOTS + this.slot();
  }

  /**
   * The fast twin of `ofRecord`, for each place in the list. The result lasts until the next call.
   */
  ofBatch(batch: ColumnBatch, list: RowList): Int32Array {
    if (this.strata.length < list.count) this.strata = new Int32Array(2 * list.count);
    const { strata } = this;
    const { bytes } = batch.vectors.kernel;
    const levels = batch.levelsOf(list);
    const spans = (batch.column(MESSAGE) as BatchColumn).spansOf(list);
    for (let i = 0; i < list.count; i++) {
      const row = list.rows[i];
      const at = row * SPAN_WORDS;
      const isPlain = spans[at + 2] === STRING;
      if (!isPlain || levels[row] === ABSENT) batch.seek(row);
      const severity =
        levels[row] === ABSENT ? this.severity() : severityOfLevel(levels[row] - FIRST_CODE);
      const slot = isPlain ? slotOf(bytes, spans[at], spans[at + 1]) : this.slot();
      strata[i] = severity * MESSAGE_SLOTS + slot;
    }
    return strata;
  }

  private severity(): number {
    const level = this.cursor.level();
    if (level !== undefined) return severityOfLevel(level);
    for (const read of this.statuses) {
      const value = read();
      if (typeof value !== 'number' && typeof value !== 'string') continue;
      return Number(Number(value) >= 400) + Number(Number(value) >= 500);
    }
    return 0;
  }

  private slot(): number {
    const message = this.cursor.message() ?? '';
    if (this.ascii.length < message.length) this.ascii = new Uint8Array(2 * message.length);
    const { ascii } = this;
    for (let at = 0; at < message.length; at++) ascii[at] = Math.min(message.charCodeAt(at), 0x80);
    return slotOf(ascii, 0, message.length);
  }
}
