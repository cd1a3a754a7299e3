// Turns what the matcher has captured into values. Both paths use it, each on its own memory.
import type { Instant } from '../time/instant.js';
import { type Clock, findTime, parseEpoch, parseTimeOrClock } from '../time/parse.js';
import { parseJson } from '../value/json.js';
import { type Fields, fieldsOf, numberFromSpelling, type Value } from '../value/value.js';
import { bareValue, unescapeGo } from './logfmt.js';
import * as c from './matcher/codes.js';

const ELEMENT = /\[([^\s\]]+)((?:"(?:[^"\\]|\\.)*"|[^\]"])*)\]/gs;
const PARAMETER = /([^\s=]+)=(?:"((?:[^"\\]|\\.)*)"|(\S*))/gs;

const withoutCarriageReturns = (lines: string): string => lines.replace(/(?<!\r)\r+(?=\n|$)/g, '');

/**
 * RFC 5424's structured data: an object for each element. Only three characters are ever escaped
 * there.
 */
function elementsIn(text: string): Fields {
  const parameter = ([, name, quoted, bare]: RegExpMatchArray): [string, Value] => [
    name,
    quoted?.replace(/\\(["\\\]])/g, '$1') ?? bareValue(bare),
  ];
  return fieldsOf(
    Array.from(text.matchAll(ELEMENT), ([, id, parameters]) => [
      id,
      fieldsOf(Array.from(parameters.matchAll(PARAMETER), parameter)),
    ]),
  );
}

/** The value of captured text, by the capture's type. */
export function capturedValue(text: string, type: number): Value {
  switch (type) {
    case c.BARE:
      return bareValue(text);
    case c.ESCAPED:
      return unescapeGo(text);
    case c.DOUBLED_QUOTES:
      return withoutCarriageReturns(text).replaceAll('""', '"');
    case c.LINES:
      return withoutCarriageReturns(text);
    case c.BLOCK:
      return withoutCarriageReturns(text).replaceAll('\n\t', '\n').slice(1, -2);
    case c.JSON_VALUE:
      return parseJson(text) ?? text;
    case c.STRUCTURED_DATA:
      return elementsIn(text);
    default:
      return text;
  }
}

/**
 * The instant of a captured time. Undefined if it has the shape of one, but there is no such day.
 */
export function capturedTime(text: string, clock: Clock): Instant | undefined {
  if (/^\d{10,13}(?:\.\d+)?$/.test(text)) return parseEpoch(numberFromSpelling(text));
  const whole = parseTimeOrClock(text, clock);
  if (whole) return whole;
  const withoutZone = findTime(text, 0, clock)?.time;
  return withoutZone && { ...withoutZone, guess: withoutZone.guess ?? 'zone' };
}

/** The time, with the doubts that its place in the line raises. */
export function placedTime(time: Instant | undefined, kind: number): Instant | undefined {
  if (!time || (kind & (c.MENTIONED | c.UNREAD_ZONE)) === 0) return time;
  const doubtsZone = (kind & c.UNREAD_ZONE) !== 0 && (time.guess ?? 'year') === 'year';
  const zoned: Instant = doubtsZone ? { ...time, guess: 'zone' } : time;
  return kind & c.MENTIONED ? { ...zoned, indirect: true } : zoned;
}
