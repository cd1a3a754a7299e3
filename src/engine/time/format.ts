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

/**
 * Flags, a width, colons or a dot, a modifier for locales that changes nothing here, and a letter.
 * `+` is a flag only before a width, since `%+` is a shorthand.
 */
const SPECIFIER = /%((?:[-_0^#]|\+(?=\d))*)([.]?)(\d{0,3})(:{0,3})(?:[EO](?=[a-zA-Z]))?(.?)/s;
const SPECIFIERS = new RegExp(SPECIFIER, 'gs');
const PIECES = new RegExp(`${SPECIFIER.source}|[^%]+`, 'gs');

/** A named format or a shorthand spelled out in single specifiers. */
export function expandFormat(format: string): string {
  return (NAMED_FORMATS.get(format.toLowerCase()) ?? format).replace(
    SPECIFIERS,
    (whole) => SHORTHANDS[whole.slice(1)] ?? whole,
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
  q: [(wall) => Math.floor(wall.getUTCMonth() / 3) + 1, 1],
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

/** What stands between a specifier's `%` and its letter. */
interface Modifiers {
  readonly flags: string;
  /** 0 if none is given. */
  readonly width: number;
  readonly colons: number;
}

/** The last of the flags that choose the padding decides. Empty for none. */
function padOf({ flags }: Modifiers, usual: string): string {
  const pads: Readonly<Record<string, string>> = { _: ' ', 0: '0', '+': '0', '-': '' };
  return pads[flags.replace(/[#^]/g, '').slice(-1)] ?? usual;
}

/** One colon gives the minutes, two the seconds too, and three as much as is needed. */
function printOffset(offset: number, modifiers: Modifiers): string {
  const isRfc3339 = modifiers.flags.includes('#');
  if (isRfc3339 && offset === 0) return 'Z';
  const colons = modifiers.colons || Number(isRfc3339);
  const size = Math.abs(offset);
  const two = (number: number): string => String(Math.floor(number)).padStart(2, '0');
  const parts = [two(size / 3600), two((size / 60) % 60), two(size % 60)];
  const full = parts.slice(0, colons < 2 ? 2 : 3).join(colons ? ':' : '');
  const digits = colons === 3 ? full.replace(/(?::00)+$/, '') : full;
  const sign = offset < 0 ? '-' : '+';
  const pad = padOf(modifiers, '0');
  const width = modifiers.width || digits.length + 1;
  const bare = digits.replace(/^0+(?=\d)/, '');
  return pad === '0' ? sign + bare.padStart(width - 1, pad) : (sign + bare).padStart(width, pad);
}

const WORDS: Readonly<Record<string, (moment: Moment) => string>> = {
  a: ({ wall }) => WEEKDAYS[wall.getUTCDay()].slice(0, 3),
  A: ({ wall }) => WEEKDAYS[wall.getUTCDay()],
  b: ({ wall }) => MONTHS[wall.getUTCMonth()].slice(0, 3),
  B: ({ wall }) => MONTHS[wall.getUTCMonth()],
  p: ({ wall }) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  P: ({ wall }) => (wall.getUTCHours() < 12 ? 'am' : 'pm'),
  s: ({ sec }) => String(sec),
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
      return (
        dot +
        String(1e9 + nano)
          .slice(1, 1 + count)
          .padEnd(count, '0')
      );
    },
  };
}

/** `^` asks for capitals, and `#` for the opposite of the usual case. */
function inCase(text: string, letter: string, { flags }: Modifiers): string {
  if (flags.includes('#')) return 'pZ'.includes(letter) ? text.toLowerCase() : text.toUpperCase();
  return flags.includes('^') ? text.toUpperCase() : text;
}

/** Undefined unless the letter stands for a word, or for a shorthand that has no fraction. */
function wordOf(letter: string, format: string): ((moment: Moment) => string) | undefined {
  if (Object.hasOwn(WORDS, letter)) return WORDS[letter];
  if (!Object.hasOwn(SHORTHANDS, letter) || letter === '+') return undefined;
  const parts = piecesOf(SHORTHANDS[letter], format).filter((piece) => 'perSecond' in piece);
  return (moment) => parts.map(({ perSecond }) => perSecond(moment)).join('');
}

function compilePiece(specifier: string, format: string): Piece {
  if (specifier[0] !== '%') return { perSecond: () => specifier };
  const [, flags, dot, digits, colons, letter] = SPECIFIER.exec(specifier) as RegExpExecArray;
  const width = Number(digits);
  const modifiers: Modifiers = { flags, width, colons: colons.length };
  if (letter === 'N' || letter === 'f') return fractionPiece(dot, width || (dot ? undefined : 9));
  if (letter === 'L') return fractionPiece('', 3);
  if (letter === 'z') return { perSecond: ({ offset }) => printOffset(offset, modifiers) };
  const word = wordOf(letter, format);
  if (word) {
    const pad = padOf(modifiers, letter === 's' ? '0' : ' ');
    return { perSecond: (moment) => inCase(word(moment), letter, modifiers).padStart(width, pad) };
  }
  if (!Object.hasOwn(NUMBERS, letter)) {
    throw new LqError(
      `the time format "${format}" holds "${specifier}", which means nothing: ` +
        'try %Y %m %d %H %M %S %3N %z, or %% for a per cent sign',
    );
  }
  const [read, usualWidth, usualPad = '0'] = NUMBERS[letter];
  const pad = padOf(modifiers, usualPad);
  const isSigned = flags.includes('+') && 'YGC'.includes(letter) && width > usualWidth;
  const sign = isSigned ? '+' : '';
  const padTo = (width || usualWidth) - sign.length;
  return { perSecond: ({ wall }) => sign + String(read(wall)).padStart(padTo, pad) };
}

/** `format` is the whole that they are part of, for errors. */
function piecesOf(specifiers: string, format: string): Piece[] {
  return (specifiers.match(PIECES) ?? []).map((specifier) => compilePiece(specifier, format));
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
  const pieces = piecesOf(expanded, format);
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
