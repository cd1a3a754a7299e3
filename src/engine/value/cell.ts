// What rows and tables hold: logged values, and also times, intervals, levels and whole records.
import { type Interval, intervalText } from './interval.js';
import { LEVEL_NAMES, type Level } from './level.js';
import type { Fields, Value } from './value.js';

/**
 * A moment, to the nanosecond: whole seconds since 1970 in UTC, and 0 to 999,999,999 nanoseconds
 * after them.
 */
export interface Instant {
  readonly kind: 'instant';
  readonly sec: number;
  readonly nano: number;
  /** What the log left open about this time, so that lq had to choose. */
  readonly guess?: 'year' | 'date' | 'day-order' | 'zone';
  /** It was under a key that only looks like a time's, so it may be the time of something else. */
  readonly indirect?: true;
  /** Set if it is the midnight that stands for a day: how that day prints. */
  readonly date?: 'alone' | 'with-clock';
}

export interface LevelCell {
  readonly kind: 'level';
  readonly level: Level;
  /** One of LEVEL_NAMES, unless a query spelled it otherwise. */
  readonly name: string;
}

/** What `*` selects: a record's fields, with the columns that an outer query may still name. */
export interface RecordCell {
  readonly kind: 'record';
  readonly fields: Fields;
  readonly columns: Readonly<Record<string, Cell>>;
}

/** A value in a row. `null` is SQL's NULL. */
export type Cell = Value | Instant | Interval | LevelCell | RecordCell;

export const LEVEL_CELLS: readonly LevelCell[] = LEVEL_NAMES.map((name, level) => ({
  kind: 'level',
  level,
  name,
}));

export const levelCell = (level: Level | undefined): LevelCell | null =>
  level === undefined ? null : LEVEL_CELLS[level];

export const isInstant = (cell: Cell): cell is Instant =>
  typeof cell === 'object' && cell?.kind === 'instant';

export const isInterval = (cell: Cell): cell is Interval =>
  typeof cell === 'object' && cell?.kind === 'interval';

/** The cell as a JSON value: a time, an interval or a level becomes its text. */
export function cellValue(cell: Cell, printTime: (time: Instant) => string): Value {
  if (typeof cell !== 'object' || cell === null) return cell;
  switch (cell.kind) {
    case 'instant':
      return cell.date === 'alone' ? printTime(cell).split('T')[0] : printTime(cell);
    case 'interval':
      return intervalText(cell);
    case 'level':
      return cell.name;
    case 'record':
      return cell.fields;
    default:
      return cell;
  }
}

export type CellType = 'time' | 'interval' | 'level';

/** What is known of a column's cells, or a term's, before any is read. */
export interface Typing {
  /** A `star` column holds `RecordCell`s, and stands for all their keys. */
  readonly type?: CellType | 'star';
  /** Some cells may be of no such type, as in `coalesce(level, 'none')`. */
  readonly isMixed?: boolean;
  /** It has no `type`, but is a time if what is logged fits, as in `ended - INTERVAL 1 HOUR`. */
  readonly mayBeTime?: boolean;
  /**
   * Set for a column of CSV, whose numbers are text that reads as one. It is `strict` if it spells
   * a number in two ways, as a column of versions with 1.1 and 1.10 does.
   */
  readonly spelling?: 'loose' | 'strict';
}

export interface Column extends Typing {
  readonly name: string;
}

export interface Table {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
}
