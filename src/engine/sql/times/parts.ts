// The named parts of a time or an interval, and how many of a unit lie between two times.
import { didYouMean, LqError } from '../../../grammar/errors.js';
import {
  elapsed,
  later,
  monthNumber,
  unitInterval,
  wallDate,
  wallSeconds,
} from '../../time/calendar.js';
import { compareInstants, DAY_SECONDS, dayNumber, type Instant } from '../../time/instant.js';
import type { Zone } from '../../time/zone.js';
import { type Interval, interval, lengthOf } from '../../value/interval.js';

const DAY_MILLIS = DAY_SECONDS * 1000;
/** As in DuckDB, `epoch` counts a month as 30 days, but a whole year as 365.25. */
const YEAR_PAST_MONTHS_SECONDS = (365.25 - 12 * 30) * DAY_SECONDS;

const isoWeekday = (wall: Date): number => wall.getUTCDay() || 7;

/** A week belongs to the year that its Thursday is in. */
const thursdayOf = (wall: Date): Date =>
  new Date(wall.getTime() + (4 - isoWeekday(wall)) * DAY_MILLIS);

const dayOfYear = (wall: Date): number =>
  Math.floor(wall.getTime() / DAY_MILLIS) - dayNumber(wall.getUTCFullYear(), 1, 1) + 1;

/** As in DuckDB, the parts below a second count from the start of the minute. */
const OF_TIME = {
  year: (wall) => wall.getUTCFullYear(),
  isoyear: (wall) => thursdayOf(wall).getUTCFullYear(),
  quarter: (wall) => Math.floor(wall.getUTCMonth() / 3) + 1,
  month: (wall) => wall.getUTCMonth() + 1,
  week: (wall) => Math.ceil(dayOfYear(thursdayOf(wall)) / 7),
  day: (wall) => wall.getUTCDate(),
  dow: (wall) => wall.getUTCDay(),
  isodow: isoWeekday,
  doy: dayOfYear,
  hour: (wall) => wall.getUTCHours(),
  minute: (wall) => wall.getUTCMinutes(),
  second: (wall) => wall.getUTCSeconds(),
  millisecond: (wall, { nano }) => wall.getUTCSeconds() * 1e3 + Math.floor(nano / 1e6),
  microsecond: (wall, { nano }) => wall.getUTCSeconds() * 1e6 + Math.floor(nano / 1e3),
  nanosecond: (wall, { nano }) => wall.getUTCSeconds() * 1e9 + nano,
  epoch: (_, { sec, nano }) => sec + nano / 1e9,
} satisfies Record<string, (wall: Date, time: Instant) => number>;

export type Part = keyof typeof OF_TIME;

const OF_INTERVAL: Partial<Record<Part, (length: Interval) => number>> = {
  year: ({ months }) => months / 12,
  month: ({ months }) => months % 12,
  day: ({ days }) => days,
  hour: ({ nanos }) => nanos / 3600e9,
  minute: ({ nanos }) => (nanos % 3600e9) / 60e9,
  second: ({ nanos }) => (nanos % 60e9) / 1e9,
  millisecond: ({ nanos }) => (nanos % 60e9) / 1e6,
  microsecond: ({ nanos }) => (nanos % 60e9) / 1e3,
  nanosecond: ({ nanos }) => nanos % 60e9,
};

const OTHER_NAMES: ReadonlyMap<string, Part> = new Map(
  Object.entries({
    year: 'y yr',
    month: 'mon',
    week: 'w weekofyear isoweek',
    day: 'd dayofmonth',
    dow: 'dayofweek weekday',
    doy: 'dayofyear',
    hour: 'h hr',
    minute: 'm min',
    second: 's sec',
    millisecond: 'ms msec',
    microsecond: 'us usec',
    nanosecond: 'ns',
  }).flatMap(([part, names]) => names.split(' ').map((name) => [name, part as Part] as const)),
);

export const UNITS: readonly Part[] = [
  'nanosecond',
  'microsecond',
  'millisecond',
  'second',
  'minute',
  'hour',
  'day',
  'week',
  'month',
  'quarter',
  'year',
];
export const PARTS = Object.keys(OF_TIME) as Part[];

/** One of `choices`, by any of its names. */
export function partNamed(text: string, choices: readonly string[]): Part {
  const name = text.toLowerCase();
  const singular = name.replace(/s$/, '');
  const part = OTHER_NAMES.get(name) ?? OTHER_NAMES.get(singular) ?? singular;
  if (choices.includes(part)) return part as Part;
  const mend = didYouMean(part, choices) ?? `use one of ${choices.join(', ')}`;
  throw new LqError(`no unit named "${text}": ${mend}`);
}

export const partOfTime = (part: Part, time: Instant, zone: Zone): number =>
  OF_TIME[part](wallDate(time, zone), time);

export function partOfInterval(part: Part, length: Interval): number | null {
  if (part === 'epoch') {
    return lengthOf(length) / 1e9 + Math.trunc(length.months / 12) * YEAR_PAST_MONTHS_SECONDS;
  }
  const share = OF_INTERVAL[part]?.(length);
  return share === undefined ? null : Math.trunc(share) + 0;
}

/** How many starts of the unit lie after `start`, up to `end`. Weeks are whole sevens of days. */
export function boundariesBetween(unit: Part, start: Instant, end: Instant, zone: Zone): number {
  const { months, days, nanos } = unitInterval(unit) as Interval;
  const between = (placeOf: (time: Instant) => number): number =>
    Math.floor(placeOf(end)) - Math.floor(placeOf(start));
  if (months) return between((time) => monthNumber(wallDate(time, zone)) / months);
  if (days) return Math.trunc(between((time) => wallSeconds(time, zone) / DAY_SECONDS) / days) + 0;
  if (nanos < 1e9) {
    return between(({ sec }) => sec) * (1e9 / nanos) + between(({ nano }) => nano / nanos);
  }
  const offset = zone.offsetAt(start.sec);
  return between(({ sec }) => (sec + offset) / (nanos / 1e9));
}

/** How many whole units fit between the two. */
export function unitsBetween(unit: Part, start: Instant, end: Instant, zone: Zone): number {
  if (compareInstants(start, end) > 0) return 0 - unitsBetween(unit, end, start, zone);
  const one = unitInterval(unit) as Interval;
  if (one.months === 0) return Math.floor(lengthOf(elapsed(start, end)) / lengthOf(one));
  const months = boundariesBetween('month', start, end, zone);
  const reached = later(start, interval(months, 0, 0), zone) ?? end;
  const wholeMonths = compareInstants(reached, end) > 0 ? months - 1 : months;
  return Math.floor(wholeMonths / one.months);
}
