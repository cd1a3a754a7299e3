import { decimalOf, digitsOf, type Numeric, numericOf } from '../value/number.js';
import { numberOf, type Value } from '../value/value.js';
import { clockSeconds, DAY_SECONDS, dayNumber, type Instant, instant, MONTHS, nanosOf } from './instant.js';
import { findZone, fromWallClock, parseOffset, type Zone } from './zone.js';

export type EpochUnit = 's' | 'ms' | 'us' | 'ns';

/** What a logged time may leave unsaid. */
export interface Clock {
  readonly zone: Zone;
  readonly unit?: EpochUnit;
  /** Epoch seconds. A time with no year or no date is the latest that is not after this. */
  readonly latest: number;
}

/** Epoch seconds of 1980 and of 10000: a bare number outside them is a duration or a count. */
export const [EARLIEST_EPOCH, LATEST_EPOCH] = [315_532_800, 253_402_300_800];

const UNIT_DIGITS: Readonly<Record<EpochUnit, number>> = { s: 0, ms: 3, us: 6, ns: 9 };

/** Read from the digits, since a double cannot hold nanoseconds. */
export function parseEpoch(number: Numeric, unit?: EpochUnit): Instant | undefined {
  const { sign, digits, power } = decimalOf(number);
  if (sign <= 0 && !unit) return undefined;
  const whole = power - (unit ? UNIT_DIGITS[unit] : power <= 11 ? 0 : power <= 14 ? 3 : power <= 17 ? 6 : 9);
  if (whole > 12) return undefined;
  const sec = whole > 0 ? Number(digits.slice(0, whole).padEnd(whole, '0')) : 0;
  const nano = nanosOf(whole >= 0 ? digits.slice(whole) : '0'.repeat(Math.min(9, -whole)) + digits);
  if (sec >= LATEST_EPOCH || (!unit && sec < EARLIEST_EPOCH)) return undefined;
  return sign >= 0 ? instant(sec, nano) : instant(-sec - (nano ? 1 : 0), nano ? 1e9 - nano : 0);
}

const MONTH = `(?<month>${MONTHS.map((name) => `${name.slice(0, 3)}(?:${name.slice(3)})?`).join('|')}|${MONTHS.map((name) => name.slice(0, 3).toUpperCase()).join('|')})`;
const WEEKDAY = '(?:(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]{0,6},? )?';
const FRACTION = String.raw`(?:(?:[.,]|:(?=\d{1,3}\b))(?<fraction>\d{1,18}))?`;
const CLOCK = String.raw`(?<hour>\d\d?):(?<minute>\d\d):(?<second>\d\d)${FRACTION}(?:[ \u202f]?(?<half>[AP]M|[ap]m)\b)?`;
const NAMED_ZONE =
  'UTC?|GMT|[CEW]ES?T|[ECMP][SD]T|[BIJK]ST|MSK|SAST|BRT|HKT|SGT|AE[SD]T|NZ[SD]T|(?:Africa|America|Asia|Australia|Europe|Pacific)/[\\w/]+';
const ZONE = String.raw`(?<zone>[Zz]|(?: ?(?:GMT|UTC))? ?[+-]\d\d:?\d\d|[+-]\d\d| ?(?:GMT|UTC)[+-]\d\d?(?::\d\d)?| [+-]\d\d(?= \[)| ?(?:${NAMED_ZONE}))?(?:(?<=\d) (?:${NAMED_ZONE}))?`;

