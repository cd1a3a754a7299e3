// Numbers and times straight from bytes, for their commonest spellings. Anything else is left to
// the plain readers.
import { clockSeconds, DAY_SECONDS, dayNumber, type Instant, instant } from '../time/instant.js';

const POWERS_OF_TEN = Array.from({ length: 16 }, (_, power) => 10 ** power);

/**
 * A JSON number that `String` would spell the same way, or NaN. Both parts are exact, so the
 * quotient is rounded rightly.
 */
export function numberFromBytes(bytes: Uint8Array, start: number, end: number): number {
  if (end - start > 15) return Number.NaN;
  let digits = 0;
  let point = -1;
  for (let at = start; at < end; at++) {
    const digit = bytes[at] - 0x30;
    if (digit >= 0 && digit <= 9) digits = digits * 10 + digit;
    else if (bytes[at] === 0x2e && point < 0) point = at;
    else return Number.NaN;
  }
  if (point < 0) return digits;
  const number = digits / POWERS_OF_TEN[end - point - 1];
  const isSpelledOtherwise = bytes[end - 1] === 0x30 || number < 1e-6;
  return isSpelledOtherwise ? Number.NaN : number;
}

/** As `numberFromBytes`, for bytes that have not been checked to be a number. */
export function bareNumberFromBytes(bytes: Uint8Array, start: number, end: number): number {
  const first = bytes[start];
  if (end === start || first < 0x30 || first > 0x39) return Number.NaN;
  const hasLeadingZero = first === 0x30 && end > start + 1 && bytes[start + 1] !== 0x2e;
  if (hasLeadingZero) return Number.NaN;
  return bytes[end - 1] === 0x2e ? Number.NaN : numberFromBytes(bytes, start, end);
}

/**
 * False for bare text that is surely a string: no number, boolean or null. An address has a second
 * point.
 */
export function mayBeTyped(bytes: Uint8Array, start: number, end: number): boolean {
  if (bytes[start] > 0x39) return end - start === 4 || end - start === 5;
  let points = 0;
  for (let at = start; at < end && points < 2; at++) if (bytes[at] === 0x2e) points++;
  return points < 2;
}

/** NaN unless all are digits. */
function digitsAt(bytes: Uint8Array, start: number, count: number): number {
  let number = 0;
  for (let at = start; at < start + count; at++) {
    const digit = bytes[at] - 0x30;
    if (digit < 0 || digit > 9) return Number.NaN;
    number = number * 10 + digit;
  }
  return number;
}

const nanosAt = (bytes: Uint8Array, start: number, count: number): number =>
  count > 9 ? Number.NaN : digitsAt(bytes, start, count) * POWERS_OF_TEN[9 - count];

/**
 * The latest `2026-03-04T10:00`, as four words, and its epoch seconds. Most lines share it with the
 * line above.
 */
const lastMinute = new Int32Array(4);
let lastMinuteSec = Number.NaN;

const wordAt = (bytes: Uint8Array, at: number): number =>
  bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);

function minuteAt(bytes: Uint8Array, start: number): number {
  let changed = 0;
  for (let i = 0; i < 4; i++) {
    const word = wordAt(bytes, start + 4 * i);
    changed |= word ^ lastMinute[i];
    lastMinute[i] = word;
  }
  if (changed === 0) return lastMinuteSec;
  const marked =
    bytes[start + 7] === 0x2d && bytes[start + 10] === 0x54 && bytes[start + 13] === 0x3a;
  const day = marked
    ? dayNumber(
        digitsAt(bytes, start, 4),
        digitsAt(bytes, start + 5, 2),
        digitsAt(bytes, start + 8, 2),
      )
    : Number.NaN;
  lastMinuteSec =
    day * DAY_SECONDS +
    clockSeconds(digitsAt(bytes, start + 11, 2), digitsAt(bytes, start + 14, 2), 0);
  return lastMinuteSec;
}

/** The seconds of an offset such as `+01:00`, or NaN. */
function offsetAt(bytes: Uint8Array, start: number): number {
  const sign = bytes[start];
  if (sign !== 0x2b && sign !== 0x2d) return Number.NaN;
  if (bytes[start + 3] !== 0x3a) return Number.NaN;
  const seconds = clockSeconds(digitsAt(bytes, start + 1, 2), digitsAt(bytes, start + 4, 2), 0);
  return sign === 0x2b ? seconds : -seconds;
}

function rfc3339(bytes: Uint8Array, start: number, end: number): Instant | undefined {
  if (bytes[start + 16] !== 0x3a) return undefined;
  let sec = minuteAt(bytes, start) + clockSeconds(0, 0, digitsAt(bytes, start + 17, 2));
  let zone = end - 1;
  if (bytes[zone] !== 0x5a) {
    zone = end - 6;
    sec -= offsetAt(bytes, zone);
  }
  const fraction = zone - start - 20;
  const hasFraction = fraction > 0 && bytes[start + 19] === 0x2e;
  const endsAtSeconds = fraction === -1;
  if (!hasFraction && !endsAtSeconds) return undefined;
  const nano = hasFraction ? nanosAt(bytes, start + 20, fraction) : 0;
  return Number.isNaN(sec + nano) ? undefined : instant(sec, nano);
}

/** In every unit, an epoch of these centuries has ten digits of seconds. */
function epoch(bytes: Uint8Array, start: number, end: number): Instant | undefined {
  const rest = end - start - 10;
  const sec = digitsAt(bytes, start, 10);
  const hasPoint = rest > 0 && bytes[start + 10] === 0x2e;
  if (!hasPoint && rest % 3 !== 0) return undefined;
  const nano = hasPoint ? nanosAt(bytes, start + 11, rest - 1) : nanosAt(bytes, start + 10, rest);
  return sec >= 1e9 && nano >= 0 ? instant(sec, nano) : undefined;
}

export function timeFromBytes(
  bytes: Uint8Array,
  start: number,
  end: number,
  epochsToo: boolean,
): Instant | undefined {
  if (end - start >= 20 && bytes[start + 4] === 0x2d) return rfc3339(bytes, start, end);
  return epochsToo && end - start >= 10 ? epoch(bytes, start, end) : undefined;
}
