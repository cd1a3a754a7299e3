// Instants, and the arithmetic of calendars and clocks.
import type { Instant } from '../value/cell.js';
import { numberOf } from '../value/value.js';

export type { Instant };

export const DAY_SECONDS = 86_400;

const HALF_HOUR = 1800;
/** How late a collector may stamp a line. */
const ZONE_SLACK_SECONDS = 10;

export const instant = (sec: number, nano: number): Instant => ({ kind: 'instant', sec, nano });

/**
 * How unsure it is that this is a record's date, from 0 up. Of two times for one record, the surer
 * one counts.
 */
export function doubtAbout({ guess, indirect }: Instant): number {
  if (guess === 'date') return 3;
  if (indirect) return 2;
  return guess === 'year' ? 1 : 0;
}

/**
 * Whether lq chose the time's date, its year or its key, so that an envelope's exact time beats it.
 */
export const hasGuessedDate = (time: Instant): boolean => doubtAbout(time) > 0;

export const compareInstants = (a: Instant, b: Instant): number => a.sec - b.sec || a.nano - b.nano;

export function fromMillis(millis: number): Instant {
  const sec = Math.floor(millis / 1000);
  return instant(sec, Math.min(999_999_999, Math.round((millis - sec * 1000) * 1e6)));
}

export const toMillis = ({ sec, nano }: Instant): number => sec * 1000 + Math.floor(nano / 1e6);

export const MONTHS =
  'January February March April May June July August September October November December'.split(
    ' ',
  );
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

const isLeap = (year: number): boolean => year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
const DAYS_BEFORE = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365];
/** Counted from the year 1. */
const DAYS_BEFORE_1970 = 719_162;

/** Days since 1970, or NaN if there is no such date. Months count from 1. */
export function dayNumber(year: number, month: number, day: number): number {
  if (!(month >= 1 && month <= 12 && day >= 1 && year >= 1)) return Number.NaN;
  const leapDay = isLeap(year) ? 1 : 0;
  const daysInMonth = DAYS_BEFORE[month] - DAYS_BEFORE[month - 1] + (month === 2 ? leapDay : 0);
  if (day > daysInMonth) return Number.NaN;
  const past = year - 1;
  const leapDays = Math.floor(past / 4) - Math.floor(past / 100) + Math.floor(past / 400);
  const yearStart = past * 365 + leapDays - DAYS_BEFORE_1970;
  const monthStart = yearStart + DAYS_BEFORE[month - 1] + (month > 2 ? leapDay : 0);
  return monthStart + day - 1;
}

/** Seconds since midnight, or NaN. A leap second runs into the next minute. */
export function clockSeconds(hour: number, minute: number, second: number): number {
  return hour < 24 && minute < 60 && second <= 60 ? hour * 3600 + minute * 60 + second : Number.NaN;
}

const NANOS_IN_LAST_DIGIT = [1e9, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1];

/** The digits after a decimal point as nanoseconds; any past the ninth are cut. */
export const nanosOf = (fraction: string | undefined): number =>
  fraction ? numberOf(fraction.slice(0, 9)) * NANOS_IN_LAST_DIGIT[Math.min(9, fraction.length)] : 0;

const ENDS_IN_CLOCK = /:\d\d(?:[.,:]\d+)?(?: [AP]M| \d{4})?$/;
const ENDS_IN_OFFSET = /[+-]\d\d:\d\d$/;

/**
 * Whether a time that is written as `text`, with no zone, differs from an exact stamp of the same
 * event as another zone's clock would.
 */
export function isInOtherZone(time: Instant, text: string, stamp: Instant): boolean {
  const seconds = Math.abs(time.sec - stamp.sec) + ZONE_SLACK_SECONDS;
  const isZonesApart =
    seconds >= HALF_HOUR &&
    seconds <= 29 * HALF_HOUR &&
    seconds % HALF_HOUR <= 2 * ZONE_SLACK_SECONDS;
  return isZonesApart && ENDS_IN_CLOCK.test(text) && !ENDS_IN_OFFSET.test(text);
}
