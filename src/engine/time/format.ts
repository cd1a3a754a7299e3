// Prints instants by strftime formats.
import { didYouMean, LqError } from '../../grammar/errors.js';
import { DAY_SECONDS, dayNumber, type Instant, MONTHS, WEEKDAYS } from './instant.js';
import type { Zone } from './zone.js';

export const DEFAULT_TIME_FORMAT = '%Y-%m-%d %T.%3N';

const NAMED_FORMATS = new Map([
  ['rfc3339', '%FT%T%#z'],
  ['rfc3339nano', '%FT%T.%9N%#z'],
  ['unix', '%s'],
  ['stamp', '%b %e %T'],
  ['kitchen', '%-I:%M%p'],
]);

const SHORTHANDS: Readonly<Record<string, string>> = {
  F: '%Y-%m-%d',
  T: '%H:%M:%S',
  X: '%H:%M:%S',
  R: '%H:%M',
  D: '%m/%d/%y',
  x: '%m/%d/%y',
  r: '%I:%M:%S %p',
  c: '%a %b %e %H:%M:%S %Y',
  v: '%e-%b-%Y',
  h: '%b',
  '+': '%Y-%m-%dT%H:%M:%S%.f%:z',
};

/** A named format or a shorthand spelled out in single specifiers. */
export function expandFormat(format: string): string {
  return (NAMED_FORMATS.get(format.toLowerCase()) ?? format).replace(
    /%(.)/g,
    (whole, letter) => SHORTHANDS[letter] ?? whole,
  );
}

/** One second on a zone's clocks. `wall` shows them through its UTC methods. */
interface Moment {
  readonly wall: Date;
  readonly sec: number;
  readonly offset: number;
  readonly zone: Zone;
}

const dayOfYear = (wall: Date): number =>
  Math.floor(wall.getTime() / 1000 / DAY_SECONDS) - dayNumber(wall.getUTCFullYear(), 1, 1);
const sinceMonday = (wall: Date): number => (wall.getUTCDay() + 6) % 7;
const thursdayOf = (wall: Date): Date =>
  new Date(wall.getTime() + (3 - sinceMonday(wall)) * DAY_SECONDS * 1000);

const NUMBERS: Readonly<
  Record<string, readonly [read: (wall: Date) => number, width: number, pad?: string]>
> = {
  Y: [(wall) => wall.getUTCFullYear(), 4],
  C: [(wall) => Math.floor(wall.getUTCFullYear() / 100), 2],
  y: [(wall) => wall.getUTCFullYear() % 100, 2],
  m: [(wall) => wall.getUTCMonth() + 1, 2],
  d: [(wall) => wall.getUTCDate(), 2],
  e: [(wall) => wall.getUTCDate(), 2, ' '],
  j: [(wall) => dayOfYear(wall) + 1, 3],
  H: [(wall) => wall.getUTCHours(), 2],
  k: [(wall) => wall.getUTCHours(), 2, ' '],
  I: [(wall) => wall.getUTCHours() % 12 || 12, 2],
  l: [(wall) => wall.getUTCHours() % 12 || 12, 2, ' '],
  M: [(wall) => wall.getUTCMinutes(), 2],
  S: [(wall) => wall.getUTCSeconds(), 2],
  u: [(wall) => sinceMonday(wall) + 1, 1],
  w: [(wall) => wall.getUTCDay(), 1],
  U: [(wall) => Math.floor((dayOfYear(wall) + 7 - wall.getUTCDay()) / 7), 2],
  W: [(wall) => Math.floor((dayOfYear(wall) + 7 - sinceMonday(wall)) / 7), 2],
  V: [(wall) => Math.floor(dayOfYear(thursdayOf(wall)) / 7) + 1, 2],
  G: [(wall) => thursdayOf(wall).getUTCFullYear(), 4],
  g: [(wall) => thursdayOf(wall).getUTCFullYear() % 100, 2],
};

function printOffset(offset: number, separator: string): string {
  const minutes = Math.floor(Math.abs(offset) / 60);
  const two = (number: number): string => String(number).padStart(2, '0');
  const sign = offset < 0 ? '-' : '+';
  return sign + two(Math.floor(minutes / 60)) + separator + two(minutes % 60);
}

