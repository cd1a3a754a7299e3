// Rounds times down, to buckets of a fixed width or to calendar units.
import { DAY_SECONDS, dayNumber, fromMillis, type Instant, instant, toMillis } from './instant.js';
import { fromWallClock, type Zone } from './zone.js';

const DAY_MILLIS = DAY_SECONDS * 1000;
/** Monday 3 January 2000, so that buckets of a week start on Mondays. */
const ORIGIN_MILLIS = 946_857_600_000;

/**
 * The start, in epoch milliseconds, of the bucket that holds `millis`. Buckets line up with the
 * zone's clocks.
 */
export function bucketStart(millis: number, width: number, zone: Zone): number {
  const offset = zone.offsetAt(Math.floor(millis / 1000)) * 1000;
  const wall = Math.floor((millis + offset - ORIGIN_MILLIS) / width) * width + ORIGIN_MILLIS;
  // The clocks may have changed since a bucket of more than an hour began.
  return width > 3_600_000 && wall % 1000 === 0
    ? fromWallClock(zone, wall / 1000) * 1000
    : wall - offset;
}

const UNIT_MILLIS: Readonly<Record<string, number>> = {
  millisecond: 1,
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: DAY_MILLIS,
  week: 7 * DAY_MILLIS,
};
const UNIT_MONTHS: Readonly<Record<string, number>> = { month: 1, quarter: 3, year: 12 };

export const TRUNCATION_UNITS = [...Object.keys(UNIT_MILLIS), ...Object.keys(UNIT_MONTHS)];

/** `unit` is one of TRUNCATION_UNITS. */
export function truncate(time: Instant, unit: string, zone: Zone): Instant {
  if (unit in UNIT_MILLIS) return fromMillis(bucketStart(toMillis(time), UNIT_MILLIS[unit], zone));
  const wall = new Date((time.sec + zone.offsetAt(time.sec)) * 1000);
  const month = wall.getUTCMonth() - (wall.getUTCMonth() % UNIT_MONTHS[unit]);
  const firstDay = dayNumber(wall.getUTCFullYear(), month + 1, 1);
  return instant(fromWallClock(zone, firstDay * DAY_SECONDS), 0);
}
