// Lists of evenly spaced times, which show the buckets in which nothing happened.
import { LqError } from '../../../grammar/errors.js';
import { later } from '../../time/calendar.js';
import { compareInstants, type Instant } from '../../time/instant.js';
import type { Cell } from '../../value/cell.js';
import { type Interval, lengthOf } from '../../value/interval.js';
import { listOf } from '../../value/value.js';
import { MAX_MADE } from '../functions/arguments.js';
import type { Setting } from '../setting.js';
import { timeReader, withClock } from './arithmetic.js';

export function timeSeries(
  setting: Setting,
  [first, last]: readonly (Cell | undefined)[],
  includesStop: boolean,
): (start: Cell, stop: Cell, step: Interval) => Cell {
  const startOf = timeReader(setting, first);
  const stopOf = timeReader(setting, last);
  return (from, to, step) => {
    const start = withClock(startOf(from));
    const stop = stopOf(to);
    if (!start || !stop) return null;
    const direction = Math.sign(lengthOf(step));
    const isWithin = (time: Instant): boolean => {
      const room = direction * compareInstants(stop, time);
      return direction !== 0 && (includesStop ? room >= 0 : room > 0);
    };
    const texts: string[] = [];
    for (
      let time: Instant | undefined = start;
      time && isWithin(time);
      time = later(time, step, setting.zone)
    ) {
      if (texts.length === MAX_MADE) {
        throw new LqError(`a series holds at most ${MAX_MADE} times: take longer steps`);
      }
      texts.push(setting.text(time));
    }
    return listOf(texts);
  };
}
