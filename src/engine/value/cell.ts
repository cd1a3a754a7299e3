// What rows and tables hold: logged values, and also times, levels and whole records.
import { LEVEL_NAMES, type Level, type LevelName } from './level.js';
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
}

export interface LevelCell {
  readonly kind: 'level';
  readonly level: Level;
  readonly name: LevelName;
}

/** What `*` selects: a record's fields, with the columns that an outer query may still name. */
export interface RecordCell {
  readonly kind: 'record';
  readonly fields: Fields;
  readonly columns: Readonly<Record<string, Cell>>;
}

/** A value in a row. `null` is SQL's NULL. */
export type Cell = Value | Instant | LevelCell | RecordCell;

export const LEVEL_CELLS: readonly LevelCell[] = LEVEL_NAMES.map((name, level) => ({
  kind: 'level',
  level,
  name,
}));

export const levelCell = (level: Level | undefined): LevelCell | null =>
  level === undefined ? null : LEVEL_CELLS[level];

export const isInstant = (cell: Cell): cell is Instant =>
  typeof cell === 'object' && cell?.kind === 'instant';

/** The cell as a JSON value: a time or a level becomes its text. */
export function cellValue(cell: Cell, printTime: (time: Instant) => string): Value {
  if (typeof cell !== 'object' || cell === null) return cell;
  switch (cell.kind) {
    case 'instant':
      return printTime(cell);
    case 'level':
      return cell.name;
    case 'record':
      return cell.fields;
    default:
      return cell;
  }
}

export interface Column {
  readonly name: string;
  /** A `star` column holds `RecordCell`s, and stands for all their keys. */
  readonly type?: 'time' | 'level' | 'star';
}

export interface Table {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
}
