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

/** Reading times in a layout that the user gave: Go's reference time, or a strftime format. */
export type TimeLayoutReader = (text: string, clock: Clock) => Instant | undefined;

const EPOCH_LAYOUTS: ReadonlyMap<string, EpochUnit> = new Map([
  ['unix', 's'],
  ['unix_ms', 'ms'],
  ['unix_us', 'us'],
  ['unix_ns', 'ns'],
]);

/** The pieces of Go's reference time, longest first. */
const GO_PIECES: Readonly<Record<string, string>> = {
  ...{
    January: '%B',
    Monday: '%A',
    'Z07:00': '%z',
    '-07:00': '%z',
    Z0700: '%z',
    '-0700': '%z',
    '-07': '%z',
    Z07: '%z',
  },
  ...{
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
  },
  ...{ '05': '%S', '06': '%y', 2006: '%Y', 15: '%H', 1: '%m', 2: '%d', 3: '%I', 4: '%M', 5: '%S' },
};

/** A layout with no `%` is taken as Go's, and given as strftime. */
export function toStrftime(layout: string): string {
  if (layout.includes('%')) return layout;
  const pieces = Object.keys(GO_PIECES).sort((a, b) => b.length - a.length);
  const pattern = new RegExp(`[.,](?:0+|9+)(?!\\d)|${pieces.join('|')}`, 'g');
  return layout.replace(
    pattern,
    (piece) => GO_PIECES[piece] ?? (piece[1] === '9' ? '%.f' : `${piece[0]}%${piece.length - 1}N`),
  );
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

/** Undefined if the layout holds no part of a time, or one that cannot be read. */
export function layoutReader(layout: string): TimeLayoutReader | undefined {
  if (['', 'auto', 'rfc3339'].includes(layout.toLowerCase())) return parseTime;
  const unit = EPOCH_LAYOUTS.get(layout);
  if (unit) {
    return (text) => {
      const number = numericOf(text);
      return number === undefined ? undefined : parseEpoch(number, unit);
    };
  }
  const parts: (keyof TimeParts)[] = [];
  const format = expandFormat(toStrftime(layout));
  let readable = true;
  const source = format.replace(
    /%([-_0^:#.]?)\d?(.?)|[^%]/gs,
    (whole, flag?: string, letter?: string) => {
      if (letter === undefined || letter === '%') {
        return whole === ' ' ? ' {1,2}' : whole[0].replace(/[^\w\s]/, '[\\$&]');
      }
      const [, part, pattern] =
        SPECIFIERS.find(([letters]) => letter && letters.includes(letter)) ?? [];
      readable &&= pattern !== undefined;
      if (!part) return pattern ?? '';
      parts.push(part);
      // As in Go, seconds may have a fraction that the layout does not show.
      if (part === 'second' && !/%\.?\d?[NfL]/.test(format)) {
        return parts.push('fraction') ? `(${pattern})(?:[.,](\\d{1,18}))?` : '';
      }
      return flag === '.' ? `(?:[.,](${pattern}))?` : `(${pattern})`;
    },
  );
  if (!readable || parts.length === 0) return undefined;
  const pattern = new RegExp(`^ ?${source}$`);
  return (text, clock) => {
    const found = pattern.exec(text);
    const given: TimeParts = {};
    parts.forEach((part, index) => {
      given[part] ??= found?.[index + 1];
    });
    return found ? assembleTime(given, clock) : undefined;
  };
}
