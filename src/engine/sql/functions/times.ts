// SQL's functions on times.
import { didYouMean, LqError } from '../../../grammar/errors.js';
import { bucketStart, TRUNCATION_UNITS, truncate } from '../../time/bucket.js';
import { hasCalendarUnit, parseDuration } from '../../time/duration.js';
import { timeFormatter } from '../../time/format.js';
import { fromMillis, type Instant, toMillis } from '../../time/instant.js';
import type { Cell } from '../../value/cell.js';
import { compiled, type ScalarTable } from './scalar.js';

const timed = (time: Instant | undefined, apply: (time: Instant) => Cell): Cell =>
  time ? apply(time) : null;

function bucketWidth(text: string): number {
  const nanos = parseDuration(text);
  if (hasCalendarUnit(text)) {
    throw new LqError("months and years differ in length: use date_trunc('month', time)");
  }
  if (nanos === undefined || nanos < 1e6 || nanos % 1e6 !== 0) {
    throw new LqError(
      `"${text}" is not a bucket size: write whole milliseconds or more, such as '30s' or '5m'`,
    );
  }
  return nanos / 1e6;
}

function truncationUnit(text: string): string {
  const unit = text.toLowerCase().replace(/s$/, '');
  if (TRUNCATION_UNITS.includes(unit)) return unit;
  const mend = didYouMean(unit, TRUNCATION_UNITS) ?? `use one of ${TRUNCATION_UNITS.join(', ')}`;
  throw new LqError(`no unit named "${text}": ${mend}`);
}

export const TIME_FUNCTIONS: ScalarTable = {
  time_bucket: {
    arity: [2, 2],
    type: 'time',
    prepare(setting, [size]) {
      const widthOf = compiled(setting, size, bucketWidth);
      return (width, value) =>
        timed(setting.time(value), (time) =>
          fromMillis(bucketStart(toMillis(time), widthOf(width), setting.zone)),
        );
    },
  },
  date_trunc: {
    arity: [2, 2],
    type: 'time',
    prepare(setting, [name]) {
      const unitOf = compiled(setting, name, truncationUnit);
      return (unit, value) =>
        timed(setting.time(value), (time) => truncate(time, unitOf(unit), setting.zone));
    },
  },
  strftime: {
    arity: [2, 2],
    prepare(setting, [first, format]) {
      if (typeof first === 'string' && first.includes('%')) {
        throw new LqError('strftime takes the time first, and then the format');
      }
      const formatterOf = compiled(setting, format, (text) => timeFormatter(text, setting.zone));
      return (value, text) => timed(setting.time(value), formatterOf(text));
    },
  },
  epoch_ms: {
    arity: [1, 1],
    prepare: (setting) => (value) => timed(setting.time(value), toMillis),
  },
  duration_ms: {
    arity: [1, 1],
    prepare:
      ({ text }) =>
      (value) => {
        const nanos = parseDuration(text(value));
        return nanos === undefined ? null : nanos / 1e6;
      },
  },
  now: {
    arity: [0, 0],
    type: 'time',
    prepare:
      ({ now }) =>
      () =>
        fromMillis(now),
  },
};
