// Reads times in a format that the user gave: Go's reference time, or strftime's specifiers.
import { numericOf } from '../value/number.js';
import { expandFormat } from './format.js';
import type { Instant } from './instant.js';
import {
  assembleTime,
  type Clock,
  type EpochUnit,
  parseEpoch,
  parseTime,
  type TimeParts,
} from './parse.js';

export type CustomTimeReader = (text: string, clock: Clock) => Instant | undefined;

const EPOCH_FORMATS: ReadonlyMap<string, EpochUnit> = new Map([
  ['unix', 's'],
  ['unix_ms', 'ms'],
  ['unix_us', 'us'],
  ['unix_ns', 'ns'],
]);

/** The pieces of Go's reference time. */
const GO_PIECES: Readonly<Record<string, string>> = {
  January: '%B',
  Monday: '%A',
  'Z07:00': '%z',
  '-07:00': '%z',
  Z0700: '%z',
  '-0700': '%z',
  '-07': '%z',
  Z07: '%z',
  Jan: '%b',
  Mon: '%a',
  MST: '%Z',
  PM: '%p',
  pm: '%p',
  _2: '%e',
  '01': '%m',
  '02': '%d',
  '03': '%I',
  '04': '%M',
  '05': '%S',
  '06': '%y',
  2006: '%Y',
  15: '%H',
  1: '%m',
  2: '%d',
  3: '%I',
  4: '%M',
  5: '%S',
};

/** A format with no `%` is taken as Go's, and given as strftime. */
export function toStrftime(timeFormat: string): string {
  if (timeFormat.includes('%')) return timeFormat;
  const pieces = Object.keys(GO_PIECES).sort((a, b) => b.length - a.length);
  const pattern = new RegExp(`[.,](?:0+|9+)(?!\\d)|${pieces.join('|')}`, 'g');
  return timeFormat.replace(pattern, (piece) => GO_PIECES[piece] ?? fractionSpecifier(piece));
}

/** Go's `.999` is a fraction that may be left out, and `.000` one of that many digits. */
function fractionSpecifier(piece: string): string {
  return piece[1] === '9' ? '%.f' : `${piece[0]}%${piece.length - 1}N`;
}

const SPECIFIERS: readonly (readonly [
  letters: string,
  part: keyof TimeParts | undefined,
  pattern: string,
])[] = [
  ['Y', 'year', '\\d{4}'],
  ['y', 'year', '\\d\\d'],
  ['m', 'month', '\\d\\d?'],
  ['bB', 'month', '[A-Za-z]{3,9}'],
  ['de', 'day', '\\d\\d?'],
  ['HkIl', 'hour', '\\d\\d?'],
  ['M', 'minute', '\\d\\d?'],
  ['S', 'second', '\\d\\d?'],
  ['NfL', 'fraction', '\\d{1,18}'],
  ['pP', 'half', '[AaPp][Mm]'],
  ['z', 'zone', 'Z|[+-]\\d\\d(?::?\\d\\d)?'],
  ['Z', 'zone', '[A-Z]{1,5}|[+-]\\d\\d(?::?\\d\\d)?'],
  ['aA', undefined, '[A-Za-z]{3,9}'],
];

/** Undefined if the format holds no part of a time, or one that cannot be read. */
export function customTimeReader(timeFormat: string): CustomTimeReader | undefined {
  if (['', 'auto', 'rfc3339'].includes(timeFormat.toLowerCase())) return parseTime;
  const unit = EPOCH_FORMATS.get(timeFormat);
  if (unit) {
    return (text) => {
      const number = numericOf(text);
      return number === undefined ? undefined : parseEpoch(number, unit);
    };
  }
  const compiled = compileFormat(expandFormat(toStrftime(timeFormat)));
  if (!compiled) return undefined;
  const { pattern, parts } = compiled;
  return (text, clock) => {
    const found = pattern.exec(text);
    if (!found) return undefined;
    const given: TimeParts = {};
    parts.forEach((part, index) => {
      given[part] ??= found[index + 1];
    });
    return assembleTime(given, clock);
  };
}

interface CompiledFormat {
  readonly pattern: RegExp;
  /** The part that each of its groups holds. */
  readonly parts: readonly (keyof TimeParts)[];
}

function compileFormat(format: string): CompiledFormat | undefined {
  const parts: (keyof TimeParts)[] = [];
  let readable = true;
  const source = format.replace(
    /%([-_0^:#.]?)\d?(.?)|[^%]/gs,
    (whole, flag?: string, letter?: string) => {
      if (letter === undefined || letter === '%') {
        return whole === ' ' ? ' {1,2}' : whole[0].replace(/[^\w\s]/, '[\\$&]');
      }
      const [, part, pattern] =
        SPECIFIERS.find(([letters]) => letter && letters.includes(letter)) ?? [];
      if (pattern === undefined) readable = false;
      if (!part) return pattern ?? '';
      parts.push(part);
      // As in Go, seconds may have a fraction that the format does not show.
      if (part === 'second' && !/%\.?\d?[NfL]/.test(format)) {
        parts.push('fraction');
        return `(${pattern})(?:[.,](\\d{1,18}))?`;
      }
      return flag === '.' ? `(?:[.,](${pattern}))?` : `(${pattern})`;
    },
  );
  if (!readable || parts.length === 0) return undefined;
  return { pattern: new RegExp(`^ ?${source}$`), parts };
}
