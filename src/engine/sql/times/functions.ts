// SQL's functions on times and intervals.
import { LqError } from '../../../grammar/errors.js';
import { bucketStart, TRUNCATION_UNITS, truncate } from '../../time/bucket.js';
import {
  firstDayOfMonth,
  later,
  monthNumber,
  parseInterval,
  scaled,
  unitInterval,
  wallDate,
} from '../../time/calendar.js';
import { parseDuration } from '../../time/duration.js';
import {
  DAY_SECONDS,
  fromMillis,
  type Instant,
  instant,
  MONTHS,
  toMillis,
  WEEKDAYS,
} from '../../time/instant.js';
import { type EpochUnit, parseEpoch } from '../../time/parse.js';
import { fromWallClock, type Zone } from '../../time/zone.js';
import { type Cell, type CellType, isInterval } from '../../value/cell.js';
import { type Interval, interval, lengthOf } from '../../value/interval.js';
import { fromBigInt, toDouble } from '../../value/number.js';
import { type NonNullCell, numberIn } from '../compare.js';
import { compiled, type Scalar, type ScalarTable } from '../functions/scalar.js';
import type { Setting } from '../setting.js';
import { dateOf, intervalIn, timeReader, withClock } from './arithmetic.js';
import { TIME_FORMATS } from './formats.js';
import {
  boundariesBetween,
  PARTS,
  type Part,
  partNamed,
  partOfInterval,
  partOfTime,
  UNITS,
  unitsBetween,
} from './parts.js';

/** Buckets of months count from January 2000. */
const ORIGIN_MONTH = 2000 * 12;
const JULIAN_DAY_OF_1970 = 2_440_587.5;

const isKnown = (constant: Cell | undefined): constant is Cell =>
  constant !== undefined && constant !== null;

function bucketWidth(text: string): Interval {
  const width = parseInterval(text);
  const isMonths = width && width.months > 0 && width.days === 0 && width.nanos === 0;
  const isMillis = width?.months === 0 && lengthOf(width) > 0 && width.nanos % 1e6 === 0;
  if (isMonths || isMillis) return width;
  throw new LqError(
    `"${text}" is not a bucket size: write whole milliseconds or more, such as '30s' or '5m'`,
  );
}

function bucketOf(time: Instant, width: Interval, zone: Zone): Instant {
  if (width.months === 0) {
    return fromMillis(bucketStart(toMillis(time), lengthOf(width) / 1e6, zone));
  }
  const buckets = Math.floor((monthNumber(wallDate(time, zone)) - ORIGIN_MONTH) / width.months);
  const day = firstDayOfMonth(ORIGIN_MONTH + buckets * width.months);
  return instant(fromWallClock(zone, day * DAY_SECONDS), 0);
}

/** Buckets of a fixed width, one of which starts at `origin`. */
function bucketFrom(time: Instant, width: Interval, origin: Instant): Instant {
  const millis = lengthOf(width) / 1e6;
  const start = toMillis(origin);
  return fromMillis(start + Math.floor((toMillis(time) - start) / millis) * millis);
}

/** A function of one time. `ofInterval` is given an interval, or text that spells one. */
function onTime(
  apply: (time: Instant, setting: Setting) => Cell,
  { type, ofInterval }: { type?: CellType; ofInterval?: (length: Interval) => Cell } = {},
): Scalar {
  return {
    arity: [1, 1],
    type,
    prepare(setting, [constant]) {
      const timeOf = timeReader(setting, constant);
      return (cell) => {
        const time = timeOf(cell);
        if (time) return apply(time, setting);
        const length = ofInterval && intervalIn(cell);
        return length ? ofInterval(length) : null;
      };
    },
  };
}

const part = (name: Part): Scalar =>
  onTime((time, { zone }) => partOfTime(name, time, zone), {
    ofInterval: (length) => partOfInterval(name, length),
  });

/** Whole units since 1970, or in an interval. */
const epochIn = (unitNanos: number): Scalar =>
  onTime(
    ({ sec, nano }) =>
      fromBigInt((BigInt(sec) * 1_000_000_000n + BigInt(nano)) / BigInt(unitNanos)),
    {
      ofInterval: (length) => Math.trunc(lengthOf(length) / unitNanos) + 0,
    },
  );

