// Reads the times that logs write: epochs, and every spelling of a date with a clock.
import { decimalOf, digitsOf, type Numeric, numericOf } from '../value/number.js';
import { numberOf, type Value } from '../value/value.js';
import {
  clockSeconds,
  DAY_SECONDS,
  dayNumber,
  type Instant,
  instant,
  MONTHS,
  nanosOf,
} from './instant.js';
import { IN_TEXT, type Spelling, spellingsFor, type TimeParts, WHOLE } from './spellings.js';
import { fromWallClock, loggedZone, type Zone } from './zone.js';

export type { TimeParts };

export type EpochUnit = 's' | 'ms' | 'us' | 'ns';

/** What a logged time may leave unsaid. */
export interface Clock {
  readonly zone: Zone;
  readonly unit?: EpochUnit;
  /** Epoch seconds. A time with no year or no date is the latest that is not after this. */
  readonly latest: number;
  /** Told of each value of `latest` from which on some time would be read another way. */
  readonly onTurningPoint?: (latest: number) => void;
}

/** Whether these epoch seconds lie more than `slack` seconds after the clock's latest. */
function isAhead(sec: number, slack: number, clock: Clock): boolean {
  if (!Number.isNaN(sec)) clock.onTurningPoint?.(sec - slack);
  return sec > clock.latest + slack;
}

/** Epoch seconds of 1980: a bare number below it is a duration or a count. */
export const EARLIEST_EPOCH = 315_532_800;
/** Epoch seconds of the year 10000: a number from there on is no time. */
export const LATEST_EPOCH = 253_402_300_800;

/** Epoch nanoseconds from 2001 to 2033, as OpenTelemetry writes every time. It is a shortcut. */
const NANOS_TEXT = /^1\d{18}$/;

const UNIT_DIGITS: Readonly<Record<EpochUnit, number>> = { s: 0, ms: 3, us: 6, ns: 9 };

/** The UNIT_DIGITS of the unit that an epoch's length suggests. */
function guessUnitDigits(wholeDigits: number): number {
  if (wholeDigits <= 11) return 0;
  if (wholeDigits <= 14) return 3;
  return wholeDigits <= 17 ? 6 : 9;
}

/** Read from the digits, since a double cannot hold nanoseconds. */
export function parseEpoch(number: Numeric, unit?: EpochUnit): Instant | undefined {
  const { sign, digits, power } = decimalOf(number);
  if (sign <= 0 && !unit) return undefined;
  const whole = power - (unit ? UNIT_DIGITS[unit] : guessUnitDigits(power));
  if (whole > 12) return undefined;
  const sec = whole > 0 ? Number(digits.slice(0, whole).padEnd(whole, '0')) : 0;
  const nano = nanosOf(whole >= 0 ? digits.slice(whole) : '0'.repeat(Math.min(9, -whole)) + digits);
  if (sec >= LATEST_EPOCH || (!unit && sec < EARLIEST_EPOCH)) return undefined;
  if (sign >= 0) return instant(sec, nano);
  return nano ? instant(-sec - 1, 1e9 - nano) : instant(-sec, 0);
}

export interface FoundTime {
  readonly time: Instant;
  /** The offset just past it. */
  readonly end: number;
  readonly hasYear: boolean;
  readonly hasZone: boolean;
}

const MAY_START = /\d|[A-Z][a-zA-Z]{2,8},? +(?:\d|[A-Z][a-z]{2} )/y;

/**
 * The time that the text spells from `start` on, in any of the ways that real systems write one.
 */
export function findTime(text: string, start: number, clock: Clock): FoundTime | undefined {
  return findSpelled(text, start, clock, spellingsFor(IN_TEXT));
}

function findSpelled(
  text: string,
  start: number,
  clock: Clock,
  spellings: readonly Spelling[],
): FoundTime | undefined {
  MAY_START.lastIndex = start;
  if (!MAY_START.test(text)) return undefined;
  for (const { pattern, partsOf } of spellings) {
    pattern.lastIndex = start;
    const found = pattern.exec(text);
    const parts = found && partsOf(found);
    const time = parts && assembleTime(parts, clock);
    if (!time) continue;
    const hasYear = Boolean(parts.year ?? parts.last);
    return { time, end: pattern.lastIndex, hasYear, hasZone: Boolean(parts.zone) };
  }
  return undefined;
}

const MONTH_NUMBERS = new Map(
  MONTHS.map((name, index) => [name.slice(0, 3).toLowerCase(), index + 1]),
);

const monthOf = (text: string): number =>
  text.charCodeAt(0) > 0x39
    ? (MONTH_NUMBERS.get(text.slice(0, 3).toLowerCase()) ?? Number.NaN)
    : numberOf(text);

function monthAndDay({ month = '', day = '', first, mark, next }: TimeParts): [number, number] {
  if (!first) return [monthOf(month), numberOf(day)];
  const left = Number(first);
  const right = Number(next);
  const isDayFirst = left > 12 || (right <= 12 && mark !== '/');
  return isDayFirst ? [right, left] : [left, right];
}

let lastZone: { text: string; home: Zone | undefined; zone: number | Zone | undefined } = {
  text: '',
  home: undefined,
  zone: undefined,
};

/** A log writes the same zone on line after line. */
function zoneOf(text: string, home: Zone): number | Zone | undefined {
  if (text !== lastZone.text || home !== lastZone.home) {
    lastZone = { text, home, zone: loggedZone(text, home) };
  }
  return lastZone.zone;
}

/**
 * A date of three short numbers. The reading that is not in the future wins. If neither is, a first
 * number over 12 is the year, as Spark writes it, and otherwise the later reading wins.
 */