/** The spellings of a date with a time, commonest first. */
const SPELLINGS = [
  String.raw`(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?:[Tt_:\xa0-]|,? {1,2}| - )${CLOCK}${ZONE}`,
  String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?),? (?<year>\d{4}),? ${CLOCK}${ZONE}`,
  String.raw`${WEEKDAY}${MONTH} {1,2}(?<day>\d\d?) ${CLOCK}${ZONE}(?: (?<year>(?:19|20)\d\d)(?=[\]:]| |$))?`,
  String.raw`${WEEKDAY}(?<day>\d\d?)[-/ ]${MONTH}[-/ ](?<year>\d{4}|\d\d),?[: ]${CLOCK}${ZONE}`,
  String.raw`(?<year>\d{4})[- ]${MONTH}[- ] ?(?<day>\d\d?) ${CLOCK}${ZONE}`,
  String.raw`(?<first>\d\d?)(?<mark>[-/.])(?<next>\d\d?)[-/.](?<year>\d{4}),?[ :]${CLOCK}${ZONE}`,
  String.raw`(?<year>\d\d)[-/](?<month>\d\d)[-/](?<day>\d\d) ${CLOCK}${ZONE}`,
  String.raw`(?<month>\d\d)[-./]?(?<day>\d\d) ${CLOCK}`,
  String.raw`(?<year>(?:19|20)?\d\d)(?<month>\d\d)(?<day>\d\d)[T -] ?(?<hour>\d\d?):(?<minute>\d\d?):(?<second>\d\d?)${FRACTION}${ZONE}`,
  String.raw`(?<year>(?:19|20)?\d\d)(?<month>\d\d)(?<day>\d\d)[T _-](?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)${FRACTION}${ZONE}`,
  String.raw`(?<year>\d{4})-(?<month>\d\d)-(?<day>\d\d)[T_ -](?<hour>\d\d)[.-](?<minute>\d\d)[.-](?<second>\d\d)${FRACTION}${ZONE}`,
  String.raw`(?<year>\d{4})[-/](?<month>\d\d)[-/](?<day>\d\d)[T ](?<hour>\d\d):(?<minute>\d\d)(?!:)${ZONE}`,
  CLOCK,
];

const PART_NAMES = ['year', 'month', 'day', 'first', 'mark', 'next', 'hour', 'minute', 'second', 'fraction', 'half', 'zone'] as const;

/** The parts of a time as text. `first` and `next` are a day and a month in unknown order, parted by `mark`. */
export type TimeParts = Partial<Record<(typeof PART_NAMES)[number], string>>;

export interface FoundTime {
  readonly time: Instant;
  /** The offset just past it. */
  readonly end: number;
  readonly hasYear: boolean;
}

interface Spelling {
  readonly pattern: RegExp;
  partsOf(found: RegExpExecArray): TimeParts;
}

/** The groups are read by number, since making the object of named ones takes longer than the match. */
function compileSpelling(source: string): Spelling {
  const names = Array.from(source.matchAll(/\(\?<(\w+)>/g), (group) => group[1]);
  const [year, month, day, first, mark, next, hour, minute, second, fraction, half, zone] = PART_NAMES.map(
    (name) => names.indexOf(name) + 1,
  );
  const group = (found: RegExpExecArray, index: number): string | undefined => (index ? found[index] : undefined);
  return {
    pattern: new RegExp(`${source.replace(/\(\?<\w+>/g, '(')}(?![\\dA-Za-z])`, 'y'),
    partsOf: (found) => ({
      year: group(found, year),
      month: group(found, month),
      day: group(found, day),
      first: group(found, first),
      mark: group(found, mark),
      next: group(found, next),
      hour: group(found, hour),
      minute: group(found, minute),
      second: group(found, second),
      fraction: group(found, fraction),
      half: group(found, half),
      zone: group(found, zone),
    }),
  };
}

let spellings: Spelling[] | undefined;

const MAY_START = /\d|[A-Z][a-zA-Z]{2,8},? +(?:\d|[A-Z][a-z]{2} )/y;

/** The time that the text spells from `start` on, in any of the ways that real systems write one. */
export function findTime(text: string, start: number, clock: Clock): FoundTime | undefined {
  MAY_START.lastIndex = start;
  if (!MAY_START.test(text)) return undefined;
  spellings ??= SPELLINGS.map(compileSpelling);
  for (const { pattern, partsOf } of spellings) {
    pattern.lastIndex = start;
    const found = pattern.exec(text);
    const parts = found && partsOf(found);
    const time = parts && assembleTime(parts, clock);
    if (time) return { time, end: pattern.lastIndex, hasYear: Boolean(parts.year) };
  }
  return undefined;
}

const MONTH_NUMBERS = new Map(MONTHS.map((name, index) => [name.slice(0, 3).toLowerCase(), index + 1]));

const monthOf = (text: string): number =>
  text.charCodeAt(0) > 0x39 ? (MONTH_NUMBERS.get(text.slice(0, 3).toLowerCase()) ?? Number.NaN) : numberOf(text);

function monthAndDay({ month = '', day = '', first, mark, next }: TimeParts): [number, number] {
  if (!first) return [monthOf(month), numberOf(day)];
  const [a, b] = [Number(first), Number(next)];
  return a > 12 || (b <= 12 && mark !== '/') ? [b, a] : [a, b];
}

let lastZone: { text: string; zone: number | Zone | undefined } = { text: '', zone: undefined };

/** An offset in seconds, or a named zone. A log writes the same one on line after line. */
function zoneOf(text: string): number | Zone | undefined {
  if (text !== lastZone.text) {
    const name = text.replaceAll(' ', '');
    lastZone = { text, zone: parseOffset(name) ?? (name.includes('/') ? findZone(name) : undefined) };
  }
  return lastZone.zone;
}

export function assembleTime(parts: TimeParts, clock: Clock): Instant | undefined {
  const hour = numberOf(parts.hour ?? '');
  const hourOfDay = parts.half && hour <= 12 ? (hour % 12) + (/p/i.test(parts.half) ? 12 : 0) : hour;
  const seconds = clockSeconds(hourOfDay, numberOf(parts.minute ?? ''), numberOf(parts.second ?? ''));
  if (Number.isNaN(seconds)) return undefined;
  const zone = parts.zone ? zoneOf(parts.zone) : clock.zone;
  const on = (day: number): number => {
    const wall = day * DAY_SECONDS + seconds;
    return Number.isNaN(wall) ? wall : typeof zone === 'number' ? wall - zone : fromWallClock(zone ?? clock.zone, wall);
  };
  const sec = parts.day || parts.first ? onDate(parts, clock, on) : onLatestDay(clock, on);
  if (Number.isNaN(sec)) return undefined;
  const time = instant(sec, nanosOf(parts.fraction));
  const guess = guessIn(parts, zone !== undefined);
  return guess ? { ...time, guess } : time;
}

/** The gravest thing that the parts leave open. */
function guessIn({ year, day, first, mark, next }: TimeParts, knowsZone: boolean): Instant['guess'] {
  if (!day && !first) return 'date';
  const swappable = mark !== '.' && Number(first) <= 12 && Number(next) <= 12 && Number(first) !== Number(next);
  if (swappable) return 'day-order';
  // CST and IST each name several zones.
  if (!knowsZone) return 'zone';
  return year ? undefined : 'year';
}

function onDate(parts: TimeParts, clock: Clock, on: (day: number) => number): number {
  const [month, day] = monthAndDay(parts);
  if (parts.year) {
    const year = numberOf(parts.year);
    return on(dayNumber(parts.year.length > 2 ? year : year + (year < 70 ? 2000 : 1900), month, day));
  }
  // A day of slack, for a clock or a zone that is off. February 29 may lie eight years back, and the last year is a guess on the late side.
  const limit = clock.latest + DAY_SECONDS;
  const lastYear = 1970 + Math.ceil(limit / (365 * DAY_SECONDS));
  for (let year = lastYear; year >= lastYear - 10; year--) {
    const sec = on(dayNumber(year, month, day));
    if (sec <= limit) return sec;
  }
  return Number.NaN;
}

function onLatestDay(clock: Clock, on: (day: number) => number): number {
  let day = Math.floor(clock.latest / DAY_SECONDS) + 1;
  while (on(day) > clock.latest + 60) day--;
  return on(day);
}

const PACKED_TIME = /^(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)(?<fraction>\d{3})?$/;

/** `20260304100000` is a date: as an epoch, it would lie in the 27th century. */
function timeInNumber(number: Numeric, clock: Clock): Instant | undefined {
  const digits = digitsOf(number);
  const packed = clock.unit ? undefined : PACKED_TIME.exec(digits)?.groups;
  return packed ? assembleTime(packed, clock) : digits.length > 40 ? undefined : parseEpoch(number, clock.unit);
}

/** The instant that a field's whole value spells, if it is a plausible one. */
export function parseTime(value: Value, clock: Clock): Instant | undefined {
  const number = numericOf(value);
  if (number !== undefined) return timeInNumber(number, clock);
  if (typeof value !== 'string' || value.length > 80 || /^\d\d?:/.test(value)) return undefined;
  const found = findTime(value, 0, clock);
  // Go's and Java's default forms trail a monotonic reading or a zone's name.
  return found && (found.end === value.length || /^(?: m=[+-]| ?[[(][A-Z]|\s*$)/.test(value.slice(found.end))) ? found.time : undefined;
}