/** A number too large for its unit, or text that is no number, is read as any logged time is. */
const fromEpoch = (unit: EpochUnit): Scalar => ({
  arity: [1, 1],
  type: 'time',
  prepare: (setting) => (cell) => {
    const number = numberIn(cell);
    const time = number === undefined ? undefined : parseEpoch(number, unit);
    return time ?? setting.time(cell) ?? null;
  },
});

const counting = (count: typeof unitsBetween): Scalar => ({
  arity: [3, 3],
  prepare(setting, [name, first, second]) {
    const unitOf = compiled(setting, name, (text) => partNamed(text, UNITS));
    const startOf = timeReader(setting, first);
    const endOf = timeReader(setting, second);
    return (unit, a, b) => {
      const start = startOf(a);
      const end = endOf(b);
      return start && end ? count(unitOf(unit), start, end, setting.zone) : null;
    };
  },
});

/** SQLite's modifiers: `-1 hour`, or `start of day`. */
function modifierOf(text: string): (time: Instant, zone: Zone) => Instant | undefined {
  const [, start] = /^start of (\w+)$/i.exec(text) ?? [];
  const unit = start && partNamed(start, TRUNCATION_UNITS);
  if (unit) return (time, zone) => truncate(time, unit, zone);
  const step = parseInterval(text);
  if (step) return (time, zone) => later(time, step, zone);
  if (/^(?:unixepoch|localtime)$/i.test(text)) return (time) => time;
  throw new LqError(`"${text}" does not move a time: write '-1 hour' or 'start of day', or use -Z`);
}

const modified = (finish: (time: Instant | undefined, zone: Zone) => Cell | undefined): Scalar => ({
  arity: [1, 4],
  type: 'time',
  prepare(setting, [constant, ...texts]) {
    const timeOf = timeReader(setting, constant);
    const modifiers = texts.map((text) => compiled(setting, text, modifierOf));
    return (cell, ...steps) => {
      let time = timeOf(cell);
      for (const [index, modifier] of modifiers.entries()) {
        time &&= modifier(steps[index])(time, setting.zone);
      }
      return finish(time, setting.zone) ?? null;
    };
  },
});

const clock = (apply: (now: Instant, zone: Zone) => Cell): Scalar => ({
  arity: [0, 0],
  type: 'time',
  prepare:
    ({ now, zone }) =>
    () =>
      apply(fromMillis(now), zone),
});

function intervalOfCount(count: NonNullCell, one: Interval): Cell {
  const number = numberIn(count);
  const isUsable = number !== undefined && Math.abs(toDouble(number)) < 1e18;
  return isUsable ? scaled(one, toDouble(number)) : null;
}

/** What `INTERVAL '5 minutes'` and `INTERVAL n MINUTE` are parsed to. */
export const INTERVAL_OF: Scalar = {
  arity: [1, 2],
  type: 'interval',
  prepare(setting, [constant, name]) {
    const one = name && unitInterval(partNamed(setting.text(name), UNITS));
    const read = (cell: NonNullCell): Cell =>
      one ? intervalOfCount(cell, one) : (intervalIn(cell) ?? null);
    if (constant !== undefined && constant !== null && read(constant) === null) {
      throw new LqError("this is not an interval: write INTERVAL '90 minutes' or INTERVAL 2 DAY");
    }
    return read;
  },
};

