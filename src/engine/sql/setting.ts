// What SQL's functions need to know of the run, and how they read a cell as text or as a time.
import type { Plan } from '../plan/plan.js';
import { parseBound } from '../time/bound.js';
import { normalTimeFormatter } from '../time/format.js';
import type { Instant } from '../time/instant.js';
import { type Clock, parseTime } from '../time/parse.js';
import { type Zone, zoneNamed } from '../time/zone.js';
import { type Cell, cellValue, isInstant } from '../value/cell.js';
import { textOf } from '../value/value.js';

export interface Setting {
  /** The display zone. */
  readonly zone: Zone;
  /** Epoch milliseconds. */
  readonly now: number;
  /** What logged times leave unsaid. */
  readonly clock: Clock;
  /** A time is in its normal form. */
  text(cell: Cell): string;
  /** The cell as an instant, if it is one or is a logged time. */
  time(cell: Cell): Instant | undefined;
  /** As `time`, for a cell that the query spells: in the display zone, or from now. */
  typedTime(cell: Cell): Instant | undefined;
}

export function settingOf({
  zone: zoneName,
  now,
  reading,
}: Pick<Plan, 'zone' | 'now' | 'reading'>): Setting {
  const zone = zoneNamed(zoneName);
  const printTime = normalTimeFormatter(zone);
  const clock = { zone: zoneNamed(reading.zone), unit: reading.epochUnit, latest: now / 1000 };
  const typedTime = (text: string): Instant | undefined =>
    parseBound(text, { now, zone: zoneName })?.first;
  const time = (cell: Cell): Instant | undefined => {
    if (isInstant(cell)) return cell;
    // A date is in no zone, and must stay the same day when it is shown.
    const isDate = typeof cell === 'string' && cell.length === 10 && /^\d{4}-\d\d-\d\d$/.test(cell);
    return isDate ? typedTime(cell) : parseTime(cellValue(cell, printTime), clock);
  };
  return {
    zone,
    now,
    clock,
    text: (cell) => (typeof cell === 'string' ? cell : textOf(cellValue(cell, printTime))),
    time,
    typedTime: (cell) => (typeof cell === 'string' ? typedTime(cell) : time(cell)),
  };
}
