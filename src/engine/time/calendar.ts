// Intervals and the calendar: reading an interval, adding one to a time, and the parts of a time.
import { DAY_NANOS, type Interval, interval, MONTH_DAYS } from '../value/interval.js';
import { parseDuration } from './duration.js';
import { DAY_SECONDS, dayNumber, type Instant, instant } from './instant.js';
import { LATEST_EPOCH } from './parse.js';
import { fromWallClock, type Zone } from './zone.js';

/** Epoch seconds of the year 1. */
const EARLIEST_SECOND = -62_135_596_800;

const PART =
  /\s*([+-]?)\s*(?:(\d+):(\d\d)(?::(\d\d(?:\.\d+)?))?|(\d+\.?\d*|\.\d+)\s*([a-zµμ]+))\s*/iy;
const CALENDAR_UNITS: readonly (readonly [names: RegExp, one: Interval])[] = [
  [/^(?:y|yrs?|years?)$/, interval(12, 0, 0)],
  [/^quarters?$/, interval(3, 0, 0)],
  [/^(?:M|mons?|months?)$/, interval(1, 0, 0)],
  [/^(?:w|weeks?)$/, interval(0, 7, 0)],
  [/^(?:d|days?)$/, interval(0, 1, 0)],
];

/** A fraction of a month or a day goes to the next smaller part. */
export function scaled({ months, days, nanos }: Interval, factor: number): Interval {
  const allMonths = months * factor;
  const allDays = days * factor + (allMonths % 1) * MONTH_DAYS;
  const allNanos = nanos * factor + (allDays % 1) * DAY_NANOS;
  return interval(Math.trunc(allMonths), Math.trunc(allDays), Math.round(allNanos));
}

export const sumOfIntervals = (a: Interval, b: Interval): Interval =>
  interval(a.months + b.months, a.days + b.days, a.nanos + b.nanos);

/** The interval of one `hour`, `DAYS` or `ms`. A lone `M` is a month, and `m` a minute. */
export function unitInterval(typed: string): Interval | undefined {
  const unit = typed === 'M' ? typed : typed.toLowerCase();
  const ofCalendar = CALENDAR_UNITS.find(([names]) => names.test(unit));
  if (ofCalendar) return ofCalendar[1];
  const nanos = parseDuration(`1${unit}`);
  return nanos === undefined ? undefined : interval(0, 0, nanos);
}

function partOf([, , hours, minutes, seconds, count, unit]: RegExpExecArray): Interval | undefined {
  if (unit === undefined) {
    const total = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds ?? 0);
    return interval(0, 0, Math.round(total * 1e9));
  }
  const one = unitInterval(unit);
  return one && scaled(one, Number(count));
}

/** Reads `90 minutes`, `1h30m`, `1 day 02:00:00` or `-2 months`. */
export function parseInterval(text: string): Interval | undefined {
  if (text === '' || text.length > 100) return undefined;
  // In `-1h30m` the sign is that of the whole.
  const isOneWord = !text.includes(' ');
  let total = interval(0, 0, 0);
  for (let at = 0; at < text.length; ) {
    PART.lastIndex = at;
    const found = PART.exec(text);
    const part = found && partOf(found);
    if (!part) return undefined;
    const sign = isOneWord ? text[0] : found[1];
    total = sumOfIntervals(total, sign === '-' ? scaled(part, -1) : part);
    at += found[0].length;
  }
  return total;
}

/** What the zone's clocks show, as seconds since their own 1970. */
export const wallSeconds = ({ sec }: Instant, zone: Zone): number => sec + zone.offsetAt(sec);

/** A date whose UTC parts are what the zone's clocks show. */
export const wallDate = (time: Instant, zone: Zone): Date =>
  new Date(wallSeconds(time, zone) * 1000);

/** Counted from January of the year 0. */
export const monthNumber = (wall: Date): number => wall.getUTCFullYear() * 12 + wall.getUTCMonth();

export const firstDayOfMonth = (month: number): number =>
  dayNumber(Math.floor(month / 12), (month % 12) + 1, 1);

/** Undefined outside the years 1 to 9999. */
export function instantAt(sec: number, nanos: number): Instant | undefined {
  const carried = Math.floor(nanos / 1e9);
  const whole = sec + carried;
  const isInRange = whole >= EARLIEST_SECOND && whole < LATEST_EPOCH;
  return isInRange ? instant(whole, nanos - carried * 1e9) : undefined;
}

/** Months and days go by the zone's calendar. A day that the month lacks becomes its last. */
export function later(time: Instant, by: Interval, zone: Zone): Instant | undefined {
  if (by.months === 0 && by.days === 0) return instantAt(time.sec, time.nano + by.nanos);
  const wall = wallSeconds(time, zone);
  const date = new Date(wall * 1000);
  const month = monthNumber(date) + by.months;
  const sameDay = firstDayOfMonth(month) + date.getUTCDate() - 1;
  const day = Math.min(sameDay, firstDayOfMonth(month + 1) - 1) + by.days;
  const clock = wall - Math.floor(wall / DAY_SECONDS) * DAY_SECONDS;
  if (!instantAt(day * DAY_SECONDS, 0)) return undefined;
  return instantAt(fromWallClock(zone, day * DAY_SECONDS + clock), time.nano + by.nanos);
}

/** The time that passed from `start` to `end`, in days of 24 hours and the rest. */
export function elapsed(start: Instant, end: Instant): Interval {
  const seconds = end.sec - start.sec;
  const nanos = end.nano - start.nano;
  const days = Math.trunc((seconds + Math.sign(nanos) / 2) / DAY_SECONDS);
  return interval(0, days, (seconds - days * DAY_SECONDS) * 1e9 + nanos);
}
