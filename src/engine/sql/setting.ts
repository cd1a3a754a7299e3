// What SQL's functions need to know of the run, and how they read a cell as text or as a time.
import type { Plan } from '../plan/plan.js';
import { normalTimeFormatter } from '../time/format.js';
import type { Instant } from '../time/instant.js';
import { parseTime } from '../time/parse.js';
import { type Zone, zoneNamed } from '../time/zone.js';
import { type Cell, cellValue, isInstant } from '../value/cell.js';
import { textOf } from '../value/value.js';

export interface Setting {
  /** The display zone. */
  readonly zone: Zone;
  /** Epoch milliseconds. */
  readonly now: number;
  /** A time is in its normal form. */
  text(cell: Cell): string;
  /** The cell as an instant, if it is one or is a logged time. */
  time(cell: Cell): Instant | undefined;
}

export function settingOf({
  zone: zoneName,
  now,
  reading,
}: Pick<Plan, 'zone' | 'now' | 'reading'>): Setting {
  const zone = zoneNamed(zoneName);
  const printTime = normalTimeFormatter(zone);
  const clock = { zone: zoneNamed(reading.zone), unit: reading.epochUnit, latest: now / 1000 };
  return {
    zone,
    now,
    text: (cell) => (typeof cell === 'string' ? cell : textOf(cellValue(cell, printTime))),
    time(cell) {
      if (isInstant(cell)) return cell;
      const isDate = typeof cell === 'string' && /^\d{4}-\d\d-\d\d$/.test(cell);
      return parseTime(isDate ? `${cell} 00:00:00` : cellValue(cell, printTime), clock);
    },
  };
}