function withShortYear(parts: TimeParts, clock: Clock): Instant | undefined {
  const { first = '', mark, next, last, ...rest } = parts;
  const mayLeadWithYear = first.length === 2 && next?.length === 2 && mark !== '.';
  const yearFirst = mayLeadWithYear
    ? assembleTime({ ...rest, year: first, month: next, day: last }, clock)
    : undefined;
  const yearLast = assembleTime({ ...rest, first, mark, next, year: last }, clock);
  if (!yearFirst || !yearLast) return yearFirst ?? yearLast;
  if (isAhead(yearLast.sec, DAY_SECONDS, clock) || yearLast.sec === yearFirst.sec) return yearFirst;
  if (isAhead(yearFirst.sec, DAY_SECONDS, clock)) return yearLast;
  if (yearFirst.sec > yearLast.sec) return yearFirst;
  return { ...(Number(first) > 12 ? yearFirst : yearLast), guess: 'day-order' };
}

function hourOfDay(parts: TimeParts): number {
  const hour = numberOf(parts.hour ?? '');
  if (!parts.half || hour > 12) return hour;
  return (hour % 12) + (/p/i.test(parts.half) ? 12 : 0);
}

export function assembleTime(parts: TimeParts, clock: Clock): Instant | undefined {
  if (parts.last) return withShortYear(parts, clock);
  const seconds = clockSeconds(
    hourOfDay(parts),
    numberOf(parts.minute ?? ''),
    numberOf(parts.second ?? ''),
  );
  if (Number.isNaN(seconds)) return undefined;
  const zone = parts.zone ? zoneOf(parts.zone, clock.zone) : clock.zone;
  const secondsOn = (day: number): number => {
    const wall = day * DAY_SECONDS + seconds;
    if (Number.isNaN(wall)) return wall;
    return typeof zone === 'number' ? wall - zone : fromWallClock(zone ?? clock.zone, wall);
  };
  const sec =
    parts.day || parts.first ? onDate(parts, clock, secondsOn) : onLatestDay(clock, secondsOn);
  if (Number.isNaN(sec)) return undefined;
  const time = instant(sec, nanosOf(parts.fraction));
  const guess = guessIn(parts, zone !== undefined);
  return guess ? { ...time, guess } : time;
}

/** The gravest thing that the parts leave open. */
function guessIn(
  { year, day, first, mark, next }: TimeParts,
  knowsZone: boolean,
): Instant['guess'] {
  if (!day && !first) return 'date';
  const swappable =
    mark !== '.' && Number(first) <= 12 && Number(next) <= 12 && Number(first) !== Number(next);
  if (swappable) return 'day-order';
  // CST and IST each name several zones.
  if (!knowsZone) return 'zone';
  return year ? undefined : 'year';
}

function fullYear(text: string): number {
  const year = numberOf(text);
  if (text.length > 2) return year;
  return year + (year < 70 ? 2000 : 1900);
}

function onDate(parts: TimeParts, clock: Clock, secondsOn: (day: number) => number): number {
  const [month, day] = monthAndDay(parts);
  if (parts.year) return secondsOn(dayNumber(fullYear(parts.year), month, day));
  // A day of slack, for a clock or a zone that is off. February 29 may lie eight years back, and
  // the last year is a guess on the late side.
  const limit = clock.latest + DAY_SECONDS;
  const lastYear = 1970 + Math.ceil(limit / (365 * DAY_SECONDS));
  for (let year = lastYear; year >= lastYear - 10; year--) {
    const sec = secondsOn(dayNumber(year, month, day));
    if (!Number.isNaN(sec) && !isAhead(sec, DAY_SECONDS, clock)) return sec;
  }
  return Number.NaN;
}

function onLatestDay(clock: Clock, secondsOn: (day: number) => number): number {
  let day = Math.floor(clock.latest / DAY_SECONDS) + 1;
  clock.onTurningPoint?.(secondsOn(day + 1) - 60);
  while (isAhead(secondsOn(day), 60, clock)) day--;
  return secondsOn(day);
}

const PACKED_TIME =
  /^(?<year>(?:19|20)\d\d)(?<month>\d\d)(?<day>\d\d)(?<hour>\d\d)(?<minute>\d\d)(?<second>\d\d)(?<fraction>\d{3})?$/;

/** `20260304100000` is a date: as an epoch, it would lie in the 27th century. */
function timeInNumber(number: Numeric, clock: Clock): Instant | undefined {
  const digits = digitsOf(number);
  const packed = clock.unit ? undefined : PACKED_TIME.exec(digits)?.groups;
  if (packed) return assembleTime(packed, clock);
  return digits.length > 40 ? undefined : parseEpoch(number, clock.unit);
}

/** The instant that a field's whole value spells, if it is a plausible one. */
export function parseTime(value: Value, clock: Clock): Instant | undefined {
  if (typeof value === 'string' && value.length === 19 && !clock.unit && NANOS_TEXT.test(value)) {
    return instant(numberOf(value.slice(0, 10)), numberOf(value.slice(10)));
  }
  const number = numericOf(value);
  if (number !== undefined) return timeInNumber(number, clock);
  if (typeof value !== 'string' || /^\d\d?:/.test(value)) return undefined;
  return parseTimeOrClock(value, clock);
}

/**
 * The instant that all of the text spells. It may be a clock with no date, which in a field is more
 * likely a duration.
 */
export function parseTimeOrClock(text: string, clock: Clock): Instant | undefined {
  return findWholeTime(text, clock)?.time;
}

/** As `parseTimeOrClock`, with what the text leaves unsaid. */
export function findWholeTime(text: string, clock: Clock): FoundTime | undefined {
  return text.length > 100 ? undefined : findSpelled(text, 0, clock, spellingsFor(WHOLE));
}
