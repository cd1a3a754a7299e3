// Sorts records into strata by their severity and their words, so that a sample can keep all of
// what is rare and little of what is common.
import type { ScanCursor } from '../../../cursor/scan-cursor.js';
import { type Field, LEVEL } from '../../../plan/condition.js';
import { ERROR, WARNING } from '../../../value/level.js';
import type { Path } from '../../../value/path.js';

/** Calm, warning and error. */
export const SEVERITIES = 3;
export const MESSAGE_SLOTS = 2 ** 15;
export const STRATA = SEVERITIES * MESSAGE_SLOTS;

/** In characters. The rest of a message has no say in its stratum. */
const HASHED_LENGTH = 120;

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
  { kind: 'message' },
  { kind: '_line' },
  ...STATUS_PATHS,
];

/** A hash of the words that hold no digit. */
function slotOf(message: string): number {
  const end = Math.min(message.length, HASHED_LENGTH);
  let hash = 0;
  let withWord = 0;
  let hasDigit = false;
  for (let at = 0; at < end; at++) {
    const code = message.charCodeAt(at);
    if (code > 0x20) {
      hasDigit ||= code >= 0x30 && code <= 0x39;
      withWord = Math.imul(withWord ^ code, 0x01000193);
      continue;
    }
    if (!hasDigit) hash = withWord;
    withWord = hash;
    hasDigit = false;
  }
  // A word that was cut may have had a digit to come.
  if (!hasDigit && end === message.length) hash = withWord;
  return (hash ^ (hash >>> 15)) & (MESSAGE_SLOTS - 1);
}

export function stratumReader(cursor: ScanCursor): () => number {
  const statuses = STATUS_PATHS.map((path) => cursor.value(path));
  const severityOf = (): number => {
    const level = cursor.level();
    if (level !== undefined) return Number(level >= WARNING) + Number(level >= ERROR);
    for (const read of statuses) {
      const value = read();
      if (typeof value !== 'number' && typeof value !== 'string') continue;
      return Number(Number(value) >= 400) + Number(Number(value) >= 500);
    }
    return 0;
  };
  return () => severityOf() * MESSAGE_SLOTS + slotOf(cursor.message() ?? '');
}