const WORDS: Readonly<Record<string, (moment: Moment, flag: string) => string>> = {
  a: ({ wall }) => WEEKDAYS[wall.getUTCDay()].slice(0, 3),
  A: ({ wall }) => WEEKDAYS[wall.getUTCDay()],
  b: ({ wall }) => MONTHS[wall.getUTCMonth()].slice(0, 3),
  B: ({ wall }) => MONTHS[wall.getUTCMonth()],
  p: ({ wall }) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  P: ({ wall }) => (wall.getUTCHours() < 12 ? 'am' : 'pm'),
  s: ({ sec }) => String(sec),
  z: ({ offset }, flag) => {
    if (flag === '#' && offset === 0) return 'Z';
    return printOffset(offset, flag ? ':' : '');
  },
  Z: ({ zone, sec }) => zone.abbreviationAt(sec),
  n: () => '\n',
  t: () => '\t',
  '%': () => '%',
};

/** A piece of a format: one that is the same all through a second, or the fraction. */
type Piece =
  | { readonly perSecond: (moment: Moment) => string }
  | { readonly fraction: (nano: number) => string };

function digitsNeeded(nano: number): number {
  if (nano % 1e6 === 0) return 3;
  return nano % 1e3 === 0 ? 6 : 9;
}

function fractionPiece(dot: string, digits: number | undefined): Piece {
  return {
    fraction(nano) {
      const count = digits ?? digitsNeeded(nano);
      return dot + String(1e9 + nano).slice(1, 1 + count);
    },
  };
}

/** The flags that choose what a number is padded with. */
const PADS: Readonly<Record<string, string>> = { _: ' ', 0: '0' };

function compilePiece(specifier: string, format: string): Piece {
  const [, flag, width, letter] = /^%([-_0^:#.]?)(\d?)(.?)$/s.exec(specifier) ?? [];
  if (flag === undefined) return { perSecond: () => specifier };
  if (letter === 'N' || letter === 'f') {
    const digits = Number(width) || undefined;
    return flag === '.' ? fractionPiece('.', digits) : fractionPiece('', digits ?? 9);
  }
  if (letter === 'L') return fractionPiece('', 3);
  if (Object.hasOwn(WORDS, letter)) {
    const word = WORDS[letter];
    if (flag === '^') return { perSecond: (moment) => word(moment, '').toUpperCase() };
    return { perSecond: (moment) => word(moment, flag) };
  }
  if (!Object.hasOwn(NUMBERS, letter)) {
    throw new LqError(
      `the time format "${format}" holds "${specifier}", which means nothing: ` +
        'try %Y %m %d %H %M %S %3N %z, or %% for a per cent sign',
    );
  }
  const [read, usualWidth, usualPad = '0'] = NUMBERS[letter];
  const pad = PADS[flag] ?? usualPad;
  const padTo = flag === '-' ? 0 : Number(width) || usualWidth;
  return { perSecond: ({ wall }) => String(read(wall)).padStart(padTo, pad) };
}

export type TimeFormatter = (time: Instant) => string;

/**
 * Compiles a strftime format, or a format's name. Neighbouring records share a second, so its text
 * is kept.
 */
export function timeFormatter(format: string, zone: Zone): TimeFormatter {
  const expanded = expandFormat(format);
  if (!expanded.includes('%')) {
    const names = [...NAMED_FORMATS.keys()];
    const mend =
      didYouMean(format, names) ??
      `use strftime specifiers such as %H:%M:%S, or one of ${names.join(', ')}`;
    throw new LqError(`no time format named "${format}": ${mend}`);
  }
  const pieces = (expanded.match(/%[-_0^:#.]?\d?.?|[^%]+/gs) ?? []).map((specifier) =>
    compilePiece(specifier, format),
  );
  const fractions = pieces.flatMap((piece) => ('fraction' in piece ? [piece.fraction] : []));
  let second = Number.NaN;
  let between: string[] = [];
  return ({ sec, nano }) => {
    if (sec !== second) {
      const offset = zone.offsetAt(sec);
      const moment = { wall: new Date((sec + offset) * 1000), sec, offset, zone };
      second = sec;
      between = [''];
      for (const piece of pieces) {
        if ('perSecond' in piece) between[between.length - 1] += piece.perSecond(moment);
        else between.push('');
      }
    }
    let text = between[0];
    for (let i = 0; i < fractions.length; i++) text += fractions[i](nano) + between[i + 1];
    return text;
  };
}

/** RFC 3339 with 3, 6 or 9 fraction digits: a time's normal form. */
export const normalTimeFormatter = (zone: Zone): TimeFormatter =>
  timeFormatter('%FT%T%.f%#z', zone);
