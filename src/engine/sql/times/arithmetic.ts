// Reads cells as times and intervals, and adds, subtracts and scales them.
import { LqError } from '../../../grammar/errors.js';
import { truncate } from '../../time/bucket.js';
import { elapsed, later, parseInterval, scaled, sumOfIntervals } from '../../time/calendar.js';
import { DAY_SECONDS, type Instant, instant } from '../../time/instant.js';
import type { Zone } from '../../time/zone.js';
import { type Cell, isInstant, isInterval } from '../../value/cell.js';
import { type Interval, interval, lengthOf } from '../../value/interval.js';
import { toDouble } from '../../value/number.js';
import { isNumber, type NonNullCell, numberIn } from '../compare.js';
import type { Setting } from '../setting.js';

export const NEEDS_INTERVAL =
  "a number has no unit of time: write time + INTERVAL '5 minutes', or use epoch(time)";

/** The cell as an interval, if it is one or spells one. Zero needs no unit. */
export function intervalIn(cell: Cell): Interval | undefined {
  if (isInterval(cell)) return cell;
  if (cell === 0) return interval(0, 0, 0);
  return typeof cell === 'string' ? parseInterval(cell) : undefined;
}

/** How to read an argument as a time: a constant as the user's, and any other as the log's. */
export function timeReader(
  setting: Setting,
  constant: Cell | undefined,
): (cell: Cell) => Instant | undefined {
  if (constant === undefined) return setting.time;
  const time = setting.typedTime(constant);
  return () => time;
}

export function dateOf(
  time: Instant | undefined,
  zone: Zone,
  date: Instant['date'],
): Instant | null {
  return time ? { ...truncate(time, 'day', zone), date } : null;
}

/** A date as the time of its midnight. */
export const withClock = (time: Instant | undefined): Instant | undefined =>
  time?.date ? instant(time.sec, 0) : time;

function doubleIn(cell: Cell): number | undefined {
  const number = numberIn(cell);
  return number === undefined ? undefined : toDouble(number);
}

/** `a` plus `b`, or with a `sign` of -1, less it. A date and a number make a date, by days. */
function shifted(a: NonNullCell, b: NonNullCell, sign: number, setting: Setting): Cell | undefined {
  const days = isInstant(a) && a.date ? doubleIn(b) : undefined;
  if (isInstant(a) && days !== undefined) {
    const day = later(a, interval(0, sign * Math.trunc(days), 0), setting.zone);
    return dateOf(day, setting.zone, a.date);
  }
  const step = intervalIn(b);
  if (!step && isInstant(a) && isNumber(b)) throw new LqError(NEEDS_INTERVAL);
  if (!step) return undefined;
  const signed = sign < 0 ? scaled(step, -1) : step;
  const length = intervalIn(a);
  if (length) return sumOfIntervals(length, signed);
  const time = setting.time(a);
  return time && later(time, signed, setting.zone);
}

/** Of two dates, a number of days. */
function difference(a: NonNullCell, b: NonNullCell, setting: Setting): Cell | undefined {
  const start = setting.time(b);
  const end = start && setting.time(a);
  if (!start || !end) return undefined;
  return start.date && end.date
    ? Math.round((end.sec - start.sec) / DAY_SECONDS)
    : elapsed(start, end);
}

function product(length: Cell, factor: number | undefined): Cell | undefined {
  if (!isInterval(length) || factor === undefined) return undefined;
  const result = scaled(length, factor);
  return Number.isFinite(lengthOf(result)) ? result : undefined;
}

function quotient(a: NonNullCell, b: NonNullCell): Cell | undefined {
  if (!isInterval(b)) return product(a, 1 / (doubleIn(b) ?? 0));
  const length = intervalIn(a);
  return length && lengthOf(b) !== 0 ? lengthOf(length) / lengthOf(b) : undefined;
}

type Operation = (a: NonNullCell, b: NonNullCell, setting: Setting) => Cell | undefined;

/** Undefined where an operator has no meaning for its operands. */
export const TIME_ARITHMETIC: Readonly<Record<string, Operation | undefined>> = {
  '+': (a, b, setting) => shifted(a, b, 1, setting) ?? shifted(b, a, 1, setting),
  '-': (a, b, setting) => difference(a, b, setting) ?? shifted(a, b, -1, setting),
  '*': (a, b) => product(a, doubleIn(b)) ?? product(b, doubleIn(a)),
  '/': quotient,
};