export const TIME_FUNCTIONS: ScalarTable = {
  ...TIME_FORMATS,
  'time_bucket date_bin': {
    arity: [2, 3],
    type: 'time',
    ignoresFractions(setting, [size, ...others]) {
      const hasOrigin = others.length > 1;
      return !hasOrigin && isKnown(size) && bucketWidth(setting.text(size)).nanos % 1e9 === 0;
    },
    prepare(setting, [size, constant, start]) {
      const widthOf = compiled(setting, size, bucketWidth);
      const timeOf = timeReader(setting, constant);
      const originOf = timeReader(setting, start);
      if (start && (!originOf(start) || (size && widthOf(size).months))) {
        throw new LqError(
          'the third argument is a time at which a bucket starts, and not for months',
        );
      }
      return (width, value, from) => {
        const time = timeOf(value);
        if (!time) return null;
        const origin = from === undefined ? undefined : originOf(from);
        if (origin) return bucketFrom(time, widthOf(width), origin);
        return bucketOf(time, widthOf(width), setting.zone);
      };
    },
  },
  'date_trunc datetrunc timestamp_trunc datetime_trunc': {
    arity: [2, 2],
    type: 'time',
    ignoresFractions(setting, [name]) {
      const unit = isKnown(name) && partNamed(setting.text(name), TRUNCATION_UNITS);
      return unit && truncate(instant(0, 999_999_999), unit, setting.zone).nano === 0;
    },
    prepare(setting, [name, constant]) {
      const unitOf = compiled(setting, name, (text) => partNamed(text, TRUNCATION_UNITS));
      const timeOf = timeReader(setting, constant);
      return (unit, value) => {
        const time = timeOf(value);
        return time ? truncate(time, unitOf(unit), setting.zone) : null;
      };
    },
  },
  'date_part datepart': {
    arity: [2, 2],
    prepare(setting, [name, constant]) {
      const partOf = compiled(setting, name, (text) => partNamed(text, PARTS));
      const timeOf = timeReader(setting, constant);
      return (which, value) => {
        const time = timeOf(value);
        if (time) return partOfTime(partOf(which), time, setting.zone);
        const length = intervalIn(value);
        return length ? partOfInterval(partOf(which), length) : null;
      };
    },
  },
  'year toyear': part('year'),
  'quarter toquarter': part('quarter'),
  'month tomonth': part('month'),
  'week weekofyear toisoweek': part('week'),
  'day dayofmonth day_of_month todayofmonth': part('day'),
  'dayofweek weekday': part('dow'),
  'isodow day_of_week todayofweek': part('isodow'),
  'dayofyear day_of_year todayofyear': part('doy'),
  'hour tohour': part('hour'),
  'minute tominute': part('minute'),
  'second tosecond': part('second'),
  millisecond: part('millisecond'),
  microsecond: part('microsecond'),
  dayname: onTime((time, { zone }) => WEEKDAYS[partOfTime('dow', time, zone)]),
  monthname: onTime((time, { zone }) => MONTHS[partOfTime('month', time, zone) - 1]),
  'epoch to_unixtime': part('epoch'),
  'unixepoch unix_seconds unix_timestamp tounixtimestamp': epochIn(1e9),
  'epoch_ms unix_millis': onTime(toMillis, {
    ofInterval: (length) => Math.trunc(lengthOf(length) / 1e6) + 0,
  }),
  'epoch_us unix_micros': epochIn(1e3),
  epoch_ns: epochIn(1),
  julianday: onTime((time) => toMillis(time) / 1000 / DAY_SECONDS + JULIAN_DAY_OF_1970),
  'to_timestamp from_unixtime fromunixtimestamp timestamp_seconds': fromEpoch('s'),
  'timestamp_millis make_timestamp_ms fromunixtimestamp64milli': fromEpoch('ms'),
  'timestamp_micros make_timestamp': fromEpoch('us'),
  'date_diff datediff': counting(boundariesBetween),
  'date_sub datesub timestampdiff': counting(unitsBetween),
  'date todate': modified((time, zone) => dateOf(time, zone, 'alone')),
  'datetime timestamp todatetime from_iso8601_timestamp parsedatetimebesteffort':
    modified(withClock),
  'now current_timestamp localtimestamp': clock((now) => now),
  'current_date today': clock((now, zone) => dateOf(now, zone, 'alone')),
  yesterday: clock((now, zone) => dateOf(later(now, interval(0, -1, 0), zone), zone, 'alone')),
  duration_ms: {
    arity: [1, 1],
    prepare: (setting) => (cell) => {
      const nanos = isInterval(cell) ? lengthOf(cell) : parseDuration(setting.text(cell));
      return nanos === undefined ? null : nanos / 1e6;
    },
  },
};
